"""The facade's own promises: units, trees, lazy results, limits and interruptions."""

import gc
import math
import os
import subprocess
import sys
from itertools import islice

import pytest
from support.histories import fresh, results
from support.shared import ROOT

from benchmarks import workloads
from incparse import Document, Grammar, LimitExceeded
from incparse.limits import MAX_TEXT_LENGTH

JSON = Grammar.load(workloads.JSON_GRAMMAR)
SUMS = Grammar.from_text('start: e\ne: e "+" e | "n"\n%ignore " "\n%ignore /#.*/')


def sentences(grammar, text):
    tree = Document(Grammar.from_text(grammar, "cfg"), text, unit="sentence").best()
    return [text[child.start : child.end] for child in tree.children]


def test_lines_are_independent_and_blank_ones_skipped():
    doc = Document(SUMS, "n+n+n\r\n\n  # note\rn+n+n+n\n", unit="line")
    assert (doc.count(), len(doc.best().children), len(set(doc.trees()))) == (10, 2, 10)
    doc.insert(0, "n+\n")
    assert [(error.start, error.unfinished) for error in doc.errors] == [(2, True)]


def test_a_stop_inside_a_word_ends_no_sentence():
    text = "at 6 p.m. go. at 6\np.m. go!\n\nat 6 p.m. go"
    assert sentences("S -> 'at' '6' 'p.m.' 'go'", text) == ["at 6 p.m. go", "at 6\np.m. go", "at 6 p.m. go"]


def test_the_stop_belongs_to_the_sentence_if_the_grammar_has_it():
    assert sentences("S -> 'go' '.' | 'go' '?'", " Go. Go?") == ["Go.", "Go?"]


def test_an_ambiguity_gives_the_competing_rules_and_splits():
    (ambiguity,) = Document(SUMS, " n + n + n").ambiguities
    assert (ambiguity.symbol, ambiguity.start, ambiguity.end) == ("e", 1, 10)
    assert [(reading.rule, [part.end for part in reading.parts]) for reading in ambiguity.readings] == [
        ('e -> e "+" e', [6, 8, 10]),
        ('e -> e "+" e', [2, 4, 10]),
    ]


def test_an_ambiguity_in_a_list_keeps_its_own_span():
    grammar = Grammar.from_text('start: item+\nitem: "a" | "b" | "b" "b"')
    (ambiguity,) = Document(grammar, "aaabbaa").ambiguities
    assert (ambiguity.symbol, ambiguity.start, ambiguity.end) == ("start", 3, 5)
    assert {reading.rule for reading in ambiguity.readings} == {"start -> item", "start -> item item"}


def test_a_dead_end_is_no_ambiguity():
    grammar = Grammar.from_text("S -> A 'x' | 'a' 'y'\nA -> B | C\nB -> 'a'\nC -> 'a'", "cfg")
    doc = Document(grammar, "a y")
    assert doc.ambiguities == []
    doc.replace(2, 3, "x")
    assert [each.symbol for each in doc.ambiguities] == ["A"]


def test_priorities_choose_the_tree_and_settle_the_ambiguity():
    doc = Document(Grammar.from_text('start: low | high\nlow: "x"\nhigh.2: "x"'), "x")
    assert str(doc.best()) == "(start (high))"
    assert [each.settled for each in doc.ambiguities] == [True]


def test_trees_are_lazy_even_when_endless():
    doc = Document(Grammar.from_text("S -> S S | 'a' |", "cfg"), "a")
    assert doc.count() == math.inf and len(set(islice(doc.trees(), 50))) == 50


def test_results_outlive_an_edit():
    doc = Document(SUMS, "n+n+n+n")
    held, tree, trees = doc.ambiguities, doc.best(), doc.trees()
    before = fresh(doc)
    doc.edit(0, 6, " ")
    assert (held, tree) == (before.ambiguities, before.best())
    with pytest.raises(RuntimeError, match="edited"):
        next(trees)


def test_best_within_a_range_leaves_the_rest_out():
    tree = Document(JSON, '[{"a": 1}, {"b": [2, 3]}, {"c": 4}]').best(within=(18, 19))
    assert str(tree) == "(array (object (pair (array (number 2)))))"
    assert (tree.children[0].start, tree.children[0].end) == (11, 24)


