"""The facts that an error message is made from. Spans count from the start of the unit."""

from __future__ import annotations

from heapq import nsmallest
from typing import Final, NamedTuple

from incparse.engine.chart.chart import Chart
from incparse.engine.chart.columns import Column, TokenEdge
from incparse.engine.diagnosis.expectations import Expectations, ExpectedSymbols
from incparse.engine.diagnosis.location import likelier_edit, nesting_change, opener_of
from incparse.engine.diagnosis.values import FeatureClash
from incparse.engine.forest.unit import Unit
from incparse.engine.lexing.tokenizer import Tokenizer
from incparse.engine.recovery.context import ErrorContext, TokenEdit
from incparse.engine.recovery.indentation import indent_fault
from incparse.engine.recovery.layout import last_token, token_end, token_start
from incparse.engine.recovery.lines import ends_line, is_continued, tokens_on_line
from incparse.engine.recovery.plan import Fix
from incparse.engine.recovery.wildcards import Wildcards
from incparse.engine.speculation import SpeculativeParse
from incparse.grammar.model import Grammar
from incparse.interruptions import checkpoint
from incparse.results import Span

_MOST_SUGGESTIONS: Final = 3
_FEW_TERMINALS: Final = 8
_LONGEST_TOKEN: Final = 400
_WORDS_OF_PROOF: Final = 8


class Diagnosis(NamedTuple):
    """One mistake: where parsing failed, and the repair that most likely undoes it."""

    kind: str
    """That of the repair, as `TokenEdit` lists them; "none"; or "unknown" for a word that a repair skips.
    In place of "indent" it is the answer of `indent_fault`."""
    failure: int
    """The end of the last token that parsed."""
    found: Span
    """The word that did not fit; empty at the end of the text."""
    expectation: ExpectedSymbols
    unfinished: bool
    """Whether more text at the end could make it right."""
    deleted: Span
    """If empty, it stands at the start of `following`."""
    inserted: tuple[str, ...]
    text: str
    """What the repair writes, if that is known."""
    fix: Fix | None
    is_certain: bool
    is_relocated: bool
    """Whether it is the indentation that points to this repair, well before the failure."""
    is_nesting: bool
    """Whether the repair adds or removes an opener or a closer."""
    before: Span
    """The last token before the repair that is not white space; empty if there is none."""
    line_end: Span | None
    """If parsing fails only because the line before is unfinished, the last token of that line."""
    following: Span
    opener: Span | None
    skipped: Span
    """The text that the chart passes over, in which no other errors are found."""
    suggestions: tuple[str, ...]
    """The words of the grammar that a misspelt one may stand for."""
    swallowed: tuple[str, str] | None
    """A terminal that matched too much, and the expected text that it took in."""
    clash: FeatureClash | None


def diagnose(unit: Unit, most: int) -> list[Diagnosis]:
    """The first mistakes of a fully parsed unit."""
    unit.locate()
    chart = unit.chart
    found: list[Diagnosis] = []
    failures = list(chart.recoveries)
    for failure in nsmallest(most, failures, key=Column.order) if len(failures) > 1 else failures:
        if len(found) < most:
            checkpoint()
            found += diagnose_failure(chart, failure)
    return found[:most]


def prepare_recovery(grammar: Grammar) -> None:
    """Build the tables that a grammar's first error would otherwise have to wait for."""
    grammar.derived(Wildcards)


def count_failures(unit: Unit) -> int:
    return len(unit.chart.recoveries)


def context_of(chart: Chart, failure: Column) -> tuple[ErrorContext, TokenEdit]:
    """The surroundings of a failure of a finished chart, with the repair that the chart follows there."""
    lexer, recovery = chart.tokenizer.lexer, chart.recoveries[failure]
    context = ErrorContext(lexer.completer(), Tokenizer(lexer, chart.tokenizer.text), failure)
    mistake, origin = recovery.mistake, context.position
    edit = TokenEdit(
        mistake.kind,
        recovery.departure,
        (origin + mistake.deleted[0], origin + mistake.deleted[1]),
        [context.vocabulary.token([terminal]) for terminal in mistake.inserted],
        None if mistake.fix is None else mistake.fix.shifted(origin),
    )
    edit.is_certain = mistake.is_certain
    return context, edit


