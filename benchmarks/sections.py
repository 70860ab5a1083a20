"""The rows of the table, each with its peer and its target."""

from collections.abc import Callable, Iterator
from typing import Final

from benchmarks.runner import Row, Runner, against, duration, times
from benchmarks.workloads import LARGE

KB: Final = 1_000
MB: Final = 1_000_000
SIZES: Final = {10 * KB: "10 KB", 100 * KB: "100 KB", MB: "1 MB", 10 * MB: "10 MB"}


def keystrokes(run: Runner) -> Iterator[Row]:
    for shape, target, allowance in (("flat", "10x faster", 0.1), ("deep", "within 5x", 5.0)):
        for size in (10 * KB, 100 * KB, MB):
            ours = run.both("keystrokes.median_keystroke", shape, size)
            theirs = run.one("keystrokes.tree_sitter_keystroke", shape, size)["median"]
            median = ours.compiled["median"]
            row = Row(
                f"Keystroke, {shape} JSON, {SIZES[size]}",
                *ours.cells("median"),
                against("tree-sitter", theirs, median),
            )
            yield row._replace(target=target, is_met=median <= allowance * theirs) if size == MB else row
    for shape, small, large, work in (
        ("flat", 10 * KB, 10 * MB, "flat JSON, 10 MB against 10 KB"),
        ("deep", 10 * KB, 10 * MB, "deep JSON, 10 MB against 10 KB"),
        ("one line", 10 * KB, 10 * MB, "JSON on one line, 10 MB against 10 KB"),
        ("right-recursive", 10 * KB, 10 * MB, "right-recursive list, 10 MB against 10 KB"),
        ("sentences", 50, 5_000, "English, 5,000 sentences against 50"),
    ):
        base, median = (
            run.one("keystrokes.median_keystroke", shape, size)["median"] for size in (small, large)
        )
        yield _growth(f"Keystroke, {work}", (duration(median), ""), median, base, 2)


def typing(run: Runner) -> Iterator[Row]:
    small, large = (run.both("keystrokes.replay", size) for size in (10 * KB, MB))
    ours = large.compiled
    for figure, most in (("median", 2), ("p99", 5)):
        work = f"Typing replay, 1 MB against 10 KB, {figure}"
        yield _growth(work, large.cells(figure), ours[figure], small.compiled[figure], most)
    yield Row("Typing replay, 1 MB, p95", *large.cells("p95"))
    yield Row("Typing replay, 1 MB, p99", *large.cells("p99"), "", "under 5 ms", ours["p99"] < 0.005)
    renesting = f"{ours['renesting']:.0f} of {ours['keystrokes']:.0f} keystrokes re-nest the rest"
    yield Row(
        "Typing replay, 1 MB, worst",
        *large.cells("worst"),
        f"{ours['worst columns']:,.0f} columns; {renesting}",
    )
    work = "Typing replay, 1 MB, worst that does not re-nest"
    yield Row(work, *large.cells("worst local"), "", "under 50 ms", ours["worst local"] < 0.05)

    hard = run.both("keystrokes.hard_edits", MB)
    for name, work in (
        ("first token", "delete the first token"),
        ("bracket", "unbalanced `[` near the top"),
        ("comment", "unclosed `/*` near the top (DSL)"),
        ("paste", "paste 100 KB"),
    ):
        cells = map(" / ".join, zip(hard.cells(name), hard.cells(f"{name} undone"), strict=True))
        columns = " / ".join(f"{hard.compiled[f'{each} columns']:,.0f}" for each in (name, f"{name} undone"))
        yield Row(f"1 MB: {work} / undo", next(cells), next(cells), f"{columns} columns")


def cold(run: Runner) -> Iterator[Row]:
    for name in ("JSON", "right-recursive"):
        small, large = (run.both("cold.parse", name, size) for size in (100 * KB, MB))
        earley = run.one("cold.lark_parse", name, 100 * KB if name == "JSON" else 2 * KB, "earley")["parse"]
        ours = small if name == "JSON" else run.both("cold.parse", name, 2 * KB)
        work = f"Cold parse, {name}, {'100 KB' if name == 'JSON' else '2 KB'}"
        yield _race(work, ours.cells("parse"), "Lark Earley", earley, ours.compiled["parse"], 5)
        work = f"Cold parse, {name}, 1 MB against 100 KB"
        yield _growth(work, large.cells("parse"), large.compiled["parse"], small.compiled["parse"], 15)
    for name in ("JSON", "DSL"):
        ours, lalr = run.both("cold.parse", name, MB), run.one("cold.lark_parse", name, MB, "lalr")["parse"]
        yield _race(
            f"Cold parse, {name}, 1 MB", ours.cells("parse"), "Lark LALR", lalr, ours.compiled["parse"], 1
        )
        comparison = against("Lark LALR", lalr, ours.compiled["with tree"])
        yield Row(f"Cold parse and `best()`, {name}, 1 MB", *ours.cells("with tree"), comparison)
    ours, theirs = run.both("cold.parse", "JSON", MB), run.one("cold.tree_sitter_parse", MB)["parse"]
    yield Row(
        "Cold parse, JSON, 1 MB", *ours.cells("parse"), against("tree-sitter", theirs, ours.compiled["parse"])
    )


def memory(run: Runner) -> Iterator[Row]:
    held, edited = run.both("cold.memory", MB, 0), run.one("cold.memory", MB, 100_000)
    base = held.compiled["held"]
    yield Row("Memory, 1 MB JSON", *held.cells("held", _megabytes), "", "at most 40 MB", base <= 40 * MB)
    for work, figure, most in (
        ("4 MB JSON", run.one("cold.memory", 4 * MB, 0)["held"], 4.4),
        ("1 MB JSON after 100,000 edits", edited["after edits"], 1.1),
    ):
        comparison = f"{figure / base:.2f}x of that"
        yield Row(
            f"Memory, {work}", _megabytes(figure), "", comparison, f"at most {most}x", figure <= most * base
        )


