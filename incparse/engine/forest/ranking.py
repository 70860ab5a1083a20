"""Trees in order of merit: Viterbi's best, then Huang and Chiang's lazy k-best.

A tree's cost is minus the logarithm of its probability, or minus the sum of its declared priorities.
Ties go to the earlier derivation.
"""

from __future__ import annotations

from heapq import heappop, heappush
from typing import Final, final

from incparse.engine.chart.states import feature_text
from incparse.engine.forest.nodes import Derivation, Forest, Node, PrefixNode, TokenNode, inner_children
from incparse.engine.forest.preference import Preference
from incparse.engine.forest.scored import score_of
from incparse.grammar.analysis import has_cycles, has_priorities
from incparse.grammar.equations import rule_cost
from incparse.grammar.graphs import components
from incparse.grammar.model import Rule
from incparse.interruptions import checkpoint

_FAVOUR: Final = 1e6

Choice = tuple[int, int, int]
"""One tree of a node: the place of its derivation, and the ranks of the trees of its left and right parts."""


@final
class Ranking:
    def __init__(self, forest: Forest, favoured: set[Derivation], leaves: set[Node] | None = None) -> None:
        """Trees that use `favoured` derivations come before all others. `leaves` have just one tree each,
        and cost nothing unless the chart has scores, which confines the work to one region of the forest."""
        self._forest = forest
        self._favoured = favoured
        self._is_regional = leaves is not None
        self._leaves = leaves or set()
        grammar = forest.grammar
        self._preference = Preference(forest) if forest.tables.automaton.has_one_reading else None
        self._is_flat = not (grammar.is_weighted or favoured or grammar.derived(has_priorities))
        self._is_indifferent = self._is_flat and not grammar.derived(has_cycles)
        self.takes_first = (self._is_indifferent and not self._preference) or not forest.may_be_ambiguous()
        """Whether the best tree takes the first derivation of every node, so that it needs no costs."""
        self.spines: dict[Node, list[Node]] = {}
        """For a list, its ever shorter beginnings in its best tree, as far as they have been needed."""
        self._best: dict[Node, tuple[float, int]] = {}
        self.chosen: dict[Node, Derivation] = {}
        """Derivations that the first tree takes, whatever they cost."""
        self._runners_up: dict[Node, _RunnersUp] = {}

    def expansion(self, node: Node, rank: int) -> tuple[Rule, list[tuple[Node, int]]]:
        """The rule at the top of a nonterminal's tree of that rank, and its children with their ranks."""
        if self._preference is not None:
            first = self._preference.first(node)
            return first.rule, [(self._forest.interned(child), 0) for child in first.children]
        place, rank, _ = self.choice(node, rank)
        derivation = node.derivations()[place]
        rule = derivation.rule
        parts: list[tuple[Node, int]] = []
        while derivation.left is not None:
            prefix = derivation.left
            place, rank, right_rank = self.choice(prefix, rank)
            derivation = prefix.derivations()[place]
            assert derivation.right is not None
            parts.append((derivation.right, right_rank))
        parts.reverse()
        assert rule is not None
        return rule, parts

    def choice(self, node: Node, rank: int) -> Choice:
        """The tree of that rank, which `has_tree` has found unless it is the first."""
        if rank:
            return self._runners_up[node].found[rank][1]
        if node in self.chosen:
            return node.derivations().index(self.chosen[node]), 0, 0
        if self.takes_first or node in self._leaves or len(node.derivations()) == 1:
            return 0, 0, 0
        if node.column.shape.scores is not None and not self._favoured:
            costs = [self.derivation_cost(derivation) for derivation in node.derivations()]
            return costs.index(min(costs)), 0, 0
        self.cost(node)
        return self._best[node][1], 0, 0

    def cost(self, node: Node | None, rank: int = 0) -> float:
        if node is None:
            return 0.0
        if isinstance(node, TokenNode):
            terminal = node.symbol.terminal
            return 0.0 if terminal is None else -terminal.priority
        if rank:
            return self._runners_up[node].found[rank][0]
        if not self._favoured and (score := score_of(node)) is not None:
            return score.cost
        if node in self._leaves:
            return 0.0
        if node not in self._best:
            for component in components([node], self._unranked_children):
                checkpoint()
                self._settle(component)
        return self._best[node][0]

    def derivation_cost(self, derivation: Derivation, left_rank: int = 0, right_rank: int = 0) -> float:
        cost = self.cost(derivation.left, left_rank) + self.cost(derivation.right, right_rank)
        rule = derivation.rule
        if rule is not None:
            cost += rule_cost(rule) - rule.priority
        return cost - _FAVOUR if derivation in self._favoured else cost

    def has_tree(self, root: Node, rank: int) -> bool:
        """Find the tree of that rank, if there is one. Ranks are asked for in order."""
        stack = [(root, rank)]
        while stack:
            checkpoint()
            node, wanted = stack[-1]
            if self._exists(node, wanted) is not None:
                stack.pop()
                continue
            # The next tree differs from one already found by one rank in one part. That part lies
            # strictly inside the tree found last, so even on a cycle this descent comes to an end.
            runners_up = self._runners_up.get(node) or self._begin(node)
            place, left_rank, right_rank = runners_up.found[-1][1]
            derivation = node.derivations()[place]
            if derivation.left is not None and self._exists(derivation.left, left_rank + 1) is None:
                stack.append((derivation.left, left_rank + 1))
            elif derivation.right is not None and self._exists(derivation.right, right_rank + 1) is None:
                stack.append((derivation.right, right_rank + 1))
            else:
                successors: list[Choice] = []
                if not right_rank and self._exists(derivation.left, left_rank + 1):
                    successors.append((place, left_rank + 1, 0))
                if self._exists(derivation.right, right_rank + 1):
                    successors.append((place, left_rank, right_rank + 1))
                self._offer(node, successors)
                runners_up.advance()
        return bool(self._exists(root, rank))

    def _exists(self, node: Node | None, rank: int) -> bool | None:
        """Whether the node has a tree of that rank; None if that is not known yet."""
        if not rank:
            return True
        if node is None or isinstance(node, TokenNode) or self._preference or self._is_plain(node):
            return False
        runners_up = self._runners_up.get(node)
        if runners_up is None:
            return None
        return True if rank < len(runners_up.found) else False if runners_up.exhausted else None

    def _begin(self, node: Node) -> _RunnersUp:
        best = self.choice(node, 0)
        runners_up = _RunnersUp(self.cost(node), best)
        for place, derivation in enumerate(node.derivations()):
            if place != best[0]:
                runners_up.offer(self.derivation_cost(derivation), (place, 0, 0))
        self._runners_up[node] = runners_up  # only now, since working out a cost can be interrupted
        return runners_up

    def _offer(self, node: Node, choices: list[Choice]) -> None:
        derivations = node.derivations()
        costs = [self.derivation_cost(derivations[place], left, right) for place, left, right in choices]
        for cost, choice in zip(costs, choices, strict=True):
            self._runners_up[node].offer(cost, choice)

    def _is_plain(self, node: Node) -> bool:
        return node in self._leaves if self._is_regional else self._forest.is_plain(node)

    def _is_free(self, node: Node) -> bool:
        return self._is_indifferent or (self._is_flat and self._is_plain(node))

    def _unranked_children(self, node: Node) -> list[Node]:
        if self._is_free(node):
            return []
        return [child for child in inner_children(node) if not self._is_ranked(child)]

    def _is_ranked(self, node: Node | None) -> bool:
        return node is None or isinstance(node, TokenNode) or node in self._best or node in self._leaves

    def _settle(self, component: list[Node]) -> None:
        """Knuth's algorithm: fix the cheapest node that has a derivation from fixed ones. No tree loops."""
        if self._is_free(component[0]):
            self._best[component[0]] = (0.0, 0)
            return
        if len(component) > 1:
            component.sort(key=_name)
        while component:
            options = [
                (self.derivation_cost(derivation), place, member)
                for member, node in enumerate(component)
                for place, derivation in enumerate(node.unfold())
                if self._is_ranked(derivation.left) and self._is_ranked(derivation.right)
            ]
            cost, place, member = min(options)
            self._best[component.pop(member)] = (cost, place)


@final
class _RunnersUp:
    def __init__(self, cost: float, best: Choice) -> None:
        self.found = [(cost, best)]
        self.exhausted = False
        self._queue: list[tuple[float, int, Choice]] = []
        self._offers = 0  # ties go first come, first served, so endless trees cannot starve the others

    def offer(self, cost: float, choice: Choice) -> None:
        self._offers += 1
        heappush(self._queue, (cost, self._offers, choice))

    def advance(self) -> None:
        if self._queue:
            cost, _, choice = heappop(self._queue)
            self.found.append((cost, choice))
        else:
            self.exhausted = True


def _name(node: Node) -> tuple[int, int, int, str]:
    """Orders the nodes of a cycle, all of one span, whichever of them a walk came to first."""
    number, dot = (node.state.items[0].number, node.state.dot) if isinstance(node, PrefixNode) else (-2, 0)
    return node.symbol.bit, number, dot, feature_text(node.symbol)
