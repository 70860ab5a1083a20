"""The LALR(1) table that Lark builds for a grammar, with its conflicts settled as Lark settles them.

The chart still does the parsing. The table tells the contextual lexer which terminals to try, and tells the
chart which edges to drop where Lark's parser has to choose. Lookaheads are computed from the relations
*reads*, *includes* and *lookback* of DeRemer and Pennello, "Efficient Computation of LALR(1) Look-Ahead
Sets" (1982).
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Final

import attrs

from incparse.grammar.analysis import nullable_symbols
from incparse.grammar.masks import bits_of, spread
from incparse.grammar.model import Grammar
from incparse.limits import MAX_LALR_STEPS, LimitExceeded

END_OF_TEXT: Final = "$END"
ROOT: Final = -1
"""The number of the added rule that derives the start symbol and then the end of the text."""

DottedRule = tuple[int, int]
"""A rule's place in the grammar, and the place of the dot."""


@attrs.frozen
class LalrConflict:
    """In `state`, several actions are possible on `terminal`."""

    state: int
    terminal: str
    rules: tuple[int, ...]
    """The rules that could be reduced, highest priority first."""
    shifts: bool
    """Whether the terminal can also be shifted, which then wins."""
    is_tied: bool
    """Whether the two highest priorities are equal, in which case Lark refuses the grammar."""


