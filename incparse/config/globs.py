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
    """Whether the patterns, taken relative to `folder`, take in a `file` somewhere below that folder."""
    last = _last_match(patterns, file, folder)
    return last is not None and not is_exclusion(last)


def excludes(patterns: Iterable[str], file: Path, folder: Path) -> bool:
    """Whether they leave the file out on purpose, which is more than not matching it."""
    return is_exclusion(_last_match(patterns, file, folder) or "")


def is_exclusion(pattern: str) -> bool:
    return pattern.startswith("!")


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


def _last_match(patterns: Iterable[str], file: Path, folder: Path) -> str | None:
    """An exclusion may also match one of the folders that hold the file."""
    names = [_composed(name) for name in file.relative_to(folder).parts]
    for pattern in reversed(list(patterns)):
        paths = [names[: depth + 1] for depth in range(len(names))] if is_exclusion(pattern) else [names]
        plains = expand_braces(_composed(pattern.removeprefix("!")))
        if any(_matches(plain, path) for plain in plains for path in paths):
            return pattern
    return None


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
