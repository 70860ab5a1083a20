"""A grammar that follows its files, in the editor and on disk."""

from __future__ import annotations

import asyncio
import logging
import os
from collections.abc import Coroutine, Hashable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, Final, Protocol

import attrs

from incparse import Document, Grammar, GrammarError, LimitExceeded
from incparse.config import Language
from incparse.grammar.settings import USUAL_BEAM
from incparse.grammar.source import Problem, Severity
from incparse.grammar.treebank import TREEBANK_LEXER
from incparse.grammar_tools.dependencies import names_model
from incparse.text.buffer import Buffer
from incparse.text.decoding import UnreadableFile, read_text
from lsp_server import garbage
from lsp_server.uris import identity

_QUICK_TO_LOAD: Final = 100_000
"""Characters of grammar that a request will wait for, when it could use the previous version."""
_PAUSE_SECONDS: Final = 0.4
"""A larger grammar is loaded only in a pause of this length, rather than all the while one types."""


Score = tuple[int, int]
"""A text's number of errors, and the line of the first."""


class GrammarHost(Protocol):
    """What a live grammar needs from the workspace."""

    def spawn(self, work: Coroutine[Any, Any, None], /) -> asyncio.Task[None]: ...

    def open_grammars(self) -> dict[str, tuple[int, Buffer]]:
        """The revision and the text of each open grammar file, by its identity."""

    def texts_of(self, live: LiveGrammar) -> list[str]: ...

    def grammar_changed(self, live: LiveGrammar) -> None: ...


class LiveGrammar:
    """Each version is loaded in a worker thread, and then its parser's tables belong to the event loop.

    While the latest text does not load, the last good version stands in for it. Loading does not make a
    version good, since a half-typed rule often loads too. It must also suit the open texts as well as the
    good version before it did or, if no text is open, be saved.
    """

    def __init__(self, host: GrammarHost, language: Language) -> None:
        self.path = str(language.grammar)
        self._language = language
        self.grammar: Grammar | None = None
        """The latest version if it loads, and otherwise the last good one."""
        self.last_loaded: Grammar | None = None
        """Good or not, it knows the most about the names in the grammar's own file."""
        self.problems: tuple[Problem, ...] = ()
        """Why the latest text does not load."""
        self._host = host
        self._last_good: Grammar | None = None
        self._scores: dict[str, Score] = {}
        """How each open text fared under `grammar`, by its path."""
        self._good_scores: dict[str, Score] = {}
        """The same for the last good version."""
        self._stamps: dict[str, Hashable] = {}
        self._is_suspect = not names_model(self.path)  # A dependency model is never loaded as a grammar.
        self._loading: asyncio.Task[None] | None = None
        self._linting: tuple[tuple[str, ...], asyncio.Future[tuple[Problem, ...]]] | None = None

    @property
    def is_broken(self) -> bool:
        return bool(self.problems)

    @property
    def is_loading(self) -> bool:
        return self._loading is not None

    @property
    def is_worth_waiting_for(self) -> bool:
        return self.is_loading and size_of(self.grammar) <= _QUICK_TO_LOAD

    async def loaded(self) -> None:
        """Wait until `grammar` and `problems` are those of the latest text."""
        while self._loading is not None:
            await asyncio.wait([self._loading])

    async def lints(self, starts: tuple[str, ...]) -> tuple[Problem, ...]:
        """Those of `grammar`, used from these start symbols too. They are worked out only when asked for."""
        if self.grammar is None:
            return ()
        if self._linting is None or self._linting[0] != starts:
            self._linting = starts, asyncio.ensure_future(asyncio.to_thread(_lints, self.grammar, starts))
        return await asyncio.shield(self._linting[1])

    def record(self, path: str, score: Score) -> None:
        """Take note of how a text fares under `grammar`, which may show that this version is good."""
        self._scores[path] = score
        paths = self._host.texts_of(self)
        self._scores = {each: self._scores[each] for each in paths if each in self._scores}
        if self.grammar is self._last_good or all(map(self._is_no_worse, paths)):
            self._last_good, self._good_scores = self.grammar, dict(self._scores)

    def _is_no_worse(self, path: str) -> bool:
        if path not in self._scores:
            return False
        (errors, line), (good_errors, good_line) = self._scores[path], self._good_scores.get(path, (0, 0))
        return errors == 0 or (errors <= good_errors and line >= good_line)

    def refresh(self, touched: frozenset[str] = frozenset()) -> None:
        """Load again if a file has changed. The `touched` ones count as changed whatever their dates say."""
        if any(not isinstance(self._stamps.get(file, 0), int) for file in touched):
            self._is_suspect = True
        if self._loading is None and self._is_stale():
            self._loading = self._host.spawn(self._load())

    def _is_stale(self) -> bool:
        open_files = self._host.open_grammars()
        return self._is_suspect or any(
            stamp != (open_files[file][0] if file in open_files else disk_stamp(file))
            for file, stamp in self._stamps.items()
        )

    async def _load(self) -> None:
        """However many edits arrive during one load, they cause only one more."""
        try:
            while self._is_stale():
                if size_of(self.grammar) > _QUICK_TO_LOAD:
                    await self._pause_in_typing()
                self._is_suspect = False
                open_files = self._host.open_grammars()
                files = _Files({key: (revision, text.text) for key, (revision, text) in open_files.items()})
                latest, saved, self.problems = await asyncio.to_thread(
                    _read, self._language, files, self._last_good is None
                )
                self._stamps = files.stamps
                self._adopt(latest, saved)
        finally:
            self._loading = None
        self._host.grammar_changed(self)

    async def _pause_in_typing(self) -> None:
        def revisions() -> list[int]:
            return [revision for revision, _ in self._host.open_grammars().values()]

        seen = None
        while seen != (seen := revisions()):
            await asyncio.sleep(_PAUSE_SECONDS)

    def _adopt(self, latest: Grammar | None, saved: Grammar | None) -> None:
        garbage.note(size_of(self.grammar))
        self._last_good = self._last_good or saved or latest
        # Merely opening or saving a grammar must not have its texts parsed again.
        same = (known for known in (self.grammar, self._last_good) if _texts(known) == _texts(latest))
        grammar = next(same, latest) or self._last_good
        self.last_loaded = grammar if latest else self.last_loaded or grammar
        if grammar is not self.grammar:
            self.grammar, self._linting, self._scores = grammar, None, {}
        if latest is not None and not self._host.texts_of(self) and _is_saved(latest):
            self._last_good, self._good_scores = grammar, {}


