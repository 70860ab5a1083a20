"""Choosing among candidate repairs by parsing on after each of them, all in step.

Most candidates fail within a word or two. Most of the others soon reach the same parser state as a better
one, and are dropped then. So the race goes far only between those that read the later text differently.
"""

from __future__ import annotations

from typing import Final, final

from incparse.engine.chart.columns import Column, TokenEdge
from incparse.engine.recovery.balance import imbalance
from incparse.engine.recovery.context import ErrorContext, TokenEdit
from incparse.engine.recovery.layout import (
    ALIGNED,
    LONGEST_LINE,
    first_token,
    last_sound_token,
    last_token,
    token_end,
    token_start,
)
from incparse.engine.recovery.lines import finishes_line, leaves_bracket_open
from incparse.engine.speculation import Speculator

_CHECKPOINTS: Final = (8, 16, 32, 64, 128, 256)  # words after the failure
_GLANCE: Final = 6
_CONVINCING: Final = 32
_FEWEST_WORDS: Final = 2
_DEEPEST_COMPARISON: Final = 64


@final
class RepairTrial:
    """A candidate repair, with the speculative parse that follows it."""

    def __init__(self, context: ErrorContext, edit: TokenEdit) -> None:
        self.edit = edit
        self.parse = context.parse(edit)
        self.progress = -1
        """How far it is known to parse."""
        self.is_convincing = False
        """Whether that is far enough to look for no repair that gets further."""
        self.is_in_step = False
        """Whether a later line shows that it has the nesting right."""
        self.misaligned_ahead = 0
        """The lines after the failure that it reads against their indentation."""
        self._context = context
        self._misaligned = 0
        self._checked = 0  # columns
        self._counted = -1  # the end of the last token that was checked

    def advance(self, horizon: int) -> bool:
        self.parse.passes(horizon - 1)
        self.progress = max(self.progress, min(self.parse.progress, horizon))
        return self.progress >= horizon

    def misaligned(self) -> int:
        """How many lines it has read against their indentation so far."""
        context, columns = self._context, self.parse.columns
        if self._counted < 0 and leaves_bracket_open(context, self.edit):
            self._misaligned = self.misaligned_ahead = 1
        tokens = [last_token(column) for column in columns[self._checked :]]
        self._checked = len(columns)
        for token in [*tokens, *self.parse.pending_tokens()]:
            if token is not None and token_end(token) > self._counted:
                self._counted = token_end(token)
                lines = context.layout.misaligned_lines(token)
                self._misaligned += lines
                self.misaligned_ahead += lines if self._counted > context.position else 0
        return self._misaligned

    def is_back_in_step(self, first: int) -> bool:
        """Whether the nesting is seen to be right, once it has parsed a few words from the word `first` on.

        It is if the edit leaves its line whole, or if a later line stands level with a construct that began
        before the edit. Without layout, it is enough for a line's completion to suit the count of brackets.
        """
        context, edit = self._context, self.edit
        if edit.kind == "indent" or sum([context.vocabulary.nesting_of(each) for each in edit.inserted]) > 0:
            return False
        if not self._is_laid_out() and self.imbalance():
            return False
        ends_line = edit.kind in ("completion", "quote")
        if ends_line and finishes_line(context, edit):
            return not self.misaligned()
        if not context.layout.is_telling:
            return ends_line and not self.imbalance() and self.advance(context.horizon(first + 2 * _GLANCE))
        checked, columns, words = 0, self.parse.columns, _GLANCE
        while words < _CONVINCING and self.advance(context.horizon(first + words)) and not self.misaligned():
            if any(self._is_level(column) for column in columns[checked:]):
                return True
            checked, words = len(columns), 2 * words
        return False

    def _is_laid_out(self) -> bool:
        """Whether the layout can speak for the nesting: the line is indented, or it is nested in nothing."""
        vertex, end = self.edit.vertex, self._context.speculator.tables.automaton.end
        return self._context.layout.indent_at(vertex, vertex.position()) > 0 or any(
            column.shape.expected.holds(end) for column in self.parse.columns
        )

    def _is_level(self, column: Column) -> bool:
        token, layout = last_token(column), self._context.layout
        if token is None or token_start(token) < self.edit.deleted[1] or layout.alignment(token) != ALIGNED:
            return False
        anchor = layout.anchor(token)
        first, end = None if anchor is None else first_token(anchor), self.edit.vertex.position()
        if first is None or token_start(first) >= end:
            return False
        # A construct that begins in the middle of the edited line is level with the next only by chance.
        start = max(token_start(first), end - LONGEST_LINE)
        return layout.leading_indent(first) >= 0 or "\n" in self._context.read(start, end)

    def imbalance(self) -> int:
        return imbalance(self._context, self.edit)

    def penalty(self) -> int:
        """Its `misaligned` lines and its `imbalance`, less the chart's misaligned lines that it replaces."""
        if self.edit.kind == "indent":  # it reads a line against its indent on purpose
            return 0
        replaced = misaligned_between(self._context, self.edit.vertex, self._context.failure)
        return self.misaligned() + 2 * self.imbalance() - replaced


