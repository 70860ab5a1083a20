"""What the notations' parsers share: rules, alternatives, sequences and brackets."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import ClassVar

from incparse.grammar.readers.builder import GrammarBuilder
from incparse.grammar.readers.ebnf.expressions import (
    Choice,
    Concatenation,
    Expression,
    Production,
    Reference,
    Repetition,
    literal,
)
from incparse.grammar.readers.tokens import (
    CLOSERS,
    Statement,
    Token,
    check_tokens,
    error_at,
    locate,
    without_comments,
)
from incparse.grammar.source import GrammarError, Location, Source

_COUNTS = {"?": (0, 1), "*": (0, None), "+": (1, None), "[": (0, 1), "{": (0, None)}


class RuleParser(ABC):
    """Parses the tokens of one rule. A notation supplies `item`."""

    bar: ClassVar[str] = "|"
    example: ClassVar[str]
    allows_empty_alternatives: ClassVar[bool] = True
    terminator: ClassVar[str | None] = None
    """What may end a rule."""
    hints: ClassVar[Mapping[str, str]] = {}
    """For signs that belong to other notations, what to write instead."""

    def __init__(self, source: Source, code: list[Token]) -> None:
        self._source = source
        self._code = code[:-1] if len(code) > 1 and code[-1].text == self.terminator else code
        self._position = 0

    @classmethod
    def parse_all(cls, builder: GrammarBuilder, statements: Iterable[Statement]) -> list[Production]:
        """Every rule, or a GrammarError with the first error in each."""
        productions = []
        for code in filter(None, map(without_comments, statements)):
            with builder.recovering():
                productions.append(cls(builder.source, code)._production())
        builder.stop_on_errors()
        return productions

    @abstractmethod
    def item(self) -> Expression:
        """One item of a sequence, with its repetition."""

    def take(self) -> Token:
        if self._position == len(self._code):
            raise self.error(self._code[-1], f"expected more after {self._code[-1].text!r}")
        self._position += 1
        return self._code[self._position - 1]

    def accept(self, *operators: str) -> Token | None:
        return self.take() if self._at(operators) else None

    def is_at_end_of_item(self, *separators: str) -> bool:
        return self._position == len(self._code) or self._at((self.bar, *CLOSERS.values(), *separators))

    def upcoming(self) -> Token:
        return self._code[self._position]

    def place(self, token: Token) -> Location:
        return locate(self._source, [token])

    def since(self, first: Token) -> Location:
        return locate(self._source, [first, self._code[self._position - 1]])

    def error(self, token: Token, message: str, code: str = "syntax") -> GrammarError:
        return error_at(self.place(token), message, code)

    def plain_primary(self, token: Token) -> Expression:
        """A name, a string without escapes, or a group."""
        if token.role == "nonterminal_reference":
            return Reference(token.symbol, self.place(token))
        return literal(token.text[1:-1], self.place(token)) if token.role == "literal" else self.group(token)

    def group(self, opener: Token) -> Expression:
        """What stands in round brackets, in square ones (optional) or in curly ones (repeated)."""
        if opener.text not in CLOSERS:
            raise self.error(opener, f"unexpected {opener.text[:40]!r}")
        body = self._choice()
        if self._position == len(self._code):
            raise self.error(opener, f"this {opener.text!r} is never closed")
        if not self.accept(CLOSERS[opener.text]):
            found = self.upcoming()
            raise self.error(found, f"expected {CLOSERS[opener.text]!r}, found {found.text!r}")
        return body if opener.text == "(" else Repetition(body, *_COUNTS[opener.text])

    def with_suffix(self, item: Expression) -> Expression:
        suffix = self.accept("?", "*", "+")
        return Repetition(item, *_COUNTS[suffix.text]) if suffix else item

    def _production(self) -> Production:
        name = self.take()
        if name.role == "number" and len(self._code) > 1:
            name = self.take()
        if name.role != "nonterminal_definition":
            raise self.error(name, f"expected a rule, such as {self.example}")
        for token in self._code:
            if token.text in self.hints:
                raise self.error(token, f"unexpected {token.text!r}; {self.hints[token.text]}")
        check_tokens(self._source, self._code)
        self.take()
        body = self._choice()
        if self._position < len(self._code):
            raise self.error(self.upcoming(), f"this {self.upcoming().text!r} closes nothing")
        return Production(name.symbol, self.place(name), body)

    def _choice(self) -> Choice:
        alternatives = [self._concatenation()]
        while self.accept(self.bar):
            alternatives.append(self._concatenation())
        return Choice(tuple(alternatives))

    def _concatenation(self) -> Concatenation:
        first, before = self._position, self._code[self._position - 1]
        items = []
        while not self.is_at_end_of_item():
            items.append(self.item())
        if items:
            return Concatenation(tuple(items), self.since(self._code[first]))
        if not self.allows_empty_alternatives:
            raise self.error(before, f'expected something after {before.text!r}; the empty string is ""')
        return Concatenation((), Location(self._source, before.end, before.end))

    def _at(self, operators: Collection[str]) -> bool:
        if self._position == len(self._code):
            return False
        return self.upcoming().role == "operator" and self.upcoming().text in operators


def split_rules(tokens: Iterable[Token], signs: Collection[str]) -> Iterator[Statement]:
    """A rule starts at a name that one of the defining `signs` follows, wherever that is on its line."""
    statement: Statement = []
    last = -1  # The place in `statement` of the last token that is no comment.
    for token in tokens:
        if token.text in signs and last >= 0 and statement[last].role == "nonterminal_reference":
            statement[last] = statement[last]._replace(role="nonterminal_definition")
            # W3C's rule number belongs to the rule after it.
            numbered = (
                last > 0 and statement[last - 1].role == "number" and statement[last - 1].text[0] == "["
            )
            yield statement[: last - numbered]
            statement = statement[last - numbered :]
        if token.role != "comment":
            last = len(statement)
        statement.append(token)
    yield statement
