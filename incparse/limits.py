"""Bounds on size and work. They count steps, never time, so a refusal is reproducible."""

from typing import Final


class LimitExceeded(Exception):
    """The input asks for more than a stated limit allows. The message names the limit."""

    def __init__(self, reason: str = "", offset: int | None = None, line: int | None = None) -> None:
        super().__init__(reason if line is None else f"line {line}: {reason}")
        self.reason = reason
        """The message without its place."""
        self.offset = offset
        """Where in the document's text the limit was passed, if it was passed at one place."""
        self.line = line
        """The line of `offset`, counted from 1."""


MAX_TEXT_LENGTH: Final = 32_000_000
"""Code points in one document."""

MAX_GRAMMAR_LENGTH: Final = 32_000_000
"""Code points in one grammar file."""

MAX_RULES: Final = 500_000
"""Rules in a grammar, after EBNF is expanded."""

MAX_REGEX_STEPS: Final = 200_000
"""Steps of backtracking or lookaround in one match of a terminal, before the allowance below."""

MAX_REGEX_STEPS_PER_CHARACTER: Final = 40
"""Further steps allowed for each character that the match has examined."""

MAX_FILE_BYTES: Final = 4 * MAX_TEXT_LENGTH + 4
"""Bytes in one file: the longest text in the widest encoding, with its byte-order mark."""

MAX_FEATURE_DEPTH: Final = 400
"""Levels of nesting in one constituent's features."""

MAX_WRITTEN_FEATURE_DEPTH: Final = 100
"""Levels of nesting in one category, as a grammar writes it."""

MAX_FEATURE_SIZE: Final = 20_000
"""Nested structures and variables in one constituent's features, a shared one counted at each use."""

MAX_TERM_DEPTH: Final = 5_000
"""Levels of composition in one semantic value, and members of one tuple or set."""

MAX_TERM_SIZE: Final = 1_000_000
"""Parts of one semantic value, a shared one counted at each use."""

MAX_REDUCTION_STEPS: Final = 200_000
"""Subexpressions visited to beta-reduce one lambda term. Past this it is shown unreduced."""

MAX_EXPANSION: Final = 65_536
"""Rules that one EBNF alternative multiplies out to: sixteen optional items in a row."""

MAX_EXPANSION_WORK: Final = 4_000_000
"""Symbols written while the EBNF of one grammar is expanded."""

MAX_REPETITION: Final = 100_000
"""The largest count in a repetition such as `x~n` or `n*m x`."""

MAX_GRAMMAR_NESTING: Final = 50
"""Brackets open at once in a grammar rule, and files in a chain of imports."""

MAX_IMPORTS: Final = 200
"""Files read for the imports of one grammar."""

MAX_TEMPLATE_USES: Final = 2_000
"""Different instances of templates in one grammar, and code points in the name of one."""

MAX_PATTERN_LENGTH: Final = 200_000
"""Code points in a terminal's regular expression, once the terminals that it names are written out."""

MAX_COLUMN_STEPS: Final = 130_000
"""Combinations tried at one place in the text. `S -> S S | 'a'` reaches it at about 500 words."""

MAX_EDIT_STEPS: Final = 60_000_000
"""Combinations tried for one edit, or for opening one unit, before the allowance below."""

MAX_EDIT_STEPS_PER_CHARACTER: Final = 200
"""Further combinations allowed for each character of the unit."""

MAX_THREAD_SYMBOLS: Final = 30_000
"""Symbols in all the ways to go on that `choice = "first"` keeps in order. Past this it prunes no more."""

MAX_THREAD_DEPTH: Final = 150
"""Symbols that one of those ways has yet to match, and rules that it enters for one token."""

MAX_DOMINANCE_STEPS: Final = 4_000
"""Steps spent to show that `choice = "first"` needs no edge from one origin. Past this they are kept."""

MAX_INSTANCES: Final = 6_000
"""Constituents over one span that differ only in their features."""

MAX_SPAN_STATES: Final = 200_000
"""Distinct rule prefixes, with their features, over one span."""

MAX_REPAIR_WORK: Final = 120_000
"""Combinations tried and edges made in search of one repair. Past this, recovery skips text."""

MAX_FIX_TOKENS: Final = 3
"""Tokens that an offered fix deletes, and tokens other than closers that it inserts."""

MAX_FIX_DELETION: Final = 40
"""Code points that an offered fix deletes."""

MAX_ERRORS: Final = 100
"""Errors listed for one document. One more entry says how many were left out."""

MAX_GLOB_ALTERNATIVES: Final = 1_000
"""Patterns that the `{a,b}` groups of one file pattern stand for."""

MAX_COUNT_DIGITS: Final = 100_000
"""Digits in the expected count on a line of a sentence test file."""

MAX_COUNT_BITS: Final = 1 << 23
"""Bits in the number of one unit's readings: some 2.5 million digits."""

MAX_EMPTY_NODES: Final = 500_000
"""Nodes of one tree between two tokens. Rules that each use the next twice can make exponentially many."""

MAX_COVER_TOKENS: Final = 2_000
"""Tokens of a text beyond repair that are covered with fragments. The rest is one skipped leaf."""

MAX_COVER_WORK: Final = 400_000
"""Combinations tried and edges made to find those fragments."""

MAX_DEDUCTION_STEPS: Final = 3_000_000
"""Combinations tried and consequents drawn when a classic strategy parses one sentence."""

MAX_GENERATED_TOKENS: Final = 10_000
"""Tokens in one generated sentence."""

MAX_GENERATION_STEPS: Final = 60_000
"""Rules tried, from the top down, in search of one sentence."""

MAX_READINGS: Final = 100
"""Readings listed for one ambiguous node. A rule of k symbols can split n words in n^(k-1) ways."""

MAX_REGION_DERIVATIONS: Final = 40_000
"""Derivations examined for one ambiguity report. A larger region is reported whole, without shares."""

MAX_CLARIFICATION_STEPS: Final = 60_000
"""Steps of trial parsing spent on an insertion for one reading. Past this, a pin is offered."""

MAX_EMPTY_TOKENS: Final = 32
"""Matches of no text in a row, by an ANTLR lexer."""

MAX_LEXER_NESTING: Final = 1_000
"""Calls of an ANTLR lexer's rules that are under way at once, as in nested comments."""

MAX_LEXER_CONFIGURATIONS: Final = 200_000
"""Places in an ANTLR lexer's rules that one prefix of a token may lead to."""

MAX_DIFFERENCE_STEPS: Final = 1_000_000
"""Steps taken to build the automata for the differences, `A - B`, of one grammar."""

MAX_LALR_STEPS: Final = 20_000_000
"""Items and transitions visited while building a grammar's LALR(1) tables."""

MAX_QUERY_MATCHES: Final = 1_000_000
"""Ways in which one pattern of a query may match one node."""

MAX_SCORED_ORIGINS: Final = 1_000
"""Places from which the edges that a beam keeps at one word may start."""

MAX_DEPENDENCY_WORDS: Final = 1_000
"""Words in one sentence that a dependency model parses or learns from."""

MAX_MODEL_BYTES: Final = 500_000_000
"""Bytes read of a dependency model."""

MAX_BACKTRACKING_STATES: Final = 200_000
"""Rules that the backtracking strategy tries on one sentence."""
