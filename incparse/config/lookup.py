"""Finding the language of a file.

Throughout, `unsaved` maps absolute paths to text that stands in for the file on disk, and a faulty
configuration file raises `ConfigError`.
"""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Final

from incparse.config.entries import read_entries
from incparse.config.globs import excludes, is_exclusion, matches_any
from incparse.config.language import GRAMMAR_SUFFIXES, ConfigError, Language
from incparse.grammar.source import Location, Source
from incparse.text.decoding import UnreadableFile, read_text

CONFIGURATION_NAME: Final = "incparse.toml"
CONFIGURATION_NAMES: Final = (CONFIGURATION_NAME, "pyproject.toml")

SNIFFED_LENGTH: Final = 65_536
"""How much of a `.cfg` file is searched for a rule."""

_NLTK_RULE: Final = re.compile(
    r"(?:^|(?<=\r))\ufeff?[ \t]*(?:%[ \t]*start\b|[^\s#;=:]+[ \t]*->)", re.MULTILINE
)

_SKIPPED: Final = ("node_modules", "__pycache__", "site-packages")

PathName = str | os.PathLike[str]
Unsaved = Mapping[str, str] | None


def find_language(path: PathName, unsaved: Unsaved = None) -> Language | None:
    """The first entry whose `files` match, else the nearest grammar named after the file's suffix."""
    file = _absolute(path)
    config, languages = _nearest_entries(file, unsaved)
    folder = (config or file).parent
    for language in languages:
        if matches_any(language.files, file, folder):
            return language.for_file(file)
    grammar = _grammar_named(file.suffix[1:], file.parents, unsaved)
    if grammar is None:
        return None
    excluding = [language for language in languages if excludes(language.files, file, folder)]
    # An entry for other files may have options, such as `start`, that suit only those files.
    general = [each for each in languages if all(map(is_exclusion, each.files)) and each not in excluding]
    served = _served_by_name(grammar, general, excluding)
    return served and served.for_file(file)


def find_language_anywhere(languages: Iterable[Language], path: PathName) -> Language | None:
    """The first of some packaged languages whose `files` match, wherever on disk the file lies."""
    file = _absolute(path)
    for language in languages:
        # Each pattern may start at any depth, and the last that matches decides.
        for pattern in reversed(language.files):
            if any(matches_any([pattern], file, folder) for folder in file.parents):
                return language.for_file(file)
            if any(excludes([pattern], file, folder) for folder in file.parents):
                break
    return None


def find_test_language(path: PathName, unsaved: Unsaved = None) -> Language | None:
    """For a sentence file: the first entry whose `tests` match, else the grammar of its name beside it."""
    file = _absolute(path)
    config, languages = _nearest_entries(file, unsaved)
    folder = (config or file).parent
    for language in languages:
        if matches_any(language.tests, file, folder):
            return replace(language, markdown=None)
    for ending in ("_sentences.txt", ".sentences"):
        if file.name.endswith(ending):
            grammar = _grammar_named(file.name.removesuffix(ending), [file.parent], unsaved)
            if grammar is not None:
                excluding = [language for language in languages if excludes(language.tests, file, folder)]
                others = [language for language in languages if language not in excluding]
                served = _served_by_name(grammar, others, excluding)
                return served and served.for_file(file)
    return None


def language_for_grammar(grammar_path: PathName, unsaved: Unsaved = None) -> Language | None:
    """The first entry that names this grammar, in the configuration nearest to it."""
    grammar = _absolute(grammar_path)
    return _entry_naming(grammar, _nearest_entries(grammar, unsaved)[1])


def language_for_query(query_path: PathName, unsaved: Unsaved = None) -> Language | None:
    """The language that uses a `.scm` file: one whose entry lists it, or else the grammar of its name."""
    query = _absolute(query_path)
    entries = languages_near(query, unsaved)
    if listing := [each for each in entries if query in each.query_files({os.fspath(query): ""})]:
        return listing[0]
    grammar = _grammar_named(query.stem, [query.parent], unsaved)
    return None if grammar is None or _entry_naming(grammar, entries) else Language(grammar)


def starts_of(grammar_path: PathName, unsaved: Unsaved = None) -> tuple[str, ...]:
    """The start symbols that the nearest configuration names for a grammar; none if it is faulty."""
    grammar = _absolute(grammar_path)
    try:
        entries = languages_near(grammar, unsaved)
    except ConfigError:
        return ()
    return tuple(each.start for each in entries if each.start and _is_same_file(each.grammar, grammar))


