"""Bad messages, bad positions and faulty features cost nothing else; the process ends when it should."""

import asyncio
import json
import subprocess
import sys

import pytest
from support.lsp import JSON, SERVER, TIMEOUT
from support.lsp_probe import ENDLESS, PROBED_SERVER
from support.lsp_wire import frame, span, wire

import incparse
from lsp_server.server import Server


def test_malformed_messages_and_the_lifecycle():
    with wire() as server:
        server.open("file:///too/early.lark", "(")
        assert server.request("textDocument/hover")["error"]["code"] == -32002
        assert server.request("initialize", capabilities=7)["error"]["code"] == -32602
        odd = {"general": {"positionEncodings": ["utf-8"], "markdown": 3}, "window": 1, "later": {}}
        assert server.initialize(capabilities=odd)["capabilities"]["positionEncoding"] == "utf-8"
        assert server.request("initialize", capabilities={})["error"]["code"] == -32600

        for body, code in [(b"{", -32700), (b"", -32700), (b"[" * 100_000, -32700), (b"[1]", -32600)]:
            server.send(body)
            assert server.response(None)["error"]["code"] == code
        server.send({"id": 1, "method": 2})
        assert server.response(1)["error"]["code"] == -32600
        assert server.request("$/unknown")["error"]["code"] == -32601
        assert server.request("textDocument/codeAction", range=1)["error"]["code"] == -32602

        server.send_bytes(b"noise\r\n\r\n")
        server.send({"id": 9, "result": None}, {"method": "$/cancelRequest"}, {"method": "$/unknown"})
        server.notify("$/cancelRequest", id=404)
        server.notify("textDocument/didOpen", textDocument=None)
        unknown = {"uri": "file:///never/opened.json", "version": 1}
        server.notify("textDocument/didChange", textDocument=unknown, contentChanges=[{"text": ""}])
        server.notify("textDocument/didClose", textDocument=unknown)
        asked = {"textDocument": unknown, "range": span(0, 0, 0, 0), "context": {"diagnostics": []}}
        assert server.request("textDocument/codeAction", **asked)["result"] is None

        assert server.request("shutdown")["result"] is None
        assert server.request("textDocument/codeAction", **asked)["error"]["code"] == -32600
        server.notify("exit")
        assert server.process.wait(TIMEOUT) == 0
        assert server.heard == []


def test_odd_edits_and_faulty_features(tmp_path):
    (tmp_path / "json.lark").write_text(JSON)
    uri = (tmp_path / "a.json").as_uri()
    cases = [
        ("pq", span(0, 99, 0, 99), "pqX"),
        ("p\r\nq", span(0, 2, 0, 2), "pX\r\nq"),
        ("p\nq", span(7, 0, 2**40, 0), "p\nqX"),
        ("pq", span(0, -1, 0, 1), "Xq"),
        ("pqr", span(0, 2, 0, 1), "pXr"),
        ("p😀q", span(0, 2, 0, 2), "pX😀q"),
        ("p\f\x85\u2028q", span(0, 4, 0, 5), "p\f\x85\u2028X"),
        ("\ud83d q", span(0, 2, 0, 3), "\ud83d X"),
        ("pq", None, "X"),
    ]
    with wire(PROBED_SERVER) as server:
        server.initialize()
        for before, where, after in cases:
            server.open(uri, before)
            server.diagnostics(uri)
            changes = [{"range": where, "rangeLength": -1, "text": "X"}]
            server.notify(
                "textDocument/didChange", textDocument={"uri": uri, "version": 1}, contentChanges=changes
            )
            assert server.ask("probe/parse", uri)["result"]["text"] == after
            found = server.diagnostics(uri)
            assert found and not {"internal"} & {item["code"] for item in found}
            json.dumps(found, ensure_ascii=False).encode("utf-8")

        item = {"uri": uri, "languageId": "", "version": 0, "text": '"caf#"'}
        opening = {"jsonrpc": "2.0", "method": "textDocument/didOpen", "params": {"textDocument": item}}
        server.send(json.dumps(opening).encode().replace(b"#", b"\xe9"))
        assert server.ask("probe/text", uri)["result"] == '"caf?"'

        faulty = (tmp_path / "fault.json").as_uri()
        server.open(faulty, "[1 2]")
        assert server.ask("probe/fault", faulty)["error"]["code"] == -32603
        assert [item["code"] for item in server.diagnostics(faulty)] == ["internal", "missing"]
        asked = {"textDocument": {"uri": faulty}, "range": span(0, 0, 0, 5), "context": {"diagnostics": []}}
        assert server.request("textDocument/codeAction", **asked)["result"][0]["kind"] == "quickfix"

        server.process.stdin.close()
        assert server.process.wait(TIMEOUT) == 1


async def test_a_fault_in_periodic_work_costs_one_round(caplog):
    server, rounds = Server(), asyncio.Queue()

    async def work():
        rounds.put_nowait(None)
        raise RuntimeError("a faulty round")

    server.every(0, work)
    task = server.on_initialize[-1]()
    async with asyncio.timeout(TIMEOUT):
        for _ in range(3):
            await rounds.get()
    task.cancel()
    assert "a faulty round" in caplog.text


