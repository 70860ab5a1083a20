"""The server as a bare process, for what no well-behaved client library will send."""

import json
import subprocess
import sys
import tempfile
import threading
from contextlib import contextmanager

from support.lsp import SERVER, TIMEOUT


@contextmanager
def wire(command=SERVER):
    with (
        tempfile.TemporaryFile("a+", encoding="utf-8", errors="replace") as log,
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log) as process,
    ):
        connection = Wire(process, log)
        try:
            yield connection
        finally:
            process.kill()
            sys.stderr.write(connection.log())


def frame(body):
    """A message with its header. `body` is bytes, or the JSON-RPC fields."""
    if not isinstance(body, bytes):
        body = json.dumps({"jsonrpc": "2.0", **body}).encode()
    return b"Content-Length: %d\r\n\r\n%s" % (len(body), body)


class Wire:
    def __init__(self, process, log):
        self._log = log
        self.process = process
        self.heard = []
        """Every message but the responses that were waited for."""
        self.answers = {}
        """By method, the result for a request from the server. Any other gets null."""

    def log(self):
        """All that the server has written to standard error."""
        self._log.seek(0)
        return self._log.read()

    def send(self, *bodies):
        """In one write, so that the server gets them as a burst."""
        self.send_bytes(b"".join(map(frame, bodies)))

    def send_bytes(self, data):
        self.process.stdin.write(data)
        self.process.stdin.flush()

    def notify(self, method, **params):
        self.send({"method": method, "params": params})

    def request(self, method, **params):
        self.send({"id": "asked", "method": method, "params": params})
        return self.response("asked")

    def ask(self, method, uri, **params):
        return self.request(method, textDocument={"uri": uri}, **params)

    def initialize(self, **params):
        response = self.request("initialize", **{"processId": None, "capabilities": {}, **params})
        self.notify("initialized")
        return response["result"]

    def open(self, uri, text):
        item = {"uri": uri, "languageId": "", "version": 0, "text": text}
        self.notify("textDocument/didOpen", textDocument=item)

    def change(self, uri, *changes, version=1):
        self.notify(
            "textDocument/didChange", textDocument={"uri": uri, "version": version}, contentChanges=changes
        )

    def heard_of(self, method):
        return [message["params"] for message in self.heard if message.get("method") == method]

    def diagnostics(self, uri):
        return self.ask("textDocument/diagnostic", uri)["result"]["items"]

    def response(self, identifier):
        watchdog = threading.Timer(TIMEOUT, self.process.kill)
        watchdog.start()
        try:
            while "method" in (message := self._read()) or message["id"] != identifier:
                self.heard.append(message)
                if "method" in message and "id" in message:
                    self.send({"id": message["id"], "result": self.answers.get(message["method"])})
        finally:
            watchdog.cancel()
        return message

    def _read(self):
        """Anything on standard output that is not a message fails here."""
        headers = {}
        while (line := self.process.stdout.readline()) != b"\r\n":
            name, _, value = line.partition(b": ")
            assert name in (b"Content-Length", b"Content-Type"), line
            headers[name] = value
        body = self.process.stdout.read(int(headers[b"Content-Length"]))
        return json.loads(body, parse_constant=_refuse_constant)


def _refuse_constant(name):
    raise AssertionError(f"{name} is not JSON")


def span(line, character, end_line, end_character):
    return {
        "start": {"line": line, "character": character},
        "end": {"line": end_line, "character": end_character},
    }
