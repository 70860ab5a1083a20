import pytest
from support.shared import ROOT, shared_path

from incparse import Grammar
from incparse.grammar.readers import format_of
from incparse.grammar_tools.lints import describe_symbol, lint
from incparse.grammar_tools.lints.search import search_ambiguity

EXAMPLES = sorted(path for path in (ROOT / "examples").glob("*/*") if format_of(path.name))


def marked(text, format):
    """Each problem's code and the text under it."""
    problems = lint(Grammar.from_text(text, format))
    assert not any("__" in problem.message for problem in problems)
    return [(problem.code, text[problem.location.start : problem.location.end]) for problem in problems]


@pytest.mark.parametrize(
    ("format", "text", "expected"),
    [
        ("cfg", "S -> Nuon\nNoun -> 'a'", [("undefined", "Nuon"), ("unreachable", "Noun")]),
        ("cfg", "S -> 'a' | 'a'", [("duplicate", "'a'")]),
        ("cfg", "S -> 'a' | D\n  D -> 'D' D | 'd' D", [("unproductive", "D")]),
        ("cfg", "S -> 'a' | S N\nN ->", [("cycle", "S N")]),
        ("cfg", "S -> 'a' | ' '", [("matches-nothing", "' '")]),
        ("cfg", "N -> 'a'\nS -> N N", [("wrong-start", "N")]),
        ("cfg", "%start N\nN -> 'a'\nS -> N N", [("unreachable", "S")]),
        ("bnf", '<d> ::= "0"\n<n> ::= <d> | <n> <d>', [("wrong-start", "d")]),
        ("lark", 'start: x*\nx: "a"?', [("cycle", "x*")]),
        ("lark", 'start: "a"\nspare: "b"+', [("unreachable", "spare")]),
        ("lark", 'start: "a"\npair{x}: x x', [("unreachable", "pair")]),
        ("lark", 'start: A\nA: B "a"\nB: "b"\nC: "c"', [("unused-terminal", "C")]),
        ("lark", 'start: "b" | A\nA: /a(?<!a)/', [("matches-nothing", "A")]),
        ("lark", "start: A | B\nA: /[0-9]+/\nB: /[0-9a-f]+/", [("collision", "B")]),
        ("lark", 'start: A | "x" B\nA: /[0-9]+/\nB: /[0-9a-f]+/', []),
        ("lark", "start: A | B\nA.2: /[0-9]+/\nB: /[0-9a-f]+/", []),
        ("lark", 'start: "if" NAME | NAME\nNAME: /[a-z]+/', []),
        ("lark", 'start: "a" NL\nNL: "\\n"\n%ignore /\\s+/', [("collision", "NL")]),
        ("lark", 'start: WORD "ing"\nWORD: /[a-z]+/', [("swallows", "WORD")]),
        ("lark", 'start: WORD "ing"\nWORD: /[a-z]+/\n%ignore " "', []),
        ("lark", 'start: WORD " "? "ing"\nWORD: /[a-z]+/', []),
        (
            "lark",
            'start: "(" text ")"\ntext: TEXT\nTEXT: /[^(]+/\n%ignore /\\s/',
            [("collision", "TEXT"), ("swallows", "TEXT")],
        ),
        ("lark", 'start: NOTE? "end"\nNOTE: /#.*/\n%ignore /\\s/', []),
        ("g4", "grammar G; s : TEXT ';' ; TEXT : ~[\\n]+ ; NL : '\\n' -> skip ;", [("swallows", "TEXT")]),
        ("g4", "grammar G; s : ID 'in' ID ; ID : [a-z]+ ; WS : ' ' -> skip ;", []),
        ("pcfg", "S -> 'a' [0.5] | 'b' [0.2]", [("weights", "'a' [0.5]")]),
        ("pcfg", "S -> 'a' [1] | 'b'", [("zero-weight", "'b'")]),
        ("pcfg", "S -> 'a' [0.5] | S S [0.5]", []),
        ("pcfg", "T -> S [1]\nS -> 'a' [1/3] | S S [2/3]", [("inconsistent", "S")]),
        ("fcfg", "S -> N[NUM=?n] N[NUM=?n]\nN[NMU=sg] -> 'a'", [("lone-feature", "NMU")]),
        ("fcfg", "S -> X[B=1]\nX[B=1] -> X[B=0]\nX[B=0] -> 'a'", []),
    ],
)
def test_each_fault_is_marked_where_it_is(format, text, expected):
    assert marked(text, format) == expected


@pytest.mark.parametrize("size", [1, 200])
def test_inconsistent_weights_report_the_mass_that_remains(size):
    rules = [f"S{n} -> 'a' [1/3] | S{(n + 1) % size} S{(n + 1) % size} [2/3]" for n in range(size)]
    [problem] = lint(Grammar.from_text("\n".join(rules), "pcfg"))
    assert "keep only 0.5 of" in problem.message


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_the_examples_have_no_warnings(path):
    assert [problem for problem in lint(Grammar.load(path)) if problem.severity != "hint"] == []


def test_atis_is_clean():
    assert lint(Grammar.load(shared_path("data/large/atis.cfg"))) == []


def test_a_symbol_is_described():
    grammar = Grammar.from_text('start: sign N ";"\nsign: "-"?\nloop: "x" loop\nN: /[0-9]+/\n%ignore " "')
    start = describe_symbol(grammar, "start")
    assert (start.nullable, set(start.first), start.example) == (False, {'"-"', "N"}, "0 ;")
    assert describe_symbol(grammar, "sign").nullable
    assert describe_symbol(grammar, "N").is_terminal
    assert not describe_symbol(grammar, "loop").productive
    assert describe_symbol(grammar, "absent") is None


def test_an_example_honours_features():
    grammar = Grammar.from_text("S -> N[NUM=pl]\nN[NUM=sg] -> 'dog'\nN[NUM=pl] -> 'two' 'dogs'", "fcfg")
    assert describe_symbol(grammar, "S").example == "two dogs"


def test_a_grammar_may_have_several_start_rules():
    source = (
        'file: line+\nline: sum ";"\nsum: N ("+" N)*\nsingle: line end\nend: "."\ndate: N "/" N\nN: /[0-9]+/'
    )
    grammar = Grammar.from_text(source, start="file")
    said = [(problem.message.split()[0], problem.severity) for problem in lint(grammar)]
    assert said == [("single", "hint"), ("date", "warning")]
    assert lint(grammar, starts=["single", "date"]) == []


def test_nothing_points_into_the_library_of_lark():
    source = "start: INT | NUMBER | word\n%import common (INT, NUMBER)\n%import python.name -> word"
    grammar = Grammar.from_text(source)
    problems = [*lint(grammar), *search_ambiguity(grammar, effort=0.1).problems]
    places = [place for each in problems for place in (each.location, *(at for at, _ in each.related))]
    assert all(place.source is grammar.sources[0] for place in places)
    assert {"INT", "NUMBER", "name"} <= {source[place.start : place.end] for place in places}
