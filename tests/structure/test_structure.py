"""Highlights, folds, outlines, selections, descriptions and definitions, read off trees."""

import math
from itertools import combinations

import pytest
from support.lsp import EXAMPLES, unmarked

from incparse import Document, Grammar
from incparse.ide import structure

CONFIG = Grammar.load(EXAMPLES / "config/config.lark")
JSON = Grammar.load(EXAMPLES / "json/json.lark")
JSON_BY_CHARACTER = Grammar.load(EXAMPLES / "abnf/json.abnf")
REQUESTS = Grammar.load(EXAMPLES / "weighted/requests.pcfg")
SAMPLE = (EXAMPLES / "config/sample.config").read_text(encoding="utf-8")
RECORDS = '{\n "a b": [\n  {"x": 1.5, "y": true},\n  "s"\n ],\n "c": {\n  "d": null\n }\n}\n'


is_live = False


@pytest.fixture(autouse=True, params=["built", "live"])
def both_kinds_of_tree(request, monkeypatch):
    monkeypatch.setitem(globals(), "is_live", request.param == "live")


def parsed(grammar, text, unit="document"):
    document = Document(grammar, text, unit)
    return (
        document.live_tree.full_root if is_live else document.best(all_tokens=True),
        grammar,
        document.buffer,
    )


def painted(grammar, text, mapping=None):
    found = structure.highlights(*parsed(grammar, text), mapping)
    return " ".join(f"{kind}:{text[start:end]}" for start, end, kind in found)


def names(entries):
    return [(entry.name, names(entry.children)) if entry.children else entry.name for entry in entries]


def at_cursor(function, grammar, marked):
    text, (offset, _) = unmarked(marked)
    return function(parsed(grammar, text)[0], grammar, offset)


def test_kinds_are_guessed_from_names_literals_and_ignored_text():
    assert painted(CONFIG, '# a\nlet x = f("#", 2s); /* b */ y = !true;#') == (
        'comment:# a keyword:let variable:x operator:= function:f string:"#" number:2s comment:/* b */ '
        "property:y operator:= operator:! keyword:true comment:#"
    )
    assert painted(REQUESTS, "book a late flight") == "function:book keyword:a property:late variable:flight"


def test_a_terminal_s_mapping_beats_the_nearest_rule_s():
    mapping = {"include": "macro", "STRING": "regexp", "LINE_COMMENT": "decorator", "constant": "enum"}
    assert painted(CONFIG, 'include "a"; #b', mapping) == 'macro:include regexp:"a" macro:; decorator:#b'
    assert painted(REQUESTS, "book a room", {"NP": "class", "Det": "macro"}) == (
        "function:book macro:a class:room"
    )


@pytest.mark.parametrize("grammar", [JSON, JSON_BY_CHARACTER])
def test_the_results_are_alike_with_or_without_a_lexer(grammar):
    assert (
        painted(grammar, '{"k": [-1.5, "a b", null]}') == 'property:"k" number:-1.5 string:"a b" keyword:null'
    )
    assert [fold[:2] for fold in structure.folds(*parsed(grammar, RECORDS))] == [(0, 7), (1, 3), (5, 6)]
    assert names(structure.outline(*parsed(grammar, RECORDS))) == [
        ("a b", [("object", ["x", "y"])]),
        ("c", ["d"]),
    ]


def test_sections_fold_but_lists_do_not():
    grammar = Grammar.from_text(
        """<file> ::= <section> | <section> <file>
        <section> ::= "[" <word> "]" <break> <lines>
        <lines> ::= <line> | <lines> <line>
        <line> ::= <word> "=" <word> <break>
        <word> ::= "a" | "b"
        <break> ::= "\\n"
        """,
        "bnf",
    )
    inputs = parsed(grammar, "[a]\na=b\nb=b\n[b]\na=a\n")
    assert [fold[:2] for fold in structure.folds(*inputs)] == [(0, 2), (3, 4)]
    assert names(structure.outline(*inputs)) == [("a", ["a", "b"]), ("b", ["a"])]


def test_folds_never_overlap_and_the_widest_are_kept():
    text = "# a\n# b\nx = 1 + f(2,\n3) + g(4,\n5,\n6);"
    assert structure.folds(*parsed(CONFIG, text)) == [(0, 1, True), (3, 5, False)]
    assert structure.folds(*parsed(CONFIG, text), limit=1) == [(3, 5, False)]


def test_a_capped_outline_keeps_its_upper_levels():
    assert names(structure.outline(*parsed(JSON, RECORDS), limit=3)) == [("a b", ["object"]), "c"]


