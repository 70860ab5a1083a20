"""An error whose cause does not show on a screen names it."""

import pytest

from incparse import Document, Grammar

LINES = (
    'start: (WORD "=" (WORD | STRING | "-" WORD) NEWLINE)*\nWORD: /[a-z]+/\nSTRING: /"[^"\\n]*"/\n'
    '%import common.NEWLINE\n%ignore " "\n%ignore /#[^\\n]*/'
)
WORDS = "S -> 'dogs' V | S '-' S\nV -> 'cooperate' | 'café'"


def message(rules, text, format="lark"):
    return Document(Grammar.from_text(rules, format), text).errors[0].message


@pytest.mark.parametrize(
    ("rules", "text", "cause"),
    [
        (LINES, "a = b\rc = d\r", "the line ends in CR,"),
        (LINES, "a = b # c\rd = e\r", "the line ends in CR,"),
        (LINES, 'a = "b”\n', "a curly quote"),
        (LINES, "a = –b\n", '– is U+2013 (en dash), not "-"'),
        (LINES, "a ＝ b\n", '(fullwidth equals sign), not "="'),
        (LINES, "a = b\n\ufeffc = d\n", "a byte-order mark"),
        (LINES, "a = b\n\x1a", "Ctrl-Z"),
        (LINES, "a = cafÃ©\n", "read as Windows-1252"),
        (LINES, "a = cafe\u0301\n", "U+0301 (combining acute accent)"),
        ("start: /[a-z]+/", "abc\n", "the text ends in a line break"),
        ("start: /[a-z]+/", "abc\r\n", "the text ends in a line break"),
        ('start: "cafe\u0301"', "café", "the grammar has this accent decomposed"),
    ],
)
def test_in_a_grammar_of_characters(rules, text, cause):
    assert cause in message(rules, text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("dogs co\xadoperate", "it holds U+00AD (soft hyphen)"),
        ("d\u043egs cooperate", "(cyrillic small letter o)"),
        ("dogs café – dogs café", "(en dash)"),
        ("dogs cafÃ©", "read as Windows-1252"),
        ("dogs caf\ufffd", "wrong encoding"),
    ],
)
def test_in_a_grammar_of_words(text, cause):
    assert cause in message(WORDS, text, "cfg")


@pytest.mark.parametrize(
    ("rules", "text"),
    [
        ('start: "甲" "，" "乙"', "甲，，乙"),
        ('start: "“" "a" "”"', "““a”"),
        (LINES, "a =\n"),
        (LINES, 'a = "b\n'),
    ],
)
def test_an_ordinary_mistake_gets_no_such_cause(rules, text):
    assert "(" not in message(rules, text)
