"""The hypotheses of vessels under way: their candidates, through the network, made sailable."""

import math
from collections.abc import Sequence

import numpy as np

from colregs_predictor.core.context import BELIEVED, Hypotheses
from colregs_predictor.core.prediction import Intent
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import STEP_S
from colregs_predictor.hypotheses import smoothing
from colregs_predictor.hypotheses.clustering import distinct
from colregs_predictor.hypotheses.decoder import at_every_step, mixed, sailable
from colregs_predictor.hypotheses.generator import CandidateSet
from colregs_predictor.hypotheses.intent import intent_of, shape_of
from colregs_predictor.hypotheses.model import Model
from colregs_predictor.hypotheses.network import NUMPY
from colregs_predictor.hypotheses.observations import UnderWay, point_along
from colregs_predictor.hypotheses.paths import GOAL_PATHS, KINEMATIC_PATHS, PathKind
from colregs_predictor.hypotheses.radii import calibrated_radii, radii_by_hypothesis
from colregs_predictor.hypotheses.speed_profiles import SpeedProfile, runs_along
from colregs_predictor.hypotheses.stage import evidence_of

_CERTAIN_GOAL_PROBABILITY = 0.7  # The least for the route to a certain goal.
_UNWEIGHED_GOAL_PROBABILITY = 0.2
"""The least for the route to a goal that she steers for, if the model was trained without goals."""
_SAME_WAY = 0.5
"""In radii. The network's first hypothesis is kept as another if it is farther from the chart's."""


def hypotheses_under_way(
    sets: Sequence[CandidateSet],
    observed: UnderWay,
    earlier: Sequence[Hypotheses | None],
    model: Model,
    time: float,
) -> list[Hypotheses]:
    """Return each vessel's hypotheses, from one run of the network on them all."""
    outputs = model.trajectories(observed)
    speeds_mps = np.array([one.vessel.motion.speed_mps for one in sets])
    steps = [one.paths.curves.shape[1] for one in sets]
    knot_radii_m = calibrated_radii(outputs.log_radius)
    runs_m, corrections, radii_m = at_every_step(outputs, knot_radii_m, speeds_mps, max(steps))
    weights, probabilities = outputs.path_weights.astype(float), NUMPY.softmax(outputs.logits)
    beliefs = (0.5 + 0.5 * np.tanh(outputs.goal_logit / 2)).tolist()
    drafts = (
        _Draft(
            one,
            weights[k],
            runs_m[k],
            corrections[k],
            radii_m[k],
            probabilities[k],
            beliefs[k] if model.knows_goals else None,
        )
        for k, one in enumerate(sets)
    )
    return [draft.finished(old, time) for draft, old in zip(drafts, earlier, strict=True)]


