"""What the word under the pointer is: its category, rule, features, probability and meaning."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from lsprotocol import types

from incparse import Document, Grammar
from incparse.grammar.treebank import TREEBANK_LEXER, is_spelling_class
from incparse.ide.names import Name
from incparse.ide.structure import Description, describe
from incparse.render.display import format_probability
from incparse.text.shortening import shortened
from lsp_server.features.pins import pinned_at
from lsp_server.files import Kind, OpenFile
from lsp_server.hovers import hover_of
from lsp_server.projects import names_of
from lsp_server.server import Server

_LONGEST_WORD: Final = 60
_LONGEST_PATH: Final = 12
_LONGEST_SENTENCE: Final = 5_000


def register(server: Server) -> None:
    @server.serves(types.TEXT_DOCUMENT_HOVER, Kind.TEXT)
    async def hover(file: OpenFile, params: types.HoverParams) -> types.Hover | None:
        document = await file.parsed()
        description = _described(document, file.offset(params.position))
        if description is None:
            return None
        offset = file.offset(params.position)
        facts = [*pinned_at(document, offset), *_facts(description, document.grammar)]
        names = await names_of(server, file)
        if names.query.patterns and (defined := names.definitions(offset)):
            facts[:0] = _declaration(defined[0], names.file)
        return hover_of(server, facts, file.range(*description.span))


def _declaration(definition: Name, file: str) -> list[tuple[str, str | None]]:
    return [
        ((definition.kind or "name").capitalize(), definition.declaration),
        ("Comment", " ".join(definition.comment.split())),
        ("Defined in", None if definition.file == file else definition.file),
    ]


def _described(document: Document, offset: int) -> Description | None:
    if not document.grammar.matches_words:
        return describe(document.live_tree.full_root, document.grammar, offset)

    # Features and probabilities need a tree that is built, so it is cut down to what is asked about.
    def within(span: tuple[int, int]) -> Description | None:
        return describe(document.best(all_tokens=True, within=span), document.grammar, offset, span)

    found = within((offset, offset))
    if found and document.grammar.is_weighted and found.sentence[1] - found.sentence[0] <= _LONGEST_SENTENCE:
        return within(found.sentence)
    return found


def _facts(word: Description, grammar: Grammar) -> Iterator[tuple[str, str | None]]:
    text = shortened(word.text, _LONGEST_WORD)
    if word.terminal is None:
        yield "Skipped, as it does not fit here", text
    else:
        yield "Word" if grammar.matches_words else "Token", text
        terminal = grammar.terminals[word.terminal]
        if is_spelling_class(grammar, terminal):
            yield "Unknown to the grammar, and tagged by its spelling as", word.category
        else:
            yield "Terminal", word.terminal if terminal.literal is None else None
            yield "Category", word.category
    path = word.path
    if len(path) > _LONGEST_PATH:
        path = (path[0], f"… {len(path) - _LONGEST_PATH + 1:,} more …", *path[2 - _LONGEST_PATH :])
    yield "Path", " › ".join(path)
    yield "Features", word.features
    if grammar.is_weighted and word.rule is not None and grammar.lexer != TREEBANK_LEXER:
        yield "Rule", f"{word.rule} [{word.rule.weight:.6g}]"
    if word.sentence_log_probability is not None:
        yield "This reading of the sentence", format_probability(word.sentence_log_probability)
    yield "Meaning", word.meaning
    if word.sentence_meaning != word.meaning:
        yield "Meaning of the sentence", word.sentence_meaning
