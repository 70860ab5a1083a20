"""`incparse convert`: a grammar in another form."""

from __future__ import annotations

from pathlib import Path

import attrs
import click

from incparse.cli.common import GrammarChoice, grammar_options_without
from incparse.cli.failures import CommandError
from incparse.cli.files import write_result
from incparse.schemata import UnsuitableGrammar, chomsky_normal_form, write_grammar
from incparse.schemata.notation import written_format


@click.command()
@click.option("--cnf", is_flag=True, help="To Chomsky normal form.")
@grammar_options_without("lexer", "unit", "beam")
@click.option("-o", "--output", metavar="FILE", help="Write here instead of to standard output.")
@click.argument("file", required=False, metavar="[GRAMMAR]")
def command(cnf: bool, choice: GrammarChoice, output: str | None, file: str | None) -> None:
    """Convert a grammar to Chomsky normal form.

    The language stays the same, and so do the probabilities of sentences. A .cfg or .pcfg grammar keeps
    its format; the others are written as .lark.
    """
    if not cnf:
        raise click.UsageError("Say which form you want: --cnf.")
    if (choice.grammar is None) == (file is None):
        raise click.UsageError("Name one grammar, with or without -g.")
    path = choice.grammar or file
    original = attrs.evolve(choice, grammar=path).setup().grammar
    try:
        text = write_grammar(chomsky_normal_form(original))
    except UnsuitableGrammar as reason:
        raise CommandError(str(reason), path) from None
    suffix = f".{written_format(original)}"
    if output is not None and output != "-" and Path(output).suffix.lower() != suffix:
        raise CommandError(f"the result is a {suffix} grammar, so give the file that suffix", output)
    write_result([text], output)
