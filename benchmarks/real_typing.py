"""Real lines, typed key by key into real files and backspaced, beside tree-sitter.

Nothing is closed for the writer, so the text is broken at most keys. After each key we read what an editor
reads: the errors, the ambiguity reports and the node at the cursor. tree-sitter edits its tree, parses again
and finds the node. `checkouts` is the folder that `make conformance` takes.
"""

import gc
import math
import sys
import sysconfig
import time
from collections.abc import Callable, Iterator
from importlib import import_module
from json import dumps
from pathlib import Path
from random import Random
from typing import Any, Final

import attrs

from benchmarks import workloads
from benchmarks.timing import Figures, percentile
from incparse import Document, Grammar

LINES: Final = 20
SIZE: Final = 50_000
_LINE_LENGTHS: Final = range(8, 90)
_COMMENTS: Final = ("#", "//", "--", "/*", "*")

Key = tuple[int, int, str]
"""The span that a key replaces, and its text."""


@attrs.frozen
class Workload:
    grammar: Grammar
    text: str
    peer: str | None
    """The name of tree-sitter's grammar."""
    unit: str = "document"

    def configuration(self) -> str:
        """An `incparse.toml` for files named `*.text`."""
        options = self.grammar.settings.keywords()
        options.update(grammar=self.grammar.sources[0].path, files=["*.text"], unit=self.unit)
        options.update(start=self.grammar.start)
        if self.grammar.settings.indent:
            options["indent"] = True
        return "[[language]]\n" + "".join(f"{key} = {dumps(value)}\n" for key, value in options.items())


def python(checkouts: Path, size: int) -> Workload:
    path = checkouts / "lark-parser/lark/lark/grammars/python.lark"
    grammar = Grammar.load(path, start="file_input", parser="lalr", indent=True)
    library = Path(sysconfig.get_path("stdlib"))
    return Workload(
        grammar, _joined(grammar, [library / f"{name}.py" for name in ("shutil", "ftplib")], size), "python"
    )


def java(checkouts: Path, size: int) -> Workload:
    """The files' types follow one another, without their packages and imports."""
    folder = checkouts / "antlr/grammars-v4"
    grammar = Grammar.load(folder / "java/java20/Java20Parser.g4")
    files = sorted(folder.glob("*/*/Java/*Base.java")) + sorted(folder.glob("*/Java/*Base.java"))
    return Workload(grammar, _joined(grammar, files, size, ("package ", "import ")), "java")


def sql(checkouts: Path, size: int) -> Workload:
    folder = checkouts / "antlr/grammars-v4/sql/mariadb"
    grammar = Grammar.load(folder / "MariaDBParser.g4")
    return Workload(grammar, _joined(grammar, sorted(folder.glob("examples/**/dml_*.sql")), size), "sql")


def terraform(checkouts: Path, size: int) -> Workload:
    grammar = Grammar.load(checkouts / "amplify-education/python-hcl2/hcl2/hcl2.lark", parser="lalr")
    return Workload(
        grammar,
        _joined(grammar, [checkouts / "terraform-aws-modules/terraform-aws-vpc/main.tf"], size),
        "hcl",
    )


def toml(checkouts: Path, size: int) -> Workload:
    grammar = Grammar.load(checkouts / "toml-lang/toml/toml.abnf", choice="first")
    files = sorted(checkouts.glob("toml-lang/toml-test/tests/valid/spec-example-1.toml"))
    return Workload(
        grammar, _joined(grammar, [*files, workloads.EXAMPLES.parent / "pyproject.toml"], size), "toml"
    )


