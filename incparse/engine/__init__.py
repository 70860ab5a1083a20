"""The parsing engine. Code outside this package imports from here only, which `make lint` checks.

`Units` holds the charts of one text, and everything else here is a question about it. No answer exposes a
column, a group or a state.

- Results: `count_readings`, `count_open_readings`, `total_log_probability`, `best_tree`, `ranked_trees`,
  `rules_used`.
- The lazy tree: `LiveTree`, `SyntaxNode`, `with_trivia`, `trivia_in`.
- Errors: `diagnose` says what went wrong, `FixFinder` what would mend it, `RulesInProgress` what the parser
  was in the middle of, and `cover` which fragments a broken text has.
- Ambiguity: `ambiguity_sites` and `AmbiguityList`, then `reading_tree` and `clarifying_tokens` for a site.
- What may come next: `CursorParse`.
- One look at a short text, with no repair: `Verdict`, `token_lattice`, `is_token`, `share_parsed`.
- Pictures of the chart and the forest: `ChartView`, `unit_views`, `find_focus`, `chart_work`.
"""

from typing import TYPE_CHECKING

from incparse.lazy_imports import imported_on_demand

if TYPE_CHECKING:
    from incparse.engine.ambiguity.insertions import GroupingTokens
    from incparse.engine.ambiguity.listing import AmbiguityList
    from incparse.engine.ambiguity.questions import (
        ambiguity_sites,
        clarifying_tokens,
        pinned_readings,
        reading_tree,
    )
    from incparse.engine.ambiguity.summaries import SiteSummary
    from incparse.engine.completion.cursor import CursorParse, TokenSlot, numbered_terminals, tokens_at
    from incparse.engine.diagnosis.expectations import END_OF_TEXT
    from incparse.engine.diagnosis.fixes import FixFinder, OfferedFix
    from incparse.engine.diagnosis.fragments import cover
    from incparse.engine.diagnosis.mistakes import Diagnosis, count_failures, diagnose, prepare_recovery
    from incparse.engine.diagnosis.rules import BegunRule, RulesInProgress
    from incparse.engine.diagnosis.values import FeatureClash, FeatureSource
    from incparse.engine.forest.edges import ChartView, Edge, display_names
    from incparse.engine.forest.unit import Unit
    from incparse.engine.forest.units import Units
    from incparse.engine.forest.whole import (
        best_tree,
        count_open_readings,
        count_readings,
        ranked_trees,
        rules_used,
        total_log_probability,
    )
    from incparse.engine.lattice import token_lattice
    from incparse.engine.lexing.lexers import LEXERS, default_lexer
    from incparse.engine.live.nodes import SyntaxNode
    from incparse.engine.live.tree import LiveTree
    from incparse.engine.live.trivia import trivia_in, with_trivia
    from incparse.engine.measures import COMPILED, chart_work, is_token, share_parsed
    from incparse.engine.verdicts import AmbiguityCause, Verdict
    from incparse.engine.views.focus import MAX_RANGE_TOKENS, Focus, find_focus
    from incparse.engine.views.packed import PackedNode
    from incparse.engine.views.units import UnitView, unit_views
else:
    __getattr__ = imported_on_demand(
        __name__,
        {
            "ambiguity.insertions": "GroupingTokens",
            "ambiguity.listing": "AmbiguityList",
            "ambiguity.questions": "ambiguity_sites clarifying_tokens pinned_readings reading_tree",
            "ambiguity.summaries": "SiteSummary",
            "completion.cursor": "CursorParse TokenSlot numbered_terminals tokens_at",
            "diagnosis.expectations": "END_OF_TEXT",
            "diagnosis.fixes": "FixFinder OfferedFix",
            "diagnosis.fragments": "cover",
            "diagnosis.mistakes": "Diagnosis count_failures diagnose prepare_recovery",
            "diagnosis.rules": "BegunRule RulesInProgress",
            "diagnosis.values": "FeatureClash FeatureSource",
            "forest.edges": "ChartView Edge display_names",
            "forest.unit": "Unit",
            "forest.units": "Units",
            "forest.whole": (
                "best_tree count_open_readings count_readings ranked_trees rules_used total_log_probability"
            ),
            "lattice": "token_lattice",
            "lexing.lexers": "LEXERS default_lexer",
            "live.nodes": "SyntaxNode",
            "live.tree": "LiveTree",
            "live.trivia": "trivia_in with_trivia",
            "measures": "COMPILED chart_work is_token share_parsed",
            "verdicts": "AmbiguityCause Verdict",
            "views.focus": "Focus MAX_RANGE_TOKENS find_focus",
            "views.packed": "PackedNode",
            "views.units": "UnitView unit_views",
        },
    )

__all__ = [
    "COMPILED",
    "END_OF_TEXT",
    "LEXERS",
    "MAX_RANGE_TOKENS",
    "AmbiguityCause",
    "AmbiguityList",
    "BegunRule",
    "ChartView",
    "CursorParse",
    "Diagnosis",
    "Edge",
    "FeatureClash",
    "FeatureSource",
    "FixFinder",
    "Focus",
    "GroupingTokens",
    "LiveTree",
    "OfferedFix",
    "PackedNode",
    "RulesInProgress",
    "SiteSummary",
    "SyntaxNode",
    "TokenSlot",
    "Unit",
    "UnitView",
    "Units",
    "Verdict",
    "ambiguity_sites",
    "best_tree",
    "chart_work",
    "clarifying_tokens",
    "count_failures",
    "count_open_readings",
    "count_readings",
    "cover",
    "default_lexer",
    "diagnose",
    "display_names",
    "find_focus",
    "is_token",
    "numbered_terminals",
    "pinned_readings",
    "prepare_recovery",
    "ranked_trees",
    "reading_tree",
    "rules_used",
    "share_parsed",
    "token_lattice",
    "tokens_at",
    "total_log_probability",
    "trivia_in",
    "unit_views",
    "with_trivia",
]
