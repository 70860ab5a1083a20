"""File patterns as `.gitignore` and editors write them."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from fnmatch import fnmatch
from pathlib import Path
from typing import Final

from incparse.limits import MAX_GLOB_ALTERNATIVES, LimitExceeded

_INNERMOST_BRACES: Final = re.compile(r"\{([^{}]*)\}")


def matches_any(patterns: Iterable[str], file: Path, folder: Path) -> bool:
    """Whether a pattern, taken relative to `folder`, matches a `file` somewhere below that folder."""
    names = [_composed(name) for name in file.relative_to(folder).parts]
    return any(_matches(plain, names) for pattern in patterns for plain in expand_braces(_composed(pattern)))


def expand_braces(pattern: str) -> list[str]:
    """The patterns that `{a,b}` groups stand for."""
    plain: list[str] = []
    pending = [pattern]
    while pending:
        pattern = pending.pop()
        if group := _INNERMOST_BRACES.search(pattern):
            before, after = pattern[: group.start()], pattern[group.end() :]
            pending += [before + choice + after for choice in group[1].split(",")]
        else:
            plain.append(pattern)
        if len(plain) + len(pending) > MAX_GLOB_ALTERNATIVES:
            raise LimitExceeded(
                f"the braces in a pattern may give {MAX_GLOB_ALTERNATIVES} alternatives at most"
            )
    return plain


def _matches(pattern: str, names: list[str]) -> bool:
    pattern = pattern.replace("\\", "/")
    if "/" not in pattern:
        return bool(names) and fnmatch(names[-1], pattern)
    if pattern.endswith("/"):
        pattern += "**"
    depths = {0}  # How many names the steps so far can have matched.
    for step in pattern.split("/"):
        if step == "**" and depths:
            depths = set(range(min(depths), len(names) + 1))
        elif step not in ("", "."):
            depths = {depth + 1 for depth in depths if depth < len(names) and fnmatch(names[depth], step)}
    return len(names) in depths


def _composed(name: str) -> str:
    """macOS may report a name with its accents decomposed."""
    return unicodedata.normalize("NFC", name)
