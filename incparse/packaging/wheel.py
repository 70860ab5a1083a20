"""A wheel for one language, with the commands `NAME-check` and `NAME-lsp`.

It holds its own copy of incparse and requires nothing, so that it installs without a package index.
"""

from __future__ import annotations

import base64
import csv
import hashlib
import io
import re
import shutil
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Final

import incparse
from incparse.config import Language
from incparse.packaging.bundle import COMMAND_NEEDS, SERVER_NEEDS, write_language, write_server
from incparse.packaging.editors import printable

_COMMANDS: Final = '''"""The commands of a language that incparse packaged."""

import os
import sys

from .server.incparse_launcher import prepare

_HERE = os.path.dirname(os.path.abspath(__file__))
_LANGUAGE = ["--language", os.path.join(_HERE, "language", "incparse.toml")]


def check():
    prepare(os.path.join(_HERE, "server"))
    from incparse.cli import main

    main(["check", *_LANGUAGE, *sys.argv[1:]], "incparse")


def serve():
    prepare(os.path.join(_HERE, "server"))
    from lsp_server import main

    sys.argv[1:1] = _LANGUAGE
    main()
'''


def command_prefix(name: str) -> str:
    """What the commands' names begin with. A name that ASCII cannot spell gets a stable stand-in."""
    words = re.findall(r"[a-z0-9]+", name.lower())
    return "-".join(words) or f"x{hashlib.sha256(name.encode('utf-8', 'replace')).hexdigest()[:6]}"


def file_name(name: str, version: str) -> str:
    """Installers accept a wheel only under this name."""
    return f"{_package(name)}-{version}-py3-none-any.whl"


def build(language: Language, name: str, output: Path, description: str = "", version: str = "0.1.0") -> None:
    """Write the wheel as the file `output`."""
    package, prefix = _package(name), command_prefix(name)
    summary = printable(description or f"The language {name}.")
    information = {
        "METADATA": f"Metadata-Version: 2.1\nName: {package}\nVersion: {version}\nSummary: {summary}\n"
        "Requires-Python: >=3.11\n",
        "WHEEL": f"Wheel-Version: 1.0\nGenerator: incparse {incparse.__version__}\nRoot-Is-Purelib: true\n"
        "Tag: py3-none-any\n",
        "entry_points.txt": f"[console_scripts]\n{prefix}-check = {package}:check\n"
        f"{prefix}-lsp = {package}:serve\n",
    }
    with TemporaryDirectory() as scratch:
        root, draft = Path(scratch, "root"), Path(scratch, "draft.whl")
        write_language(language, root / package / "language")
        write_server(root / package / "server", SERVER_NEEDS + COMMAND_NEEDS)
        (root / package / "__init__.py").write_text(_COMMANDS, "utf-8")
        files = {
            path.relative_to(root).as_posix(): path.read_bytes() for path in root.rglob("*") if path.is_file()
        }
        folder = f"{package}-{version}.dist-info"
        files = dict(sorted(files.items())) | {
            f"{folder}/{key}": text.encode() for key, text in information.items()
        }
        files[f"{folder}/RECORD"] = _record(files, f"{folder}/RECORD")
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
            for path, content in files.items():
                archive.writestr(path, content)
        shutil.copyfile(draft, output)


def _package(name: str) -> str:
    """The prefix keeps a language called `json`, say, from hiding the module of that name."""
    return f"incparse_{command_prefix(name).replace('-', '_')}"


def _record(files: dict[str, bytes], own_name: str) -> bytes:
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    for path, content in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
        table.writerow([path, f"sha256={digest}", len(content)])
    table.writerow([own_name, "", ""])
    return text.getvalue().encode()
