"""How the parse of a text stands, in brief: the fields of `incparse/status` that a status line shows."""

from __future__ import annotations

import math
from typing import Final

from incparse import Document, LimitExceeded
from incparse.render.display import counted
from lsp_server.files import NoGrammar, OpenFile
from lsp_server.messages import Json

_LONGEST_COUNTED: Final = 20_000
"""Characters. Counting the readings of an ambiguous text visits all of it."""


async def summary_of(file: OpenFile) -> Json:
    try:
        document = await file.parsed()
        summary: Json = {"readings": _readings(document), "errors": len(document.errors)}
    except NoGrammar:
        return {"problem": "the grammar does not load"}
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
        return "2+ readings"
    count = document.count()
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
