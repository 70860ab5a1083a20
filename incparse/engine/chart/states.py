"""Dotted rules, merged by common prefix (Moore) into a trie that unfolds as the text needs it.

Features need no second mechanism. A constituent with its features is a `Symbol` of its own, and moving
a dot over it unifies once and is remembered, so the rest of the chart sees a context-free grammar.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, final

from incparse.grammar.analysis import right_recursion, shortest_derivations
from incparse.grammar.graphs import components
from incparse.grammar.masks import union
from incparse.grammar.model import Grammar, Rule, Terminal
from incparse.grammar.precedence import compile_precedence
from incparse.limits import MAX_INSTANCES, MAX_SPAN_STATES, LimitExceeded

if TYPE_CHECKING:
    from incparse.grammar.features import Bindings, Structure

GOAL: Final = "⊤"
END: Final = "⊣"
"""The terminal that matches at the end of the text, as if it were one more character."""


@final
class Symbol:
    """A terminal, a nonterminal, or an instance: a nonterminal with the features of one constituent.

    Precedence splits a nonterminal into variants, which are symbols of their own with the same name.
    """

    def __init__(self, name: str, bit: int, terminal: Terminal | None = None) -> None:
        self.name = name
        self.bit = bit
        """Its place in a mask, which is a set of symbols held as an int."""
        self.terminal = terminal
        self.category: Symbol = self
        """The symbol without its features. Rules wait for categories, and only those are predicted."""
        self.features: Structure | None = None
        self.items: list[RuleItem] = []
        """A category's productive rules."""
        self.recursion = -1
        """A number shared by the categories that can each end with the other; -1 if not right-recursive."""
        self.root: State | None = None
        self.left_corners = 0
        """The mask of all that a category can begin with, itself included; 0 until asked for."""
        self.starters: dict[State, None] = {}
        """The predicted states that wait for this category."""
        self.empties: list[Symbol] = []
        """A category's instances that derive the empty string."""
        self.empty_states: list[State] = []
        """The states that complete this symbol over the empty string."""
        self.ambiguous_when_empty = False
        """Whether some node in its derivations of the empty string is ambiguous."""

    def __repr__(self) -> str:
        return f"<Symbol {self.name}>"


@final
class RuleItem:
    """A rule under way. `number` is its place in the grammar."""

    __slots__ = ("bindings", "number", "rhs", "rule")

    def __init__(
        self, rule: Rule, number: int, rhs: tuple[Symbol, ...], bindings: Bindings | None = None
    ) -> None:
        self.rule = rule
        self.number = number
        self.rhs = rhs
        """The categories of the rule's right side, in the variants that precedence allows there."""
        self.bindings = bindings


@final
class State:
    """All the rules for `lhs` that begin with the same `dot` symbols, the last of them `symbol`."""

    def __init__(self, lhs: Symbol, parent: State | None, symbol: Symbol, items: list[RuleItem]) -> None:
        self.lhs = lhs
        self.parent = parent
        self.symbol = symbol
        self.dot: int = 0 if parent is None else parent.dot + 1
        self.items = items
        self.edge_count = 0 if symbol.name == END else len(items)
        self.waiting: dict[Symbol, list[RuleItem]] = {}
        """The unfinished items, by the category after their dot."""
        self.completes: list[tuple[Symbol, RuleItem]] = []
        """The finished items, each with the symbol that it makes."""
        self.successors: dict[Symbol, State | None] = {}
        self.predicted: bool = parent is None or (parent.predicted and bool(symbol.empty_states))
        """Whether the symbols before the dot can all be empty."""
        self.may_recurse = False
        """Whether it waits for a symbol that is right-recursive together with `lhs`."""
        self.alone: list[State] = [self]
        """Shared by every table entry that holds just this state, which saves most allocations."""
        self.with_empties: list[State] = []
        self.predicted_set = -1

    def completing(self, symbol: Symbol) -> RuleItem:
        """The first of the finished items that make `symbol`."""
        for made, item in self.completes:
            if made is symbol:
                return item
        raise KeyError(symbol)


