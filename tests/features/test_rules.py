import re

import pytest
from support.feature_notation import after, fcfg, rule, shown, structure

from incparse import Document
from incparse.grammar.features import EMPTY, Clash, Supplier, as_dict, logic
from incparse.grammar.features.display import describe_feature
from incparse.limits import LimitExceeded


def meaning(text, *children):
    features = rule(text)
    return as_dict(features.result(after(features, *children)))["SEM"]


def test_rules_are_equal_up_to_variable_names():
    assert {rule("S[a=?x] -> A[b=?x, c=?y]")} == {rule("S[a=?y] -> A[c=?x, b=?y]")}
    assert rule("S[a=?x] -> A[b=?x, c=?y]") != rule("S[a=?y] -> A[b=?x, c=?y]")


def test_children_keep_their_variables_apart():
    features = rule("S[a=?x, b=?y] -> A[v=?x] A[v=?y]")
    assert shown(features.result(after(features, "[v=?x]", "[v=?x]"))) == "[a=?x, b=?x2]"


def test_a_bound_structure_gathers_from_each_child():
    features = rule("NP[AGR=?a] -> Det[AGR=?a] N[AGR=?a]")
    bindings = after(features, "[AGR=[NUM=sg]]")
    assert features.result(features.advance(bindings, 1, structure("[AGR=[PER=3]]"))) == structure(
        "[AGR=[NUM=sg, PER=3]]"
    )
    assert features.result(bindings) == structure("[AGR=[NUM=sg]]")


def test_top_down():
    features = rule("VP[NUM=?n, +FIN, SEM=<?v(?o)>]/?x -> V[NUM=?n, SEM=?v] NP[SEM=?o]/?x")
    assert features.start(structure("[-FIN]/NP")) is None
    assert features.start(EMPTY) is None
    bindings = features.start(structure("[NUM=pl, SEM=<fun(a)>]/PP"))
    assert shown(features.wanted(bindings, 0)) == "[NUM='pl', SEM=?x]"
    assert shown(features.wanted(bindings, 1)) == "[SEM=?x]/PP[]"


def test_resolve_pushes_values_down_and_across():
    features = rule("NP[CASE=?c] -> Det[NUM=?n] 'very' N[NUM=?n, CASE=?c]")
    resolved = features.resolve(structure("[CASE=acc]"), [EMPTY, None, structure("[NUM=pl]")])
    assert resolved == [structure("[NUM=pl]"), None, structure("[NUM=pl, CASE=acc]")]


def test_a_clash_names_the_child_that_bound_the_value():
    features = rule("S -> Det[AGR=?a] N[HEAD=[AGR=?a]] V[AGR=?a]")
    earlier = ["[AGR=[PER=3]]", "[HEAD=[AGR=[NUM=pl]]]"]
    bindings = after(features, *earlier)
    clash = features.clash(bindings, 2, structure("[AGR=[NUM=sg]]"), [*map(structure, earlier)])
    assert clash == Clash(("AGR", "NUM"), "pl", "sg", 1, ("HEAD", "AGR", "NUM"))
    assert (clash.wanted_feature, describe_feature(clash.path, clash.found)) == ("AGR.NUM=pl", "AGR.NUM=sg")
    assert features.clash(bindings, 2, structure("[AGR=[NUM=pl]]")) is None


@pytest.mark.parametrize(
    ("wanted", "found", "expected"),
    [
        ("[CASE=nom]", "[CASE=acc]", ("CASE=nom", "CASE=acc")),
        ("[+AUX]", "[-AUX]", ("+AUX", "-AUX")),
        ("", "/NP", ("no slash", "/NP")),
        ("/PP", "/NP", ("/PP", "/NP")),
        ("[SUB=end]", "[SUB=[FIRST=np]]", ("SUB=end", "SUB=[FIRST='np']")),
    ],
)
def test_a_clash_with_the_rule_itself(wanted, found, expected):
    features = rule(f"S -> A{wanted}")
    clash = features.clash(features.start(), 0, structure(found))
    assert (clash.wanted_feature, describe_feature(clash.path, clash.found), clash.source) == (
        *expected,
        None,
    )


