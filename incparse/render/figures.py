"""Trees with captions, as one Graphviz graph or one SVG image."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from html import escape
from typing import Final, NamedTuple

from incparse.render.analyses import Analysis
from incparse.render.display import harmless, node_features, width
from incparse.render.layout import CUT_NOTE, Box, lay_out
from incparse.text.shortening import shortened
from incparse.tree import Tree

_LONGEST_CAPTION: Final = 160
_MOST_DIGITS: Final = 80
_CELL: Final = 8.5
_ROW: Final = 36
_FEATURE_ROW: Final = 12
_MARGIN: Final = 16
_STYLE: Final = (
    "text{font:14px ui-monospace,Menlo,Consolas,'DejaVu Sans Mono',monospace;fill:#1f2328;"
    "text-anchor:middle;white-space:pre}path{stroke:#8c959f;fill:none}rect{fill:#fff}"
    ".caption{text-anchor:start;fill:#59636e}.features{font-size:10px;fill:#59636e}"
    ".token{fill:#0550ae;font-weight:bold}.missing,.skipped{fill:#cf222e;font-style:italic}"
)


class Figure(NamedTuple):
    caption: str
    tree: Tree


def figures(analyses: Iterable[Analysis]) -> Iterator[Figure]:
    for analysis in analyses:
        heading = analysis.heading(_MOST_DIGITS)
        for number, tree in enumerate(analysis.trees(), 1):
            yield Figure("; ".join(filter(None, [heading, analysis.caption(number, tree)])), tree)


def to_dot(figures: Iterable[Figure]) -> str:
    lines = ["digraph trees {", "  ordering=out;", "  node [shape=plaintext];", "  edge [arrowhead=none];"]
    for number, figure in enumerate(figures):
        boxes = lay_out(figure.tree)
        names = {box: f"n{number}_{place}" for place, box in enumerate(boxes)}
        lines += [f"  subgraph cluster_{number} {{", f"    label={_dot_text([_caption(figure, boxes)])};"]
        for box in boxes:
            lines.append(
                f"    {names[box]} [label={_dot_text([box.name, *_features(box)])}{_dot_style(box)}];"
            )
            if box.parent is not None:
                lines.append(f"    {names[box.parent]} -> {names[box]};")
        lines.append("  }")
    return "\n".join([*lines, "}\n"])


def _dot_text(lines: list[str]) -> str:
    """Graphviz reads both backslash escapes and entities in a label."""
    escaped = [line.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for line in lines]
    return '"' + "\\n".join(escaped) + '"'


def _dot_style(box: Box) -> str:
    return {"rule": "", "token": ", shape=box"}.get(box.node.kind, ", shape=box, style=dashed, color=red")


def to_svg(figures: Iterable[Figure]) -> str:
    """The trees stand one under another."""
    elements: list[str] = []
    right, top = 0.0, _MARGIN
    for figure in figures:
        boxes = lay_out(figure.tree, _breadth)
        caption = _caption(figure, boxes)
        elements.append(_text(caption, _MARGIN, top + 12, "caption"))
        baselines = _baselines(boxes, top + _ROW + 4)
        for box in boxes:
            elements += _node(box, baselines)
        right = max(right, _CELL * max(boxes[0].breadth, width(caption)))
        top = baselines[-1]
    size = f'width="{right + 2 * _MARGIN:.0f}" height="{top}"'
    viewport = f'viewBox="0 0 {right + 2 * _MARGIN:.0f} {top}"'
    opening = (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} {viewport} role="img" aria-label="Parse trees">'
    )
    return "\n".join([opening, f"<style>{_STYLE}</style>", f"<rect {size}/>", *elements, "</svg>\n"])


def _baselines(boxes: list[Box], first: int) -> list[int]:
    """One for each row, and one for whatever comes next."""
    feature_lines = [0] * (max(box.row for box in boxes) + 1)
    for box in boxes:
        feature_lines[box.row] = max(feature_lines[box.row], len(_features(box)))
    baselines = [first]
    for count in feature_lines:
        baselines.append(baselines[-1] + _ROW + count * _FEATURE_ROW)
    return baselines


def _node(box: Box, baselines: list[int]) -> Iterator[str]:
    x, y = _MARGIN + _CELL * box.centre, baselines[box.row]
    yield _text(box.name, x, y, box.node.kind)
    features = _features(box)
    for place, line in enumerate(features, 1):
        yield _text(line, x, y + place * _FEATURE_ROW, "features")
    for child in box.children:
        foot = (
            f"L{_MARGIN + _CELL * child.centre:g} {baselines[box.row + 1] - 14}V{baselines[child.row] - 14}"
        )
        yield f'<path d="M{x:g} {y + len(features) * _FEATURE_ROW + 5}{foot}"/>'


def _text(text: str, x: float, y: int, kind: str) -> str:
    return f'<text x="{x:g}" y="{y}" class="{kind}">{escape(text)}</text>'


def _features(box: Box) -> list[str]:
    """About one feature to a line."""
    written = node_features(box.node)
    return [shortened(line, 60) for line in written.replace(", ", ",\n").split("\n")] if written else []


def _breadth(box: Box) -> int:
    return max([width(box.name), *(width(line) * 3 // 4 for line in _features(box))])


def _caption(figure: Figure, boxes: list[Box]) -> str:
    caption = shortened(harmless(figure.caption), _LONGEST_CAPTION)
    return f"{caption} ({CUT_NOTE})" if any(box.is_cut for box in boxes) else caption
