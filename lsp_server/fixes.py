"""Quick fixes on the wire, for every kind of file. A feature only lists them as code actions."""

from __future__ import annotations

from collections.abc import Awaitable, Callable, Iterable
from typing import TYPE_CHECKING, Final, TypeVar

from lsprotocol import types
from pygls.exceptions import JsonRpcException, JsonRpcInvalidParams

from incparse.ide.diagnostics import Diagnostic
from lsp_server.files import Kind, OpenFile
from lsp_server.protocol import request_failed
from lsp_server.reporting import encodable, text_diagnostic
from lsp_server.server import Server

if TYPE_CHECKING:
    from incparse.ide.ambiguity import AmbiguityReport

_Found = TypeVar("_Found", bound="Diagnostic | AmbiguityReport")

Fixer = Callable[[OpenFile, types.CodeActionParams], Awaitable[list[types.CodeAction]]]

APPLY: Final = "incparse.applyEdit"
_NO_EDIT: Final = types.WorkspaceEdit()


def offers(server: Server, *kinds: Kind) -> Callable[[Fixer], Fixer]:
    """Answer the code action requests that take quick fixes, in the form that the client understands."""
    if APPLY not in server.protocol.fm.commands:
        _add_apply_command(server)

    def add(fixer: Fixer) -> Fixer:
        @server.serves(types.TEXT_DOCUMENT_CODE_ACTION, *kinds)
        async def answer(
            file: OpenFile, params: types.CodeActionParams
        ) -> list[types.CodeAction] | list[types.Command]:
            only = {getattr(kind, "value", kind) for kind in params.context.only or ()}
            if only and not only & {types.CodeActionKind.Empty.value, types.CodeActionKind.QuickFix.value}:
                return []
            actions = await fixer(file, params)
            return [_command(action) for action in actions] if _needs_commands(server) else actions

        return fixer

    return add


def repairs_at(
    server: Server, file: OpenFile, params: types.CodeActionParams, found: list[Diagnostic]
) -> list[types.CodeAction]:
    """The repairs of those diagnostics that a request is about."""
    return [action for each in asked_about(file, params, found) for action in _repairs(server, file, each)]


def asked_about(
    file: OpenFile, params: types.CodeActionParams, found: Iterable[_Found], *codes: str
) -> list[_Found]:
    """The findings that touch a request's range, or that lie where one of its diagnostics does.

    Only the diagnostics with these `codes` count. Without any, all of ours do.
    """
    start, end = file.offsets(params.range)
    named = [
        item.range
        for item in params.context.diagnostics
        if (item.code in codes if codes else item.source == "incparse")
    ]
    return [
        each
        for each in found
        if (each.start <= end and start <= each.end) or (named and file.range(each.start, each.end) in named)
    ]


def _repairs(server: Server, file: OpenFile, error: Diagnostic) -> list[types.CodeAction]:
    can_prefer = server.capability("text_document.code_action.is_preferred_support")
    return [
        types.CodeAction(
            title=encodable(repair.title),
            kind=types.CodeActionKind.QuickFix,
            diagnostics=[text_diagnostic(file, error)],
            is_preferred=True if can_prefer and rank == 0 else None,
            edit=server.workspace_edit({file.uri: [file.text_edit(repair.start, repair.end, repair.text)]}),
        )
        for rank, repair in enumerate(error.sparing_markup(file.buffer, file.parsed_text()).repairs)
    ]


def _needs_commands(server: Server) -> bool:
    """A client that cannot be asked to apply an edit gets literals anyway: nothing else can carry one."""
    has_literals = server.capability("text_document.code_action.code_action_literal_support")
    return not has_literals and server.capability("workspace.apply_edit", False)


def _command(action: types.CodeAction) -> types.Command:
    return action.command or types.Command(title=action.title, command=APPLY, arguments=[action.edit])


def _add_apply_command(server: Server) -> None:
    """A client that takes only commands as code actions gets its edits made through this one."""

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