@final
class Automaton:
    """The symbols and states of one grammar, whose start symbol is wrapped as `GOAL -> start END`."""

    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self.has_one_reading = grammar.settings.choice == "first"
        """Whether each text has one reading, however many derivations its chart holds."""
        self.shortest = grammar.derived(shortest_derivations)
        self._instances: dict[tuple[Symbol, Structure], Symbol] = {}

        self.symbols: dict[str, Symbol] = {}
        """The categories by name. A nonterminal's own name gives its variant without restrictions."""
        for terminal in [Terminal(END), *grammar.terminals.values()]:
            self.symbols[terminal.name] = Symbol(terminal.name, len(self.symbols), terminal)
        self.terminals = list(self.symbols.values())
        self.terminal_mask = (1 << len(self.terminals)) - 1
        self.end = self.symbols[END]
        self.goal = self.symbols[GOAL] = Symbol(GOAL, len(self.symbols))
        compiled, numbers, shortest = compile_precedence(grammar)
        # Without unproductive rules, every edge in the chart leads on to some full parse.
        productive = [
            (rule, numbers[place])
            for place, rule in enumerate(compiled.rules)
            if all(name in shortest for name in rule.rhs)
        ]
        for rule, number in productive:
            if rule.lhs not in self.symbols:
                self.symbols[rule.lhs] = Symbol(grammar.rules[number].lhs, len(self.symbols))
        for rule, number in productive:
            rhs = tuple([self.symbols[name] for name in rule.rhs])
            self.symbols[rule.lhs].items.append(RuleItem(grammar.rules[number], number, rhs))
        if grammar.start in shortest:
            rhs = (self.symbols[grammar.start], self.end)
            self.goal.items.append(RuleItem(Rule(GOAL, (grammar.start, END)), -1, rhs))
        for name, number in right_recursion(compiled, shortest).items():
            if name in self.symbols:
                self.symbols[name].recursion = number
        self.categories = list(self.symbols.values())
        self._find_empties([self.symbols[name] for name, found in shortest.items() if not found.length])

    def after(self, state: State, symbol: Symbol) -> State | None:
        """The state with the dot moved over `symbol`; None if no rule waits for it or features clash."""
        if symbol not in state.successors:
            items = state.waiting.get(symbol.category, [])
            if symbol.features is not None:
                items = self._unified(items, state.dot, symbol.features)
            state.successors[symbol] = self._new_state(state.lhs, state, symbol, items) if items else None
        return state.successors[symbol]

    def with_empties(self, state: State) -> list[State]:
        """`state`, then those reached from it over empty constituents (Aycock and Horspool)."""
        if not state.with_empties:
            state.with_empties = self._skip_empties(state)
        return state.with_empties

    def predicted_set(self, state: State) -> int:
        """The mask of all that can begin where `state` ends: Earley's predictor, as a lookup."""
        if state.predicted_set < 0:
            mask = 0
            for category in state.waiting:
                mask = union(mask, self.left_corners(category))
            state.predicted_set = mask
        return state.predicted_set

    def left_corners(self, category: Symbol) -> int:
        if not category.left_corners:
            for component in components([category], self._unsolved_corners):
                own = bytearray(len(self.categories) // 8 + 1)
                mask = 0
                for corner in component + [each for member in component for each in self._corners(member)]:
                    own[corner.bit >> 3] |= 1 << (corner.bit & 7)
                    if corner.terminal is None:
                        mask = union(mask, corner.left_corners)
                mask = union(mask, int.from_bytes(own, "little"))
                for member in component:
                    member.left_corners = mask
        return category.left_corners

    def _corners(self, category: Symbol) -> list[Symbol]:
        """The symbols with which a category's own rules can begin."""
        states = self.predicted_states(category) if category.terminal is None else []
        return [awaited for state in states for awaited in state.waiting]

    def _unsolved_corners(self, category: Symbol) -> list[Symbol]:
        return [each for each in self._corners(category) if each.terminal is None and not each.left_corners]

    def predicted_states(self, category: Symbol) -> list[State]:
        """The states that predicting a nonterminal adds."""
        root = self._root(category)
        if not root.with_empties:
            states = self._skip_empties(root)
            for state in states:
                for awaited in state.waiting:
                    awaited.starters[state] = None
            root.with_empties = states
        return root.with_empties

    def _root(self, category: Symbol) -> State:
        if category.root is None:
            category.root = self._new_state(category, None, category, category.items)
        return category.root

    def _new_state(self, lhs: Symbol, parent: State | None, symbol: Symbol, items: list[RuleItem]) -> State:
        state = State(lhs, parent, symbol, items)
        for item in items:
            if state.dot == len(item.rhs):
                state.completes.append((self._instance(lhs, item), item))
                continue
            awaited = item.rhs[state.dot]
            state.waiting.setdefault(awaited, []).append(item)
            if lhs.recursion >= 0 and awaited.recursion == lhs.recursion:
                state.may_recurse = True
        return state

    def _unified(self, items: list[RuleItem], dot: int, child: Structure) -> list[RuleItem]:
        survivors: list[RuleItem] = []
        for item in items:
            features = item.rule.features
            if features is None:
                if self._suits_goal(child):
                    survivors.append(item)
                continue
            bindings = features.advance(
                features.start() if item.bindings is None else item.bindings, dot, child
            )
            if bindings is not None:
                survivors.append(RuleItem(item.rule, item.number, item.rhs, bindings))
        return survivors

    def _suits_goal(self, features: Structure) -> bool:
        from incparse.grammar.features import unifies

        wanted = self.grammar.start_features
        return wanted is None or unifies(wanted, features)

    def _instance(self, category: Symbol, item: RuleItem) -> Symbol:
        features = item.rule.features
        if features is None:
            return category
        structure = features.result(features.start() if item.bindings is None else item.bindings)
        symbol = self._instances.get((category, structure))
        if symbol is None:
            symbol = self._instances[category, structure] = Symbol(category.name, category.bit)
            symbol.category = category
            symbol.features = structure
        return symbol

    def _skip_empties(self, state: State) -> list[State]:
        states = [state]
        for current in states:
            for category in current.waiting:
                for empty in category.empties:
                    successor = self.after(current, empty)
                    if successor is not None:
                        states.append(successor)
            check_states(state.lhs, len(states))
        return states

    def _find_empties(self, nullable: list[Symbol]) -> None:
        """Find every derivation of the empty string. They are the same everywhere, so no chart holds them."""
        found: dict[State, None] = {}
        size = -1
        while size < len(found):
            size = len(found)
            for category in nullable:
                for state in self._skip_empties(self._root(category)):
                    if state not in found:
                        found[state] = None
                        _record_empty(state)
                check_instances(category, len(category.empties))
        _mark_ambiguous_empties([empty for category in nullable for empty in category.empties])


def check_instances(category: Symbol, count: int) -> None:
    if count > MAX_INSTANCES:
        raise LimitExceeded(
            f"{category.name} has over {MAX_INSTANCES:,} different sets of features for the same words; "
            "do they grow without end?"
        )


def check_states(category: Symbol, count: int) -> None:
    if count > MAX_SPAN_STATES:
        raise LimitExceeded(
            f"rules such as those for {category.name} apply in over {MAX_SPAN_STATES:,} ways at once"
        )


def symbols_passed(state: State) -> list[Symbol]:
    """Those before the dot, the nearest first."""
    symbols: list[Symbol] = []
    while state.parent is not None:
        symbols.append(state.symbol)
        state = state.parent
    return symbols


def feature_key(symbol: Symbol) -> str:
    """Orders the instances of one category."""
    return "" if symbol.features is None else repr(symbol.features.nodes)


def feature_text(symbol: Symbol) -> str:
    """Its features in NLTK's notation, or nothing if it has none."""
    if symbol.features is None:
        return ""
    from incparse.grammar.features import as_dict, format_features

    return format_features(as_dict(symbol.features))


def feature_order(state: State) -> list[str]:
    """Orders the states of one rule, which differ in their children's features alone."""
    return [feature_key(symbol) for symbol in symbols_passed(state)]


def passes_ambiguous_empty(state: State) -> bool:
    """Whether a symbol before the dot would hold an ambiguity if it were empty."""
    while state.parent is not None:
        if state.symbol.ambiguous_when_empty:
            return True
        state = state.parent
    return False


def empty_derivation_count(symbol: Symbol) -> int:
    """How many derivations of its own the symbol has over the empty string."""
    return sum(1 for state in symbol.empty_states for made, _ in state.completes if made is symbol)


def _record_empty(state: State) -> None:
    for symbol, _ in state.completes:
        if not symbol.empty_states:
            symbol.category.empties.append(symbol)
        if state not in symbol.empty_states:
            symbol.empty_states.append(state)


def _mark_ambiguous_empties(empties: list[Symbol]) -> None:
    spreading = True
    while spreading:
        spreading = False
        for symbol in empties:
            if not symbol.ambiguous_when_empty and (
                empty_derivation_count(symbol) > 1 or passes_ambiguous_empty(symbol.empty_states[0])
            ):
                symbol.ambiguous_when_empty = spreading = True
