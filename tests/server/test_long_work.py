"""Long work never holds up other requests, and stale work is dropped."""

import asyncio

import pytest
from support.lsp import JSON, editing
from support.lsp_probe import ENDLESS, PROBED_SERVER
from support.lsp_wire import wire

RECORD = '{"id": 1, "tags": ["a", "b"]},\n'


def insertion(uri, version, line, text):
    where = {"line": line, "character": 0}
    changes = [{"range": {"start": where, "end": where}, "text": text}]
    params = {"textDocument": {"uri": uri, "version": version}, "contentChanges": changes}
    return {"method": "textDocument/didChange", "params": params}


async def test_a_large_file_reports_progress_while_others_are_served(tmp_path):
    async with editing(tmp_path, {"json.lark": JSON}, "neovim", command=PROBED_SERVER) as editor:
        editor.open("large.json", ENDLESS)
        await editor.check("small.json", "[1, «@»]")
        assert editor.pushed("large.json") == []

        def reports():
            titled = [each for each in editor.client.progress_reports.values() if each]
            return next((each for each in titled if "large.json" in each[0].title), [])

        while len(reports()) < 2:
            await asyncio.sleep(0.02)
        await editor.check("large.json", "[]«]»")
        while reports()[-1].kind != "end":
            await asyncio.sleep(0.02)
        assert [params.version for params in editor.pushed("large.json")] == [1]


@pytest.mark.parametrize("method", ["probe/parse", "probe/endlessWalk"])
def test_dropped_work_is_freed_without_the_collector(tmp_path, method):
    (tmp_path / "json.lark").write_text(JSON)
    uri, other = (tmp_path / "a.json").as_uri(), (tmp_path / "b.json").as_uri()
    stops = {-32800: {"method": "$/cancelRequest", "params": {"id": 1}}, -32801: insertion(uri, 1, 5, " ")}
    with wire(PROBED_SERVER) as server:
        server.initialize()
        server.open(uri, ENDLESS)
        server.open(other, "[]")
        assert server.diagnostics(other) == []
        server.request("probe/garbage")
        for code, stop in stops.items():
            server.send({"id": 1, "method": method, "params": {"textDocument": {"uri": uri}}})
            for _ in range(5):  # turns of the loop, so that the work is under way
                server.ask("probe/text", other)
            server.send(stop)
            assert server.response(1)["error"]["code"] == code
        assert server.request("probe/garbage")["result"] == []


def test_cancellation_bursts_and_the_cost_of_a_keystroke(tmp_path):
    (tmp_path / "json.lark").write_text(JSON)
    (tmp_path / "w.cfg").write_text("S -> 'hello' 'world'\n")
    uri, words = (tmp_path / "a.json").as_uri(), (tmp_path / "a.w").as_uri()
    with wire(PROBED_SERVER) as server:
        server.initialize()
        server.open(uri, ENDLESS)
        asking = {"method": "probe/parse", "params": {"textDocument": {"uri": uri}}}
        server.send({"id": 1, **asking}, {"method": "$/cancelRequest", "params": {"id": 1}})
        assert server.response(1)["error"]["code"] == -32800
        server.send({"id": 2, **asking}, insertion(uri, 1, 5, " "))
        assert server.response(2)["error"]["code"] == -32801

        text = "[\n" + RECORD * 300 + "1]"
        server.open(uri, text)
        assert server.diagnostics(uri) == []
        whole = [{"text": text.replace('"id": 1', '"id": 12', 1)}]
        server.notify("textDocument/didChange", textDocument={"uri": uri, "version": 1}, contentChanges=whole)
        assert server.ask("probe/parse", uri)["result"]["columns"] < 10

        server.heard.clear()
        paste = insertion(uri, 2, 1, RECORD * 500)
        server.send(paste, *(insertion(uri, version, 1, RECORD) for version in range(3, 102)))
        assert server.diagnostics(uri) == []
        versions = [message["params"]["version"] for message in server.heard]
        assert versions[-1] == 101 and len(versions) < 100

        # These edits land on both sides of the place that the parse has reached.
        lines = ["hello world\n"] * 1500
        server.open(words, "".join(lines))
        for version, line in enumerate([1400, 0, 700, 3, 1200, 340] * 3, 1):
            server.send(insertion(words, version, line, "hello\n"))
            server.ask("probe/text", uri)
            lines.insert(line, "hello\n")
        assert server.ask("probe/parse", words)["result"]["text"] == "".join(lines)
        broken = [number for number, line in enumerate(lines) if line == "hello\n"]
        assert [item["range"]["start"]["line"] for item in server.diagnostics(words)] == broken


def test_typing_in_a_large_grammar_blocks_nothing_and_is_coalesced(tmp_path):
    source = "S -> 'hello'\n" + "# padding\n" * 20_000
    (tmp_path / "w.cfg").write_text(source)
    grammar, text = (tmp_path / "w.cfg").as_uri(), (tmp_path / "a.w").as_uri()
    with wire(PROBED_SERVER) as server:
        server.initialize()
        server.open(grammar, source)
        server.open(text, "hello\nword9\n")
        assert len(server.diagnostics(text)) == 1

        loads = server.request("probe/gate", open=False)["result"]
        for number in range(10):
            server.send(insertion(grammar, number + 1, 1, f"S -> 'word{number}'\n"))
            server.send(insertion(text, number + 1, 0, "hello\n"))
            assert server.diagnostics(text)[0]["range"]["start"]["line"] == number + 2
        server.request("probe/gate", open=True)
        assert server.diagnostics(grammar) == server.diagnostics(text) == []
        assert server.request("probe/gate", open=True)["result"] <= loads + 2