@pytest.mark.parametrize("span", [(-1, 0), (2, 1), (0, 4)])
def test_a_bad_range_is_refused_and_the_text_kept(span):
    doc = Document(JSON, "[1]")
    with pytest.raises(ValueError, match="not a range"):
        doc.edit(*span, "x")
    assert doc.text == "[1]" and doc.accepted


def test_deep_nesting_parses_prints_and_frees():
    depth = 100_000
    doc = Document(JSON, "[" * depth + "]" * depth)
    tree = doc.best()
    assert len(str(tree)) == 8 * depth - 1
    del doc, tree
    assert gc.collect() > depth


def test_past_a_limit_the_text_is_kept_and_works_again():
    doc = Document(Grammar.from_text("start: /(a*)*\\1b/"), "aab")
    with pytest.raises(LimitExceeded, match="line 1"):
        doc.replace(0, 3, "a" * 5_000)
    assert len(doc.text) == 5_000
    with pytest.raises(LimitExceeded):
        doc.count()
    doc.replace(2, 5_000, "b")
    assert results(doc) == results(fresh(doc)) and doc.accepted


@pytest.mark.parametrize("unit", ["document", "line"])
def test_a_text_that_is_too_long_is_refused_until_it_is_cut(unit):
    doc = Document(JSON, "[1]\n", unit=unit)
    with pytest.raises(LimitExceeded, match="longer than"):
        doc.insert(4, "\n" * MAX_TEXT_LENGTH)
    doc.delete(3, len(doc.buffer))
    assert (doc.text, doc.count()) == ("[1]", 1)


INTERRUPTIONS = """
import random, signal
from incparse import Document, Grammar

def interrupt(*_):
    raise KeyboardInterrupt

signal.signal(signal.SIGALRM, interrupt)
grammar, rng = Grammar.from_text('start: (e ";")*\\ne: e "+" e | "n"'), random.Random(1)
doc, interrupted = Document(grammar, "n;"), 0
while interrupted < 10:
    try:
        signal.setitimer(signal.ITIMER_REAL, rng.uniform(0.001, 0.01))
        doc.replace(0, len(doc.text), "n+n+n;" * rng.randrange(500, 1_000) + "n+;")
        doc.ambiguities
        signal.setitimer(signal.ITIMER_REAL, 0)
    except KeyboardInterrupt:
        interrupted += 1
    other = Document(grammar, doc.text)
    assert (doc.errors, doc.best()) == (other.errors, other.best())
    assert len(doc.ambiguities) == len(other.ambiguities)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs an interval timer")
def test_an_interrupted_edit_leaves_no_wrong_chart():
    assert run_python(INTERRUPTIONS + "print(interrupted)") == "10\n"


HISTORY = """
from incparse import Document, Grammar
meanings = "S[SEM=(?a+?b)] -> N[SEM=?a] N[SEM=?b]\\n" + "".join(f"N[SEM=m{n}] -> 'w'\\n" for n in range(4))
print([tree.features for tree in Document(Grammar.from_text(meanings, "fcfg"), "w w").trees()])
from support.histories import history, results
from support.random_grammars import GENERATORS
for generator in GENERATORS:
    for seed in range(4):
        for doc, _ in history(generator, seed):
            found = results(doc)
            print(found, str(found["best"]), list(map(str, found["trees"])), doc.complete(len(doc.text) // 2))
"""


def test_results_are_the_same_under_any_hash_seed():
    first, second = (run_python(HISTORY, PYTHONHASHSEED=seed) for seed in "12")
    assert first == second and first.count("\n") > 200


def run_python(script, **environment):
    # Appended, so that an installed build wins over the source tree.
    paths = f"import sys; sys.path += {[str(ROOT / 'tests'), str(ROOT)]!r}\n"
    command = [sys.executable, "-P", "-c", paths + script]
    done = subprocess.run(
        command, env={**os.environ, **environment}, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_joined_tuple_is_flat_though_it_holds_a_variable():
    rules = "S[L=(?a+?b)] -> A[L=?a] B[L=?b]\nA[L=(a, ?x)] -> 'a'\nB[L=(/)] -> 'b'"
    assert Document(Grammar.from_text(rules, "fcfg"), "a b").best().features == {"L": "(a, ?x)"}
