"""Replays a recording, and compares each prediction with what the vessel then did."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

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
from colregs_predictor.evaluation.passing import PassBook
from colregs_predictor.evaluation.replay import replay
from colregs_predictor.history.store import TrafficMemory
from colregs_predictor.integrity.sources import Sources
from colregs_predictor.predictor import Predictor, lookout_of

_SCORED_EVERY_S = 30.0  # A prediction is scored at each multiple of this ahead.


@dataclass(frozen=True, kw_only=True, eq=False)
class Evaluation:
    """Every case in order of time and id, scored at `ahead_s`. `figures` sums them up.

    `passing` holds a `PassBook`'s counts, and `counts` the sum of every cycle's.
    """

    ahead_s: Floats
    cases: Sequence[Case]
    circumstances: Sequence[Circumstances]
    passing: Counter[str]
    counts: Counter[str]
    optimised: int
    rejected: Counter[str]
    sources: Sources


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
    ahead_s = _SCORED_EVERY_S * np.arange(1.0, settings.horizon_s // _SCORED_EVERY_S + 1)
    book, passes = CaseBook(ahead_s), PassBook(settings.horizon_s)
    cases: list[Case] = []

    def tell(report: Report) -> None:
        cases.extend(book.tell(report))
        passes.tell(report)
        if on_report:
            on_report(report)

    predictor = Predictor(settings, chart, ports, memory)
    lookout = lookout_of(predictor)
    lookout.on_report = tell
    lookout.intake.preview(preview)
    rejected: Counter[str] = Counter()
    counts: Counter[str] = Counter()
    optimised = 0
    for cycle in replay(predictor, reports, every_s, rejected):
        book.ask(cycle)
        passes.ask(cycle)
        counts.update(cycle.counts)
        optimised += sum(p.method is Method.OPTIMISED for p in (*cycle.predictions, cycle.own) if p)
        if on_cycle:
            on_cycle(cycle)
    cases.extend(book.close())
    cases.sort(key=lambda case: (case.time, case.id))
    return Evaluation(
        ahead_s=ahead_s,
        cases=cases,
        circumstances=circumstances_of(cases, chart),
        passing=passes.close(),
        counts=counts,
        optimised=optimised,
        rejected=rejected,
        sources=lookout.sources,
    )
