"""The changes to offer for a mistake. Each is small, keeps the writer's words, and was seen to parse."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Final, NamedTuple

from incparse.engine.chart.chart import Chart
from incparse.engine.chart.columns import Column
from incparse.engine.diagnosis.likelihood import TokenModel
from incparse.engine.diagnosis.location import likelier_edit
from incparse.engine.diagnosis.mistakes import Diagnosis, context_of, diagnose_failure
from incparse.engine.diagnosis.reindenting import reindentations
from incparse.engine.diagnosis.single_edits import SingleEdits
from incparse.engine.diagnosis.writing import FixWriter
from incparse.engine.forest.dominance import pruned_chart
from incparse.engine.forest.unit import Unit
from incparse.engine.lexing.tokenizer import Tokenizer
from incparse.engine.recovery.candidates import NEARBY
from incparse.engine.recovery.context import LONGEST_LOOK_BACK, TokenEdit
from incparse.engine.recovery.lexical import CLAUSE, lexical_repairs, word_replacement
from incparse.engine.recovery.plan import Fix
from incparse.limits import MAX_FIX_DELETION, MAX_REPAIR_WORK, LimitExceeded
from incparse.text.buffer import Buffer
from incparse.text.excerpt import Excerpt

_MOST_FIXES: Final = 3
_LONGEST_LINE: Final = 1_000
_LONGEST_GLANCE: Final = 40
_VALUE: Final = re.compile(r"[\w.+\-/@]+")


class OfferedFix(NamedTuple):
    """Its span counts from the start of the unit."""

    start: int
    end: int
    text: str
    removed: str
    lines_indented: int
    """How many lines it gives another indent, if that is what it does."""
    following: str
    """The text from the fix up to the word that failed, if the fix lies well before that word."""


class FixFinder:
    """Finds the fixes for the mistakes that `diagnose` lists for a unit, by their number in that list."""

    def __init__(self, unit: Unit) -> None:
        self._unit: Unit | None = unit
        self._chart = unit.chart
        self._diagnoses: list[tuple[Column, Diagnosis]] = []
        self._failures: list[Column] | None = None

    def reparse(self, text: str) -> None:
        """Go on with a chart of its own for the unit's former text, now that the unit has changed."""
        self._unit, self._diagnoses, self._failures = None, [], None
        self._chart = pruned_chart(
            Tokenizer(self._chart.tokenizer.lexer, Excerpt(Buffer(text), 0, len(text)))
        )
        while self._chart.pending() >= 0:
            self._chart.run(MAX_REPAIR_WORK, True)

    def fixes(self, number: int) -> list[OfferedFix]:
        if self._unit is not None:
            self._unit.locate()
        chart = self._chart
        if self._failures is None:
            self._failures = sorted(chart.recoveries, key=Column.order)
        while len(self._diagnoses) <= number:
            failure = self._failures[
                self._failures.index(self._diagnoses[-1][0]) + 1 if self._diagnoses else 0
            ]
            self._diagnoses += [(failure, each) for each in diagnose_failure(chart, failure)]
        failure, diagnosis = self._diagnoses[number]
        if diagnosis.kind == "unknown":
            fixes = [Fix(diagnosis.found[0], diagnosis.found[1], word) for word in diagnosis.suggestions]
        else:
            later = [each.position() for each in self._failures if each.order() > failure.order()]
            try:
                fixes = _FixSearch(
                    chart, failure, later[0] if later else chart.tokenizer.text.length + 1
                ).fixes()
            except LimitExceeded:  # met by a text that the writer never wrote
                fixes = []
        return [self._offered(fix, diagnosis) for fix in fixes]

    def _offered(self, fix: Fix, diagnosis: Diagnosis) -> OfferedFix:
        text = self._chart.tokenizer.text
        is_pointed_at = (
            diagnosis.is_relocated
            or fix == diagnosis.fix
            or (diagnosis.kind == "early-dedent" and fix.end == diagnosis.deleted[0])
        )
        is_elsewhere = fix.end < diagnosis.failure and not is_pointed_at
        following = (
            text.read(fix.end, min(fix.end + _LONGEST_GLANCE, diagnosis.found[1])) if is_elsewhere else ""
        )
        lines = fix.text.count("\n") + 1 if diagnosis.kind.endswith("dent") else 0
        return OfferedFix(fix.start, fix.end, fix.text, text.read(fix.start, fix.end), lines, following)


