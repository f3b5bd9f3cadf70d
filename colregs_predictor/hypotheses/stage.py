"""Keeping each vessel's hypotheses. They are made at her report, and change only with the next.

They are made from the history as it was at that report, and from her last hypotheses and routes
of an earlier period. So they depend on the reports, and hardly on how often cycles run.
"""

import cmath
import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any, Protocol

import numpy as np

from colregs_predictor.chart.area import Area
from colregs_predictor.core.context import BELIEVED, Hypotheses
from colregs_predictor.core.cycle_data import CycleData
from colregs_predictor.core.geometry import interpolate
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.prediction import Intent, Method
from colregs_predictor.core.scheduling import FairScheduler
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import STEP_S, LocalHypothesis, LocalPrediction, LocalVessel
from colregs_predictor.history.index import HistoryIndex
from colregs_predictor.tracking.dead_reckoning import reckoning_radius

_KEPT_FOR_LATER_STAGES = 0.45  # The share of a cycle's time that this stage leaves.
_BATCH = 128  # So many vessels are served at once, so that the budget sees the time that it takes.
_SAME_REPORT_S = 1e-3  # Two report times that are this near are one.
_PERIOD_S = 20.0  # Periods end at the multiples of this in Unix time.


class HypothesisSource(Protocol):
    """Makes hypotheses from each vessel's last report. One who is left out is dead reckoned."""

    def under_way(self, vessels: Iterable[LocalVessel], cycle: CycleData) -> dict[str, Hypotheses]:
        """Return hypotheses by id.

        `vessels` ends early when the time runs out, and the history moves on with each of them.
        """
        ...

    def at_rest(self, vessels: Sequence[LocalVessel], cycle: CycleData) -> dict[str, Hypotheses]:
        """Return the hypotheses of stationary vessels, by id."""
        ...


def evidence_of(vessel: LocalVessel) -> Hashable:
    """Return what her hypotheses depend on, besides her motion and the history."""
    return vessel.particulars, vessel.goal, vessel.goal_is_certain, vessel.stationary


