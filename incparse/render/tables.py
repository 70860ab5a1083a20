"""Plain text in columns."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Final

from incparse.render.display import harmless, width

_WIDEST_PADDING: Final = 70


def aligned(
    rows: Sequence[Sequence[str]], widest: int = _WIDEST_PADDING, left: int | None = None
) -> Iterator[str]:
    """Cells in columns. With `left`, only so many columns are set flush left, and the others right."""
    safe = [[harmless(cell) for cell in row] for row in rows]
    widths: dict[int, int] = {}
    for row in safe:
        for place, cell in enumerate(row):
            widths[place] = max(widths.get(place, 0), min(width(cell), widest))
    for row in safe:
        gaps = [" " * (widths[place] - width(cell)) for place, cell in enumerate(row)]
        yield "  ".join(
            cell + gap if left is None or place < left else gap + cell
            for place, (cell, gap) in enumerate(zip(row, gaps, strict=True))
        ).rstrip()
