"""The filter for large feature grammars, against the one that unifies."""

from random import Random

from support.histories import seeds
from support.random_grammars import random_fcfg, random_text

from incparse import Document, Grammar
from incparse.engine.completion.agreement import viable_terminals
from incparse.engine.completion.atoms import AtomFilter


def both(grammar, text):
    """For each column of the text: what the chart expects, and what each filter leaves of that."""
    [unit] = Document(grammar, text).units.all()
    for column in unit.chart.columns(0, len(text) + 1):
        if expected := column.shape.expected.bits:
            yield (
                expected,
                grammar.derived(AtomFilter).terminals(column, 48),
                viable_terminals(grammar, column),
            )


def test_it_drops_words_and_never_one_that_fits():
    dropped = 0
    for seed in seeds(60):
        rng = Random(seed)
        sample = random_fcfg(rng)
        for text in [random_text(rng, sample) for _ in range(3)]:
            for expected, by_atoms, by_unifying in both(sample.grammar, text):
                assert by_unifying & ~by_atoms == by_atoms & ~expected == 0, (text, sample.text)
                dropped += by_atoms != expected
    assert dropped > 20


def test_agreement_passes_through_bindings_nested_features_and_slashes():
    rules = """
    S -> NP[AGR=?a] VP[AGR=?a] | 'who' S/NP
    S/?x -> NP[AGR=?a] VP[AGR=?a]/?x
    VP[AGR=?a] -> IV[AGR=?a]
    VP[AGR=[N=?n]]/NP -> TV[N=?n]
    NP[AGR=[N=sg]] -> 'he'
    NP[AGR=[N=pl]] -> 'we'
    IV[AGR=[N=sg]] -> 'runs'
    IV[AGR=[N=pl]] -> 'run'
    TV[N=sg] -> 'sees'
    TV[N=pl] -> 'see'
    """
    grammar = Grammar.from_text(rules, "fcfg")
    for text in ("he", "we", "who he", "who we"):
        *_, (_, by_atoms, by_unifying) = both(grammar, text)
        assert by_atoms == by_unifying and by_atoms.bit_count() == 1
