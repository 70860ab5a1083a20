"""Matches the rules of an ANTLR lexer, on a DFA that is built as the text needs it.

It follows the `LexerATNSimulator` of ANTLR's runtime. A state of the DFA is an ordered list of
*configurations*. Each holds a state of the NFA, a stack of rule calls, and whether it has passed a non-greedy
decision. The longest match wins, and among equals the earliest configuration. Once a configuration accepts,
the later ones of the same rule are dropped if they have passed a non-greedy decision. That is all that
"non-greedy" means to ANTLR's lexer, and it is not what it means to a backtracking matcher.
"""

from __future__ import annotations

from bisect import bisect_right
from typing import TYPE_CHECKING, Final, final

from incparse.grammar.readers.antlr import nfa
from incparse.limits import MAX_LEXER_CONFIGURATIONS, MAX_LEXER_NESTING, LimitExceeded

if TYPE_CHECKING:
    from mypy_extensions import i64

MAX_CACHE_WORDS: Final = 8_000_000
"""Roughly the machine words that the DFA may hold before it forgets its states and starts again."""

_ASCII: Final = 128
_END_OF_TEXT: Final = -1
_STRIDE: Final = 256

# Compiled code reads constants of its own module without a lookup.
_MATCH: Final[int] = nfa.MATCH
_MATCH_END: Final[int] = nfa.MATCH_END
_LAZY_SPLIT: Final[int] = nfa.LAZY_SPLIT
_CALL: Final[int] = nfa.CALL
_RETURN: Final[int] = nfa.RETURN


@final
class CallStack:
    """The rule calls under way. Stacks are interned, and each rule of a mode has an empty one of its own."""

    def __init__(self, rule: int, caller: CallStack | None, resume: int) -> None:
        self.rule: Final = rule
        """The outermost rule."""
        self.caller: Final = caller
        self.resume: Final = resume
        """The state at which the caller goes on."""
        self.depth: Final[int] = 0 if caller is None else caller.depth + 1
        self.calls: Final[dict[int, CallStack]] = {}
        self.configurations: Final[dict[int, LexerConfiguration]] = {}


@final
class LexerConfiguration:
    def __init__(self, instruction: tuple[int, int, int], stack: CallStack, is_lazy: bool) -> None:
        self.operation: Final = instruction[0]
        self.argument: Final = instruction[1]
        self.following: Final = instruction[2]
        self.stack: Final = stack
        self.is_lazy: Final = is_lazy or self.operation == _LAZY_SPLIT
        self.visited = 0
        """The number of the last closure that reached it."""


@final
class LexerDfaState:
    def __init__(self, configurations: list[LexerConfiguration]) -> None:
        self.waiting: Final = [each for each in configurations if each.operation != _RETURN]
        self.action: Final[int] = next(
            (each.argument for each in configurations if each.operation == _RETURN), -1
        )
        """The number of the action of the match that ends here, or -1."""
        self.is_last: Final = not self.waiting
        self.successors: Final[list[LexerDfaState | None]] = [None] * _ASCII if self.waiting else []
        self.other_successors: Final[dict[int, LexerDfaState]] = {}


@final
class _LongMatch:
    """The outcome of the last long match, and its state at every `_STRIDE` characters.

    A later match that is in the same state at the same place must end alike, so it can stop there. Without
    this, a text with many unclosed comments would take quadratic time.
    """

    def __init__(
        self, text: str, states: dict[int, LexerDfaState], action: int, end: int, reach: int
    ) -> None:
        self.text: Final = text
        self.states: Final = states
        self.action: Final = action
        self.end: Final = end
        self.reach: Final = reach


