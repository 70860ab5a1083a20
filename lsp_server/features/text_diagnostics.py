"""The errors and ambiguities of a text as diagnostics, and its repairs as quick fixes."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING, Final
from weakref import WeakSet

from lsprotocol import types

from incparse import Document, Grammar, LimitExceeded
from incparse.grammar_tools.inference import warnings_among
from incparse.ide.diagnostics import (
    Diagnostic,
    ambiguity_diagnostics,
    capped,
    error_diagnostics,
    from_report,
)
from incparse.ide.errors import prepare_recovery
from incparse.limits import MAX_ERRORS
from lsp_server import fixes
from lsp_server.advice import advice_for
from lsp_server.files import Kind, OpenFile
from lsp_server.reporting import text_diagnostic
from lsp_server.server import Server

if TYPE_CHECKING:
    from incparse.ide.ambiguity import AmbiguityReport

_IDLE_SECONDS: Final = 0.5


def register(server: Server) -> None:
    prepared: WeakSet[Grammar] = WeakSet()

    async def prepare_while_idle() -> None:
        if not server.checks.is_busy and server.protocol.idle_seconds() >= _IDLE_SECONDS:
            grammars = (file.parse.document.grammar for file in server.files if file.parse is not None)
            if grammar := next((each for each in grammars if each not in prepared), None):
                prepared.add(grammar)
                with suppress(LimitExceeded):
                    prepare_recovery(grammar)
                    Document(grammar).completion_menu(0)  # The first list builds tables too.

    server.every(_IDLE_SECONDS, prepare_while_idle)

    @server.diagnoses(Kind.TEXT)
    async def errors(file: OpenFile) -> list[types.Diagnostic]:
        return [text_diagnostic(file, each) for each in await _errors(file)]

    @server.diagnoses(Kind.TEXT)
    async def ambiguities(file: OpenFile) -> list[types.Diagnostic]:
        document, language = await file.parsed(), file.served_language()
        found = ambiguity_diagnostics(document, language.dominance, language.ambiguity)
        if found and (advice := await advice_for(server, file, found)):
            warnings = warnings_among(found)
            found = [advice.diagnostic(warnings[0], [len(warnings)])]
        return [text_diagnostic(file, each) for each in capped(found)]

    @fixes.offers(server, Kind.TEXT)
    async def repairs(file: OpenFile, params: types.CodeActionParams) -> list[types.CodeAction]:
        return fixes.repairs_at(server, file, params, await _errors(file))


async def ambiguity_reports(file: OpenFile) -> list[AmbiguityReport]:
    """Those that are shown, and the next one if there are more."""
    document = await file.parsed()
    return document.ambiguity_reports(file.served_language().dominance, MAX_ERRORS + 1)


def ambiguity_diagnostic(file: OpenFile, report: AmbiguityReport) -> types.Diagnostic:
    return text_diagnostic(file, from_report(report, file.served_language().ambiguity))


async def _errors(file: OpenFile) -> list[Diagnostic]:
    document = await file.parsed()
    cursor = None if file.is_saved else file.edit_end
    is_guessed = file.served_language().guesses_start(document.grammar)
    return capped(error_diagnostics(document, start_is_guessed=is_guessed, cursor=cursor))
