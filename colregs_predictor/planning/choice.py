"""What it costs to choose a manoeuvre, whatever comes of it. Costs are in seconds of delay."""

import math
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.core.prediction import Duty
from colregs_predictor.core.units import Floats
from colregs_predictor.planning.manoeuvres import BOLD_RAD, REFUGE_S, Manoeuvres, is_same
from colregs_predictor.planning.motion import HORIZON_S, Setting
from colregs_predictor.planning.route import point_at

_ACTING_S = 3.0  # The cost of any manoeuvre.
_TURN_S = 15.0  # The extra cost of an alteration of course.
_HARD_S = 30.0  # The extra cost of a hard turn.
_TO_PORT_S = 200.0  # The extra cost of a turn to port that no duty asks for. It is easily misread.
_TURNING_AWAY_S = 600.0  # The extra cost of leaving a straight route to wait elsewhere.
_NOT_STANDING_ON_S = 150.0  # The cost of acting while she is to stand on (Rule 17).
_LATE_S = 150.0  # The cost of waiting while she is to give way (Rule 16).
_CHANGE_S = 40.0  # The cost of giving up a manoeuvre that she has begun.
_ADJUST_S = 3.0  # The cost of gathering way again, or of a new offset while on her way out.
_RETHINK_S = 20.0  # The cost of replacing a manoeuvre that she has only announced.


def costs_of_choosing(
    tried: Manoeuvres, setting: Setting, duties: Collection[Duty], last: np.void | None
) -> Floats:
    """Return the cost of choosing each manoeuvre. `last` is the one in hand, timed from now."""
    acts, waits = tried["end_s"] > 0, tried["start_s"] > 0
    turns = (tried["offset_m"] != 0) & (
        tried["offset_m"] != (0 if last is None else last["offset_m"])
    )
    costs_s = _ACTING_S * acts + _refuge_costs(tried, setting)
    costs_s += turns * (_TURN_S + _HARD_S * (tried["angle_rad"] > BOLD_RAD))
    costs_s += _TO_PORT_S * goes_to_port_unasked(tried, setting, duties)
    if any(not duty.act_in_s for duty in duties):
        costs_s += _LATE_S * waits
    elif duties and not setting.has_arrived:
        costs_s += _NOT_STANDING_ON_S * (acts & ~waits)
    return np.asarray(costs_s if last is None else costs_s + _change_costs(tried, setting, last))


def goes_to_port_unasked(
    tried: Manoeuvres, setting: Setting, duties: Collection[Duty]
) -> NDArray[np.bool_]:
    """Return whether each manoeuvre is a turn to port that no duty asks for."""
    leg = setting.route.legs[setting.progress.leg]
    aside_m = ((tried["berth"] - setting.state.position) / leg).imag
    to_port = np.where(tried["is_refuge"], aside_m > setting.boat.near_m, tried["offset_m"] > 0)
    return np.asarray(to_port & (all(one.side >= 0 for one in duties) and not setting.has_arrived))


def _refuge_costs(tried: Manoeuvres, setting: Setting) -> Floats:
    """Return the cost of each place to wait at. Among survey lines, that is how she gives way."""
    boat, route, (leg, along_m) = setting.boat, setting.route, setting.progress
    costs_s = np.abs(tried["berth"] - point_at(route, leg, along_m)) / boat.cruise_mps
    if not setting.has_arrived:
        is_straight = route.corners_m[leg] >= min(
            route.along_m[-1], along_m + boat.cruise_mps * HORIZON_S
        )
        costs_s += REFUGE_S + _TURNING_AWAY_S * (tried["angle_rad"] > 0) * is_straight
    return np.asarray(costs_s * tried["is_refuge"])


def _change_costs(tried: Manoeuvres, setting: Setting, last: np.void) -> Floats:
    same, at_once = is_same(tried, last), tried["start_s"] <= 0
    if last["start_s"] > 0:
        return np.asarray(_RETHINK_S * ((tried["end_s"] > 0) & ~same))
    # On her way out, a new offset needs no new alteration of course (Rule 8(b)).
    route, side = setting.route, np.sign(last["offset_m"])
    off = setting.state.position - point_at(route, *setting.progress)
    to_go_m = np.minimum(side * tried["offset_m"], abs(last["offset_m"]))
    to_go_m -= side * (off / route.legs[setting.progress.leg]).imag
    adjusts = (tried["angle_rad"] == last["angle_rad"]) & (tried["speed"] == last["speed"])
    adjusts &= at_once & (side != 0) & (to_go_m > setting.boat.look_m * math.tan(BOLD_RAD))
    adjusts |= at_once & (tried["offset_m"] == last["offset_m"]) & (tried["speed"] > last["speed"])
    return np.asarray(np.where(adjusts, _ADJUST_S, _CHANGE_S) * ~(same & at_once))
