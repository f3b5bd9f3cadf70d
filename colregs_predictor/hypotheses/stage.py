"""The first stage: where each vessel would go if she met no one."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from colregs_predictor.core.context import VesselContext
from colregs_predictor.core.cycle_data import CycleData
from colregs_predictor.core.geometry import interpolate, shifted
from colregs_predictor.core.prediction import Intent, Method
from colregs_predictor.core.scheduling import FairScheduler
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import STEP_S, LocalHypothesis, LocalPrediction, LocalVessel
from colregs_predictor.hypotheses.clustering import cluster, mixed, typical
from colregs_predictor.hypotheses.generator import CandidateGenerator, CandidateSet
from colregs_predictor.hypotheses.intent import intent_of
from colregs_predictor.hypotheses.network import Fitted, Scorer
from colregs_predictor.hypotheses.paths import PathKind
from colregs_predictor.hypotheses.radii import radii_of
from colregs_predictor.routing.path_follower import push_off_shore, run_to_shore, within_limits
from colregs_predictor.tracking.dead_reckoning import reckoning_radius

_KEPT_FOR_LATER_STAGES = 0.45
_REUSED_FOR_S = 5.5
_GIVEN_GOAL_WEIGHT = 0.7
_DESTINATION_WEIGHT = 0.2
"""The least for a destination that she is steering for; the recordings hold too few to fit it."""

_CHART_WRONG_SHARE = 0.6
"""A path may cross the chart's land if this share of it is tracks of vessels that did."""


class Choice(NamedTuple):
    """Rows of hypotheses: paths, the candidates' shares in them, and the weights they stand for."""

    paths: Points
    shares: Floats
    members: Floats
    settled: bool


class HypothesisStage:
    """Gives each vessel in one working area up to three hypotheses."""

    def __init__(self, generator: CandidateGenerator, fitted: Fitted, steps: int) -> None:
        self._generator = generator
        self._fitted = fitted
        self._steps = steps
        self._scheduler = FairScheduler("hypotheses", _KEPT_FOR_LATER_STAGES)

    def predict(
        self, by_risk: Sequence[LocalVessel], cycle: CycleData
    ) -> dict[str, LocalPrediction]:
        """Return each vessel's prediction by id. Those there is no time for are dead reckoned."""
        moving = {vessel.id: vessel for vessel in by_risk if not vessel.stationary}
        made = {
            name: _advanced(old, vessel)
            for name, vessel in moving.items()
            if (old := cycle.contexts[name].prediction) and _is_current(old, vessel)
        }
        due = [name for name in moving if name not in made]
        served = 0
        for name in self._scheduler.turns(due, cycle.contexts, cycle.budget):
            served, context = served + 1, cycle.contexts[name]
            with cycle.faults.isolating("Routing a vessel"):
                made[name] = context.prediction = self._under_way(moving[name], context, cycle.time)
        if served < len(due):
            cycle.counts["simplified"] += len(due) - served
        return {vessel.id: made.get(vessel.id) or self._reckoned(vessel) for vessel in by_risk}

    def _reckoned(self, vessel: LocalVessel) -> LocalPrediction:
        ahead_s = np.arange(0.0, self._steps * STEP_S, STEP_S)
        path = vessel.motion.reckoned(ahead_s)
        radius_m = reckoning_radius(vessel.motion, vessel.accuracy_m, ahead_s)
        if vessel.stationary:
            only = LocalHypothesis(1.0, Intent.STAY, path, radius_m)
            return LocalPrediction(vessel, Method.STATIONARY, (only,))
        only = LocalHypothesis(1.0, Intent.CARRY_ON, path, radius_m)
        return LocalPrediction(vessel, Method.DEAD_RECKONING, (only,), settled=False)

    def _under_way(
        self, vessel: LocalVessel, context: VesselContext, time: float
    ) -> LocalPrediction:
        generated, motion = self._generator.generate(vessel, context, time), vessel.motion
        paths, shares, members, settled = choose(vessel, generated, self._fitted.weight)
        radii = radii_of(
            self._fitted.radius,
            paths,
            members,
            generated.candidates.trajectories,
            generated.situation,
            motion,
        )
        hypotheses = [
            LocalHypothesis(
                min(float(members[row].sum()), 1.0),
                intent_of(paths[row], shares[row], generated, motion),
                paths[row, : self._steps],
                np.hypot(radii[row][: self._steps], 2 * vessel.accuracy_m),
            )
            for row in range(len(paths))
        ]
        if not (np.isfinite(paths).all() and np.isfinite(radii).all()):
            raise FloatingPointError("a hypothesis is not finite")
        hypotheses[1:] = sorted(hypotheses[1:], key=lambda hypothesis: -hypothesis.probability)
        return LocalPrediction(vessel, Method.ROUTE, tuple(hypotheses), settled)


