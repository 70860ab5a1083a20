"""`incparse format`: indent texts by their trees."""

from __future__ import annotations

import sys
from contextlib import closing

import attrs
import click

from incparse.cli.batch import Batch, Job
from incparse.cli.common import GrammarChoice, Setup, grammar_options, text_option
from incparse.cli.failures import CANNOT_RUN, TEXT_ERRORS, explain
from incparse.cli.files import write_result
from incparse.cli.messages import Message, print_messages
from incparse.cli.parallel import in_order, jobs_option
from incparse.cli.terminal import ProgressBar
from incparse.config import Language, find_language
from incparse.ide.formatting import FormatRefused, format_edits, with_edits
from incparse.limits import LimitExceeded
from incparse.render.display import harmless
from incparse.text.counts import counted
from incparse.text.saving import replace_text


@click.command()
@grammar_options
@text_option
@click.option("--check", is_flag=True, help="Change nothing, and exit 1 if a file would change.")
@click.option("--skip-unmapped", is_flag=True, help="Pass over files that no grammar serves.")
@jobs_option
@click.argument("files", nargs=-1, metavar="FILE...")
def command(
    choice: GrammarChoice,
    text: str | None,
    check: bool,
    skip_unmapped: bool,
    jobs: int | None,
    files: tuple[str, ...],
) -> None:
    """Format texts in place, changing only white space.

    A folder stands for the files in it that a grammar serves. Standard input (-) and --text are formatted to
    standard output. The phrase around an error is left as it is.
    """
    batch = Batch(choice, find_language)
    batch.add(text, files, skip_unmapped=skip_unmapped)
    print_messages([*batch.failures, *batch.remarks], sys.stderr)
    failed, changed = bool(batch.failures), 0
    tasks = [(job.setup.language, job.given.text) for job in batch.jobs]
    with ProgressBar("Formatting", len(tasks)) as bar, closing(in_order(_format, tasks, jobs)) as results:
        for job, result in zip(batch.jobs, results, strict=True):
            bar.clear()
            remarks = [attrs.evolve(each, file=job.given.name) for each in result.remarks]
            remarks += _deliver(job, result.text, check)
            print_messages(remarks, sys.stderr)
            is_refused = any(each.severity == "error" for each in remarks)
            failed |= is_refused
            changed += result.text != job.given.text and not is_refused
            bar.advance()
    if check or any(job.given.path for job in batch.jobs):
        outcome = "would change" if check else "changed"
        sys.stdout.flush()
        print(f"{changed:,} of {counted(len(tasks), 'file')} {outcome}", file=sys.stderr)
    sys.exit(CANNOT_RUN if failed else TEXT_ERRORS if check and changed else 0)


@attrs.frozen
class _Formatted:
    text: str
    remarks: tuple[Message, ...] = ()


def _format(task: tuple[Language, str]) -> _Formatted:
    language, text = task
    if language.markdown is not None:
        return _Formatted(text)
    setup, (width, tabs) = Setup.of(language), language.indentation()
    try:
        document = setup.open(text)
        edits = format_edits(document, setup.query, width=width, tabs=tabs)
    except (FormatRefused, LimitExceeded) as error:
        return _Formatted(text, (Message("error", f"left as it is: {error}"),))
    note = Message("note", "it has errors, and the text around them is left as it is")
    return _Formatted(with_edits(text, edits), () if document.accepted else (note,))


def _deliver(job: Job, text: str, check: bool) -> list[Message]:
    given = job.given
    if given.path is None and not check:
        write_result([text])
    elif text != given.text:
        try:
            if given.path is not None and not check:
                replace_text(given.path, given.text, text)
        except OSError as error:
            return [attrs.evolve(each, file=given.name) for each in explain(error)]
        print(harmless(f"would format {given.name}" if check else f"formatted {given.name}"))
    return []
