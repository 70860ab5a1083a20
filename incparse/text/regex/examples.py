"""Texts that a pattern matches. Every candidate is checked with the matcher before it is returned."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING, Final

from incparse.text.regex.matcher import Matcher
from incparse.text.regex.sampling import Sampler
from incparse.text.regex.search import shortest_common_text

if TYPE_CHECKING:
    from random import Random

_TRIES: Final = 200
_ENOUGH_CHARACTERS: Final = 1000
"""Long matches are slow to draw and to check, so the shortest is chosen from fewer of them."""
_VARIETIES: Final = (1, 26, 62, 1000)
"""How many members of a class to draw from: the first, letters, letters and digits, all."""


@lru_cache(maxsize=1024)
def example(pattern: str) -> str | None:
    """A shortest natural-looking match, or None if none can be found.

    For a pattern that matches only beside other text, such as `\\w+(?=:)`, it is the matched part alone.
    """
    matcher = _matcher(pattern)
    text = shortest_common_text([matcher])
    if text is not None:
        return text
    import random  # seldom needed, and slow to import

    # The search is bounded and knows no context. Draws start plain and grow more varied.
    sampler = Sampler(matcher, random.Random(0))
    found: list[str] = []
    for attempt in range(_TRIES):
        draw = sampler.draw(_VARIETIES[attempt * len(_VARIETIES) // _TRIES])
        if draw is not None:
            found.append(draw)
            if sum(map(len, found)) > _ENOUGH_CHARACTERS:
                break
    return min(found, key=len, default=None)


def random_example(pattern: str, rng: Random) -> str | None:
    """A random match, falling back on `example` when random draws keep failing."""
    matcher = _matcher(pattern)
    sampler = Sampler(matcher, rng)
    for _ in range(_TRIES):
        text = sampler.draw(rng.choice(_VARIETIES[1:]))
        if text is not None:
            return text
    return example(pattern)


def common_example(first: str, second: str) -> str | None:
    """A shortest text that each pattern's match takes whole, or None if a bounded search finds none."""
    return shortest_common_text([_matcher(first), _matcher(second)])


@lru_cache(maxsize=256)
def _matcher(pattern: str) -> Matcher:
    return Matcher(pattern)
