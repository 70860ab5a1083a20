"""`incparse parse`: counts and trees, as text, data or pictures."""

from __future__ import annotations

import shutil
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Final

import attrs
import click

from incparse.cli.common import (
    GrammarChoice,
    grammar_options,
    one_input,
    option_type,
    read_range,
    text_option,
)
from incparse.cli.failures import TEXT_ERRORS, CommandError
from incparse.cli.files import refuse_overwriting, write_result
from incparse.cli.messages import Message, from_diagnostics, print_messages
from incparse.collector import collector_paused
from incparse.document import Document
from incparse.grammar_tools.dependencies import names_model
from incparse.ide.ambiguity.stored_pins import apply_pins, stored_pins
from incparse.ide.diagnostics import capped, error_diagnostics
from incparse.render.analyses import Analysis, analyses
from incparse.render.brackets import to_brackets
from incparse.render.changes import parse_edit
from incparse.text.buffer import Buffer
from incparse.text.counts import format_count
from incparse.text.edits import Edit
from incparse.tree import Tree

if TYPE_CHECKING:
    from incparse.interop import Heads

FORMATS: Final = ("brackets", "tree", "json", "dot", "svg", "html", "conllu")
DEFAULT_TREES: Final = 10
_OTHER_PICTURES: Final = ("png", "jpg", "jpeg", "gif", "pdf")


@attrs.frozen
class _Request:
    name: str
    format: str
    trees: int
    all_tokens: bool
    within: tuple[int, int] | None
    heads: Heads


@click.command()
@grammar_options
@text_option
@click.option("-f", "--format", type=click.Choice(FORMATS), help="[brackets, or by the suffix of --output]")
@click.option("-o", "--output", metavar="FILE", help="Write to this file, in UTF-8.")
@click.option("--count", is_flag=True, help="Print only the number of readings of each unit.")
@click.option(
    "-n",
    "--trees",
    type=click.IntRange(min=0),
    metavar="N",
    help=f"Print at most N trees for each unit, best first [{DEFAULT_TREES}; for conllu, 1].",
)
@click.option("--best", is_flag=True, help="Print only the best tree of each unit.")
@click.option("--all-tokens", is_flag=True, help="Keep the punctuation that a Lark grammar drops.")
@click.option(
    "--range", "within", type=option_type(read_range), metavar="START:END", help="Show only this part."
)
@click.option(
    "--edit",
    type=option_type(parse_edit),
    metavar="START:END:TEXT",
    help="Make this edit first. An HTML page shows what it did to the chart.",
)
@click.argument("file", required=False)
def command(
    choice: GrammarChoice,
    text: str | None,
    format: str | None,
    output: str | None,
    count: bool,
    trees: int | None,
    best: bool,
    all_tokens: bool,
    within: tuple[int, int] | None,
    edit: Edit | None,
    file: str | None,
) -> None:
    """Print the readings of FILE: their number and their trees.

    Broken text gives its tree as repaired, its errors on standard error, and exit status 1.
    Offsets count characters from 0.
    """
    given = one_input(file, text)
    if names_model(str((language := choice.language(given.path)).grammar)):
        from incparse.cli.trained import parse_dependencies

        if count or trees not in (None, 1) or within or edit or choice.settings:
            raise click.UsageError("A .deps model takes no --count, --trees, --range, --edit or settings.")
        parse_dependencies(language, given, format or _format_of(output, "conllu"), output)
        return
    format = format or _format_of(output, "brackets")
    if count + best + (trees is not None) > 1:
        raise click.UsageError("Give only one of --count, --best and --trees.")
    if count and format not in ("brackets", "tree", "json"):
        raise click.UsageError(f"--count prints no trees, so it has no {format} form.")
    if trees is None:
        trees = 0 if count else 1 if best or format == "conllu" else DEFAULT_TREES

    setup = choice.setup(given.path)
    refuse_overwriting(
        output, [given.path, setup.language.config, *(each.path for each in setup.grammar.sources)]
    )
    _check_places(len(given.text), edit, within, given.name)
    document = setup.open(given.text)
    remarks = apply_pins(document, stored_pins(given.path))
    print_messages(from_diagnostics(remarks, given.name, given.text), sys.stderr)
    request = _Request(
        given.name, format, trees, all_tokens or format == "conllu", within, setup.language.heads
    )
    if format == "html":
        pieces: Iterable[str] = [_page(document, request, edit)]
    else:
        if edit is not None:
            document.edit(*edit)
        pieces = _report(document, request, only_count=count)
    with collector_paused():  # trees are built as they are written
        write_result(pieces, output)

    if not document.accepted:
        sys.stdout.flush()
        errors = error_diagnostics(document, start_is_guessed=setup.language.guesses_start(setup.grammar))
        source = Buffer(given.text if edit is None else document.text)
        errors = [each.sparing_markup(source, document.buffer) for each in capped(errors)]
        print_messages(from_diagnostics(errors, given.name, source.text), sys.stderr)
        sys.exit(TEXT_ERRORS)


