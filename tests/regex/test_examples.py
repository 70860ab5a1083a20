"""Texts made from patterns."""

import random
import re
from itertools import product

import pytest
from support.random_patterns import random_patterns

from incparse.text.regex import common_example, example, literal_choices, random_example

STRING = r'".*?(?<!\\)(\\\\)*?"'


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        (r"[A-Za-z_]\w*", "a"),
        (r"-?\d+(\.\d+)?", "0"),
        (STRING, '""'),
        (r"'[^']'", "'a'"),
        (r"\s+", " "),
        ("(?i)SELECT", "select"),
        ("false|true", "true"),
        ("[α-ω]{2}", "αα"),
        ("(?!a)[a-z]", "b"),
        (r"(ab|c)=\1", "c=c"),
        ("[ab]*a[ab]{20}", "a" * 21),
        (r"\w+(?=->)", "a"),
        (r"(?<=\$)\d", "0"),
        ("a*", ""),
        pytest.param("a{3000}", "a" * 3000, id="long"),
        (r"[^\s\S]", None),
        (r"a\bb", None),
        ("a{4000000000}", None),
    ],
)
def test_example(pattern: str, expected: str | None) -> None:
    assert example(pattern) == expected


@pytest.mark.parametrize("backtracking", [False, True])
def test_examples_are_as_short_as_exhaustive_search_finds(backtracking: bool) -> None:
    texts = ["".join(letters) for length in range(4) for letters in product("abc \n", repeat=length)]
    for pattern in random_patterns(0, 200, backtracking=backtracking):
        regex = re.compile(pattern)
        shortest = next((text for text in texts if (found := regex.match(text)) and found[0] == text), None)
        if shortest is not None:
            text = example(pattern)
            assert len(text) <= len(shortest), pattern
            assert regex.match(text)[0] == text, pattern


@pytest.mark.parametrize("pattern", [STRING, r"\d+\.\d*", r"(\w+) \1", r"(?=.*\d)(?=.*[A-Z])\w{8}"])
def test_random_examples_match_vary_and_repeat_by_seed(pattern: str) -> None:
    texts = [random_example(pattern, random.Random(seed)) for seed in range(30)]
    assert all(re.fullmatch(pattern, text) for text in texts)
    assert len(set(texts)) > 8
    assert texts == [random_example(pattern, random.Random(seed)) for seed in range(30)]


def test_no_random_example_of_an_empty_language() -> None:
    assert random_example("a(?!)", random.Random(0)) is None


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("[a-z]+", "while", "while"),
        (r"\d+", "[0-9a-f]{2}", "00"),
        (r"\w*x", r"y\w*", "yx"),
        (STRING, r'"\d+"', '"0"'),
        ("[a-z]+", r"\d+", None),
        (r"(?!if\b)\w+", "if", None),
        (STRING, '"a"b"', None),
    ],
)
def test_common_example(first: str, second: str, expected: str | None) -> None:
    assert common_example(first, second) == common_example(second, first) == expected


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("true|false", ["true", "false"]),
        (r"(?:and|or)\b", ["and", "or"]),
        ("[<>]=?", ["<=", "<", ">=", ">"]),
        ("(?i)ab", ["ab", "aB", "Ab", "AB"]),
        ("a|ab", ["a"]),
        ("[a-h]", list("abcdefgh")),
        ("[a-i]", None),
        ("[ab]{4}", None),
        ("a+", None),
        ("[^a]", None),
        ("a(?=b)", None),
    ],
)
def test_literal_choices(pattern: str, expected: list[str] | None) -> None:
    assert literal_choices(pattern, 8) == expected


def test_a_long_example_is_drawn_only_a_few_times(monkeypatch: pytest.MonkeyPatch) -> None:
    choices, choose = [], random.Random.choice
    monkeypatch.setattr(random.Random, "choice", lambda *arguments: choices.append(1) or choose(*arguments))
    pattern = "[ab]*a[ab]{200}c"
    assert re.fullmatch(pattern, example.__wrapped__(pattern))
    assert 200 < len(choices) < 10_000  # a draw makes a few choices for each character