def test_sentences_are_named_by_their_words():
    inputs = parsed(REQUESTS, "book a room\n\nzork  it\n", "line")
    assert names(structure.outline(*inputs)) == ["book a room", "zork it"]


@pytest.mark.parametrize("length", [1, 7, 100])
@pytest.mark.parametrize(
    ("grammar", "text", "unit"),
    [
        (CONFIG, SAMPLE, "document"),
        (CONFIG, SAMPLE.replace("port =", "port @").replace("};", "")[:-9], "document"),
        (CONFIG, "a = 1; # b\n\n# c\nd { e = 2; }\n@\n", "line"),
        (JSON_BY_CHARACTER, RECORDS, "document"),
        (REQUESTS, "book a room\n\nzork a\nfind me a hotel", "line"),
    ],
    ids=["sound", "broken", "lines", "characters", "words"],
)
def test_slices_add_up_to_the_whole(grammar, text, unit, length):
    document = Document(grammar, text, unit)
    buffer, marked, folds, entries, position = document.buffer, [], [], [], 0

    def tree_within(start, end):
        return (
            document.live_tree.full_root if is_live else document.best(all_tokens=True, within=(start, end))
        )

    while position < len(text):
        tree, within = structure.slice_from(tree_within, position, length, len(text))
        structure.extend_highlights(marked, structure.highlights(tree, grammar, buffer, within=within))
        folds += structure.fold_candidates(tree, grammar, buffer, within)
        entries += structure.entries(tree, grammar, buffer, within)
        position = within[1]
    whole = parsed(grammar, text, unit)
    assert marked == structure.highlights(*whole) != []
    assert structure.widest_folds(folds, marked, buffer) == structure.folds(*whole)
    assert structure.nested(entries) == structure.outline(*whole)


def test_deep_nesting_gives_small_results():
    depth = 1_500
    inputs = parsed(JSON, '{"a":\n' * depth + "1" + "}" * depth)
    assert len(structure.highlights(*inputs)) == depth + 1
    assert len(structure.folds(*inputs, limit=10)) == 10
    assert str(names(structure.outline(*inputs))).count("a") == 24
    spans = structure.selections(inputs[0], 6 * depth)
    assert (len(spans), spans[0], spans[-1]) == (64, (6 * depth, 6 * depth + 1), (0, 7 * depth + 1))


def test_a_description_has_the_probability_only_of_a_whole_sound_sentence():
    word = at_cursor(structure.describe, REQUESTS, "book ‸Oslo")
    assert (word.path, word.rule.weight) == (("Request", "VP", "NP", "Name"), 0.2)
    assert math.exp(word.sentence_log_probability) == pytest.approx(0.7 * 0.55 * 0.4 * 0.3 * 0.2)
    assert at_cursor(structure.describe, REQUESTS, "‸book a").sentence_log_probability is None
    assert at_cursor(structure.describe, REQUESTS, "book ‸ Oslo") is None
    part = Document(REQUESTS, "book Oslo").best(within=(1, 1))
    assert structure.describe(part, REQUESTS, 1, (1, 1)).sentence_log_probability is None


@pytest.mark.parametrize(
    ("grammar", "marked", "expected"),
    [
        (CONFIG, "a = [1‸, 2];", ['expression ("," expression)* ","?']),
        (CONFIG, "a = ‸1s;", ["DURATION -> duration", "DURATION"]),
        (JSON_BY_CHARACTER, "1.‸5", ["decimal-point 1*DIGIT"]),
        (REQUESTS, "book a ‸room", ["'room' [0.1]"]),
        (REQUESTS, "book a room ‸please", ["'please' [1.0]"]),
        (REQUESTS, "book a room ‸zork", []),
    ],
)
def test_a_word_leads_to_its_rule(grammar, marked, expected):
    places = [each.whole for each in at_cursor(structure.definitions, grammar, marked)]
    assert [source.text[start:end] for source, start, end in places] == expected


INDENTED = Grammar.from_text(
    r"""
start: (_NEWLINE | stmt)*
?stmt: call _NEWLINE | "if" NAME ":" suite ["else" ":" suite] -> branch | "def" NAME ":" suite -> function
suite: _NEWLINE _INDENT stmt+ _DEDENT
call: NAME "(" NAME* ")"
NAME: /[a-z]+/
COMMENT: /#.*/
_NEWLINE: (/\n */ | COMMENT)+
%declare _INDENT _DEDENT
%ignore " "
%ignore COMMENT
""",
    parser="lalr",
    indent=True,
)
BLOCKS = "def f:  # x\n  a()\n  if b:\n    c()\n  else:\n    d(\n    )\n\n# one\n# two\ndef g:\n  e()\n"


