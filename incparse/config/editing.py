"""Writing options into a configuration. Whatever else the file holds stays exactly as it was."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Final

from incparse.config.entries import locate_option, read_entries
from incparse.config.language import ConfigError, Language
from incparse.config.lookup import CONFIGURATION_NAME, PathName, Unsaved, languages_in, nearest_config
from incparse.config.toml_syntax import as_toml, parse_toml
from incparse.grammar.source import Location, Source
from incparse.text.decoding import UnreadableFile, read_text
from incparse.text.edits import Edit
from incparse.text.saving import replace_text

_LONGEST_LINE: Final = 100
_REST_OF_LINE: Final = re.compile(r"[ \t]*(#.*?)?(?=\r?\n|\Z)")


def toml_lines(options: Mapping[str, Any]) -> list[str]:
    """Each option as `key = value`, on one line."""
    return [f"{key} = {_toml(value)}" for key, value in options.items()]


def entry_text(config: Path, grammar: Path, options: Mapping[str, Any]) -> str:
    """A whole entry for the configuration at `config`."""
    header = "[[tool.incparse.language]]" if config.name == "pyproject.toml" else "[[language]]"
    try:
        name = Path(os.path.relpath(grammar, config.parent)).as_posix()
    except ValueError:  # It is on another drive.
        name = grammar.as_posix()
    pairs = [f"{key} = {_wrapped(value)}" for key, value in {"grammar": name, **options}.items()]
    return "".join(f"{line}\n" for line in (header, *pairs))


def written_options(language: Language) -> dict[str, Any]:
    """The keys and values of the language's entry as they are saved; none if it has no entry."""
    if language.config is None:
        return {}
    top = parse_toml(Source(read_text(language.config).text, str(language.config)))
    if language.config.name == "pyproject.toml":
        top = top["tool"]["incparse"]
    return dict(top["language"][language.number])


def config_for(path: PathName, language: Language, unsaved: Unsaved = None) -> Path:
    """The configuration in which to set options for the text at `path`. It may not exist yet."""
    return language.config or nearest_config(path, unsaved) or language.grammar.with_name(CONFIGURATION_NAME)


def save_options(config: Path, language: Language, options: Mapping[str, Any]) -> None:
    """Set the options in the file on disk, in its own encoding. Raises ConfigError if that fails."""
    try:
        old = read_text(config).text if config.exists() else ""
        if (new := with_options(config, old, language, options)) is None:
            raise OSError("it cannot be changed safely; add the setting by hand")
        replace_text(config, old, new)
    except (OSError, UnreadableFile) as error:
        raise ConfigError(str(error), Location(Source("", str(config)), 0, 0)) from None


def with_options(config: Path, text: str, language: Language, options: Mapping[str, Any]) -> str | None:
    """The configuration's `text` with these options set for a language, which gets an entry if it has none.

    None if the text is faulty, or has a form that cannot be added to.
    """
    newline = found[0] if (found := re.search(r"\r\n?|\n", text)) else "\n"
    try:
        entries = languages_in(config, {str(config): text})
        if language.config and language.grammar in [each.grammar for each in entries[language.number :][:1]]:
            for key, value in options.items():
                start, end, new = _setting(Source(text, str(config)), language.number, key, value)
                text = text[:start] + new.replace("\n", newline) + text[end:]
        elif language.config is None:
            gap = "" if not text.strip() else "\n" if text.endswith(newline) else "\n\n"
            text += (gap + entry_text(config, language.grammar, options)).replace("\n", newline)
        else:
            return None
        read_entries(config, text)
    except ConfigError:
        return None
    return text


def _setting(config: Source, number: int, key: str, value: object) -> Edit:
    """A new key goes after `grammar`, which every entry has."""
    if old := locate_option(config, number, (key,)):
        return Edit(old.start, old.end, _wrapped(value))
    entry, name, anchor = (
        locate_option(config, number, path, at_key=at_key)
        for path, at_key in (((), False), (("grammar",), True), (("grammar",), False))
    )
    assert entry and name and anchor
    text = as_toml(config.text)
    rest = _REST_OF_LINE.match(text, anchor.end)
    if rest is None or text[entry.start] == "{":
        return Edit(anchor.end, anchor.end, f", {key} = {_toml(value)}")
    margin = text[text.rfind("\n", 0, name.start) + 1 : name.start]
    return Edit(rest.end(), rest.end(), f"\n{margin}{key} = {_wrapped(value)}")


def _wrapped(value: object) -> str:
    if isinstance(value, list) and len(_toml(value)) > _LONGEST_LINE:
        return "[\n" + "".join(f"    {_toml(item)},\n" for item in value) + "]"
    return _toml(value)


def _toml(value: object) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(_pairs(value)) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_toml, value)) + "]"
    if isinstance(value, str) and "\\" in value and "'" not in value and value.isprintable():
        return f"'{value}'"  # A pattern reads better without doubled backslashes.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _pairs(table: Mapping[str, object]) -> Iterator[str]:
    for key, value in table.items():
        yield f"{key if re.fullmatch('[A-Za-z0-9_-]+', key) else _toml(key)} = {_toml(value)}"
