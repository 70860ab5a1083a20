"""The two tables of real typing: the figures for each language, and how they stand to their targets."""

from collections.abc import Iterator
from statistics import geometric_mean
from typing import Final

from benchmarks.real_typing import LANGUAGES, SELF_CONTAINED, SIZE
from benchmarks.runner import Runner, duration, times
from benchmarks.timing import Figures
from benchmarks.workloads import LARGE

_MB: Final = 1_000_000
_FRAME: Final = 0.016
_MANY_KEYS: Final = 10_000
_FLAT: Final = 1.01


def typing_tables(run: Runner, checkouts: str) -> Iterator[str]:
    """The lines of both. Without `checkouts`, they cover the languages that need none."""
    names = list(LANGUAGES) if checkouts else list(SELF_CONTAINED)
    yield "| Language | File | Keys | Broken | Median | p99 | Worst | Just opened: median / p99 / worst |"
    yield "|---|--:|--:|--:|--:|--:|--:|--:|"
    for name in names:
        yield _language_row(name, run.one("real_typing.typing", checkouts, name))
    yield ""
    yield "| Measure | Target | Result | Missed in |\n|---|---|---|---|"
    yield from _keys_beside_tree_sitter(run, checkouts, names)
    yield from _server(run, checkouts, names)
    yield from _growth(run, checkouts, names)
    yield from _cold(run)


def _language_row(language: str, figures: Figures) -> str:
    cells = [
        language,
        f"{figures['size'] / 1000:,.0f} KB",
        f"{figures['keys']:,.0f}",
        f"{figures['broken']:.0%}",
    ]
    for name in ("median", "p99", "worst"):
        peer = figures.get(f"peer {name}")
        beside = f" / {duration(peer)}" if peer else ""
        cells.append(duration(figures[name]) + beside)
    cells.append(" / ".join(duration(figures[f"first {name}"]) for name in ("median", "p99", "worst")))
    return f"| {' | '.join(cells)} |"


def _keys_beside_tree_sitter(run: Runner, checkouts: str, names: list[str]) -> Iterator[str]:
    typed = {name: run.one("real_typing.typing", checkouts, name) for name in names}
    medians, tails = (
        {name: each[rank] / each[f"peer {rank}"] for name, each in typed.items() if "peer p99" in each}
        for rank in ("median", "p99")
    )
    yield _ratios("Median key, over tree-sitter's", medians, 2)
    yield _ratios("The geometric mean of those", {"all": geometric_mean(medians.values())}, 1)
    yield _ratios("p99, over tree-sitter's", tails, 1)


def _server(run: Runner, checkouts: str, names: list[str]) -> Iterator[str]:
    worst = {name: run.one("openers.worst_keys", checkouts, name, _MB) for name in names}
    silences, waits = (
        {name: each[key] for name, each in worst.items()} for key in ("silence", "diagnostics")
    )
    yield _durations("An opener at the top of 1 MB: until the server answers again", silences, _FRAME)
    yield _durations("The same: until the diagnostics", waits, None)
    large = ["ATIS", "CommandTalk", "Alvey"] if LARGE.exists() else []
    offers = {name: run.one("completion.round_trips", checkouts, name) for name in names + large}
    for kind, work in (("typing", "while typing"), ("asked", "when asked for")):
        tails = {name: each[kind] for name, each in offers.items()}
        yield _durations(f"Completion over stdio {work}, p95", tails, _FRAME)


def _growth(run: Runner, checkouts: str, names: list[str]) -> Iterator[str]:
    longer = {
        name: run.one("real_typing.typing", checkouts, name, 10 * SIZE, False)["median"]
        / run.one("real_typing.typing", checkouts, name)["median"]
        for name in names
    }
    yield _ratios("Median key in ten times the file", longer, 2)
    blocks = {name: run.one("real_typing.memory", checkouts, name, _MANY_KEYS) for name in names}
    growth = {name: each["after"] / each["before"] for name, each in blocks.items()}
    shown = {name: f"{each - 1:+.2%}" for name, each in growth.items()}
    missed = [name for name, each in growth.items() if each > _FLAT]
    yield _row(f"Memory over {_MANY_KEYS:,} keys", f"under {_FLAT - 1:+.0%}", shown, missed)


def _cold(run: Runner) -> Iterator[str]:
    ours = {name: run.one("cold.parse", name, _MB)["with tree"] for name in ("JSON", "DSL")}
    lark = {name: run.one("cold.lark_parse", name, _MB, "lalr")["parse"] / ours[name] for name in ours}
    shown = {name: times(each) for name, each in lark.items()}
    missed = [name for name, each in lark.items() if each < 3]
    yield _row("Cold parse of 1 MB with its tree: Lark's LALR over ours", "at least 3x", shown, missed)
    peer = run.one("cold.tree_sitter_parse", _MB)["parse"]
    yield _ratios("The same, over tree-sitter's", {"JSON": ours["JSON"] / peer}, 4)
    held = run.one("cold.memory", _MB, 0)["held"] / _MB
    yield _row("Memory for 1 MB", "at most 40 MB", {"JSON": f"{held:.0f} MB"}, ["JSON"] if held > 40 else [])


def _ratios(measure: str, ratios: dict[str, float], most: int) -> str:
    shown = {name: times(each) if each >= 1 else f"{each:.2f}x" for name, each in ratios.items()}
    return _row(measure, f"at most {most}x", shown, [name for name, each in ratios.items() if each > most])


def _durations(measure: str, seconds: dict[str, float], limit: float | None) -> str:
    shown = {name: duration(each) for name, each in seconds.items()}
    missed = [name for name, each in seconds.items() if limit is not None and each >= limit]
    return _row(measure, "" if limit is None else f"under {duration(limit)}", shown, missed)


def _row(measure: str, target: str, shown: dict[str, str], missed: list[str]) -> str:
    result = ", ".join(f"{name} {each}" for name, each in shown.items())
    return f"| {measure} | {target} | {result} | {', '.join(f'**{name}**' for name in missed)} |"
