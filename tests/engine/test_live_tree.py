"""The lazy tree equals `best()` after any edits, knows what they changed, and costs what they changed."""

import gc
import pickle
from random import Random

import pytest
from support.histories import fresh, history, seeds
from support.random_grammars import GENERATORS, random_cfg

from incparse import Document, Grammar
from incparse.engine.live import levels

JSON = Grammar.from_text(
    r"""
?value: object | array | STRING | NUMBER -> number | "(" value ")"
array: "[" [value ("," value)*] "]"
object: "{" [pair ("," pair)*] "}"
pair: STRING ":" value
STRING: /"[^"]*"/
NUMBER: /[0-9]+/
COMMENT: /#.*/
%ignore /\s+/
%ignore COMMENT
"""
)

STATEMENTS = r"""
?start: (stmt | ";")*
?stmt: NAME "=" e ";" -> assign | "{" stmt* "}" | "do" _body | e "!" ["?"] -> shout
_body: _body "," stmt | stmt
?e: e "+" e | NAME | "(" e ")" | "[" [NAME] "]" | NAME gap "." -> call
gap:
NAME: /[a-z]/
%ignore " "
"""
PHRASES = [
    "a = b;",
    "c = (d + e);",
    "{ a = b; }",
    "do a = b;, c = d;",
    "a + b + c !",
    "x = [];",
    "f. !?",
    ";",
]


def records(count):
    return "[" + ",\n".join(f'{{"id": {number}, "tags": [1, 2]}}' for number in range(count)) + "]"


def outline(root):
    return [(n.symbol, n.kind, n.start, n.end, len(n.children)) for n in root.walk()]


def check_links(doc, rng):
    """Ask for a few nodes only, so that most of the tree stays unread."""
    best = doc.best()
    for offset in rng.choices(range(len(doc.text) + 1), k=2):
        node = doc.node_at(offset)
        holders = [n for n in best.walk() if n.start <= offset < n.end] or [best]
        assert node.to_tree() == holders[-1]
        while node.parent is not None:
            siblings = node.parent.children
            assert siblings[node.index] == node
            assert node.next_sibling == (siblings[node.index + 1 :] or [None])[0]
            assert node.previous_sibling == (siblings[: node.index] or [None])[-1]
            node = node.parent
        assert node == doc.root


def paths(root):
    """Each leaf or empty node, with the symbols above it."""
    found, pending = [], [(root, ())]
    while pending:
        node, above = pending.pop()
        found.append((node.start, node.end, node.kind, (*above, node.symbol)))
        pending += [(child, (*above, node.symbol)) for child in node.children]
    return found


@pytest.fixture
def short_lists(monkeypatch):
    """Keep every list across edits. The compiled core has its threshold built in."""
    monkeypatch.setattr(levels, "_LONG_LIST", 1, raising=False)


@pytest.mark.parametrize("generator", GENERATORS)
def test_random_grammars_give_the_best_tree(generator, short_lists):
    for seed in seeds(12):
        rng = Random(seed)
        for doc, story in history(generator, seed):
            if rng.random() < 0.5:
                check_links(doc, rng)
            else:
                assert doc.root.to_tree() == doc.best(), story
                assert outline(doc.live_tree.full_root) == outline(doc.best(all_tokens=True)), story
            assert "".join(leaf.text for leaf in doc.best(trivia=True).leaves()) == doc.text, story


@pytest.mark.parametrize("unit", ["line", "sentence"])
def test_lines_and_sentences_give_the_best_tree(unit):
    for seed in seeds(8):
        rng = Random(seed)
        for doc, story in history(random_cfg, seed, unit=unit):
            start = rng.randint(0, len(doc.text))
            doc.edit(
                start, min(start + rng.choice([0, 3]), len(doc.text)), rng.choice(["\n", ". ", "\n\na b\n"])
            )
            assert doc.root.to_tree() == doc.best(), story
            check_links(doc, rng)


