"""The classic strategies and the figures of merit on the ATIS grammar, as Markdown.

Run it from the repository's root: python benchmarks/strategies.py
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from time import perf_counter
from typing import Final

import click

from incparse import Document, Grammar
from incparse.cli.compare import ENGINE, HEADINGS, measure, summary
from incparse.grammar.analysis import rules_by_lhs
from incparse.grammar.source import Source
from incparse.grammar_tools.sentences import Sentence, read_sentences
from incparse.schemata import STRATEGIES, BottomUp, Constituent, Deduction, LeftCorner, Strategy, deduce
from incparse.schemata.best_first import probability_found
from incparse.schemata.forest import subtree_counts
from incparse.text.decoding import read_text

DATA: Final = Path(__file__).resolve().parents[2] / "shared" / "data" / "large"
SMOOTHING: Final = 0.01
MASS: Final = 0.95


@click.command(help=__doc__)
@click.option("--every", type=click.IntRange(1), default=5, help="Measure every Nth sentence [5].")
@click.option("--data", type=click.Path(exists=True, path_type=Path), default=DATA, help="Where ATIS is.")
def main(every: int, data: Path) -> None:
    grammar = Grammar.load(data / "atis.cfg")
    sentences = read_sentences(Source(read_text(str(data / "atis_sentences.txt")).text)).sentences
    print_strategies(grammar, sentences[::every])
    grammatical = [sentence.text for sentence in sentences if sentence.expected]
    print_figures(with_weights(grammar, grammatical), grammatical[::every])


def print_strategies(grammar: Grammar, sentences: list[Sentence]) -> None:
    print(f"## Strategies on {len(sentences)} ATIS sentences\n")
    print_heading(HEADINGS)
    for name in [ENGINE, *(name for name, strategy in STRATEGIES.items() if strategy.is_exhaustive)]:
        if name == "backtracking":  # ATIS is left-recursive.
            continue
        work = measure(name, grammar, [sentence.text for sentence in sentences], "dynamic")
        if [each.parses for each in work] != [sentence.expected for sentence in sentences]:
            raise click.ClickException(f"{name} does not find the published numbers of parses")
        print_row(summary(name, work))


def print_figures(grammar: Grammar, texts: list[str]) -> None:
    print(f"\n## Figures of merit on {len(texts)} grammatical ATIS sentences\n")
    print_heading(
        ["figure", f"edges to {MASS:.0%} of the mass", "share", "to the first parse", "share", "seconds"]
    )
    began = perf_counter()
    exhaustive = sum(deduce(BottomUp, grammar, text).edges for text in texts)
    print_row(["exhaustive", *[f"{exhaustive:,}", "100%"] * 2, f"{perf_counter() - began:.1f}"])
    for name, strategy in STRATEGIES.items():
        if not strategy.is_exhaustive:
            began = perf_counter()
            first, enough = map(
                sum, zip(*(edges_until(strategy, grammar, text, MASS) for text in texts), strict=True)
            )
            cells = [
                cell for edges in (enough, first) for cell in (f"{edges:,}", f"{edges / exhaustive:.1%}")
            ]
            print_row([name, *cells, f"{perf_counter() - began:.1f}"])


def edges_until(strategy: type[Strategy], grammar: Grammar, text: str, mass: float) -> tuple[int, int]:
    """The edges drawn up to the first parse, and until `mass` of the sentence's probability is found."""
    wanted = mass * Document(grammar, text).probability()
    checks: list[int] = []

    def has_enough(deduction: Deduction) -> bool:
        if not deduction.goals or (checks and deduction.edges < 1.01 * checks[-1]):
            return False
        checks.append(deduction.edges)
        return probability_found(grammar, deduction.goals) >= wanted

    edges = deduce(strategy, grammar, text, until=has_enough).edges
    return checks[0], edges


def with_weights(grammar: Grammar, texts: list[str]) -> Grammar:
    """Relative frequencies of the rules, where each sentence is shared equally among its parses."""
    uses: Counter[tuple[str, tuple[str, ...]]] = Counter()
    for text in texts:
        uses.update(expected_uses(deduce(LeftCorner, grammar, text)))
    totals = {
        lhs: sum(uses[lhs, rule.rhs] + SMOOTHING for rule in rules)
        for lhs, rules in grammar.derived(rules_by_lhs).items()
    }
    rules = [
        rule._replace(weight=(uses[rule.lhs, rule.rhs] + SMOOTHING) / totals[rule.lhs])
        for rule in grammar.rules
    ]
    return replace(grammar, rules=tuple(rules), format="pcfg")


def expected_uses(deduction: Deduction) -> dict[tuple[str, tuple[str, ...]], float]:
    """Inside-outside on a left-corner forest, with all parses equally likely."""
    inside = subtree_counts(deduction.goals)
    assert inside is not None, "ATIS has no cycles"
    share = dict.fromkeys(inside, 0.0) | dict.fromkeys(deduction.goals, 1.0)
    uses: dict[tuple[str, tuple[str, ...]], float] = defaultdict(float)
    for entry in reversed(inside):
        for parts in entry.derivations:
            flow = share[entry] * math.prod(inside[part] for part in parts) / inside[entry]
            for part in parts:
                share[part] += flow
            if isinstance(entry.item, Constituent):
                uses[entry.item.symbol, parts[0].item.rules.seen] += flow
    return uses


def print_heading(cells: Sequence[str]) -> None:
    print_row(cells)
    print_row(["---", *["---:"] * (len(cells) - 1)])


def print_row(cells: Sequence[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