def race(context: ErrorContext, edits: list[TokenEdit]) -> RepairTrial | None:
    """The one that gets furthest, then the one that fits the indentation best, then the first.

    There is no race if the first that gets anywhere is soon seen to be back in step with the text.
    """
    alive: list[RepairTrial] = []
    has_leader = False
    for edit in edits:
        if context.is_spent():
            break
        trial = RepairTrial(context, edit)
        if trial.parse.progress < 0:
            continue
        first = context.first_place_after(edit)
        if not trial.advance(context.proof(first, _FEWEST_WORDS)):
            continue
        if not has_leader and trial.advance(context.horizon(first + _GLANCE)):
            if trial.is_back_in_step(first):
                trial.is_convincing = trial.is_in_step = True
                return trial
            has_leader = not edit.is_tentative
        if not edit.is_tentative:
            alive.append(trial)
    if not alive:
        return None
    first = max([context.first_place_after(trial.edit) for trial in alive])
    for words in _CHECKPOINTS:
        horizon = context.horizon(first + words - 1)
        survivors = [trial for trial in alive if trial.advance(horizon)]
        if not survivors:
            furthest = max([trial.progress for trial in alive])
            alive = [trial for trial in alive if trial.progress == furthest]
            break
        alive = survivors
        if all(trial.progress == horizon <= context.length for trial in alive):  # the leader may be ahead
            alive = _distinct(context, alive, horizon)
        if words >= _CONVINCING or horizon > context.length:
            alive = _best_aligned(alive)
            for trial in alive:
                trial.is_convincing = True
            if len(alive) == 1 or horizon > context.length or _is_beyond_doubt(context, alive[0]):
                break
        if context.is_spent():
            break
    return _best_aligned(alive)[0]


def misaligned_between(context: ErrorContext, start: Column, end: Column) -> int:
    """How many lines the chart reads against their indentation between two of its columns."""
    count, first = 0, start.order()
    while end.order() > first and (token := last_sound_token(end)) is not None:
        count += context.layout.misaligned_lines(token)
        end = token.source
        context.speculator.note(end)
    return count


def _is_beyond_doubt(context: ErrorContext, trial: RepairTrial) -> bool:
    """Whether it leaves the nesting alone and has read some lines without fault."""
    edit, vocabulary = trial.edit, context.vocabulary
    deleted = context.read(edit.deleted[0], edit.deleted[1]).lower()
    if deleted in vocabulary.nesting_by_text or any(vocabulary.nesting_of(token) for token in edit.inserted):
        return False
    return (
        context.layout.is_telling
        and not trial.misaligned()
        and "\n" in context.read(context.position, trial.progress)
    )


def _best_aligned(trials: list[RepairTrial]) -> list[RepairTrial]:
    if len(trials) == 1:
        return trials
    penalties = [trial.penalty() for trial in trials]
    least = min(penalties)
    return [trial for place, trial in enumerate(trials) if penalties[place] == least]


def _distinct(context: ErrorContext, trials: list[RepairTrial], horizon: int) -> list[RepairTrial]:
    """The best of each set of trials that will parse the rest of the text alike, in their order."""
    if len(trials) == 1:
        return trials
    kept: list[RepairTrial] = []
    frontiers: list[list[TokenEdge]] = []
    for trial in trials:
        frontier = trial.parse.exits(horizon - 1)
        for place, other in enumerate(frontiers):
            if _same_future(context.speculator, frontier, other):
                if trial.penalty() < kept[place].penalty():
                    kept[place] = trial
                break
        else:
            kept.append(trial)
            frontiers.append(frontier)
    return kept


def _same_future(speculator: Speculator, ours: list[TokenEdge], theirs: list[TokenEdge]) -> bool:
    """Whether two parses take the same tokens next, with the same edges waiting all the way down."""
    if len(ours) != len(theirs):
        return False
    pairs: list[tuple[Column, Column]] = []
    for place, token in enumerate(ours):
        other = theirs[place]
        if (
            token.terminals is not other.terminals
            or token.state is not other.state
            or token_end(token) != token_end(other)
        ):
            return False
        pairs.append((token.source, other.source))
    for one, another in pairs:
        if one is another:
            continue
        speculator.note(one)
        speculator.note(another)
        if len(pairs) > _DEEPEST_COMPARISON or not one.shape.prediction.equals(another.shape.prediction):
            return False
        mine, yours = _waiting_places(one), _waiting_places(another)
        if len(mine) != len(yours):
            return False
        for number, place in enumerate(mine):
            if one.shape.groups[place].states != another.shape.groups[yours[number]].states:
                return False
            pair = (one.origins[place], another.origins[yours[number]])
            if pair not in pairs:
                pairs.append(pair)
    return True


def _waiting_places(column: Column) -> list[int]:
    return [place for place, group in enumerate(column.shape.groups) if not group.finished]
