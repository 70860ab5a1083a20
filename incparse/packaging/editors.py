"""What the packages for VS Code and for Neovim have in common."""

from __future__ import annotations

import hashlib
import json
import re
import shutil
from collections.abc import Iterable
from pathlib import Path

from incparse.config import Language
from incparse.config.globs import expand_braces, is_exclusion
from incparse.packaging.bundle import write_language, write_server

_INSTALLED_CLIENTS = Path(__file__).with_name("clients")
_CLONED_CLIENTS = Path(__file__).parents[2] / "editor-client"


def identifier_for(name: str) -> str:
    """A name for files, modules and commands, which differs for different languages and is always safe."""
    words = re.findall(r"[a-z0-9]+", name.lower())
    if not re.fullmatch(r"[A-Za-z0-9 _-]*", name) or not words:
        words.append(hashlib.sha256(name.encode("utf-8", "replace")).hexdigest()[:6])
    return "_".join(["incparse", *words])


def globs_of(language: Language, excluding: bool = False) -> list[str]:
    """The language's patterns, or those of its exclusions, as globs that match a whole path anywhere."""
    patterns = language.files or (f"*.{language.grammar.stem}",)
    chosen = [each.removeprefix("!") for each in patterns if is_exclusion(each) == excluding]
    plain = [each.replace("\\", "/") for pattern in chosen for each in expand_braces(pattern)]
    steps = [re.sub(r"^(\.?/|\*\*/)+", "", each) for each in plain]
    return list(dict.fromkeys([f"**/{each}**" if each.endswith("/") else f"**/{each}" for each in steps]))


def write_served_language(language: Language, folder: Path) -> None:
    """Add the folders `server` and `language`, which both clients start the server from."""
    write_server(folder / "server")
    write_language(language, folder / "language")


def copy_client_files(names: Iterable[str], folder: Path) -> None:
    """Copy files of `editor-client` into a folder. An installed incparse has its own copies of them."""
    source = _INSTALLED_CLIENTS if _INSTALLED_CLIENTS.is_dir() else _CLONED_CLIENTS
    folder.mkdir(parents=True, exist_ok=True)
    for name in names:
        shutil.copyfile(source / name, folder / Path(name).name)


def write_json(path: Path, value: object) -> None:
    path.write_text(json.dumps(value, indent=2) + "\n", encoding="utf-8")


def as_markdown_text(text: str) -> str:
    return re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", " ".join(text.split()))


def printable(text: str) -> str:
    """Neither XML nor a wheel's metadata can hold control characters."""
    return "".join([character if character.isprintable() else " " for character in text])
