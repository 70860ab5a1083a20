"""`incparse init`: a small working language to start from, or the configuration for an existing grammar."""

from __future__ import annotations

import glob
import os
import re
import sys
from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Final

import click

from incparse.cli.choice import Setup
from incparse.cli.failures import TEXT_ERRORS, CommandError
from incparse.cli.files import Input, read_input
from incparse.cli.messages import Message, display_path, from_diagnostics, print_messages
from incparse.cli.starters import STARTERS
from incparse.cli.terminal import is_interactive
from incparse.config import Language, languages_in
from incparse.config.editing import entry_text, toml_lines
from incparse.config.lookup import CONFIGURATION_NAME, walk
from incparse.ide.diagnostics import error_diagnostics, from_limit
from incparse.limits import LimitExceeded
from incparse.render.display import harmless
from incparse.text.buffer import Buffer
from incparse.text.counts import counted
from incparse.text.decoding import UnreadableFile

if TYPE_CHECKING:
    from incparse.grammar_tools.inference import ConfiguredGrammar

_RESERVED: Final = (*STARTERS, "sentences", "toml")
_COMMON_SUFFIXES: Final = (".txt", ".md", ".in", ".dat", ".data", ".cfg", ".conf")
_REJECTIONS_SHOWN: Final = 3
_CONTEXT_OF_ERROR: Final = 2_000
_REASONS: Final = {
    "start": "A whole sample is one of these.",
    "unit": "Each of these in a sample is parsed by itself.",
    "indent": "The grammar expects the indentation to be marked for it.",
    "parser": "The grammar is read as Lark's LALR parser reads it. `incparse lint` shows what that settles.",
    "lexer": "Only the longest token counts, so that a word is never split in two.",
    "precedence": "The operators bind in the conventional order, loosest first. Check that it is yours.",
    "choice": "Of several readings, the one that earlier alternatives and greedy repetition reach is kept.",
    "tokens": "These rules are single words, with white space allowed between them.",
    "ignore": "The samples have these between their tokens.",
    "ignore_case": "The samples do not write the keywords in the grammar's case.",
}


@click.command()
@click.option("--format", type=click.Choice(list(STARTERS)), help="The new grammar's format [lark].")
@click.option("--from", "grammar", metavar="GRAMMAR", help="Configure this grammar to suit the samples.")
@click.argument("arguments", nargs=-1, metavar="[NAME | SAMPLE...]")
def command(format: str | None, grammar: str | None, arguments: tuple[str, ...]) -> None:
    """Start a language, or configure a grammar that you have.

    Writes NAME.FORMAT, sample.NAME, NAME.sentences and incparse.toml in the current folder. NAME is "demo"
    unless given. With --from, tries start rules and settings on the SAMPLE files or folders, and writes only
    incparse.toml; it exits 1 if a sample is still rejected. No file is ever overwritten.
    """
    if grammar is None:
        if len(arguments) > 1:
            raise click.UsageError("Give one NAME, or --from GRAMMAR and its samples.")
        _start_language(arguments[0] if arguments else "demo", format or "lark")
    elif format is not None:
        raise click.UsageError("The grammar has its own format: give --from or --format, not both.")
    elif not arguments:
        raise click.UsageError(
            "Give some valid files of the language after the grammar, or a folder of them."
        )
    else:
        _configure(grammar, arguments)


def _start_language(name: str, format: str) -> None:
    _check_name(name)
    starter = STARTERS[format]
    grammar, sample, tests = f"{name}.{format}", f"sample.{name}", f"{name}.sentences"
    text = starter.grammar.replace("grammar NAME;", f"grammar {name.replace('-', '_')};")
    files = {grammar: text, sample: starter.sample, tests: starter.tests}
    if taken := next(filter(os.path.lexists, files), None):
        raise CommandError("already exists, so nothing was written; choose another NAME", taken)
    config = _existing_config()
    for path, text in files.items():
        _create(path, text)
    _write_entry(config, grammar, {"files": [f"*.{name}"], "tests": [tests], **starter.options})
    print(f"\nNext:\n  incparse check {sample}\n  incparse parse {sample}")
    print(f"  incparse test {tests}\n  incparse lint {grammar}")


