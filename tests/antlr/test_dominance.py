"""Lists of lists take linear work under ANTLR's choice, and pruning them changes no verdict and no tree."""

from random import Random

import pytest
from support.histories import fresh, results, seeds
from support.oracle_choice import first_reading, plain
from support.random_ebnf import random_bodies

from conformance.antlr_random import random_parser
from incparse import Document, Grammar


def antlr(rules):
    return Grammar.from_text(f"grammar G; {rules} WS : ' ' -> skip ;", "g4")


def written(expression):
    """An expression of the backtracking oracle in ANTLR's notation, with one token for each letter."""
    if isinstance(expression, str):
        return expression.lower() + "_" if expression.isupper() else " ".join(map(repr, expression))
    operator, *parts = expression
    inside = (" | " if operator == "or" else " ").join(map(written, parts))
    return f"({inside})" + ("" if operator in ("seq", "or") else operator)


def letter_by_letter(tree):
    if isinstance(tree, str):
        return list(tree)
    return [(tree[0].upper().rstrip("_"), *(part for child in tree[1:] for part in letter_by_letter(child)))]


def chart_of(doc):
    return doc.units.at(0).chart


def pruned_groups(doc):
    return [
        (column.position(), origin.position())
        for column in chart_of(doc).columns(0, len(doc.text) + 2)
        for group, origin in zip(column.shape.groups, column.origins, strict=True)
        if group.is_pruned
    ]


def unpruned(doc):
    other = Document(doc.grammar, "")
    chart_of(other).edge_filter = None
    other.insert(0, doc.text)
    return other


def edit_at_random(rng, doc, letters):
    start = rng.randint(0, len(doc.text))
    end = min(start + rng.randrange(3), len(doc.text))
    doc.edit(start, end, "".join(rng.choices(letters, k=rng.randrange(3))))


def test_edits_give_the_tree_of_backtracking_and_the_chart_of_a_fresh_parse():
    pruned, verdicts = 0, set()
    for seed in seeds(40):
        rng = Random(seed)
        bodies = random_bodies(rng, ("?", "??", "+", "+", "+?", "*", "*?")[: 5 + seed % 3])
        bodies["S"] = (rng.choice(["*", "*?"]), ("or", bodies["S"], ("seq", ("+", "P"), ("?", "b")), "a"))
        grammar = antlr(" ".join(f"{written(name)} : {written(body)} ;" for name, body in bodies.items()))
        doc = Document(grammar, "".join(rng.choices("ab", k=16)))
        for _ in range(5):
            edit_at_random(rng, doc, "aaaaabbbbb!")
            story, again = (seed, bodies, doc.text), fresh(doc)
            expected = first_reading(bodies, "S", doc.text)
            assert doc.accepted == (expected is not None), story
            if doc.accepted and pruned_groups(doc):
                assert letter_by_letter(plain(doc.best())) == letter_by_letter(expected), story
                pruned += 1
            assert pruned_groups(doc) == pruned_groups(again), story
            assert (doc.best(), doc.errors) == (again.best(), again.errors), story
            verdicts.add(doc.accepted)
    assert verdicts == {True, False}
    assert pruned > 20


def test_pruning_changes_no_tree_of_left_recursive_rules():
    pruned = 0
    for seed in seeds(12):
        rng = Random(seed)
        sample = random_parser(rng)
        loop = rng.choice(["(p | e | q | .)+", "(e+ | p | .)+?", "((q | .)+? e?)+"])
        source = sample.parser.replace("grammar P;", f"grammar P; top : {loop} EOF ;")
        text = "".join(rng.choices(sample.texts, k=6))
        letters = "aa" + "".join(letter for letter in "abc+-*!?" if f"'{letter}'" in source)
        doc = Document(Grammar.from_text(source, "g4"), "".join(filter(letters.__contains__, text))[:16])
        for _ in range(3):
            edit_at_random(rng, doc, letters)
            story = (seed, source, doc.text)
            assert doc.best() == unpruned(doc).best(), story
            assert pruned_groups(doc) == pruned_groups(fresh(doc)), story
            pruned += bool(pruned_groups(doc))
        assert results(doc) == results(fresh(doc)), story
    assert pruned > 10


LISTS_OF_LISTS = {
    "statements with optional separators": (
        "s : b* ; b : t+ 'go'* | 'go' ; t : 'a' 'b'? ';'? | 'b' | ';' ;",
        "a b ; a ",
    ),
    "a body that can end anywhere": ("s : b* ; b : t+ | 'b' t* ; t : 'a' ;", "a "),
    "lazy lists": ("s : b+? ; b : ('a' | 'b')+? ;", "a b "),
    "operators that can also begin an item": ("s : e+ ; e : e 'b' e | 'b' e | 'a' ;", "a b "),
    "strings of wildcards": ("s : ('b' .*? 'b' | .)* ; t : 'a' ;", "b a b "),
    "a lexer with modes": (
        "s : (X | Y | 'b')* t* ; t : (X | Y)+ ; X : 'a' -> pushMode(DEFAULT_MODE) ; Y : 'y' -> popMode ;",
        "a y ",
    ),
}


@pytest.mark.parametrize(("rules", "item"), LISTS_OF_LISTS.values(), ids=list(LISTS_OF_LISTS))
def test_lists_of_lists_take_linear_work_and_edits_stay_local(rules, item):
    def work(size):
        text = f"b {item * size}a"
        doc = Document(antlr(rules), text)
        assert [leaf.text for leaf in doc.best().leaves()] == text.split()
        watched = sum(map(len, chart_of(doc).edge_filter._watchers.values()))
        return chart_of(doc).completer.steps + watched, doc.insert(2 + len(item) * (size // 2), item).columns

    (short, short_edit), (long, long_edit) = work(50), work(150)
    assert long < 4 * short
    assert long_edit == short_edit < 60
