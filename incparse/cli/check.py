"""`incparse check`: the errors and ambiguities in texts."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import closing
from typing import Final

import click

from incparse.cli.common import GrammarChoice, grammar_options, text_option
from incparse.cli.findings import Finding, Piece, diagnostics_of, examine, pieces_of
from incparse.cli.intake import Intake, Job
from incparse.cli.parallel import in_order, jobs_option
from incparse.cli.progress import ProgressBar
from incparse.cli.reports import REPORTS, TextReport
from incparse.config import find_language

_LONG_WORK: Final = 200_000
"""Characters that are sure to repay starting workers."""


@click.command()
@grammar_options
@text_option
@click.option("--format", type=click.Choice(list(REPORTS)), default="text", help="The output's form [text].")
@click.option("--skip-unmapped", is_flag=True, help="Pass over files that no grammar serves.")
@jobs_option
@click.argument("files", nargs=-1, metavar="FILE...")
def command(
    choice: GrammarChoice,
    text: str | None,
    format: str,
    skip_unmapped: bool,
    jobs: int | None,
    files: tuple[str, ...],
) -> None:
    """Report the errors and ambiguities in texts.

    A folder stands for the files in it that a grammar serves, and - for standard input. Exits 0 if there
    are at most warnings, 1 for errors in a text, and 2 if something could not be checked.
    """
    if text is None and not files:
        raise click.UsageError("Give a file, a folder, - for standard input, or --text.")
    intake = Intake(choice, find_language)
    if text is not None:
        intake.add_text(text)
    intake.add_files(files, skip_unmapped)
    report = REPORTS[format]()
    report.add_failures(intake.failures)
    report.add(intake.remarks)
    _check(intake.jobs, jobs, report)
    report.finish(len(intake.jobs))
    sys.exit(report.status)


def _check(jobs: list[Job], processes: int | None, report: TextReport) -> None:
    divided = [pieces_of(job.given.text, job.setup) for job in jobs]
    size = sum(len(job.given.text) for job in jobs)
    tasks = [piece for pieces in divided for piece in pieces]
    results = in_order(examine, tasks, processes, is_long=size > _LONG_WORK)
    with ProgressBar("Checking", size) as bar, closing(results):
        for job, pieces in zip(jobs, divided, strict=True):
            found = _gather(pieces, results, bar)
            for diagnostic in [*job.notes(), *diagnostics_of(job.given.name, job.given.text, found)]:
                bar.clear()
                (report.add_failures if diagnostic.code == "limit" else report.add)([diagnostic])


def _gather(
    pieces: list[Piece], results: Iterator[list[Finding]], bar: ProgressBar
) -> Iterator[tuple[int, Finding]]:
    for piece in pieces:
        yield from ((piece.offset, finding) for finding in next(results))
        bar.advance(len(piece.text))