@final
class LexerDfa:
    def __init__(self, rules: nfa.LexerRules) -> None:
        self._instructions: Final = rules.states
        self._sets: Final = rules.sets
        self._entries: Final = rules.entries
        self._names: Final = rules.names
        self._modes: Final = rules.modes
        self._starts: Final[list[LexerDfaState | None]] = [None] * len(rules.modes)
        self._states: Final[dict[tuple[LexerConfiguration, ...], LexerDfaState]] = {}
        self._long_match: _LongMatch | None = None
        self._closures = 0
        self.cache_words = 0
        self.steps = 0
        """Characters read so far, for tests of the work done."""
        self.end = 0
        """Where the last match ended."""
        self.reach = 0
        """One past the last index that it looked at. The end of the text counts as a character."""

    def match(self, text: str, start: int, mode: int) -> int:
        """The number of the winning action, or -1. The match may be empty. Sets `end` and `reach`."""
        state = self._starts[mode]
        if state is None:
            state = self._starts[mode] = self._start_state(mode)
        position: i64 = start
        length: i64 = len(text)
        end: i64 = start
        action = state.action
        passed: dict[int, LexerDfaState] | None = None
        while not state.is_last:
            if position == length:
                state = state.other_successors.get(_END_OF_TEXT) or self._successor(state, _END_OF_TEXT)
                if state.action >= 0:
                    action, end = state.action, position
                position += 1
                break
            if not position % _STRIDE and position - start > _STRIDE:
                last = self._long_match
                if last is not None and last.text is text and last.states.get(position) is state:
                    self.steps += position - start
                    self.end, self.reach = last.end if last.end >= position else end, last.reach
                    return last.action if last.end >= position else action
                passed = passed or {}
                passed[position] = state
            code: i64 = ord(text[position])
            successor = state.successors[code] if code < _ASCII else state.other_successors.get(code)
            position += 1
            if successor is state:  # most characters of a string or a comment leave the state as it is
                stop: i64 = min(length, (position + _STRIDE - 1) & -_STRIDE)
                while position < stop:
                    code = ord(text[position])
                    if code >= _ASCII or state.successors[code] is not state:
                        break
                    position += 1
            state = self._successor(state, code) if successor is None else successor
            if state.action >= 0:
                action, end = state.action, position
        if passed is not None:
            self._long_match = _LongMatch(text, passed, action, end, position)
        self.steps += position - start
        self.end, self.reach = end, position
        return action

    def _start_state(self, mode: int) -> LexerDfaState:
        found: list[LexerConfiguration] = []
        self._closures += 1
        for rule in self._modes[mode]:
            first = self._configuration(self._entries[rule], CallStack(rule, None, 0), False)
            self._close(first, found, False, False)
        return self._interned(found)

    def _successor(self, state: LexerDfaState, code: int) -> LexerDfaState:
        found: list[LexerConfiguration] = []
        self._closures += 1
        accepted_rule = -1
        verdicts: dict[int, bool] = {}  # by set, since keywords share a few sets among thousands of rules
        for each in state.waiting:
            has_accepted = each.stack.rule == accepted_rule
            if (has_accepted and each.is_lazy) or (each.operation == _MATCH_END) != (code == _END_OF_TEXT):
                continue
            if each.operation == _MATCH:
                if each.argument not in verdicts:
                    verdicts[each.argument] = bisect_right(self._sets[each.argument], code) % 2 == 1
                if not verdicts[each.argument]:
                    continue
            moved = self._configuration(each.following, each.stack, each.is_lazy)
            if self._close(moved, found, has_accepted, code == _END_OF_TEXT):
                accepted_rule = each.stack.rule
        successor = self._interned(found)
        if 0 <= code < _ASCII:
            state.successors[code] = successor
        else:
            state.other_successors[code] = successor
            self.cache_words += 12
        return successor

    def _close(
        self, first: LexerConfiguration, found: list[LexerConfiguration], has_accepted: bool, at_end: bool
    ) -> bool:
        """Add all that `first` reaches without reading, best first, and tell if its rule has accepted."""
        pending = [first]
        while pending:
            each = pending.pop()
            if each.visited == self._closures:
                continue
            each.visited = self._closures
            stack, caller = each.stack, each.stack.caller
            if each.operation == _RETURN and caller is None:
                found.append(each)
                has_accepted = True
            elif each.operation == _RETURN and caller is not None:
                pending.append(self._configuration(stack.resume, caller, each.is_lazy))
            elif each.operation == _CALL:
                inner = self._pushed(stack, each.following)
                pending.append(self._configuration(self._entries[each.argument], inner, each.is_lazy))
            elif each.operation == _MATCH_END and at_end:
                pending.append(self._configuration(each.following, stack, each.is_lazy))
            elif each.operation != _MATCH and each.operation != _MATCH_END:
                pending.append(self._configuration(each.following, stack, each.is_lazy))
                pending.append(self._configuration(each.argument, stack, each.is_lazy))
            elif not (has_accepted and each.is_lazy):
                found.append(each)
                if len(found) > MAX_LEXER_CONFIGURATIONS:
                    name = self._names[stack.rule]
                    raise LimitExceeded(
                        f"the lexer rule {name} matches in over {MAX_LEXER_CONFIGURATIONS:,} ways"
                    )
        return has_accepted

    def _pushed(self, stack: CallStack, resume: int) -> CallStack:
        """A tail call needs no frame, except in the outermost rule, whose action must still run."""
        if stack.caller is not None and self._instructions[resume][0] == _RETURN:
            return stack
        inner = stack.calls.get(resume)
        if inner is None:
            if stack.depth >= MAX_LEXER_NESTING:
                name = self._names[stack.rule]
                raise LimitExceeded(f"the lexer rule {name} may nest at most {MAX_LEXER_NESTING:,} deep")
            inner = stack.calls[resume] = CallStack(stack.rule, stack, resume)
            self.cache_words += 64
        return inner

    def _configuration(self, state: int, stack: CallStack, is_lazy: bool) -> LexerConfiguration:
        key = 2 * state + is_lazy
        configuration = stack.configurations.get(key)
        if configuration is None:
            configuration = stack.configurations[key] = LexerConfiguration(
                self._instructions[state], stack, is_lazy
            )
            self.cache_words += 16
        return configuration

    def _interned(self, configurations: list[LexerConfiguration]) -> LexerDfaState:
        key = tuple(configurations)
        state = self._states.get(key)
        if state is None:
            if self.cache_words > MAX_CACHE_WORDS:
                self._forget()
            state = self._states[key] = LexerDfaState(configurations)
            self.cache_words += _ASCII + 2 * len(configurations)
        return state

    def _forget(self) -> None:
        """A match under way keeps what it holds, and the next one starts from new stacks."""
        self._states.clear()
        self._starts[:] = [None] * len(self._starts)
        self._long_match = None
        self.cache_words = 0
