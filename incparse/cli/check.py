"""`incparse check`: the errors and ambiguities in texts."""

from __future__ import annotations

import os
import sys
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Final

import attrs
import click

from incparse.cli.batch import Batch, Job
from incparse.cli.common import Finder, GrammarChoice, Setup, grammar_options, text_option
from incparse.cli.messages import from_diagnostics
from incparse.cli.parallel import in_order, jobs_option
from incparse.cli.reports import REPORTS, TextReport
from incparse.cli.terminal import ProgressBar
from incparse.config import Language, find_language, languages_in
from incparse.config.language import AMBIGUITY_SEVERITIES
from incparse.config.lookup import find_language_anywhere
from incparse.document import Document
from incparse.engine import is_token
from incparse.ide.ambiguity.stored_pins import TextPins, apply_pins, stored_pins
from incparse.ide.diagnostics import (
    Diagnostic,
    ambiguity_diagnostics,
    capped,
    error_diagnostics,
    from_limit,
)
from incparse.limits import MAX_TEXT_LENGTH, LimitExceeded
from incparse.text.boundaries import line_end, sentence_end
from incparse.text.buffer import Buffer

if TYPE_CHECKING:
    from incparse.ide.names import FileNames

_LONG_WORK: Final = 200_000
"""With this many characters to check, starting the workers is sure to pay."""
_PIECE_LENGTH: Final = 500
_MOST_PIECES: Final = 200


@click.command()
@grammar_options
@text_option
@click.option("--format", type=click.Choice(list(REPORTS)), default="text", help="The output's form [text].")
@click.option(
    "--ambiguity", type=click.Choice(AMBIGUITY_SEVERITIES), help="An ambiguity's severity [warning]."
)
@click.option("--strict", is_flag=True, help="Exit 1 if there are warnings.")
@click.option("--skip-unmapped", is_flag=True, help="Pass over files that no grammar serves.")
@click.option(
    "--affected", is_flag=True, help="For a grammar or configuration among FILE, check the files that use it."
)
@click.option("--language", metavar="CONFIG", hidden=True)  # A packaged language passes its configuration.
@jobs_option
@click.argument("files", nargs=-1, metavar="FILE...")
def command(
    choice: GrammarChoice,
    text: str | None,
    format: str,
    ambiguity: str | None,
    strict: bool,
    skip_unmapped: bool,
    affected: bool,
    language: str | None,
    jobs: int | None,
    files: tuple[str, ...],
) -> None:
    """Report the errors and ambiguities in texts.

    A folder stands for the files in it that a grammar serves, and - for standard input. Exits 0 if there
    are at most warnings, 1 for errors in a text, and 2 if something could not be checked.
    """
    find: Finder = find_language
    if language is not None and (packaged := languages_in(language)):
        find = partial(find_language_anywhere, packaged)
        if not skip_unmapped:
            choice = attrs.evolve(choice, grammar=str(packaged[0].grammar))
    batch = Batch(attrs.evolve(choice, ambiguity=ambiguity), find)
    batch.add(text, files, skip_unmapped=skip_unmapped, affected=affected)
    report = REPORTS[format](strict)
    report.add_failures(batch.failures)
    report.add(batch.remarks)
    _check(batch.jobs, jobs, report, find)
    report.finish(len(batch.jobs))
    sys.exit(report.status)


def _check(jobs: list[Job], processes: int | None, report: TextReport, find: Finder) -> None:
    divided = [_pieces_of(job, find) for job in jobs]
    size = sum(len(job.given.text) for job in jobs)
    tasks = [piece for pieces in divided for piece in pieces]
    results = in_order(_examine, tasks, processes, is_long=size > _LONG_WORK)
    findings: list[list[Diagnostic]] = []
    summaries: dict[str, FileNames] = {}
    with ProgressBar("Checking", size) as bar, closing(results):
        for job, pieces in zip(jobs, divided, strict=True):
            findings.append([])
            for piece in pieces:
                found, summary = next(results)
                findings[-1] += found
                if job.given.path and summary is not None:
                    summaries[os.path.abspath(job.given.path)] = summary
                bar.advance(len(piece.text))
    for setup in {job.setup.language: job.setup for job in jobs}.values():
        checked = [(job, found) for job, found in zip(jobs, findings, strict=True) if job.setup is setup]
        _advise(setup, checked)
        if setup.query is not None:
            _check_names(setup, checked, summaries, find, processes)
    for job, pieces, found in zip(jobs, divided, findings, strict=True):
        if job.setup.language.markdown is not None:
            source, masked = Buffer(job.given.text), Buffer("".join(piece.text for piece in pieces))
            found = [each.sparing_markup(source, masked) for each in found]
        for message in [*job.notes(), *from_diagnostics(capped(found), job.given.name, job.given.text)]:
            (report.add_failures if message.code == "limit" else report.add)([message])


