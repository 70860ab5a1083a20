"""The conventions of a `.pcfg` that `incparse train` wrote with options.

Such a file has a line `#%treebank`, which NLTK takes for a comment. In it, `NP^S` is an NP under an S, and
a name with `<...>` is a part of a longer rule. Trees show neither. A line `#%label NAME "LABEL"` gives the
label that a name stands for, and a word such as `<x*ing>` stands for the unknown words spelt like that.
"""

from __future__ import annotations

import json
import re
from contextlib import suppress
from dataclasses import replace
from typing import Final

from incparse.grammar.model import Grammar, Shape, Terminal
from incparse.text.treebank_words import WordSplitter, class_pattern, spelling_classes

TREEBANK_LEXER: Final = "treebank"
PRAGMA: Final = "#%treebank"

_PRAGMA: Final = re.compile(rf"^{PRAGMA}[ \t\r]*$", re.MULTILINE)
_LABEL: Final = re.compile(r'^#%label (\S+) (".*")[ \t\r]*$', re.MULTILINE)


def with_treebank_conventions(grammar: Grammar) -> Grammar:
    """The grammar with plain labels, unknown words and the treebank's lexer, if it asks for them."""
    text = grammar.sources[0].text
    if not _PRAGMA.search(text):
        return grammar
    labels: dict[str, str] = {}
    for name, written in _LABEL.findall(text):
        with suppress(ValueError):  # Then the line is an ordinary comment.
            labels[name] = json.loads(written)
    names = dict.fromkeys(rule.lhs for rule in grammar.rules)
    users = {part: rule.lhs for rule in reversed(grammar.rules) if "<" not in rule.lhs for part in rule.rhs}
    helpers: dict[str, str] = {}
    plain_names: dict[str, str] = {}
    for name in names:
        owner, plain = name.partition("<")[0], name.partition("^")[0]
        if owner != name and name != grammar.start:
            helpers[name] = owner if owner in names else users.get(name, grammar.start)
        elif labels.get(plain, plain) != name:
            plain_names[name] = labels.get(plain, plain)
    shapes = {name: Shape(label) for name, label in plain_names.items()}
    terminals = {
        name: terminal._replace(literal=None, pattern=pattern)
        if (pattern := class_pattern(terminal.literal or ""))
        else terminal
        for name, terminal in grammar.terminals.items()
    }
    rules = [rule._replace(shape=shapes[rule.lhs]) if rule.lhs in shapes else rule for rule in grammar.rules]
    return replace(
        grammar,
        rules=tuple(rules),
        terminals=terminals,
        helpers=helpers,
        plain_names=plain_names,
        lexer=TREEBANK_LEXER,
    )


def is_spelling_class(grammar: Grammar, terminal: Terminal) -> bool:
    """Whether a terminal stands for unknown words. A writer is never offered one, or told to write one."""
    return grammar.lexer == TREEBANK_LEXER and terminal.pattern is not None


class TreebankLexicon:
    """Finds the terminals of the next word: those of its own spelling, or else that of its class."""

    def __init__(self, grammar: Grammar, names_by_spelling: dict[str, tuple[str, ...]]) -> None:
        self._names = names_by_spelling
        self._classes = {name[1:-1]: name for name, each in grammar.terminals.items() if each.pattern}
        self._splitter = WordSplitter(names_by_spelling)

    def word_at(self, text: str, start: int) -> tuple[int, tuple[str, ...], int]:
        """The end of the word at a non-space `start`, its terminals, and the reach."""
        end, word, reach = self._splitter.word_at(text, start)
        if word in self._names:
            return end, self._names[word], reach
        for name in spelling_classes(word):
            if name in self._classes:
                return end, (self._classes[name],), reach
        return end, self._names.get(word.lower(), ()), reach
