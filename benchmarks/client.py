"""A language client of bare JSON-RPC, so that the times measured are the server's."""

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any


@contextmanager
def session() -> Iterator["Client"]:
    """A server of the running interpreter's own build, and an empty folder for its files."""
    command = [sys.executable, "-P", "-m", "lsp_server"]
    with (
        TemporaryDirectory() as folder,
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server,
    ):
        assert server.stdin and server.stdout
        try:
            yield Client(Path(folder), server.stdin, server.stdout)
        finally:
            server.kill()


class Client:
    def __init__(self, folder: Path, outgoing: IO[bytes], incoming: IO[bytes]) -> None:
        self._folder = folder
        self._outgoing = outgoing
        self._incoming = incoming
        self._serial = 0
        self.await_answer(self.ask("initialize", processId=None, capabilities={}))
        self._send(method="initialized", params={})

    def write(self, name: str, text: str) -> str:
        path = self._folder / name
        path.write_text(text, "utf-8")
        return path.as_uri()

    def open(self, name: str, text: str) -> str:
        uri = self.write(name, text)
        item = {"uri": uri, "languageId": "", "version": 0, "text": text}
        self._send(method="textDocument/didOpen", params={"textDocument": item})
        return uri

    def change(self, uri: str, change: dict[str, Any]) -> int:
        """Gives the document's new version."""
        self._serial += 1
        params = {"textDocument": {"uri": uri, "version": self._serial}, "contentChanges": [change]}
        self._send(method="textDocument/didChange", params=params)
        return self._serial

    def ask(self, method: str, **params: Any) -> int:
        self._serial += 1
        self._send(id=self._serial, method=method, params=params)
        return self._serial

    def await_answer(self, identifier: int) -> None:
        while self._receive().get("id") != identifier:
            pass

    def longest_silence(self, uri: str, version: int) -> float:
        """Send empty requests, one after another, until a version is checked. Gives the longest wait."""
        longest, is_checked = 0.0, False
        while not is_checked:
            began, identifier = time.perf_counter(), self.ask("incparse/nothing")
            while (message := self._receive()).get("id") != identifier:
                params = message.get("params") or {}
                is_checked = is_checked or (params.get("uri"), params.get("version")) == (uri, version)
            longest = max(longest, time.perf_counter() - began)
        return longest

    def await_diagnostics(self, uri: str, has_errors: bool | None = None, version: int | None = None) -> None:
        while True:
            params = self._receive().get("params") or {}
            if params.get("uri") != uri or version not in (None, params.get("version")):
                continue
            if has_errors in (None, any(item["severity"] == 1 for item in params["diagnostics"])):
                return

    def _send(self, **message: Any) -> None:
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self._outgoing.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self._outgoing.flush()

    def _receive(self) -> dict[str, Any]:
        length = 0
        while line := self._incoming.readline().strip():
            if line.startswith(b"Content-Length"):
                length = int(line.partition(b":")[2])
        message: dict[str, Any] = json.loads(self._incoming.read(length))
        return message
