"""Reads one category in NLTK's notation, such as `VP[AGR=[NUM=?n], -AUX]/NP`."""

from __future__ import annotations

import ast
import re
import warnings
from functools import lru_cache
from typing import Final, NamedTuple

from incparse.grammar.features import logic
from incparse.grammar.features.rules import Category
from incparse.grammar.features.structure import FEATURES, LIST, SLASH, TYPE, VARIABLE, Cell, Freezer, Value
from incparse.grammar.features.terms import CONCATENATION, FORMULA, SET, TUPLE, UNION
from incparse.limits import MAX_WRITTEN_FEATURE_DEPTH, LimitExceeded

_NAME: Final = r"""[^\s()<>"'=\[\],-]++"""
_LABEL: Final = r"\??(?:\w|-(?!>))++"
_WORD: Final = r"[^\W\d]\w*+"

_OPENING: Final = re.compile(rf"\s*+(?:\((\d+)\)\s*+)?({_LABEL})?(\[)?")
_FIRST_FEATURE: Final = re.compile(rf"\s*+(?:{_NAME}\s*+(?:=|->)|[+-](?!\d){_NAME}|\])")
_PLAIN_FEATURE: Final = re.compile(rf"\s*+(?:([+-])(\w++)|(\w++)=(\??{_WORD}|\d++))\s*+(?:,|(?=\]))")
_FEATURE: Final = re.compile(rf"([+-]?)({_NAME})")
_TARGET: Final = re.compile(r"\((\d+)\)")
_WORD_OR_NUMBER: Final = re.compile(rf"\??{_WORD}|-?\d++")
_STRING: Final = re.compile(r"""[uU]?([rR]?('{3}|"{3}|'|")(?:\\.|[^\\])*?\2)""")
_FORMULA: Final = re.compile(r"<(.*?)(?<!-)>", re.DOTALL)
_APPLICATION: Final = re.compile(r"app\((\?[a-z]+)\s*,\s*(\?[a-z]+)\)")
_VARIABLE: Final = re.compile(r"(?:\?|(?<!\w)@)\w+")
"""In a formula. Cooper storage writes an address as `@x`, and needs a new one at each use of the rule."""
_SPACE: Final = re.compile(r"\s*")
_MAX_DIGITS: Final = 600


class NotationError(Exception):
    def __init__(self, message: str, start: int, end: int, code: str = "syntax") -> None:
        super().__init__(message)
        self.message = message
        self.start = start
        self.end = end
        self.code = code


class WrittenCategory(NamedTuple):
    category: Category
    length: int
    feature_names: list[tuple[str, int]]
    """Each feature name, at any depth, with its offset from the start of the category."""


def read_category(text: str, start: int) -> WrittenCategory:
    """Read the category at `start`, or raise `NotationError`."""
    try:
        return _CategoryReader(text, start).read()
    except LimitExceeded:
        raise NotationError("this category is too large", start, len(text), "limit") from None