class HypothesisStage:
    """Gives each vessel in one working area the hypotheses of a source, with `steps` points."""

    def __init__(
        self, area: Area, history: HistoryIndex, source: HypothesisSource, steps: int
    ) -> None:
        self._area, self._history, self._source, self._steps = area, history, source, steps
        self._scheduler = FairScheduler("hypotheses", _KEPT_FOR_LATER_STAGES)

    def predict(
        self, by_risk: Sequence[LocalVessel], cycle: CycleData
    ) -> dict[str, LocalPrediction]:
        """Return each vessel's prediction by id. Those there is no time for are dead reckoned."""
        current = {
            vessel.id: kept
            for vessel in by_risk
            if (kept := cycle.contexts[vessel.id].hypotheses) and self._holds(kept, vessel, cycle)
        }
        due = [one for one in by_risk if one.id not in current and not one.only_drifts]
        for vessel in due:
            context, report_time = cycle.contexts[vessel.id], cycle.time - vessel.motion.age_s
            last = context.hypotheses
            if last and _period_start(last.report_time) < _period_start(report_time):
                context.earlier, context.earlier_routes = last, context.routes
        made = self._under_way([vessel for vessel in due if not vessel.stationary], cycle)
        self._history.update()
        made |= self._source.at_rest([vessel for vessel in due if vessel.stationary], cycle)
        for name, hypotheses in made.items():
            current[name] = cycle.contexts[name].hypotheses = hypotheses
        return {
            vessel.id: self._from_now(current[vessel.id], vessel)
            if vessel.id in current
            else self._reckoned(vessel)
            for vessel in by_risk
        }

    def _holds(self, old: Hypotheses, vessel: LocalVessel, cycle: CycleData) -> bool:
        """Return whether hypotheses are of her latest report, and still reach far enough."""
        motion = vessel.motion
        return (
            abs(cycle.time - motion.age_s - old.report_time) < _SAME_REPORT_S
            and (motion.position, motion.velocity) == (old.position, old.velocity)
            and old.evidence == evidence_of(vessel)
            and (vessel.stationary or motion.age_s / STEP_S + self._steps <= old.paths.shape[1])
        )

    def _under_way(self, by_risk: list[LocalVessel], cycle: CycleData) -> dict[str, Hypotheses]:
        """Return new hypotheses by id, each made with the history as it was at her report.

        So they do not depend on how long the report has waited for a cycle. Against the clock the
        riskiest vessels must come first, and all are given the present history.
        """

        in_order = cycle.budget.unlimited
        ordered = sorted(by_risk, key=lambda one: -one.motion.age_s) if in_order else by_risk
        vessels = {vessel.id: vessel for vessel in ordered}

        def served() -> Iterator[LocalVessel]:
            indexed_s = math.inf
            for name in self._scheduler.turns(list(vessels), cycle.contexts, cycle.budget):
                vessel = vessels.pop(name)
                if (age_s := vessel.motion.age_s * in_order) < indexed_s:
                    self._history.update(cycle.time - age_s + _SAME_REPORT_S, cycle.time)
                    indexed_s = age_s
                yield vessel

        made: dict[str, Hypotheses] = {}
        for batch in _batches(served()):
            made |= self._source.under_way(batch, cycle)
        cycle.counts["simplified"] += len(vessels)
        return made

    def _from_now(self, hypotheses: Hypotheses, vessel: LocalVessel) -> LocalPrediction:
        """Return the published hypotheses from the cycle's time on. At rest they do not age."""
        paths, radii_m = hypotheses.paths, hypotheses.radii_m
        if not vessel.stationary:
            paths, radii_m = _window(paths, radii_m, vessel.motion.age_s / STEP_S, self._steps)
        published = [
            LocalHypothesis(probability, hypotheses.intents[row], paths[row], radii_m[row])
            for row, probability in hypotheses.published
        ]
        method = Method.STATIONARY if vessel.stationary else Method.ROUTE
        believed = None if hypotheses.goal_belief is None else hypotheses.goal_belief > BELIEVED
        return LocalPrediction(vessel, method, tuple(published), goal_believed=believed)

    def _reckoned(self, vessel: LocalVessel) -> LocalPrediction:
        ahead_s = np.arange(0.0, self._steps * STEP_S, STEP_S)
        motion, runs_m = vessel.motion, vessel.motion.run_m(ahead_s)
        most_m = self._area.shore.run_m(motion.position, motion.course_rad, runs_m[-1])
        path = motion.position + cmath.rect(1.0, motion.course_rad) * np.minimum(runs_m, most_m)
        radius_m = reckoning_radius(vessel.motion, vessel.accuracy_m, ahead_s)
        if vessel.stationary:
            only = LocalHypothesis(1.0, Intent.STAY, path, radius_m)
            return LocalPrediction(vessel, Method.STATIONARY, (only,))
        only = LocalHypothesis(1.0, Intent.CARRY_ON, path, radius_m)
        return LocalPrediction(vessel, Method.DEAD_RECKONING, (only,))


def _batches(vessels: Iterator[LocalVessel]) -> Iterator[Iterable[LocalVessel]]:
    """Yield batches that take each vessel only when she is asked for, so that time can run out."""
    for first in vessels:
        yield chain([first], islice(vessels, _BATCH - 1))


def _period_start(time: float) -> float:
    return (math.ceil(round(time, 3) / _PERIOD_S) - 1) * _PERIOD_S


@compiled
def _window(paths: Points, radii_m: Floats, first: float, steps: int) -> tuple[Points, Floats]:
    """Return `steps` points and radii of each row, from the fractional index `first` on."""
    points, radii = np.empty((len(paths), steps), np.complex128), np.empty((len(paths), steps))
    for row, path in enumerate(paths):
        sizes: Any = radii_m[row]  # Real, which serves as well as complex.
        for k in range(steps):
            points[row, k] = interpolate(path, first + k)
            radii[row, k] = interpolate(sizes, max(first + k, 0.0)).real
    return points, radii
