"""The requests that the editor clients are built on."""

import asyncio
from itertools import pairwise

import pytest
from pygls.exceptions import JsonRpcInvalidParams
from support.lsp import JSON, editing

from incparse import Document, Grammar
from incparse.render.rows import MOST_ROWS, rows_at

SUMS = 'start: e\ne: e "+" e | WORD\nWORD: /[^+\\s]+/\n%ignore " "\n'
STATUS, VIEW = "incparse/status", "incparse/view"


def outline(view):
    return " ".join(f"{row.depth}:{row.label}" for row in view.rows)


async def test_status_of_unopened_files(tmp_path):
    files = {
        "json.lark": JSON,
        "setup.cfg": "[metadata]\nname = a -> b\n",
        "words.cfg": "# A grammar\nS -> 'a'\n",
        "named/empty.cfg": "",
        "named/incparse.toml": '[[language]]\ngrammar = "empty.cfg"\n',
        "faulty/incparse.toml": "[[language]]\n",
    }
    kinds = {
        "a.json": "text",
        "json.lark": "grammar",
        "words.cfg": "grammar",
        "named/empty.cfg": "grammar",
        "json.sentences": "sentences",
        "named/incparse.toml": "configuration",
        "setup.cfg": "unmapped",
        "notes.txt": "unmapped",
    }
    async with editing(tmp_path, files) as editor:
        assert {name: (await editor.request(STATUS, name)).kind for name in kinds} == kinds
        assert (await editor.request(STATUS, "a.json")).grammar == editor.uri("json.lark")
        assert "names no grammar" in (await editor.request(STATUS, "faulty/a.json")).problem

        changes = asyncio.Queue()
        editor.client.feature("incparse/mappingChanged")(lambda params: changes.put_nowait(params.uris))
        editor.open("incparse.toml", '[[language]]\ngrammar = "json.lark"\nfiles = ["*.txt"]\n')
        assert await changes.get() == [editor.uri("notes.txt")]
        assert (await editor.request(STATUS, "notes.txt")).kind == "text"
        with pytest.raises(JsonRpcInvalidParams):
            await editor.client.protocol.send_request_async(STATUS, {"textDocument": 1})


async def test_status_of_open_texts(tmp_path):
    files = {
        "sums.lark": SUMS,
        "json.lark": JSON,
        "bad.lark": "start: missing\n",
        "w.cfg": "S -> S S | 'a'\n",
    }
    cases = [
        ("a.sums", "a", "1 reading", 0),
        ("a.sums", "a + b + c + d", "5 readings", 0),
        ("a.sums", "a + + b", "no reading", 1),
        ("a.w", "a\n\nb\na\n", "no reading in 1 line", 1),
        ("a.w", "b\nb\n" + "a" + " " * 20_000, "no reading in 2 lines", 2),
        ("a.w", "b\n\nb\n", "no reading", 2),
        ("a.w", "a a a\n" * 40, "10^12+ readings", 0),
        ("b.w", "a a a" + " " * 20_000, "2+ readings", 0),
    ]
    async with editing(tmp_path, files) as editor:
        for name, text, readings, errors in cases:
            status = await editor.at(STATUS, name, text)
            assert (status.readings, status.errors) == (readings, errors)
        assert (await editor.at(STATUS, "a.bad", "x")).problem == "the grammar does not load"

        first = await editor.at(STATUS, "a.json", str([1] * 500))
        editor.edit("a.json", 700, 700, "2, ")
        second = await editor.request(STATUS, "a.json")
        assert 0 < second.lastEdit.columns < 20 < first.lastEdit.columns


async def test_view(tmp_path):
    async with editing(tmp_path, {"sums.lark": SUMS, "json.lark": JSON}) as editor:
        views = [await editor.at(VIEW, "a.sums", "😀 + ‸b + c", reading=number) for number in (0, 1, 2, -1)]
        assert [view.ambiguity.reading for view in views] == [0, 1, 0, 1]
        labels = [reading.label for reading in views[0].ambiguity.readings]
        assert {labels[view.ambiguity.reading]: outline(view) for view in views} == {
            "[😀 + b] + c": "0:start 1:e 2:e 3:e 4:😀 3:e 4:b 2:e 3:c",
            "😀 + [b + c]": "0:start 1:e 2:e 3:😀 2:e 3:e 4:b 3:e 4:c",
        }
        assert editor.marked("a.sums", [views[0].rows[-1].range]) == "😀 + b + «c»"

        view = await editor.at(VIEW, "a.json", '["😀", ‸1')
        assert view.ambiguity is None
        assert [row.label for row in view.rows if row.kind == "missing"] == ['MISSING "]"']
        assert await editor.at(VIEW, "notes.txt", "‸") is None
        with pytest.raises(JsonRpcInvalidParams):
            await editor.at(VIEW, "a.json", "‸1", format="pdf")

        view = await editor.at(VIEW, "a.sums", "😀 + ‸b", format="page")
        assert (view.cursor, view.page.summary) == (4, "1 reading")
        offsets = sorted({offset for edge in view.page.charts[0].edges for offset in (edge.start, edge.end)})
        assert len(view.positions) >= len(offsets) > 1
        assert view.positions[-1].character == 6


@pytest.mark.parametrize(
    "text",
    [
        "[" + "1," * 600 + "7" + ",1" * 600 + "]",
        "[" * 900 + "7" + "]" * 900,
        str([[1]] * 900 + [7] + [1] * 900),
    ],
    ids=["wide", "deep", "long"],
)
def test_rows_are_few_and_hold_the_cursor(tmp_path, text):
    (tmp_path / "json.lark").write_text(JSON, encoding="utf-8")
    rows, is_cut = rows_at(Document(Grammar.load(tmp_path / "json.lark"), text), text.index("7"), None)
    assert is_cut
    assert len(rows) <= MOST_ROWS
    assert "7" in [row.label for row in rows]
    assert rows[0].depth == 0
    assert all(0 < row.depth <= above.depth + 1 for above, row in pairwise(rows))
