"""TOML as people save it, with syntax errors at their place and in plain words."""

from __future__ import annotations

import re
import unicodedata
from typing import Any, Final

from incparse.config.language import ConfigError
from incparse.grammar.source import Location, Source
from incparse.text.buffer import Buffer

_LOOKALIKE: Final = re.compile(r"[\u2018-\u201f]|(?P<space>[\xa0\u2000-\u200b\u202f\u205f\u2060\u3000])")
_LINE: Final = re.compile(
    r"""(?:[^"'#\r\n]|"(?:\\.|[^"\\\r\n])*+"|'[^'\r\n]*')*+(?:["'][^\u2018-\u201f\r\n]*(?P<unclosed>[^\r\n]))?"""
)


def parse_toml(source: Source) -> dict[str, Any]:
    import tomllib

    try:
        return tomllib.loads(as_toml(source.text))
    except tomllib.TOMLDecodeError as error:
        raise _syntax_error(str(error), source) from None
    except (RecursionError, ValueError):
        message = "invalid TOML: a value is too long or too deeply nested"
        raise ConfigError(message, Location(source, 0, 0)) from None


def _syntax_error(description: str, source: Source) -> ConfigError:
    cause, _, place = description.rpartition(" (at ")
    start = end = len(source.text)
    if found := re.match(r"line (\d+), column (\d+)", place):
        buffer, line = Buffer(source.text), int(found[1]) - 1
        start, end = buffer.offset(line, int(found[2]) - 1), buffer.line_range(line)[1]
    if lookalike := _lookalike_near(source.text, start):
        start, end = lookalike.span()
        remedy = "an ordinary space" if lookalike["space"] else "a straight quote"
        name = unicodedata.name(lookalike[0]).lower() if lookalike["space"] else f"curly quote {lookalike[0]}"
        cause = f"the {name} (U+{ord(lookalike[0]):04X}) cannot stand here; type {remedy}"
    elif cause == "Invalid value":
        cause += ' (text goes in straight quotes, "like this")'
    elif cause.startswith(("Unescaped '\\'", "Invalid hex")):
        cause += ' (in a path, write "/" between folders)'
    return ConfigError(f"invalid TOML: {cause[:1].lower()}{cause[1:]}", Location(source, start, end))


def _lookalike_near(text: str, offset: int) -> re.Match[str] | None:
    """A word processor's space or quote: at an error, or meant to close a string on its line."""
    if found := _LOOKALIKE.match(text, offset):
        return found
    line = _LINE.match(text, max(text.rfind("\n", 0, offset), text.rfind("\r", 0, offset)) + 1)
    return _LOOKALIKE.search(text, *line.span("unclosed")) if line and line["unclosed"] else None


def as_toml(text: str) -> str:
    """`text` without the lone CRs and the byte-order mark that TOML forbids, at the same offsets."""
    return re.sub(r"\r(?!\n)", "\n", re.sub(r"\A\ufeff", " ", text))
