"""After any edits, every result equals that of a fresh parse and of an independent brute-force oracle."""

import math
import re
from itertools import islice, pairwise
from random import Random

import pytest
from support.histories import fresh, history, results, seeds
from support.oracle import Oracle
from support.oracle_choice import first_derivation, obeys_precedence, with_all_readings
from support.random_grammars import (
    GENERATORS,
    random_cfg,
    random_lark,
    random_operators,
    random_pcfg,
    random_solid_pcfg,
)

from incparse import Document

FAMILIES = [
    pytest.param(generator, lexer, id=f"{generator.__name__}-{lexer}")
    for generator in GENERATORS
    for lexer in (("dynamic", "longest") if "lark" in generator.__name__ else ("dynamic",))
]


@pytest.mark.parametrize(("generator", "lexer"), FAMILIES)
def test_incremental_equals_fresh_equals_oracle(generator, lexer):
    verdicts = set()
    for seed in seeds(60):
        for doc, story in history(generator, seed, lexer=lexer):
            assert results(doc) == results(fresh(doc)), story
            check_repairs(doc, story)
            check_tree_spells_text(doc, story)
            check_partial_trees(doc, story)
            assert doc.root.to_tree() == doc.best(), story
            if not doc.grammar.has_features:
                check_against_oracle(doc, story)
            verdicts.add(min(doc.count(), 2))
    assert verdicts == {0, 1, 2}


@pytest.mark.parametrize("generator", [random_cfg, random_lark])
def test_first_choice_equals_fresh_equals_oracle(generator):
    choices = 0
    for seed in seeds(25):
        for doc, story in history(generator, seed, edits=8, settings={"choice": "first"}):
            assert results(doc) == results(fresh(doc)), story
            check_tree_spells_text(doc, story)
            oracle = Oracle(with_all_readings(doc.grammar), doc.text, doc.lexer)
            assert (doc.count(), list(doc.ambiguities)) == (oracle.accepted, []), story
            if 0 < oracle.count < 500:
                assert list(map(derivation, doc.trees(all_tokens=True))) == [
                    first_derivation(doc.grammar, oracle.derivations())
                ], story
                choices += oracle.count > 1
    assert choices > 10


def test_precedence_equals_fresh_equals_oracle():
    ruled_out = ambiguous = 0
    for seed in seeds(25):
        for doc, story in history(random_operators, seed, edits=8):
            assert results(doc) == results(fresh(doc)), story
            check_repairs(doc, story)
            check_tree_spells_text(doc, story)
            every = Oracle(doc.grammar, doc.text).derivations()
            allowed = [tree for tree in every if obeys_precedence(doc.grammar, tree)]
            assert sorted(map(derivation, doc.trees()), key=repr) == sorted(allowed, key=repr), story
            assert doc.count() == len(allowed), story
            if allowed:
                assert bool(doc.ambiguities) == (len(allowed) > 1), story
                assert len({(a.symbol, a.start, a.end) for a in doc.ambiguities}) == len(doc.ambiguities), (
                    story
                )
            ruled_out += len(allowed) < len(every)
            ambiguous += len(allowed) > 1
    assert ruled_out > 20 and ambiguous > 5


@pytest.mark.parametrize("beam", [0.9, 0.2, 1e-300])
def test_beam_equals_fresh_and_keeps_some_of_the_oracles_trees(beam):
    pruned = whole = 0
    for seed in seeds(12):
        for doc, story in history(random_solid_pcfg, seed, edits=8, settings={"beam": beam}):
            assert results(doc) == results(fresh(doc)), story
            assert assistance(doc) == assistance(fresh(doc)), story
            check_repairs(doc, story)
            check_tree_spells_text(doc, story)
            assert doc.root.to_tree() == doc.best(), story
            oracle = Oracle(doc.grammar, doc.text)
            assert doc.accepted == oracle.accepted and doc.count() <= oracle.count, story
            if beam < 1e-100:
                check_against_oracle(doc, story)
            elif doc.accepted and oracle.count < 200:
                trees = list(doc.trees())
                assert len(trees) == doc.count() and bool(doc.ambiguities) == (len(trees) > 1), story
                assert set(map(derivation, trees)) <= set(oracle.derivations()), story
                assert doc.probability() == pytest.approx(sum(tree.probability for tree in trees)), story
                assert trees[0].probability == pytest.approx(max(tree.probability for tree in trees)), story
            pruned += doc.count() < oracle.count
            whole += doc.count() == oracle.count > 1
    assert whole if beam < 1e-100 else pruned