def test_headers_and_messages_of_the_wrong_sort():
    asking = frame({"id": 1, "method": "incparse/status", "params": {"textDocument": {"uri": "file:///é"}}})
    with wire() as server:
        server.initialize(
            capabilities={"workspace": {"didChangeWatchedFiles": {"dynamicRegistration": True}}}
        )
        for charset, code in [(b"utf8", None), (b"latin-1", -32600), (b'"UTF-8"', None)]:
            server.send_bytes(
                b"content-type: application/vscode-jsonrpc; charset=%s\r\n%s" % (charset, asking)
            )
            assert server.response(1).get("error", {}).get("code") == code
        server.send_bytes(b"Content-Length: 99999999999\r\n\r\n{}" + asking)
        assert "result" in server.response(1)

        assert server.request("$/setTrace", value="off")["error"]["code"] == -32601
        refusal = server.ask("textDocument/hover", "file:///a", position={"line": "top", "character": 0})
        assert "position.line is missing or invalid" in refusal["error"]["message"]
        server.send({"id": 2, "method": "textDocument/hover", "params": [1]})
        assert server.response(2)["error"]["code"] == -32602

        server.notify("initialize", processId=None, capabilities={})
        server.notify("initialized")
        server.send({"id": 3, "method": "shutdown", "params": None})
        assert server.response(3)["result"] is None
        assert len(server.heard_of("client/registerCapability")) == 1
        assert "internal" not in server.log()


def test_a_bad_setting_in_initialize_costs_only_itself(tmp_path):
    (tmp_path / "json.lark").write_text(JSON)
    uri = (tmp_path / "a.json").as_uri()
    item = {"snippetSupport": True, "tagSupport": {"valueSet": [1, 99]}, "resolveSupport": []}
    capabilities = {
        "textDocument": {
            "completion": {"completionItem": item},
            "hover": {"contentFormat": ["html", "markdown"]},
        }
    }
    with wire() as server:
        folders = [{"name": "no URI"}, {"uri": tmp_path.as_uri(), "name": ""}]
        server.initialize(capabilities=capabilities, trace="compact", workspaceFolders=folders)
        assert server.ask("incparse/status", "untitled:a.json")["result"]["kind"] == "text"
        server.open(uri, "[1, ]")
        offered = server.ask("textDocument/completion", uri, position={"line": 0, "character": 4})["result"]
        assert 2 in [each.get("insertTextFormat") for each in offered["items"]]
        hover = server.ask("textDocument/hover", uri, position={"line": 0, "character": 1})["result"]
        assert hover["contents"]["kind"] == "markdown"
    with wire() as server:
        assert server.initialize(capabilities=[])["capabilities"]["positionEncoding"] == "utf-16"


def test_an_edit_that_cannot_be_applied_is_refused_with_its_cause():
    def applying(*arguments):
        params = {"command": "incparse.applyEdit", "arguments": arguments or None}
        return {"id": 1, "method": "workspace/executeCommand", "params": params}

    edit = {"changes": {"file:///a": [{"range": span(0, 0, 0, 0), "newText": "a"}]}}
    with wire() as server:
        server.initialize()
        for arguments, code in [((), -32602), ((3,), -32602), ((edit,), -32803)]:
            server.send(applying(*arguments))
            assert server.response(1)["error"]["code"] == code
        assert server.heard == []
    with wire() as server:
        server.initialize(capabilities={"workspace": {"applyEdit": True}})
        server.answers["workspace/applyEdit"] = {"applied": False, "failureReason": "read only"}
        server.send(applying(edit))
        assert server.response(1)["error"]["message"] == "the edit was not applied: read only"


def test_a_shutdown_answers_the_requests_under_way(tmp_path):
    (tmp_path / "json.lark").write_text(JSON)
    uri = (tmp_path / "a.json").as_uri()
    with wire(PROBED_SERVER) as server:
        server.initialize()
        server.open(uri, ENDLESS)
        asking = {"id": 1, "method": "probe/parse", "params": {"textDocument": {"uri": uri}}}
        server.send(asking, {"id": 2, "method": "shutdown"}, {"method": "exit"})
        assert server.response(1)["error"]["code"] == -32800
        assert server.process.wait(TIMEOUT) == 0


@pytest.mark.parametrize("farewell", ["exit", "end of input", "death"])
def test_it_exits_even_while_the_event_loop_is_held_up(farewell):
    with (
        subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as client,
        wire() as server,
    ):
        server.initialize(processId=client.pid)
        server.send(
            {"id": "x" * 2_000_000, "method": "unknown"}
        )  # Nobody reads the answer, which fills the pipe.
        assert server.process.stdout.read(1)
        if farewell == "exit":
            server.notify("exit")
        elif farewell == "end of input":
            server.process.stdin.close()
        else:
            client.communicate(b"\n")
        assert server.process.wait(TIMEOUT) == 1


def test_exit_without_shutdown_is_a_failure():
    with wire() as server:
        server.notify("exit")
        assert server.process.wait(TIMEOUT) == 1


def test_it_exits_when_the_clients_process_dies():
    with (
        subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as client,
        wire() as server,
    ):
        server.initialize(processId=client.pid)
        assert server.diagnostics("file:///a.txt") == []
        client.communicate(b"\n")
        assert server.process.wait(TIMEOUT) == 1


def test_version():
    output = subprocess.run([*SERVER, "--version"], capture_output=True, text=True, check=True).stdout
    assert output.startswith(f"incparse-lsp {incparse.__version__}")
