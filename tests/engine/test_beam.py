"""The beam, and the scores that it shares with exact parsing. `test_central_property` edits under it."""

import gc
import math
from collections import Counter

import pytest

from incparse import Document, Grammar, GrammarError
from incparse.engine.chart.groups import Mask, Prediction
from incparse.engine.forest import inside, ranking
from incparse.grammar.settings import SettingError

GARDEN_PATH = """
S -> A 'x' [0.999999] | B 'y' [0.000001]
A -> 'a' [0.5] | A A [0.5]
B -> 'a' [0.5] | B B [0.5]
"""
ATTACHMENT = """
S -> S P [0.0001] | 'v' N [0.9999]
N -> N P [0.5] | 'n' [0.5]
P -> 'p' N [1.0]
"""


def pcfg(text, beam):
    return Grammar.from_text(text, "pcfg", beam=beam)


def test_an_unlikely_reading_is_no_reading():
    exact, narrow = (Document(pcfg(ATTACHMENT, beam), "v n p n") for beam in (0, 1e-3))
    assert (exact.count(), narrow.count()) == (2, 1)
    assert narrow.best() == exact.best()
    assert narrow.probability() == pytest.approx(narrow.best().probability)
    assert exact.ambiguity_reports() and not narrow.ambiguity_reports()


def test_a_garden_path_is_parsed_again_and_then_forgotten():
    grammar = pcfg(GARDEN_PATH, 1e-3)
    doc = Document(grammar, "a " * 12 + "x")
    narrow = list(doc.chart)
    assert not any(edge.lhs == "B" and edge.dot for edge in narrow)
    doc.edit(24, 25, "y")
    assert doc.count() == Document(pcfg(GARDEN_PATH, 0), doc.text).count() > 1
    doc.edit(24, 25, "x")
    assert list(doc.chart) == narrow


def test_a_word_at_the_end_costs_a_few_columns():
    doc = Document(pcfg("S -> S 'a' [0.5] | 'a' [0.5]", 1e-3), "a " * 2000)
    assert doc.insert(4000, "a").columns <= 3
    assert doc.log_probability() == pytest.approx(2001 * math.log(0.5))


def test_an_unknown_word_is_not_blamed_on_the_beam():
    grammar = pcfg(GARDEN_PATH, 1e-3)
    known, unknown = (Document(grammar, "a " * 30).insert(60, word) for word in ("x x", "z"))
    assert unknown.columns < 5 and known.columns > 30


def test_a_large_grammar_is_scored_exactly_without_a_walk_of_its_forest(monkeypatch):
    for module in (inside, ranking):
        monkeypatch.setattr(module, "components", None)
    padding = "".join(f"\nX{number} -> S S [1.0]" for number in range(1000))
    doc = Document(pcfg("S -> S S [0.25] | T [0.25] | 'a' [0.5]\nT -> S [1.0]" + padding, None), "a " * 30)
    assert doc.best().log_probability == pytest.approx(29 * math.log(0.25) + 30 * math.log(0.5))
    catalan = math.comb(58, 29) // 30
    assert doc.probability() == pytest.approx(catalan * doc.best().probability / 0.75**59)


@pytest.mark.parametrize("beam", [-0.1, 2, "0.1", True, math.nan])
def test_the_beam_is_a_ratio(beam):
    with pytest.raises(SettingError, match="from 0 to 1"):
        pcfg(ATTACHMENT, beam)


@pytest.mark.parametrize(
    ("text", "format", "settings", "cause"),
    [
        ("S -> 'a'", "cfg", {}, "it is for .pcfg"),
        ("S -> 'a' S [0.5] | [0.5]", "pcfg", {}, "an empty rule, as S has"),
        ("S -> S [1.0] | 'a' [0.001]", "pcfg", {}, "a cycle of rules of weight 1"),
        ("S -> 'a' [1.0]", "pcfg", {"choice": "first"}, 'choice = "first"'),
    ],
)
def test_a_grammar_that_cannot_have_a_beam_says_why(text, format, settings, cause):
    with pytest.raises(GrammarError, match=cause):
        Grammar.from_text(text, format, beam=0.01, **settings)


def test_what_is_remembered_of_scored_columns_does_not_grow_with_the_words_typed():
    """Each word predicts a set of its own, and begins so many rules that the tables fill in 75 words."""
    words, phrases = range(240), range(1000)
    starts = [*(f"'w{n}' N{n}" for n in words), *(f"F{n}" for n in phrases)]
    rules = [f"S -> {start} [{1 / len(starts):.9f}]" for start in starts]
    rules += [f"W -> 'w{n}' [{1 / len(words):.9f}]\nN{n} -> 'n{n}' [1.0]" for n in words]
    rules += [f"F{n} -> W 'z' [1.0]" for n in phrases]
    doc = Document(pcfg("\n".join(rules), 0), "w0")
    before = interned_objects()
    for n in words:
        doc.edit(0, len(doc.text), f"w{n}")
        assert doc.errors
    assert max((interned_objects() - before).values()) < len(words) / 2
    assert doc.errors == Document(pcfg("\n".join(rules), 0), doc.text).errors


def interned_objects():
    gc.collect()
    return Counter(type(each) for each in gc.get_objects() if type(each) in (Mask, Prediction))
