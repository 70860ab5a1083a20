"""Competing readings in the writer's own words, with no more notation than it takes to tell them apart."""

from __future__ import annotations

import re
from collections.abc import Iterable
from enum import IntEnum
from typing import Final

from incparse.ambiguities import Pin, ReportedReading
from incparse.engine.ambiguity.sites import Alternative, AmbiguitySite, parts_of
from incparse.engine.chart.states import END
from incparse.engine.forest.liveness import Liveness
from incparse.engine.forest.nodes import Derivation, Node, PrefixNode, TokenNode
from incparse.interruptions import checkpoint
from incparse.results import Span
from incparse.text.shortening import shortened, shortened_features

_LONGEST_PHRASE: Final = 44
_LONGEST_NESTING: Final = 160
_LONGEST_LABELLED: Final = 400
_LONGEST_FEATURES: Final = 90
_MOST_PARTS: Final = 12
_WHOLE: Final = re.compile(r"\[[^\[\]]*\]")
_SPACE: Final = re.compile(r"\s+")


class _Detail(IntEnum):
    BRACKETS = 0
    CATEGORIES = 1
    FEATURES = 2
    PARENT = 3


class Bracketing:
    """Writes down the readings of a site that are shown together."""

    def __init__(self, site: AmbiguitySite, shown: dict[Pin, Alternative], liveness: Liveness) -> None:
        self._site = site
        self._shown = shown
        self._liveness = liveness
        self._text = site.forest.chart.tokenizer.text
        self._opened = {each: _differing_phrases(each, shown.values()) for each in shown.values()}
        self._phrases: dict[Span, str] = {}

    def readings(self) -> list[ReportedReading]:
        return [
            ReportedReading(
                text, self._rule(each), self._site.share(each), *self._distinctive_span(each), pin
            )
            for (pin, each), text in zip(self._shown.items(), self._texts(), strict=True)
        ]

    def _texts(self) -> list[str]:
        """Readings that look alike get more detail until they differ."""
        if self._site.is_trained and all(each.tree for each in self._opened):
            return self._labelled_differences()
        texts = [self._bracketed(each, _Detail.BRACKETS) for each in self._opened]
        for detail in list(_Detail)[1:]:
            # Brackets around the whole say nothing by themselves.
            bare = [
                text[1:-1] if detail is _Detail.CATEGORIES and _WHOLE.fullmatch(text) else text
                for text in texts
            ]
            texts = [
                self._bracketed(each, detail) if bare.count(bare_text) > 1 else text
                for each, text, bare_text in zip(self._opened, texts, bare, strict=True)
            ]
        return [
            f"{text} (way {texts[:place].count(text) + 1})" if texts.count(text) > 1 else text
            for place, text in enumerate(texts)
        ]

    def _labelled_differences(self) -> list[str]:
        """A treebank's trees are deep and its labels familiar, so only the phrases in dispute are marked."""
        site = self._site
        common = frozenset.intersection(*[site.plain_phrases(each.tree) for each in self._opened])
        rows = [
            [node for node in each.tree if not site.is_piece(node) and site.plain_phrase(node) not in common]
            for each in self._opened
        ]
        spans = [self._extent(node) for row in rows for node in row] or [(site.start, site.end)]
        return [self._labelled(row, min(spans)[0], max(end for _, end in spans)) for row in rows]

    def _labelled(self, phrases: list[Node], start: int, end: int) -> str:
        """A range of the text with brackets around some phrases, among which parents come first."""
        marks: list[tuple[int, int, int, str]] = [(end, 1, 0, "")]
        for place, node in enumerate(phrases):
            first, last = self._extent(node)
            marks += [(first, 2, place, f"[{self._name(node, [])} "), (last, 0, 0, "]")]
        text = ""
        for position, _, _, mark in sorted(marks):
            text += (
                " " if self._text.read(start, position).isspace() else self._words(start, position)
            ) + mark
            start = position
        return shortened(_SPACE.sub(" ", text), _LONGEST_LABELLED)

    def _rule(self, alternative: Alternative) -> str:
        site, opened = self._site, self._opened[alternative]
        if opened:
            node, parts = next(iter(opened.items()))
            return site.rule_of(_few([part.symbol.name for part in parts]), node.symbol.name)
        names: list[str] = []
        for node in alternative.outline:
            names += _symbols_before_dot(node) if isinstance(node, PrefixNode) else [node.symbol.name]
        if isinstance(site.head, PrefixNode):
            rule = site.ancestry.rule
            rest = ["…"] if rule is None else rule.rhs[site.head.state.dot :]
            names += [name for name in rest if name != END]
        return site.rule_of(_few(names))

    def _distinctive_span(self, alternative: Alternative) -> Span:
        """The reading's longest part that no other has."""
        site = self._site
        rest = self._opened if alternative.tree else site.alternatives
        others = {_key(part) for other in rest if other is not alternative for part in self._parts(other)}
        spans = [self._extent(part) for part in self._parts(alternative) if _key(part) not in others]
        spans = [span for span in spans if site.start <= span[0] <= span[1] <= site.end]
        return max(spans, key=lambda span: span[1] - span[0], default=(site.start, site.end))

    def _parts(self, alternative: Alternative) -> list[Node]:
        inner = self._opened.get(alternative, {}).values()
        return [*alternative.parts, *[part for parts in inner for part in parts]]

    def _bracketed(self, alternative: Alternative, detail: _Detail) -> str:
        parts, opened = alternative.parts, self._opened[alternative]
        names: dict[Node, str] = {}
        if detail > _Detail.BRACKETS:
            rows = [self._parts(each) for each in self._opened]
            common = set.intersection(*[set(map(_key, row)) for row in rows])
            peers = [part for row in rows for part in row] if detail >= _Detail.FEATURES else []
            names = {
                part: self._name(part, peers) for part in self._parts(alternative) if _key(part) not in common
            }
        elif opened:
            while len(parts) == 1 and parts[0] in opened:
                parts = opened[parts[0]]
        elif len(parts) == 1:
            inner = self._site.sole_parts(parts[0])
            parts = inner if any(map(self._needs_brackets, inner)) else parts
        nested: dict[Node, str] = {}
        for node, inner in opened.items():
            nested[node] = shortened(self._joined(inner, names, nested), _LONGEST_NESTING)
        text = self._joined(parts, names, nested)
        return f"[{self._parent_name(alternative)} {text}]" if detail is _Detail.PARENT else text

    def _joined(self, parts: list[Node], names: dict[Node, str], nested: dict[Node, str]) -> str:
        pieces: list[str] = []
        position = self._site.end
        for part in parts:
            checkpoint()
            start, end = self._extent(part)
            words = nested.get(part) or self._words(start, end)
            if names.get(part):
                words = f"[{names[part]} {words or 'ε'}]"
            elif self._needs_brackets(part) and not (part in nested and len(parts) == 1):
                words = f"[{words}]"
            if words:
                pieces.append(f" {words}" if start > position or names else words)
                position = end
        return "".join(_few(pieces, " …")).strip() or "ε"

    def _needs_brackets(self, node: Node) -> bool:
        is_one_token = any(token.source is node.origin for token in node.column.tokens_in())
        return node.origin is not node.column and (self._site.region.is_lexical or not is_one_token)

    def _name(self, node: Node, peers: list[Node]) -> str:
        """It is empty for a token that is known by its spelling alone."""
        name = self._site.grammar.written_name(node.symbol.name)
        if isinstance(node, TokenNode) and name[0] in "'\"":
            return ""
        return name + _features(node, peers)

    def _parent_name(self, alternative: Alternative) -> str:
        derivation, head = alternative.steps[0][0], self._site.region.head
        rule = derivation.rule
        if rule is not None and rule.shape is not None and rule.shape.label:
            return rule.shape.label
        made = next(node for node in head if derivation in node.derivations())
        return self._site.symbol + ("" if rule is None else _features(made, head))

    def _words(self, start: int, end: int) -> str:
        """A stretch of the text on one line, without its middle if it is long."""
        if end - start <= _LONGEST_PHRASE:
            text = self._text.read(start, end)
            return self._on_one_line(start, end) if text.strip() else _visible(text)
        half = _LONGEST_PHRASE // 2 - 2
        opening, closing = self._on_one_line(start, start + half), self._on_one_line(end - half, end)
        return f"{opening.rpartition(' ')[0] or opening} … {closing.partition(' ')[2] or closing}"

    def _on_one_line(self, start: int, end: int) -> str:
        """Each run of white space becomes one space, unless it is a token."""
        if (start, end) not in self._phrases:
            text, blanks = self._text.read(start, end), self._in_blank_tokens(start, end)
            shown = [_visible(each) if offset in blanks else each for offset, each in enumerate(text, start)]
            self._phrases[start, end] = _SPACE.sub(" ", "".join(shown))
        return self._phrases[start, end]

    def _in_blank_tokens(self, start: int, end: int) -> set[int]:
        """The positions in a range that lie in tokens of white space alone.

        It asks the chart, since the forest would have to be walked down a list's whole spine.
        """
        positions: set[int] = set()
        for column in filter(self._liveness.is_live, self._site.forest.chart.columns(start + 1, end + 1)):
            for token in column.tokens_in():
                first, last = token.source.position() + token.skip, column.position()
                is_blank = self._text.read(max(first, last - _LONGEST_PHRASE), last).isspace()
                if is_blank and self._liveness.is_live(token.source):
                    positions.update(range(max(first, start), last))
        return positions

    def _extent(self, node: Node) -> Span:
        return self._site.forest.start(node), node.column.position()


