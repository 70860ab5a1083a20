"""Parsing with a treebank's grammar: `python -m benchmarks.treebank GRAMMAR.pcfg TREES [ROW...]`.

Each row runs in a fresh process, on sentences of TREES. Times are CPU times after the grammar is loaded, and
memory is that of the whole process. The exact rows also run on an earlier release, put first on the path.
They take the first sentence of their length, with "company" for each word that the grammar lacks.
"""

import gc
import re
import resource
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Final

from incparse import Document, Grammar

_BEAM: Final = 1e-3
_TYPED_SENTENCES: Final = 30
_WORD: Final = re.compile(r"\((?!-NONE-)\S+ ([^\s()]+)\)")

_Tasks = Iterator[Callable[[], object]]
"""What is timed. Whatever the iterator does between them is not."""


def beam_best(path: str, sentences: list[list[str]]) -> _Tasks:
    grammar = Grammar.load(path, beam=_BEAM)
    Document(grammar)
    for words in sentences:
        if 38 <= len(words) <= 42:
            yield partial(_best, grammar, " ".join(words))


def beam_typing(path: str, sentences: list[list[str]]) -> _Tasks:
    """The 26th word of a sentence and a space, then its errors, its reports and the editor's list."""
    grammar = Grammar.load(path, beam=_BEAM)
    for words in [each for each in sentences if len(each) > 25][:_TYPED_SENTENCES]:
        document = Document(grammar)
        _type(document, " ".join(words[:25]))
        yield partial(_type, document, words[25])


def exact(question: str, length: int, path: str, sentences: list[list[str]]) -> _Tasks:
    grammar = Grammar.load(path)
    Document(grammar)
    words = _known_words(grammar, sentences, length)
    text, last = " ".join(words), len(" ".join(words[:-1])) + 1
    questions: dict[str, Callable[[], object]] = {
        "best": partial(_best, grammar, text),
        "probability": lambda: Document(grammar, text).log_probability(),
        "complete": lambda: Document(grammar, text).complete(last, 50),
    }
    yield questions[question]


def nltk_viterbi(path: str, sentences: list[list[str]]) -> _Tasks:
    import nltk

    parser = nltk.ViterbiParser(nltk.PCFG.fromstring(Path(path).read_text("utf-8")), max_time=None)
    words = _known_words(Grammar.load(path), sentences, 10)
    yield lambda: next(parser.parse(words))


ROWS: Final[dict[str, Callable[[str, list[list[str]]], _Tasks]]] = {
    "beam-best-40": beam_best,
    "beam-typing-25": beam_typing,
    "exact-best-40": partial(exact, "best", 40),
    "exact-probability-40": partial(exact, "probability", 40),
    "exact-complete-40": partial(exact, "complete", 40),
    "exact-best-10": partial(exact, "best", 10),
    "nltk-best-10": nltk_viterbi,
}


def _best(grammar: Grammar, text: str) -> object:
    return Document(grammar, text).best()


def _type(document: Document, words: str) -> object:
    document.insert(len(document.text), words + " ")
    return document.errors, document.ambiguity_reports(), document.completion_menu(len(document.text), False)


def _known_words(grammar: Grammar, sentences: list[list[str]], length: int) -> list[str]:
    words = next(each for each in sentences if len(each) == length)
    return [word if f'"{word}"' in grammar.terminals else "company" for word in words]


def measure(row: str, path: str, sentences: list[list[str]]) -> str:
    times = []
    for task in ROWS[row](path, sentences):
        gc.collect()  # Earlier documents should not count toward the peak.
        start = time.process_time()
        task()
        times.append(time.process_time() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return f"| {row} | {len(times)} | {statistics.median(times):.3f} s | {max(times):.3f} s | {peak:.0f} MB |"


def main() -> None:
    path, trees, *rows = sys.argv[1:]
    files = sorted(Path(trees).iterdir()) if Path(trees).is_dir() else [Path(trees)]
    texts = [tree for file in files for tree in re.split(r"(?m)^\(", file.read_text("utf-8"))]
    sentences = [_WORD.findall(tree) for tree in texts]
    print("| Row | Runs | Median | Slowest | Peak memory |\n|---|--:|--:|--:|--:|")
    for row in rows or ROWS:
        with ProcessPoolExecutor(1) as pool:
            print(pool.submit(measure, row, path, sentences).result(), flush=True)


if __name__ == "__main__":
    main()