def test_indented_blocks_fold_from_their_heads_to_their_last_statements():
    found = structure.folds(*parsed(INDENTED, BLOCKS))
    assert found == [(0, 6, False), (2, 3, False), (4, 6, False), (8, 9, True), (10, 11, False)]
    assert names(structure.outline(*parsed(INDENTED, BLOCKS)))[1] == ("def g", ["e"])


def test_comments_inside_a_line_end_are_comments():
    assert painted(INDENTED, "a() # b\n# c\n") == "function:a comment:# b comment:# c"


SETTINGS_BY_CHARACTER = Grammar.from_text(
    """file = *(line LF)
line = pair / comment / "@" 1*(ALPHA / DIGIT) / "on"
pair = word *SP "=" *SP word
word = 1*(ALPHA / DIGIT / "-")
comment = "#" *(VCHAR / SP)
""",
    "abnf",
    choice="first",
)


def test_a_word_that_is_spelt_out_has_one_colour():
    assert painted(SETTINGS_BY_CHARACTER, "a1-b = 20\nc = 2x\n@v2\non\n") == (
        "property:a1-b operator:= number:20 property:c operator:= variable:2x "
        "operator:@ variable:v2 keyword:on"
    )


def test_comments_that_are_spelt_out_fold_and_stay_out_of_the_outline():
    inputs = parsed(SETTINGS_BY_CHARACTER, "# key = old\n# and more\nkey = new\n")
    assert names(structure.outline(*inputs)) == ["key"]
    assert structure.folds(*inputs) == [(0, 1, True)]


def test_antlr_tokens_are_coloured_by_their_names_rules_and_channels():
    source = """grammar T;
    s : ('var' typeName identifier '=' (StringLiteral | HEX_LITERAL))* EOF ;
    typeName : ID | 'int' ;
    identifier : ID | 'open' ;
    StringLiteral : '<' ~'>'* '>' ;
    HEX_LITERAL : '$' [0-9a-f]+ ;
    ID : [a-z]+ ;
    NOTE : '{' (NOTE | .)*? '}' -> channel(HIDDEN) ;
    PRAGMA : '#' ~[\\n]* -> channel(HIDDEN) ;
    WS : [ \\n] -> skip ;
    """
    assert painted(Grammar.from_text(source, "g4"), "#on\nvar t open {a{b}c} = <s> var int x = $f") == (
        "macro:#on keyword:var type:t variable:open comment:{a{b}c} operator:= string:<s> "
        "keyword:var keyword:int variable:x operator:= number:$f"
    )


def test_any_range_has_the_highlights_that_overlap_it():
    document = Document(CONFIG, "/* a */ bb = 1; # cc\n/* d */ e = 2; # f")
    inputs = document.live_tree.full_root, CONFIG, document.buffer
    whole = structure.highlights(*inputs)
    for start, end in combinations(range(len(document.text) + 1), 2):
        expected = [each for each in whole if start < each.end and each.start < end]
        assert structure.highlights(*inputs, within=(start, end)) == expected, (start, end)


def test_what_is_asked_after_an_edit_does_not_grow_with_the_text():
    def work(count):
        document = Document(JSON, "[" + ",\n".join(['{"id": 1, "tags": [1, 2]}'] * count) + "]")
        at = document.text.index("1", len(document.text) // 2)
        assert document.live_tree.full_root.node_at(at).text == "1"
        before = document.live_tree.steps
        document.insert(at, "2")
        inputs = document.live_tree.full_root, JSON, document.buffer
        assert structure.highlights(*inputs, within=(at - 100, at + 100))
        assert structure.describe(inputs[0], JSON, at).text == "21"
        assert len(structure.outline(*inputs, limit=10)) == 10
        return document.live_tree.steps - before

    assert work(400) <= 1.2 * work(40)


def test_an_annotation_does_not_name_the_method_after_it():
    source = """grammar T;
    s : type EOF ;
    type : 'class' ID '{' method* '}' ;
    method : modifier* header body ;
    modifier : '@' ID | 'public' ;
    header : ID '(' ')' ;
    body : '{' '}' ;
    ID : [a-zA-Z]+ ;
    WS : [ \\n]+ -> skip ;"""
    inputs = parsed(Grammar.from_text(source, "g4"), "class A {\n  @Override\n  public close() {}\n}")
    assert names(structure.outline(*inputs)) == [("class A", ["public close"])]
