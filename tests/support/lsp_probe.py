"""The real server, with some faulty features and some requests that look inside it. Run as a script."""

import gc
import os
import sys
import threading

from lsprotocol import types

from incparse.interruptions import checkpoint
from lsp_server import grammars
from lsp_server.features import ambiguity_search
from lsp_server.files import Kind
from lsp_server.parsing import Parse
from lsp_server.server import Server
from lsp_server.transport import serve

PROBED_SERVER = (sys.executable, "-P", __file__)
ENDLESS = "[" + '{"id": 1, "tags": ["a", "b"]},\n' * 20_000 + "1]"
"""The parse of a text this long never ends, so no test depends on how fast the machine is."""


def probed_server():
    server = Server()
    _add_windows(server)
    _add_faults(server)
    _add_loading_gate(server)
    _add_endless_work(server)
    return server


def _add_windows(server):
    @server.serves("probe/text")
    def text(file, params):
        return file.buffer.text

    @server.serves("probe/parse")
    async def parse(file, params):
        document = await file.parsed()
        return {"text": document.text, "columns": file.parse.change.columns}

    @server.feature("probe/memory")
    def memory(params):
        gc.collect()
        return {"blocks": sys.getallocatedblocks(), "futures": len(server.protocol._request_futures)}

    @server.feature("probe/garbage")
    def exceptions_in_cycles(params):
        """Those that only the collector could free, since this was last asked."""
        gc.collect()
        names = [type(each).__name__ for each in gc.garbage if isinstance(each, BaseException)]
        gc.set_debug(gc.DEBUG_SAVEALL)
        return names


def _add_faults(server):
    @server.serves("probe/fault")
    @server.serves(types.TEXT_DOCUMENT_CODE_ACTION, Kind.TEXT)
    def fault(file, params):
        if file.uri.endswith("/fault.json"):
            print("stray text")
            os.write(1, b"stray bytes\n")
            raise RuntimeError("a faulty feature")

    @server.diagnoses(Kind.TEXT)
    async def faulty_check(file):
        return fault(file, None) or []


def _add_loading_gate(server):
    """While the gate is shut, loading a grammar takes for ever."""
    gate, loads, read = threading.Event(), [], grammars._read
    gate.set()

    def gated_read(path, *arguments):
        loads.append(path)
        gate.wait()
        return read(path, *arguments)

    grammars._read = gated_read

    @server.feature("probe/gate")
    def move_gate(params):
        gate.set() if params["open"] else gate.clear()
        return len(loads)


def _add_endless_work(server):
    """`probe/endlessSearch` does for every later search for ambiguity what `ENDLESS` does for a parse."""
    step, search = Parse._step, ambiguity_search._slice
    Parse._step = lambda parse: step(parse) and len(parse._text) < len(ENDLESS)

    @server.serves("probe/endlessWalk")
    async def walk_for_ever(file, params):
        while True:
            checkpoint()

    @server.feature("probe/endlessSearch")
    def search_for_ever(params):
        ambiguity_search._slice = lambda steps: search(steps) or True


if __name__ == "__main__":
    serve(probed_server)
