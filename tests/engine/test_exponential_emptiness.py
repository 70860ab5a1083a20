"""A short grammar can give the empty text an astronomical tree, and more readings than can be written."""

import pytest

from incparse import Document, Grammar, LimitExceeded

DOUBLING = "S -> A0 'a' | 'b'\n" + "".join(f"A{n} -> A{n + 1} A{n + 1}\n" for n in range(40))


@pytest.mark.parametrize(
    ("last_rules", "result", "cause"),
    [("A40 -> | B\nB ->", Document.count, "too many to count"), ("A40 ->", Document.best, "match no text")],
)
def test_the_result_is_refused_and_the_document_goes_on(last_rules, result, cause):
    doc = Document(Grammar.from_text(DOUBLING + last_rules, "cfg"), "a")
    assert doc.accepted and doc.errors == []
    with pytest.raises(LimitExceeded, match=cause):
        result(doc)
    doc.replace(0, 1, "b")
    assert (doc.count(), str(doc.best())) == (1, "(S b)")
