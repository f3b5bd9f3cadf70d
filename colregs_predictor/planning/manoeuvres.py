"""The manoeuvres that are tried."""

import math
from itertools import product

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.core.units import Floats
from colregs_predictor.planning.guidance import MANOEUVRE
from colregs_predictor.planning.motion import HORIZON_S, Setting
from colregs_predictor.planning.route import point_at

Manoeuvres = NDArray[np.void]

BOLD_RAD = math.radians(35.0)  # Rule 8(b): an alteration of course is large enough to be seen.
_HARD_RAD = math.radians(70.0)  # The alteration for when that is not enough.
# The distances off her route that are tried, in margins, to either side.
_OFFSETS = (0.25, 0.5, 0.9, 1.4, 2.0, 3.0, 4.5, 7.0)
_HARD_OFFSETS = (0.9, 2.0, 4.5, 10.0)  # The distances that are tried with a hard turn.
_SLOW_OFFSETS = (0.0, -0.5, -1.4, -2.0, -3.0, 0.5, 2.0)  # The distances to port, at a lower speed.
_SLOW_SPEEDS = (0.6, 0.3)  # The lower speeds, as shares of her cruising speed.
_SHORT = (1.0, 2.5, 5.0)  # In margins: how far short of an occupied goal she waits.
_REFUGES = (0.7, 1.4, 2.2, 3.5)  # In margins: how far from where she is she goes to wait.
_REFUGE_BEARINGS = np.exp(1j * math.tau * np.arange(8) / 8)  # From the direction of her route.
_DURATIONS_S = (40.0, 80.0, 130.0, 190.0, 260.0, 350.0, 460.0, 620.0)  # Of a manoeuvre.
# The best of those is tried again, with its offset and its duration multiplied by these.
_FINER_OFFSETS = (0.7, 0.8, 0.9, 1.0, 1.1, 1.25)
_FINER_DURATIONS = (0.7, 0.85, 1.0, 1.15)
_LONGER_S = (-20.0, 10.0, 20.0, 40.0)  # The manoeuvre in hand is tried with so much more time.

REFUGE_S = 30.0  # The cost of waiting at another place than her station, in seconds of delay.
_ADRIFT_S = 500.0  # The cost of drifting along her route, when she is to hold her place.

KEEP_TO_ROUTE: Manoeuvres = np.zeros(1, MANOEUVRE)
"""The manoeuvre that is over before it begins."""


def only(manoeuvre: np.void) -> Manoeuvres:
    """Return one manoeuvre as an array."""
    return np.array([manoeuvre], MANOEUVRE)


def on_passage(setting: Setting, margin_m: float, later_s: float) -> Manoeuvres:
    """Return the manoeuvres that begin now, and those that begin at `later_s` unless that is 0."""
    shapes = _refuges(setting, margin_m)
    if not setting.has_arrived:
        shapes = np.concatenate([_along_the_route(setting, margin_m), shapes])
    now = np.tile(shapes, len(_DURATIONS_S))
    now["end_s"] = np.repeat(_DURATIONS_S, len(shapes))
    later = now[~now["is_refuge"] & (later_s > 0)]
    later["start_s"], later["end_s"] = later_s, later["end_s"] + later_s
    return np.concatenate([now, later])


def holding(setting: Setting, margin_m: float) -> tuple[Manoeuvres, Floats]:
    """Return the ways to hold her place for good, and their costs. The first is to stop here."""
    route, refuges = setting.route, _refuges(setting, margin_m)
    adrift = np.array(
        [(0, BOLD_RAD, 0, route.along_m[-1], route.points[-1], 0, 0, False)], MANOEUVRE
    )
    tried = np.concatenate([refuges, adrift])
    tried["end_s"] = math.inf
    away_s = np.abs(refuges["berth"] - refuges["berth"][0]) / setting.boat.cruise_mps
    return tried, np.append(away_s + REFUGE_S * (away_s > 0), _ADRIFT_S)


def finer(best: np.void, setting: Setting) -> Manoeuvres:
    """Return manoeuvres that differ a little from one: in how far she goes, and for how long."""
    factors, durations = np.transpose(list(product(_FINER_OFFSETS, _FINER_DURATIONS)))
    tried = np.full(len(factors), best, MANOEUVRE)
    tried["end_s"] = best["start_s"] + (best["end_s"] - best["start_s"]) * durations
    tried["offset_m"] *= factors
    tried["berth"] += (tried["offset_m"] - best["offset_m"]) * 1j * setting.route.legs[-1]
    return tried


