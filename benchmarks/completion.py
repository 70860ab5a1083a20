"""Completion over stdio in real languages: while lines are typed, and when asked for inside a line.

The languages, files and lines are those of `real_typing`, with the test sentences of NLTK's large grammars.
A request is sent once its key has been checked, so the parse is not in its time.
"""

from functools import partial
from pathlib import Path
from random import Random
from typing import Any, Final

from benchmarks import real_typing, workloads
from benchmarks.client import session
from benchmarks.timing import Figures, percentile, seconds
from incparse import Grammar
from incparse.text.buffer import Buffer

_LINES: Final = 8
_ASKED: Final = 100
_SENTENCES: Final = 40


def _large(name: str, checkouts: Path, size: int) -> real_typing.Workload:
    sentences = [sentence for count, sentence in workloads.published_counts(name.partition(".")[0]) if count]
    text = "".join(f"{sentence}\n" for sentence in Random(1).sample(sentences, _SENTENCES))
    return real_typing.Workload(Grammar.load(workloads.LARGE / name), text, None, "line")


LANGUAGES: Final = real_typing.LANGUAGES | {
    "ATIS": partial(_large, "atis.cfg"),
    "CommandTalk": partial(_large, "commandtalk.cfg"),
    "Alvey": partial(_large, "alvey.fcfg"),
}


def _measure(workload: real_typing.Workload) -> tuple[list[float], list[float]]:
    """The round trips of the requests that typing brings, and of those that are asked for."""
    text, buffer = workload.text, Buffer(workload.text)

    def position(offset: int) -> dict[str, int]:
        return dict(zip(("line", "character"), buffer.position(offset, "utf-16"), strict=True))

    with session() as client:
        client.write("incparse.toml", workload.configuration())
        uri = client.open("a.text", text)
        client.await_diagnostics(uri, has_errors=False)

        def round_trip(offset: int, **more: Any) -> float:
            params = {"textDocument": {"uri": uri}, "position": position(offset), **more}
            return seconds(lambda: client.await_answer(client.ask("textDocument/completion", **params)))

        typed = []
        for start, end, new in real_typing.keys(text, _LINES):
            version = client.change(
                uri, {"range": {"start": position(start), "end": position(end)}, "text": new}
            )
            buffer.replace(start, end, new)
            if new.isalpha() or new == " ":
                client.await_diagnostics(uri, version=version)
                context = {"triggerKind": 2, "triggerCharacter": " "} if new == " " else {"triggerKind": 1}
                typed.append(round_trip(start + 1, context=context))
        client.await_diagnostics(uri, version=version)
        places = [offset for offset in range(1, len(text)) if text[offset - 1] == " " != text[offset]]
        return typed, [round_trip(offset) for offset in Random(1).sample(places, _ASKED)]


def round_trips(checkouts: str, language: str) -> Figures:
    """The p95 of each kind of request."""
    typed, asked = _measure(LANGUAGES[language](Path(checkouts), real_typing.SIZE))
    return {"typing": percentile(typed, 95), "asked": percentile(asked, 95)}