def languages_near(path: PathName, unsaved: Unsaved = None) -> list[Language]:
    """Every entry of the configuration that governs a file."""
    return list(_nearest_entries(_absolute(path), unsaved)[1])


def nearest_config(path: PathName, unsaved: Unsaved = None) -> Path | None:
    """The configuration that governs a file."""
    return _nearest_entries(_absolute(path), unsaved)[0]


def languages_in(config_path: PathName, unsaved: Unsaved = None) -> list[Language]:
    """Every entry of one `incparse.toml` or `pyproject.toml`, in file order."""
    return list(_read_config(_absolute(config_path), unsaved) or ())


def holds_nltk_rule(text: str) -> bool:
    """Whether a `.cfg` file is a grammar. Most hold settings instead, as `setup.cfg` does."""
    return _NLTK_RULE.search(text, 0, SNIFFED_LENGTH) is not None


def walk(top: str, *, skips_unreadable: bool = False) -> Iterator[str]:
    """The files below a folder, apart from hidden ones and those of installed packages."""
    for folder, folders, names in os.walk(top, onerror=None if skips_unreadable else _refuse):
        folders[:] = sorted(name for name in folders if not name.startswith(".") and name not in _SKIPPED)
        paths = [os.path.join(folder, name) for name in sorted(names) if not name.startswith(".")]
        yield from (path.removeprefix(os.curdir + os.sep) for path in paths if os.path.isfile(path))


def _refuse(error: OSError) -> None:
    raise error


def _nearest_entries(file: Path, unsaved: Unsaved) -> tuple[Path | None, tuple[Language, ...]]:
    """The nearest configuration, and its entries."""
    for folder in file.parents:
        for config in (folder / name for name in CONFIGURATION_NAMES):
            if _exists(config, unsaved) and (languages := _read_config(config, unsaved)) is not None:
                return config, languages
    return None, ()


def _read_config(config: Path, unsaved: Unsaved) -> tuple[Language, ...] | None:
    languages = read_entries(config, _config_text(config, unsaved))
    return languages and tuple(replace(each, grammar=_as_stored(each.grammar, unsaved)) for each in languages)


def _config_text(config: Path, unsaved: Unsaved) -> str:
    if unsaved and str(config) in unsaved:
        return unsaved[str(config)]
    try:
        return read_text(config).text
    except UnreadableFile as error:
        raise ConfigError(error.cause, Location(Source("", str(config)), 0, 0)) from None


def _grammar_named(name: str, folders: Iterable[Path], unsaved: Unsaved) -> Path | None:
    if not name:
        return None
    paths = (folder / (name + suffix) for folder in folders for suffix in GRAMMAR_SUFFIXES)
    candidates = (_as_stored(path, unsaved) for path in paths)
    return next((candidate for candidate in candidates if _exists(candidate, unsaved)), None)


def _as_stored(path: Path, unsaved: Unsaved) -> Path:
    """A file that came from macOS may have the accents in its name decomposed, unlike what people type."""
    if str(path).isascii() or str(path) in (unsaved or ()) or os.path.lexists(path) or path.parent == path:
        return path
    folder = _as_stored(path.parent, unsaved)
    spellings = (folder / unicodedata.normalize(form, path.name) for form in ("NFC", "NFD"))
    return next(filter(os.path.lexists, spellings), folder / path.name)


def _served_by_name(grammar: Path, suitable: list[Language], excluding: list[Language]) -> Language | None:
    """A grammar's name does not bring back a file that its own entry excludes."""
    if entry := _entry_naming(grammar, suitable):
        return entry
    return None if _entry_naming(grammar, excluding) else Language(grammar)


def _entry_naming(grammar: Path, languages: Iterable[Language]) -> Language | None:
    return next((language for language in languages if _is_same_file(language.grammar, grammar)), None)


def _is_same_file(first: Path, second: Path) -> bool:
    try:
        return first == second or first.samefile(second)
    except (OSError, ValueError):
        return False


def _exists(path: Path, unsaved: Unsaved) -> bool:
    return str(path) in (unsaved or ()) or os.path.isfile(path)


def _absolute(path: PathName) -> Path:
    return Path(os.path.abspath(path))
