"""Quick fixes that write a setting into the configuration, to settle ambiguities or to choose a beam.

A configuration that is open gets an ordinary edit. Any other is written to disk by `incparse.configure`,
since a client would only change a hidden buffer. That command takes a text's URI and the options as JSON.
"""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any, Final

from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams

from incparse.config import ConfigError
from incparse.config.editing import config_for, save_options, toml_lines, with_options
from incparse.grammar.operators import competing_symbols
from incparse.grammar.settings import USUAL_BEAM
from incparse.grammar_tools.conventions import Options, precedence_option
from incparse.ide.diagnostics import from_report
from incparse.text.edits import difference
from lsp_server import fixes, uris
from lsp_server.advice import advice_for
from lsp_server.features.text_diagnostics import ambiguity_diagnostic, ambiguity_reports
from lsp_server.files import Kind, OpenFile
from lsp_server.protocol import request_failed
from lsp_server.reporting import encodable, notice
from lsp_server.server import Server

CONFIGURE: Final = "incparse.configure"
_BEAM_IN_USE: Final = (
    f"the grammar is too large to parse exactly as you type, so only likely readings are kept; "
    f"set beam = {USUAL_BEAM} in incparse.toml to have the commands do the same, or beam = 0 to be exact"
)
_BEAM_NEEDED: Final = (
    f"exact parsing takes seconds for each sentence of so large a grammar; "
    f"set beam = {USUAL_BEAM} in incparse.toml to keep only likely readings, or beam = 0 to stay exact"
)
_SETTLED_CODES: Final = ("ambiguous", "setting")
"""Those of the diagnostics that a setting may remove."""


def register(server: Server) -> None:
    @fixes.offers(server, Kind.TEXT)
    async def settings(file: OpenFile, params: types.CodeActionParams) -> list[types.CodeAction]:
        reports = await ambiguity_reports(file)
        here = fixes.asked_about(file, params, reports, *_SETTLED_CODES)
        if not here or not server.files.is_configurable(file) or file.config_error is not None:
            return []
        advice = await advice_for(server, file, [from_report(report) for report in reports])
        offered = [advice.options] if advice else []
        grammar = await file.grammar()
        if not competing_symbols(grammar).isdisjoint(report.symbol for report in here):
            offered += [each for each in [precedence_option(grammar)] if each and each not in offered]
        named = [item for item in params.context.diagnostics if item.code in _SETTLED_CODES]
        settled = named or [ambiguity_diagnostic(file, report) for report in here[:1]]
        return [action for options in offered if (action := _action(server, file, options, settled))]

    warned: set[Path] = set()

    @server.diagnoses(Kind.TEXT)
    async def missing_beam(file: OpenFile) -> list[types.Diagnostic]:
        grammar, language = await file.grammar(), file.served_language()
        if not server.files.is_configurable(file) or not language.lacks_beam(grammar):
            return []
        if grammar.settings.beam:
            return [notice(file, _BEAM_IN_USE, "beam", "note")]
        if language.grammar not in warned:  # Diagnostics come only once the text is parsed.
            warned.add(language.grammar)
            server.warn(f"{language.grammar.name}: {_BEAM_NEEDED}")
        return [notice(file, _BEAM_NEEDED, "beam", "note")]

    @fixes.offers(server, Kind.TEXT)
    async def beam(file: OpenFile, params: types.CodeActionParams) -> list[types.CodeAction]:
        notices = [item for item in params.context.diagnostics if item.code == "beam"]
        if not notices or not server.files.is_configurable(file) or file.config_error is not None:
            return []
        action = _action(server, file, {"beam": USUAL_BEAM}, notices)
        return [action] if action else []

    @server.command(CONFIGURE)
    def configure(*arguments: Any) -> None:
        file = server.files.get(arguments[0]) if arguments and isinstance(arguments[0], str) else None
        if (
            file is None
            or file.language is None
            or not server.files.is_configurable(file)
            or len(arguments) != 2
        ):
            raise JsonRpcInvalidParams("the arguments must be the URI of an open text, and its options")
        try:
            options = json.loads(arguments[1])
            file.language.with_options(**options)
        except (TypeError, ValueError) as error:
            raise JsonRpcInvalidParams(f"these are not the options of a language: {error}") from None
        config = _config_of(server, file)
        try:
            save_options(config, file.language, options)
        except ConfigError as error:
            raise request_failed(f"{config} was not written: {error.message}") from None
        server.files.review_all()


def _action(
    server: Server, file: OpenFile, options: Options, diagnostics: list[types.Diagnostic]
) -> types.CodeAction | None:
    config = _config_of(server, file)
    title = encodable(f"Set {' and '.join(toml_lines(options))} in {config.name}")
    action = types.CodeAction(title, types.CodeActionKind.QuickFix, diagnostics)
    opened = server.files.open_at(os.fspath(config))
    if opened is None:
        action.command = types.Command(
            title=title, command=CONFIGURE, arguments=[file.uri, json.dumps(options)]
        )
        return action
    old = opened.buffer.text
    new = with_options(config, old, file.served_language(), options)
    if new is None:
        return None
    action.edit = server.workspace_edit({opened.uri: [opened.text_edit(*difference(old, new))]})
    return action


def _config_of(server: Server, file: OpenFile) -> Path:
    language = file.served_language()
    place = uris.path_of(file.uri) if uris.is_file(file.uri) else language.grammar
    return config_for(place, language, server.files.unsaved())
