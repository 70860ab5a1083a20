"""Adding an unknown word to the project's word list, as a quick fix.

`incparse.addWords` takes a file's URI and the rows to add, each a word and its category.
"""

from __future__ import annotations

from typing import Any, Final

from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams

from incparse import GrammarError
from incparse.grammar.readers.files import word_list_path
from incparse.grammar.readers.word_list import add_to_word_list
from incparse.ide.diagnostics import error_diagnostics
from incparse.ide.new_words import word_additions
from incparse.text.decoding import UnreadableFile
from lsp_server import fixes, uris
from lsp_server.files import Kind, OpenFile
from lsp_server.protocol import request_failed
from lsp_server.reporting import encodable, text_diagnostic
from lsp_server.server import Server

ADD_WORDS: Final = "incparse.addWords"

_MOST_WORDS: Final = 3
"""Unknown words for one request, since each takes a parse for every open category."""


def register(server: Server) -> None:
    @fixes.offers(server, Kind.TEXT)
    async def additions(file: OpenFile, params: types.CodeActionParams) -> list[types.CodeAction]:
        document = await file.parsed()
        if not document.grammar.matches_words:
            return []
        unknown = [error for error in error_diagnostics(document) if error.code == "unknown-word"]
        return [
            types.CodeAction(
                encodable(addition.title),
                types.CodeActionKind.QuickFix,
                [text_diagnostic(file, error)],
                command=types.Command(
                    title=encodable(addition.title),
                    command=ADD_WORDS,
                    arguments=[file.uri, [list(entry) for entry in addition.entries]],
                ),
            )
            for error in fixes.asked_about(file, params, unknown, "unknown-word")[:_MOST_WORDS]
            for addition in word_additions(document.units, error.start, error.end)
        ]

    @server.command(ADD_WORDS)
    def add_words(*arguments: Any) -> None:
        uri, rows = arguments if len(arguments) == 2 else (None, None)
        file = server.files.get(uri) if isinstance(uri, str) else None
        if file is None or file.language is None or not isinstance(rows, list) or not all(map(_is_row, rows)):
            raise JsonRpcInvalidParams(
                "the arguments must be an open file's URI, and rows of word and category"
            )
        path = word_list_path(str(file.language.grammar), file.language.settings)
        try:
            add_to_word_list(path, [(word, category) for word, category in rows])
        except (GrammarError, UnreadableFile) as error:
            raise request_failed(f"the word was not added: {error}") from None
        except OSError as error:
            raise request_failed(f"the word was not added: {path}: {error.strerror}") from None
        server.files.review_all(frozenset([uris.identity(path)]))


def _is_row(row: object) -> bool:
    """A cell must not start with a sign, since a spreadsheet would run it as a formula."""
    cells = row if isinstance(row, list) else []
    return len(cells) == 2 and all(isinstance(cell, str) and cell[:1].isalnum() for cell in cells)
