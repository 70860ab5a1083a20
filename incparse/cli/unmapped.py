"""Why a file has no grammar, as far as that can be told."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Final

from incparse.cli.diagnostics import display_path
from incparse.config.lookup import languages_near
from incparse.grammar.readers import format_of
from incparse.spelling import near_spellings

_CONFIG: Final = "incparse.toml"
_PATTERNS_SHOWN: Final = 6


def why_unmapped(path: str, *, is_test: bool) -> str:
    return f"no grammar serves this file: name one with -g, or in {_CONFIG}{_hint(path, is_test)}"


def _hint(path: str, is_test: bool) -> str:
    if format_of(path):
        return "; it looks like a grammar itself, which `incparse lint` checks"
    if entries := languages_near(path):
        key = "tests" if is_test else "files"
        patterns = [pattern for entry in entries for pattern in (entry.tests if is_test else entry.files)]
        listed = ", ".join(patterns[:_PATTERNS_SHOWN]) + (", …" if patterns[_PATTERNS_SHOWN:] else "")
        return f'; the "{key}" in {display_path(entries[0].config or "")} are {listed or "not set"}'
    for folder in Path(os.path.abspath(path)).parents:
        if name := _misnamed_config(folder):
            return f"; should {display_path(folder / name)} be called {_CONFIG}?"
    return ""


def _misnamed_config(folder: Path) -> str | None:
    """Notepad adds .txt to a name, and Windows hides that it did."""
    try:
        names = sorted(name for name in os.listdir(folder) if "." in name)
    except OSError:
        return None
    if _CONFIG in names:
        return None
    tomls = [name for name in names if name.lower().endswith(".toml")]
    near = [name for name in names if name == f"{_CONFIG}.txt"] + near_spellings(_CONFIG, tomls)
    return near[0] if near else None
