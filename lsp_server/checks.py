"""Working out each open file's diagnostics: at once after a change, and never for a text that is gone."""

from __future__ import annotations

import asyncio
import logging
from collections.abc import Callable, Coroutine, Sequence
from itertools import count
from typing import Any

import attrs
from lsprotocol import types
from pygls.exceptions import JsonRpcContentModified

from incparse import LimitExceeded
from incparse.collector import collector_paused
from incparse.ide.diagnostics import from_limit
from lsp_server.files import Kind, NoGrammar, OpenFile
from lsp_server.preemption import preemptible
from lsp_server.reporting import notice, text_diagnostic
from lsp_server.workspace import Spawn, Workspace

Checker = Callable[[OpenFile], Coroutine[Any, Any, Sequence[types.Diagnostic]]]


@attrs.frozen
class Report:
    diagnostics: list[types.Diagnostic]
    revision: int
    result_id: str
    """The same as in the previous report if the diagnostics are."""


class Checks:
    def __init__(self, files: Workspace, spawn: Spawn) -> None:
        self.listeners: list[Callable[[OpenFile, Report, Report | None], None]] = []
        """Called with each report and the one before it. A file that is closed gets an empty one."""
        self._spawn = spawn
        self._checkers: list[tuple[tuple[Kind, ...], Checker]] = []
        self._running: dict[OpenFile, asyncio.Task[None]] = {}
        self._reports: dict[OpenFile, Report] = {}
        self._result_ids = count()
        files.listeners.append(self.restart)

    def add(self, kinds: tuple[Kind, ...], checker: Checker) -> Checker:
        self._checkers.append((kinds, checker))
        return checker

    def restart(self, file: OpenFile) -> None:
        """Drop any check of `file` that is under way, and begin another."""
        if stale := self._running.pop(file, None):
            stale.cancel()
        if file.is_open:
            self._running[file] = self._spawn(self._check(file))
        else:
            self._deliver(file, [])
            del self._reports[file]

    @property
    def is_busy(self) -> bool:
        return not all(task.done() for task in self._running.values())

    def is_running(self, file: OpenFile) -> bool:
        return file in self._running and not self._running[file].done()

    async def report(self, file: OpenFile) -> Report | None:
        """The diagnostics of the latest text; None if the file is closed first."""
        while self.is_running(file):
            await asyncio.wait([self._running[file]])
        return self._reports.get(file)

    async def _check(self, file: OpenFile) -> None:
        diagnostics: list[types.Diagnostic] = []
        with collector_paused():  # The collector can have its turn once the client has the diagnostics.
            for kinds, checker in self._checkers:
                if file.kind in kinds:
                    diagnostics += await _run(checker, file, diagnostics)
            diagnostics.sort(key=lambda item: (item.range.start.line, item.range.start.character))
            self._deliver(file, diagnostics)
        if file.live_grammar is not None and file.kind.is_checked:
            errors = [item for item in diagnostics if item.severity == types.DiagnosticSeverity.Error]
            file.live_grammar.record(file.path, (len(errors), errors[0].range.start.line if errors else 0))

    def _deliver(self, file: OpenFile, diagnostics: list[types.Diagnostic]) -> None:
        previous = self._reports.get(file)
        if previous is not None and previous.diagnostics == diagnostics:
            result_id = previous.result_id
        else:
            result_id = str(next(self._result_ids))
        report = self._reports[file] = Report(diagnostics, file.revision, result_id)
        for listener in self.listeners:
            listener(file, report, previous)


async def _run(checker: Checker, file: OpenFile, found: list[types.Diagnostic]) -> Sequence[types.Diagnostic]:
    """A checker that fails costs only its own diagnostics, and a failure is reported once."""
    try:
        return await preemptible(file, checker(file), has_grace=False)
    except (NoGrammar, JsonRpcContentModified):
        return []
    except LimitExceeded as error:
        failure = text_diagnostic(file, from_limit(error, file.buffer))
    except Exception as error:
        logging.getLogger(__name__).exception("internal error")
        failure = notice(file, f"incparse failed on this file: {error!r}", "internal")
    return [] if failure in found else [failure]
