"""The model that `assets/viewer.js` draws: plain data about one unit or range, ready for JSON.

The script's type definitions document its fields. Offsets are code points in the whole document.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Final

from incparse.collector import collector_paused
from incparse.engine import MAX_RANGE_TOKENS, Focus, find_focus
from incparse.grammar.analysis import needs_beam
from incparse.interop import Heads
from incparse.render.changes import apply_edit
from incparse.render.display import harmless
from incparse.render.page.charts import chart_model, chart_models_of_edit, vertex_numbers
from incparse.render.page.forest import forest_model
from incparse.render.page.readings import readings_model
from incparse.results import Span
from incparse.text.edits import Edit
from incparse.text.shortening import shortened

if TYPE_CHECKING:
    from incparse.document import Document

Model = dict[str, Any]
Place = int | Span
"""A cursor offset, or a range."""

_NO_CHART: Final = "The chart is not drawn, because this grammar predicts thousands of rules at each word."


def page_model(document: Document, place: Place = 0, *, heads: Heads | None = None, trees: int = 4) -> Model:
    """Pictures of a range, or of what surrounds a cursor offset. Their size never grows with the text's."""
    with collector_paused():
        focus = find_focus(document.units, place)
        model = _without_charts(document, focus, heads or {}, trees)
        model["charts"] = [chart_model(document, focus)] if focus and _has_chart(document) else []
    return model


def edit_page_model(
    document: Document, edit: Edit, place: Place | None = None, *, heads: Heads | None = None, trees: int = 4
) -> Model:
    """Edit the document, and show its chart before and after. `place` is in the old text."""
    edit.check(len(document.buffer))
    if not _has_chart(document):
        document.edit(*edit)
        return page_model(document, edit.start, heads=heads, trees=trees)
    before = find_focus(document.units, edit.start if place is None else place)
    start, end = (before.start, before.end) if before else (edit.start, edit.start)
    was_whole = before is None or before.is_whole
    if end >= edit.start:
        end = max(end, edit.end) + edit.growth
        start = start + edit.growth if start > edit.end else min(start, edit.start)
    old_numbers = vertex_numbers(document, *edit.old_range(start, end))
    changes = apply_edit(document, edit, (start, end))
    focus = find_focus(document.units, (start, end))
    model = _without_charts(document, focus, heads or {}, trees)
    is_whole = was_whole and (focus is None or focus.is_whole)
    model["charts"] = chart_models_of_edit(
        document, changes, (old_numbers, vertex_numbers(document, start, end)), is_whole
    )
    return model


def empty_model() -> Model:
    nothing = {"start": 0, "end": 0, "place": "", "text": "", "summary": "There is no text here."}
    return {**nothing, "notes": [], "errors": [], "readings": [], "forest": None}


def _without_charts(document: Document, focus: Focus | None, heads: Heads, trees: int) -> Model:
    if focus is None:
        return empty_model()
    errors = document.errors if focus.unit.is_broken else []
    readings = readings_model(document, focus, heads, trees)
    line, column = document.buffer.position(focus.start)
    return {
        "start": focus.start,
        "end": focus.end,
        "place": f"line {line + 1}" + (f", column {column + 1}" if column else ""),
        "text": shortened(harmless(" ".join(document.buffer.slice(focus.start, focus.end).split())), 240),
        "summary": readings.summary,
        "notes": [*_range_notes(focus), *readings.notes, *([] if _has_chart(document) else [_NO_CHART])],
        "errors": [
            {"start": error.start, "end": error.end, "message": harmless(error.message)}
            for error in errors
            if error.start <= focus.end and focus.start <= error.end
        ],
        "readings": readings.trees,
        "forest": forest_model(document, focus),
    }


def _has_chart(document: Document) -> bool:
    return not document.grammar.derived(needs_beam)


def _range_notes(focus: Focus) -> list[str]:
    if focus.is_whole:
        return []
    cut = f" A range is cut at {MAX_RANGE_TOKENS} tokens and at its unit's end." if focus.is_cut else ""
    return [f"Only characters {focus.start:,} to {focus.end:,} are shown.{cut}"]