@pytest.mark.parametrize("settings", [{}, {"choice": "first"}, {"parser": "lalr"}], ids=str)
def test_long_lists_follow_edits_and_all_changes_are_reported(settings):
    grammar = Grammar.from_text(STATEMENTS, **settings)
    narrow = 0
    for seed in seeds(6):
        rng = Random(seed)
        doc = Document(grammar, " ".join(rng.choices(PHRASES, k=36)))
        for turn in range(8):
            before, revision = paths(doc.live_tree.concrete_root), doc.live_tree.revision
            for _ in range(rng.choice([1, 1, 1, 3])):
                start = rng.randint(0, len(doc.text))
                end = min(start + rng.choice([0, 0, 1, 9]), len(doc.text))
                new = rng.choice([*PHRASES, "", " ", "{", "}", "+ z", "do "])
                if turn < 5:  # errors pile up, so they come last
                    start = end = doc.text.find("; ", start) + 1
                    new = " " + rng.choice(PHRASES)
                doc.stage(start, end, new)
                growth = len(new) - (end - start)
                before = [
                    (low + growth, high + growth, *rest) if low >= end else (low, high, *rest)
                    for low, high, *rest in before
                    if high <= start or low >= end
                ]
            assert outline(doc.root) == outline(doc.best()), doc.text
            after, changed = paths(doc.live_tree.concrete_root), doc.live_tree.changed_since(revision)
            assert after == paths(fresh(doc).live_tree.concrete_root), doc.text
            for low, high, *rest in set(after) ^ {tuple(each) for each in before}:
                touched = any(low <= last and first <= high for first, last in changed)
                assert touched or low == high, (doc.text, changed, low, high, rest)
            narrow += sum(last - first for first, last in changed) < 100
    assert narrow > 12


def test_a_node_knows_its_place():
    doc = Document(JSON, '{"a": [1, (22), 3]}')
    leaf = doc.node_at(12)
    assert (leaf.symbol, leaf.text, leaf.kind, leaf.is_named) == ("NUMBER", "22", "token", True)
    assert [leaf.parent.previous_sibling.text, leaf.parent.next_sibling.text] == ["1", "3"]
    assert (doc.node_at(8).symbol, doc.node_at(len(doc.text))) == ("array", doc.root)
    concrete = doc.live_tree.concrete_root.node_at(8).parent
    assert [child.text for child in concrete.children] == ["[", "1", ",", "(", "22", ")", ",", "3", "]"]


def test_antlr_labels_are_fields():
    source = "grammar T; s : name=ID '(' (args+=e (',' args+=e)*)? ')' EOF; e : ID; ID : [a-z]+;"
    root = Document(Grammar.from_text(source, "g4"), "f(a,b,c)").root
    assert [child.field for child in root.children] == ["name", None, *["args", None] * 3]


def test_an_edit_names_the_nodes_that_it_changed():
    doc = Document(JSON, records(100))
    assert doc.changed_nodes() == [doc.root]
    at = doc.text.index("50")
    doc.insert(at + 1, "7")
    assert [node.text for node in doc.changed_nodes()] == ["570"]
    doc.insert(doc.text.index("{", at), "9,")
    assert "9" in [node.text for node in doc.changed_nodes()]
    assert len(doc.changed_nodes()) <= 2
    doc.insert(len(doc.text), "  # the end")
    assert doc.changed_nodes() == []


def test_a_node_of_an_earlier_text_says_so():
    doc = Document(JSON, "[1, 2]")
    root = doc.root
    with pytest.raises(TypeError, match="to_tree"):
        pickle.dumps(root)
    doc.insert(1, "0")
    for ask in (lambda: root.text, lambda: root.children[0]):
        with pytest.raises(RuntimeError, match="has changed"):
            ask()


def test_a_pin_changes_the_root():
    doc = Document(Grammar.from_text("S -> S S | 'a'", "cfg"), "a a a")
    before = str(doc.root)
    doc.pin(doc.ambiguity_reports()[0].readings[1].pin)
    assert before != str(doc.root) == str(doc.best())