def test_supplier():
    features = rule("NP[AGR=[NUM=?n], PER=3] -> Det[NUM=?n] N[N=?n]")
    children = [structure("[NUM=?any]"), structure("[N=pl]")]
    assert features.supplier(("AGR", "NUM"), children) == Supplier(1, ("N",))
    assert features.supplier(("PER",), children) is None


@pytest.mark.parametrize(
    ("value", "left", "right", "expected"),
    [
        ("(?a + and + ?b)", "(p, q)", "r", "(p, q, and, r)"),
        ("(?a, ?b)", "(p, q)", "r", "((p, q), r)"),
        ("{?a + ?b}", "{q, p}", "{r, p}", "{p, q, r}"),
        ("(?a + ?b)", "p", "?open", "(p+?x)"),
        ("<app(?a, ?b)>", r"<\P.P(kim)>", r"<\x.run(x)>", "run(kim)"),
        ("<?a(?b)>", r"<\x.run(x)>", "kim", "run(kim)"),
        ("<?a(?b)>", r"<\x.run(x)>", "?open", "run(?x)"),
        ("<?a(?b)>", r"<\x y.see(x,y)>", "<y>", r"\z1.see(y,z1)"),
        ("<?a(?b)>", r"<\P.P(P)>", r"<\P.P(P)>", r"(\P.P(P))((\P.P(P)))"),
    ],
)
def test_composed_values(value, left, right, expected):
    assert meaning(f"S[SEM={value}] -> A[V=?a] B[V=?b]", f"[V={left}]", f"[V={right}]") == expected


def test_an_enormous_normal_form_is_left_unreduced():
    twice = r"[V=<\F G.F(F(G))>]"
    assert meaning("S[SEM=<?a(?a)(?a)(?a)(?a)>] -> A[V=?a]", twice).count("F(F(G))") == 5


def test_without_nltk_terms_are_composed_but_not_reduced(monkeypatch):
    monkeypatch.setattr(logic, "_logic", lambda: None)
    monkeypatch.setattr(logic, "_read", logic._read.__wrapped__)
    text = "S[SEM=<?a(?b)>] -> A[V=?a] B[V=?b]"
    assert meaning(text, r"[V=<\x.hum(x)>]", "[V=<lee>]") == r"(\x.hum(x))(lee)"


@pytest.mark.parametrize(
    "growth",
    ["[g=?x]", "[l=?x, r=?x]", "(?x + a)", "(?x + ?x)", "<fun(?x)>", "<fun(?x, ?x)>", "<fun(?x, ?open)>"],
)
def test_endless_growth_hits_a_limit(growth):
    grammar = fcfg(f"%start A\nA[f={growth}] -> A[f=?x]\nA[f=a] -> 'a'")
    with pytest.raises(LimitExceeded, match=r"grow without end.*in the rule A -> A"):
        Document(grammar, "a")


def test_the_meaning_of_a_long_sentence_is_no_endless_growth():
    features = rule("N[SEM=<?a(?n)>] -> A[SEM=?a] N[SEM=?n]")
    adjective, noun = after(features, r"[SEM=<\P x.(big(x) & P(x))>]"), structure(r"[SEM=<\x.cat(x)>]")
    for _ in range(1500):
        noun = features.result(features.advance(adjective, 1, noun))
    assert as_dict(noun)["SEM"].count("big") == 1500


def test_each_use_of_a_rule_has_its_own_storage_address():
    grammar = fcfg(
        "S[CORE=<see(?a,?b)>, STORE=(?s+?t)] -> N[CORE=?a, STORE=?s] N[CORE=?b, STORE=?t]\n"
        r"N[CORE=<@x>, STORE=(<bo(\P.P(kim),@x)>)] -> 'kim'"
    )
    features = Document(grammar, "kim kim").best().features
    assert features["CORE"] == "see(?x,?x2)"
    assert re.findall(r"bo\(\\P.P\(kim\),(\?\w+)\)", features["STORE"]) == ["?x", "?x2"]