def ambiguous(run: Runner) -> Iterator[Row]:
    half, whole = (run.both("cold.catalan", words) for words in (100, 200))
    work, ours = "`S -> S S \\| 'a'`, 200 words, parse and count", whole.compiled["parse"]
    yield _growth(f"{work}, against 100", whole.cells("parse"), ours, half.compiled["parse"], 10)
    for peer, measurement in (
        ("Lark Earley", "cold.lark_catalan"),
        ("parglare GLR", "cold.parglare_catalan"),
    ):
        yield Row(work, *whole.cells("parse"), against(peer, run.one(measurement, 200)["parse"], ours))


def natural(run: Runner) -> Iterator[Row]:
    if not LARGE.exists():
        return
    for name, file, every, speed_up in (
        ("ATIS", "atis.cfg", 1, 30),
        ("CommandTalk", "commandtalk.cfg", 1, 30),
        ("Alvey, every 6th", "alvey.fcfg", 6, 10),
    ):
        ours, theirs = (
            run.both("natural.parse_and_count", file, every),
            run.one("natural.nltk_parse", file, every),
        )
        work = f"{name}: parse and count a sentence"
        yield _race(
            work, ours.cells("sentence"), "NLTK", theirs["sentence"], ours.compiled["sentence"], speed_up
        )
        if name != "ATIS":
            work = f"{name.partition(',')[0]}: load, to the first diagnostic"
            yield _race(work, ours.cells("load"), "NLTK's load", theirs["load"], ours.compiled["load"], 1)


def recovery(run: Runner) -> Iterator[Row]:
    for name in ("JSON", "Configuration DSL", "ATIS")[: 3 if LARGE.exists() else 2]:
        trials = (300, 30) if name == "ATIS" else (1_000, 200)
        shares = run.one("mistakes.accuracy", name, *trials)
        for figure, count, least in zip(("one", "ten"), trials, (0.95, 0.9), strict=True):
            work = f"{name}: {'one mistake gives one error' if figure == 'one' else 'ten mistakes give ten'}"
            yield Row(
                work,
                f"{shares[figure]:.1%}",
                "",
                f"{count:,} trials",
                f"{least:.0%}",
                shares[figure] >= least,
            )
    small, large = (run.both("keystrokes.wrong_language", size) for size in (25 * KB, 100 * KB))
    for figure, work in (
        ("as JSON", "DSL read as JSON"),
        ("as DSL", "JSON read as the DSL"),
        ("mixed", "prose among JSON"),
    ):
        work = f"Wrong language, {work}, 100 KB against 25 KB"
        yield _growth(work, large.cells(figure), large.compiled[figure], small.compiled[figure], 6)


def server(run: Runner) -> Iterator[Row]:
    small, large = (run.both("processes.json_over_stdio", size) for size in (10 * KB, MB))
    for figure, kind in (("change p95", "in sound text"), ("replay p95", "in the typing replay")):
        work = f"`didChange` to diagnostics {kind}, 1 MB against 10 KB, p95"
        row = _growth(work, large.cells(figure), large.compiled[figure], small.compiled[figure], 2)
        yield row._replace(
            target=f"{row.target} and 16 ms", is_met=row.is_met and large.compiled[figure] < 0.016
        )
    completions = {"1 MB JSON": large}
    if LARGE.exists():
        completions["CommandTalk"] = run.both("processes.commandtalk_over_stdio")
    for name, ours in completions.items():
        empty, is_met = (
            f"empty request {duration(ours.compiled['empty p95'])}",
            ours.compiled["completion p95"] < 0.016,
        )
        yield Row(
            f"Completion over stdio, {name}, p95", *ours.cells("completion p95"), empty, "under 16 ms", is_met
        )

    edits = run.both("grammar_edit.measure")
    for format in ("lark", "cfg"):
        work = f"Edit of a 200-rule `.{format}` to a 10 KB sample's diagnostics"
        yield Row(work, *edits.cells(format), "", "under 100 ms", edits.compiled[format] < 0.1)
    if "worst trip" in edits.compiled:
        work = "Another request while typing in CommandTalk, worst"
        yield Row(work, *edits.cells("worst trip"), f"median {duration(edits.compiled['median trip'])}")


def command(run: Runner) -> Iterator[Row]:
    ours = run.both("processes.start_up")
    baseline = ours.compiled["import lark"]
    yield _growth(
        "`incparse check`, small file, against `import lark`",
        ours.cells("check"),
        ours.compiled["check"],
        baseline,
        2,
    )
    comparison = f"{times(ours.compiled['first check'] / baseline)} of {duration(baseline)}"
    yield Row("The same before the grammar is cached", *ours.cells("first check"), comparison)


SECTIONS: Final[dict[str, Callable[[Runner], Iterator[Row]]]] = {
    section.__name__: section
    for section in (keystrokes, typing, cold, memory, ambiguous, natural, recovery, server, command)
}


def _growth(work: str, cells: tuple[str, str], figure: float, base: float, most: int) -> Row:
    comparison = f"{times(figure / base)} of {duration(base)}"
    return Row(work, *cells, comparison, f"at most {most}x", figure <= most * base)


def _race(work: str, cells: tuple[str, str], peer: str, theirs: float, ours: float, speed_up: int) -> Row:
    target = f"{speed_up}x faster" if speed_up > 1 else "faster"
    return Row(work, *cells, against(peer, theirs, ours), target, speed_up * ours <= theirs)


def _megabytes(size: float) -> str:
    return f"{size / MB:.0f} MB"
