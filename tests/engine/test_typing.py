"""Lines typed key by key: results equal a fresh parse, errors stay on the line, and letters are cheap."""

from random import Random

import pytest
from support.histories import fresh, results, seeds

from incparse import Document, Grammar

RULES = r"""
start: statement*
?statement: NAME "=" value ";" | NAME NAME ";" | "if" "(" value ")" block | "return" value ";" | block
block: "{" statement* "}"
?value: NAME | NUMBER | string | "true" | value "(" [value ("," value)*] ")" | value "." NAME
NAME: /[a-z_][a-z0-9_]*/
NUMBER: /[0-9]+/
%ignore /\s+/
%ignore /\/\*(.|\n)*?\*\//
"""
ONE_TOKEN = RULES + 'string: STRING\nSTRING: /"[^"\\n]*"/'
MANY_LINES = RULES + 'string: STRING\nSTRING: /"[^"]*"/'
QUOTES_APART = RULES + 'string: QUOTE BODY? QUOTE\nQUOTE: "\\""\nBODY.1: /[^"]+/'
ANTLR = r"""
grammar Typing;
file : statement* EOF ;
statement : NAME '=' value ';' | NAME NAME ';' | 'if' '(' value ')' block | 'return' value ';' | block ;
block : '{' statement* '}' ;
value : NAME | NUMBER | STRING | 'true' | value '(' (value (',' value)*)? ')' | value '.' NAME ;
NAME : [a-z_] [a-z0-9_]* ;
NUMBER : [0-9]+ ;
STRING : '"' ~["\n]* '"' ;
SPACE : ([ \n]+ | '/*' .*? '*/') -> skip ;
"""
INDENTED = r"""
start: (_NEWLINE | statement)*
?statement: NAME "=" value ";" _NEWLINE | NAME NAME ";" _NEWLINE | "return" value ";" _NEWLINE
    | "if" "(" value ")" "{" _NEWLINE _INDENT statement+ _DEDENT "}" _NEWLINE
?value: NAME | NUMBER | STRING | "true" | value "(" [value ("," value)*] ")" | value "." NAME
NAME: /[a-z_][a-z0-9_]*/
NUMBER: /[0-9]+/
STRING: /"[^"\n]*"/
_NEWLINE: /(\n *)+/
%declare _INDENT _DEDENT
%ignore " "
"""
LANGUAGES = {
    "dynamic": (ONE_TOKEN, "lark", {}, "dynamic"),
    "longest": (MANY_LINES, "lark", {}, "longest"),
    "first": (ONE_TOKEN, "lark", {"choice": "first"}, "longest"),
    "quotes apart": (QUOTES_APART, "lark", {"parser": "lalr"}, None),
    "antlr": (ANTLR, "g4", {}, None),
    "indented": (INDENTED, "lark", {"parser": "lalr", "indent": {"open": ["LPAR"], "close": ["RPAR"]}}, None),
}
TEXT = """\
total = sum(prices, 100);
if (ready.now) {
    kind value;
    label = "some words";
    if (true) {
        count = next(count);
    }
    return label;
}
last = "end";
other = last.size;
"""
LINES = [
    'retry = lookup(table.rows, "first key", 2048);',
    "returned iffy;",
    "if (truest(it_2)) {",
    'return "x" /* note */;',
    "ture = 12ab;",
]


def document(name):
    source, format, settings, lexer = LANGUAGES[name]
    return Document(Grammar.from_text(source, format, **settings), TEXT, lexer=lexer)


def open_line(doc, number):
    """Make an empty line above another, with its indent, and give the cursor."""
    start, end = doc.buffer.line_range(number)
    line = doc.text[start:end]
    indent = line[: len(line) - len(line.lstrip())]
    doc.insert(start, indent + "\n")
    return start + len(indent)


def without_fixes(doc):
    return [error._replace(repairs=()) for error in doc.errors]


def path(node):
    return [] if node is None else [*path(node.parent), (node.symbol, node.kind, node.start, node.end)]


