"""What sets the readings of a natural-language phrase apart, said without any grammar's notation."""

from __future__ import annotations

import re
from typing import Final

from incparse.ide.wording import Terminology, listed, quotation
from incparse.tree import Tree

_WORD_CLASSES: Final = {
    "introducer": re.compile(r"preposition$|subordinating conjunction$|relative pronoun$"),
    "conjunction": re.compile(r"^a conjunction$"),
    "verb": re.compile(r"\bverb$"),
    "noun": re.compile(r"noun$|name$"),
}
"""The classes that decide which word heads a phrase, by the usual names of their categories."""

_COORDINATORS: Final = ("and", "or", "but", "nor")
_SPACE_BEFORE_MARK: Final = re.compile(r" (?=[,.;:!?])")

_Place = tuple[int, int]


def explanation(trees: tuple[Tree, ...], terms: Terminology) -> tuple[str, bool] | None:
    """A clause about the best tree of each reading, and whether it says all that the bracketings would."""
    if len(trees) < 2:
        return None
    analyses = [_PhraseAnalysis(tree, terms) for tree in trees]
    if all(analysis.groups == analyses[0].groups for analysis in analyses):
        clause = _word_choice(analyses, terms)
        return None if clause is None else (clause, len(trees) == 2)
    clause = _attachment(analyses) or _coordination(analyses[0])
    return None if clause is None else (clause, False)


class _PhraseAnalysis:
    """One tree as words, groups of words, and what each modifier belongs to."""

    def __init__(self, tree: Tree, terms: Terminology) -> None:
        self._terms = terms
        self._heads: dict[int, tuple[Tree, str] | None] = {}
        self._texts: dict[int, str] = {}
        self.words: list[tuple[Tree, Tree]] = []
        """Each leaf, with the node above it."""
        self.groups: set[_Place] = set()
        self.hosts: dict[tuple[_Place, str], tuple[_Place, str]] = {}
        """For each phrase with its text, the word or words that it belongs to."""
        self.coordinators: list[tuple[_Place, str]] = []
        for node in reversed(list(tree.walk())):
            self._take(node)
        self.words.sort(key=lambda pair: pair[0].start)
        self.coordinators.sort()

    def _take(self, node: Tree) -> None:
        parts = [child for child in node.children if child.start < child.end]
        self._texts[id(node)] = node.text or " ".join([self._texts[id(part)] for part in parts])
        self.words += [(child, node) for child in parts if child.kind == "token"]
        if len(parts) == 1 and parts[0].kind == "token":
            name = self._terms.known(node.symbol) or ""
            kind = next((kind for kind, pattern in _WORD_CLASSES.items() if pattern.search(name)), "other")
            self._heads[id(node)] = (parts[0], kind)
            return
        head = self._head_child(node, parts)
        self._heads[id(node)] = None if head is None else self._heads.get(id(head))
        if len(parts) < 2:
            return
        self.groups.add((node.start, node.end))
        if joining := [part for part in parts[1:] if self._is_coordinator(part)]:
            self.coordinators += [self._words([part]) for part in joining]
            self._heads[id(node)] = (node, self._kind(parts[-1]))
            return
        for part in parts:
            # Where no word is known to be the head, a last part belongs to all that comes before it.
            if head is not None and part is not head:
                self.hosts[self._words([part])] = self._words([(self._heads.get(id(head)) or (head,))[0]])
            elif head is None and part is parts[-1]:
                self.hosts[self._words([part])] = self._words(parts[:-1])

    def _words(self, nodes: list[Tree]) -> tuple[_Place, str]:
        text = " ".join([self._texts[id(node)] for node in nodes])
        return (nodes[0].start, nodes[-1].end), _SPACE_BEFORE_MARK.sub("", text)

    def _head_child(self, node: Tree, parts: list[Tree]) -> Tree | None:
        kinds = [self._kind(part) for part in parts]
        recursive = [part for part in parts if part.symbol == node.symbol]
        if len(parts) == 1 or len(recursive) == 1:
            return (recursive or parts)[0]
        if kinds[:1] == ["introducer"]:
            return parts[0]
        if "verb" in kinds:
            return parts[kinds.index("verb")]
        return next(
            (part for part, kind in zip(parts[::-1], kinds[::-1], strict=True) if kind == "noun"), None
        )

    def _kind(self, node: Tree) -> str:
        head = self._heads.get(id(node))
        return "other" if head is None else head[1]

    def _is_coordinator(self, node: Tree) -> bool:
        text = self._texts[id(node)]
        return text.lower() in _COORDINATORS or (" " not in text and self._kind(node) == "conjunction")


def _attachment(analyses: list[_PhraseAnalysis]) -> str | None:
    """The longest phrase that belongs to different words in the first two readings."""
    first, second = analyses[0].hosts, analyses[1].hosts
    moved = [phrase for phrase in first if phrase in second and first[phrase] != second[phrase]]
    if not moved:
        return None
    phrase = max(moved, key=lambda each: (each[0][1] - each[0][0], each))
    hosts = list(dict.fromkeys(analysis.hosts[phrase] for analysis in analyses if phrase in analysis.hosts))
    texts = [text for _, text in hosts]
    if len(set(texts)) < len(texts):  # the same word twice would explain nothing
        return None
    return f"{quotation(phrase[1])} can belong {listed([f'to {quotation(text)}' for text in texts])}"


def _coordination(analysis: _PhraseAnalysis) -> str | None:
    words = list(dict.fromkeys(quotation(word) for _, word in analysis.coordinators))
    if not words:
        return None
    return f"it is unclear what {' and '.join(words[:2])} {'join' if len(words) > 1 else 'joins'}"


def _word_choice(analyses: list[_PhraseAnalysis], terms: Terminology) -> str | None:
    """The readings group the words alike, so look for a word that they classify differently."""
    rows = [analysis.words for analysis in analyses]
    for entries in zip(*rows, strict=False):
        nodes = [node for _, node in entries]
        if len({(leaf.start, leaf.end) for leaf, _ in entries}) > 1:
            return None
        names = [terms.known(node.symbol) for node in nodes]
        if len({node.symbol for node in nodes}) == 1:
            names = _feature_names(nodes, terms)
        known = list(dict.fromkeys(name for name in names if name))
        if all(names) and len(known) > 1:
            return f"{quotation(entries[0][0].text or '')} can be {listed(known)}"
    return None


def _feature_names(nodes: list[Tree], terms: Terminology) -> list[str | None]:
    """For each node, the name of its value for the first named feature in which they differ."""
    rows = [_flattened(node.features or {}) for node in nodes]
    for path in rows[0]:
        names = [terms.feature(f"{path}={row.get(path)}") for row in rows]
        if all(names) and len(set(names)) > 1:
            return names
    return []


def _flattened(features: dict[str, object]) -> dict[str, object]:
    """The features, and those of a structure such as AGR one level down."""
    flat = dict(features)
    for name, value in features.items():
        if isinstance(value, dict):
            flat.update({f"{name}.{inner}": each for inner, each in value.items()})
    return flat
