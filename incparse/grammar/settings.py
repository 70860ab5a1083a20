"""The settings that say how a grammar file is to be read.

Each is a keyword of `Grammar.load` and a key of `[[language]]`, and both are checked here.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Final, TypedDict

import attrs

PARSERS: Final = ("earley", "lalr")
CHOICES: Final = ("all", "first")
ASSOCIATIVITIES: Final = ("left", "right", "nonassoc")
USUAL_BEAM: Final = 0.001


@attrs.frozen
class Indentation:
    """The terminals through which indentation reaches the parser. The defaults are those of Python."""

    newline: str = "_NEWLINE"
    indent: str = "_INDENT"
    dedent: str = "_DEDENT"
    open: tuple[str, ...] = ("LPAR", "LSQB", "LBRACE")
    close: tuple[str, ...] = ("RPAR", "RSQB", "RBRACE")
    tab: int = 8
    """The number of spaces that a tab counts for."""


@attrs.frozen
class PrecedenceLevel:
    """Operators that bind equally tightly. Each is a literal's text, a terminal's name or an alias."""

    associativity: str
    operators: tuple[str, ...]


class SettingKeywords(TypedDict, total=False):
    """The settings as a user writes them, in Python or in TOML."""

    parser: str
    indent: bool | Mapping[str, object] | Indentation | None
    placeholders: bool
    precedence: Sequence[Mapping[str, Sequence[str]] | PrecedenceLevel]
    choice: str
    beam: float | None
    tokens: Sequence[str]
    ignore: Sequence[str] | None
    ignore_case: bool
    words: str | os.PathLike[str] | None
    labels: Mapping[str, str] | Sequence[tuple[str, str]]


class SettingError(ValueError):
    """The setting `key` has a value that it cannot take."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(key, message)
        self.key = key
        self.message = message

    def __str__(self) -> str:
        return self.message


@attrs.frozen
class Settings:
    """Checked settings. `docs/configuration.md` says what each one means."""

    parser: str = "earley"
    indent: Indentation | None = None
    placeholders: bool = True
    precedence: tuple[PrecedenceLevel, ...] = ()
    """Loosest first."""
    choice: str = "all"
    beam: float | None = None
    """The least probability of an edge, relative to the likeliest at its word. 0 and None are exact."""
    tokens: tuple[str, ...] = ()
    ignore: tuple[str, ...] | None = None
    """None means white space if the grammar has token rules, and nothing otherwise."""
    ignore_case: bool = False
    words: str | None = None
    """The word list, relative to the grammar's folder. None means `NAME.words.csv` beside grammar `NAME`."""
    labels: tuple[tuple[str, str], ...] = ()
    """Symbols and features, each with the words by which messages name it."""

    @staticmethod
    def parse(values: Mapping[str, object]) -> Settings:
        """Check settings as a user wrote them. Raises SettingError for the first that is wrong."""
        for key in values:
            if key not in _CHECKS:
                raise SettingError(key, f"unknown setting {key}; the settings are {', '.join(_CHECKS)}")
        return Settings(**{key: _CHECKS[key](key, value) for key, value in values.items()})

    def keywords(self) -> dict[str, Any]:
        """The settings that differ from their defaults, as keywords for `Grammar.load`."""
        defaults = Settings()
        return {key: getattr(self, key) for key in _CHECKS if getattr(self, key) != getattr(defaults, key)}


def _one_of(options: tuple[str, ...]) -> Callable[[str, object], str]:
    def check(key: str, value: object) -> str:
        if not isinstance(value, str) or value not in options:
            raise SettingError(key, f"{key} must be " + " or ".join(f'"{option}"' for option in options))
        return value

    return check


def _boolean(key: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise SettingError(key, f"{key} must be true or false")
    return value


def _ratio(key: str, value: object) -> float | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= 1:
        raise SettingError(key, f"{key} must be a number from 0 to 1, such as {USUAL_BEAM}; 0 is exact")
    return float(value)


def _names(key: str, value: object, label: str = "") -> tuple[str, ...]:
    if not isinstance(value, list | tuple) or not all(isinstance(name, str) and name for name in value):
        raise SettingError(key, f"{label or key} must be a list of strings, none of them empty")
    return tuple(value)


def _indentation(key: str, value: object) -> Indentation | None:
    if value is None or isinstance(value, Indentation):
        return value
    if isinstance(value, bool):
        return Indentation() if value else None
    known = ", ".join(attrs.fields_dict(Indentation))
    if not isinstance(value, Mapping):
        raise SettingError(key, f"{key} must be true, false or a table with some of {known}")
    fields: dict[str, Any] = {}
    for name, given in value.items():
        if name in ("open", "close"):
            given = _names(key, [given] if isinstance(given, str) else given, f"{key}.{name}")
        elif name == "tab":
            if type(given) is not int or given < 1:
                raise SettingError(key, f"{key}.tab must be a whole number of spaces, at least 1")
        elif name not in ("newline", "indent", "dedent"):
            raise SettingError(key, f"{key} has no key {name}; its keys are {known}")
        elif not isinstance(given, str) or not given:
            raise SettingError(key, f"{key}.{name} must be the name of a terminal")
        fields[name] = given
    return Indentation(**fields)


def _precedence(key: str, value: object) -> tuple[PrecedenceLevel, ...]:
    usage = f'{key} must be a list such as [{{left = ["+", "-"]}}, {{right = ["^"]}}], loosest first'
    if not isinstance(value, list | tuple):
        raise SettingError(key, usage)
    levels: list[PrecedenceLevel] = []
    for level in value:
        if not isinstance(level, PrecedenceLevel):
            if not isinstance(level, Mapping) or len(level) != 1 or not set(level) <= set(ASSOCIATIVITIES):
                raise SettingError(key, f"{usage}; each level has exactly one of left, right and nonassoc")
            ((associativity, operators),) = level.items()
            level = PrecedenceLevel(associativity, _names(key, operators, f"{associativity} in {key}"))
        for operator in level.operators:
            if any(operator in earlier.operators for earlier in levels):
                raise SettingError(key, f'{key} puts "{operator}" on two levels')
        levels.append(level)
    return tuple(levels)


def _path(key: str, value: object) -> str | None:
    path = os.fspath(value) if isinstance(value, os.PathLike) else value
    if path is not None and not (isinstance(path, str) and path and "\0" not in path):
        raise SettingError(key, f"{key} must be the path of a file")
    return path


def _labels(key: str, value: object) -> tuple[tuple[str, str], ...]:
    pairs = tuple(value.items()) if isinstance(value, Mapping) else value
    if not isinstance(pairs, list | tuple) or not all(
        isinstance(pair, tuple) and len(pair) == 2 and all(isinstance(text, str) and text for text in pair)
        for pair in pairs
    ):
        raise SettingError(key, f'{key} must be a table of strings, such as {{ N = "a noun" }}')
    return tuple(pairs)


_CHECKS: Final[dict[str, Callable[[str, object], Any]]] = {
    "parser": _one_of(PARSERS),
    "indent": _indentation,
    "placeholders": _boolean,
    "precedence": _precedence,
    "choice": _one_of(CHOICES),
    "beam": _ratio,
    "tokens": _names,
    "ignore": lambda key, value: None if value is None else _names(key, value),
    "ignore_case": _boolean,
    "labels": _labels,
    "words": _path,
}
