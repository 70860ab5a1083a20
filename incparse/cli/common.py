"""What the commands share: their options, and from `files` and `choice` a text and its grammar.

    @click.command()
    @grammar_options
    @text_option
    @click.argument("file", required=False)
    def command(choice: GrammarChoice, text: str | None, file: str | None) -> None:
        given = one_input(file, text)
        document = choice.setup(given.path).open(given.text)

A command reports a failure by raising: see `failures`. Messages about places are in `messages`.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import wraps
from typing import Any, Final

import click

from incparse.cli.choice import Finder, GrammarChoice, Setup, load_grammar
from incparse.cli.files import STANDARD_INPUT, Input, one_input, read_input
from incparse.engine import LEXERS
from incparse.grammar.settings import CHOICES, PARSERS, USUAL_BEAM
from incparse.text.boundaries import UNITS

__all__ = [
    "STANDARD_INPUT",
    "Finder",
    "GrammarChoice",
    "Input",
    "Setup",
    "grammar_options",
    "grammar_options_without",
    "load_grammar",
    "one_input",
    "option_type",
    "read_input",
    "read_range",
    "text_option",
]

text_option = click.option("-t", "--text", metavar="TEXT", help="Use this text instead of a file.")

_GRAMMAR_OPTIONS: Final = {
    "grammar": click.option(
        "-g", "--grammar", metavar="FILE", help="The grammar. By default, the one configured for the file."
    ),
    "start": click.option("--start", metavar="SYMBOL", help="The start symbol."),
    "lexer": click.option(
        "--lexer", type=click.Choice(LEXERS), help="How terminals match [the grammar's own way, or dynamic]."
    ),
    "unit": click.option(
        "--unit",
        type=click.Choice(UNITS),
        help="What one start symbol covers [line for word grammars, else document].",
    ),
    "parser": click.option(
        "--parser", type=click.Choice(PARSERS), help="Read a .lark grammar as this parser does [earley]."
    ),
    "indent": click.option("--indent/--no-indent", default=None, help="Supply _INDENT and _DEDENT [no]."),
    "placeholders": click.option(
        "--placeholders/--no-placeholders", default=None, help="Keep a place for an absent [item] [yes]."
    ),
    "choice": click.option(
        "--choice", type=click.Choice(CHOICES), help="Keep all readings, or only the first [all]."
    ),
    "beam": click.option(
        "--beam",
        type=float,
        metavar="RATIO",
        help=f"Keep only the likely readings of a .pcfg: {USUAL_BEAM} suits a treebank's [0, exact].",
    ),
    "tokens": click.option(
        "--tokens", multiple=True, metavar="RULE,...", help="Rules that are single tokens. Repeatable."
    ),
    "ignore": click.option(
        "--ignore", multiple=True, metavar="RULE|/PATTERN/", help="What may stand between tokens. Repeatable."
    ),
    "ignore_case": click.option(
        "--ignore-case/--no-ignore-case", default=None, help="Literals match in any case [no]."
    ),
}


def grammar_options_without(*omitted: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Add the options that choose and read a grammar. They reach the command as `choice: GrammarChoice`."""
    names = [name for name in _GRAMMAR_OPTIONS if name not in omitted]

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(command)
        def with_choice(*arguments: Any, **options: Any) -> Any:
            given = {name: value for name in names if (value := options.pop(name)) not in (None, ())}
            for name in given.keys() & {"tokens", "ignore"}:
                given[name] = [item for value in given[name] for item in _listed(value)]
            general = {name: given.pop(name, None) for name in ("grammar", "start", "lexer", "unit")}
            return command(*arguments, choice=GrammarChoice(**general, settings=given), **options)

        decorated: Callable[..., Any] = with_choice
        for name in reversed(names):
            decorated = _GRAMMAR_OPTIONS[name](decorated)
        return decorated

    return decorate


grammar_options = grammar_options_without()


def _listed(value: str) -> list[str]:
    """The names in a list with commas. A /pattern/ may hold commas of its own."""
    return [value] if "/" in value else [name.strip() for name in value.split(",")]


def option_type(read: Callable[[str], object]) -> Callable[[str], object]:
    """Older releases of click drop the message of a reader's ValueError."""

    @wraps(read)
    def convert(written: str) -> object:
        try:
            return read(written)
        except ValueError as error:
            raise click.BadParameter(str(error)) from None

    return convert


def read_range(written: str) -> tuple[int, int]:
    match = re.fullmatch(r"([0-9]{1,18}):([0-9]{1,18})", written)
    if match is None or int(match[1]) > int(match[2]):
        raise ValueError(f"{written!r} is not START:END, such as 0:200 (offsets count from 0)")
    return int(match[1]), int(match[2])
