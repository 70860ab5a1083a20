"""Choosing a reading: a code action for each, which inserts words or pins it, and one to unpin.

`incparse.pinReading` and `incparse.unpinReading` take a file's URI and a pin as a code action gave it.
`incparse.unpinReading` with the URI alone drops all the pins of that file. Both update `incparse.pins`.
"""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Final, TypeVar

import attrs
from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams

from incparse import LimitExceeded, Pin
from incparse.ide.ambiguity.pin_file import PinFileError, StoredPin
from incparse.ide.wording import quotation
from lsp_server import fixes
from lsp_server.features.pins import pins_of, redraw
from lsp_server.features.text_diagnostics import ambiguity_diagnostic, ambiguity_reports
from lsp_server.files import Kind, NoGrammar, OpenFile
from lsp_server.preemption import preemptible
from lsp_server.protocol import request_failed
from lsp_server.reporting import encodable, text_diagnostic
from lsp_server.server import Server

if TYPE_CHECKING:
    from incparse import Document
    from incparse.ide.ambiguity import AmbiguityReport, Clarification

PIN: Final = "incparse.pinReading"
UNPIN: Final = "incparse.unpinReading"

_AnyPin = TypeVar("_AnyPin", bound=Pin | StoredPin)

_MOST_CLARIFIED: Final = 5
"""Ambiguities for one request: finding insertions is a search, and a longer menu is of no use."""


def register(server: Server) -> None:
    @fixes.offers(server, Kind.TEXT)
    async def actions(file: OpenFile, params: types.CodeActionParams) -> list[types.CodeAction]:
        reports = fixes.asked_about(file, params, await ambiguity_reports(file), "ambiguous")
        document = await file.parsed()
        return [
            _action(server, file, report, clarification)
            for report in reports[:_MOST_CLARIFIED]
            for clarification in document.clarifications(report)
        ] + _withdrawals(file, document, params)

    @server.command(PIN)
    async def pin_reading(*arguments: Any) -> None:
        file, document = await _target(server, arguments)
        reports = await preemptible(file, ambiguity_reports(file))
        offered = {reading.pin: reading for report in reports for reading in report.readings}
        try:
            pins_of(file).add(document, offered[_chosen(offered, arguments)])
        except PinFileError as error:
            server.warn(f"The reading is pinned only until the file is closed. {error}")
        _republish(server, file)

    @server.command(UNPIN)
    async def unpin_reading(*arguments: Any) -> None:
        file, document = await _target(server, arguments)
        state = pins_of(file)
        chosen: list[Pin | StoredPin] = [*document.pins, *state.stored.pins]
        if len(arguments) > 1:
            chosen = [_chosen(chosen, arguments)]
        pins = [each for each in chosen if isinstance(each, Pin)]
        try:
            state.remove(document, pins, [each for each in chosen if isinstance(each, StoredPin)])
        except PinFileError as error:
            raise request_failed(str(error)) from None
        _republish(server, file)


def _action(
    server: Server, file: OpenFile, report: AmbiguityReport, choice: Clarification
) -> types.CodeAction:
    action = types.CodeAction(
        encodable(choice.title), types.CodeActionKind.QuickFix, [ambiguity_diagnostic(file, report)]
    )
    if choice.pin is not None:
        action.command = _command(file, choice.title, PIN, choice.pin)
    else:
        action.edit = server.workspace_edit(
            {file.uri: [file.text_edit(*edit) for edit in choice.edits[::-1]]}
        )
    return action


def _withdrawals(
    file: OpenFile, document: Document, params: types.CodeActionParams
) -> list[types.CodeAction]:
    """An action for each pin in the range, and for each stale pin whose warning is there."""
    start, end = file.offsets(params.range)
    found: list[tuple[str, Pin | StoredPin, list[types.Diagnostic] | None]] = []
    stale = pins_of(file).stale(document)
    for stored, warning in stale.items():
        shown = text_diagnostic(file, warning)
        first, last = file.offsets(shown.range)
        if first <= end and start <= last:
            found.append((f"Remove the stale pin of {quotation(stored.text)}", stored, [shown]))
    idle = {(warning.start, warning.end) for warning in stale.values()}
    for pin in document.pins:
        if pin.start <= end and start <= pin.end and (pin.start, pin.end) not in idle:
            found.append(
                (f"Unpin the reading of {quotation(file.buffer.slice(pin.start, pin.end))}", pin, None)
            )
    return [
        types.CodeAction(
            encodable(title), types.CodeActionKind.QuickFix, shown, command=_command(file, title, UNPIN, pin)
        )
        for title, pin, shown in found
    ]


def _command(file: OpenFile, title: str, name: str, pin: Pin | StoredPin) -> types.Command:
    return types.Command(title=encodable(title), command=name, arguments=[file.uri, _token(pin)])


def _token(pin: Pin | StoredPin) -> str:
    """A string comes back from any client as it was sent."""
    return json.dumps(pin if isinstance(pin, Pin) else attrs.astuple(pin))


def _chosen(pins: Iterable[_AnyPin], arguments: tuple[Any, ...]) -> _AnyPin:
    for pin in pins:
        if arguments[1:] == (_token(pin),):
            return pin
    raise JsonRpcInvalidParams("the text no longer has that reading; ask for the code actions again")


async def _target(server: Server, arguments: tuple[Any, ...]) -> tuple[OpenFile, Document]:
    file = server.files.get(arguments[0]) if arguments and isinstance(arguments[0], str) else None
    if file is None:
        raise JsonRpcInvalidParams("the first argument must be the URI of an open file")
    try:
        document = await preemptible(file, file.parsed())
    except (NoGrammar, LimitExceeded) as error:
        raise JsonRpcInvalidParams("the file is not parsed, so it has no readings") from error
    pins_of(file).apply(document)
    return file, document


def _republish(server: Server, file: OpenFile) -> None:
    server.checks.restart(file)
    redraw(server)
