"""A language as a whole: its queries, the files that share its global names, and its checks in Python."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Final

import attrs

from incparse.config import ConfigError, Language
from incparse.config.lookup import walk
from incparse.document import Document
from incparse.grammar.model import Grammar, quote
from incparse.ide.diagnostics import Diagnostic
from incparse.ide.names import FileNames, Names
from incparse.ide.queries import Query
from incparse.interruptions import checkpoint
from incparse.limits import MAX_ERRORS, LimitExceeded
from incparse.text.decoding import UnreadableFile, read_text

ENTRY_POINT_GROUP: Final = "incparse.checks"

_MOST_FILES_SEARCHED: Final = 100_000
_STEPS_AT_A_TIME: Final = 300

Check = Callable[[Document, Names], Iterable[Diagnostic]]

_registered: dict[str, Check] = {}


def register_check(name: str, check: Check) -> None:
    """Make `check(document, names)` available to the languages whose `checks` list this name."""
    _registered[name] = check


def semantic_diagnostics(
    language: Language, document: Document, names: Names, stops: tuple[type[Exception], ...] = ()
) -> list[Diagnostic]:
    """What the names, the queries and the language's checks in Python find in a text.

    `stops` are the exceptions with which the caller ends work at a checkpoint. They pass through a check.
    """
    found = names.diagnostics()
    for name in language.checks:
        found += _run_check(name, document, names, (LimitExceeded, *stops))
    return found


def load_query(language: Language, grammar: Grammar, unsaved: Mapping[str, str] | None = None) -> Query:
    """All the language's queries as one, which has no patterns if there are none. Raises QueryError."""
    return Query.load(grammar, *language.query_files(unsaved), unsaved=unsaved)


def has_global_names(query: Query) -> bool:
    """Whether one file's names can mean something in another."""
    directives = (each for pattern in query.patterns for each in pattern.predicates)
    return any(each.operator.text == "#set!" and each.arguments[-1].text == "global" for each in directives)


def name_in(root: Path, path: str) -> str:
    """What a linker calls a file, and so what messages call it."""
    file = Path(os.path.abspath(path))
    return (file.relative_to(root) if file.is_relative_to(root) else file).as_posix()


def language_files(
    language: Language, root: Path, find: Callable[[str], Language | None]
) -> Iterator[tuple[str, Language]]:
    """The files below `root` that the same entry serves, each with its own form of the language."""
    for path in islice(walk(os.fspath(root), skips_unreadable=True), _MOST_FILES_SEARCHED):
        checkpoint()
        try:
            other = find(path)
        except ConfigError:
            continue
        if other is not None and other.entry == language.entry:
            yield path, other


def stored_names(language: Language, query: Query, root: Path, path: str) -> FileNames | None:
    """The global names that a file on disk defines and uses; None if it cannot be read or parsed."""
    grammar = query.grammar
    try:
        document = Document(grammar, "", language.unit_for(grammar), language.lexer_for(grammar))
        document.stage(0, 0, language.selected(read_text(path).text, grammar))
        while not document.advance(_STEPS_AT_A_TIME):
            checkpoint()
        names = document.names(query)
        names.file = name_in(root, path)
        return names.summary()
    except (UnreadableFile, LimitExceeded):
        return None


def _run_check(
    name: str, document: Document, names: Names, passed_on: tuple[type[Exception], ...]
) -> list[Diagnostic]:
    """A check is someone else's code, so its failure is only one more diagnostic."""
    problem = "is not installed"
    try:
        if check := _registered.get(name) or _installed_check(name):
            found = list(islice(check(document, names), MAX_ERRORS + 1))
            return [_validated(each, len(document.buffer)) for each in found]
    except passed_on:
        raise
    except Exception as error:
        problem = f"failed: {error!r}"
    return [Diagnostic(0, 0, f"the check {quote(name)} {problem}", "check", is_placed=False)]


def _validated(found: object, length: int) -> Diagnostic:
    if not isinstance(found, Diagnostic) or found.severity not in ("error", "warning", "hint", "note"):
        raise TypeError(f"it must give Diagnostic objects with a known severity, not {found!r}")
    start = min(max(found.start, 0), length)
    return attrs.evolve(
        found, start=start, end=min(max(found.end, start), length), message=str(found.message)
    )


@cache
def _installed_check(name: str) -> Check | None:
    """`python -m` puts the current folder on the path. It may be a stranger's, so it is passed over."""
    from importlib.metadata import entry_points

    first = sys.path[:1] if not sys.flags.safe_path and sys.path[:1] in ([""], [os.getcwd()]) else []
    del sys.path[: len(first)]
    try:
        for entry_point in entry_points(group=ENTRY_POINT_GROUP, name=name):
            check: Check = entry_point.load()
            return check
        return None
    finally:
        sys.path[:0] = first
