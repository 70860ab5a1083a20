import subprocess
import sys

import pytest
from support.reading import errors_of, spelled

from incparse.grammar.model import Grammar
from incparse.grammar.readers.lark import statements
from incparse.grammar.source import GrammarError


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_files_are_decoded(tmp_path, encoding):
    path = tmp_path / "mi gramática.CFG"
    path.write_bytes("S -> 'año'\r\n".encode(encoding))
    assert list(Grammar.load(path).terminals) == ['"año"']


def test_a_string_may_keep_its_byte_order_mark():
    assert [spelled(rule) for rule in Grammar.from_text('\ufeffstart: "a"').rules] == ['"a"']


@pytest.mark.parametrize(("name", "phrase"), [("absent.cfg", "no such file"), ("grammar.y", ".lark, .cfg")])
def test_a_file_that_cannot_be_read_is_a_grammar_error(tmp_path, name, phrase):
    with pytest.raises(GrammarError, match=f"{name}.*{phrase}"):
        Grammar.load(tmp_path / name)


@pytest.mark.parametrize(
    ("format", "text"),
    [
        ("lark", 'start: item\nitem: "a"'),
        ("cfg", "%start S\nS -> item\nitem -> 'a'"),
        ("abnf", 's = item\nitem = "a"'),
        ("bnf", "<s> ::= <item>\n<item> ::= a"),
        ("ebnf", "s ::= item\nitem ::= 'a'"),
    ],
)
def test_the_caller_can_choose_the_start(format, text):
    assert Grammar.from_text(text, format, start="item").start == "item"
    assert "did you mean item?" in errors_of(text, format, start="itme")[0][1]


def test_imports_are_relative_and_may_be_unsaved(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "main.lark").write_text("start: pair\n%import .lib.pairs.pair")
    (tmp_path / "lib/pairs.lark").write_text('pair: word word\nunused: "u"\n%import .words.word')
    words = str(tmp_path / "lib/words.lark")
    grammar = Grammar.load(tmp_path / "main.lark", unsaved={words: 'word: "new"'})
    assert [(rule.lhs, spelled(rule)) for rule in grammar.rules] == [
        ("start", "pair"),
        ("pair", "word word"),
        ("lib__pairs__word", '"new"'),
    ]
    assert [source.path for source in grammar.sources][1:] == [str(tmp_path / "lib/pairs.lark"), words]


def test_an_error_in_an_import_names_that_file(tmp_path):
    (tmp_path / "main.lark").write_text("start: a\n%import .other.a")
    (tmp_path / "other.lark").write_text('\na: "x" )')
    with pytest.raises(GrammarError) as raised:
        Grammar.load(tmp_path / "main.lark")
    assert [str(problem.location) for problem in raised.value.problems] == [f"{tmp_path / 'other.lark'}:2:8"]


def test_an_import_cycle_is_an_error(tmp_path):
    (tmp_path / "one.lark").write_text("a: b\n%import .two.b")
    (tmp_path / "two.lark").write_text("b: a\n%import .one.a")
    with pytest.raises(GrammarError, match=r"one.lark -> two.lark -> one.lark"):
        Grammar.load(tmp_path / "one.lark")


def test_only_reading_a_lark_grammar_imports_lark():
    program = """
import sys
from incparse.grammar.model import Grammar
from incparse.grammar.readers import outline
from incparse.grammar.source import Source
Grammar.from_text("S -> 'a'", "cfg"), outline(Source('a: "b"'), "lark")
assert "lark" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize(
    ("format", "text", "cause"),
    [
        ("lark", "start: “a”", "curly quote"),
        ("cfg", "S -> ‘a’", "curly quote"),
        ("abnf", "a = “a”\n", "curly quote"),
        ("ebnf", "a ::= “a”", "curly quote"),
        ("lark", 'start: a\n\ufeffa: "a"', "byte-order mark"),
    ],
)
def test_a_syntax_error_names_a_character_that_passes_for_another(format, text, cause):
    with pytest.raises(GrammarError, match=cause):
        Grammar.from_text(text, format)


def test_classic_bnf_warns_of_curly_quotes():
    warnings = Grammar.from_text('<a> ::= "a" “b”', "bnf").warnings
    assert [(each.location.start, "curly quote" in each.message) for each in warnings] == [
        (12, True),
        (14, True),
    ]


def test_only_the_present_statements_of_a_lark_file_are_remembered(tmp_path):
    path = tmp_path / "typed.lark"
    for length in range(1, 20):
        path.write_text(f'start: a\na: "{"x" * length}"\n')
        Grammar.load(path)
    assert len(statements._known_statements(str(path))) == 2
