"""A VS Code extension for one language. A VSIX is a zip file of the extension and two XML manifests."""

from __future__ import annotations

import re
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Final
from xml.sax.saxutils import escape

from incparse.config import Language
from incparse.ide.editor_formats import language_configuration, textmate_grammar
from incparse.ide.manners import editing_manners
from incparse.packaging import editors

_CLIENT: Final = [
    f"vscode/standalone/{name}.js" for name in ("connection", "extension", "features", "python", "typing")
]
_PUBLISHER: Final = "incparse"
_BUILT_IN_SUFFIXES: Final = re.compile(
    r"(?i)\.(bat|bib|c|cc|cfg|cjs|clj|cljs|cmd|coffee|conf|cpp|cs|css|cu|cxx|dart|diff|dockerfile|edn|fs|go|gradle"
    r"|groovy|h|hbs|hlsl|hpp|html?|ini|java|jl|jsonc?|jsonl|jsx?|less|log|lua|m|markdown|md|mjs|mk|mm|patch|php|pl"
    r"|pm|properties|ps1|pug|pyi?|r|raku|rb|rs|rst|scss|sh|sql|svg|swift|tex|tsx?|vb|vbs|xml|xsd|xsl|ya?ml|zsh)$"
)
"""VS Code has a language for each of these, which an extension that named the suffix would displace."""

_VSIX_MANIFEST: Final = """<?xml version="1.0" encoding="utf-8"?>
<PackageManifest Version="2.0.0" xmlns="http://schemas.microsoft.com/developer/vsx-schema/2011">
  <Metadata>
    <Identity Language="en-US" Id="{name}" Version="{version}" Publisher="{publisher}"/>
    <DisplayName>{displayName}</DisplayName>
    <Description xml:space="preserve">{description}</Description>
  </Metadata>
  <Installation><InstallationTarget Id="Microsoft.VisualStudio.Code"/></Installation>
  <Dependencies/>
  <Assets>
    <Asset Type="Microsoft.VisualStudio.Code.Manifest" Path="extension/package.json" Addressable="true"/>
  </Assets>
</PackageManifest>
"""
_CONTENT_TYPES: Final = """<?xml version="1.0" encoding="utf-8"?>
<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
  <Default Extension=".json" ContentType="application/json"/>
  <Default Extension=".vsixmanifest" ContentType="text/xml"/>
</Types>
"""
_README: Final = "# {displayName}\n\n{description}\n\nThis extension needs Python 3.11 or later on `PATH`.\n"


def build(language: Language, name: str, output: Path, description: str = "", version: str = "0.1.0") -> None:
    """Write the extension as the file `output`."""
    identifier = editors.identifier_for(name)
    manners = editing_manners(language.load())
    manifest = _manifest(identifier, editors.globs_of(language), name)
    texts = {
        "name": identifier.replace("_", "-"),
        "publisher": _PUBLISHER,
        "version": version,
        "displayName": editors.printable(name),
        "description": editors.printable(description or f"Errors, completion and formatting for {name}."),
    }
    with TemporaryDirectory() as scratch:
        root = Path(scratch, "vsix")
        folder = root / "extension"
        editors.copy_client_files(_CLIENT, folder)
        editors.write_served_language(language, folder)
        editors.write_json(folder / "package.json", texts | manifest)
        editors.write_json(folder / "language-configuration.json", language_configuration(manners))
        editors.write_json(folder / "syntax.json", textmate_grammar(manners, f"source.{identifier}"))
        as_markdown = {key: editors.as_markdown_text(text) for key, text in texts.items()}
        as_xml = {key: escape(text, {'"': "&quot;"}) for key, text in texts.items()}
        (folder / "README.md").write_text(_README.format_map(as_markdown), "utf-8")
        (root / "extension.vsixmanifest").write_text(_VSIX_MANIFEST.format_map(as_xml), "utf-8")
        (root / "[Content_Types].xml").write_text(_CONTENT_TYPES, "utf-8")
        shutil.copyfile(shutil.make_archive(str(root), "zip", root), output)


def _manifest(identifier: str, globs: list[str], name: str) -> dict[str, Any]:
    claimed = [glob for glob in globs if not _BUILT_IN_SUFFIXES.search(glob)]
    suffixes = [found[1] for glob in claimed if (found := re.fullmatch(r"\*\*/\*(\.[\w.-]+)", glob))]
    language = {
        "id": identifier,
        "aliases": [editors.printable(name)],
        "extensions": suffixes,
        "filenamePatterns": [glob for glob in claimed if glob.removeprefix("**/*") not in suffixes],
        "configuration": "language-configuration.json",
    }
    return {
        "engines": {"vscode": "^1.91.0"},
        "categories": ["Programming Languages"],
        "main": "extension.js",
        "extensionKind": ["workspace"],
        "activationEvents": [
            f"onLanguage:{identifier}",
            *([] if claimed == globs else ["onStartupFinished"]),
        ],
        "capabilities": {"virtualWorkspaces": False, "untrustedWorkspaces": {"supported": True}},
        "contributes": {
            "languages": [language],
            "grammars": [
                {"language": identifier, "scopeName": f"source.{identifier}", "path": "syntax.json"}
            ],
            "keybindings": _keybindings(identifier),
        },
        "incparse": {"id": identifier, "globs": globs},
    }


def _keybindings(identifier: str) -> list[dict[str, Any]]:
    """Enter breaks the line under a list that nobody asked for, until an arrow key chooses from the list."""
    key = f"{identifier}.keepsEnter"
    choose = {"command": "_setContext", "args": [key, False]}
    commands = {
        "enter": ["hideSuggestWidget", {"command": "type", "args": {"text": "\n"}}],
        "down": [choose, "selectNextSuggestion"],
        "up": [choose, "selectPrevSuggestion"],
    }
    when = f"suggestWidgetVisible && textInputFocus && {key} && {identifier}.isServed"
    return [
        {"key": pressed, "command": "runCommands", "args": {"commands": steps}, "when": when}
        for pressed, steps in commands.items()
    ]
