"""A lazily built DFA whose states keep their threads in priority order, as in RE2.

A thread that accepts cuts off all worse ones, so the last acceptance is the match that backtracking
finds first, and reading stops as soon as no better thread is alive. A DFA that prefers the longest match
lets the worse threads run on.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, final

from incparse.text.regex.program import (
    Accept,
    Attempt,
    Consume,
    Instruction,
    Lookaround,
    Thread,
    after_consuming,
    branches,
)

if TYPE_CHECKING:
    from mypy_extensions import i64

MAX_CACHE_WORDS: Final = 500_000
"""Roughly the machine words that one DFA may hold before it forgets its states and starts again."""

_WORDS_PER_ENTRY: Final = 12
_ASCII: Final = 128
_STRIDE: Final = 256


@final
class DfaState:
    """Either threads that wait for a character, or (with a `question`) a fork on a lookaround."""

    def __init__(
        self,
        threads: list[Thread],
        accepts: bool,
        question: Lookaround | None,
        answers: dict[Instruction, bool],
    ) -> None:
        self.threads: Final = threads
        self.accepts: Final = accepts
        self.is_last: Final = not threads
        self.question: Final = question
        self.answers: Final = answers
        """For each lookaround body already tried at this position, whether it matched."""
        self.successors: Final[list[DfaState | None]] = [None] * (_ASCII if question is None else 2)
        """By ASCII code, or by the answer to the question."""
        self.wide_successors: Final[dict[int, DfaState]] = {}


def _end_of_loop(state: DfaState, text: str, position: i64) -> i64:
    """Pass quickly over characters that leave the state as it is, up to the next multiple of `_STRIDE`."""
    stop: i64 = min(len(text), (position + _STRIDE - 1) & -_STRIDE)
    successors = state.successors
    while position < stop:
        code: i64 = ord(text[position])
        if code >= _ASCII or successors[code] is not state:
            break
        position += 1
    return position


@final
class _LastMatch:
    """The outcome of the last long match, and the state that it was in at every `_STRIDE` characters.

    A later match that is in the same state at the same position must end in the same way, so it can stop
    there. Without this, a text with many unclosed comments would take quadratic time.
    """

    def __init__(self, text: str, marks: dict[int, DfaState], end: int, reach: int) -> None:
        self.text: Final = text
        self.marks: Final = marks
        self.end: Final = end
        self.reach: Final = reach


@final
class Dfa:
    def __init__(self, pattern: str, entry: Instruction, prefers_longest: bool = False) -> None:
        self._pattern: Final = pattern
        self._prefers_longest: Final = prefers_longest
        self._entry: Final = entry
        self._start: DfaState | None = None
        self._last_match: _LastMatch | None = None
        self._states: Final[dict[object, DfaState]] = {}
        self._lookaround_dfas: Final[dict[Instruction, Dfa]] = {}
        self.cache_words = 0

    def match(self, text: str, start: int, attempt: Attempt | None) -> tuple[int, int]:
        """The end (or -1) and the reach. Only a match that meets a lookaround needs an `attempt`."""
        state = self._start
        if state is None:
            state = self._start = self._close([(self._entry, ())], {}, "")
        position: i64 = start
        length: i64 = len(text)
        end: i64 = -1
        marks: dict[int, DfaState] | None = None
        while True:
            if not position % _STRIDE and position - start > _STRIDE and attempt is None:
                last = self._last_match
                if last is not None and last.text is text and last.marks.get(position) is state:
                    return last.end if last.end >= position else end, last.reach
                marks = marks or {}
                marks[position] = state
            if state.question is not None:
                if attempt is None:
                    attempt = Attempt(self._pattern, text, start)
                state = self._answer_questions(state, attempt, position)
            if state.accepts:
                end = position
            if state.is_last:
                break
            if position >= length:
                position += 1
                break
            code: i64 = ord(text[position])
            position += 1
            successor = state.successors[code] if code < _ASCII else state.wide_successors.get(code)
            if successor is state:
                position = _end_of_loop(state, text, position)
            state = self._add_transition(state, code) if successor is None else successor
        if attempt is None:
            if marks is not None:
                self._last_match = _LastMatch(text, marks, end, position)
            return end, position
        attempt.extend_reach(position)
        # The first character is free: however many lookarounds a pattern has, short ones stay linear.
        attempt.spend(max(0, position - start - 1))
        return end, attempt.reach

    def _answer_questions(self, state: DfaState, attempt: Attempt, position: int) -> DfaState:
        attempt.extend_reach(position)
        while (question := state.question) is not None:
            found = self._finds(question, attempt, position)
            successor = state.successors[int(found)]
            if successor is None:
                successor = self._close(state.threads, {**state.answers, question.body: found}, "")
                state.successors[int(found)] = successor
            state = successor
        return state

    def _finds(self, lookaround: Lookaround, attempt: Attempt, position: int) -> bool:
        start = position - lookaround.distance
        if start < 0:
            return False
        dfa = self._lookaround_dfas.get(lookaround.body)
        if dfa is None:
            dfa = self._lookaround_dfas[lookaround.body] = Dfa(self._pattern, lookaround.body)
        return dfa.match(attempt.text, start, attempt)[0] >= 0

    def _add_transition(self, state: DfaState, code: int) -> DfaState:
        character = chr(code)
        moved = [
            (instruction.following[0], counters)
            for instruction, counters in state.threads
            if isinstance(instruction, Consume) and instruction.characters.contains(character)
        ]
        successor = self._close(moved, {}, character)
        if code < _ASCII:
            state.successors[code] = successor
        else:
            state.wide_successors[code] = successor
            self.cache_words += _WORDS_PER_ENTRY
        return successor

    def _close(self, seeds: list[Thread], answers: dict[Instruction, bool], previous: str) -> DfaState:
        """Runs the threads, best first, until each needs a character or one needs an answer.

        `previous` is the character just consumed, if known: it settles one-character lookbehinds here,
        once, so that they cost nothing when matching.
        """
        waiting: dict[Thread, None] = {}
        seen: set[Thread] = set()
        accepts = False
        stack = seeds[::-1]
        while stack:
            thread = stack.pop()
            if thread in seen:
                continue
            seen.add(thread)
            instruction, counters = thread
            if isinstance(instruction, Accept):
                accepts = True
                if self._prefers_longest:
                    continue
                break
            if isinstance(instruction, Consume):
                waiting[instruction, after_consuming(counters)] = None
                continue
            if isinstance(instruction, Lookaround):
                if previous and instruction.distance == 1 and instruction.sole_class is not None:
                    answers[instruction.body] = instruction.sole_class.contains(previous)
                if instruction.body not in answers:
                    return self._intern(seeds, False, instruction, answers)
                if answers[instruction.body] == instruction.negated:
                    continue
            stack.extend(branches(instruction, counters)[::-1])
        return self._intern(list(waiting), accepts, None, {})

    def _intern(
        self,
        threads: list[Thread],
        accepts: bool,
        question: Lookaround | None,
        answers: dict[Instruction, bool],
    ) -> DfaState:
        if self.cache_words > MAX_CACHE_WORDS:
            self._forget_states()
        key: object = (tuple(threads), accepts, question, tuple(answers.items()))
        state = self._states.get(key)
        if state is None:
            state = self._states[key] = DfaState(threads, accepts, question, answers)
            self.cache_words += _ASCII + _WORDS_PER_ENTRY * (len(threads) + len(answers))
        return state

    def _forget_states(self) -> None:
        """Empties the cache. Unlinking the states frees them without waiting for the cycle collector."""
        for state in self._states.values():
            state.successors[:] = [None] * len(state.successors)
            state.wide_successors.clear()
        self._states.clear()
        self._start = None
        self.cache_words = 0