@pytest.mark.parametrize("name", LANGUAGES)
def test_typing_equals_fresh(name):
    for seed in seeds(3):
        rng, doc = Random(f"{name} {seed}"), document(name)
        for line in rng.sample(LINES, 2):  # the first may be left unfinished
            first = cursor = open_line(doc, rng.randrange(doc.buffer.line_count))
            for key in line[: rng.randint(len(line) // 2, len(line))]:
                edits = [(cursor, cursor, key)]
                cursor += 1
                if rng.random() < 0.25:  # a slip nearby, which the next edit takes back
                    place, slip = (
                        rng.randint(max(cursor - 3, first), cursor),
                        rng.choice(["e", "7", "_", "if", " "]),
                    )
                    edits += [(place, place, slip), (place, place + len(slip), "")]
                for edit in edits:
                    doc.stage(*edit)
                    if rng.random() < 0.9:
                        other = fresh(doc)
                        assert without_fixes(doc) == without_fixes(other), doc.text
                        assert path(doc.node_at(edit[0])) == path(other.node_at(edit[0])), doc.text
                        assert doc.root.to_tree() == doc.best() == other.best(), doc.text
            assert results(doc) == results(fresh(doc)), doc.text


@pytest.mark.parametrize("name", [name for name in LANGUAGES if name != "dynamic"])
@pytest.mark.parametrize("begun", ["width = scale(wi", 'title = "ab', "kind wi"])
def test_a_further_letter_costs_no_search_and_no_reading_of_the_tree(name, begun):
    doc = document(name)
    cursor = open_line(doc, 3)
    doc.insert(cursor, begun)
    cursor += len(begun)
    completer = doc.units.at(0).chart.completer
    doc.root.to_tree()
    for letter in "dgx":
        steps, read = completer.steps, doc.live_tree.steps
        change = doc.insert(cursor, letter)
        assert doc.node_at(cursor).text.endswith(letter)
        assert change.columns <= 4 and completer.steps - steps < 30
        assert doc.live_tree.steps == read and len(doc.errors) == 1
        cursor += 1


@pytest.mark.parametrize("name", [name for name in LANGUAGES if name != "dynamic"])
@pytest.mark.parametrize("line", ['title = join(parts.all, "a b", 7)', "kind other"])
def test_the_error_stays_on_the_line_that_is_being_typed(name, line):
    doc = document(name)
    cursor = open_line(doc, 3)
    for place, key in enumerate(line):
        doc.insert(cursor + place, key)
        assert [doc.buffer.position(error.start)[0] for error in doc.errors] == [3], doc.text


def test_a_word_that_grows_past_a_measured_line_is_searched_again():
    doc = document("longest")
    cursor = open_line(doc, 3)
    doc.insert(cursor, "x = f(" + "a" * 222)
    for place in range(cursor + 228, cursor + 245):
        doc.insert(place, "a")
        assert (doc.errors, doc.best()) == (fresh(doc).errors, fresh(doc).best())


def test_a_quote_before_existing_code_does_not_turn_the_rest_inside_out():
    doc = document("longest")
    doc.insert(len(doc.text), TEXT * 20)
    start = doc.text.index("(ready")
    assert doc.insert(start, '"').columns < 40
    ((place, message, fixes),) = [(error.start, error.message, error.repairs) for error in doc.errors]
    assert (place, message) == (start, "the string that begins here is not closed")
    assert fixes[0][:3] == (start, start + 1, "")


def test_dropping_many_columns_is_done_in_slices():
    doc = document("longest")
    doc.insert(len(doc.text), "a = b;\n" * 1_000 + "*/")
    assert doc.errors
    doc.stage(0, 0, "/*")
    slices = 1
    while not doc.advance(100):
        slices += 1
    assert doc.accepted and slices > 20


@pytest.mark.parametrize(
    ("line", "expected"), [("take", '"from"'), ("take from", "NAME"), ("title", "NAME"), ("title x", '"is"')]
)
def test_an_unfinished_line_is_blamed_although_the_next_is_where_parsing_fails(line, expected):
    rules = (
        'start: "title" NAME "is" take (";" take)*\ntake: "take" "from" NAME\nNAME: /[a-h]|x/\n%ignore /\\s+/'
    )
    lines = ["title a is", "take from b;", "take from c;", "take from d;", "take from e"]
    place = 0 if line.startswith("title") else 2
    doc = Document(Grammar.from_text(rules), "\n".join([*lines[:place], line, *lines[place:]]))
    (error,) = doc.errors
    assert error.start == doc.buffer.line_range(place)[1] and expected in error.message


def test_a_doubled_comma_is_deleted_first():
    doc = document("longest")
    start = doc.text.index(", 100")
    doc.insert(start, ",")
    assert doc.errors[0].repairs[0].title == 'Delete ","'
