"""The list that an editor shows: tokens, the file's own names, and runs of several tokens.

An editor opens the list by itself at almost every key, so a list that nobody asked for must keep out of the
way. It holds only words, and says when Enter should break the line rather than choose one.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from itertools import chain, islice, zip_longest
from typing import TYPE_CHECKING, Final, Literal

import attrs

from incparse.engine import Units
from incparse.grammar.lexicon import fold
from incparse.ide.completion.continuation import Continuation, ContinuationPart, finishing_run, forced_run
from incparse.ide.completion.cursor import Cursor
from incparse.ide.completion.history import WritingHistory
from incparse.ide.completion.offers import Completion, spelt_out
from incparse.ide.completion.ranking import RankedWord, WordClass, ranked
from incparse.ide.wording import Terminology
from incparse.text.spacing import is_wordlike

if TYPE_CHECKING:
    from incparse.ide.names import Name

ItemKind = Literal["word", "name", "punctuation", "placeholder", "run"]

_MOST_PER_SHARE: Final = 100
_LONGEST_RUN: Final = 200
_LONGEST_LOOK: Final = 2_000
_SHARES: Final = {each: (each > WordClass.KEYWORD) + (each > WordClass.OPEN) for each in WordClass}
_KINDS: Final[dict[WordClass, ItemKind]] = {
    WordClass.NAME: "name",
    WordClass.PUNCTUATION: "punctuation",
    WordClass.PLACEHOLDER: "placeholder",
    WordClass.ALPHABET: "placeholder",
}


@attrs.frozen
class MenuItem:
    """To take it, put the parts in place of the text from `start` to `end`."""

    label: str
    kind: ItemKind
    description: str
    """The word's category in the writer's terms, or what a run does."""
    start: int
    end: int
    parts: tuple[ContinuationPart, ...]
    probability: float | None = None


@attrs.frozen
class Menu:
    items: tuple[MenuItem, ...]
    """Best first. Each of them changes the text."""
    is_incomplete: bool = False
    """Whether some words were left out, which typing on would bring in."""
    keeps_enter: bool = False
    """Whether Enter should break the line, because nobody asked and the last word may be finished."""


def completion_menu(units: Units, offset: int, is_asked: bool = True, in_scope: Sequence[Name] = ()) -> Menu:
    """What to show at a cursor: when the writer asks for it, or else while the writer is typing.

    The names `in_scope` take the place of the file's own tokens of their terminals.
    """
    cursor = Cursor(units, offset, replaces_word=is_asked, most_listed=_MOST_PER_SHARE + 1)
    history = WritingHistory(cursor, {name.text: name.terminal for name in in_scope})
    line = units.buffer.slice(max(offset - _LONGEST_LOOK, 0), offset).rpartition("\n")[2]
    is_between_words = cursor.before == " " and bool(line.strip())
    openings = [each for each in cursor.openings if is_asked or is_between_words or each.slot.typed]
    words = ranked(cursor, history, openings, for_menu=True, with_names=is_asked or not is_between_words)
    is_known = not is_asked and any(_is_typed_in_full(word) for word in words)
    if not is_asked:
        words = [word for word in words if _is_worth_showing_unasked(word)]
    shown = _grouped(_shared_out(words))
    case_model = history.case_model() if shown else None
    kinds = {name.text: name.kind for name in in_scope if name.kind}
    label_of = cache(cursor.grammar.derived(Terminology).label)
    items = [_item(cursor, *spelt, kinds, label_of) for spelt in spelt_out(cursor, shown, case_model)]
    own_words = _spelt_words(cursor, history)
    is_known = is_known or any(not _changes_text(cursor, item) for item in own_words)
    items = _worth_listing(cursor, own_words + items)
    if not is_asked and all(item.kind == "placeholder" for item in items):
        return Menu(())
    items = _with_runs(cursor, items, is_asked, case_model)
    may_stop = is_known or is_between_words or _may_end_line(cursor)
    return Menu(tuple(items), len(shown) < len(words), may_stop and not is_asked)


def _is_typed_in_full(word: RankedWord) -> bool:
    typed = word.opening.slot.typed
    return bool(typed) and word.spelling.is_word and word.spelling.folded == fold(typed)


def _is_worth_showing_unasked(word: RankedWord) -> bool:
    return word.spelling.is_word or (word.word_class is WordClass.PLACEHOLDER and not word.opening.slot.typed)


def _may_end_line(cursor: Cursor) -> bool:
    slots = [opening.slot for opening in cursor.openings if not opening.slot.typed]
    return any(slot.terminals & cursor.spellings.line_ends for slot in slots)


def _shared_out(words: list[RankedWord]) -> list[RankedWord]:
    """Cut a long list short without losing a category.

    Closed classes, open classes and punctuation each get a share, within which the categories take turns.
    """
    if len(words) <= _MOST_PER_SHARE:
        return words
    shares: list[dict[str, list[int]]] = [{}, {}, {}]
    for place, word in enumerate(words):
        shares[_SHARES[word.word_class]].setdefault(word.category, []).append(place)
    places: list[int] = []
    for share in shares:
        turns = chain.from_iterable(zip_longest(*share.values()))
        places += islice((place for place in turns if place is not None), _MOST_PER_SHARE)
    return [words[place] for place in sorted(places)]


def _grouped(words: list[RankedWord]) -> list[RankedWord]:
    """Weights mix the categories up. Bring each together again, where its likeliest word stands."""
    if not words or words[0].probability is None:
        return words
    groups: dict[tuple[int, int, str], list[RankedWord]] = {}
    for word in words:
        groups.setdefault((word.opening.slot.start, word.shortfall, word.category), []).append(word)
    return [word for group in groups.values() for word in sorted(group, key=lambda word: word.age)]


def _item(
    cursor: Cursor,
    word: RankedWord,
    completion: Completion,
    kinds: dict[str, str],
    label_of: Callable[[str], str],
) -> MenuItem:
    terms = cursor.grammar.derived(Terminology)
    category = word.category
    if word.word_class is WordClass.NAME:
        category = kinds.get(completion.text or "", completion.terminal)
    description = label_of(category) if cursor.grammar.matches_words or terms.known(category) else category
    label = completion.text
    parts: tuple[ContinuationPart, ...] = (ContinuationPart(completion.insertion),)
    if label is None:
        name = word.category if word.word_class is WordClass.ALPHABET else completion.terminal
        label = f"<{label_of(name) if terms.known(name) else name}>"
        if completion.example and completion.start == cursor.offset:
            before, example, after = completion.insertion.partition(completion.example)
            parts = tuple(
                part
                for part in (
                    ContinuationPart(before),
                    ContinuationPart(example, name),
                    ContinuationPart(after),
                )
                if part.text
            )
    kind = _KINDS.get(word.word_class, "word")
    return MenuItem(label, kind, description, completion.start, completion.end, parts, word.probability)


def _spelt_words(cursor: Cursor, history: WritingHistory) -> list[MenuItem]:
    """The file's own words, in a grammar that reads them a character at a time."""
    for opening in cursor.openings if cursor.is_character_level else ():
        letters = [each for each in opening.spellings if each.is_one_character() and each.sample().isalpha()]
        if letters and not opening.slot.typed:
            typed, words = history.spelt_words(opening.slot)
            rules = cursor.parse.enclosing_rules(opening.slot, letters[0].terminal)
            if not any("comment" in rule.lhs.lower() for rule in rules):
                start = cursor.offset - len(typed)
                return [
                    MenuItem(word, "name", "", start, cursor.offset, (ContinuationPart(word),))
                    for word in words
                ]
    return []