def _is_current(old: LocalPrediction, vessel: LocalVessel) -> bool:
    """Return whether a prediction was made a moment ago from the same report."""
    if not 0 <= vessel.motion.age_s - old.vessel.motion.age_s < _REUSED_FOR_S:
        return False
    then, now = ((v.motion._replace(age_s=0), v.particulars, v.goal) for v in (old.vessel, vessel))
    return then == now


def _advanced(old: LocalPrediction, vessel: LocalVessel) -> LocalPrediction:
    steps = (vessel.motion.age_s - old.vessel.motion.age_s) / STEP_S
    hypotheses = (
        LocalHypothesis(
            b.probability,
            b.intent,
            shifted(b.path, steps),
            shifted(b.radius_m.astype(np.complex128), steps).real,
        )
        for b in old.hypotheses
    )
    return LocalPrediction(vessel, old.method, tuple(hypotheses), old.settled)


def choose(vessel: LocalVessel, generated: CandidateSet, scorer: Scorer) -> Choice:
    """Weigh her candidates, and cluster them into hypotheses that she can sail."""
    scores = scorer(generated.features, generated.situation)
    weights = np.exp(scores - scores.max())
    weights /= weights.sum()
    first = -1
    bound = generated.paths.kinds[generated.candidates.path_rows] == PathKind.DESTINATION
    if vessel.goal is not None:
        first = int(bound.argmax())
        weights *= 1 - _GIVEN_GOAL_WEIGHT
        weights[first] += _GIVEN_GOAL_WEIGHT
    elif bound.any():
        short = max(_DESTINATION_WEIGHT - weights[bound].sum(), 0.0)
        weights *= 1 - short
        weights[bound.argmax()] += short
    elif _nothing_to_go_on(vessel, generated):
        first = 0
    shares, members = cluster(generated.candidates.trajectories, weights, first)
    held = members.any(axis=1)
    return Choice(
        np.array([_sailable(row, vessel, generated) for row in shares[held]]),
        shares[held],
        members[held],
        first >= 0,
    )


def _nothing_to_go_on(vessel: LocalVessel, generated: CandidateSet) -> bool:
    """Return whether she is steady in open water, with no goal and no one's track to follow."""
    paths = generated.paths
    return bool(
        vessel.steady
        and paths.stop_m[0] == math.inf
        and not (paths.kinds == PathKind.PASSAGE).any()
    )


def _sailable(shares: Floats, vessel: LocalVessel, generated: CandidateSet) -> Points:
    """Average the candidates, push the result off land and apply her turn limit.

    If it still grounds, as the mean of two ways round an island does, use the nearest candidate.
    """
    paths, grid = generated.candidates.trajectories, generated.waters.grid
    mix = mixed(paths, shares)
    if (
        shares @ generated.paths.features["passage_over_land"][generated.candidates.path_rows]
        > _CHART_WRONG_SHARE
    ):
        return within_limits(mix, vessel.hull, math.inf)
    path = within_limits(push_off_shore(grid, mix), vessel.hull, math.inf)
    if run_to_shore(grid, path) < math.inf:
        single = push_off_shore(grid, paths[typical(paths, shares, mix)])
        tried = [path, within_limits(single, vessel.hull, math.inf), single]
        ended = [_ended_at(path, run_to_shore(grid, path)) for path in tried]
        path = min(ended, key=lambda path: float(np.abs(path - mix).sum()))
    return path


def _ended_at(path: Points, index: float) -> Points:
    return (
        path
        if index == math.inf
        else np.where(np.arange(len(path)) < index, path, interpolate(path, index))
    )
