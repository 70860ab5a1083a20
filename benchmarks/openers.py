"""The worst keys: a bracket, a quote or a comment opened at the top of a long file, over stdio.

Such a key can change how all the rest is read. The server does that work in slices, so two times matter: how
long it leaves a request unanswered, and how long the diagnostics take.
"""

import time
from pathlib import Path
from typing import Final

from benchmarks.client import session
from benchmarks.real_typing import LANGUAGES
from benchmarks.timing import Figures

_OPENERS: Final = ("(", "[", "{", '"', "'", "/*", '"""')
_FIRST_LOOK: Final = 4.0
"""Seconds between opening the file and the first key. The server builds its tables for errors in a pause."""


def worst_keys(checkouts: str, language: str, size: int) -> Figures:
    """Each opener is typed at the start of the first indented line, or else of the second, and deleted."""
    workload = LANGUAGES[language](Path(checkouts), size)
    lines = workload.text.split("\n", 200)[:-1]
    line = next((number for number, each in enumerate(lines) if each[:1].isspace() and each.strip()), 1)
    start = {"line": line, "character": len(lines[line]) - len(lines[line].lstrip())}
    silences, waits = [], []
    with session() as client:
        client.write("incparse.toml", workload.configuration())
        uri = client.open("a.text", workload.text)
        client.await_diagnostics(uri, has_errors=False)
        time.sleep(_FIRST_LOOK)
        for opener in _OPENERS:
            end = {"line": line, "character": start["character"] + len(opener)}
            for last, new in ((start, opener), (end, "")):
                began = time.perf_counter()
                version = client.change(uri, {"range": {"start": start, "end": last}, "text": new})
                silences.append(client.longest_silence(uri, version))
                waits.append(time.perf_counter() - began)
    return {"size": len(workload.text), "silence": max(silences), "diagnostics": max(waits)}
