"""Prints the tables of docs/performance.md. Run it on a machine that is doing nothing else."""

from pathlib import Path

import click

from benchmarks.plot import latency_plot
from benchmarks.runner import Runner
from benchmarks.sections import SECTIONS
from benchmarks.typing_tables import typing_tables


@click.command(help=__doc__)
@click.argument("sections", nargs=-1, type=click.Choice(["real_typing", *SECTIONS]))
@click.option("--compiled", required=True, help="A Python that has the compiled build and the peers.")
@click.option("--checkouts", default="", help="The folder of repositories that `make conformance` takes.")
@click.option("--plot", type=click.Path(path_type=Path), help="Also draw latency against size, as SVG.")
def main(sections: tuple[str, ...], compiled: str, checkouts: str, plot: Path | None) -> None:
    runner = Runner(compiled)
    if not sections or "real_typing" in sections:
        for line in typing_tables(runner, checkouts and str(Path(checkouts).resolve())):
            print(line, flush=True)
    names = [name for name in sections or SECTIONS if name in SECTIONS]
    if names:
        print("\n| Work | Compiled | Interpreted | Beside it | Target |\n|---|---:|---:|---|---|")
    for name in names:
        for row in SECTIONS[name](runner):
            print(row, flush=True)
    if plot:
        plot.write_text(latency_plot(runner), "utf-8")


main()