class _CategoryReader:
    def __init__(self, text: str, start: int) -> None:
        self._text = text
        self._at = start
        self._depth = 0
        self._variables: dict[str, Cell] = {}
        self._tagged: dict[str, Cell] = {}
        self._feature_names: list[tuple[str, int]] = []

    def read(self) -> WrittenCategory:
        start = self._at
        root = self._structure()
        name = root.arcs.pop(TYPE, None)
        if isinstance(name, Cell):
            message = "a variable in place of a category's name is not supported; write a rule for each name"
            raise NotationError(message, start, self._at, "unsupported")
        if not isinstance(name, str):
            raise NotationError('a category needs a name directly before its "["', start, self._at)
        freezer = Freezer()
        freezer.add(root, 0)
        variables = sorted([(freezer.numbers[cell], key) for key, cell in self._variables.items()])
        category = Category(str(ast.literal_eval(name)), freezer.structure(), tuple(variables))
        names = [(feature, offset - start) for feature, offset in self._feature_names]
        return WrittenCategory(category, self._at - start, names)

    def _structure(self) -> Cell:
        opening = _OPENING.match(self._text, self._at)
        if opening is None or not (opening[2] or opening[3]):
            comment = self._text.startswith("#", self._at)
            raise self._expected("a category", "; a comment needs a line of its own" if comment else "")
        tag, label, bracket = opening.groups()
        self._at = opening.end()
        self._descend()
        cell = Cell(FEATURES if label or _FIRST_FEATURE.match(self._text, self._at) else LIST, {})
        if tag and self._tagged.setdefault(tag, cell) is not cell:
            raise NotationError(f"the tag ({tag}) is already in use", *opening.span(1))
        if label:
            cell.arcs[TYPE] = self._word(label) if label[0] == "?" else repr(label)
        if bracket:
            self._contents(cell)
        if cell.kind == FEATURES and self._take("/"):
            cell.arcs[SLASH] = self._structure()
        if cell.arcs.get(SLASH) == "False":
            del cell.arcs[SLASH]
        self._depth -= 1
        return cell

    def _contents(self, cell: Cell) -> None:
        while True:
            if cell.kind == FEATURES:
                self._plain_features(cell.arcs)
            if self._take("]"):
                return
            if cell.kind == FEATURES:
                self._feature(cell)
            else:
                cell.arcs[str(len(cell.arcs))] = self._target() if self._take("->") else self._value()
            if self._take("]"):
                return
            if not self._take(","):
                raise self._expected('"," or "]"')

    def _plain_features(self, arcs: dict[str, Value]) -> None:
        """The fast path: `+NAME`, `NAME=word` and `NAME=?x` are nearly all of a large grammar."""
        while match := _PLAIN_FEATURE.match(self._text, self._at):
            sign, flag, name, word = match.groups()
            if (flag or name) in arcs:
                return
            arcs[flag or name] = self._word(word) if word else "True" if sign == "+" else "False"
            self._feature_names.append((flag, match.start(2)) if flag else (name, match.start(3)))
            self._at = match.end()

    def _feature(self, cell: Cell) -> None:
        match = self._match(_FEATURE)
        if match is None:
            raise self._expected('a feature name or "]"')
        sign, name = match.groups()
        if name in cell.arcs:
            raise NotationError(f"the feature {name} is given twice", *match.span(2))
        if name not in (TYPE, SLASH):
            if name[0] == name[-1] == "*":
                raise NotationError(f"the only special features are {TYPE} and {SLASH}", *match.span(2))
            self._feature_names.append((name, match.start(2)))
        if sign:
            cell.arcs[name] = repr(sign == "+")
        elif self._take("->"):
            cell.arcs[name] = self._target()
        elif self._take("="):
            cell.arcs[name] = self._structure() if name == SLASH else self._value()
        else:
            raise self._expected(f'"=" after the feature {name}')

    def _target(self) -> Cell:
        match = self._match(_TARGET)
        if match is None:
            raise self._expected('a tag such as (1) after "->"')
        if match[1] not in self._tagged:
            raise NotationError(
                f"no earlier structure in this category has the tag {match[0]}", *match.span()
            )
        return self._tagged[match[1]]

    def _value(self) -> Value:
        opening = _OPENING.match(self._text, self._at)
        if opening and opening[3]:
            return self._structure()
        if match := self._match(_STRING):
            return _string(match)
        if match := self._match(_WORD_OR_NUMBER):
            return self._word(match[0])
        if match := self._match(_FORMULA):
            return self._formula(match)
        if self._take("("):
            return self._sequence(")", TUPLE, CONCATENATION)
        if self._take("{"):
            return self._sequence("}", SET, UNION)
        if self._text.startswith(("<", "'", '"'), self._at):
            raise NotationError(f"this {self._text[self._at]} is never closed", self._at, len(self._text))
        raise self._expected("a value")

    def _word(self, word: str) -> Value:
        if word[0] not in "?@":
            return _atom(word)
        if word not in self._variables:
            self._variables[word] = Cell(VARIABLE, {})
        return self._variables[word]

    def _formula(self, match: re.Match[str]) -> Value:
        text = " ".join(match[1].split())
        if application := _APPLICATION.fullmatch(text):
            text = application.expand(r"\1(\2)")
        if _VARIABLE.fullmatch(text):
            return self._word(text)
        if problem := logic.syntax_error(text):
            raise NotationError(f"this is not a logical expression: {problem}", *match.span())
        names = list(dict.fromkeys(_VARIABLE.findall(text)))
        template = _VARIABLE.sub(lambda variable: f"?v{names.index(variable[0])}", text)
        return Cell(FORMULA + template, {str(place): self._word(name) for place, name in enumerate(names)})

    def _sequence(self, closing: str, kind: str, joined: str) -> Cell:
        self._descend()
        cell = Cell(kind, {})
        finished = self._take("/")
        while not self._take(closing):
            if finished:
                raise self._expected(f'",", "+" or "{closing}"' if cell.arcs else f'"{closing}"')
            cell.arcs[str(len(cell.arcs))] = self._value()
            if self._take("+"):
                cell.kind = joined
            else:
                finished = not self._take(",")
        self._depth -= 1
        return cell

    def _descend(self) -> None:
        self._depth += 1
        if self._depth > MAX_WRITTEN_FEATURE_DEPTH:
            message = f"features are nested over {MAX_WRITTEN_FEATURE_DEPTH} deep"
            raise NotationError(message, self._at - 1, self._at, "limit")

    def _next(self) -> int:
        """The offset of the next character that is not a space."""
        space = _SPACE.match(self._text, self._at)
        return space.end() if space else self._at

    def _take(self, mark: str) -> bool:
        at = self._next()
        if self._text.startswith(mark, at):
            self._at = at + len(mark)
            return True
        return False

    def _match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        match = pattern.match(self._text, self._next())
        self._at = match.end() if match else self._next()
        return match

    def _expected(self, what: str, hint: str = "") -> NotationError:
        at = self._next()
        found = repr(self._text[at]) if at < len(self._text) else "the end of the line"
        return NotationError(f"expected {what}, found {found}{hint}", at, min(at + 1, len(self._text)))


@lru_cache(maxsize=4096)
def _atom(word: str) -> str:
    if word in ("True", "False", "None"):
        return word
    is_number = word.lstrip("-").isdecimal() and len(word) <= _MAX_DIGITS
    return repr(int(word) if is_number else word)


def _string(match: re.Match[str]) -> str:
    """A quoted atom has Python's escapes."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return repr(ast.literal_eval(match[1]))
    except (SyntaxError, ValueError):
        raise NotationError("this string has a bad escape", *match.span()) from None
