"""The edits of one token that mend an error, ranked as a noisy channel would have it.

An edit is likely if the tokens that result look like the text around them, and if the mistake that it undoes
is easy to make.
"""

from __future__ import annotations

from math import log
from typing import Final

from incparse.engine.chart.columns import Column
from incparse.engine.chart.states import Symbol
from incparse.engine.diagnosis.likelihood import TokenModel, path_to
from incparse.engine.diagnosis.writing import FixWriter, two_tokens_before
from incparse.engine.recovery.candidates import constituent_starts, single_edits
from incparse.engine.recovery.context import ErrorContext, TokenEdit
from incparse.engine.recovery.layout import token_end, token_start
from incparse.engine.recovery.plan import Fix
from incparse.engine.recovery.wildcards import Wildcards
from incparse.engine.speculation import SpeculativeParse

_NEARBY: Final = 12  # words
_FURTHEST: Final = 60
_MOST_TERMINALS: Final = 60  # tried for one wildcard
_WORDS_AHEAD: Final = 6

# The odds of a mistake against a forgotten token. Deleting also costs the writer text, so they are low.
_SPARE_MARK: Final = log(0.05)
_DOUBLED_MARK: Final = 0.0  # as in `,,`, where no space is left for a forgotten token
_SPARE_WORD: Final = log(0.005)
_SPARE_LINE_BREAK: Final = log(0.0005)
_NAMED: Final = log(3)  # in favour of the edit that the message names


class SingleEdits:
    def __init__(self, context: ErrorContext, model: TokenModel, writer: FixWriter) -> None:
        self._context = context
        self._model = model
        self._writer = writer
        self._horizon = min(context.horizon(_WORDS_AHEAD), writer.goal)

    def ranked(self, named: TokenEdit | None) -> list[tuple[TokenEdit, list[Fix]]]:
        """Each with its spacings. In a text too short to learn from, the named and the nearest come first."""
        context, writer = self._context, self._writer
        edits = ([] if named is None else [named]) + self._viable()
        spelt = [(edit, writer.spelt(edit)) for edit in edits]
        if not self._model.is_informed or not edits:
            return spelt
        spelt += [
            (edit, writer.spelt(edit, joins_next=True)) for edit in edits if self._is_between_lines(edit)
        ]
        start = context.reopened(two_tokens_before(min([edit.vertex for edit in edits], key=Column.order)))
        scored: list[tuple[float, int]] = []
        for number, (edit, fixes) in enumerate(spelt):
            scores = (self._log_probability(start, fix) for fix in fixes)
            score = next((each for each in scores if each is not None), None)
            if score is not None:
                score += self._log_odds(edit) + _NAMED * (edit is named)
                scored.append((-round(score, 6), number))
        return [spelt[number] for _, number in sorted(scored)]

    def _viable(self) -> list[TokenEdit]:
        """All those after which a few words parse, with one terminal in place of each wildcard."""
        context = self._context
        places = context.places(0, _NEARBY)
        distant = [place for place in constituent_starts(context) if -_FURTHEST <= place < -_NEARBY]
        found: list[TokenEdit] = []
        for edit in single_edits(context, places[:2]) + single_edits(context, places[2:] + distant):
            if self._writer.is_harmless(edit) and self._parses(edit):
                singles = [
                    edit.inserting([context.vocabulary.token([each])]) for each in self._terminals(edit)
                ]
                found += filter(self._parses, singles) if edit.inserted else [edit]
        return found

    def _parses(self, edit: TokenEdit) -> bool:
        return not self._context.is_spent() and self._context.parse(edit).reaches(self._horizon)

    def _terminals(self, edit: TokenEdit) -> list[Symbol]:
        """Those of a wildcard's classes that the text uses, and then one of each class."""
        if not edit.inserted:
            return []
        context, wildcard = self._context, edit.inserted[0]
        wildcards, shape = context.grammar.derived(Wildcards), context.reopened(edit.vertex).shape
        seen = self._model.examples if self._model.is_informed else {}
        used = [each for each in seen if wildcards.leader(shape, each) in wildcard.members]
        return list(dict.fromkeys([*used, *wildcards.in_order(wildcard)]))[:_MOST_TERMINALS]

    def _is_between_lines(self, edit: TokenEdit) -> bool:
        start, end = edit.deleted
        return start == end and "\n" in self._context.read(edit.vertex.position(), start)

    def _log_probability(self, start: Column, fix: Fix) -> float | None:
        """That of the tokens from `start` to the horizon in the fixed text; None if they do not parse."""
        context = self._context
        tokenizer = context.tokenizer_after(fix)
        horizon = self._horizon + tokenizer.text.length - context.length
        exits = SpeculativeParse(context.speculator, tokenizer, start).exits(horizon - 1)
        if not exits:
            return None
        return self._model.log_probability(
            [*path_to(exits[-1].source, start.position()), exits[-1]], tokenizer.text
        )

    def _log_odds(self, edit: TokenEdit) -> float:
        """A spare token is as likely as its terminal is frequent."""
        context, (start, end) = self._context, edit.deleted
        word = context.read(start, end)
        if (
            word
            and not word[0].isalnum()
            and word in (context.read(start - 1, start), context.read(end, end + 1))
        ):
            return _DOUBLED_MARK
        if word:
            odds = (
                _SPARE_LINE_BREAK
                if "\n" in word
                else _SPARE_WORD
                if any(map(str.isalnum, word))
                else _SPARE_MARK
            )
            return odds + self._model.log_frequency(word)
        before = [
            context.read(token_start(each), token_end(each))
            for each in path_to(edit.vertex, two_tokens_before(edit.vertex).position())
        ]
        first = context.tokenizer.next_word(start, edit.vertex.state)
        after = [
            context.read(*first),
            context.read(*context.tokenizer.next_word(first[1], edit.vertex.state)),
        ]
        return self._model.affinity(before, edit.inserted[0].first, after)
