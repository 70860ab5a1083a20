import pickle
from itertools import islice, product
from random import Random

import pytest
from support.oracle import Oracle
from support.random_grammars import random_cfg
from support.shared import ROOT, shared_cases, shared_path

from incparse import Document, Grammar
from incparse.grammar_tools.lints.search import AmbiguitySearch, search_ambiguity

QUICK = 0.05


def confirmed(grammar, lexer="dynamic"):
    """The findings, each checked by the oracle. The search is cancelled soon after its first."""
    search = AmbiguitySearch(grammar, lexer)
    steps = search.steps()
    for _ in steps:
        if search.report.findings:
            list(islice(steps, 10))
            break
    for finding in search.report.findings:
        assert Oracle(grammar, finding.sentence, lexer).count > 1
        assert "__" not in finding.problem.message
    return search.report.findings


@pytest.mark.parametrize("case", shared_cases("counts"))
def test_the_shared_cases(case):
    grammar = Grammar.from_text(case["grammar"], case["format"])
    if max(case["counts"].values()) > 1:
        assert confirmed(grammar, case.get("lexer", "dynamic"))
    else:
        assert not search_ambiguity(grammar, case.get("lexer", "dynamic"), QUICK).findings


def test_atis():
    assert confirmed(Grammar.load(shared_path("data/large/atis.cfg")))[0].length == 1


def test_the_white_space_in_json_abnf():
    sentence = confirmed(Grammar.load(ROOT / "examples/abnf/json.abnf"))[0].sentence
    assert " " in sentence
    assert len(sentence) == 3


@pytest.mark.parametrize("name", ["json/json.lark", "config/config.lark"])
def test_nothing_is_found_or_claimed_for_an_unambiguous_grammar(name):
    report = search_ambiguity(Grammar.load(ROOT / "examples" / name))
    assert not report.findings
    assert f"up to {report.length} tokens" in report.summary
    assert "may be ambiguous" in report.summary


def test_a_dangling_else_in_a_large_grammar():
    text = (ROOT / "examples/config/config.lark").read_text("utf-8")
    text = text.replace('body ("else" (body | condition))?', '_statement ("else" _statement)?')
    finding = confirmed(Grammar.from_text(text))[0]
    assert (finding.symbol, finding.sentence.count("if"), finding.sentence.count("else")) == (
        "condition",
        2,
        1,
    )


def test_a_finding_shows_both_readings_on_the_rules_at_fault():
    text = "S -> 'n' | S '+' S | '-' S"
    report = pickle.loads(pickle.dumps(search_ambiguity(Grammar.from_text(text, "cfg"), effort=QUICK)))
    first, second = report.findings
    assert set(first.readings) == {"[S [S - n] + [S n]]", "[S - [S n + n]]"}
    assert {text[start:end] for _, start, end in first.locations} == {"S '+' S", "'-' S"}
    assert (second.sentence, second.problem.severity) == ("n + n + n", "warning")


def test_priorities_make_a_hint():
    [problem] = search_ambiguity(Grammar.from_text('start: a | b\na.2: "x"\nb: "x"')).problems
    assert problem.severity == "hint"


def test_the_lexer_decides():
    grammar = Grammar.from_text('start: "go" NAME | NAME\nNAME: /[a-z]+/\n%ignore " "')
    assert confirmed(grammar)[0].sentence == "goa"
    assert not search_ambiguity(grammar, "longest").findings


def test_features_decide():
    text = "S -> A[F=1] | B[F=1]\nA[F=1] -> 'x'\nB[F=%d] -> 'x'"
    assert search_ambiguity(Grammar.from_text(text % 1, "fcfg")).findings[0].sentence == "x"
    assert not search_ambiguity(Grammar.from_text(text % 2, "fcfg")).findings


def test_no_two_warnings_read_alike():
    findings = search_ambiguity(Grammar.load(ROOT / "examples/english/english.fcfg")).findings
    assert len({(finding.symbol, finding.sentence) for finding in findings}) == len(findings) == 5


def test_a_choice_that_features_carry_upwards_is_one_fault_on_its_own_rules():
    text = "S -> B 'y' | 'z' B\nB[F=?f] -> A[F=?f]\nA[F=1] -> 'x'\nA[F=2] -> C\nC -> 'x'"
    [finding] = search_ambiguity(Grammar.from_text(text, "fcfg"), effort=QUICK).findings
    assert {text[start:end] for _, start, end in finding.locations} == {"'x'", "C"}


@pytest.mark.parametrize("seed", range(25))
def test_no_shorter_sentence_is_ambiguous(seed):
    grammar = random_cfg(Random(seed)).grammar
    words = [terminal.literal for terminal in grammar.terminals.values()]
    sentences = (" ".join(each) for length in range(4) for each in product(words, repeat=length))
    shortest = next((text for text in sentences if Oracle(grammar, text).count > 1), None)
    findings = search_ambiguity(grammar, effort=QUICK, most=1).findings
    if shortest is None:
        assert all(finding.length > 3 for finding in findings)
    else:
        assert findings[0].length == len(shortest.split())


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [
        (
            "uri.abnf",
            ["https://u:p@example.org:8080/a/%7Eb?q=1#top", "ldap://[2001:db8::7]/c=GB?one", "urn:isbn:123"],
            ["//example.org", "http://a b", "http://[1::2::3]/", "1a:b", "a:%zz"],
        ),
        (
            "json.abnf",
            [' {"a": [1, -0.5e+3, null], "é\\u00e9": {}} ', "true", '"\\n"'],
            ["[1,]", "01", "True", '"\n"', "{'a': 1}", ""],
        ),
    ],
)
def test_the_standards_judge_real_inputs(name, good, bad):
    grammar = Grammar.load(ROOT / "examples/abnf" / name)
    assert [text for text in good + bad if Document(grammar, text).accepted] == good


SUMS = '?e: e "+" e -> add | e "<" e -> less | "n"'


@pytest.mark.parametrize(
    ("level", "ending"),
    [
        ("left", "[e [e n+n] + [e n]] or [e [e n] + [e n+n]]; precedence chooses the first"),
        ("right", "[e [e n] + [e n+n]] or [e [e n+n] + [e n]]; precedence chooses the first"),
        ("nonassoc", "; precedence allows neither"),
    ],
)
def test_what_precedence_settles_is_a_hint_with_its_example(level, ending):
    problems = search_ambiguity(Grammar.from_text(SUMS, precedence=[{level: ["+"]}]), effort=0.1).problems
    [settled] = [each for each in problems if '"n+n+n"' in each.message]
    assert settled.severity == "hint" and settled.message.endswith(ending)
    assert any('"n<n<n"' in each.message and each.severity == "warning" for each in problems)


def test_what_antlr_settles_is_a_hint_with_its_example():
    source = "grammar T; s : t EOF ; t : 'if' t ('else' t)? | 'x' ; WS : ' ' -> skip ;"
    [problem] = search_ambiguity(Grammar.from_text(source, "g4"), effort=0.1).problems
    assert problem.severity == "hint"
    assert '"if if x else x": [t if [t if x else x]] or' in problem.message


def test_a_dangling_else_is_found_through_many_layers_of_rules():
    layers = " ".join(f"t{n} : 'x{n}' | 'y{n}' t0 ';' | 'z{n}' t0 t0 ';' | t{n + 1} ;" for n in range(30))
    source = f"grammar T; s : t0 EOF ; {layers} t30 : 'if' t0 ('else' t0)? ; WS : ' ' -> skip ;"
    [problem] = search_ambiguity(Grammar.from_text(source, "g4"), effort=0.1).problems
    assert '"if if x0 else x0"' in problem.message
