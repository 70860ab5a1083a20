"""Repairs of an unfinished line, which is what a text has at most keystrokes."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Final

from incparse.engine.chart.columns import Column, TokenEdge
from incparse.engine.chart.groups import SymbolSet
from incparse.engine.recovery.context import ErrorContext, TokenEdit
from incparse.engine.recovery.layout import indent_width, last_sound_token, token_end, token_start
from incparse.engine.shortest import completion_steps

_LONGEST_COMPLETION: Final = 12
_ORIGINS_OF_A_LINE: Final = 6
_MOST_STOPS: Final = 5
_MOST_ENDS: Final = 2
_LONGEST_GAP: Final = 200
_NEXT_INDENT: Final = re.compile(r"\s*\n([ \t]*)\S")
_TRAILING_SPACES: Final = 8
_RECENT_LINES: Final = 3
_RECENT_WORDS: Final = 80


def completions(context: ErrorContext, edit: TokenEdit, depth: int | None = None) -> list[TokenEdit]:
    """An edit at the end of a line, followed by as much of the shortest completion as lets the text go on.

    Where the shortest completion closes a list or ends the text, a separator is tried too.
    Given the `depth` of nesting that the line has opened, only completions that close just that much count.
    """
    column: Column = context.reopened(edit.vertex)
    for token in edit.inserted:
        column = context.speculator.after(column, token)
    resume = _resume(edit)
    route, vocabulary = list(edit.inserted), context.vocabulary
    found: list[TokenEdit] = []
    if not column.origins:
        return found
    for terminal, stop in completion_steps(context.speculator, column, _ORIGINS_OF_A_LINE):
        change = vocabulary.nesting.get(terminal, 0)
        if change < 0 and not depth and (route or depth == 0):
            found += _with_separator(context, edit, route, column)
        if depth is not None:
            depth += change
            if depth < 0:
                return found
        route.append(vocabulary.token([terminal]))
        column = stop
        if not depth and _goes_on(context, column, resume):
            found.append(edit.inserting(route.copy()))
        if len(found) >= (_MOST_STOPS if depth is None else _MOST_ENDS) or len(route) == _LONGEST_COMPLETION:
            return found
    return found + _with_separator(context, edit, route, column) if route and not depth else found


def _with_separator(
    context: ErrorContext, edit: TokenEdit, route: list[SymbolSet], column: Column
) -> list[TokenEdit]:
    """The edit that inserts a route to `column` and then a separator, if the text goes on after that."""
    separator = context.insertable(column).separator
    if separator is None or not _goes_on(context, context.speculator.after(column, separator), _resume(edit)):
        return []
    return [edit.inserting([*route, separator])]


def finished_lines(context: ErrorContext, edit: TokenEdit) -> list[TokenEdit]:
    """The tentative repairs that make the line of an edit whole, unless the next line continues it."""
    depth = _depth_of_line(context, edit) if _next_line_is_level(context, edit) else -1
    if depth < 0:
        return []
    found = [edit] if edit.inserted and not depth else []
    found += completions(context, edit, depth)
    for each in found:
        each.is_tentative = True
    return found


def finishes_line(context: ErrorContext, edit: TokenEdit) -> bool:
    """Whether an edit ends its line with all its constructs closed, and the next does not continue it."""
    return edit.is_tentative or (_next_line_is_level(context, edit) and not _depth_of_line(context, edit))


def _next_line_is_level(context: ErrorContext, edit: TokenEdit) -> bool:
    """Whether only white space follows an edit on its line, and the next line is indented no further."""
    resume = _resume(edit)
    following = _NEXT_INDENT.match(context.read(resume, resume + _LONGEST_GAP))
    return following is not None and indent_width(following[1]) <= context.layout.indent_at(
        edit.vertex, edit.vertex.position()
    )


def _depth_of_line(context: ErrorContext, edit: TokenEdit) -> int:
    """How many constructs the line has opened by the end of an edit. Negative if that is not known."""
    tokens = tokens_on_line(context, edit.vertex)
    if tokens is None:
        return -1
    return sum(
        [
            context.vocabulary.nesting_of(each)
            for each in [token.terminals for token in tokens] + edit.inserted
        ]
    )


def tokens_on_line(context: ErrorContext, column: Column) -> list[TokenEdge] | None:
    """Those of a column's line that lead to it, last first. None if they are many, or follow a repair."""
    tokens: list[TokenEdge] = []
    while len(tokens) < _RECENT_WORDS:
        token = last_sound_token(column)
        if token is None:
            return tokens if column.incoming is None else None
        column = token.source
        context.speculator.note(column)
        line_break = context.read(column.position(), token_end(token)).rfind("\n")
        if line_break < token.skip:
            tokens.append(token)
        if line_break >= 0:
            return tokens
    return None


