"""Lexical repairs, which mend one word: an unclosed comment or string, a misspelling, the wrong form."""

from __future__ import annotations

from itertools import accumulate
from typing import Final

from incparse.engine.chart.columns import Column, TokenEdge
from incparse.engine.chart.groups import SymbolSet
from incparse.engine.chart.states import Symbol
from incparse.engine.recovery.context import ErrorContext, TokenEdit
from incparse.engine.recovery.indentation import indent_repairs
from incparse.engine.recovery.layout import QUOTES, last_token, token_end, token_start
from incparse.engine.recovery.plan import Fix
from incparse.engine.speculation import SpeculativeParse
from incparse.grammar.pairs import bracket_nesting

CLAUSE: Final = 40
"""Words before the failure that may disagree with a later one."""

_SEPARATORS: Final = ",;:=)]}\r\n"
_LONGEST_UNCLOSED_STRING: Final = 400
_LONGEST_UNCLOSED_COMMENT: Final = 2_000
_MOST_COMMENT_LINES: Final = 20
_MOST_OPEN_STRINGS: Final = 2
_AFTER_STRING: Final = 4  # tokens
_QUOTE_CODES: Final = frozenset(map(ord, QUOTES))
_LONG_NAME: Final = 7  # letters, in which two typos still leave a keyword recognisable


def lexical_repairs(context: ErrorContext) -> list[TokenEdit]:
    """The likeliest first."""
    edits = indent_repairs(context) if context.grammar.settings.indent else []
    places = [place for place in context.places(0, 2) if context.has(place)]
    if not context.vocabulary.matches_words:
        for place in places:
            edits += _unclosed_comments(context, place)
        for place in places:
            edits += _lost_quotes(context, place)
    for place in places:
        edits += _respellings(context, place)
    if context.grammar.has_features:
        from incparse.engine.recovery.word_forms import WordForms

        forms = context.grammar.derived(WordForms)
        for place in context.places(-1, CLAUSE):
            expected = context.vertex(place).shape.expected
            if others := forms.alternatives(context.token(place).terminals, context.text(place), expected):
                edits.append(context.edit(place, 1, [context.vocabulary.token(others)], "agreement"))
    return edits


def open_strings(context: ErrorContext) -> list[TokenEdit]:
    """Tentative repairs that close a recent string of several lines at the end of its first, earliest first.

    A string that is still being typed may run on to the next quote. Where the quotes are tokens of their own,
    parsing can then fail much later.
    """
    if context.vocabulary.matches_words:
        return []
    places = context.places(-1, CLAUSE if context.vocabulary.catch_alls else _AFTER_STRING)
    edits: list[TokenEdit] = []
    for place in reversed(places):
        if len(edits) < _MOST_OPEN_STRINGS and (edit := closed_at_line_end(context, context.token(place))):
            edit.is_tentative = True
            edits.append(edit)
    return edits


def closed_at_line_end(context: ErrorContext, token: TokenEdge) -> TokenEdit | None:
    """If a token is a string of several lines, or the body of one: the edit that ends it with its first."""
    start, end = token_start(token), token_end(token)
    if context.layout.swallowed_lines(token):
        quote = context.read(start - 1, start)
    elif _is_long_string(context, start, end):
        quote = context.read(start, start + 1)
    else:
        return None
    if not quote or quote not in QUOTES:
        return None
    cut = start + len(_rest_of_line(context, start, min(end, start + _LONGEST_UNCLOSED_STRING)).rstrip())
    if cut == start:
        return TokenEdit("completion", token.source, (start, start), [])
    edits = _with_quote(context, token.source, start, [Fix(cut, cut, quote)])
    return edits[0] if edits else None


def stray_quotes(context: ErrorContext) -> list[TokenEdit]:
    """Repairs that drop the opening quotes of a recent string of several lines, which may be code.

    Without them, every later string would be read as code, and all the code as strings.
    """
    edits: list[TokenEdit] = []
    for place in () if context.vocabulary.matches_words else context.places(0, _AFTER_STRING):
        start, end = context.word(place)
        if _is_long_string(context, start, end):
            opener = context.read(start, start + 3)
            end = start + (3 if opener == 3 * opener[0] else 1)
            edits.append(
                TokenEdit("stray-quote", context.vertex(place), (start, end), [], Fix(start, end, ""))
            )
    return edits


def _is_long_string(context: ErrorContext, start: int, end: int) -> bool:
    is_string = end - start > 2 and context.tokenizer.text.code_at(start) in _QUOTE_CODES
    return is_string and "\n" in context.read(start, end)


def other_line_end(context: ErrorContext) -> TokenEdit | None:
    """The repair for a line that ends in LF where the grammar wants CRLF, or the other way round."""
    start = context.word(0)[0]
    text = context.read(start, start + 2)
    found = "\r\n" if text == "\r\n" else text[:1]
    if found not in ("\n", "\r", "\r\n") or context.tokenizer.scan(context.failure, context.position, start):
        return None
    for wanted in ("\n", "\r\n"):
        fix = Fix(start, start + len(found), wanted)
        edit = None if wanted == found else _as_tokens(context, "line-end", context.failure, start, fix)
        if edit is not None and context.parse(edit).progress > edit.deleted[1]:
            return edit
    return None


def is_name(context: ErrorContext, place: int) -> bool:
    """Whether a longer word was taken for a name, as a misspelt keyword would be."""
    token = context.token(place)
    return token.span - token.skip > 2 and context.vocabulary.is_open_class(token.terminals)