class _FixSearch:
    def __init__(self, chart: Chart, failure: Column, next_failure: int) -> None:
        context, followed = context_of(chart, failure)
        context.allowance = 4 * MAX_REPAIR_WORK
        self._context = context
        self._edit = likelier_edit(chart, context, followed)
        self._is_relocated = self._edit is not followed
        self._model = TokenModel(chart, context.position)
        self._writer = FixWriter(context, followed, self._model, next_failure)

    def fixes(self) -> list[Fix]:
        found: dict[tuple[str, str], Fix] = {}
        for edit, texts in self._candidates():
            fix = next((fix for fix in texts if self._writer.mends(edit, fix)), None)
            if fix is not None:
                # Of fixes that read alike, such as deleting either of two commas, the first is enough.
                old = self._context.read(fix.start, fix.end)
                found.setdefault((old.strip() or old, fix.text.strip() or fix.text), fix)
            if len(found) == _MOST_FIXES:
                break
        return list(found.values())

    def _candidates(self) -> Iterator[tuple[TokenEdit, list[Fix]]]:
        """Each edit with the ways to write it, likeliest first."""
        context, edit, spelt = self._context, self._edit, self._writer.spelt
        if edit.kind == "indent":
            yield from (
                (self._edit_before(fix), [fix])
                for fix in reindentations(context, edit.deleted[0] < context.word(0)[0])
            )
            return
        yield context.edit(0, 0, []), self._last_line_ends()
        is_lexical = edit.fix is not None or edit.kind == "spelling"
        is_distant = edit.vertex.order() < context.vertex(context.places(0, NEARBY)[-1]).order()
        if is_lexical or is_distant or self._is_relocated:
            yield edit, spelt(edit)
        yield from ((other, spelt(other)) for other in self._word_forms() + self._lexical_rivals())
        if edit.fix is not None:
            return
        is_misspelt, is_removal = edit.kind == "spelling", edit.deleted[0] < edit.deleted[1]
        replaces_word = edit.inserted and any(
            map(str.isalnum, context.read(*edit.deleted)[:MAX_FIX_DELETION])
        )
        yield from self._quotations() if replaces_word and not is_misspelt else ()
        is_named = len(edit.inserted) == 1 and not is_removal and (edit.is_certain or edit.kind == "finish")
        yield from SingleEdits(context, self._model, self._writer).ranked(edit if is_named else None)
        yield from self._quotations() if is_removal and not is_misspelt else ()
        if edit.kind != "agreement":  # there the chart may have read any word of the category
            yield edit, spelt(edit)

    def _lexical_rivals(self) -> list[TokenEdit]:
        """The other lexical repairs of the chart's kind, and any other spelling of the word that failed."""
        context, kind = self._context, self._edit.kind
        return [
            other
            for other in lexical_repairs(context)
            if (other.kind == kind != "agreement")
            or (other.kind == "spelling" and other.vertex is context.failure)
        ]

    def _edit_before(self, fix: Fix) -> TokenEdit:
        """An edit that changes no tokens, from which a fix can be parsed."""
        context = self._context
        places = context.places(0, LONGEST_LOOK_BACK)
        place = next((each for each in places if context.vertex(each).position() < fix.start), places[-1])
        return context.edit(place, 0, [])

    def _last_line_ends(self) -> list[Fix]:
        """A line break may finish the last token of the text, if that runs to the end of its line."""
        context = self._context
        rest = context.read(context.word(0)[0], context.word(0)[0] + _LONGEST_LINE)
        is_last_line = 0 < len(rest) < _LONGEST_LINE and "\n" not in rest
        return [Fix(context.length, context.length, end) for end in ("\n", "\r\n") if is_last_line]

    def _word_forms(self) -> list[TokenEdit]:
        context = self._context
        if not context.grammar.has_features:
            return []
        from incparse.engine.recovery.word_forms import WordForms

        forms = context.grammar.derived(WordForms)
        return [
            word_replacement(context, place, text, form, "agreement")
            for place in context.places(-1, CLAUSE)
            for text, form in forms.related(context.token(place).terminals, context.text(place))
        ]

    def _quotations(self) -> Iterator[tuple[TokenEdit, list[Fix]]]:
        """A word that fits nowhere may be meant as a string."""
        context = self._context
        for place in context.places(0, NEARBY) if not context.grammar.matches_words else ():
            start = context.word(place)[0]
            value = _VALUE.match(context.read(start, start + MAX_FIX_DELETION))
            if (
                value
                and start + value.end() > context.word(0)[0]
                and not _VALUE.match(context.read(start - 1, start))
            ):
                fixes = [Fix(start, start + value.end(), quote + value[0] + quote) for quote in "\"'"]
                yield context.edit(place, 0, []), fixes