def diagnose_failure(chart: Chart, failure: Column) -> list[Diagnosis]:
    """The mistake at a failure, and then one for each further unknown word that its repair skips."""
    context, followed = context_of(chart, failure)
    edit = likelier_edit(chart, context, followed)
    inserted = [token.first for token in edit.inserted]
    opener, before = opener_of(context, edit), _visible_token_before(context, edit.vertex)
    start, found = edit.deleted[0], context.word(0)
    first = Diagnosis(
        kind=indent_fault(context, edit) if edit.kind == "indent" else edit.kind,
        failure=context.position,
        found=found,
        expectation=context.grammar.derived(Expectations).at(failure.shape),
        unfinished=followed.kind == "finish" or (context.has(0) and _stops_inside_a_token(context)),
        deleted=edit.deleted,
        inserted=tuple([terminal.name for terminal in inserted]),
        text=edit.fix.text
        if edit.fix
        else "".join([context.vocabulary.example(each) or "" for each in inserted]),
        fix=edit.fix,
        is_certain=edit.is_certain,
        is_relocated=edit is not followed,
        is_nesting=edit.fix is None and nesting_change(context, edit) != 0,
        before=(start, start) if before is None else (token_start(before), token_end(before)),
        line_end=_unfinished_line_end(context, edit),
        following=found if start == found[0] else context.tokenizer.next_word(start, edit.vertex.state),
        opener=None if opener is None else (token_start(opener), token_end(opener)),
        skipped=followed.deleted,
        suggestions=_suggestions(context, edit),
        swallowed=None if edit.fix else _swallowed(context),
        clash=_clash(chart, failure) if context.grammar.has_features and followed.kind != "finish" else None,
    )
    others: list[Diagnosis] = []
    for place in range(1, context.first_place_after(followed) if context.vocabulary.matches_words else 0):
        if context.is_unknown(place):
            word, near = context.word(place), _spellings(context, place)
            others.append(
                first._replace(
                    kind="unknown", found=word, deleted=word, skipped=word, suggestions=near, clash=None
                )
            )
    if others and context.is_unknown(0):
        first = first._replace(kind="unknown", suggestions=_spellings(context, 0))
    context.speculator.release()
    return [first, *others]


def _clash(chart: Chart, failure: Column) -> FeatureClash | None:
    from incparse.engine.diagnosis.clashes import find_clash

    return find_clash(chart, failure)


def _unfinished_line_end(context: ErrorContext, edit: TokenEdit) -> Span | None:
    """A line is unfinished if the repair drops its end, or if the next line begins as this one could."""
    if edit.kind not in ("edit", "skip") or not ends_line(context, 0) or is_continued(context):
        return None
    tokens = tokens_on_line(context, context.failure)
    if not tokens or context.text(0).isspace():
        return None
    first = tokens[-1].source
    is_dropped = edit.deleted[0] < edit.deleted[1] == context.position
    if is_dropped or context.tokenizer.scan(first, first.position(), context.word(0)[0]):
        return token_start(tokens[0]), token_end(tokens[0])
    return None


def _visible_token_before(context: ErrorContext, column: Column) -> TokenEdge | None:
    token = last_token(column)
    while token is not None and (token.skip == token.span or _is_white_space(context, token)):
        token = last_token(token.source)
    return token


def _is_white_space(context: ErrorContext, token: TokenEdge) -> bool:
    """A token for a line break may also hold comments."""
    end = token_end(token)
    text = context.read(max(token_start(token), end - _LONGEST_TOKEN), end)
    return text.isspace() or ("\n" in text and not text.rpartition("\n")[2].strip())


def _suggestions(context: ErrorContext, edit: TokenEdit) -> tuple[str, ...]:
    """The near spellings after which the text parses on."""
    if edit.kind != "spelling":
        return ()
    vocabulary = context.vocabulary
    horizon = context.parse(edit).run(context.horizon(_WORDS_OF_PROOF))
    near = vocabulary.near_words(context.read(*edit.deleted), context.reopened(edit.vertex).shape.expected)
    fitting = [
        text
        for text, each in near
        if context.parse(edit.inserting([vocabulary.token([each])])).reaches(horizon)
    ]
    return tuple(fitting[:_MOST_SUGGESTIONS])


def _spellings(context: ErrorContext, place: int) -> tuple[str, ...]:
    """Among several unknown words, only the first has a context that says which words fit."""
    tables = context.speculator.tables
    allowed = tables.mask(tables.automaton.terminal_mask) if place else context.failure.shape.expected
    near = context.vocabulary.near_words(context.text(place), allowed)
    return tuple([text for text, _ in near[:_MOST_SUGGESTIONS]])


def _swallowed(context: ErrorContext) -> tuple[str, str] | None:
    """Whether the text would parse on if the last token had stopped before an expected text inside it."""
    vocabulary = context.vocabulary
    if not context.has(-1) or not vocabulary.is_open_class(context.token(-1).terminals):
        return None
    token, (start, end) = context.token(-1), context.word(-1)
    if end - start > _LONGEST_TOKEN:
        return None
    text = context.read(start, end)
    greedy = token.terminals.first
    wanted = [each for each in context.insertable(context.failure).leaders if each in vocabulary.spellings]
    for terminal in wanted if len(wanted) <= _FEW_TERMINALS else ():
        cut = text.rfind(vocabulary.spellings[terminal], 1)
        if cut > 0 and vocabulary.matches(greedy, text[:cut]):
            parse = SpeculativeParse(context.speculator, context.tokenizer)
            parse.follow(
                TokenEdge(
                    context.reopened(token.source), token.terminals, token.skip, token.skip + cut, token.state
                )
            )
            if parse.reaches(context.horizon(_WORDS_OF_PROOF)):
                return greedy.name, vocabulary.spellings[terminal]
    return None


def _stops_inside_a_token(context: ErrorContext) -> bool:
    if context.vocabulary.matches_words:
        typed, expected = context.text(0), context.failure.shape.expected
        return context.word(0)[1] == context.length and any(
            expected.holds(symbol) and text.startswith(typed)
            for symbol, text in context.vocabulary.spellings.items()
        )
    tokenizer = Tokenizer(context.tokenizer.lexer, context.tokenizer.text)
    for place in context.places(0, 1):
        vertex = context.vertex(place)
        tokenizer.scan(vertex, vertex.position(), vertex.position())
    return tokenizer.reach > context.length
