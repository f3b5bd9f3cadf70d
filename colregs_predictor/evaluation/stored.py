"""Scores stored predictions against their recording, several files in one pass."""

import heapq
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from colregs_predictor.chart.chart import Chart
from colregs_predictor.core.errors import InputError
from colregs_predictor.core.measurements import Input, is_of_a_vessel
from colregs_predictor.core.prediction import Cycle
from colregs_predictor.core.report import Particulars, Position, Report
from colregs_predictor.core.settings import Settings
from colregs_predictor.evaluation.evaluate import SCORED_EVERY_S, Evaluation, Scorer
from colregs_predictor.evaluation.gaps import LONGEST_GAP_S
from colregs_predictor.evaluation.replay import Feeder
from colregs_predictor.evaluation.timing import (
    JITTER,
    busy_spans,
    nearest_cycles,
    period_of,
    scoring_interval,
    timing_figures,
)
from colregs_predictor.formats.messages.common import with_field
from colregs_predictor.formats.stored import StoredCycles
from colregs_predictor.lookout import Lookout

_LONGEST_HORIZON_S = 3600.0  # The most that the setting `horizon_s` allows.


class Moment(NamedTuple):
    """The cycle of one file that stands for the time `due`. It is empty if it was missed."""

    file: int
    due: float
    cycle: Cycle
    missed: bool

    @property
    def time(self) -> float:
        """The cycle's own time."""
        return self.cycle.time


class Run(NamedTuple):
    """One file's evaluation.

    `due` gives the time that a cycle stands for, by its own time. `present` gives the vessels that
    were predicted and lately heard, by the former. Neither has the cycles that were missed.
    """

    stored: StoredCycles
    evaluation: Evaluation
    due: dict[float, float]
    present: dict[float, set[str]]


class _OpenRun:
    """A run while it is scored."""

    def __init__(self, stored: StoredCycles, horizon_s: float) -> None:
        self._stored, self.scorer = stored, Scorer(horizon_s)
        self._due: dict[float, float] = {}
        self._present: dict[float, set[str]] = {}

    def ask(self, moment: Moment) -> dict[str, Particulars]:
        """Add a moment, and return the particulars of the vessels that have lately been heard."""
        self.scorer.ask(moment.cycle, moment.due)
        known = self.scorer.book.lately_heard(moment.time)
        if not moment.missed:
            vessels = (one for one in (moment.cycle.own, *moment.cycle.predictions) if one)
            self._due[moment.time] = moment.due
            self._present[moment.due] = known.keys() & {one.id for one in vessels}
        return known

    def close(self, evaluation: Evaluation, heard: Sequence[float]) -> Run:
        """Return the run, with its timing added to its evaluation."""
        timed = replace(evaluation, timing=timing_figures(self._stored.entries, heard))
        return Run(self._stored, timed, self._due, self._present)


class StoredScoring:
    """Files of predictions for one recording, and the times and the horizon that they share.

    A cycle is scored from its own stamp, against constant velocity from the same moment. So a node
    loses nothing by the phase of its timer.
    """

    def __init__(
        self,
        reports: Iterable[Input],
        paths: Sequence[str],
        datum: Position | None = None,
        every_s: float | None = None,
        horizon_s: float | None = None,
    ) -> None:
        self.heard = [one.time for one in reports if is_of_a_vessel(one)]
        start, end = self.heard[0] - LONGEST_GAP_S, self.heard[-1] + LONGEST_GAP_S
        self.files = [StoredCycles(path, start, end, datum) for path in paths]
        self.every_s = every_s or max(scoring_interval(one.entries) for one in self.files)
        self.horizon_s = horizon_s or math.inf
        for file in self.files:
            if len(file.entries) > 1 and period_of(file.entries) > (1 + JITTER) * self.every_s:
                raise InputError(
                    f"{file.path}: has a cycle every {period_of(file.entries):g} s, so it cannot"
                    f" be scored every {self.every_s:g} s"
                )
            shortest_s = min(one.horizon_s for one in file.entries)
            if not shortest_s >= SCORED_EVERY_S:
                raise InputError(f"{file.path}: a prediction ends before {SCORED_EVERY_S:g} s")
            self.horizon_s = min(self.horizon_s, shortest_s)
        if math.isinf(self.horizon_s):
            raise InputError(f"{paths[0]}: every cycle is empty")
        self.horizon_s = min(self.horizon_s, _LONGEST_HORIZON_S)

    def score(
        self,
        reports: Iterable[Input],
        settings: Settings,
        chart: Chart | None,
        *,
        on_moment: Callable[[Moment], object] | None = None,
        on_report: Callable[[Report], object] | None = None,
        preview: Iterable[Input] = (),
    ) -> list[Run]:
        """Return a run for each file. The truth is as in `evaluate`; nothing is predicted."""
        runs = [_OpenRun(file, self.horizon_s) for file in self.files]

        def tell(report: Report) -> None:
            for run in runs:
                run.scorer.tell(report)
            if on_report:
                on_report(report)

        lookout, rejected = Lookout(settings), Counter[str]()
        lookout.on_report = tell
        lookout.intake.preview(preview)
        feeder = Feeder(lookout, rejected)
        each_file = (self._moments(number) for number in range(len(runs)))
        # The reports are given first, so a cycle has seen those of its own time.
        events: Iterable[Input | Moment] = heapq.merge(reports, *each_file, key=attrgetter("time"))
        for event in events:
            if isinstance(event, Moment):
                lookout.states(event.time)
                known = runs[event.file].ask(event)
                if on_moment:
                    on_moment(event._replace(cycle=_named(event.cycle, known)))
            else:
                feeder.feed(event)
        return [
            run.close(run.scorer.close(chart, rejected, lookout.sources), self.heard)
            for run in runs
        ]

    def _moments(self, number: int) -> Iterator[Moment]:
        file, every_s = self.files[number], self.every_s
        due = (
            tick * every_s
            for start, end in busy_spans(self.heard, LONGEST_GAP_S)
            for tick in range(math.ceil(start / every_s), math.floor(end / every_s) + 1)
        )
        chosen = list(nearest_cycles(file.entries, due))
        cycles = file.cycles({entry.number for _, entry in chosen if entry})
        for time, entry in chosen:
            cycle = next(cycles) if entry else Cycle(time=time, predictions=())
            yield Moment(number, time, cycle, missed=entry is None)


def refuse_strangers(run: Run) -> None:
    """Raise InputError if a file predicts none of the recording's vessels."""
    if run.present and not any(run.present.values()):
        raise InputError(f"{run.stored.path}: predicts no vessel of the recording")


def _named(cycle: Cycle, known: dict[str, Particulars]) -> Cycle:
    """Return a cycle with the recording's particulars, since a predictions file has none."""
    nameless = (p.id for p in (cycle.own, *cycle.predictions) if p and not p.particulars.name)
    return with_field(cycle, "particulars", {one: known[one] for one in nameless if one in known})