def _resume(edit: TokenEdit) -> int:
    return edit.deleted[1] if edit.deleted[0] < edit.deleted[1] else edit.vertex.position()


def completions_before(context: ErrorContext, place: int) -> list[TokenEdit]:
    """Those of the line that ends before a word, if one does."""
    return completions(context, context.edit(place, 0, [], "completion")) if ends_line(context, place) else []


def completions_after(context: ErrorContext, edit: TokenEdit) -> list[TokenEdit]:
    """Those that follow an edit, if it reaches the end of its line."""
    end = edit.deleted[1]
    return (
        completions(context, edit)
        if context.read(end, end + _TRAILING_SPACES).lstrip(" \t")[:1] in ("\n", "\r")
        else []
    )


def line_ends(context: ErrorContext, place: int) -> Iterator[int]:
    """The places of the last few, from `place` backwards."""
    count = 0
    while count < _RECENT_LINES and place >= -_RECENT_WORDS and context.has(place):
        if ends_line(context, place):
            count += place < 0
            yield place
        place -= 1


def skipped_lines(context: ErrorContext) -> list[TokenEdit]:
    """Leave out the whole of the line that failed, or of one of the lines before it."""
    ahead = 0
    while ahead < _RECENT_WORDS and context.has(ahead) and not ends_line(context, ahead):
        ahead += 1
    ends = ([ahead] if ends_line(context, ahead) else []) + list(line_ends(context, -1))
    return [
        context.edit(ends[later + 1], ends[later] - ends[later + 1], [], "skip")
        for later in range(len(ends) - 1)
    ]


def ends_line(context: ErrorContext, place: int) -> bool:
    """Whether a line ends between a word and the one before it, or the word is itself a line break."""
    if context.vocabulary.matches_words or not context.has(place):
        return False
    start, end = context.word(place)
    before = context.word(place - 1)[1] if place > 0 else context.vertex(place).position()
    if before < start and "\n" in context.read(before, start):
        return True
    return start < end and context.read(end - 1, end).isspace() and "\n" in context.read(start, end)


def is_continued(context: ErrorContext) -> bool:
    """Whether the line of the failure is indented further than the one before it."""
    if not context.has(-1):
        return False
    layout, last = context.layout, context.token(-1)
    return layout.indent_at(context.failure, context.word(0)[0]) > layout.indent_at(
        last.source, token_start(last)
    )


def leaves_bracket_open(context: ErrorContext, edit: TokenEdit) -> bool:
    """Whether the line that ends at an edit keeps a bracket open, though the next is indented no further."""
    layout, vocabulary, inserted = context.layout, context.vocabulary, edit.inserted
    start, end = context.tokenizer.next_word(max(edit.deleted[1], edit.vertex.position()), edit.vertex.state)
    if layout.indent_before(start) < 0:  # then the edit may begin the next line
        (start, end), inserted = edit.deleted, []
    following = layout.indent_before(start)
    if following < 0 or vocabulary.nesting_by_text.get(context.read(start, end), 0) < 0:
        return False
    tokens = inserted[::-1]
    token = last_sound_token(edit.vertex)
    while token is not None and len(tokens) < _RECENT_WORDS:
        context.speculator.note(token.source)
        tokens.append(token.terminals)
        token = None if layout.leading_indent(token) >= 0 else last_sound_token(token.source)
    depth = 0
    for terminals in tokens:
        depth += vocabulary.bracket_change(terminals)
        if depth > 0:
            return following <= layout.indent_at(edit.vertex, edit.vertex.position())
    return False


def opens(context: ErrorContext, inserted: list[SymbolSet]) -> bool:
    return any(context.vocabulary.nesting_of(token) > 0 for token in inserted)


def _goes_on(context: ErrorContext, column: Column, resume: int) -> bool:
    return bool(column.origins and context.tokenizer.scan(column, column.position(), resume))