@pytest.mark.parametrize("typed", ["1", ",", '{"k": 0},'])
@pytest.mark.parametrize("where", [0.01, 0.9])
def test_the_work_for_an_edit_and_its_node_does_not_grow_with_the_text(typed, where):
    def work(count):
        doc = Document(JSON, records(count))
        at = doc.text.index("{", int(where * len(doc.text)))
        for _ in range(2):  # the first round reads the list, in valid and in broken text
            before = doc.live_tree.steps
            doc.insert(at, typed)
            assert doc.node_at(at).start <= at
            doc.delete(at, at + len(typed))
            assert doc.root.children[count // 3].symbol == "object"
        return doc.live_tree.steps - before

    assert work(250) <= work(50) + 10


def test_edits_far_apart_do_not_cost_the_text_between_them():
    def work(count):
        doc = Document(JSON, records(count))
        assert len(doc.root.children) == count
        before = doc.live_tree.steps
        for share in (0.9, 0.1, 0.5):
            at = doc.text.index("{", int(share * len(doc.text)))
            doc.edit(at, doc.text.index("}", at) + 1, "7, 8")
        assert len(doc.root.children) == count + 3
        spent = doc.live_tree.steps - before
        assert outline(doc.root) == outline(doc.best())
        return spent

    assert work(250) <= work(50) + 10


def test_reading_the_tree_leaves_no_cycles_for_the_collector():
    doc = Document(JSON, records(50))
    gc.collect()
    gc.disable()
    try:
        for _ in range(20):
            doc.insert(doc.text.index("25"), " ")
            assert doc.node_at(300).parent and doc.changed_nodes()
        assert gc.collect() < 200
    finally:
        gc.enable()


def test_trivia_are_leaves_named_by_their_terminals():
    tree = Document(JSON, " [1, # one\n 2] ").best(trivia=True)
    assert [leaf.text for leaf in tree.leaves()] == [" ", "[", "1", ",", " ", "# one", "\n ", "2", "]", " "]
    assert [leaf.symbol for leaf in tree.leaves() if leaf.kind == "trivia"][2] == "COMMENT"


def test_antlr_trivia_are_found_by_its_own_lexer():
    source = "grammar T; s : ID+ EOF; ID : [a-z]+; NOTE : '{' (NOTE | .)*? '}' -> channel(HIDDEN);"
    tree = Document(Grammar.from_text(source, "g4"), "a{x{y}z}b").best(trivia=True)
    assert [(leaf.symbol, leaf.text) for leaf in tree.leaves()][1] == ("NOTE", "{x{y}z}")


def test_antlr_eof_is_never_a_leaf():
    doc = Document(Grammar.from_text("grammar T; s : (ID (';' | EOF))+ EOF; ID : [a-z]+;", "g4"), "a;b")
    for tree in (doc.best(trivia=True), doc.root, doc.live_tree.concrete_root):
        assert [leaf.text for leaf in tree.leaves()] == ["a", ";", "b"]


@pytest.mark.parametrize("settings", [{}, {"choice": "first"}], ids=str)
def test_a_list_whose_rounds_are_ambiguous_is_mended_near_the_edit(settings):
    """Runs of "a" and "b" can be cut into rounds in many ways, and which is best depends on their start."""
    grammar = Grammar.from_text('start: item*\n!item: "a" "b" | "b" "a" | "a" | "b" | ";"', **settings)

    def work(seed, tail):
        rng = Random(seed)
        text = "".join(rng.choice(["ab" * 45, "ab", "aba", "b", "bab"]) + ";" for _ in range(10))
        doc = Document(grammar, text + "ab;" * 10 + "ab" * 45 + ";" + "ab;" * tail)
        assert doc.root.children
        before = doc.live_tree.steps
        for _ in range(5):
            for _ in range(rng.choice([1, 2])):
                start = rng.randrange(len(text))
                doc.stage(start, start + rng.choice([0, 1]), rng.choice(["a", "b", ";", ""]))
            assert [(each.start, each.end) for each in doc.root.children] == [
                (each.start, each.end) for each in doc.best().children
            ], doc.text
        return doc.live_tree.steps - before

    for seed in seeds(3):
        assert work(seed, 60) == work(seed, 10)


@pytest.mark.parametrize("unit", ["document", "line"])
def test_a_range_may_reach_far_beyond_the_text(unit):
    doc, everything = Document(JSON, "[1, 2]", unit), (-(10**30), 10**30)
    assert doc.best(within=everything) == doc.best()
    assert len(doc.query("(NUMBER) @n", everything)) == 2
