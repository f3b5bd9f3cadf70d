"""Step 2: where each vessel would go if she met no one."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from colregs_predictor.model.compiled import between
from colregs_predictor.model.prediction import Intent, Method
from colregs_predictor.model.units import Floats, Points
from colregs_predictor.model.vessel import STEP_S, Branch, Forecast, Vessel
from colregs_predictor.routing.blend import blend, mixed, typical
from colregs_predictor.routing.fitted import Fitted, Scorer
from colregs_predictor.routing.helm import kept_off, run_to_shore, within_limits
from colregs_predictor.routing.intent import intent_of
from colregs_predictor.routing.options import Navigator, Options
from colregs_predictor.routing.radii import radii_of
from colregs_predictor.routing.ways import OVER_LAND, Kind
from colregs_predictor.traffic.dead_reckoning import plain_radius

_GIVEN_GOAL_WEIGHT = 0.7
_STEADY_RADPS, _STEADY_GAIN = math.radians(0.08), 0.0004
"""A steady vessel turns less than the first, and her speed changes by a smaller share a second."""

_STEADY_MISS = 0.05
_CHART_WRONG_SHARE = 0.6
"""A path may cross the chart's land if this share of it is tracks of vessels that did."""


class Choice(NamedTuple):
    """Rows of hypotheses: paths, the candidates' shares in them, and the weights they stand for."""

    paths: Points
    shares: Floats
    members: Floats
    settled: bool


class Forecaster:
    """Forecasts within one working area."""

    def __init__(self, navigator: Navigator, fitted: Fitted, steps: int) -> None:
        self._navigator = navigator
        self._fitted = fitted
        self._steps = steps

    def forecasts(self, vessels: Sequence[Vessel], time: float) -> list[Forecast]:
        """One forecast for each vessel."""
        self._navigator.begin_cycle()
        return [self._at_rest(v) if v.stationary else self._under_way(v, time) for v in vessels]

    def _at_rest(self, vessel: Vessel) -> Forecast:
        since_s = vessel.motion.age_s + STEP_S * np.arange(self._steps, dtype=float)
        path = np.full(self._steps, vessel.motion.position)
        still = Branch(1.0, Intent.STAY, path, plain_radius(0.0, since_s, vessel.accuracy_m))
        return Forecast(vessel, Method.STATIONARY, (still,))

    def _under_way(self, vessel: Vessel, time: float) -> Forecast:
        options, motion = self._navigator.options(vessel, time), vessel.motion
        paths, shares, members, settled = choose(vessel, options, self._fitted.weight)
        radii = radii_of(
            self._fitted.radius, paths, members, options.candidates.paths, options.situation, motion
        )
        branches = [
            Branch(
                float(members[row].sum()),
                intent_of(paths[row], shares[row], options, motion),
                paths[row, : self._steps],
                np.hypot(radii[row][: self._steps], 2 * vessel.accuracy_m),
            )
            for row in range(len(paths))
        ]
        branches[1:] = sorted(branches[1:], key=lambda branch: -branch.probability)
        return Forecast(vessel, Method.ROUTE, tuple(branches), settled)


def choose(vessel: Vessel, options: Options, scorer: Scorer) -> Choice:
    """Weigh her candidates, and blend them into hypotheses that she can sail."""
    scores = scorer(options.clues, options.situation)
    weights = np.exp(scores - scores.max())
    weights /= weights.sum()
    first = -1
    if vessel.goal is not None:
        first = int(np.argmax(options.ways.kinds[options.candidates.ways] == Kind.DESTINATION))
        weights *= 1 - _GIVEN_GOAL_WEIGHT
        weights[first] += _GIVEN_GOAL_WEIGHT
    elif _nothing_to_go_on(vessel, options):
        first = 0
    shares, members = blend(options.candidates.paths, weights, first)
    held = members.any(axis=1)
    return Choice(
        np.array([_sailable(row, vessel, options) for row in shares[held]]),
        shares[held],
        members[held],
        first >= 0,
    )


def _nothing_to_go_on(vessel: Vessel, options: Options) -> bool:
    """Whether she is steady in open water, with no goal and no one's track to follow."""
    trend, ways = vessel.trend, options.ways
    return bool(
        abs(trend.turn_radps) < _STEADY_RADPS
        and abs(trend.acceleration_mps2) < _STEADY_GAIN * vessel.motion.speed_mps + 0.002
        and trend.recent_miss < _STEADY_MISS
        and ways.stop_m[0] == math.inf
        and not ((ways.kinds == Kind.PASSAGE) | (ways.kinds == Kind.DESTINATION)).any()
    )


def _sailable(shares: Floats, vessel: Vessel, options: Options) -> Points:
    """The mix, within her limits and afloat. A mix of two ways round an island is neither."""
    paths, grid = options.candidates.paths, options.waters.grid
    mix = mixed(paths, shares)
    if shares @ options.ways.facts[options.candidates.ways, OVER_LAND] > _CHART_WRONG_SHARE:
        return within_limits(mix, vessel.hull, math.inf)
    path = within_limits(kept_off(grid, mix), vessel.hull, math.inf)
    if run_to_shore(grid, path) < math.inf:
        single = kept_off(grid, paths[typical(paths, shares, mix)])
        tried = [path, within_limits(single, vessel.hull, math.inf), single]
        ended = [_ended_at(path, run_to_shore(grid, path)) for path in tried]
        path = min(ended, key=lambda path: float(np.abs(path - mix).sum()))
    return path


def _ended_at(path: Points, index: float) -> Points:
    return (
        path
        if index == math.inf
        else np.where(np.arange(len(path)) < index, path, between(path, index))
    )
