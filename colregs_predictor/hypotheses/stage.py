"""The first stage: where each vessel would go if she met no one.

Hypotheses are made at a vessel's report and kept in her context. They change only with the next.
"""

import cmath
from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np

from colregs_predictor.chart.area import Area
from colregs_predictor.core.context import Hypotheses
from colregs_predictor.core.cycle_data import CycleData
from colregs_predictor.core.geometry import interpolate
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.prediction import Intent, Method
from colregs_predictor.core.scheduling import FairScheduler
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import STEP_S, LocalHypothesis, LocalPrediction, LocalVessel
from colregs_predictor.history.index import HistoryIndex
from colregs_predictor.hypotheses.departures import hypotheses_at_rest
from colregs_predictor.hypotheses.generator import CandidateGenerator, CandidateSet
from colregs_predictor.hypotheses.model import Model
from colregs_predictor.hypotheses.under_way import evidence_of, hypotheses_under_way
from colregs_predictor.tracking.dead_reckoning import reckoning_radius

_KEPT_FOR_LATER_STAGES = 0.45
_BATCH = 128
"""The network runs on this many vessels at once, so that the budget sees the time that it takes."""

_SAME_REPORT_S = 1e-3  # Two report times that are this near are one.

# A report that confirms her hypotheses only moves them to her position, which saves time.
_CONFIRMS_FOR_S = 9.0  # It may do so this long after the network ran. Longer costs accuracy.
_CONFIRMS_AT_REST_FOR_S = 60.0  # The same for a stationary vessel.
_CONFIRMS_MPS = 0.15  # Her velocity must be this near to what it was,
_CONFIRMS_SHARE = 0.03  # plus this share of her speed.
_CONFIRMS_M = 20.0  # And she must be this near to her first hypothesis.


class HypothesisStage:
    """Gives each vessel in one working area up to three hypotheses of `steps` points."""

    def __init__(
        self,
        area: Area,
        history: HistoryIndex,
        generator: CandidateGenerator,
        model: Model,
        steps: int,
    ) -> None:
        self._area, self._history, self._generator = area, history, generator
        self._model, self._steps = model, steps
        self._scheduler = FairScheduler("hypotheses", _KEPT_FOR_LATER_STAGES)

    def predict(
        self, by_risk: Sequence[LocalVessel], cycle: CycleData
    ) -> dict[str, LocalPrediction]:
        """Return each vessel's prediction by id. Those there is no time for are dead reckoned."""
        current: dict[str, Hypotheses] = {}
        for vessel in by_risk:
            context = cycle.contexts[vessel.id]
            if kept := self._still_valid(context.hypotheses, vessel, cycle.time):
                current[vessel.id] = context.hypotheses = kept
        due = [one for one in by_risk if one.id not in current and not one.only_drifts]
        made = self._under_way({one.id: one for one in due if not one.stationary}, cycle)
        made += cycle.faults.in_batch(
            "Judging a departure",
            lambda vessels: self._at_rest(vessels, cycle),
            [vessel for vessel in due if vessel.stationary],
        )
        for name, hypotheses in made:
            current[name] = cycle.contexts[name].hypotheses = hypotheses
        return {
            vessel.id: self._from_now(current[vessel.id], vessel)
            if vessel.id in current
            else self._reckoned(vessel)
            for vessel in by_risk
        }

    def _still_valid(
        self, old: Hypotheses | None, vessel: LocalVessel, time: float
    ) -> Hypotheses | None:
        """Return her hypotheses if she has not reported since, or her report only confirms them."""
        if old is None or old.evidence != evidence_of(vessel):
            return None
        motion = vessel.motion
        report_time = time - motion.age_s
        elapsed_s = 0.0 if vessel.stationary else report_time - old.computed_at
        if (
            not vessel.stationary
            and (time - old.computed_at) / STEP_S + self._steps > old.paths.shape[1]
        ):
            return None
        if abs(report_time - old.report_time) < _SAME_REPORT_S and motion.position == old.position:
            return old if motion.velocity == old.velocity or elapsed_s else None
        longest_s = _CONFIRMS_AT_REST_FOR_S if vessel.stationary else _CONFIRMS_FOR_S
        most_mps = _CONFIRMS_MPS + _CONFIRMS_SHARE * motion.speed_mps
        if (
            not 0 < report_time - old.computed_at < longest_s
            or abs(motion.velocity - old.velocity) > most_mps
        ):
            return None
        offset = motion.position - interpolate(old.paths[0], elapsed_s / STEP_S)
        if abs(offset) > _CONFIRMS_M:
            return None
        return old._replace(
            report_time=report_time, position=motion.position, paths=old.paths + offset
        )

    def _under_way(
        self, vessels: dict[str, LocalVessel], cycle: CycleData
    ) -> list[tuple[str, Hypotheses]]:
        def in_one_batch(sets: Sequence[CandidateSet]) -> list[tuple[str, Hypotheses]]:
            names = [one.vessel.id for one in sets]
            earlier = [cycle.contexts[name].hypotheses for name in names]
            found = hypotheses_under_way(
                sets, earlier, self._model, self._history.arrays, cycle.time
            )
            return list(zip(names, found, strict=True))

        turns = self._scheduler.turns(list(vessels), cycle.contexts, cycle.budget)
        made: list[tuple[str, Hypotheses]] = []
        served = 0
        while True:
            sets, before = [], served
            for name in islice(turns, _BATCH):
                served += 1
                with cycle.faults.isolating("Routing a vessel"):
                    sets.append(
                        self._generator.generate(vessels[name], cycle.contexts[name], cycle.time)
                    )
            if served == before:
                cycle.counts["simplified"] += len(vessels) - served
                return made
            made += cycle.faults.in_batch("Weighing a vessel's candidates", in_one_batch, sets)

    def _at_rest(
        self, vessels: Sequence[LocalVessel], cycle: CycleData
    ) -> list[tuple[str, Hypotheses]]:
        earlier = [cycle.contexts[vessel.id].hypotheses for vessel in vessels]
        found = hypotheses_at_rest(
            vessels,
            earlier,
            self._model,
            self._area.waters(),
            self._history.arrays,
            cycle.time,
            self._steps,
        )
        return [(vessel.id, one) for vessel, one in zip(vessels, found, strict=True)]

    def _from_now(self, hypotheses: Hypotheses, vessel: LocalVessel) -> LocalPrediction:
        """Return the published hypotheses from the cycle's time on. At rest they do not age."""
        paths, radii_m = hypotheses.paths, hypotheses.radii_m
        if not vessel.stationary:
            elapsed_s = vessel.motion.age_s + hypotheses.report_time - hypotheses.computed_at
            paths, radii_m = _window(paths, radii_m, elapsed_s / STEP_S, self._steps)
        published = [
            LocalHypothesis(probability, hypotheses.intents[row], paths[row], radii_m[row])
            for row, probability in hypotheses.published
        ]
        method = Method.STATIONARY if vessel.stationary else Method.ROUTE
        return LocalPrediction(vessel, method, tuple(published))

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