def _respellings(context: ErrorContext, place: int) -> list[TokenEdit]:
    """A word that may well be a name must be very like the keyword."""
    if place and not is_name(context, place):
        return []
    word = context.text(place)
    typos = 3 if context.vocabulary.matches_words or len(word) >= _LONG_NAME else 1
    expected = context.reopened(context.vertex(place)).shape.expected
    if not place and not context.vocabulary.matches_words and context.vocabulary.is_keyword(word):
        typos = 0  # a keyword in the wrong place is no misspelling of another, though its case may be wrong
    near = context.vocabulary.near_words(word, expected, typos)
    return [word_replacement(context, place, text, terminal, "spelling") for text, terminal in near]


def word_replacement(context: ErrorContext, place: int, text: str, terminal: Symbol, kind: str) -> TokenEdit:
    """The terminal alone does not say which word of a word list is meant."""
    edit = context.edit(place, 1, [context.vocabulary.token([terminal])], kind)
    if terminal in context.vocabulary.word_lists:
        edit.fix = Fix(edit.deleted[0], edit.deleted[1], text)
    return edit


def _lost_quotes(context: ErrorContext, place: int) -> list[TokenEdit]:
    (start, end), vertex = context.word(place), context.vertex(place)
    if (
        place < 0
        and context.token(place).terminals.members <= context.vocabulary.catch_alls
        and context.has(place - 1)
    ):
        return closed_strings(context, vertex, start, start, end)
    if place < -1 or start == end:
        return []
    if context.read(start, start + 1) in QUOTES:
        return closed_strings(
            context,
            vertex,
            start,
            start + 1,
            end - 1 if end - start > 1 else start + _LONGEST_UNCLOSED_STRING,
        )
    ahead = _rest_of_line(context, start, start + _LONGEST_UNCLOSED_STRING)
    return _with_quote(
        context, vertex, start, [Fix(start, start, quote) for quote in QUOTES if ahead.count(quote) % 2]
    )


def closed_strings(
    context: ErrorContext, vertex: Column, start: int, inside: int, end: int
) -> list[TokenEdit]:
    """The ways to close a string on its first line. Its token begins at `start`, and its body at `inside`."""
    quote = context.read(inside - 1, inside)
    if not quote or quote not in QUOTES:
        return []
    line = _rest_of_line(context, inside, min(end, inside + _LONGEST_UNCLOSED_STRING))
    cuts = [len(line[:cut].rstrip()) for cut in [*_separators(line), len(line)]]
    cuts += [line.index(" ")] if " " in line else []
    return _with_quote(
        context, vertex, start, [Fix(inside + cut, inside + cut, quote) for cut in dict.fromkeys(cuts)]
    )


def _rest_of_line(context: ErrorContext, start: int, limit: int) -> str:
    text = context.read(start, limit)
    end = text.find("\n")
    line = text if end < 0 else text[:end]
    return line[: line.find("\r")] if "\r" in line else line


def _with_quote(context: ErrorContext, vertex: Column, start: int, fixes: list[Fix]) -> list[TokenEdit]:
    edits = [_as_tokens(context, "quote", vertex, start, fix) for fix in fixes]
    return [edit for edit in edits if edit is not None and edit.deleted[0] < edit.deleted[1]]


def _as_tokens(context: ErrorContext, kind: str, vertex: Column, start: int, fix: Fix) -> TokenEdit | None:
    """A fix as an edit in tokens: those that the fixed text has from `start` to the end of the fix."""
    tokenizer, opened = context.tokenizer_after(fix), context.reopened(vertex)
    growth = tokenizer.text.length - context.length
    exits = SpeculativeParse(context.speculator, tokenizer, opened).exits(fix.start + len(fix.text) - 1)
    context.tokenizer.reach = max(context.tokenizer.reach, tokenizer.reach - growth)
    exits = [token for token in exits if token_start(token) < fix.start + len(fix.text)]
    if not exits:
        return None
    token = last_token(exits[-1].target)
    end = token_end(exits[-1]) - growth
    inserted: list[SymbolSet] = []
    while token is not None and token_start(token) >= start and token.skip < token.span:
        inserted.append(token.terminals)
        token = last_token(token.source) if token.source.position() > vertex.position() else None
    return TokenEdit(kind, vertex, (start, end), inserted[::-1], fix) if inserted else None


def _unclosed_comments(context: ErrorContext, place: int) -> list[TokenEdit]:
    """It may end with any of the next lines, inside the first, or at once; best with no bracket lost."""
    start = context.word(place)[0]
    edits: list[TokenEdit] = []
    for opener, closer in context.vocabulary.comment_delimiters:
        inside = start + len(opener)
        if context.read(start, inside) != opener:
            continue
        text = context.read(inside, inside + _LONGEST_UNCLOSED_COMMENT)
        lines = text.splitlines(keepends=True)[:_MOST_COMMENT_LINES]
        stops = list(accumulate([len(line) for line in lines]))
        stops += [*_separators(lines[0] if lines else ""), 0]
        bodies = list(dict.fromkeys([text[:stop].rstrip() for stop in stops]))
        for body in sorted(bodies, key=lambda body: bracket_nesting(body) != 0):
            end = inside + len(body)
            edits.append(
                TokenEdit("comment", context.vertex(place), (start, end), [], Fix(end, end, " " + closer))
            )
    return edits


def _separators(line: str) -> list[int]:
    """The first few places where something left open could have been meant to end."""
    return [index for index, character in enumerate(line) if character in _SEPARATORS][:4]
