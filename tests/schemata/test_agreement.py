"""Every exhaustive strategy finds what the main engine finds."""

import math
from collections import Counter
from itertools import islice, pairwise
from random import Random

import pytest
from support.histories import seeds
from support.random_grammars import random_cfg, random_ebnf_lark, random_lark, random_pcfg
from support.random_texts import random_text
from support.shared import published_counts, shared_cases, shared_path

from incparse import Document, Grammar
from incparse.schemata import (
    STRATEGIES,
    UnsuitableGrammar,
    chomsky_normal_form,
    deduce,
    lr_tables,
    write_grammar,
)
from incparse.schemata.backtracking import left_recursion
from incparse.schemata.best_first import probability_found
from incparse.schemata.notation import written_format

EXHAUSTIVE = [each for name, each in STRATEGIES.items() if each.is_exhaustive and name != "backtracking"]
BEST_FIRST = [strategy for strategy in STRATEGIES.values() if not strategy.is_exhaustive]
FAMILIES = [
    (random_cfg, "dynamic"),
    (random_pcfg, "dynamic"),
    (random_lark, "dynamic"),
    (random_lark, "longest"),
    (random_ebnf_lark, "dynamic"),
]


def documents(generator, lexer, grammars):
    for seed in seeds(grammars):
        rng = Random(seed)
        sample = generator(rng)
        grammar = Grammar.from_text(sample.text, sample.format)
        for text in ["", *(random_text(rng, sample) for _ in range(3))]:
            yield Document(grammar, text, lexer=lexer), f"{text!r} in\n{sample.text}"


def converted(grammar):
    return Grammar.from_text(write_grammar(chomsky_normal_form(grammar)), written_format(grammar))


@pytest.mark.parametrize(("generator", "lexer"), FAMILIES)
def test_counts_and_trees_on_random_grammars(generator, lexer):
    counts = set()
    for doc, story in documents(generator, lexer, 40):
        counts.add(doc.count())
        for strategy in EXHAUSTIVE:
            deduction = deduce(strategy, doc.grammar, doc.text, lexer)
            assert deduction.count() == doc.count(), (strategy, story)
            trees = list(islice(deduction.trees(), 12))
            assert len(trees) == min(doc.count(), 12), (strategy, story)
            if doc.count() <= 12:
                assert Counter(trees) == Counter(doc.trees()), (strategy, story)
    assert {0, 1, 2, math.inf} <= counts


@pytest.mark.parametrize("case", shared_cases("counts"))
@pytest.mark.parametrize("strategy", EXHAUSTIVE)
def test_counts_of_shared_cases(case, strategy):
    grammar = Grammar.from_text(case["grammar"], case["format"])
    for text, count in case["counts"].items():
        if grammar.has_features:
            with pytest.raises(UnsuitableGrammar, match="features"):
                deduce(strategy, grammar, text)
        else:
            assert deduce(strategy, grammar, text, case.get("lexer", "dynamic")).count() == count


@pytest.mark.parametrize("strategy", EXHAUSTIVE)
def test_offsets_in_a_long_text(strategy):
    """A vertex's number is its offset shifted left, which in a compiled build must not be cut to 32 bits."""
    grammar = Grammar.from_text("S -> 'again' S | 'stop'", "cfg")
    text = "again " * 24 + "stop"
    deduction = deduce(strategy, grammar, text)
    assert [token.text for token in deduction.strategy.lattice.tokens] == text.split()
    assert list(deduction.trees()) == [Document(grammar, text).best()]


def test_a_published_count_of_atis():
    grammar = Grammar.load(shared_path("data/large/atis.cfg"))
    count, text = published_counts("atis")[3]
    assert {deduce(strategy, grammar, text).count() for strategy in EXHAUSTIVE} == {count}


@pytest.mark.parametrize("generator", [random_cfg, random_ebnf_lark])
def test_glr_agrees_with_the_lazy_table_of_a_large_grammar(generator, monkeypatch):
    monkeypatch.setattr(lr_tables, "LARGEST_WHOLE", 0)
    counts = set()
    for doc, story in documents(generator, "dynamic", 60):
        counts.add(min(doc.count(), 2))
        assert deduce(STRATEGIES["glr"], doc.grammar, doc.text).count() == doc.count(), story
    assert counts == {0, 1, 2}


@pytest.mark.parametrize(("generator", "lexer"), FAMILIES)
def test_backtracking_agrees_without_left_recursion(generator, lexer):
    counts = set()
    for doc, story in documents(generator, lexer, 100):
        if cycle := left_recursion(doc.grammar):
            assert all(after.lhs in rule.rhs for rule, after in pairwise([*cycle, cycle[0]])), story
            continue
        deduction = deduce(STRATEGIES["backtracking"], doc.grammar, doc.text, lexer)
        counts.add(doc.count())
        assert deduction.count() == doc.count(), story
        if doc.count() <= 12:
            assert Counter(deduction.trees()) == Counter(doc.trees()), story
    assert {0, 1} <= counts


@pytest.mark.parametrize("strategy", BEST_FIRST)
def test_best_first_left_to_run_finds_everything(strategy):
    for doc, story in documents(random_pcfg, "dynamic", 3):
        assert bool(deduce(strategy, doc.grammar, doc.text).goals) == doc.accepted, story
        deduction = deduce(strategy, doc.grammar, doc.text, until=lambda _: False)
        assert deduction.count() == doc.count(), story
        assert probability_found(doc.grammar, deduction.goals) == pytest.approx(doc.probability()), story


@pytest.mark.parametrize(("generator", "lexer"), FAMILIES)
def test_normal_form_keeps_language_and_probabilities(generator, lexer):
    accepted = 0
    for doc, story in documents(generator, lexer, 20):
        try:
            grammar = doc.grammar.derived(converted)
        except UnsuitableGrammar:
            assert not doc.accepted, story
            continue
        for rule in grammar.rules:
            shape = [symbol in grammar.terminals for symbol in rule.rhs]
            assert shape in ([True], [False, False]) or (rule.lhs, shape) == (grammar.start, []), story
        twin = Document(grammar, doc.text, lexer=lexer)
        assert twin.accepted == doc.accepted, story
        accepted += doc.accepted
        if grammar.is_weighted:
            assert twin.probability() == pytest.approx(doc.probability()), story
            assert not [warning for warning in grammar.warnings if "sum to" in warning.message], story
    assert accepted


@pytest.mark.parametrize("case", shared_cases("counts", ["cfg", "pcfg", "lark", "abnf"]))
def test_normal_form_of_shared_cases(case):
    grammar = converted(Grammar.from_text(case["grammar"], case["format"]))
    for text, count in case["counts"].items():
        assert Document(grammar, text, lexer=case.get("lexer", "dynamic")).accepted == bool(count)
