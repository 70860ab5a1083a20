"""Kinds of completion item that the client can show."""

from __future__ import annotations

from typing import Final

from lsprotocol.types import CompletionItemKind

from lsp_server.server import Server

_ORIGINAL_KINDS: Final = {
    CompletionItemKind.Constant: CompletionItemKind.Value,
    CompletionItemKind.Operator: CompletionItemKind.Text,
    CompletionItemKind.TypeParameter: CompletionItemKind.Variable,
}


def supported_kind(server: Server, kind: CompletionItemKind) -> CompletionItemKind:
    """A client that lists no kinds knows only those of the protocol's first version."""
    if kind in _ORIGINAL_KINDS and not server.capability(
        "text_document.completion.completion_item_kind.value_set"
    ):
        return _ORIGINAL_KINDS[kind]
    return kind
