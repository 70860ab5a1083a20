import random

import pytest
from support.feature_notation import fcfg, shown, structure

from incparse.grammar.features import EMPTY, as_dict
from incparse.grammar.model import Grammar
from incparse.grammar.readers.fcfg import feature_occurrences
from incparse.grammar.source import GrammarError

NOTATIONS = [
    ("[b = sg , +a,-c, ]", "[+a, b='sg', -c]"),
    (r"""[a="it's ]", b=-3, c=None, d=True, e='\n']""", r"""[a="it's ]", b=-3, c=None, +d, e='\n']"""),
    ("[a=x_2[+b, ], c=?t[]]", "[a=x_2[+b], c=?x[]]"),
    ("[a=(7)[c=?n], b -> (7), d=?n]", "[a=(1)[c=?x], b->(1), d=?x]"),
    ("[+a] /NP[-b]/?x", "[+a]/NP[-b]/?x[]"),
    ("[*slash*=NP]", "[]/NP[]"),
    ("[a=[1, u, [b=2]], c=[]]", "[a=[1, 'u', [b=2]], c=[]]"),
    ("[a=(), b={/}, c=(u,), d={v, u}, e=(?x + u)]", "[a=(), b={/}, c=(u), d={u, v}, e=(?x+u)]"),
    ("[SEM=<all x.(P(x) -> Q(x))>]", "[SEM=<all x.(P(x) -> Q(x))>]"),
    ("[número=três]", "[número='três']"),
]


@pytest.mark.parametrize(("text", "expected"), NOTATIONS)
def test_notation(text, expected):
    assert shown(structure(text)) == expected
    assert structure(expected) == structure(text)


@pytest.mark.parametrize("space", ["\v", "\xa0"])
def test_any_white_space_separates_the_parts_of_a_formula(space):
    assert structure(f"[a=<all{space}x.run(x)>]") == structure("[a=<all x.run(x)>]")


def test_as_dict():
    expected = {"a": {"*type*": "P", "n": 3}, "b": True, "c": "?x", "*slash*": {"*type*": "NP"}}
    assert as_dict(structure("[a=P[n=3], +b, c=?v]/NP")) == expected


def test_rules_have_a_backbone_of_bare_names():
    grammar = fcfg("S[+a]/NP -> NP \\\n VP[b=1,\\\n c=2]/NP | 'x' |\nNP->'y'\nVP ->")
    backbone = ["S -> NP VP", 'S -> "x"', "S -> ε", 'NP -> "y"', "VP -> ε"]
    assert [str(rule) for rule in grammar.rules] == backbone


def test_a_remembered_category_does_not_swallow_a_slash():
    first, second = fcfg("S -> A[+a] B\nS -> A[+a] /NP B /NP").rules
    wanted = [shown(second.features.wanted(second.features.start(), dot)) for dot in (0, 1)]
    assert wanted == ["[+a]/NP[]", "[]/NP[]"]
    assert first.features != second.features


def test_a_rule_repeated_with_other_variable_names_counts_once():
    grammar = fcfg("S[a=?x] -> S[a=?x] 'a'\nS[a=?y] -> S[a=?y] 'a'\nS[a=?y] -> S[a=?x] 'a'")
    assert len(grammar.rules) == 2
    assert [warning.code for warning in grammar.warnings] == ["duplicate"]


@pytest.mark.parametrize(
    ("directive", "start", "expected"),
    [
        ("", None, ("S", structure("[+a]"))),
        ("% start T[b=2]", None, ("T", structure("[b=2]"))),
        ("%start T[b=2]", "S", ("S", EMPTY)),
        ("", "T[b=3]", ("T", structure("[b=3]"))),
    ],
)
def test_start(directive, start, expected):
    grammar = Grammar.from_text(f"{directive}\nS[+a, SEM=(?x + u)] -> T\nT -> 't'", "fcfg", start=start)
    assert (grammar.start, grammar.start_features) == expected


@pytest.mark.parametrize(
    ("line", "marked", "message"),
    [
        ("A[a=1 b=2] -> 'a'", "b", 'expected "," or "]"'),
        ("A[a=1, a=2] -> 'a'", "a", "given twice"),
        ("A[a] -> 'a'", "]", 'expected "="'),
        ("A[a=] -> 'a'", "]", "expected a value"),
        ("A[a->(2)] -> 'a'", "(2)", "no earlier structure"),
        ("A[a=(1)[], b=(1)[]] ->", "1", "already in use"),
        ("A[a=<f(>] ->", "<f(>", "not a logical expression"),
        ("A[a='b] ->", "'b] ->", "never closed"),
        (r"A[a='\x'] ->", r"'\x'", "bad escape"),
        ("A[a=(b c)] ->", "c", '",", "+" or ")"'),
        ("A -> ?x[a=1]", "?x[a=1]", "not supported"),
        ("A -> B [a=1]", "[a=1]", "needs a name"),
        ("A -> B # why", "#", "line of its own"),
        ("A" + "[a=" * 5000, "[", "nested over"),
    ],
    ids=lambda text: text[:20],
)
def test_errors_are_located_and_reported_together(line, marked, message):
    text = f"S -> A\n{line}\n{line}"
    with pytest.raises(GrammarError) as caught:
        fcfg(text)
    problems = caught.value.problems
    assert [problem.location.line_and_column()[0] for problem in problems] == [2, 3]
    assert text[problems[0].location.start : problems[0].location.end] == marked
    assert message in problems[0].message


def test_mangled_grammars_load_or_raise_a_grammar_error():
    chance = random.Random(2)
    refused = 0
    for _ in range(2000):
        characters = list(f"S{chance.choice(NOTATIONS)[0]} -> S{chance.choice(NOTATIONS)[0]}")
        for _ in range(chance.randint(1, 2)):
            characters[chance.randrange(len(characters))] = chance.choice(["", *"[](){}<>?/+-=,'\\*1a \0"])
        try:
            features = fcfg("".join(characters)).rules[0].features
        except GrammarError:
            refused += 1
        else:
            assert "[" in shown(features.result(features.start()))
    assert 1000 < refused < 1950


def test_feature_occurrences():
    text = "S -> A[+x] A[+x]\nA[AGR=[NUM = sg], -x]/B[y='z'] -> 'a'"
    found = feature_occurrences(fcfg(text))
    spelt = {name: [text[place.start : place.end] for place in places] for name, places in found.items()}
    assert spelt == {"x": ["x"] * 3, "AGR": ["AGR"], "NUM": ["NUM"], "y": ["y"]}
    assert len(set(found["x"])) == 3
