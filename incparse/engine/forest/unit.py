"""One independent stretch of text, with its chart and all that is remembered about its forest."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, final

from incparse.ambiguities import Pin
from incparse.engine.chart.chart import Chart
from incparse.engine.chart.edit_count import EditCount
from incparse.engine.forest.counts import count_trees
from incparse.engine.forest.dominance import pruned_chart
from incparse.engine.forest.inside import Inside
from incparse.engine.forest.liveness import Liveness
from incparse.engine.forest.nodes import Forest
from incparse.engine.forest.ranking import Ranking
from incparse.engine.forest.repairs import Repairs
from incparse.engine.lexing.lexers import Lexer
from incparse.engine.lexing.tokenizer import Tokenizer
from incparse.limits import MAX_EDIT_STEPS, MAX_EDIT_STEPS_PER_CHARACTER, LimitExceeded
from incparse.results import TextError
from incparse.text.excerpt import Excerpt
from incparse.text.index import Mark

if TYPE_CHECKING:
    from incparse.engine.ambiguity.index import SiteIndex

_SLICE: Final = 200_000


@final
class Results:
    """What has been read off a finished chart. It lasts until the unit's next edit."""

    def __init__(self, chart: Chart) -> None:
        self.forest = Forest(chart)
        self.pinned_ranking: tuple[frozenset[Pin], Ranking] | None = None
        self.errors: tuple[int, list[TextError]] | None = None
        """The unit's errors once they are worded, with where the unit started at the time."""
        self._count: int | None = None
        self._repairs: Repairs | None = None
        # Most keys need neither of these.
        self._ranking: Ranking | None = None
        self._inside: Inside | None = None

    @property
    def ranking(self) -> Ranking:
        if self._ranking is None:
            self._ranking = Ranking(self.forest, set())
        return self._ranking

    @property
    def inside(self) -> Inside:
        if self._inside is None:
            self._inside = Inside()
        return self._inside

    def count(self) -> int:
        """The number of trees of the text as repaired, or `counts.INFINITE`."""
        if self._count is None:
            root = self.forest.root()
            self._count = 0 if root is None else count_trees(self.forest, root)
        return self._count

    def repairs(self) -> Repairs:
        if self._repairs is None:
            self._repairs = Repairs(self.forest.chart)
        return self._repairs


@final
class Unit(Mark):
    """As a mark, a unit stands one past its first character, to leave room for the index's own first mark."""

    __slots__ = (
        "_chart",
        "_lexer",
        "_liveness",
        "_results",
        "_sites",
        "_steps_at_edit",
        "is_blank",
        "refusal",
        "refused_at",
        "text",
    )

    def __init__(self, lexer: Lexer, text: Excerpt) -> None:
        super().__init__()
        self.text = text
        self.is_blank = False
        """Whether it is a line or sentence with nothing but ignored text, which is not parsed."""
        self.refusal: str | None = None
        """The limit that parsing ran into."""
        self.refused_at = 0
        self._lexer = lexer
        self._chart: Chart | None = None
        self._liveness: Liveness | None = None
        self._sites: SiteIndex | None = None
        self._results: Results | None = None
        self._steps_at_edit = 0

    @property
    def chart(self) -> Chart:
        if self._chart is None:
            self._chart = pruned_chart(Tokenizer(self._lexer, self.text))
        return self._chart

    @property
    def liveness(self) -> Liveness:
        if self._liveness is None:
            self._liveness = Liveness(self.chart)
        return self._liveness

    def locate(self) -> int:
        """Where the unit starts. Call it before reading the text, since edits elsewhere move it."""
        self.text.start = self.position() - 1
        return self.text.start

    def results(self) -> Results:
        self.locate()
        if self._results is None:
            self._results = Results(self.chart)
        return self._results

    def sites(self, pins: frozenset[Pin]) -> SiteIndex:
        """The ambiguity sites of a traced unit, under pins that count from its start."""
        self.locate()
        sites = self._sites
        if sites is None:
            from incparse.engine.ambiguity.index import SiteIndex

            sites = self._sites = SiteIndex(self.chart, self.liveness)
            self.liveness.traced = []
        sites.set_pins(pins)
        return sites

    def ranking(self, pins: frozenset[Pin]) -> Ranking:
        """The order of a parsed unit's trees, in which the readings that `pins` choose come first."""
        results = self.results()
        if not pins:
            return results.ranking
        known = results.pinned_ranking
        if known is None or known[0] != pins:
            while not self.trace(_SLICE):
                pass
            favoured = self.sites(pins).favoured(results.forest)
            ranking = Ranking(results.forest, favoured) if favoured else results.ranking
            known = results.pinned_ranking = (pins, ranking)
        return known[1]

    def edit(self, start: int, end: int, length: int, edit_count: EditCount | None) -> None:
        if self._results is not None:
            self._results.forest.clear()
        if self._sites is not None:
            self._sites.edit(start, end, length)
        self._results = self.refusal = None
        self._steps_at_edit = self.chart.completer.steps
        self.chart.edit_count = edit_count
        self.chart.edit(start, end, length)

    def dissolve(self, edit_count: EditCount) -> None:
        """Retract every edge, now that the unit is gone from the text."""
        self.edit(0, self.text.length + 1, 0, edit_count)
        edit_count.ranges.clear()

    def parse(self, steps: int, recovering: bool) -> bool:
        """Work for a while. True once the chart is done, refused, or at an error and not `recovering`."""
        self.locate()
        chart = self.chart
        try:
            allowed = MAX_EDIT_STEPS + MAX_EDIT_STEPS_PER_CHARACTER * self.text.length
            if chart.completer.steps - self._steps_at_edit > allowed:
                raise LimitExceeded(
                    f"the text is too long or ambiguous: it takes over {allowed:,} steps to parse"
                )
            return not chart.run(steps, recovering) or chart.pending() < 0
        except LimitExceeded as limit:
            self.refusal, self.refused_at = str(limit), chart.working_at
            self._start_afresh()
            return True
        except BaseException:
            self._start_afresh()
            raise

    def trace(self, steps: int) -> bool:
        """Work out for a while which ambiguities are live, on a finished chart. True once that is done."""
        try:
            is_done = self.liveness.update(steps)
            traced = self.liveness.traced
            if traced and self._sites is not None:
                self._sites.retraced(traced)
                traced.clear()
            return is_done
        except BaseException:
            self.chart.touched = self._liveness = self._sites = None
            raise

    def _start_afresh(self) -> None:
        """A chart that was stopped in the middle of a step cannot be trusted."""
        self._chart = self._liveness = self._sites = None
        self._steps_at_edit = 0
