"""`incparse/status` says what serves a file and how its parse stands; `incparse/mappingChanged` follows up.

Clients attach by the answer, so that the rules of the mapping are written only here, in the server.
"""

from __future__ import annotations

import asyncio
import math
import os
from contextlib import suppress
from typing import Any, Final

from lsprotocol import types

from incparse import Document, LimitExceeded
from incparse.config import ConfigError
from incparse.config.lookup import SNIFFED_LENGTH
from incparse.grammar.readers import format_of
from incparse.ide.diagnostics import open_readings
from incparse.text.counts import counted
from lsp_server import uris
from lsp_server.dependency_models import has_model, model_of
from lsp_server.files import Kind, NoGrammar, OpenFile
from lsp_server.messages import Json
from lsp_server.preemption import preemptible
from lsp_server.server import Server, uri_in

_MOST_FOLLOWED: Final = 100
_POLL_SECONDS: Final = 1.0
_LONGEST_COUNTED: Final = 20_000
"""Characters. Counting the readings of an ambiguous text visits all of it."""


def register(server: Server) -> None:
    answered: dict[str, tuple[str, Json]] = {}
    """By URI, most recent last: the language identifier, and the mapping that the client was told."""
    server.every(_POLL_SECONDS, lambda: _follow(server, answered))

    @server.feature("incparse/status")
    async def status(params: Any) -> Json:
        uri = uri_in(params)
        language_id = str(params["textDocument"].get("languageId") or "")
        mapping = _mapping(server, uri, language_id)
        answered.pop(uri, None)
        answered[uri] = (language_id, mapping)
        if len(answered) > _MOST_FOLLOWED:
            del answered[next(iter(answered))]
        file = server.files.get(uri)
        if file is None or file.kind is not Kind.TEXT:
            return mapping
        return {**mapping, **await preemptible(file, _summary_of(file))}


async def _follow(server: Server, answered: dict[str, tuple[str, Json]]) -> None:
    changed = []
    for uri in list(answered):
        language_id, told = answered.get(uri, ("", None))
        if told is not None and (mapping := _mapping(server, uri, language_id)) != told:
            answered[uri] = (language_id, mapping)
            changed.append(uri)
        await asyncio.sleep(0)
    if changed:
        server.protocol.notify("incparse/mappingChanged", {"uris": changed})


def _mapping(server: Server, uri: str, language_id: str) -> Json:
    file = server.files.get(uri) or _unopened(server, uri, language_id)
    return {
        "kind": file.kind.value,
        "grammar": server.files.uri_of(str(file.language.grammar)) if file.language else None,
        "isOverridden": file.override is not None,
        "problem": str(file.config_error) if file.config_error else None,
    }


def _unopened(server: Server, uri: str, language_id: str) -> OpenFile:
    """The file as it would be mapped on opening, which loads no grammar."""
    item = types.TextDocumentItem(uri, language_id, 0, _opening_of_cfg(uris.path_of(uri)))
    file = OpenFile(item, server.files.encoding)
    try:
        file.kind, file.language = server.files.role_of(file)
    except ConfigError as error:
        file.config_error = error
    return file


def _opening_of_cfg(path: str) -> str:
    """Enough to find a rule in, whatever the encoding. The text of no other file decides its mapping."""
    if format_of(path) == "cfg" and os.path.isfile(path):
        with suppress(OSError), open(path, "rb") as stream:
            return stream.read(SNIFFED_LENGTH).replace(b"\0", b"").decode("utf-8", "ignore")
    return ""


async def _summary_of(file: OpenFile) -> Json:
    try:
        if has_model(file):
            await model_of(file)
            return {"readings": "1 reading", "errors": 0}
        document = await file.parsed()
        summary: Json = {"readings": _readings(document), "errors": len(document.errors)}
    except NoGrammar as cause:
        return {"problem": str(cause) or "the grammar does not load"}
    except LimitExceeded as limit:
        return {"problem": str(limit)}
    if file.parse is not None and (change := file.parse.change) is not None:
        summary["lastEdit"] = {
            "retracted": change.retracted,
            "added": change.added,
            "columns": change.columns,
            "milliseconds": round(file.parse.seconds * 1000, 2),
        }
    return summary


def _readings(document: Document) -> str:
    if not document.accepted:
        return f"no reading{_where_broken(document)}"
    if not document.units.ambiguous:
        return "1 reading"
    if len(document.buffer) > _LONGEST_COUNTED:
        return "2+ readings" if document.ambiguity_reports(limit=1) else "1 reading"
    count = open_readings(document)
    if count == math.inf:
        return "∞ readings"
    return counted(count, "reading") if count < 10**6 else f"10^{int(math.log10(count))}+ readings"


def _where_broken(document: Document) -> str:
    """Lines and sentences are independent, so an error in one says nothing about the others."""
    if document.unit == "document":
        return ""
    broken = len(document.units.broken)
    if len(document.buffer) <= _LONGEST_COUNTED and broken == len(document.units.all()):
        return ""
    return f" in {counted(broken, document.unit)}"
