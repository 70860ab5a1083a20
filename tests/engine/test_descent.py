"""Where constituents can nest in many ways, the first reading is found from the top down."""

from random import Random

import pytest
from support.histories import fresh, results, seeds
from support.oracle_choice import first_reading, plain
from support.random_ebnf import marked_grammar, random_bodies

from conformance.antlr_random import random_parser
from incparse import Document, Grammar
from incparse.engine.forest.descent import Descent
from incparse.engine.forest.preference import Preference
from incparse.grammar.analysis import has_cycles

# Each in ANTLR's notation and in the oracle's. An "a" opens an element, and a "b" closes one.
NESTS = {
    "optional end tags": (
        "grammar G; s : p* ; p : 'a' (p* 'b')? ;",
        {"s": ("*", "p"), "p": ("seq", "a", ("?", ("seq", ("*", "p"), "b")))},
    ),
    "a list at the end of its own item": (
        "grammar G; s : p+ ; p : 'a' p* 'b'? ;",
        {"s": ("+", "p"), "p": ("seq", "a", ("*", "p"), ("?", "b"))},
    ),
}


def random_ebnf(rng):
    bodies = random_bodies(rng, ("?", "+", "+", "+?"))
    bodies["S"] = (rng.choice(["*", "*?"]), ("or", ("seq", "a", bodies["S"]), ("seq", "P", "b"), "a", "b"))
    return marked_grammar(bodies), ["".join(rng.choices("ab", k=8)) for _ in range(6)]


def random_antlr(rng):
    sample = random_parser(rng)
    return Grammar.from_text(sample.parser, "g4"), sample.texts[:6]


def random_operators(rng):
    source = 'e: e "+" e | e "*" e | "-" e | e "!" | e e | e "?" e | "x"'
    levels = [{rng.choice(["left", "right"]): [each]} for each in rng.sample("+*-!?", 3)]
    parts = ["x+", "x*", "-", "x!", "x", "x?"]
    texts = ["".join(rng.choices(parts, k=4)) + "x" for _ in range(2)]
    return Grammar.from_text(source, precedence=levels, choice="first"), texts


@pytest.mark.parametrize("generator", [random_ebnf, random_antlr, random_operators])
def test_it_makes_the_choices_that_are_made_from_the_bottom_up(generator):
    ambiguous = 0
    for seed in seeds(15):
        grammar, texts = generator(Random(seed))
        for text in () if has_cycles(grammar) else texts:
            doc = Document(grammar, text)
            if not doc.accepted:
                continue
            forest = doc.units.at(0).results().forest
            start = forest.root()
            for node, item, children in Descent(forest, start).first_reading(start):
                preference = Preference(forest)
                first = preference.first(forest.node(node.symbol, node.origin, node.column))
                assert item.number == first.number, (seed, text)
                assert [each.column for each in children] == [each.column for each in first.children]
                ambiguous += forest.is_ambiguous(node)
    assert ambiguous > 20


@pytest.mark.parametrize(("source", "bodies"), NESTS.values(), ids=list(NESTS))
def test_deep_nests_give_the_tree_of_backtracking_through_edits(source, bodies):
    rng = Random(0)
    doc = Document(Grammar.from_text(source, "g4"), "a" * 12 + "aab" * 12)
    for _ in range(4):
        start = rng.randint(8, len(doc.text))
        doc.edit(start, min(start + 1, len(doc.text)), rng.choice(["a", "b", "ab", ""]))
        assert plain(doc.best()) == first_reading(bodies, "s", doc.text)
    doc.insert(30, "!")
    assert results(doc) == results(fresh(doc))


@pytest.mark.parametrize("source", [source for source, _ in NESTS.values()], ids=list(NESTS))
def test_deep_nests_take_quadratic_work(source):
    def work(size):
        doc = Document(Grammar.from_text(source, "g4"), "aab" * size)
        unit = doc.units.at(0)
        forest = unit.results().forest
        preference = Preference(forest)
        preference.first(preference.first(preference.first(forest.root()).children[0]).children[0])
        return unit.chart.completer.steps, preference.steps

    (short, short_choice), (long, long_choice) = work(25), work(75)
    assert long < 13 * short  # cubic work would grow 27 times
    assert long_choice < 13 * short_choice
