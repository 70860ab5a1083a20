"""Meanings that are discourse representation structures, against NLTK with its DRT parser."""

import pytest
from nltk.grammar import FeatureGrammar
from nltk.parse import FeatureEarleyChartParser
from nltk.sem.drt import DrtParser
from support.feature_notation import fcfg
from support.reading import check_error

from incparse import Document

GRAMMAR = r"""
%start S
S[SEM=<app(?np,?vp)>] -> NP[SEM=?np] VP[SEM=?vp]
S[SEM=<?a + ?b>] -> S[SEM=?a] 'and' S[SEM=?b]
NP[SEM=<?d(?n)>] -> D[SEM=?d] N[SEM=?n]
VP[SEM=<?v(?np)>] -> V[SEM=?v] NP[SEM=?np]
VP[SEM=<\x.([],[sink(x)])>] -> 'sinks'
D[SEM=<\P Q.((DRS([x],[]) + P(x)) + Q(x))>] -> 'one'
D[SEM=<\P Q.([],[((([x],[]) + P(x)) -> Q(x))])>] -> 'each'
D[SEM=<\P Q.([],[-(([x],[]) + P(x) + Q(x))])>] -> 'no'
N[SEM=<\x.([],[ship(x)])>] -> 'ship'
N[SEM=<\x.([],[barge(x)])>] -> 'barge'
V[SEM=<\X x.X(\y.([],[tow(x,y)]))>] -> 'tows'
"""


@pytest.mark.parametrize(
    "sentence",
    [
        "one ship sinks",
        "each ship tows one barge",
        "no barge tows each ship",
        "one ship sinks and one barge sinks",
    ],
)
def test_meanings_agree_with_nltk(sentence):
    peer = FeatureEarleyChartParser(FeatureGrammar.fromstring(GRAMMAR, logic_parser=DrtParser()))
    (expected,) = peer.parse(sentence.split())
    first, again = (Document(fcfg(GRAMMAR), sentence).best().features["SEM"] for _ in range(2))
    assert "\\" not in first
    assert DrtParser().parse(first) == expected.label()["SEM"].simplify()
    assert first == again


def test_a_malformed_box_is_an_error():
    check_error("S[SEM=<([],[p -> q])>] -> 'a'", "fcfg", "<([],[p -> q])>", "must be a DRS")
