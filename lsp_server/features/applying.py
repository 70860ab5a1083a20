"""`incparse.applyEdit`: how a client that takes only commands as code actions gets a quick fix made."""

from __future__ import annotations

from typing import Final

from lsprotocol import types
from pygls.exceptions import JsonRpcException, JsonRpcInvalidParams

from lsp_server.fixes import APPLY
from lsp_server.protocol import request_failed
from lsp_server.server import Server

_NO_EDIT: Final = types.WorkspaceEdit()


def register(server: Server) -> None:
    @server.command(APPLY)
    async def apply_edit(edit: types.WorkspaceEdit = _NO_EDIT) -> None:
        if edit == _NO_EDIT:
            raise JsonRpcInvalidParams("the argument must be a workspace edit")
        if not server.capability("workspace.apply_edit"):
            raise request_failed("this client cannot be asked to apply an edit")
        try:
            outcome: object = await server.workspace_apply_edit_async(types.ApplyWorkspaceEditParams(edit))
        except JsonRpcException as error:
            outcome = {"applied": False, "failureReason": error.message}
        if isinstance(outcome, dict) and outcome.get("applied") is False:
            raise request_failed(
                f"the edit was not applied: {outcome.get('failureReason') or 'the editor refused it'}"
            )
