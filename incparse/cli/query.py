"""`incparse query`: what a query captures in texts."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Iterator
from typing import Any, Final

import click

from incparse.cli.batch import Batch, Job
from incparse.cli.common import GrammarChoice, grammar_options, text_option
from incparse.cli.failures import CANNOT_RUN, TEXT_ERRORS
from incparse.cli.files import read_input, write_result
from incparse.cli.messages import print_messages
from incparse.config import find_language
from incparse.grammar.model import quote
from incparse.grammar.source import Source
from incparse.ide.queries import Query
from incparse.render.display import harmless
from incparse.text.shortening import shortened

_LONGEST_SHOWN: Final = 80


@click.command()
@grammar_options
@text_option
@click.option(
    "--format", type=click.Choice(["text", "json"]), default="text", help="The output's form [text]."
)
@click.argument("query", metavar="QUERY")
@click.argument("files", nargs=-1, metavar="FILE...")
def command(choice: GrammarChoice, text: str | None, format: str, query: str, files: tuple[str, ...]) -> None:
    """Print what a query captures in texts.

    QUERY is a .scm file, or the patterns themselves, in tree-sitter's notation. A folder stands for the files
    in it that a grammar serves, and - for standard input. Exits 1 if nothing matches.
    """
    is_file = os.path.isfile(query) or query.lower().endswith(".scm")
    source = Source(read_input(query).text, query) if is_file else Source(query, "<query>")
    batch = Batch(choice, find_language)
    batch.add(text, files)
    print_messages([*batch.failures, *batch.remarks], sys.stderr)
    queries = {
        grammar: Query(grammar, source) for grammar in dict.fromkeys(job.setup.grammar for job in batch.jobs)
    }
    matches = [match for job in batch.jobs for match in _matches(job, queries[job.setup.grammar])]
    if format == "json":
        print(json.dumps(matches, indent=2))
    else:
        write_result(f"{harmless(line)}\n" for match in matches for line in _lines(match))
    sys.exit(CANNOT_RUN if batch.failures else 0 if matches else TEXT_ERRORS)


def _matches(job: Job, query: Query) -> Iterator[dict[str, Any]]:
    document = job.setup.open(job.given.text)
    for match in document.query(query):
        captures = []
        for name, nodes in (match or {"": [match.node]}).items():
            for node in nodes:
                line, column = document.buffer.position(node.start)
                place = {"line": line + 1, "column": column + 1, "start": node.start, "end": node.end}
                captures.append({"name": name, "symbol": node.symbol, **place, "text": node.text})
        captures.sort(key=lambda capture: (capture["start"], capture["name"]))
        yield {
            "file": job.given.name,
            "pattern": match.pattern,
            "properties": dict(match.properties),
            "captures": captures,
        }


def _lines(match: dict[str, Any]) -> Iterator[str]:
    for each in match["captures"]:
        name = f"@{each['name']} " if each["name"] else ""
        text = quote(shortened(each["text"], _LONGEST_SHOWN))
        yield f"{match['file']}:{each['line']}:{each['column']}: {name}{each['symbol']} {text}"