def assistance(doc):
    return doc.ambiguity_reports(), doc.complete(len(doc.text)), doc.complete(len(doc.text) // 2)


def check_against_oracle(doc, story):
    oracle = Oracle(doc.grammar, doc.text, doc.lexer)
    assert (doc.accepted, doc.count()) == (oracle.accepted, oracle.count), story
    assert bool(doc.errors) != doc.accepted, story
    if not doc.accepted:
        return
    if doc.grammar.helpers:
        owners = {doc.grammar.helpers.get(symbol, symbol) for symbol, _, _ in oracle.ambiguities}
        assert {a.symbol for a in doc.ambiguities} == owners, story
    else:
        assert {(a.symbol, a.start, a.end) for a in doc.ambiguities} == oracle.ambiguities, story
    assert all(len(a.readings) > 1 for a in doc.ambiguities), story

    trees = list(islice(doc.trees(all_tokens=True), 30))
    assert len(trees) == min(oracle.count, 30), story
    if oracle.count <= 30 and not doc.grammar.helpers:
        assert sorted(map(derivation, trees), key=repr) == sorted(oracle.derivations(30), key=repr), story
    if doc.grammar.is_weighted:
        assert doc.probability() == pytest.approx(oracle.probability, rel=1e-3), story
        assert doc.best().probability == pytest.approx(oracle.best_probability), story
        assert all(a.probability >= b.probability * (1 - 1e-9) for a, b in pairwise(trees)), story
        for ambiguity in doc.ambiguities:
            assert math.fsum(reading.share for reading in ambiguity.readings) == pytest.approx(1), story


def derivation(tree):
    if tree.kind == "token":
        return tree.symbol, tree.start, tree.end
    return tree.symbol, *map(derivation, tree.children)


def check_repairs(doc, story):
    """The one error of a text goes away when any of its repairs is applied."""
    if len(doc.errors) != 1:
        return
    for repair in doc.errors[0].repairs:
        text = doc.text[: repair.start] + repair.text + doc.text[repair.end :]
        assert Document(doc.grammar, text, doc.unit, doc.lexer).accepted, f"{story}\n{repair}"


def check_partial_trees(doc, story):
    """A tree cut down to a range has the whole tree's leaves there."""
    leaves = list(doc.best(all_tokens=True).leaves())
    for leaf in leaves[:: max(len(leaves) // 3, 1)]:
        assert leaf in doc.best(all_tokens=True, within=(leaf.start, leaf.end)).leaves(), story


def check_tree_spells_text(doc, story):
    """Leaves come in order, each inside its parent, with nothing between them but ignored text."""
    tree, position = doc.best(all_tokens=True), 0
    for node in tree.walk():
        assert all(node.start <= child.start <= child.end <= node.end for child in node.children), story
    for leaf in tree.leaves():
        assert position <= leaf.start and doc.text[leaf.start : leaf.end] == leaf.text, story
        assert is_ignored(doc, position, leaf.start), story
        position = leaf.end
    assert is_ignored(doc, position, len(doc.text)), story


def is_ignored(doc, start, end):
    if doc.grammar.matches_words:
        return not doc.text[start:end].strip()
    patterns = [re.compile(doc.grammar.terminals[name].regex) for name in doc.grammar.ignored]
    reached = {start}
    for position in range(start, end):
        if position in reached:
            reached |= {match.end() for pattern in patterns if (match := pattern.match(doc.text, position))}
    return end in reached


@pytest.mark.parametrize("generator", [random_cfg, random_pcfg, random_lark])
@pytest.mark.parametrize("unit", ["line", "sentence"])
def test_units_equal_fresh_as_boundaries_come_and_go(generator, unit):
    for seed in seeds(25):
        rng = Random(seed)
        for doc, story in history(generator, seed, unit=unit):
            start = rng.randint(0, len(doc.text))
            end = min(start + rng.choice([0, 0, 1, 3]), len(doc.text))
            new = rng.choice(["\n", "\r\n", "\r", ". ", ".", "\n\n", " ", "", "\n" + doc.text[:9]])
            doc.edit(start, end, new)
            assert results(doc) == results(fresh(doc)), f"{story}\nthen {(start, end, new)}"
