"""`incparse package`: the language of the current folder, in a form that others can install."""

from __future__ import annotations

import os
import re
import sys
from pathlib import Path

import click

from incparse.cli.batch import holds_grammar
from incparse.cli.choice import Setup
from incparse.cli.failures import CommandError
from incparse.cli.files import refuse_overwriting
from incparse.cli.messages import Message, display_path, print_messages
from incparse.config import Language
from incparse.config.lookup import CONFIGURATION_NAME, languages_near
from incparse.packaging import neovim, vscode, wheel
from incparse.render.display import harmless


@click.command()
@click.option("--vscode", "for_vscode", is_flag=True, help="Build a VS Code extension.")
@click.option("--neovim", "for_neovim", is_flag=True, help="Build a Neovim plugin, as a folder.")
@click.option("--wheel", "for_pip", is_flag=True, help="Build a wheel with NAME-check and NAME-lsp.")
@click.option("-o", "--output", metavar="PATH", help="Where to write it [in the current folder].")
@click.option("-g", "--grammar", metavar="FILE", help="The language's grammar, if the folder has several.")
@click.option("--name", help="The language's name [that of its grammar].")
@click.option("--description", default="", help="One line that says what it is.")
@click.option("--version", default="0.1.0", metavar="X.Y.Z", help="The package's version [0.1.0].")
def command(
    for_vscode: bool,
    for_neovim: bool,
    for_pip: bool,
    output: str | None,
    grammar: str | None,
    name: str | None,
    description: str,
    version: str,
) -> None:
    """Package a language for an editor or for pip.

    The package holds the language configured in the current folder, and a copy of incparse. Whoever installs
    it needs only Python.
    """
    if for_vscode + for_neovim + for_pip != 1:
        raise click.UsageError("Give one of --vscode, --neovim and --wheel.")
    if not re.fullmatch(r"(0|[1-9][0-9]{0,8})(\.(0|[1-9][0-9]{0,8})){2}", version):
        raise click.BadParameter("it must be three numbers, such as 1.0.0", param_hint="--version")
    language = _language(grammar)
    setup = Setup.of(language)
    sources = [*setup.grammar.sources, *(setup.query.sources if setup.query else ())]
    refuse_overwriting(output, [language.config, *(source.path for source in sources)])
    name = (name or "").strip() or language.grammar.stem
    prefix = wheel.command_prefix(name)
    if for_vscode:
        target = _file(output, f"{prefix}-{version}.vsix")
        vscode.build(language, name, target, description, version)
        advice = f"Install it with: code --install-extension {target}"
    elif for_neovim:
        target = Path(output or f"{prefix}.nvim")
        neovim.build(language, name, target, description)
        advice = "Install it as any plugin: its README says how."
    else:
        target = _file(output, wheel.file_name(name, version))
        wheel.build(language, name, target, description, version)
        advice = f"Install it with pip, to get the commands {prefix}-check and {prefix}-lsp."
        if not re.fullmatch(r"[^-]+(-[^-]+){4}\.whl", target.name):
            advice = f"pip takes it only under a name such as {wheel.file_name(name, version)}."
    print(harmless(f"wrote {target}"), harmless(advice), sep="\n")
    if any(re.search(r"\\[pP]\{", source.text) for source in sources):
        note = r"the grammar uses \p{...}, so the package works only with this kind of machine and Python"
        print_messages([Message("warning", note, display_path(language.grammar))], sys.stderr)


def _language(grammar: str | None) -> Language:
    """The first entry for the grammar, or the only language that the current folder has."""
    entries = languages_near(os.path.abspath(CONFIGURATION_NAME))
    if grammar is not None:
        path = Path(os.path.abspath(grammar))
        return next((entry for entry in entries if entry.grammar == path), Language(path))
    files = [] if entries else [path for path in sorted(Path.cwd().iterdir()) if path.is_file()]
    found = entries or [Language(path) for path in files if holds_grammar(str(path))]
    if not found:
        raise CommandError("this folder has no incparse.toml and no grammar; name a grammar with -g")
    names = list(dict.fromkeys(display_path(language.grammar) for language in found))
    if len(names) > 1:
        raise CommandError(f"this folder has several languages; choose one of {', '.join(names)} with -g")
    return found[0]


def _file(output: str | None, usual_name: str) -> Path:
    """An output that is a folder, or is written as one, gets a file of the usual name."""
    path = Path(output or os.curdir)
    if path.is_dir() or (output or "").endswith(("/", os.sep)) or not path.suffix:
        path /= usual_name
    path.parent.mkdir(parents=True, exist_ok=True)
    return path
