"""A grammar in plain BNF: what every reader produces and every parser takes.

Symbols are strings. A symbol is a terminal exactly when it is a key of `Grammar.terminals`. An unnamed
terminal is named by its spelling, quotes or slashes included, so it never collides with a nonterminal.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from json.encoder import encode_basestring
from typing import TYPE_CHECKING, Any, Final, Literal, NamedTuple, TypeVar, Unpack

from incparse.grammar.settings import SettingKeywords, Settings
from incparse.grammar.source import Location, Problem, Source

if TYPE_CHECKING:
    from incparse.grammar.features import RuleFeatures, Structure
    from incparse.grammar.readers.antlr.nfa import LexerRules

T = TypeVar("T")

NLTK_FORMATS: Final = ("cfg", "pcfg", "fcfg")


@dataclass(eq=False, repr=False)
class Grammar:
    """A context-free grammar, with optional weights or features. Treat it as immutable."""

    rules: tuple[Rule, ...]
    """In file order, without repeats."""
    terminals: Mapping[str, Terminal]
    start: str
    format: str
    """The file suffix without its dot: "lark", "cfg", "pcfg", "fcfg", "abnf", "bnf", "ebnf" or "g4"."""
    ignored: tuple[str, ...] = ()
    """Terminals that may stand between any two tokens."""
    helpers: Mapping[str, str] = field(default_factory=dict)
    """Each nonterminal made from EBNF, mapped to the user's rule that it was made for."""
    start_features: Structure | None = None
    """What a feature grammar demands of the start symbol."""
    warnings: tuple[Problem, ...] = ()
    sources: tuple[Source, ...] = ()
    """The grammar's own file, then those that it imports."""
    settings: Settings = field(default_factory=Settings)
    """The settings under which it was read."""
    word_classes: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The words of each terminal that stands for many words of a word list. Its `literal` is the first."""
    lexer: str | None = None
    """The lexer that a reader found it to be written for, such as "longest" for one with token rules."""
    lexer_rules: LexerRules | None = None
    """The rules of an ANTLR grammar's own lexer."""
    plain_names: Mapping[str, str] = field(default_factory=dict)
    """The treebank's label for each name that training refined or made up, as NP is that of `NP^S`."""
    _derived: dict[Callable[[Grammar], Any], Any] = field(default_factory=dict, init=False)

    @staticmethod
    def load(
        path: str | os.PathLike[str],
        *,
        start: str | None = None,
        unsaved: Mapping[str, str] | None = None,
        **settings: Unpack[SettingKeywords],
    ) -> Grammar:
        """Read a grammar file; its suffix names the format.

        `unsaved` maps absolute paths to text that stands in for the file on disk, imports included.
        """
        grammar: Grammar = _readers().load_grammar(
            os.fspath(path), start, unsaved or {}, Settings.parse(settings)
        )
        return grammar

    @staticmethod
    def from_text(
        text: str, format: str = "lark", *, start: str | None = None, **settings: Unpack[SettingKeywords]
    ) -> Grammar:
        """Read a grammar from a string."""
        grammar: Grammar = _readers().read_grammar(Source(text), format, start, {}, Settings.parse(settings))
        return grammar

    @property
    def matches_words(self) -> bool:
        """Whether terminals are whole words, as in NLTK's formats, rather than runs of characters."""
        return self.format in NLTK_FORMATS

    @property
    def is_weighted(self) -> bool:
        return self.format == "pcfg"

    @property
    def has_features(self) -> bool:
        return self.format == "fcfg"

    def written_name(self, symbol: str) -> str:
        """The name to show for a symbol: a helper has its rule's, and a refined name its plain label."""
        name = self.helpers.get(symbol, symbol)
        return self.plain_names.get(name, name)

    def derived(self, build: Callable[[Grammar], T]) -> T:
        """`build(self)`, computed once: the home of every table and analysis made from a grammar."""
        if build not in self._derived:
            self._derived[build] = build(self)
        result: T = self._derived[build]
        return result

    def __getstate__(self) -> dict[str, Any]:
        """A copy or a pickle leaves out the derived tables, which are rebuilt on demand."""
        return vars(self) | {"_derived": {}}

    def __repr__(self) -> str:
        return f"<Grammar {self.format}: {len(self.rules)} rules, start {self.start}>"


class Rule(NamedTuple):
    """One production, `lhs -> rhs`."""

    lhs: str
    rhs: tuple[str, ...]
    location: Location | None = None
    weight: float = 1.0
    priority: int = 0
    shape: Shape | None = None
    """None keeps a node named `lhs` with all its children."""
    features: RuleFeatures | None = None
    loop: Literal["", "greedy", "lazy"] = ""
    """Marks `lhs -> lhs ...` as one more round of a repetition, for `choice = "first"`."""
    binding: Binding | None = None
    """How tightly an operator's rule holds its operands."""

    def __str__(self) -> str:
        return f"{self.lhs} -> {' '.join(self.rhs) or 'ε'}"


class Shape(NamedTuple):
    """How a rule's node appears in a tree, in Lark's terms. Helper rules are always spliced."""

    label: str | None = None
    """The node's name where it is not `lhs`: an alias, or the template that the rule came from."""
    spliced: bool = False
    """`_rule`: the children take the node's place."""
    collapses: bool = False
    """`?rule`: an only child takes the node's place."""
    dropped: frozenset[int] = frozenset()
    """Places in `rhs` of the tokens that trees leave out."""
    placeholders: tuple[int, ...] = ()
    """For each item of an absent `[...]`, the place in `rhs` before which Lark puts a None."""
    fields: tuple[tuple[int, str], ...] = ()
    """ANTLR's element labels, by place in `rhs`. A spliced child passes its label to the nodes it leaves."""
    alternative: str | None = None
    """ANTLR's `# label` of the alternative. The node keeps its rule's name."""


class Binding(NamedTuple):
    """Pratt's binding powers, where 0 means that the rule has no operand on that side.

    An operator takes the operand before it from an unfinished rule if its `left` is at least that rule's
    `right`.
    """

    left: int = 0
    right: int = 0
    chains: bool = True
    """False for a non-associative operator."""


class Terminal(NamedTuple):
    """A kind of token: a `literal`, a `pattern`, or neither if the lexer supplies it without text."""

    name: str
    literal: str | None = None
    pattern: str | None = None
    """In the syntax of Python's `re`, with any flags inline. It never matches the empty string."""
    ignore_case: bool = False
    """Whether the literal matches in any case. Under Lark's LALR it also marks a pattern with flag `i`."""
    priority: int = 0
    location: Location | None = None
    ascii_case: bool = False
    """Whether `ignore_case` applies only to the ASCII letters of the literal, as in ABNF."""

    @property
    def label(self) -> str:
        """How messages name it: a literal by its quoted text, a pattern by its name."""
        return self.name if self.literal is None else quote(self.literal)

    @property
    def is_supplied(self) -> bool:
        """Whether its tokens are empty and come from the lexer's state, as those of `_INDENT` do."""
        return self.literal is None and self.pattern is None

    @property
    def regex(self) -> str:
        """What it matches, as a pattern even if it is a literal."""
        if self.pattern is not None:
            return self.pattern
        escaped = re.escape(self.literal or "")
        return f"(?{'ai' if self.ascii_case else 'i'}:{escaped})" if self.ignore_case else escaped


def _readers() -> Any:
    """The readers are built on this model, so it finds them by name, as they find each format's module."""
    return import_module("incparse.grammar.readers")


def quote(text: str) -> str:
    """`text` in double quotes, on one line."""
    return encode_basestring(text)
