"""Copies of incparse and of a language that work on any machine with Python, with nothing installed."""

from __future__ import annotations

import os
import re
import shutil
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path
from typing import Final

import incparse
from incparse.config import Language
from incparse.config.editing import entry_text, written_options
from incparse.config.lookup import CONFIGURATION_NAME

SERVER_NEEDS: Final = ("attrs", "greenlet", "lark", "lsprotocol", "markdown-it-py", "pygls", "regex")
COMMAND_NEEDS: Final = ("click", "platformdirs", "rich")
"""What the commands need besides."""

_HOME: Final = Path(incparse.__file__).parent.parent
_RECORDS_OF_INSTALLATION: Final = ("RECORD", "INSTALLER", "REQUESTED", "direct_url.json")

_MAIN: Final = '''"""Starts the language server from the copy of incparse in this folder."""

import os

from incparse_launcher import prepare

prepare(os.path.dirname(os.path.abspath(__file__)))

from lsp_server import main

main()
'''


def write_server(folder: Path, needs: Iterable[str] = SERVER_NEEDS) -> None:
    """Fill a new folder, which `python FOLDER` then runs as `incparse-lsp`.

    Compiled modules are copied beside their sources. Another kind of machine or Python passes over them.
    """
    unwanted = shutil.ignore_patterns("__pycache__", "packaging")
    for package in ("incparse", "lsp_server"):
        shutil.copytree(_HOME / package, folder / package, ignore=unwanted)
    for source, name in _files_of(needs):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, folder / name)
    for licence in [*_HOME.glob("incparse-*.dist-info/licenses/LICENSE"), *_HOME.glob("LICENSE")][:1]:
        shutil.copyfile(licence, folder / "incparse" / "LICENSE")
    shutil.copyfile(Path(__file__).with_name("launcher.py"), folder / "incparse_launcher.py")
    (folder / "__main__.py").write_text(_MAIN, "utf-8")


def write_language(language: Language, folder: Path) -> None:
    """Fill a new folder with the language's grammar, the files that it imports, and an `incparse.toml`."""
    grammar = Path(os.path.abspath(language.grammar))
    libraries = (_HOME / "incparse", Path(str(metadata.distribution("lark").locate_file("lark/grammars"))))
    paths = (Path(os.path.abspath(source.path)) for source in language.load().sources if source.path)
    imports = [path for path in paths if path.is_file() and not any(map(path.is_relative_to, libraries))]
    queries = [Path(os.path.abspath(path)) for path in language.query_files()]
    imports += queries
    top = Path(os.path.commonpath([path.parent for path in (grammar, *imports)]))
    for path in (grammar, *imports):
        (folder / path.relative_to(top)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, folder / path.relative_to(top))

    options = {
        key: value for key, value in written_options(language).items() if key not in ("grammar", "tests")
    }
    if all(pattern.startswith("!") for pattern in language.files):  # The grammar serves files by its name.
        options["files"] = [f"*.{grammar.stem}", *language.files]
    if language.queries is not None:
        options["queries"] = [path.relative_to(top).as_posix() for path in queries]
    config = folder / CONFIGURATION_NAME
    config.write_text(entry_text(config, folder / grammar.relative_to(top), options), "utf-8")


def _files_of(needs: Iterable[str]) -> Iterator[tuple[Path, Path]]:
    """Each file of these distributions and of those that they require, with its name in a bundle."""
    pending, seen = [metadata.distribution(name) for name in needs], set()
    while pending:
        distribution = pending.pop()
        if distribution.name in seen:
            continue
        seen.add(distribution.name)
        for file in distribution.files or ():
            is_spare = {"..", "__pycache__", "tests"} & set(
                file.parts
            ) or file.name in _RECORDS_OF_INSTALLATION
            if not is_spare and file.suffix not in (".c", ".cpp", ".h", ".hpp"):
                yield Path(str(file.locate())), Path(file)
        for requirement in distribution.requires or ():
            if "extra" not in requirement.partition(";")[2]:
                # One that is not installed is needed only on other platforms, or by older Pythons.
                pending += list(metadata.distributions(name=re.split(r"[^\w.-]", requirement)[0]))[:1]
