"""The manoeuvres that are tried, and the search for the cheapest."""

import math
from collections.abc import Collection
from functools import cache
from itertools import product

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.chart.clearance import Grid
from colregs_predictor.core.jit import compiled_leaf
from colregs_predictor.core.prediction import Duty
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.planning.costs import passing, sailing_cost
from colregs_predictor.planning.motion import MANOEUVRE, Boat, State, Trajectory, sail
from colregs_predictor.planning.traffic import Traffic

Manoeuvres = NDArray[np.void]

_BOLD_RAD = math.radians(35.0)  # Rule 8(b): an alteration of course is large enough to be seen.
_HARD_RAD = math.radians(70.0)  # The alteration for when that is not enough.
# The distances off her route that are tried, in margins, to either side.
_OFFSETS = (0.25, 0.5, 0.9, 1.4, 2.0, 3.0, 4.5, 7.0)
_HARD_OFFSETS = (0.9, 2.0, 4.5, 10.0)  # The distances that are tried with a hard turn.
_SLOW_OFFSETS = (0.0, -0.5, -1.4, -2.0, -3.0, 0.5, 2.0)  # The distances to port, at a lower speed.
_SLOW_SPEEDS = (0.6, 0.3)  # The lower speeds, as shares of her cruising speed.
_SHORT = (1.0, 2.5, 5.0)  # In margins: how far short of an occupied goal she waits.
_DURATIONS_S = (40.0, 80.0, 130.0, 190.0, 260.0, 350.0, 460.0, 620.0)  # Of a manoeuvre.

_ACTING_S = 3.0  # The cost of any manoeuvre.
_TO_PORT_S = 200.0  # The extra cost of a turn to port that no duty asks for. It is easily misread.
_HARD_S = 10.0  # The extra cost of a hard turn.
_CHANGE_S = 40.0  # The cost of giving up a manoeuvre that she has begun.
_RETHINK_S = 20.0  # The cost of replacing one that she has only announced.
_NOT_STANDING_ON_S = 150.0  # The cost of acting while she is to stand on (Rule 17).
_LATE_S = 150.0  # The cost of waiting while she is to give way (Rule 16).


def manoeuvres_to_try(
    margin_m: float, duties: Collection[Duty], age_s: float, last: np.void | None
) -> tuple[Manoeuvres, Floats]:
    """Return MANOEUVRE records and the cost of choosing each. The first is to keep to the route.

    The duties were judged `age_s` ago. `last` is the last plan's, with its times from now.
    """
    stands_on_s = min((max(d.act_in_s - age_s, 0.0) for d in duties if d.act_in_s), default=0.0)
    gives_way = any(not duty.act_in_s for duty in duties)
    asks_for_port = any(duty.side < 0 for duty in duties)
    now = _every_manoeuvre(margin_m)
    parts = [now[:1], *([] if last is None else [np.array([last], MANOEUVRE)]), now[1:]]
    if stands_on_s:
        parts.append(later := now[1:].copy())
        later["start_s"], later["end_s"] = stands_on_s, later["end_s"] + stands_on_s
    tried = np.concatenate(parts)
    acts, waits = tried["end_s"] > 0, tried["start_s"] > 0
    costs_s = _ACTING_S * acts + _TO_PORT_S * (tried["offset_m"] > 0) * (not asks_for_port)
    costs_s += _HARD_S * (tried["angle_rad"] > _BOLD_RAD)
    if gives_way:
        costs_s += _LATE_S * waits
    elif stands_on_s:
        costs_s += _NOT_STANDING_ON_S * (acts & ~waits)
    if last is not None:
        same = [tried[name] == last[name] for name in ("offset_m", "angle_rad", "speed", "short_m")]
        if last["start_s"] <= 0:
            costs_s += _CHANGE_S * ~np.all([*same, ~waits], axis=0)
        else:
            costs_s += _RETHINK_S * (acts & ~np.all(same, axis=0))
    return tried, costs_s


@cache
def _every_manoeuvre(margin_m: float) -> Manoeuvres:
    """Return the manoeuvres that begin at once, after one that keeps to the route."""
    shapes = [(s * offset, _BOLD_RAD, 1.0, offset) for offset in _OFFSETS for s in (-1, 1)]
    shapes += [(s * offset, _HARD_RAD, 1.0, offset) for offset in _HARD_OFFSETS for s in (-1, 1)]
    shapes += [(o, _BOLD_RAD, v, abs(o)) for o, v in product(_SLOW_OFFSETS, _SLOW_SPEEDS)]
    shapes += [(0.0, _BOLD_RAD, 1.0, short) for short in _SHORT] + [(0.0, _BOLD_RAD, 0.0, 0.0)]
    rows = [
        (offset * margin_m, angle_rad, speed, short * margin_m, 0.0, duration_s)
        for duration_s, (offset, angle_rad, speed, short) in product(_DURATIONS_S, shapes)
    ]
    return np.array([(0.0, _BOLD_RAD, 1.0, 0.0, 0.0, 0.0), *rows], MANOEUVRE)


@compiled_leaf
def cheapest(
    scratch: Trajectory,
    tried: Manoeuvres,
    costs_s: Floats,
    state: State,
    boat: Boat,
    route: Points,
    grid: Grid,
    traffic: Traffic,
) -> int:
    """Return the index of the cheapest manoeuvre, given the cost of choosing each."""
    best, least_s, soonest_s = 0, math.inf, 0.0
    for number in range(len(tried)):
        # No manoeuvre arrives much sooner than the first, which keeps to the route.
        if soonest_s + costs_s[number] >= least_s:
            continue
        passage = sail(scratch, tried[number], state, boat, route, grid)
        soonest_s = soonest_s if number else passage.arrival_s
        cost_s = costs_s[number] + sailing_cost(scratch, passage, boat)
        for row in range(len(traffic.futures)):
            if cost_s < least_s:
                cost_s += passing(scratch, passage, traffic, row).cost_s
        if cost_s < least_s:
            best, least_s = number, cost_s
    return best
