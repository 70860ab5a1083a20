"""Making diagnostics, the same way for every feature."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Final

from lsprotocol import types

from incparse.grammar.source import Severity
from lsp_server.files import OpenFile

Related = Iterable[tuple[types.Location, str]]

_SEVERITIES: Final = {
    "error": types.DiagnosticSeverity.Error,
    "warning": types.DiagnosticSeverity.Warning,
    "hint": types.DiagnosticSeverity.Hint,
}
_CODES_OF_UNUSED: Final = ("unreachable", "unused-terminal")
_LONGEST_NOTICE: Final = 80


def diagnostic(
    span: types.Range, message: str, code: str, severity: Severity = "error", related: Related = ()
) -> types.Diagnostic:
    notes = [types.DiagnosticRelatedInformation(place, encodable(note)) for place, note in related]
    return types.Diagnostic(
        range=span,
        message=encodable(message),
        severity=_SEVERITIES[severity],
        code=code,
        source="incparse",
        tags=[types.DiagnosticTag.Unnecessary] if code in _CODES_OF_UNUSED else None,
        related_information=notes or None,
    )


def notice(
    file: OpenFile, message: str, code: str, severity: Severity = "error", related: Related = ()
) -> types.Diagnostic:
    """A diagnostic about the whole file, shown at its start."""
    end = min(file.buffer.line_range(0)[1], _LONGEST_NOTICE)
    return diagnostic(file.range(0, end), message, code, severity, related)


def encodable(text: str) -> str:
    """`text` with lone surrogates spelt out. Some clients drop a whole message that holds one."""
    return text.encode("utf-8", "backslashreplace").decode("utf-8")
