"""`incparse test`: whether sentences still have the numbers of readings that a file records."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from typing import Final

import attrs
import click

from incparse.cli.batch import Batch, Job
from incparse.cli.common import GrammarChoice, Setup, grammar_options_without
from incparse.cli.failures import CANNOT_RUN, TEXT_ERRORS
from incparse.cli.messages import Message, display_path, from_problem, located, print_messages
from incparse.cli.parallel import in_order, jobs_option
from incparse.cli.terminal import ProgressBar
from incparse.config import Language, find_test_language
from incparse.engine import rules_used
from incparse.grammar.model import Grammar, Rule
from incparse.grammar.source import Location, Source
from incparse.grammar_tools.sentences import (
    Sentence,
    SentenceResult,
    read_sentences,
    run_sentence,
    unused_rules,
)
from incparse.render.display import harmless
from incparse.text.counts import counted

_UNUSED_SHOWN: Final = 10


@click.command()
@grammar_options_without("unit")
@click.option("--unused", is_flag=True, help=f"List all the rules never used, not just {_UNUSED_SHOWN}.")
@click.option("--skip-unmapped", is_flag=True, help="Pass over files and folders that hold no tests.")
@jobs_option
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
def command(
    choice: GrammarChoice,
    unused: bool,
    skip_unmapped: bool,
    jobs: int | None,
    files: tuple[str, ...],
) -> None:
    """Check sentences against their recorded counts.

    Each line of FILE is `N : words`, where N is the number of readings: 0 for a sentence that must be
    rejected, or inf. A folder stands for the sentence files in it, and - for standard input. Exits 1 if a
    count has changed or a line is malformed.
    """
    batch = Batch(attrs.evolve(choice, unit="document"), find_test_language)
    batch.add(None, files, skip_unmapped=skip_unmapped)
    print_messages([*batch.failures, *batch.remarks], sys.stderr)
    session = _Session()
    cases = [case for job in batch.jobs for case in session.read(job)]
    tasks = [(case.job.setup.language, case.sentence.text, case.sentence.expected) for case in cases]
    with ProgressBar("Testing", len(cases)) as bar, closing(in_order(_run, tasks, jobs)) as results:
        for case, (result, rules) in zip(cases, results, strict=True):
            if message := session.record(case, result, rules):
                bar.clear()
                print_messages([message])
            bar.advance()
    for each, used in session.used.items():
        _print_unused(each, used, None if unused else _UNUSED_SHOWN)
    if cases:
        print(session.summary(len(cases)))
    sys.exit(CANNOT_RUN if batch.failures else session.status)


@attrs.frozen
class _Case:
    job: Job
    source: Source
    sentence: Sentence

    def place(self, start: int, end: int) -> Location:
        """A range of the sentence, in its file."""
        return Location(self.source, self.sentence.start + start, self.sentence.start + end)


def _run(task: tuple[Language, str, int | float]) -> tuple[SentenceResult, set[int]]:
    """The sentence's result, and the rules that its parses use."""
    language, text, expected = task
    document = Setup.of(language).open("")
    document.stage(0, 0, text)
    result = run_sentence(document, explains=expected != 0)
    return result, rules_used(document.units) if result.readings else set()


class _Session:
    """What the files have shown so far."""

    def __init__(self) -> None:
        self.status = 0
        self.used: dict[Grammar, set[int]] = {}
        self._counts: Counter[str] = Counter()

    def read(self, job: Job) -> list[_Case]:
        source = Source(job.given.text, job.given.name)
        sentences, problems = read_sentences(source)
        if not all(sentence.text.isascii() for sentence in sentences):
            print_messages(job.notes())
        print_messages(map(from_problem, problems))
        for _ in problems:
            self._count("malformed", TEXT_ERRORS)
        if not sentences and not problems:
            print_messages([Message("error", "holds no `N : words` lines", source.path)], sys.stderr)
            self.status = CANNOT_RUN
        return [_Case(job, source, sentence) for sentence in sentences]

    def record(self, case: _Case, result: SentenceResult, rules: set[int]) -> Message | None:
        """Count one result, and return the message if it fails."""
        sentence, complaint = case.sentence, result.complaint(case.sentence.expected)
        if result.readings is None:
            self._count("past a limit", CANNOT_RUN)
        else:
            self.used.setdefault(case.job.setup.grammar, set()).update(rules)
            self._count(*(("passed", 0) if complaint is None else ("changed", TEXT_ERRORS)))
        if complaint is None:
            return None
        if result.cause is None:
            return located(
                "error", complaint, Location(case.source, sentence.count_start, sentence.count_end)
            )
        return located("error", complaint, case.place(result.cause.start, result.cause.end))

    def summary(self, sentences: int) -> str:
        counts = self._counts
        kinds = ["passed", "changed", *(["past a limit"] if counts["past a limit"] else [])]
        malformed = f"; {counted(counts['malformed'], 'malformed line')}" if counts["malformed"] else ""
        return f"{counted(sentences, 'sentence')}: {', '.join(f'{counts[k]} {k}' for k in kinds)}{malformed}"

    def _count(self, kind: str, status: int) -> None:
        self._counts[kind] += 1
        self.status = max(self.status, status)


def _print_unused(grammar: Grammar, used: set[int], limit: int | None) -> None:
    rules = unused_rules(grammar, used)
    if not rules:
        return
    name = harmless(display_path(grammar.sources[0].path or ""))
    print(f"{name}: {len(rules)} of {counted(len(unused_rules(grammar, ())), 'rule')} never used:")
    for line in _listed(rules[:limit]):
        print(f"  {harmless(line)}")
    if limit is not None and len(rules) > limit:
        print(f"  and {len(rules) - limit} more; --unused lists them all")


def _listed(rules: list[Rule]) -> Iterator[str]:
    """Each rule's place, and its right side as the grammar writes it."""
    for rule in rules:
        if rule.location is None:
            yield str(rule)
        else:
            source, start, end = rule.location
            written = " ".join(source.text[start:end].split()) if rule.rhs or end - start > 1 else "ε"
            yield f"{located('note', '', rule.location).place}: {rule.lhs} -> {written}"