def _differing_phrases(alternative: Alternative, shown: Iterable[Alternative]) -> dict[Node, list[Node]]:
    """The phrases of a whole tree that another one with the same top divides differently, at any depth.

    Each is given with its children, and comes after those among them.
    """
    tree = alternative.tree
    peers = [other.tree for other in shown if other.steps is alternative.steps and other is not alternative]
    differing: set[Node] = set()
    phrases: dict[Node, list[Node]] = {}
    for node, derivation in reversed(tree.items()):
        is_chosen = any(peer.get(node, derivation) is not derivation for peer in peers)
        if is_chosen or differing.intersection(parts_of(derivation)):
            differing.add(node)
            if not isinstance(node, PrefixNode):
                phrases[node] = _children_in(tree, derivation)
    return phrases


def _children_in(tree: dict[Node, Derivation], derivation: Derivation) -> list[Node]:
    found: list[Node] = []
    while derivation.left is not None:
        prefix = derivation.left
        derivation = tree.get(prefix) or prefix.derivations()[0]
        found += [] if derivation.right is None else [derivation.right]
    return found[::-1]


def _features(node: Node, peers: Iterable[Node]) -> str:
    """The features in which the node differs from its peers for the same phrase."""
    structures = [
        peer.symbol.features
        for peer in peers
        if (peer.symbol.category, peer.origin, peer.column)
        == (node.symbol.category, node.origin, node.column)
    ]
    if node.symbol.features is None or not structures:
        return ""
    from incparse.grammar.features import as_dict, format_features

    others = [as_dict(structure) for structure in structures if structure is not None]
    own = as_dict(node.symbol.features)
    differing = {name: own[name] for name in own if any(other.get(name) != own[name] for other in others)}
    return shortened_features(format_features(differing).removeprefix("[]"), _LONGEST_FEATURES)


def _symbols_before_dot(node: PrefixNode) -> list[str]:
    return list(node.state.items[0].rule.rhs[: node.state.dot])


def _visible(blanks: str) -> str:
    return repr(blanks)[1:-1].replace(" ", "␣")


def _few(pieces: list[str], gap: str = "…") -> list[str]:
    half = _MOST_PARTS // 2
    return pieces if len(pieces) <= _MOST_PARTS else [*pieces[:half], gap, *pieces[-half:]]


def _key(node: Node) -> object:
    return node.symbol, node.origin, node.column, node.edge.skip if isinstance(node, TokenNode) else 0
