"""Keeping the pins of open texts in step with `incparse.pins`, and showing them."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Final

from lsprotocol import types

from incparse import Document, Pin
from incparse.ambiguities import ReportedReading
from incparse.ide.ambiguity.pin_file import PinFileError, StoredPin, change_pins, pin_file_for
from incparse.ide.ambiguity.stored_pins import PinnedText, TextPins, file_problems, stale_pins, stored_pins
from incparse.render.display import harmless
from incparse.text.shortening import shortened
from lsp_server import semantic, uris
from lsp_server.files import Kind, OpenFile
from lsp_server.reporting import encodable, text_diagnostic
from lsp_server.server import Server

if TYPE_CHECKING:
    from incparse.ide.diagnostics import Diagnostic

_POLL_SECONDS: Final = 1.0
_LONGEST_HINT: Final = 60


def register(server: Server) -> None:
    # Features are registered in alphabetical order, so this runs before the ambiguities are listed.
    @server.diagnoses(Kind.TEXT)
    async def pins(file: OpenFile) -> list[types.Diagnostic]:
        document, state = await file.parsed(), pins_of(file)
        if state.apply(document):
            redraw(server)
        found = [*file_problems(state.stored), *state.stale(document).values()]
        return [text_diagnostic(file, each) for each in found]

    @server.serves(types.TEXT_DOCUMENT_INLAY_HINT, Kind.TEXT)
    async def hints(file: OpenFile, params: types.InlayHintParams) -> list[types.InlayHint]:
        document, (start, end) = await file.parsed(), file.offsets(params.range)
        pins_of(file).apply(document)
        return [
            types.InlayHint(
                file.position(reading.pin.end),
                encodable(f"pinned: {shortened(harmless(reading.bracketing), _LONGEST_HINT)}"),
                padding_left=True,
            )
            for reading in (document.pinned_readings() if document.pins else ())
            if start <= reading.pin.end <= end
        ]

    async def notice_other_editors() -> None:
        for file in server.files:
            state: FilePins | None = file.cache.get(__name__)
            if state is not None and file.is_open and stored_pins(state.path) != state.stored:
                server.checks.restart(file)
            await asyncio.sleep(0)

    def saved(file: OpenFile) -> None:
        state: FilePins | None = file.cache.get(__name__)
        try:
            if state is not None and state.stored.pins:
                state.renew(file.parsed_text().text)
        except PinFileError as error:
            server.warn(f"The pins were not brought up to date. {error}")

    server.every(_POLL_SECONDS, notice_other_editors)
    server.on_save.append(saved)


def pins_of(file: OpenFile) -> FilePins:
    if __name__ not in file.cache:
        is_on_disk = uris.is_file(file.uri) and file.path == uris.path_of(file.uri)
        file.cache[__name__] = FilePins(file.path if is_on_disk else None)
        file.on_edit.append(file.cache[__name__].follow)
    state: FilePins = file.cache[__name__]
    return state


def pinned_at(document: Document, offset: int) -> list[tuple[str, str]]:
    """Facts for a hover: the chosen readings around an offset."""
    if not any(pin.start <= offset <= pin.end for pin in document.pins):
        return []
    readings = document.pinned_readings()
    return [
        ("Pinned reading", each.bracketing) for each in readings if each.pin.start <= offset <= each.pin.end
    ]


def redraw(server: Server) -> None:
    """A pin changes the tree without an edit, which the client cannot know."""
    semantic.refresh(server)
    if server.capability("workspace.inlay_hint.refresh_support") and not server.protocol.is_shut_down:
        server.workspace_inlay_hint_refresh(None)


class FilePins:
    """The stored pins of one open text, and where each of them stands in its document."""

    def __init__(self, path: str | None) -> None:
        self.path = path
        """None for a buffer that is no file, whose pins last only while it is open."""
        self.stored = TextPins()
        self._placed: dict[StoredPin, Pin] = {}

    def follow(self, start: int, end: int, length: int) -> None:
        """Move the pins with an edit, as the document does."""
        moved = {stored: pin.after_edit(start, end, length) for stored, pin in self._placed.items()}
        self._placed = {stored: pin for stored, pin in moved.items() if pin}

    def apply(self, document: Document) -> bool:
        """Catch up with the pins file, and find any pins whose text has come back. True if any changed."""
        self.stored = stored_pins(self.path)
        if not (self.stored.pins or self._placed):
            return False
        held = set(document.pins)
        gone = {self._placed.pop(stored) for stored in self._placed.keys() - set(self.stored.pins)}
        if missing := [stored for stored in self.stored.pins if stored not in self._placed]:
            # The pin of a deleted sentence must not move to an identical one that has its own.
            holders = {pin[:3]: stored.occurrence for stored, pin in self._placed.items()}
            for stored, pin in PinnedText(document.text).locate(missing).items():
                if holders.get(pin[:3], stored.occurrence) == stored.occurrence:
                    self._placed[stored] = pin
        wanted = set(self._placed.values())
        for pin in gone - wanted:
            document.unpin(pin)
        for pin in wanted - held:
            document.pin(pin)
        return bool(gone - wanted or wanted - held)

    def stale(self, document: Document) -> dict[StoredPin, Diagnostic]:
        return stale_pins(document, self.stored.pins, self._placed)

    def add(self, document: Document, reading: ReportedReading) -> None:
        """Pin a reading and store it. If that raises PinFileError, the pin lasts while the file is open."""
        stale = self.stale(document)
        document.pin(reading.pin)
        if self.path is None:
            return
        source = PinnedText(document.text)
        new = source.stored(reading.pin, pin_file_for(Path(self.path))[1], reading.bracketing)
        # Identical sentences are told apart by counting, so their entries are brought up to date too.
        alike = {old: pin for old, pin in self._placed.items() if old.text == new.text and old not in stale}
        renewed = {old: source.stored(pin, old.file, old.reading) for old, pin in alike.items()}
        self._write(renewed, lambda other: other.is_for_same_place(new), [new])
        self._placed[new] = reading.pin

    def remove(self, document: Document, pins: Iterable[Pin], stale: Iterable[StoredPin] = ()) -> None:
        """Withdraw pins, and delete their entries and some stale ones. Raises PinFileError."""
        unwanted = set(pins)
        entries = {*stale, *[stored for stored, pin in self._placed.items() if pin in unwanted]}
        if entries:
            self._write({}, entries.__contains__, [])
        for pin in unwanted:
            document.unpin(pin)

    def renew(self, text: str) -> None:
        """Store the sentences that the pins now stand in, so that they can be found in a saved text."""
        source = PinnedText(text)
        renewed = {old: source.stored(pin, old.file, old.reading) for old, pin in self._placed.items()}
        if any(old != new for old, new in renewed.items()):
            self._write(renewed, lambda _: False, [])

    def _write(
        self,
        renewed: dict[StoredPin, StoredPin],
        is_dropped: Callable[[StoredPin], bool],
        added: list[StoredPin],
    ) -> None:
        """The change is made to the file as it is now, so it keeps whatever other editors have stored."""
        assert self.path is not None
        change_pins(
            pin_file_for(Path(self.path))[0],
            lambda pins: [
                *[renewed.get(pin, pin) for pin in pins if pin in renewed or not is_dropped(pin)],
                *added,
            ],
        )
        self._placed = {renewed.get(stored, stored): pin for stored, pin in self._placed.items()}
