"""Finds a first reading from the top down, as a backtracking parser would that never takes a wrong turn.

`preference.py` works from the bottom up, and so stays local. But where constituents can nest in many ways,
as HTML's elements do if any tag may lack its end tag, that visits most of a forest of cubic size. Here each
choice is made once, from left to right: the first alternative from which the end can still be reached. That
question is a search through the rules under way, which passes over whole constituents by asking the chart
where they end, and which remembers its answers.

Precedence splits a nonterminal into variants, and which of them is being read may show only later. So the
copies of one rule are read side by side, for as long as they fit.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, final

from incparse.engine.chart.columns import Column, TokenEdge
from incparse.engine.chart.groups import Group
from incparse.engine.chart.states import RuleItem, Symbol
from incparse.engine.forest.nodes import Forest, Node, SymbolNode, TokenNode
from incparse.interruptions import checkpoint

_NO_TOKENS: Final[list[TokenEdge]] = []


@final
class _DottedRule:
    __slots__ = ("following", "item", "lhs", "symbol")

    def __init__(
        self, lhs: Symbol, item: RuleItem, symbol: Symbol | None, following: _DottedRule | None
    ) -> None:
        self.lhs = lhs
        self.item = item
        self.symbol = symbol
        """The one after the dot, or None at the end of the rule."""
        self.following: _DottedRule = self if following is None else following


@final
class _Alternatives:
    """The rules that can begin some variants of a nonterminal, and those that add a round, in their order."""

    def __init__(self, symbols: tuple[Symbol, ...]) -> None:
        self.beginnings: list[_DottedRule] = []
        self.rounds: list[_DottedRule] = []
        variants = list(symbols)
        for variant in variants:
            for item in variant.items:
                rule = _DottedRule(variant, item, None, None)
                for symbol in reversed(item.rhs):
                    rule = _DottedRule(variant, item, symbol, rule)
                (self.rounds if item.rule.loop else self.beginnings).append(rule)
                if item.rule.loop and item.rhs[0] not in variants:
                    variants.append(item.rhs[0])
        self.beginnings.sort(key=lambda rule: rule.item.number)
        self.rounds.sort(key=lambda rule: rule.item.number)


@final
class _Call:
    """A nonterminal that is being read, for the `callers` in its parent that wait for a variant of it."""

    def __init__(
        self, parent: _Call | None, callers: list[_DottedRule], alternatives: _Alternatives, origin: Column
    ) -> None:
        self.parent = parent
        self.callers = callers
        self.alternatives = alternatives
        self.origin = origin
        self.end = origin
        self.variants: list[Symbol] = []
        """Once it has been read up to `end`, the variants that its tree is a tree of."""
        self.viable: dict[tuple[_DottedRule, Column], bool] = {}


_Configuration = tuple[_Call, _DottedRule, Column]


@final
class Descent:
    """Reads the nodes that lie within one node. The grammar must have no features and no cycles."""

    def __init__(self, forest: Forest, outermost: Node) -> None:
        self._forest = forest
        self._goal = outermost
        self._start = outermost.origin.order()
        self._alternatives: dict[tuple[Symbol, ...], _Alternatives] = {}
        self._tokens: dict[Column, list[TokenEdge]] = {outermost.column: []}
        self._groups: dict[Column, dict[Group, list[Column]]] = {}
        self._ends: dict[tuple[Symbol, Column], list[Column]] = {}
        self._found: list[tuple[Node, RuleItem, list[Node]]] = []
        columns = [outermost.column]
        for column in columns:
            checkpoint()
            if column.order() > self._start:
                columns += self._index(column)

    def covers(self, node: Node) -> bool:
        return node.column in self._tokens and node.origin.order() >= self._start

    def first_reading(self, node: Node) -> list[tuple[Node, RuleItem, list[Node]]]:
        """The rule and children of the node, and of those below it that had to be read to know them."""
        self._goal, self._found = node, []
        readers = [self._read(_Call(None, [], self._alternatives_of((node.symbol,)), node.origin))]
        while readers:
            checkpoint()
            call = next(readers[-1], None)
            if call is None:
                readers.pop()
            else:
                readers.append(self._read(call))
        return self._found

    def _index(self, column: Column) -> list[Column]:
        """File a column's edges and tokens by where they begin, and give the sources that are new."""
        for origin, group in self._forest.groups_to(column):
            if group.finals:
                by_group = self._groups.get(origin)
                if by_group is None:
                    self._groups[origin] = {group: [column]}
                elif group in by_group:
                    by_group[group].append(column)
                else:
                    by_group[group] = [column]
        sources: list[Column] = []
        for token in column.tokens_in():
            if token.source not in self._tokens:
                self._tokens[token.source] = []
                sources.append(token.source)
            self._tokens[token.source].append(token)
        return sources

    def _read(self, call: _Call) -> Iterator[_Call]:
        """Read a nonterminal round by round. It yields each call that must be read before it can go on."""
        rules = self._first_viable(call, call.alternatives.beginnings, call.origin)
        ends: list[Column] = [call.origin]
        while rules:
            tokens: dict[int, TokenEdge] = {}
            while (symbol := rules[0].symbol) is not None:
                variants = list(dict.fromkeys([rule.symbol or symbol for rule in rules]))
                if symbol.terminal is not None:
                    token = tokens[len(ends) - 1] = self._first_token(call, rules, ends[-1])
                    end = token.target
                elif len(variants) == 1 and len(self._ends_of(symbol, ends[-1])) == 1:
                    end = self._ends_of(symbol, ends[-1])[0]
                else:
                    inner = _Call(call, rules, self._alternatives_of(tuple(variants)), ends[-1])
                    yield inner
                    end, variants = inner.end, inner.variants
                rules = self._moved_over(call, rules, variants, end)
                ends.append(end)
            self._record(rules, ends, tokens)
            call.end, call.variants = ends[-1], [rule.lhs for rule in rules]
            rules, ends = self._next_round(call), [call.origin, call.end]

    def _next_round(self, call: _Call) -> list[_DottedRule]:
        """The copies of the rule that goes on with a repetition; none if it stops here."""
        rounds = [rule.following for rule in call.alternatives.rounds if rule.symbol in call.variants]
        if rounds and rounds[0].item.rule.loop == "lazy" and self._may_return(call):
            return []
        return self._first_viable(call, rounds, call.end)

    def _may_return(self, call: _Call) -> bool:
        if call.parent is None:
            return call.end is self._goal.column and self._goal.symbol in call.variants
        return bool(self._moved_over(call.parent, call.callers, call.variants, call.end))

    def _first_viable(self, call: _Call, rules: list[_DottedRule], column: Column) -> list[_DottedRule]:
        """The viable copies of the earliest rule that has any."""
        found: list[_DottedRule] = []
        for rule in rules:
            if found and rule.item.number != found[0].item.number:
                break
            if self._is_viable((call, rule, column)):
                found.append(rule)
        return found

    def _moved_over(
        self, call: _Call, rules: list[_DottedRule], symbols: list[Symbol], end: Column
    ) -> list[_DottedRule]:
        moved = [rule.following for rule in rules if rule.symbol in symbols]
        return [rule for rule in moved if self._is_viable((call, rule, end))]

    def _first_token(self, call: _Call, rules: list[_DottedRule], column: Column) -> TokenEdge:
        return next(
            token
            for token in sorted(self._tokens[column], key=lambda token: (token.skip, -token.span))
            if self._moved_over(call, rules, token.terminals.ordered, token.target)
        )

    def _record(self, rules: list[_DottedRule], ends: list[Column], tokens: dict[int, TokenEdge]) -> None:
        for rule in rules:
            children: list[Node] = [
                TokenNode(symbol, tokens[place])
                if place in tokens
                else SymbolNode(self._forest, symbol, ends[place], ends[place + 1])
                for place, symbol in enumerate(rule.item.rhs)
            ]
            self._found.append((Node(rule.lhs, ends[0], ends[-1]), rule.item, children))

    def _is_viable(self, start: _Configuration) -> bool:
        """Whether the goal's end can be reached from there. The search is depth first."""
        known = start[0].viable.get((start[1], start[2]))
        if known is not None:
            return known
        path, untried = [start], [self._successors(start)]
        while path and not self._is_final(path[-1]):
            if not untried[-1]:
                checkpoint()
                untried.pop()
                call, rule, column = path.pop()
                call.viable[rule, column] = False
                continue
            following = untried[-1].pop()
            known = following[0].viable.get((following[1], following[2]))
            if known:
                break
            if known is None:
                path.append(following)
                untried.append(self._successors(following))
        for call, rule, column in path:
            call.viable[rule, column] = True
        return bool(path)

    def _is_final(self, configuration: _Configuration) -> bool:
        call, rule, column = configuration
        goal = self._goal
        return (
            column is goal.column and call.parent is None and rule.symbol is None and rule.lhs is goal.symbol
        )

    def _successors(self, configuration: _Configuration) -> list[_Configuration]:
        call, rule, column = configuration
        if rule.symbol is not None:
            return [(call, rule.following, end) for end in self._ends_of(rule.symbol, column)]
        found = [
            (call, each.following, column) for each in call.alternatives.rounds if each.symbol is rule.lhs
        ]
        if call.parent is not None:
            found += [
                (call.parent, each.following, column) for each in call.callers if each.symbol is rule.lhs
            ]
        return found

    def _ends_of(self, symbol: Symbol, origin: Column) -> list[Column]:
        """Where a symbol that begins at `origin` can end, the nearest first."""
        ends = self._ends.get((symbol, origin))
        if ends is None:
            ends = self._ends[symbol, origin] = [origin] if symbol.empty_states else []
            for token in self._tokens.get(origin, _NO_TOKENS):
                if symbol in token.terminals.members:
                    ends.append(token.target)
            for group, columns in self._groups.get(origin, {}).items():
                if symbol in group.finals:
                    ends += columns
            ends.sort(key=lambda column: column.order())
        return ends

    def _alternatives_of(self, symbols: tuple[Symbol, ...]) -> _Alternatives:
        found = self._alternatives.get(symbols)
        if found is None:
            found = self._alternatives[symbols] = _Alternatives(symbols)
        return found
