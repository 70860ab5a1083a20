"""Grammars trained with options, and `incparse evaluate` on bracketed trees."""

from pathlib import Path
from random import Random

import nltk
import pytest
from support.commands import run, write

from incparse import Document, Grammar
from incparse.grammar.source import Source
from incparse.grammar_tools.training import Treebank
from incparse.text.treebank_words import WordSplitter

BANK = """
( (S (NP-SBJ-1 (PRP$ Her) (JJ big) (JJ old) (NNS dogs)) (VP (VBD were) (RB n't)
     (VP (VBN walked) (NP (-NONE- *-1)))) (. .)) )
( (S (NP-SBJ (NNP Mr.) (NNP Li)) (VP (VBD said) (`` ``) (NP (NNS cats)) ('' '')) (. .)) )
( (S (NP (NP (NNP Li) (POS 's)) (NNS cats) (-LRB- -LRB-) (CD 3) (-RRB- -RRB-)) (VP (VBD slept)) (. .)) )
"""
WORDS = "Mr. U.S. n't 's ca can not were `` '' -LRB- -RRB- . , $ US$ 1\\/2 dog Inc. l' -- ..."


def trained(text=BANK, **options):
    treebank = Treebank(**options)
    treebank.read(Source(text))
    return Grammar.from_text(treebank.pcfg(), "pcfg")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    write({"bank/a/one.mrg": BANK, "bank/README": "Trees (three).", "bank/logo.png": b"\x89PNG\0\0\1\2"})


@pytest.mark.parametrize("options", [{}, {"parent": True}, {"markov": 0}, {"parent": True, "markov": 2}])
def test_ordinary_text_gets_plain_trees(options):
    grammar = trained(clean=True, **options)
    assert not grammar.warnings
    assert str(Document(grammar, "Her big old dogs weren’t walked.").best()) == (
        "(S (NP (PRP$ Her) (JJ big) (JJ old) (NNS dogs)) (VP (VBD were) (RB n’t) (VP (VBN walked))) (. .))"
    )
    assert Document(grammar, 'Mr. Li said "cats".').accepted
    assert Document(grammar, "Li's cats (3) slept.").accepted
    assert not Document(grammar, "Mr. Li snored.").accepted


def test_markov_rules_accept_longer_phrases():
    text = "Her big old big old dogs slept."
    assert not Document(trained(clean=True), text).accepted
    assert Document(trained(clean=True, markov=0), text).accepted


def test_unknown_words_are_tagged_by_their_spelling():
    stems = [first + second + "t" for first in "bcdfg" for second in "aeiou"]
    bank = "".join(f"(S (N {stem}ness)) (S (V {stem}ing)) (S (Name {stem.title()}))" for stem in stems)
    grammar = trained(bank, unknown=True)
    tags = [Document(grammar, word).best().children[0].symbol for word in ("zoning", "oddness", "Émile")]
    assert tags == ["V", "N", "Name"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Mr. Li's dog can't, \"cannot\".", "Mr. Li 's dog ca n't , `` can not '' ."),
        ("[US$3,000.50] or 1/2… l’eau", "-LRB- US$ 3,000.50 -RRB- or 1\\/2 ... l' eau"),
        ("J. Doe of Calif. left the U.S.", "J. Doe of Calif. left the U.S."),
        ("a dog. Acme Inc. -- well-known", "a dog . Acme Inc. -- well-known"),
    ],
)
def test_text_is_split_as_the_treebank_was(text, words):
    splitter, found, end = WordSplitter(WORDS.split()), [], 0
    while text[end:].strip():
        end, word, _ = splitter.word_at(text, len(text) - len(text[end:].lstrip()))
        found.append(word)
    assert found == words.split()


def test_edits_give_what_a_fresh_parse_gives():
    grammar, rng = trained(clean=True, unknown=True, parent=True), Random(0)
    pieces = [" ", " ", ".", "n't", "'s", '"', "Mr", "Li", "were", "zork", "(", "3", ""]
    for _ in range(15):
        doc = Document(grammar, 'Mr. Li said "cats".')
        for _ in range(5):
            start = rng.randint(0, len(doc.text))
            doc.edit(start, min(start + rng.randint(0, 2), len(doc.text)), rng.choice(pieces))
            fresh = Document(grammar, doc.text)
            assert (doc.count(), doc.best(), doc.errors) == (fresh.count(), fresh.best(), fresh.errors)


def test_train_parse_and_evaluate(folder):
    assert run("train", "--clean", "--unknown", "--parent", "bank", "-o", "g.pcfg").exit_code == 0
    assert nltk.PCFG.fromstring(Path("g.pcfg").read_text()).start().symbol() == "S"
    for options in ["--best"], ["--beam", "1e-3", "--best"]:
        printed = run("parse", "-g", "g.pcfg", *options, "-t", "Mr. Li snored.").stdout
        assert "(S (NP (NNP Mr.) (NNP Li)) (VP (VBD snored)) (. .))" in printed
    assert run("parse", "-g", "g.pcfg", "--beam", "0", "-t", ".").exit_code == 1
    assert run("evaluate", "-g", "g.pcfg", "-j", "2", "bank").stdout.split()[-2:] == ["F1", "100.00"]


def test_scores_count_brackets_without_tags_traces_or_punctuation(folder):
    write(
        {
            "g.cfg": "S -> NP VP\nNP -> N N\nVP -> V P\nN -> 'a'\nV -> 'b'\nP -> '.'",
            "gold": "(S (NP-SBJ (N a)) (NP (N a)) (VP (V b) (NP (-NONE- *))) (. .))\n(S (N z))",
        }
    )
    rows = [" ".join(row.split()) for row in run("evaluate", "-g", "g.cfg", "gold").stdout.splitlines()]
    assert rows == ["sentences 2", "without a parse 1", "precision 66.67", "recall 40.00", "F1 50.00"]
    assert run("evaluate", "-g", "g.cfg", "--max-words", "1", "gold").stdout.split()[:2] == ["sentences", "1"]