class _Draft:
    """One vessel's share of the network's outputs, while it is made into hypotheses."""

    def __init__(
        self,
        candidates: CandidateSet,
        weights: Floats,
        runs_m: Floats,
        corrections: Points,
        radius_m: Floats,
        probabilities: Floats,
        goal_belief: float | None,
    ) -> None:
        """Take her outputs. `goal_belief` is None from a model that was trained without goals."""
        self._vessel, self._paths, self._grid = (
            candidates.vessel,
            candidates.paths,
            candidates.waters.grid,
        )
        self._charted, self._goal = candidates.charted, candidates.goal
        self._goal_row = len(candidates.paths.kinds) - GOAL_PATHS
        self._belief = goal_belief if self._goal else None
        self._steps = steps = candidates.paths.curves.shape[1]
        self._weights, self._probabilities = weights, probabilities.astype(float)
        self._runs_m, self._corrections = runs_m[:, :steps].copy(), corrections[:, :steps].copy()
        self._radius_m = radius_m[:steps]

    def finished(self, old: Hypotheses | None, time: float) -> Hypotheses:
        """Return her hypotheses, which keep as much of the `old` ones as her report bears out."""
        vessel, paths, motion = self._vessel, self._paths, self._vessel.motion
        report_time = time - motion.age_s
        first_is_given = self._heed_goal() or self._heed_ways()
        wanted = mixed(paths, motion, self._weights, self._runs_m, self._corrections)
        if old and len(old.paths) == len(wanted) and old.report_time <= report_time:
            wanted = self._smoothed(wanted, old, report_time - old.report_time, first_is_given)
        else:
            old = None
        found = sailable(wanted, self._grid, paths, vessel.hull, self._weights, self._runs_m)
        if not math.isfinite(abs(found.sum()) + self._radius_m.sum()):
            raise FloatingPointError("a hypothesis is not finite")
        return Hypotheses(
            report_time=report_time,
            evidence=evidence_of(vessel),
            position=motion.position,
            velocity=motion.velocity,
            paths=found,
            radii_m=radii_by_hypothesis(found, self._radius_m, vessel.accuracy_m),
            probabilities=self._probabilities,
            intents=self._intents(found, old),
            published=distinct(found, self._radius_m, self._probabilities),
            goal_belief=self._belief,
        )

    @property
    def _believes_goal(self) -> bool:
        return self._belief is not None and self._belief > BELIEVED

    def _heed_goal(self) -> bool:
        """Give a row to a goal that the network does not weigh. Return whether it is the first."""
        if self._vessel.goal_is_certain:
            self._belief = 1.0
            self._keep_first_as_last()
            self._follow(0, self._goal_row, _CERTAIN_GOAL_PROBABILITY)
        elif self._goal and self._belief is None:
            self._belief = float(self._goal.is_steered_for)
            if self._belief and not self._goes_along(self._goal_row):
                self._follow(-1, self._goal_row, _UNWEIGHED_GOAL_PROBABILITY)
        return self._vessel.goal_is_certain

    def _heed_ways(self) -> bool:
        """Give the chart's route a row, if she has one, and return whether that is the first.

        The network's first stands where traffic has been seen, which says more than the chart. It
        also stands if she is believed to be bound for a goal that lies another way.
        """
        if not (charted := self._charted):
            return False
        leads = charted.is_borne_out and PathKind.PASSAGE not in self._paths.kinds
        if leads and self._believes_goal:
            apart = self._place_on(KINEMATIC_PATHS) - self._place_on(self._goal_row)
            leads = bool(abs(apart) < self._radius_m[-1])
        if leads:
            if not self._goes_along(KINEMATIC_PATHS, slice(1), _SAME_WAY):
                self._keep_first_as_last()
            self._steer(0, KINEMATIC_PATHS)
        elif charted.intent is Intent.CROSS_LANE or not self._goes_along(KINEMATIC_PATHS):
            self._steer(-1, KINEMATIC_PATHS)
        return leads

    def _keep_first_as_last(self) -> None:
        """Let the network's first hypothesis take the place of its last."""
        for values in (self._weights, self._runs_m, self._corrections):
            values[-1] = values[0]

    def _steer(self, hypothesis: int, row: int) -> None:
        """Put a hypothesis on one candidate path, at the speeds of the network's first."""
        self._weights[hypothesis], self._corrections[hypothesis] = 0.0, 0.0
        self._weights[hypothesis, row] = 1.0
        self._runs_m[hypothesis] = self._runs_m[0]

    def _goes_along(self, row: int, among: slice = slice(None), radii: float = 1.0) -> bool:
        """Return whether any hypothesis ends within so many radii of a candidate path."""
        paths, motion = self._paths, self._vessel.motion
        ends = mixed(paths, motion, self._weights, self._runs_m, self._corrections)[:, -1]
        return bool((np.abs(ends - self._place_on(row)) < radii * self._radius_m[-1])[among].any())

    def _place_on(self, row: int, step: int = -1) -> complex:
        """Return where she is on a candidate path at a step, at the first hypothesis's speeds."""
        return point_along(self._paths, row, self._runs_m[0, step])

    def _follow(self, hypothesis: int, row: int, least_probability: float) -> None:
        """Make a hypothesis one candidate path at her present speed."""
        vessel, chances = self._vessel, self._probabilities
        self._steer(hypothesis, row)
        self._runs_m[hypothesis] = runs_along(
            self._paths,
            row,
            SpeedProfile.HOLD.value,
            vessel.motion,
            vessel.trend,
            vessel.hull,
            self._steps,
        )
        if chances[hypothesis] < least_probability:
            chances *= (1 - least_probability) / (1 - chances[hypothesis])
            chances[hypothesis] = least_probability

    def _smoothed(
        self, wanted: Points, old: Hypotheses, elapsed_s: float, first_is_given: bool
    ) -> Points:
        """Return new paths blended with the old ones that they continue, in the old ones' rows."""
        motion = self._vessel.motion
        earlier = smoothing.carried_on(
            old.paths, elapsed_s, self._steps, motion.position, motion.velocity
        )
        if smoothing.swaps_the_others(earlier, wanted):
            for values in (wanted, self._weights, self._runs_m, self._probabilities):
                values[1:] = values[:0:-1].copy()
        kept = smoothing.kept_shares(old.paths, elapsed_s, motion.velocity, self._vessel.trend)
        kept *= old.evidence == evidence_of(self._vessel)
        kept[0] *= not first_is_given
        self._probabilities += kept[1] * (old.probabilities - self._probabilities)
        if self._belief is not None and old.goal_belief is not None:
            self._belief += float(kept[1]) * (old.goal_belief - self._belief)
        return np.asarray(wanted + kept[:, None] * (earlier - wanted))

    def _intents(self, found: Points, old: Hypotheses | None) -> tuple[Intent, ...]:
        """Name each hypothesis. The first is `to_destination` only if the goal is believed."""
        shapes = [
            shape_of(path, weights, self._paths, self._vessel.motion)
            for path, weights in zip(found, self._weights, strict=True)
        ]
        if not self._believes_goal:
            shapes[0] = shapes[0]._replace(destination=0.0)
        intents = [
            intent_of(shape, old.intents[row] if old else None) for row, shape in enumerate(shapes)
        ]
        if self._charted and self._charted.intent is Intent.CROSS_LANE:
            for row in np.flatnonzero(self._weights[:, KINEMATIC_PATHS] == 1):
                intents[row] = Intent.CROSS_LANE
        if self._believes_goal and intents[0] is not Intent.STOP:
            step = min(round(600 / STEP_S), self._steps - 1)
            if abs(found[0, step] - self._place_on(self._goal_row, step)) < self._radius_m[step]:
                intents[0] = Intent.TO_DESTINATION
        return tuple(intents)
