"""Reading what a client sent, bearing with its slips: a refused change would put the text out of step."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from typing import Any, Final

from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams, JsonRpcInvalidRequest, JsonRpcParseError

Json = dict[str, Any]
Structure = Callable[[Any, Any], Any]
"""Makes an instance of one of lsprotocol's classes from JSON and the class."""

_LARGEST_INTEGER: Final = 2**31 - 1
_MOST_DROPPED_SETTINGS: Final = 200

NO_VERSION: Final = -_LARGEST_INTEGER
"""Stands for a text's version that is missing, or no integer of the protocol."""


def read_message(body: bytes) -> Json:
    try:
        message = json.loads(_decoded(body), object_hook=_clamped, strict=False)
    except (ValueError, RecursionError) as error:
        raise JsonRpcParseError(f"the message is not JSON: {error}") from None
    if not isinstance(message, dict):
        raise JsonRpcInvalidRequest("a message must be one JSON object; the protocol has no batches")
    return message


def readable_part(body: bytes) -> Json:
    """The message, or an empty one if it cannot be read."""
    try:
        return read_message(body)
    except (JsonRpcParseError, JsonRpcInvalidRequest):
        return {}


def read_params(method: str, params: Any, structure: Structure) -> Any:
    """One of lsprotocol's classes for a standard method, and plain JSON for a custom one."""
    if method not in types.METHOD_TO_TYPES:
        return params
    params_type = types.METHOD_TO_TYPES[method][2]
    if params_type is None:
        return None
    params = params or {}
    if not isinstance(params, dict):
        raise JsonRpcInvalidParams(f"the parameters of {method} must be an object")
    if method == types.INITIALIZE:
        _drop_unreadable_settings(params, structure)
    elif method in (types.TEXT_DOCUMENT_DID_OPEN, types.TEXT_DOCUMENT_DID_CHANGE):
        _mend_text_sync(method, params)
    try:
        return structure(params, params_type)
    except Exception as error:
        place = ".".join(map(str, _place_of(error))) or "a value"
        raise JsonRpcInvalidParams(f"in the parameters of {method}, {place} is missing or invalid") from error


def _decoded(body: bytes) -> str:
    """Neovim passes on a file's invalid bytes. Each becomes one "?", so that byte positions still hold."""
    try:
        return body.decode("utf-8", "surrogatepass")
    except UnicodeDecodeError:
        return re.sub("[\udc80-\udcff]", "?", body.decode("utf-8", "surrogateescape"))


def _clamped(value: Json) -> Json:
    """lsprotocol rejects a position that is out of range."""
    if "character" in value:
        for key in ("line", "character"):
            if isinstance(value.get(key), int | float):
                value[key] = int(max(0, min(value[key], _LARGEST_INTEGER)))
    return value


def _mend_text_sync(method: str, params: Json) -> None:
    document, changes = params.get("textDocument"), params.get("contentChanges", [])
    if not isinstance(document, dict) or not isinstance(changes, list):
        return
    version = document.get("version")
    if not isinstance(version, int | float) or not abs(version) <= _LARGEST_INTEGER:
        document["version"] = NO_VERSION
    if not isinstance(document.get("languageId"), str):
        document["languageId"] = ""
    for holder in [document] if method == types.TEXT_DOCUMENT_DID_OPEN else changes:
        # lsprotocol would make the text "None" of null.
        if not isinstance(holder, dict) or not isinstance(holder.get("text"), str):
            raise JsonRpcInvalidParams(f"in the parameters of {method}, text is missing or invalid")
        holder.pop("rangeLength", None)
        if holder.get("range") is None:
            holder.pop("range", None)


def _drop_unreadable_settings(params: Json, structure: Structure) -> None:
    """One value from a later protocol, or an empty Lua table sent as a list, must cost nothing else."""
    if params.get("capabilities") == []:
        params["capabilities"] = {}
    for _ in range(_MOST_DROPPED_SETTINGS):
        try:
            structure(params, types.InitializeParams)
            return
        except Exception as error:
            if not _drop(params, _place_of(error)):
                return


def _drop(value: Any, place: list[str | int]) -> bool:
    """Remove what is at `place`, or else the nearest thing around it. False if there is none."""
    try:
        if not _drop(value[place[0]], place[1:]):
            del value[place[0]]
    except (LookupError, TypeError):
        return False
    return True


def _place_of(error: BaseException) -> list[str | int]:
    """The keys that lead to the first bad value. The converter notes each on one of its nested errors."""
    place: list[str | int] = []
    while isinstance(error, BaseExceptionGroup):
        error = error.exceptions[0]
        for note in reversed(getattr(error, "__notes__", ())):
            if isinstance(name := getattr(note, "name", None), str):
                place.append(re.sub("_(.)", lambda letter: letter[1].upper(), name))
            elif isinstance(index := note.index, int):
                place.append(index)
    return place
