"""Getting diagnostics to the client: it either pulls them or has them pushed, never both."""

from __future__ import annotations

from functools import partial
from typing import Any, Final

import attrs
from lsprotocol import types

from lsp_server.checks import Report
from lsp_server.files import Kind, OpenFile
from lsp_server.server import Server

_OPTIONAL_FIELDS: Final = {"related_information": "related_information", "tags": "tag_support"}
"""Fields of a diagnostic, each with the capability that it needs."""


def register(server: Server) -> None:
    options = types.DiagnosticOptions(inter_file_dependencies=True, workspace_diagnostics=False)

    def choose_delivery() -> None:
        if _pulls(server):
            server.checks.listeners.append(partial(_ask_to_pull_again, server))
            answer_pulls()
        else:
            server.checks.listeners.append(partial(_push, server))
            server.on_initialized.append(answer_pulls)  # Too late to be advertised, but a pull is answered.

    def answer_pulls() -> None:
        server.feature(types.TEXT_DOCUMENT_DIAGNOSTIC, options)(pull)

    async def pull(params: types.DocumentDiagnosticParams) -> types.DocumentDiagnosticReport:
        file = server.files.get(params.text_document.uri)
        report = await server.checks.report(file) if file else None
        if report is None:
            return types.RelatedFullDocumentDiagnosticReport(items=[])
        if report.result_id == params.previous_result_id:
            return types.RelatedUnchangedDocumentDiagnosticReport(result_id=report.result_id)
        items = _supported(server, report, "diagnostic")
        return types.RelatedFullDocumentDiagnosticReport(items=items, result_id=report.result_id)

    server.on_initialize.append(choose_delivery)


def _pulls(server: Server) -> bool:
    """A client that cannot be told to pull again would miss changes to a grammar, so it gets pushes."""
    return server.capability("text_document.diagnostic") is not None and (
        server.capability("workspace.diagnostics.refresh_support", False)
        or server.capability("text_document.publish_diagnostics") is None
    )


def _push(server: Server, file: OpenFile, report: Report, previous: Report | None) -> None:
    if file.kind is not Kind.UNMAPPED or report.diagnostics or (previous and previous.diagnostics):
        version = file.version if file.is_open else None
        params = types.PublishDiagnosticsParams(
            file.uri, _supported(server, report, "publish_diagnostics"), version
        )
        server.text_document_publish_diagnostics(params)


def _ask_to_pull_again(server: Server, file: OpenFile, report: Report, previous: Report | None) -> None:
    """The client pulls by itself after an edit, but cannot know of other causes."""
    if previous is None or previous.revision != report.revision or previous.result_id == report.result_id:
        return
    if server.capability("workspace.diagnostics.refresh_support") and not server.protocol.is_shut_down:
        server.workspace_diagnostic_refresh(None)


def _supported(server: Server, report: Report, section: str) -> list[types.Diagnostic]:
    def supports(feature: str) -> bool:
        sections = (section, "publish_diagnostics")
        return any(server.capability(f"text_document.{name}.{feature}") for name in sections)

    lacking: dict[str, Any] = {
        name: None for name, needed in _OPTIONAL_FIELDS.items() if not supports(needed)
    }
    return [attrs.evolve(item, **lacking) for item in report.diagnostics] if lacking else report.diagnostics
