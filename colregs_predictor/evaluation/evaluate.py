"""Replays a recording, and compares each prediction with what the vessel then did."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from colregs_predictor.chart.chart import Chart
from colregs_predictor.core.measurements import Input
from colregs_predictor.core.port import Port
from colregs_predictor.core.prediction import Cycle, Method
from colregs_predictor.core.report import Report
from colregs_predictor.core.settings import Settings
from colregs_predictor.core.units import Floats
from colregs_predictor.evaluation.cases import Case, CaseBook
from colregs_predictor.evaluation.circumstances import Circumstances, circumstances_of
from colregs_predictor.evaluation.passing import ClosePass, Pair, PassBook
from colregs_predictor.evaluation.replay import replay
from colregs_predictor.history.store import TrafficMemory
from colregs_predictor.integrity.sources import Sources
from colregs_predictor.predictor import Predictor, lookout_of

SCORED_EVERY_S = 30.0  # A prediction is scored at each multiple of this ahead.


@dataclass(frozen=True, kw_only=True, eq=False)
class Evaluation:
    """Every case in order of time and id, scored at `ahead_s`. `figures` sums them up.

    `passing` holds a `PassBook`'s counts, and `counts` the sum of every cycle's. `timing` is there
    if the cycles were stored ones, which have no counts.
    """

    ahead_s: Floats
    cases: Sequence[Case]
    circumstances: Sequence[Circumstances]
    passing: Counter[str]
    close_passes: Mapping[Pair, ClosePass]
    counts: Counter[str]
    optimised: int
    rejected: Counter[str]
    sources: Sources
    timing: Mapping[str, Any] | None = None


class Scorer:
    """Give it the reports and the cycles of one run in order of time, then call `close`."""

    def __init__(self, horizon_s: float) -> None:
        self._ahead_s = SCORED_EVERY_S * np.arange(1.0, horizon_s // SCORED_EVERY_S + 1)
        self.book, self._passes = CaseBook(self._ahead_s), PassBook(horizon_s)
        self._cases: list[Case] = []
        self._counts: Counter[str] = Counter()
        self._optimised = 0

    def tell(self, report: Report) -> None:
        """Add a report."""
        self._cases.extend(self.book.tell(report))
        self._passes.tell(report)

    def ask(self, cycle: Cycle, due: float | None = None) -> None:
        """Add a cycle. `due` is the time that it stands for, if that is not its own."""
        self.book.ask(cycle)
        self._passes.ask(cycle, due)
        self._counts.update(cycle.counts)
        vessels = (one for one in (*cycle.predictions, cycle.own) if one)
        self._optimised += sum(one.method is Method.OPTIMISED for one in vessels)

    def close(self, chart: Chart | None, rejected: Counter[str], sources: Sources) -> Evaluation:
        """Return the evaluation."""
        cases = sorted([*self._cases, *self.book.close()], key=lambda case: (case.time, case.id))
        return Evaluation(
            ahead_s=self._ahead_s,
            cases=cases,
            circumstances=circumstances_of(cases, chart),
            passing=self._passes.close(),
            close_passes=self._passes.close_passes,
            counts=self._counts,
            optimised=self._optimised,
            rejected=rejected,
            sources=sources,
        )


def evaluate(
    reports: Iterable[Input],
    settings: Settings | None = None,
    chart: Chart | None = None,
    ports: Sequence[Port] = (),
    memory: TrafficMemory | None = None,
    *,
    every_s: float = 60.0,
    on_cycle: Callable[[Cycle], object] | None = None,
    on_report: Callable[[Report], object] | None = None,
    preview: Iterable[Input] = (),
) -> Evaluation:
    """Score a Predictor of these arguments in one pass over reports that are in order of time.

    The truth is each report as the predictor has timed and placed it. `preview` is the recording's
    start, if that can be read ahead.
    """
    settings = settings or Settings()
    scorer = Scorer(settings.horizon_s)

    def tell(report: Report) -> None:
        scorer.tell(report)
        if on_report:
            on_report(report)

    predictor = Predictor(settings, chart, ports, memory)
    lookout = lookout_of(predictor)
    lookout.on_report = tell
    lookout.intake.preview(preview)
    rejected: Counter[str] = Counter()
    for cycle in replay(predictor, reports, every_s, rejected):
        scorer.ask(cycle)
        if on_cycle:
            on_cycle(cycle)
    return scorer.close(chart, rejected, lookout.sources)
