"""What the commands do with treebanks, and with the parsers that are trained on them."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from typing import TYPE_CHECKING, Final

import click

from incparse.cli.failures import CommandError
from incparse.cli.files import Input, encoding_note, read_input, refuse_overwriting, write_result
from incparse.cli.messages import Message, display_path, print_messages
from incparse.config import Language
from incparse.grammar.source import Source
from incparse.grammar_tools.dependencies.sentences import ConlluSentence, looks_like_conllu, read_conllu
from incparse.grammar_tools.training.trees import begins_with_tree
from incparse.render.brackets import to_brackets
from incparse.render.drawing import to_drawing
from incparse.text.decoding import UnreadableFile

if TYPE_CHECKING:
    from incparse.grammar_tools.dependencies.model import DependencyModel

_DRAWINGS: Final = {"brackets": to_brackets, "tree": to_drawing}

# The matrices are small, so more threads would only wait for each other. It must precede numpy's import.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def read_treebanks(arguments: Iterable[str]) -> list[Input]:
    """Each file named, and the files with trees in each folder. They must all be of one kind."""
    inputs: list[Input] = []
    for argument in arguments:
        found = list(_trees_below(argument)) if os.path.isdir(argument) else [read_input(argument)]
        if not found:
            raise CommandError("no file in this folder holds bracketed trees or CoNLL-U", argument)
        inputs += found
    for given in inputs:
        print_messages(encoding_note(given), sys.stderr)
        if is_conllu(given) != is_conllu(inputs[0]):
            raise CommandError(
                f"give either CoNLL-U or bracketed trees; {inputs[0].name} is the other", given.name
            )
    return inputs


def _trees_below(top: str) -> Iterator[Input]:
    for folder, folders, names in os.walk(top):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for name in sorted(name for name in names if not name.startswith(".")):
            try:
                given = read_input(os.path.join(folder, name))
            except UnreadableFile as error:
                print_messages([Message("note", f"left out: {error.cause}", error.name)], sys.stderr)
                continue
            if is_conllu(given) or begins_with_tree(given.text):
                yield given


def is_conllu(given: Input) -> bool:
    return looks_like_conllu(given.name, given.text)


def gold_dependencies(inputs: list[Input]) -> list[ConlluSentence]:
    return [
        each for given in inputs for each in read_conllu(Source(given.text, given.name), needs_trees=True)
    ]


@cache
def load_model(path: str) -> DependencyModel:
    from incparse.grammar_tools.dependencies.model import DependencyModel

    return DependencyModel.load(path)


def sentences_of(given: Input, model: DependencyModel) -> list[ConlluSentence]:
    """CoNLL-U keeps its words and tags. Any other text has a sentence on each line."""
    if is_conllu(given):
        return list(read_conllu(Source(given.text, given.name)))
    return [model.split(line)[0] for line in given.text.splitlines() if line.strip()]


def parse_dependencies(language: Language, given: Input, format: str, output: str | None) -> None:
    """`incparse parse` with a dependency model: one tree for each sentence."""
    if format != "conllu" and format not in _DRAWINGS:
        raise click.UsageError(f"A dependency model has no {format} form. Use conllu, tree or brackets.")
    refuse_overwriting(output, [given.path, language.config, language.grammar])
    model = load_model(display_path(language.grammar))
    parsed = map(model.parse, sentences_of(given, model))
    write_result(
        (str(each) if format == "conllu" else _DRAWINGS[format](each.tree()) + "\n" for each in parsed),
        output,
    )
