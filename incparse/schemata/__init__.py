"""Parsing schemata: one deductive machine, and the classic strategies declared on it.

They are here to be read, traced and compared. Editing stays on the main engine.
"""

from typing import Final

from incparse.schemata.backtracking import Backtracking
from incparse.schemata.best_first import (
    BestFirst,
    NormalisedAlphaBeta,
    NormalisedBeta,
    PrefixEstimate,
    StraightBeta,
    TrigramEstimate,
)
from incparse.schemata.chart_parsing import BottomUp, ConstituentStrategy, TopDown
from incparse.schemata.cyk import CYK
from incparse.schemata.earley import Earley
from incparse.schemata.eisner import Eisner
from incparse.schemata.glr import GeneralisedLR
from incparse.schemata.items import ACTIVE, COMPLETE, FOUND, TOKEN, Constituent, Edge
from incparse.schemata.lattice import Token
from incparse.schemata.left_corner import LeftCorner
from incparse.schemata.machine import Deduction, deduce
from incparse.schemata.normal_form import chomsky_normal_form
from incparse.schemata.notation import write_grammar
from incparse.schemata.strategy import Premise, Strategy, UnsuitableGrammar, given, step

STRATEGIES: Final[dict[str, type[Strategy]]] = {
    "earley": Earley,
    "top-down": TopDown,
    "bottom-up": BottomUp,
    "cyk": CYK,
    "left-corner": LeftCorner,
    "glr": GeneralisedLR,
    "backtracking": Backtracking,
    "straight-beta": StraightBeta,
    "normalised-beta": NormalisedBeta,
    "normalised-alpha-beta": NormalisedAlphaBeta,
    "trigram": TrigramEstimate,
    "prefix": PrefixEstimate,
}
"""By the names that the commands know them by."""

__all__ = [
    "ACTIVE",
    "COMPLETE",
    "CYK",
    "FOUND",
    "STRATEGIES",
    "TOKEN",
    "Backtracking",
    "BestFirst",
    "BottomUp",
    "Constituent",
    "ConstituentStrategy",
    "Deduction",
    "Earley",
    "Edge",
    "Eisner",
    "GeneralisedLR",
    "LeftCorner",
    "Premise",
    "Strategy",
    "Token",
    "TopDown",
    "UnsuitableGrammar",
    "chomsky_normal_form",
    "deduce",
    "given",
    "step",
    "write_grammar",
]
