"""What a feature sees of the server.

A feature is a module in `lsp_server.features` with a `register(server)`. It is found by being there:

    def register(server: Server) -> None:
        @server.serves(types.TEXT_DOCUMENT_HOVER, Kind.TEXT)
        async def hover(file: OpenFile, params: types.HoverParams) -> types.Hover | None:
            document = await file.parsed()
            offset = file.offset(params.position)
            ...

Methods that are not about one open file use pygls's own `server.feature` and `server.command`.
"""

from __future__ import annotations

import asyncio
import inspect
import logging
import pkgutil
from collections.abc import Awaitable, Callable, Coroutine, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any, Final, TypeVar

from lsprotocol import types
from pygls.exceptions import JsonRpcException, JsonRpcInternalError, JsonRpcInvalidParams
from pygls.lsp.server import LanguageServer

import incparse
from incparse.config import Language
from lsp_server import features
from lsp_server.checks import Checker, Checks
from lsp_server.files import Kind, NoGrammar, OpenFile
from lsp_server.preemption import preemptible
from lsp_server.protocol import Protocol
from lsp_server.reporting import encodable
from lsp_server.workspace import Workspace

Handler = Callable[[OpenFile, Any], Any]
H = TypeVar("H", bound=Handler)

_LOG: Final = logging.getLogger(__name__)


