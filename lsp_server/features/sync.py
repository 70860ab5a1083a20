"""Following the client's buffers and workspace folders."""

from __future__ import annotations

from collections.abc import Iterable

from lsprotocol import types

from lsp_server import uris
from lsp_server.server import Server


def register(server: Server) -> None:
    files = server.files

    def start() -> None:
        encoding = server.workspace.position_encoding or files.encoding
        files.encoding = types.PositionEncodingKind(encoding).value
        files.folders = _paths(server.first_folders)

    server.on_initialize.append(start)

    @server.feature(types.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS)
    def change_folders(params: types.DidChangeWorkspaceFoldersParams) -> None:
        removed = _paths(folder.uri for folder in params.event.removed)
        kept = [folder for folder in files.folders if folder not in removed]
        files.folders = list(dict.fromkeys(kept + _paths(folder.uri for folder in params.event.added)))
        files.review_all()

    @server.feature(types.TEXT_DOCUMENT_DID_OPEN)
    def did_open(params: types.DidOpenTextDocumentParams) -> None:
        files.open(params.text_document)

    @server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
    def did_change(params: types.DidChangeTextDocumentParams) -> None:
        files.change(params)

    @server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
    def did_close(params: types.DidCloseTextDocumentParams) -> None:
        files.close(params.text_document.uri)


def _paths(folders: Iterable[str]) -> list[str]:
    return [uris.path_of(folder) for folder in folders if uris.is_file(folder)]