def retimed(manoeuvre: np.void, *, may_shorten: bool) -> Manoeuvres:
    """Return a manoeuvre, and the same with other durations."""
    left_s = manoeuvre["end_s"] - manoeuvre["start_s"]
    durations_s = np.array([left_s, *_DURATIONS_S, *(left_s + np.array(_LONGER_S))])
    tried = np.full(len(durations_s), manoeuvre, MANOEUVRE)
    tried["end_s"] = manoeuvre["start_s"] + durations_s.clip(
        0 if may_shorten else left_s, max(*_DURATIONS_S, left_s)
    )
    return tried


def at_other_speeds(manoeuvre: np.void) -> Manoeuvres:
    """Return a manoeuvre at each speed and for each duration. These need no new turn."""
    speeds, durations_s = np.transpose(list(product((1.0, *_SLOW_SPEEDS), _DURATIONS_S)))
    tried = np.full(len(speeds), manoeuvre, MANOEUVRE)
    tried["speed"], tried["end_s"] = speeds, manoeuvre["start_s"] + durations_s
    return tried


def is_same(tried: Manoeuvres, other: np.void) -> NDArray[np.bool_]:
    """Return whether each manoeuvre differs from another only in its times."""
    fields = "offset_m", "angle_rad", "speed", "until_m", "berth"
    return np.asarray(np.all([tried[name] == other[name] for name in fields], axis=0))


def _along_the_route(setting: Setting, margin_m: float) -> Manoeuvres:
    """Return the manoeuvres in which she goes on: beside her route, more slowly, or not so far."""
    shapes = [(s * offset, BOLD_RAD, 1.0) for offset in _OFFSETS for s in (-1, 1)]
    shapes += [(s * offset, _HARD_RAD, 1.0) for offset in _HARD_OFFSETS for s in (-1, 1)]
    shapes += [(offset, BOLD_RAD, v) for offset, v in product(_SLOW_OFFSETS, _SLOW_SPEEDS)]
    beside = np.zeros(len(shapes), MANOEUVRE)
    offsets, beside["angle_rad"], beside["speed"] = np.transpose(shapes)
    route, (leg, along_m) = setting.route, setting.progress
    beside["offset_m"], beside["until_m"] = offsets * margin_m, route.along_m[-1]
    beside["berth"] = route.points[-1] + 1j * route.legs[-1] * beside["offset_m"]
    short = [
        (0.0, BOLD_RAD, 1.0, until_m, point_at(route, leg, until_m), 0, 0, False)
        for until_m in route.along_m[-1] - margin_m * np.array(_SHORT)
        if until_m > along_m
    ]
    return np.concatenate([beside, np.array(short, MANOEUVRE)])


def _refuges(setting: Setting, margin_m: float) -> Manoeuvres:
    """Return the manoeuvres in which she waits: where she would stop, or at a place round that."""
    state, boat, (leg, along_m) = setting.state, setting.boat, setting.progress
    way = np.exp(1j * state.heading_rad) * state.speed_mps + setting.sea.current
    stop = state.position + way * boat.surge_lag_s
    away_m = np.append(boat.look_m, np.multiply(_REFUGES, max(margin_m, boat.look_m)))
    around = np.outer(away_m, _REFUGE_BEARINGS).ravel() * setting.route.legs[leg]
    refuges = np.zeros(1 + len(around), MANOEUVRE)
    refuges["speed"], refuges["until_m"], refuges["is_refuge"] = 1.0, along_m, True
    refuges["angle_rad"][1:] = BOLD_RAD  # All but the first need an alteration of course.
    refuges["berth"] = stop + np.append(0, around)
    # Where she has no room to turn into the current, she can only run on slowly.
    slowly = refuges[-1:].copy()
    slowly["speed"] = _SLOW_SPEEDS[-1]
    slowly["berth"] = stop + setting.route.legs[leg] * boat.cruise_mps * HORIZON_S
    return np.concatenate([refuges, slowly])