def _worth_listing(cursor: Cursor, items: list[MenuItem]) -> list[MenuItem]:
    """Each label once, if it changes the text. White space is listed only where nothing else can come."""
    by_label: dict[str, MenuItem] = {}
    for item in items:
        if _changes_text(cursor, item):
            by_label.setdefault(item.label, item)
    visible = [item for item in by_label.values() if any(part.text.strip() for part in item.parts)]
    return visible or list(by_label.values())


def _changes_text(cursor: Cursor, item: MenuItem) -> bool:
    is_insertion = item.start == item.end
    return is_insertion or item.parts != (ContinuationPart(cursor.units.buffer.slice(item.start, item.end)),)


def _with_runs(
    cursor: Cursor, items: list[MenuItem], is_asked: bool, case_model: str | None
) -> list[MenuItem]:
    """Add the tokens that must come next and, if the writer asked, the fewest that finish the sentence."""
    buffer, offset = cursor.units.buffer, cursor.offset
    ahead = buffer.slice(offset, min(offset + _LONGEST_LOOK, len(buffer)))
    ends_line = cursor.ends_line
    forced = _run(forced_run(cursor, case_model), "must come next", fewest=2) if is_asked or ends_line else []
    # In the middle of a line the rest of the run may be there already, and a word being typed comes first.
    leads = ends_line and not any(item.start < offset for item in items)
    items = forced + items if leads else items + [run for run in forced if is_asked or run.start < offset]
    ends_text = cursor.units.kind != "document" or (len(ahead) < _LONGEST_LOOK and not ahead.strip())
    if is_asked and ends_line and ends_text:
        finish = _run(finishing_run(cursor, case_model), "finishes the sentence", fewest=1)
        items += [run for run in finish if _is_worth_adding(cursor, run, items)]
    return items


def _is_worth_adding(cursor: Cursor, run: MenuItem, items: Sequence[MenuItem]) -> bool:
    """Where words are spelt out, the shortest finish would make up a name of one arbitrary letter."""
    if cursor.is_character_level and any(map(is_wordlike, run.label)):
        return False
    is_new = all(run.label != item.label for item in items)
    return is_new and bool(run.label.strip()) and _changes_text(cursor, run)


def _run(run: Continuation | None, description: str, fewest: int) -> list[MenuItem]:
    if run is None or not fewest <= len(run.terminals) <= _LONGEST_RUN:
        return []
    label = "".join([f"<{part.placeholder}>" if part.placeholder else part.text for part in run.parts])
    return [MenuItem(label.strip() or label, "run", description, run.start, run.end, run.parts)]