class Server(LanguageServer):
    protocol: Protocol

    def __init__(self, packaged: list[Language] | None = None) -> None:
        """With `packaged` languages, it serves their files anywhere on disk, and no others."""
        super().__init__("incparse", incparse.__version__, protocol_cls=Protocol)
        self.files = Workspace(self.spawn, packaged)
        """The open files: `get(uri)`, iteration, and `listeners` to hear of changes."""
        self.checks = Checks(self.files, self.spawn)
        """Their diagnostics: `restart(file)` has them worked out and sent again."""
        self.on_initialize: list[Callable[[], object]] = []
        """Called once the client's capabilities are known, and before the server states its own."""
        self.on_initialized: list[Callable[[], object]] = []
        """Called once requests may be sent to the client."""
        self.on_save: list[Callable[[OpenFile], object]] = []
        """Called when the client has saved an open file."""
        self.on_disk_change: list[Callable[[], object]] = []
        """Called when the client reports that files were created, changed or deleted."""
        self.first_folders: list[str] = []
        """The URIs of the workspace's folders, as `initialize` gave them."""
        self.feature(types.INITIALIZE)(lambda params: self._initialize(params))
        self.feature(types.INITIALIZED)(lambda _: self._call_once(self.on_initialized))
        self._handlers: dict[str, list[tuple[tuple[Kind, ...], Handler]]] = {}
        self._tasks: set[asyncio.Task[None]] = set()
        for module in pkgutil.iter_modules(features.__path__):
            try:
                import_module(f"{features.__name__}.{module.name}").register(self)
            except Exception:
                _LOG.exception("the feature %s could not be loaded", module.name)

    def serves(self, method: str, *kinds: Kind, options: Any = None) -> Callable[[H], H]:
        """Answer `method` with `handler(file, params)`, plain or async, for open files of these kinds.

        With no kinds it serves every open file. Any number of handlers may share a method: the lists that
        they return are joined, and otherwise the first result that is not None wins. The answer is null for
        a file that is not open, has no usable grammar or is past a limit. `options` are the method's server
        capabilities; one of its handlers gives them.
        """

        async def answer(params: Any) -> Any:
            return await self._answer(method, params)

        def add(handler: H) -> H:
            if method not in self._handlers:
                self.feature(method)(answer)
            if options is not None:
                self.protocol.fm.feature_options[method] = options
            self._handlers.setdefault(method, []).append((kinds or tuple(Kind), handler))
            return handler

        return add

    def diagnoses(self, *kinds: Kind) -> Callable[[Checker], Checker]:
        """Add what `await checker(file)` returns to the diagnostics of files of these kinds.

        It runs whenever the file, its grammar or its configuration changes. The next change cancels it.
        """
        return lambda checker: self.checks.add(kinds or tuple(Kind), checker)

    def warn(self, message: str) -> None:
        """Show a warning that belongs to no place in a file."""
        self.window_show_message(types.ShowMessageParams(types.MessageType.Warning, encodable(message)))

    def capability(self, path: str, default: Any = None) -> Any:
        """A capability of the client, such as "workspace.workspace_edit.document_changes"."""
        value: Any = self.client_capabilities
        for name in path.split("."):
            value = getattr(value, name, None)
        return default if value is None else value

    def workspace_edit(self, edits: dict[str, list[types.TextEdit]]) -> types.WorkspaceEdit:
        """Edits by URI, tied to the open files' versions if the client can check them."""
        if not self.capability("workspace.workspace_edit.document_changes"):
            return types.WorkspaceEdit(changes=edits)
        changes = []
        for uri, text_edits in edits.items():
            file = self.files.get(uri)
            target = types.OptionalVersionedTextDocumentIdentifier(uri, file.version if file else None)
            changes.append(types.TextDocumentEdit(target, text_edits))
        return types.WorkspaceEdit(document_changes=changes)

    def spawn(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        """Run `work` in the background on the event loop. A fault in it is logged."""
        task = asyncio.get_running_loop().create_task(work)
        self._tasks.add(task)
        task.add_done_callback(self._reap)
        return task

    def every(self, seconds: float, work: Callable[[], Awaitable[None]]) -> None:
        """Do `work` with pauses of this length, from `initialize` to `shutdown`. A fault costs one round."""

        async def repeat() -> None:
            await asyncio.sleep(seconds)
            while not self.protocol.is_shut_down:
                with self._logging_faults():
                    await work()
                await asyncio.sleep(seconds)

        self.on_initialize.append(lambda: self.spawn(repeat()))

    def report_server_error(self, error: Exception, source: Any) -> None:
        """Faults go to the log. pygls would open a message box for each."""
        if not isinstance(error, JsonRpcException) or isinstance(error, JsonRpcInternalError):
            _LOG.error("internal error", exc_info=error.__context__ or error)
        elif isinstance(error, JsonRpcInvalidParams):
            _LOG.warning("%s", error)

    def _initialize(self, params: types.InitializeParams) -> None:
        root = self.workspace.root_uri
        self.first_folders = [folder.uri for folder in params.workspace_folders or ()] or [root or ""]
        self._call_once(self.on_initialize)

    def _call_once(self, callbacks: list[Callable[[], object]]) -> None:
        while callbacks:
            with self._logging_faults():
                callbacks.pop(0)()

    @contextmanager
    def _logging_faults(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self.report_server_error(error, JsonRpcInternalError)

    def _reap(self, task: asyncio.Task[None]) -> None:
        self._tasks.discard(task)
        if not task.cancelled() and isinstance(error := task.exception(), Exception):
            self.report_server_error(error, JsonRpcInternalError)

    async def _answer(self, method: str, params: Any) -> Any:
        file = self.files.get(uri_in(params))
        if file is None or (hasattr(params, "position") and file.is_left_alone(params.position)):
            return None
        results, faults = [], []
        for handler in [handler for kinds, handler in self._handlers[method] if file.kind in kinds]:
            try:
                result = handler(file, params)
                results.append(await preemptible(file, result) if inspect.iscoroutine(result) else result)
            except (NoGrammar, incparse.LimitExceeded):
                continue  # The file's diagnostics already say so.
            except JsonRpcException:
                raise
            except Exception as fault:
                faults.append(fault)
        if faults and not results:
            raise faults[0]
        for failure in faults:
            self.report_server_error(failure, JsonRpcInternalError)
        return _joined([result for result in results if result is not None])


def uri_in(params: Any) -> str:
    """The file that a standard or a custom request is about."""
    if hasattr(params, "text_document"):
        return str(params.text_document.uri)
    match params:
        case {"textDocument": {"uri": str(uri)}}:
            return uri
    raise JsonRpcInvalidParams("the parameters must name a file, as textDocument.uri")


def _joined(results: list[Any]) -> Any:
    if len(results) > 1 and all(isinstance(result, list) for result in results):
        return [item for result in results for item in result]
    return results[0] if results else None
