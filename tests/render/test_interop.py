"""Converted trees are those that Lark and NLTK build themselves."""

from pathlib import Path

import lark
import nltk
import pytest
from support.shared import ROOT, shared_path

from incparse import Document, Grammar
from incparse.interop import dependencies

EXAMPLES = ROOT / "examples"
LARK_GRAMMARS = Path(lark.__file__).parent / "grammars"
COMMON = "\nN: /[0-9]+/\nW: /[a-z]+/\n%ignore /[ \\n]+/\n"
SHAPES = {
    "collapsing": ('?start: sum\n?sum: sum "+" atom | atom\n?atom: N | "(" sum ")"', "1 + (2 +\n 3)"),
    "a lone token": ("?start: N", "1"),
    "spliced": ('start: _pair+\n_pair: W _EQ N\n_EQ: "="', "a = 1 b = 2"),
    "kept tokens": ('!start: "if" W ("+" | "<=") N "."', "if a <= 1."),
    "aliases": ('start: item+\n?item: N -> number | "-" item -> minus | W', "1 - - a b"),
    "templates": ('start: list{N, ","} _wrap{W}\nlist{x, s}: x (s x)*\n_wrap{x}: "<" x ">"', "1, 2 <a>"),
    "placeholders": ('start: item+\nitem: "(" [W] ["=" N N] [N "!"] ")"', "() (a) (= 1 2) (b 3 !)"),
    "nested placeholders": ('start: a _b [W]\n?a: "(" [N] ")"\n_b: "<" [W [N]] ">"', "() <x>"),
    "a collapsing placeholder": ("start: a\n?a: N [W]", "1"),
    "rule priorities": ("start: low | high\nlow.1: W\nhigh.2: W", "a"),
    "repeats": ("start: N~2..3 W? empty\nempty:", "1 2 3"),
}


def outline(node):
    """Lark's equality, and positions too."""
    if isinstance(node, lark.Token):
        kind = "anonymous" if node.type.startswith(("__ANON", "/")) else node.type
        return kind, str(node), node.start_pos, node.end_pos, node.line, node.column
    return node and (str(node.data), [outline(child) for child in node.children])


@pytest.mark.parametrize(("rules", "text"), SHAPES.values(), ids=SHAPES)
def test_shapes_are_larks(rules, text):
    ours = Document(Grammar.from_text(rules + COMMON), text).best().to_lark(text)
    theirs = lark.Lark(rules + COMMON).parse(text)
    assert ours == theirs and outline(ours) == outline(theirs)


@pytest.mark.parametrize(
    ("grammar", "sample", "lexer"),
    [
        (EXAMPLES / "json/json.lark", EXAMPLES / "json/sample.json", "dynamic"),
        (EXAMPLES / "config/config.lark", EXAMPLES / "config/sample.config", "longest"),
        (LARK_GRAMMARS / "lark.lark", EXAMPLES / "json/json.lark", "longest"),
        (LARK_GRAMMARS / "lark.lark", LARK_GRAMMARS / "common.lark", "longest"),
        (LARK_GRAMMARS / "lark.lark", LARK_GRAMMARS / "lark.lark", "longest"),
    ],
    ids=lambda value: getattr(value, "name", value),
)
def test_real_files_give_larks_trees(grammar, sample, lexer):
    text = sample.read_text("utf-8")
    ours = Document(Grammar.load(grammar), text, lexer=lexer).best().to_lark(text)
    assert outline(ours) == outline(lark.Lark.open(str(grammar), parser="lalr").parse(text))


def test_a_transformer_works_with_positions():
    class Lines(lark.Transformer):
        array = list

        @lark.v_args(meta=True)
        def number(self, meta, children):
            return int(children[0]), meta.line

    text = "[1,\n[2]]"
    tree = Document(Grammar.load(EXAMPLES / "json/json.lark"), text).best()
    assert Lines().transform(tree.to_lark(text)) == [(1, 1), [(2, 2)]]


def test_conversion_does_not_recurse():
    depth = 5_000
    text = "[" * depth + "]" * depth
    tree = Document(Grammar.load(EXAMPLES / "json/json.lark"), text).best()
    for_lark, for_nltk = tree.to_lark(text), tree.to_nltk()
    for _ in range(depth - 1):
        [for_lark], [for_nltk] = for_lark.children, for_nltk
    assert (for_lark.meta.column, for_lark.children, list(for_nltk)) == (depth, [], [])


def test_weighted_trees_are_nltks():
    path, text = EXAMPLES / "weighted/requests.pcfg", "book a flight to Lisbon"
    [theirs] = nltk.ViterbiParser(nltk.PCFG.fromstring(path.read_text())).parse(text.split())
    ours = Document(Grammar.load(path), text).best().to_nltk()
    assert nltk.Tree.convert(ours) == nltk.Tree.convert(theirs)
    assert [each.prob() for each in ours.subtrees()] == pytest.approx(
        [each.prob() for each in theirs.subtrees()]
    )


def test_feature_labels_are_nltks():
    path, text = shared_path("data/nltk-book/feat0.fcfg"), "this dog walks"
    grammar = nltk.grammar.FeatureGrammar.fromstring(path.read_text())
    [theirs] = nltk.FeatureChartParser(grammar).parse(text.split())
    assert Document(Grammar.load(path), text).best().to_nltk() == theirs


@pytest.mark.parametrize(
    ("rule", "heads"),
    [
        ((), [2, 0, 2, 2]),
        (("right",), [4, 4, 4, 0]),
        (("B", "A"), [3, 3, 0, 3]),
        (("right", "A"), [4, 4, 4, 0]),
    ],
)
def test_head_rules(rule, heads):
    tree = Document(Grammar.from_text("S -> '!' A B A\nA -> 'a'\nB -> 'b'", "cfg"), "! a b a").best()
    assert [word.head for word in dependencies(tree, {"S": rule})] == heads