def _advise(setup: Setup, checked: list[tuple[Job, list[Diagnostic]]]) -> None:
    """Where one setting would remove a language's many warnings, put one that says so in their place."""
    if not any(each.code == "ambiguous" for _, found in checked for each in found):
        return
    from incparse.grammar_tools.inference import CheckedText, advise, remedies, takes_advice, warnings_among

    texts = [CheckedText.of(setup.selected(job.given.text), found) for job, found in checked]
    if not takes_advice(setup.language, setup.grammar, sum(each.warnings for each in texts)):
        return
    if advice := advise(remedies(setup.language, setup.grammar), texts):
        cured = [checked[place][1] for place in advice.cured]
        summary = advice.diagnostic(
            warnings_among(cured[0])[0], [texts[place].warnings for place in advice.cured]
        )
        for found in cured:
            found[:] = [each for each in found if each.code != "ambiguous"]
        cured[0].append(summary)


def _check_names(
    setup: Setup,
    checked: list[tuple[Job, list[Diagnostic]]],
    summaries: dict[str, FileNames],
    find: Finder,
    processes: int | None,
) -> None:
    """Add what the names, queries and checks find. All the language's files lend their global names.

    `summaries` holds those of the files that have been parsed already, by absolute path.
    """
    from incparse.ide.names import Linker
    from incparse.project import has_global_names, language_files, name_in, semantic_diagnostics

    language, query, linker = setup.language, setup.query, Linker()
    assert query is not None
    root = _root(language, find)
    served = {os.path.abspath(job.given.path): language for job, _ in checked if job.given.path}
    for path, other in language_files(language, root, find) if has_global_names(query) else ():
        served.setdefault(path, replace(language, markdown=other.markdown))
    paths = list(served) if has_global_names(query) else []
    tasks = [(served[path], root, path) for path in paths if path not in summaries]
    stored = {}
    with ProgressBar("Reading names", len(paths) + len(checked)) as bar:
        with closing(in_order(_stored_names, tasks, processes)) as results:
            for path in paths:
                summary = summaries[path] if path in summaries else next(results)
                stored[name_in(root, path)] = summary
                linker.set_file(name_in(root, path), summary)
                bar.advance()
        for job, found in checked:
            name = name_in(root, job.given.path) if job.given.path else job.given.name
            with suppress(LimitExceeded):  # The text's other diagnostics say so.
                document = setup.open(job.given.text)
                apply_pins(document, stored_pins(job.given.path))
                names = document.names(query)
                names.link(linker, name)
                found += semantic_diagnostics(language, document, names)
            linker.set_file(name, stored.get(name))
            bar.advance()


def _root(language: Language, find: Finder) -> Path:
    """The folder from which files are named. A packaged language has none of its own."""
    return language.root if find is find_language else Path.cwd()


def _stored_names(task: tuple[Language, Path, str]) -> FileNames | None:
    from incparse.project import stored_names

    language, root, path = task
    query = Setup.of(language).query
    return None if query is None else stored_names(language, query, root, path)


@attrs.frozen
class _Piece:
    """Whole units of a text, for one process. The number of cores never changes where they are cut."""

    language: Language
    offset: int
    text: str
    pins: TextPins = attrs.Factory(TextPins)
    file: str | None = None
    """What a linker calls it, if it is a whole file whose global names are wanted."""


def _pieces_of(job: Job, find: Finder) -> list[_Piece]:
    """A text with pins stays whole, since a pin is looked for in all of it."""
    setup, text, pins = job.setup, job.setup.selected(job.given.text), stored_pins(job.given.path)
    if pins or setup.unit not in ("line", "sentence") or not _PIECE_LENGTH < len(text) <= MAX_TEXT_LENGTH:
        return [_Piece(setup.language, 0, text, pins, _linked_name(job, find))]
    buffer, is_word = Buffer(text), partial(is_token, setup.grammar, setup.lexer)
    length = max(_PIECE_LENGTH, len(text) // _MOST_PIECES)
    cuts, start = [0], 0
    while start >= 0:
        if start >= cuts[-1] + length:
            cuts.append(start)
        if setup.unit == "line":
            start = line_end(buffer, cuts[-1] + length)[1]
        else:
            start = sentence_end(buffer, start, is_word)[1]
    ends = [*cuts[1:], len(text)]
    return [_Piece(setup.language, cut, text[cut:end]) for cut, end in zip(cuts, ends, strict=True)]


def _linked_name(job: Job, find: Finder) -> str | None:
    if job.setup.query is None or not job.given.path:
        return None
    from incparse.project import has_global_names, name_in

    return (
        name_in(_root(job.setup.language, find), job.given.path)
        if has_global_names(job.setup.query)
        else None
    )


def _examine(piece: _Piece) -> tuple[list[Diagnostic], FileNames | None]:
    language, summary = piece.language, None
    try:
        setup = Setup.of(language)
        document = Document(setup.grammar, piece.text, setup.unit, setup.lexer)
        is_guessed = piece.offset == 0 and language.guesses_start(document.grammar)
        found = error_diagnostics(document, start_is_guessed=is_guessed)
        found += apply_pins(document, piece.pins)
        found += ambiguity_diagnostics(document, language.dominance, language.ambiguity)
        if piece.file is not None and setup.query is not None:
            with suppress(LimitExceeded):  # The text's other diagnostics stand.
                names = document.names(setup.query)
                names.file = piece.file
                summary = names.summary()
    except LimitExceeded as limit:
        found = [from_limit(limit, Buffer(piece.text))]
    return [each.shifted(piece.offset) for each in found], summary