def _format_of(output: str | None, default: str) -> str:
    suffix = (output or "").rpartition(".")[2].lower()
    if suffix in _OTHER_PICTURES:
        raise click.UsageError(f"There is no {suffix} format. For a picture, write a .svg or .html file.")
    return suffix if suffix in FORMATS else default


def _check_places(length: int, edit: Edit | None, within: tuple[int, int] | None, name: str) -> None:
    if edit is not None:
        try:
            edit.check(length)
        except ValueError as error:
            raise CommandError(str(error), name) from None
        length += edit.growth
    if within is not None and within[0] > length:
        raise CommandError(f"the range starts at {within[0]}, outside a text of {length} characters", name)


def _page(document: Document, request: _Request, edit: Edit | None) -> str:
    from incparse.render.page import edit_page_model
    from incparse.render.page.html import to_html, unit_models

    within = _clipped(request.within, len(document.buffer) + (edit.growth if edit else 0))
    title = f"{request.name} parsed with {Path(document.grammar.sources[0].path or '').name}"
    if edit is None:
        return to_html(unit_models(document, within, request.heads, request.trees), title)
    place = None if within is None else edit.old_range(*within)
    model = edit_page_model(document, edit, place, heads=request.heads, trees=request.trees)
    return to_html([model], title)


def _clipped(within: tuple[int, int] | None, length: int) -> tuple[int, int] | None:
    return None if within is None else (within[0], min(within[1], length))


def _report(document: Document, request: _Request, *, only_count: bool) -> Iterable[str]:
    within = _clipped(request.within, len(document.buffer))
    units = analyses(document, request.trees, all_tokens=request.all_tokens, within=within)
    match request.format:
        case "json":
            from incparse.render.data import json_count, json_report

            errors = [
                {"start": each.start, "end": each.end, "message": each.message} for each in document.errors
            ]
            summary = {
                "file": request.name,
                "accepted": document.accepted,
                "count": json_count(document.count()),
            }
            return json_report(units, {**summary, "errors": errors})
        case "dot" | "svg":
            from incparse.render.figures import figures, to_dot, to_svg

            return [(to_dot if request.format == "dot" else to_svg)(figures(units))]
        case "conllu":
            from incparse.render.conllu import conllu_report

            if not request.heads:
                message = 'no "heads" are configured, so each phrase is headed by its first word'
                print_messages([Message("note", message)], sys.stderr)
            return conllu_report(units, request.heads)
        case _ if only_count:
            return (f"{format_count(unit.count)}\n" for unit in units)
        case "tree":
            from incparse.render.drawing import to_drawing

            return _listing(units, to_drawing)
        case _:
            return _listing(units, to_brackets)


def _listing(units: list[Analysis], draw: Callable[[Tree, int], str]) -> Iterator[str]:
    """Every line that is not part of a tree begins with `#`."""
    columns = shutil.get_terminal_size().columns if sys.stdout.isatty() else 100
    for place, unit in enumerate(units):
        yield "\n" * bool(place) + f"# {unit.heading()}\n"
        for number, tree in enumerate(unit.trees(), 1):
            if caption := unit.caption(number, tree):
                yield f"# {caption}\n"
            yield draw(tree, columns) + "\n"
        if remainder := unit.remainder():
            yield f"# {remainder}\n"
