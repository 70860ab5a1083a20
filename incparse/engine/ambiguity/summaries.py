"""What is kept of an ambiguity site once its part of the forest has been dropped."""

from __future__ import annotations

from typing import Final

import attrs

from incparse.ambiguities import Ambiguity, Pin, ReportedReading
from incparse.engine.ambiguity.bracketing import Bracketing
from incparse.engine.ambiguity.readings import AbridgedReadings
from incparse.engine.ambiguity.sites import Alternative, AmbiguitySite
from incparse.engine.forest.liveness import Liveness
from incparse.engine.forest.nodes import Derivation, SymbolNode
from incparse.engine.forest.ranking import Ranking
from incparse.engine.forest.trees import TreeBuilder
from incparse.grammar.model import Rule
from incparse.limits import MAX_READINGS
from incparse.tree import Tree

READINGS_SHOWN: Final = 4
_LONGEST_SENTENCE: Final = 400


@attrs.frozen(eq=False)
class SiteSummary:
    """One ambiguity site as plain values. Offsets count from the start of the site, which lets it move."""

    length: int
    symbol: str
    readings: tuple[ReportedReading, ...]
    """The best few."""
    more: int | None
    """How many further readings there are; None if there are some, but they have not been counted."""
    best_share: float | None
    """In a weighted grammar, the share of the best whole tree."""
    is_cyclic: bool
    is_lexical: bool
    """Whether the readings divide the text into different tokens."""
    is_settled: bool
    """Whether declared priorities leave one best tree."""
    rules: tuple[Rule, ...]
    """The rules that the readings use in different places, in the grammar's order."""
    trees: tuple[Tree, ...]
    """For a short phrase of a natural language, the best tree of each reading. Only the differences between
    their offsets have a meaning."""
    ambiguity: Ambiguity


def summarise(site: AmbiguitySite, liveness: Liveness, first: int) -> SiteSummary:
    """`first` is the position before which the summary may depend on nothing."""
    readings = site.readings(READINGS_SHOWN + 1)
    shown = dict(list(readings.items())[:READINGS_SHOWN])
    more: int | None = len(site.alternatives) - len(shown)
    if any(each.tree for each in shown.values()):
        more = None if len(readings) > len(shown) else 0
    elif len(site.alternatives) == MAX_READINGS:
        more = None
    rules = {each.number: each.rule for node in site.region.nodes for each in node.derivations() if each.rule}
    owner = site.ancestry.owners[0]
    is_short = max(first, owner.column.position() - _LONGEST_SENTENCE) <= owner.origin.position()
    has_trees = site.grammar.matches_words and is_short and not site.region.is_oversized
    return SiteSummary(
        site.end - site.start,
        site.symbol,
        tuple(each.shifted(-site.start) for each in Bracketing(site, shown, liveness).readings()),
        more,
        site.best_share(),
        site.region.is_cyclic,
        site.region.is_lexical,
        site.is_settled(),
        tuple(rules[number] for number in sorted(rules)),
        tuple(tree_of(site, each, set()) for each in shown.values() if has_trees),
        AbridgedReadings(site.forest, site.ancestry.ambiguous[-1], first).ambiguity(-site.start),
    )


def tree_of(site: AmbiguitySite, alternative: Alternative, pinned: set[Derivation]) -> Tree:
    """The best subtree that has the alternative, and as many of the `pinned` derivations as go with it."""
    if alternative.tree and not pinned:  # only the shared phrases are left to rank
        ranking, owner = Ranking(site.forest, set()), site.ancestry.owners[0]
        ranking.chosen = alternative.tree
    else:
        rejected = {derivation for each in site.alternatives for derivation in each.derivations}
        rejected.update(derivation for node in alternative.tree for derivation in node.derivations())
        ranking = Ranking(site.forest, (pinned - rejected) | alternative.derivations)
        owner = min(site.ancestry.owners, key=ranking.cost)
    assert isinstance(owner, SymbolNode)
    within = (site.start + 1, site.end - 1) if site.is_piece(owner) else None
    tree = TreeBuilder(site.forest, ranking, False, within).build(owner, 0)
    if tree.kind != "rule":
        return Tree(site.symbol, tree.start, tree.end, (tree,))
    if tree.rule is None:  # the owner's rule has no node of its own in trees
        tree.symbol = site.symbol
    return tree


def pinned_reading(site: AmbiguitySite, pin: Pin, liveness: Liveness) -> ReportedReading:
    """The reading that a pin has chosen, as a report would show it."""
    readings = site.readings(READINGS_SHOWN)
    if pin not in readings:
        readings[pin] = site.readings(MAX_READINGS)[pin]
    return next(each for each in Bracketing(site, readings, liveness).readings() if each.pin == pin)
