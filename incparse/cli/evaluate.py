"""`incparse evaluate`: how well a parser's trees agree with a treebank's."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from typing import TypeVar

import attrs
import click

from incparse.cli.choice import Setup
from incparse.cli.common import GrammarChoice, Input, grammar_options_without
from incparse.cli.failures import CommandError
from incparse.cli.parallel import in_order, jobs_option
from incparse.cli.terminal import ProgressBar
from incparse.cli.trained import gold_dependencies, is_conllu, load_model, read_treebanks
from incparse.config import Language
from incparse.grammar.source import Source
from incparse.grammar_tools.dependencies import names_model
from incparse.grammar_tools.dependencies.sentences import ConlluRow, ConlluSentence
from incparse.grammar_tools.training.scoring import GoldSentence
from incparse.grammar_tools.training.trees import read_trees, strip_annotations
from incparse.render.tables import aligned

_Sentence = TypeVar("_Sentence")
_Rows = list[tuple[str, str]]


@click.command()
@grammar_options_without(
    "unit", "lexer", "parser", "indent", "placeholders", "tokens", "ignore", "ignore_case"
)
@click.option("--max-words", type=click.IntRange(1), metavar="N", help="Leave out longer sentences.")
@click.option("--retag", is_flag=True, help="Hide the tags of CoNLL-U, and use the model's tagger.")
@jobs_option
@click.argument("files", nargs=-1, required=True, metavar="TREES...")
def command(
    choice: GrammarChoice,
    max_words: int | None,
    retag: bool,
    jobs: int | None,
    files: tuple[str, ...],
) -> None:
    """Score a grammar or a dependency model on a treebank.

    TREES are files or folders. Bracketed trees give labelled precision, recall and F1, from their words
    alone. CoNLL-U gives the attachment scores of a .deps model.
    """
    if choice.grammar is None:
        raise click.UsageError("Name a grammar or a dependency model with -g.")
    inputs = read_treebanks(files)
    if is_conllu(inputs[0]) != names_model(choice.grammar):
        raise click.UsageError("A .deps model is scored on CoNLL-U, and a grammar on bracketed trees.")
    if choice.settings if is_conllu(inputs[0]) else retag:
        raise click.UsageError("Settings such as --beam are for a grammar, and --retag for a .deps model.")
    if is_conllu(inputs[0]):
        rows = _attachment_scores(choice.grammar, inputs, max_words, retag, jobs)
    else:
        rows = _bracket_scores(attrs.evolve(choice, unit="document"), inputs, max_words, jobs)
    print("\n".join(aligned(rows, left=1)))


def _bracket_scores(
    choice: GrammarChoice, inputs: list[Input], max_words: int | None, jobs: int | None
) -> _Rows:
    trees = (tree for given in inputs for tree in read_trees(Source(given.text, given.name)))
    sentences = [GoldSentence.of(tree) for tree in trees if strip_annotations(tree)]
    sentences = [each for each in sentences if each.length <= (max_words or each.length)]
    language = choice.setup().language
    rejected, right, found, wanted = _summed(partial(_compare_brackets, language), sentences, jobs)
    return [
        ("sentences", f"{len(sentences):,}"),
        ("without a parse", f"{rejected:,}"),
        ("precision", _percent(right, found)),
        ("recall", _percent(right, wanted)),
        ("F1", _percent(2 * right, found + wanted)),
    ]


def _compare_brackets(language: Language, gold: GoldSentence) -> tuple[int, ...]:
    document = Setup.of(language).open(gold.text)
    tree = document.best(all_tokens=True) if document.accepted else None
    return tree is None, *gold.compare(tree)


def _attachment_scores(
    path: str, inputs: list[Input], max_words: int | None, retag: bool, jobs: int | None
) -> _Rows:
    sentences = [each for each in gold_dependencies(inputs) if not max_words or len(each.words) <= max_words]
    load_model(path)  # A fault in it is reported once, and forked workers inherit it.
    words, tags, heads, arcs = _summed(partial(_compare_arcs, path, retag), sentences, jobs)
    return [
        ("sentences", f"{len(sentences):,}"),
        ("words", f"{words:,}"),
        *([("UPOS", _percent(tags, words))] if retag else []),
        ("UAS", _percent(heads, words)),
        ("LAS", _percent(arcs, words)),
    ]


def _compare_arcs(path: str, retag: bool, gold: ConlluSentence) -> tuple[int, ...]:
    given = gold.with_words([ConlluRow(word.id, word.form) for word in gold.words]) if retag else gold
    pairs = list(zip(gold.words, load_model(path).parse(given).words, strict=True))
    return (
        len(pairs),
        sum(wanted.upos == found.upos for wanted, found in pairs),
        sum(wanted.head == found.head for wanted, found in pairs),
        sum((wanted.head, wanted.deprel) == (found.head, found.deprel) for wanted, found in pairs),
    )


def _summed(
    compare: Callable[[_Sentence], tuple[int, ...]], sentences: Sequence[_Sentence], jobs: int | None
) -> list[int]:
    if not sentences:
        raise CommandError("there are no trees to compare with")
    counts = []
    with (
        ProgressBar("Parsing", len(sentences)) as bar,
        closing(in_order(compare, sentences, jobs)) as results,
    ):
        for result in results:
            counts.append(result)
            bar.advance()
    return [sum(column) for column in zip(*counts, strict=True)]


def _percent(part: int, whole: int) -> str:
    return f"{100 * part / (whole or 1):.2f}"
