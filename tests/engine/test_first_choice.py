"""`choice = "first"` keeps the reading that a backtracking parser finds first."""

from itertools import product
from random import Random

import pytest
from support.histories import fresh, results, seeds
from support.oracle_choice import first_reading, plain, with_all_readings
from support.random_ebnf import marked_grammar, random_bodies

from incparse import Document, Grammar


def first(grammar, text, format="cfg"):
    return Document(Grammar.from_text(grammar, format, choice="first"), text)


def test_the_earlier_alternative_wins_and_the_others_are_no_readings():
    doc = first("S -> S '+' S | S '*' S | 'x'", "x * x + x * x")
    assert str(doc.best()) == "(S (S (S x) * (S x)) + (S (S x) * (S x)))"
    assert (doc.count(), list(doc.trees()), list(doc.ambiguities)) == (1, [doc.best()], [])
    assert Document(with_all_readings(doc.grammar), doc.text).count() == 5


def test_an_alternative_that_leads_nowhere_is_passed_over():
    assert str(first("S -> A 'b'\nA -> 'a' 'b' | 'a'", "a b").best()) == "(S (A a) b)"


def test_weights_do_not_choose_and_only_the_chosen_tree_has_weight():
    doc = first("S -> A [0.1] | B [0.9]\nA -> 'x' [1.0]\nB -> 'x' [1.0]", "x", "pcfg")
    assert (str(doc.best()), doc.probability()) == ("(S (A x))", pytest.approx(0.1))


@pytest.mark.parametrize(
    ("grammar", "text", "tree"),
    [
        ("S -> S | 'k'", "k", "(S k)"),
        ("S -> S S | 'k' |", "k k", "(S (S k) (S k))"),
        ("S -> P\nP -> Q\nQ -> P | 'k'", "k", "(S (P (Q k)))"),
        ("S -> S S S |", "", "(S)"),
    ],
)
def test_a_cycle_is_not_followed(grammar, text, tree):
    doc = first(grammar, text)
    assert (str(doc.best()), doc.count()) == (tree, 1)


def test_choosing_does_not_recurse_on_the_depth_of_the_text():
    doc = first("S -> A B\nA -> 'a' A | 'b' | 'b' 'c'\nB -> 'c' |", "a " * 5000 + "b c")
    assert str(doc.best().children[1]) == "(B c)"


def test_groups_options_and_loops_agree_with_backtracking():
    texts = ["".join(letters) for size in range(6) for letters in product("ab", repeat=size)]
    accepted = 0
    for seed in seeds(150):
        rng = Random(seed)
        bodies = random_bodies(rng)
        grammar = marked_grammar(bodies)
        for text in [*rng.sample(texts, 12), "".join(rng.choices("ab", k=12))]:
            doc, expected = Document(grammar, text), first_reading(bodies, "S", text)
            assert (plain(doc.best()) if doc.accepted else None) == expected, (seed, bodies, text)
            accepted += doc.accepted
    assert accepted > 300


def test_edits_give_the_tree_of_a_fresh_parse_and_of_backtracking():
    verdicts = set()
    for seed in seeds(20):
        rng = Random(seed)
        bodies = random_bodies(rng)
        bodies["S"] = (rng.choice(["*", "*?"]), ("or", bodies["S"], ("seq", ("*", "P"), "b")))
        doc = Document(marked_grammar(bodies), "".join(rng.choices("ab", k=16)))
        for _ in range(6):
            start = rng.randint(0, len(doc.text))
            end = min(start + rng.randrange(3), len(doc.text))
            doc.edit(start, end, "".join(rng.choices("aaaabbbb!", k=rng.randrange(3))))
            story = (seed, bodies, doc.text)
            assert (plain(doc.best()) if doc.accepted else None) == first_reading(bodies, "S", doc.text), (
                story
            )
            assert (doc.best(), doc.errors) == (fresh(doc).best(), fresh(doc).errors), story
            verdicts.add(doc.accepted)
        assert results(doc) == results(fresh(doc)), story
    assert verdicts == {True, False}


NESTED_LISTS = {
    "words that can split anywhere": {"S": ("*", ("+", ("or", "a", "b")))},
    "an earlier alternative keeps opening lists": {"S": ("*", ("or", "ab", ("+", ("or", "a", "b"))))},
    "a body can begin after any separator": {
        "S": ("seq", ("*", ("seq", ("*", "P"), "b")), ("?", ("seq", "b", ("*", ("*", "P"))))),
        "P": ("or", "a", "b"),
    },
}


@pytest.mark.parametrize("bodies", NESTED_LISTS.values(), ids=list(NESTED_LISTS))
def test_lists_within_lists_take_linear_work_and_edits_stay_local(bodies):
    def work(size):
        doc = Document(marked_grammar(bodies), "aababb" * size)
        assert len(list(doc.best().leaves())) >= 4 * size
        return doc.units.at(0).chart.completer.steps, doc.insert(3 * size, "a").columns

    (short, short_edit), (long, long_edit) = work(40), work(400)
    assert long < 11 * short
    assert long_edit == short_edit


def test_pruning_goes_on_after_a_repair_that_reads_tokens_again():
    grammar = 'file = *(line LF)\nline = 1*ALPHA "=" value\nvalue = 1*DIGIT / "[" *(LF / ALPHA) "]"'

    def columns(lines):
        doc = first(grammar, "a=1\n" + "key=2\n" * lines, "abnf")
        return doc.replace(2, 3, "[").columns

    assert columns(100) == columns(200)