def _configure(grammar: str, arguments: tuple[str, ...]) -> None:
    from incparse.grammar_tools.inference import infer_options

    config = _existing_config()
    samples = _read_samples(list(dict.fromkeys(_sample_files(arguments, grammar))))
    if is_interactive(sys.stderr):
        print(f"Trying start rules and settings on {counted(len(samples), 'sample')}...", file=sys.stderr)
    best = infer_options(Language(Path(grammar)), [sample.text for sample in samples])
    rejected = [sample for sample in samples if best.share(sample.text) < 1]
    if len(rejected) == len(samples):
        _explain_rejection(best, max(rejected, key=lambda sample: best.share(sample.text)))
        closest = " and ".join(toml_lines(best.options)) or "no settings"
        message = (
            f"no sample parses with any setting tried, so nothing was written; the closest was {closest}"
        )
        print_messages([Message("error", message, grammar)], sys.stderr)
        sys.exit(TEXT_ERRORS)

    options = dict(best.options)
    if best.language.guesses_start(best.grammar):
        options = {"start": best.grammar.start, **options}
    print("Chose:" if options else "The grammar needs no settings.")
    for key, line in zip(options, toml_lines(options), strict=True):
        print(f"  {harmless(line)}\n    {_REASONS[key]}")
    warnings = sum(best.problems(sample.text)[1] for sample in samples if sample not in rejected)
    parsed = f"{len(samples) - len(rejected):,} of {counted(len(samples), 'sample')}"
    print(f"{parsed} accepted, with {counted(warnings, 'warning')}")
    _write_entry(config, grammar, {"files": _patterns(samples), **options})
    for sample in rejected[:_REJECTIONS_SHOWN]:
        _explain_rejection(best, sample)
    sys.exit(TEXT_ERRORS if rejected else 0)


def _sample_files(arguments: tuple[str, ...], grammar: str) -> Iterator[str]:
    """A folder stands for the files below it that have its commonest suffix, grammars aside."""
    for argument in arguments:
        if not os.path.isdir(argument):
            yield argument
            continue
        files = [file for file in walk(argument) if Path(file).suffix != Path(grammar).suffix]
        if not files:
            raise CommandError("this folder holds no samples", argument)
        [(suffix, _)] = Counter(Path(file).suffix for file in files).most_common(1)
        yield from (file for file in files if Path(file).suffix == suffix)


def _read_samples(files: list[str]) -> list[Input]:
    """A file that exists but is no text is passed over, unless all are."""
    samples = []
    for file in files:
        try:
            samples.append(read_input(file))
        except UnreadableFile as error:
            if not os.path.isfile(file) or (file == files[-1] and not samples):
                raise
            print_messages([Message("note", f"{error.cause}, so it is left out", file)], sys.stderr)
    return samples


def _patterns(samples: list[Input]) -> list[str]:
    """All files with a sample's suffix. One that says nothing of the language counts only in its folder."""
    patterns: dict[str, None] = {}
    for path in (Path(display_path(os.path.abspath(sample.path))) for sample in samples if sample.path):
        name = f"*{_escaped(path.suffix)}" if path.suffix else _escaped(path.name)
        if path.suffix.lower() in _COMMON_SUFFIXES and not path.is_absolute():
            name = f"{_escaped(path.parent.as_posix())}/{name}"
        patterns[name] = None
    return list(patterns)


def _escaped(name: str) -> str:
    """A pattern for this name. No class can hold a brace, so any character may stand for one."""
    return re.sub(r"[{}\\]", "?", glob.escape(name))


def _explain_rejection(candidate: ConfiguredGrammar, sample: Input) -> None:
    """Only the first error is shown, so the text well beyond it is not parsed."""
    unit, text = candidate.language.unit_for(candidate.grammar), sample.text
    if unit == "document":
        text = text[: int(candidate.share(text) * len(text)) + _CONTEXT_OF_ERROR]
    try:
        errors = error_diagnostics(Setup.of(candidate.language).open(text))[:1]
    except LimitExceeded as limit:
        errors = [from_limit(limit, Buffer(text))]
    sys.stdout.flush()
    print_messages(from_diagnostics(errors, sample.name, sample.text), sys.stderr)


def _write_entry(existing: str | None, grammar: str, options: Mapping[str, Any]) -> None:
    entry = entry_text(Path(existing or CONFIGURATION_NAME).absolute(), Path(grammar).absolute(), options)
    if existing is None:
        _create(CONFIGURATION_NAME, entry)
    else:
        print(f"\n{existing} was left as it is. Add this to it:\n\n{entry}", end="")


def _create(path: str, text: str) -> None:
    with open(path, "x", encoding="utf-8", errors="replace") as file:
        file.write(text)
    print(f"wrote {path}")


def _check_name(name: str) -> None:
    if not re.fullmatch(r"\w[\w-]*", name):
        raise click.BadParameter("it becomes a file suffix: use letters, digits, - and _", param_hint="NAME")
    if name.lower() in _RESERVED:
        raise click.BadParameter(f"*.{name} files already have a meaning", param_hint="NAME")


def _existing_config() -> str | None:
    """A new incparse.toml would hide the entries in pyproject.toml."""
    if os.path.lexists(CONFIGURATION_NAME):
        return CONFIGURATION_NAME
    return "pyproject.toml" if os.path.isfile("pyproject.toml") and languages_in("pyproject.toml") else None
