"""Deciding the distance at which two vessels pass, and the side."""

import math
from typing import NamedTuple

from colregs_predictor.colregs.approach import hull_clearance, tow_clearance
from colregs_predictor.colregs.cpa import Pair
from colregs_predictor.colregs.passing_model import Approach, PassingModel, situation_features
from colregs_predictor.colregs.roles import attainable_m
from colregs_predictor.core.vessel import LocalPrediction

_PASSING_MPS = 0.5
"""Two vessels whose velocities differ by less than this do not pass each other."""

_SIDE_STICKS = 0.5
"""Added to the log odds of the side that was chosen in the last cycle."""

_RULE_14_RADII = 0.45
"""Where no tracks guide them, head-on routes that lie to starboard by less than this share of their
radii are within their own error, and the rule decides. Ships that yaw by 3° need this much."""
_CONTRARY_CUSTOM = -0.15
_RECIPROCAL_RAD = math.radians(135.0)

_CROSSES_OVER = 1.5
"""Where the full distance is kept, routes this many distances apart keep their side."""

_MOST_DOUBT = 0.45

_OPEN_S = 300.0  # Estimated routes are opened to the least distance until this long before the CPA.
_SETTLED_S = 120.0  # From this long before it, they only keep their hulls clear.
_KEPT_OF_SETTLED = 0.85  # And this share of the distance that they have.


class Distances(NamedTuple):
    """Between the centres of two vessels that pass."""

    clearance_m: float
    """At which their hulls are just clear."""
    wanted_m: float
    full_m: float
    is_full: bool
    """Whether the full distance is wanted, as it is where routes are more than estimates."""


def passing_distances(
    first: LocalPrediction,
    second: LocalPrediction,
    pair: Pair,
    approach: Approach,
    model: PassingModel,
    given_m: float,
) -> Distances:
    """Return a pair's distances. `given_m` is `safety_distance_m`, or 0."""
    a, b = first.vessel, second.vessel
    clearance_m, tows_m = hull_clearance(a, b, pair), tow_clearance(a, b, pair)
    if given_m:
        wanted_m = given_m + tows_m
        return Distances(min(clearance_m, given_m) + tows_m, wanted_m, wanted_m, is_full=True)
    fitted_m = model.distances_m(approach, situation_features(approach))
    least_m, full_m = (max(distance_m, clearance_m) for distance_m in fitted_m)
    if approach.stopped:  # Where traffic runs past her, it shows how near ships go.
        least_m = clearance_m + (least_m - clearance_m) * (1 - approach.lane_use) ** 4
    clearance_m, least_m, full_m = clearance_m + tows_m, least_m + tows_m, full_m + tows_m
    is_full = a.own or b.own or a.goal is not None or b.goal is not None
    # A close pass that is about to happen is what the two intend, unless their hulls would touch.
    settled_m = min(max(_KEPT_OF_SETTLED * pair.cpa.dcpa_m, clearance_m), least_m)
    open_share = (pair.cpa.tcpa_s - _SETTLED_S) / (_OPEN_S - _SETTLED_S)
    least_m = settled_m + (least_m - settled_m) * min(max(open_share, 0.0), 1.0)
    return Distances(clearance_m, full_m if is_full else least_m, full_m, is_full)


def chosen_side(
    first: LocalPrediction,
    second: LocalPrediction,
    pair: Pair,
    approach: Approach,
    model: PassingModel,
    distances: Distances,
    earlier_side: int,
    able: tuple[bool, bool],
    *,
    by_rule: bool,
) -> tuple[int, float]:
    """Return the side on which two vessels pass (0 if they do not), and the chance of the other.

    With `by_rule`, a close pass takes the lawful side even between estimated routes.
    """
    cpa = pair.cpa
    if cpa.tcpa_s < 1.0 or abs(pair.second_velocity - pair.first_velocity) < _PASSING_MPS:
        return 0, 0.0
    # They cross over only if there is time to get well clear on that side.
    needed_m = max(distances.clearance_m, distances.wanted_m * distances.is_full)
    if attainable_m(first, second, pair, -cpa.side, able) < needed_m:
        return cpa.side, 0.0
    logit = model.side_logit(approach)
    side = 1 if logit + _SIDE_STICKS * earlier_side >= 0 else -1
    doubt_m = _RULE_14_RADII * approach.radius_m * (1 - approach.lane_use) ** 2
    doubt_m *= 1 + _SIDE_STICKS * earlier_side / 2
    head_on = abs(approach.crossing_angle_rad) > _RECIPROCAL_RAD
    close = cpa.dcpa_m <= _CROSSES_OVER * distances.wanted_m
    if by_rule and close and approach.lawful_side:
        return approach.lawful_side, 0.0
    by_rule = head_on and approach.miss_m > -doubt_m
    if distances.is_full and close:
        by_rule = True
    elif distances.is_full or cpa.dcpa_m > approach.radius_m + distances.wanted_m:
        side = cpa.side
    if by_rule and approach.customary_side > _CONTRARY_CUSTOM:
        side = approach.lawful_side or side
    return side, min(0.5 - 0.5 * math.tanh(side * logit / 2), _MOST_DOUBT)