class LalrTable:
    """Get it with `grammar.derived(LalrTable)`. State 0 is the start. Masks have a bit for each terminal."""

    def __init__(self, grammar: Grammar) -> None:
        self._grammar = grammar
        self._rhs = [*(rule.rhs for rule in grammar.rules), (grammar.start, END_OF_TEXT)]
        self._rules: dict[str, list[int]] = {}
        for number, rule in enumerate(grammar.rules):
            self._rules.setdefault(rule.lhs, []).append(number)
        self._steps = 0
        self.terminals = [
            *dict.fromkeys(name for rhs in self._rhs for name in rhs if name not in self._rules)
        ]
        self._bits = {name: 1 << place for place, name in enumerate(self.terminals)}

        self.kernels: list[tuple[DottedRule, ...]] = [((ROOT, 0),)]
        self.successors: list[dict[str, int]] = []
        """For each state, the state after each terminal or nonterminal."""
        self._entries = [(0, "")]  # the last step of a shortest way into each state
        self._build_states()

        self._transitions = [
            (state, name) for state, row in enumerate(self.successors) for name in row if name in self._rules
        ]
        self._numbers = {transition: number for number, transition in enumerate(self._transitions)}
        self._shifted = [sum(self._bits.get(name, 0) for name in row) for row in self.successors]
        self._nullable = grammar.derived(nullable_symbols)
        self._read = self._read_sets()
        self._includes: dict[int, dict[int, tuple[str, ...]]] = {}
        self._lookback: list[dict[int, list[int]]] = [{} for _ in self.kernels]
        self._relate_transitions()

        self.reductions: list[dict[int, int]] = []
        """For each state, the rules that it reduces, each with the mask of the terminals on which it does."""
        self.conflicts: list[LalrConflict] = []
        follow = spread(self._read, {number: list(others) for number, others in self._includes.items()})
        for state in range(len(self.kernels)):
            self._settle(state, follow)

    def names(self, mask: int) -> list[str]:
        return [self.terminals[bit] for bit in bits_of(mask)]

    def acceptable(self, state: int) -> int:
        """The terminals on which the state has an action. The contextual lexer tries only these."""
        return self._shifted[state] | _union(self.reductions[state].values())

    def reduction(self, state: int, terminal: str) -> int | None:
        """The rule that the state reduces when `terminal` comes next, if any."""
        bit = self._bits.get(terminal, 0)
        return next((rule for rule, mask in self.reductions[state].items() if mask & bit), None)

    def contested(self) -> list[int]:
        """For each state, the terminals on which its run of reductions may come to a conflict."""
        masks = [0] * len(self.kernels)
        for conflict in self.conflicts:
            masks[conflict.state] |= self._bits[conflict.terminal]
        earlier: dict[int, set[tuple[int, int]]] = {}
        for state, reductions in enumerate(self.reductions):
            for rule, mask in reductions.items():
                for transition in self._lookback[state][rule]:
                    earlier.setdefault(self._target(transition), set()).add((state, mask))
        pending = [state for state, mask in enumerate(masks) if mask]
        while pending:
            later = pending.pop()
            for state, mask in earlier.get(later, ()):
                if masks[later] & mask & ~masks[state]:
                    masks[state] |= masks[later] & mask
                    pending.append(state)
        return masks

    def prefix_of(self, conflict: LalrConflict, rule: int) -> list[str]:
        """Symbols that lead to the conflict, after which reducing `rule` really lets its terminal follow."""
        bit = self._bits[conflict.terminal]
        tails = dict.fromkeys(self._lookback[conflict.state][rule], self._rhs[rule])
        queue = list(tails)
        for transition in queue:
            if self._read[transition] & bit:
                break
            for outer, between in self._includes.get(transition, {}).items():
                if outer not in tails:
                    tails[outer] = between + tails[transition]
                    queue.append(outer)
        state = self._transitions[transition][0]
        head: list[str] = []
        while state:
            state, name = self._entries[state]
            head.append(name)
        return [*reversed(head), *tails[transition]]

    def shifting_rule(self, conflict: LalrConflict) -> int:
        """A rule that is under way in the conflict's state and goes on with its terminal."""
        return next(
            item[0]
            for item in self.kernels[conflict.state]
            if any(
                self._rhs[rule][dot : dot + 1] == (conflict.terminal,) for rule, dot in self._closure((item,))
            )
        )

    def _closure(self, kernel: tuple[DottedRule, ...]) -> Iterator[DottedRule]:
        items = list(kernel)
        predicted = set()
        for rule, dot in items:
            yield rule, dot
            rhs = self._rhs[rule]
            if dot < len(rhs) and rhs[dot] in self._rules and rhs[dot] not in predicted:
                predicted.add(rhs[dot])
                items += [(number, 0) for number in self._rules[rhs[dot]]]

    def _build_states(self) -> None:
        numbers = {self.kernels[0]: 0}
        for state, kernel in enumerate(self.kernels):
            moved: dict[str, list[DottedRule]] = {}
            for rule, dot in self._closure(kernel):
                if dot < len(self._rhs[rule]):
                    moved.setdefault(self._rhs[rule][dot], []).append((rule, dot + 1))
            self._spend(sum(map(len, moved.values())))
            row = {}
            for name, items in moved.items():
                successor = tuple(sorted(items))
                row[name] = numbers.setdefault(successor, len(numbers))
                if row[name] == len(self.kernels):
                    self.kernels.append(successor)
                    self._entries.append((state, name))
            self.successors.append(row)

    def _read_sets(self) -> dict[int, int]:
        """The terminals that can be shifted right after each transition, or after empty symbols there."""
        targets = [self._target(number) for number in range(len(self._transitions))]
        reads = {
            state: [successor for name, successor in row.items() if name in self._nullable]
            for state, row in enumerate(self.successors)
        }
        by_state = spread(dict(enumerate(self._shifted)), reads)
        return {number: by_state[target] for number, target in enumerate(targets)}

    def _relate_transitions(self) -> None:
        """Lark also starts from the kernel's rules for a symbol, which the textbook does not. That widens
        some lookaheads and so changes which terminals are tried, which is why it is done here too."""
        rules = self._grammar.rules
        for number, (origin, lhs) in enumerate(self._transitions):
            begun = [(rule, dot) for rule, dot in self.kernels[origin] if dot and rules[rule].lhs == lhs]
            for rule, dot in [(rule, 0) for rule in self._rules[lhs]] + begun:
                if rule == ROOT:
                    continue
                rhs, state = self._rhs[rule], origin
                self._spend(len(rhs) + 1)
                for place in range(dot, len(rhs)):
                    if rhs[place] in self._rules and self._nullable.issuperset(rhs[place + 1 :]):
                        inner = self._numbers[state, rhs[place]]
                        self._includes.setdefault(inner, {}).setdefault(number, rhs[dot:place])
                    state = self.successors[state][rhs[place]]
                if not dot:
                    self._lookback[state].setdefault(rule, []).append(number)

    def _settle(self, state: int, follow: dict[int, int]) -> None:
        """Shifting beats reducing, and among reductions the highest priority wins."""
        rules, shifted = self._grammar.rules, self._shifted[state]
        lookaheads = {
            rule: _union(follow[transition] for transition in self._lookback[state][rule])
            for rule in sorted(self._lookback[state], key=lambda rule: (-rules[rule].priority, rule))
        }
        taken, disputed = shifted, 0
        won = {}
        for rule, mask in lookaheads.items():
            won[rule] = mask & ~taken
            disputed |= mask & taken
            taken |= mask
        self.reductions.append(won)
        for name in self.names(disputed):
            rivals = tuple(rule for rule, mask in lookaheads.items() if mask & self._bits[name])
            is_tied = len(rivals) > 1 and rules[rivals[0]].priority == rules[rivals[1]].priority
            self.conflicts.append(
                LalrConflict(state, name, rivals, bool(shifted & self._bits[name]), is_tied)
            )

    def _target(self, transition: int) -> int:
        state, name = self._transitions[transition]
        return self.successors[state][name]

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > MAX_LALR_STEPS:
            raise LimitExceeded(f"the grammar's LALR table takes more than {MAX_LALR_STEPS:,} steps to build")


def _union(masks: Iterable[int]) -> int:
    union = 0
    for mask in masks:
        union |= mask
    return union