def json(checkouts: Path, size: int) -> Workload:
    manifest = (workloads.EXAMPLES.parent / "editor-client/vscode/package.json").read_text("utf-8").strip()
    text = "[\n" + ",\n".join([manifest] * max(size // len(manifest), 1)) + "\n]\n"
    return Workload(Grammar.load(workloads.JSON_GRAMMAR), text, "json")


def english(checkouts: Path, size: int) -> Workload:
    return Workload(
        Grammar.load(workloads.ENGLISH_GRAMMAR), workloads.english_sentences(size // 40), None, "line"
    )


LANGUAGES: Final[dict[str, Callable[[Path, int], Workload]]] = {
    "Python": python,
    "Java": java,
    "SQL": sql,
    "Terraform": terraform,
    "TOML": toml,
    "JSON": json,
    "English": english,
}

SELF_CONTAINED: Final = ("JSON", "English")
"""The languages that need no checkouts."""


def keys(text: str, lines: int, seed: int = 0) -> Iterator[Key]:
    """Each line is typed above its original. Its line break and indent come first, as one key."""
    starts, offset = [], 0
    for line in text.splitlines(keepends=True):
        if len(line.strip()) in _LINE_LENGTHS and not line.lstrip().startswith(_COMMENTS):
            starts.append((offset, line.rstrip("\r\n")))
        offset += len(line)
    for start, line in Random(seed).sample(starts, lines):
        indent = len(line) - len(line.lstrip())
        yield start, start, line[:indent] + "\n"
        yield from ((start + place, start + place, line[place]) for place in range(indent, len(line)))
        yield from ((start + place, start + place + 1, "") for place in reversed(range(indent, len(line))))
        yield start, start + indent + 1, ""


def ours(workload: Workload, strokes: list[Key]) -> tuple[list[float], int]:
    """The time of each key, and how many of them leave an error."""
    document = _opened(workload)
    durations, broken = [], 0
    for key in strokes:
        began = time.perf_counter()
        is_broken = _press(document, key)
        durations.append(time.perf_counter() - began)
        broken += is_broken
    assert document.text == workload.text and not document.errors
    return durations, broken


def _opened(workload: Workload) -> Document:
    document = Document(workload.grammar, workload.text, workload.unit)
    document.ambiguity_reports()
    document.node_at(0)
    return document


def _press(document: Document, key: Key) -> bool:
    start, end, new = key
    document.edit(start, end, new)
    errors = document.errors
    document.ambiguity_reports()
    document.node_at(start)
    return bool(errors)


def tree_sitter(workload: Workload, strokes: list[Key]) -> list[float]:
    """Changing the bytes, and working out lines and columns, is off its clock."""
    from tree_sitter import Language, Parser

    parser = Parser(Language(import_module(f"tree_sitter_{workload.peer}").language()))
    source = workload.text.encode()
    tree: Any = parser.parse(source)
    durations = []
    for start, end, new in strokes:
        points = [_point(source, start), _point(source, end)]
        source = source[:start] + new.encode() + source[end:]
        points.append(_point(source, start + len(new)))
        began = time.perf_counter()
        tree.edit(start, end, start + len(new), *points)
        tree = parser.parse(source, tree)
        tree.root_node.descendant_for_byte_range(start, start)
        durations.append(time.perf_counter() - began)
    return durations


def typing(checkouts: str, language: str, size: int = SIZE, with_peer: bool = True) -> Figures:
    """The "first" figures are of a process that has just opened the file. The others are of other lines,
    typed after those, when more of the grammar's tables have been built."""
    workload = LANGUAGES[language](Path(checkouts), size)
    strokes = list(keys(workload.text, LINES))
    first, _ = ours(workload, list(keys(workload.text, LINES, 1)))
    durations, broken = ours(workload, strokes)
    figures: Figures = {"size": len(workload.text), "keys": len(strokes), "broken": broken / len(strokes)}
    peer = tree_sitter(workload, strokes) if workload.peer and with_peer else []
    for prefix, values in (("", durations), ("first ", first), ("peer ", peer)):
        for name, rank in (("median", 50), ("p99", 99), ("worst", 100)) if values else ():
            figures[prefix + name] = percentile(values, rank)
    return figures


def memory(checkouts: str, language: str, count: int) -> Figures:
    """The blocks that Python holds after so many keys, and after as many again. Twenty lines are retyped."""
    workload = LANGUAGES[language](Path(checkouts), SIZE)
    document, strokes = _opened(workload), list(keys(workload.text, LINES))
    figures: Figures = {}
    for name in ("before", "after"):
        for key in strokes * math.ceil(count / len(strokes)):
            _press(document, key)
        gc.collect()
        figures[name] = sys.getallocatedblocks()
    return figures


def _joined(grammar: Grammar, files: list[Path], size: int, dropped: tuple[str, ...] = ()) -> str:
    """Whole files that parse, in turn, up to about `size`. They are made ASCII, so that offsets are bytes."""
    texts = []
    for path in files:
        lines = path.read_text("ascii", "ignore").splitlines()
        text = "".join(line + "\n" for line in lines if not line.startswith(dropped))
        if Document(grammar, text + text).accepted:
            texts.append(text)
        if sum(map(len, texts)) >= size:
            break
    return "".join(texts) * max(round(size / sum(map(len, texts))), 1)


def _point(source: bytes, offset: int) -> tuple[int, int]:
    return source.count(b"\n", 0, offset), offset - source.rfind(b"\n", 0, offset) - 1
