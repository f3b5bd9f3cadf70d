"""The costs by which the cheapest path keeps a passing distance, and is the lawful one.

None is lethal, so that where there is no room a planner still finds the least bad way.
"""

import cmath
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.core.prediction import Duty
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.risk.map_hypotheses import units
from colregs_predictor.risk.painting import paint

_BARRED = 99.0  # The cost of the wrong side, of a forbidden turn, and of a hull.
# The cost at the edge of the margin. Were it low, a planner would graze a fast ship rather than go
# the long way round, and find out too late that there is no room.
_AT_THE_MARGIN = 85.0
_WIDE = 8.0  # The barred water on the wrong side is this many passing distances wide.
_DEEP = 3.0  # The barred water reaches this many passing distances past the CPA.
_LEAST_SCALE_M = 100.0  # The least passing distance for those sizes, or it would pay to go round.
_TURN_SLACK_CELLS = 2.0  # So much water on the barred side is free.


class OwnShip(NamedTuple):
    """Own ship in the map frame, and the speed that the mask is made for."""

    place: complex
    speed_mps: float


class Target(NamedTuple):
    """A vessel under way as she would go if she held on. `times` are seconds from now."""

    times: Floats
    points: Points
    clearance_m: float
    """The distance from her keel line at which the hulls would touch."""
    distance_m: float
    """That plus the margin."""
    half_length_m: float


def add_duty_costs(
    costs: NDArray[np.float32], cell_m: float, own: OwnShip, target: Target, duty: Duty | None
) -> None:
    """Add the costs that one vessel gives rise to.

    Points are from the grid's south-west corner, and the duty's course is from its x axis.
    """
    side, has_margin = duty.side if duty else 0, target.distance_m > target.clearance_m
    if (side or has_margin) and not (duty and duty.act_in_s > 0):
        _add_passing_costs(costs, cell_m, own, target, side)
    if duty and (duty.not_to_port or duty.not_to_starboard):
        _add_turn_costs(costs, cell_m, own, target, duty)


def _add_passing_costs(
    costs: NDArray[np.float32], cell_m: float, own: OwnShip, target: Target, side: int
) -> None:
    """Cost the cells in which own ship would be within the margin, or on the wrong side."""
    speed_mps, step_s = own.speed_mps, target.times[1] - target.times[0]
    velocities = np.gradient(target.points) / step_s
    scale_m = max(target.distance_m, _LEAST_SCALE_M) + target.half_length_m
    reach_m = scale_m * (np.hypot(_WIDE, _DEEP) if side else 1.0)
    reach_m += step_s * (speed_mps + np.abs(velocities).max())
    met = np.abs(np.abs(target.points - own.place) - speed_mps * target.times) <= reach_m

    def cost_at(cells: Points) -> Floats:
        runs_m = np.maximum(np.abs(cells - own.place), 1e-6)
        arrivals_s = runs_m / speed_mps
        apart = np.interp(arrivals_s, target.times, target.points) - cells
        velocity = np.interp(arrivals_s, target.times, velocities)
        aboard = apart * units(velocity).conj()
        beyond_m = np.maximum(np.abs(aboard.real) - target.half_length_m, 0)
        off_m = np.hypot(beyond_m, aboard.imag)
        limits_m = target.clearance_m, target.distance_m + 1e-6
        cost = np.interp(off_m, limits_m, (_BARRED, _AT_THE_MARGIN), right=0.0)
        if side:
            relative = apart * units(velocity - (cells - own.place) / arrivals_s).conj()
            past_m, wrong_m = relative.real, side * relative.imag
            barred = (wrong_m > 0) & (wrong_m < _WIDE * scale_m)
            cost[barred & (past_m > -target.distance_m) & (past_m < _DEEP * scale_m)] = _BARRED
        return np.asarray(cost * (arrivals_s <= target.times[-1]))

    if met.any():
        ones = np.ones(met.sum())
        paint(costs, cell_m, cost_at, target.points[met], reach_m * ones, ones)


def _add_turn_costs(
    costs: NDArray[np.float32], cell_m: float, own: OwnShip, target: Target, duty: Duty
) -> None:
    """Cost the water on the side to which own ship must not turn, as far ahead as the CPA."""
    scale_m = max(target.distance_m, _LEAST_SCALE_M)
    ahead_m, wide_m = own.speed_mps * duty.tcpa_s + scale_m, _WIDE * scale_m
    course, side = cmath.rect(1.0, duty.course_rad), 1 if duty.not_to_port else -1

    def cost_at(cells: Points) -> Floats:
        hers = (cells - own.place) * course.conjugate()
        aside = (side * hers.imag > _TURN_SLACK_CELLS * cell_m) & (side * hers.imag < wide_m)
        return np.asarray(_BARRED * (aside & (hers.real > -scale_m) & (hers.real < ahead_m)))

    ends = own.place + course * (np.array([0.0, ahead_m]) + 0.5j * side * wide_m)
    paint(costs, cell_m, cost_at, ends, np.full(2, wide_m), np.ones(2))