class _Files(Mapping[str, str]):
    """The unsaved texts. It notes each file that a reader asks about, so even a missing import is watched."""

    def __init__(self, unsaved: dict[str, tuple[int, str]]) -> None:
        self.stamps: dict[str, Hashable] = {}
        """The revision of each open file, and what the disk said of each other one."""
        self._unsaved = unsaved

    def __getitem__(self, path: str) -> str:
        file = identity(path)
        if file not in self._unsaved:
            self.stamps.setdefault(file, disk_stamp(file))
        self.stamps[file], text = self._unsaved[file]
        return text

    def __iter__(self) -> Iterator[str]:
        return iter(self._unsaved)

    def __len__(self) -> int:
        return len(self._unsaved)

    def __bool__(self) -> bool:
        return True  # Or the readers would put an empty dictionary in its place.


def _read(
    language: Language, files: _Files, needs_saved: bool
) -> tuple[Grammar | None, Grammar | None, tuple[Problem, ...]]:
    """The latest version, the saved one if it is needed and differs, and why the latest does not load."""
    latest, saved, problems = None, None, tuple[Problem, ...]()
    try:
        latest = _prepared(language, language.load(files))
    except Exception as error:
        problems = _problems_of(error, "error")
    if needs_saved and len(files) and not (latest and _is_saved(latest)):
        with suppress(GrammarError, LimitExceeded):
            saved = _prepared(language, language.load())
    return latest, saved, problems


def _is_saved(grammar: Grammar) -> bool:
    try:
        return all(path is None or read_text(path).text == text for path, text in _texts(grammar))
    except UnreadableFile:
        return False


def _prepared(language: Language, grammar: Grammar) -> Grammar:
    """A large trained grammar gets a beam unless told otherwise. A page of exact parses would fill memory."""
    if grammar.lexer == TREEBANK_LEXER and language.lacks_beam(grammar):
        grammar = replace(grammar, settings=attrs.evolve(grammar.settings, beam=USUAL_BEAM))
    Document(grammar)  # This builds the parser's tables, which would otherwise hold up the event loop.
    return grammar


def _lints(grammar: Grammar, starts: tuple[str, ...]) -> tuple[Problem, ...]:
    try:
        from incparse.grammar_tools.lints import lint

        return tuple(lint(grammar, starts))
    except Exception as error:
        return (*grammar.warnings, *_problems_of(error, "warning"))


def _problems_of(error: Exception, severity: Severity) -> tuple[Problem, ...]:
    if isinstance(error, GrammarError):
        return error.problems
    if isinstance(error, LimitExceeded):
        return (Problem(str(error), None, severity, "limit"),)
    logging.getLogger(__name__).error("internal error", exc_info=error)
    return (Problem(f"incparse failed on this grammar: {error!r}", None, severity, "internal"),)


def disk_stamp(path: str) -> Hashable:
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


def _texts(grammar: Grammar | None) -> list[tuple[str | None, str]]:
    return [(source.path, source.text) for source in grammar.sources] if grammar else []


def size_of(grammar: Grammar | None) -> int:
    """In characters, with its imports."""
    return sum(len(text) for _, text in _texts(grammar))
