"""A walk that is stopped at any checkpoint leaves no trace, and one over a huge forest stays small."""

import tracemalloc
from contextlib import suppress
from itertools import count
from random import Random

import pytest
from support.histories import fresh, history, results, seeds
from support.random_grammars import GENERATORS

from incparse import Document, Grammar
from incparse.interruptions import at_checkpoints


class Stopped(BaseException):
    pass


def everything(doc):
    reports = doc.ambiguity_reports()
    return {
        **results(doc),
        "reports": [(each.start, each.end, each.message, each.readings) for each in reports],
        "reading trees": [doc.reading_tree(each, 1) for each in reports],
        "clarifications": [doc.clarifications(each) for each in reports[:1]],
        "completions": list(doc.complete(len(doc.text))),
    }


def stop_after(checkpoints):
    passed = count()

    def listener():
        if next(passed) == checkpoints:
            raise Stopped

    return at_checkpoints(listener)


@pytest.mark.parametrize("generator", GENERATORS)
def test_results_equal_fresh_after_walks_are_stopped(generator):
    stops = 0
    for seed in seeds(15):
        rng = Random(seed)
        for doc, story in history(generator, seed, edits=6):
            for ask in rng.choices([everything, Document.ambiguity_reports, Document.best], k=6):
                with suppress(Stopped), stop_after(int(2 ** rng.uniform(0, 9)) - 1):
                    stops += 1
                    ask(doc)
                    stops -= 1
            assert everything(doc) == everything(fresh(doc)), story
    assert stops > 20


def peak_bytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_counting_a_long_ambiguous_list_drops_the_counts_it_has_used(tmp_path):
    """Kept, they would take 150 MB."""
    items = 1_000
    doubling = "".join(f"E{n} -> E{n + 1} E{n + 1} E{n + 1}\n" for n in range(6))
    choices = "".join(f"E6 -> F{n}\nF{n} ->\n" for n in range(3))
    (tmp_path / "g.cfg").write_text(f"S -> S I | I\nI -> 'a' E0\n{doubling}{choices}")
    doc = Document(Grammar.load(tmp_path / "g.cfg"), "a " * items)
    assert peak_bytes(doc.count) < 50_000_000
    assert doc.count() == (3**729) ** items


def test_ranking_a_dense_forest_does_not_keep_its_derivations(tmp_path):
    (tmp_path / "g.pcfg").write_text("S -> S S [0.4] | 'a' [0.6]\n")
    doc = Document(Grammar.load(tmp_path / "g.pcfg"), "a " * 100)
    doc.best(), doc.probability()
    prefixes = doc.units.at(0).results().forest._prefixes.values()
    kept = sum(len(prefix._derivations or ()) for prefix in prefixes)
    assert kept < sum(len(prefix.unfold()) for prefix in prefixes) / 3
