import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.shared import shared_path

from incparse.grammar.lexicon import Lexicon, fold
from incparse.grammar.model import Grammar, Terminal
from incparse.text.decoding import read_text


def lexicon_of(words):
    return Lexicon(Grammar((), {word: Terminal(word, word) for word in words}, "S", "cfg"))


WORDS = "dog dog's' p p.m. doesn't don well 's l' ( ) , . ... \" café cafe May may New York 3 क"
LEXICON = lexicon_of([*WORDS.split(), "New York", "New York City", ""])


def tokens(text, lexicon=LEXICON):
    """The shortest match at each word, as its terminals; an unknown word is shown as `?word`."""
    found, start = [], lexicon.skip_space(text, 0)
    while start < len(text):
        alternatives, _ = lexicon.match(text, start)
        end = alternatives[0][0] if alternatives else lexicon.word_end(text, start)[0]
        found.append("|".join(alternatives[0][1]) if alternatives else "?" + text[start:end])
        start = lexicon.skip_space(text, end)
    return " ".join(found)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("p.m., (dog)", "p.m. , ( dog )"),
        ("dog's l'dog", "dog 's l' dog"),
        ("dog.... p.", "dog ... . p ."),
        ("dogs dog_ dog3 3.3 3.14", "?dogs ?dog_ ?dog3 3 . 3 ?3.14"),
        ("don't well-dog dog'sx", "?don't ?well-dog ?dog'sx"),
        ("dog- dog!", "dog ?- dog ?!"),
        ("“Doesn’t” dogʼs P.M.…", "\" doesn't \" dog 's p.m. ..."),
        ("cafe\u0301 CAFÉ cafe कि", "café café cafe ?कि"),
        ("May may MAY", "May may May|may"),
        ("\ufeffdog\u00a0dog\u200bdog\t\r\n", "dog dog dog"),
    ],
)
def test_words(text, expected):
    assert tokens(text) == expected


def test_a_compound_splits_only_if_all_its_pieces_are_entries():
    lexicon = lexicon_of(["well", "-", "known"])
    assert tokens("well-known well-known-x", lexicon) == "well - known ?well-known-x"


def test_entries_with_spaces_are_extra_alternatives():
    expected = [(3, ("New",)), (10, ("New York",)), (15, ("New York City",))]
    assert LEXICON.match("new \n\u00a0York City", 0)[0] == expected
    assert LEXICON.match("New Yorker", 0)[0] == expected[:1]


def test_reach_includes_the_end_of_the_text_only_if_it_mattered():
    assert [LEXICON.match(text, 0)[1] for text in ["dog", "dog   dog", "dog-"]] == [4, 4, 5]


@pytest.mark.parametrize("unit", ["a", "a,", "a-", ".", "\u0301", "a\u0301"])
def test_reach_is_bounded_without_spaces(unit):
    assert lexicon_of(["a", ",", "-", ".", "a.m."]).match(unit * 500_000, 0)[1] < 80


fragments = st.sampled_from(["dog", "p", "m", "s", "l", "New", "York", "3", *".,'’- \u0301"])
texts = st.lists(fragments, max_size=7).map("".join)


@settings(deadline=None, derandomize=True, max_examples=500)
@given(texts, fragments.filter(str.strip), texts, texts)
def test_results_depend_only_on_the_text_within_reach(before, first, rest, after):
    text = first + rest
    alternatives, reach = LEXICON.match(text, 0)
    moved = before + text[:reach] + (after if reach <= len(text) else "")
    shift = len(before)
    assert LEXICON.match(moved, shift) == ([(e + shift, n) for e, n in alternatives], reach + shift)
    end, reach = LEXICON.word_end(text, 0)
    moved = before + text[:reach] + (after if reach <= len(text) else "")
    assert LEXICON.word_end(moved, shift) == (end + shift, reach + shift)


def test_folding():
    assert fold("STRASSE") == fold("Straße")
    assert fold("L’ÉTÉ") == fold("l'e\u0301te\u0301") != fold("l'ete")


@pytest.mark.parametrize("name", ["atis.cfg", "commandtalk.cfg", "alvey.fcfg"])
def test_published_sentences_split_at_their_spaces(name):
    grammar = shared_path(f"data/large/{name}")
    rules = re.sub(r"(?m)^#.*|\[.*\]", "", read_text(grammar).text)
    words = {quoted[1:-1] for quoted in re.findall(r"\"[^\"\n]+\"|'[^'\n]+'", rules)}
    lexicon = lexicon_of(words)
    lines = read_text(grammar.with_name(f"{grammar.stem}_sentences.txt")).text.splitlines()
    sentences = [[word for word in line.split() if word in words] for line in lines]
    assert sum(map(len, sentences)) > 500
    for sentence in sentences:
        assert tokens(" ".join(sentence), lexicon).split() == sentence


def test_a_turkish_capital_finds_its_own_small_letter():
    lexicon = lexicon_of(["iyi", "ılık", "iki kez"])
    assert tokens("İyi I\u0307yi Ilık İki kez İlık", lexicon) == "iyi iyi ılık iki kez ?İlık"
