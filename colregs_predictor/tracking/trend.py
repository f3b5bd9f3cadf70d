"""Estimating a vessel's velocity, trend and past from her recent fixes."""

from collections.abc import Iterable
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.core.geometry import norm, towards, turn_between
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.past import LAGS_S
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import Trend
from colregs_predictor.geo.flat_earth import flat_offset

_TURN_S, _ACCELERATION_S, _MEAN_S, _WANDER_S = 25.0, 40.0, 150.0, 300.0
"""How far back each estimate looks."""


class Fix(NamedTuple):
    """One position with its course and speed over ground. An unknown heading is NaN."""

    time: float
    lat: float
    lon: float
    course_rad: float
    speed_mps: float
    heading_rad: float


Fixes: TypeAlias = NDArray[Any]
"""A record array with the fields of Fix, oldest first."""

_FIX = np.dtype([(name, np.float64) for name in Fix._fields])


def as_array(fixes: Iterable[Fix]) -> Fixes:
    """Return fixes in the form that compiled code takes."""
    return np.fromiter(chain.from_iterable(fixes), np.float64).view(_FIX)


@compiled
def _offsets(fixes: Fixes) -> Points:
    """Return each fix in metres east and north of the last."""
    last = fixes[-1]
    return np.array([flat_offset(last["lat"], last["lon"], f["lat"], f["lon"]) for f in fixes])


@compiled
def fitted_velocity(fixes: Fixes) -> complex:
    """Return the least-squares velocity through fixes; 0 if there is only one."""
    times = fixes["time"] - fixes["time"].mean()
    return complex((times * _offsets(fixes)).sum() * (1 / max((times**2).sum(), 1e-9)))


@compiled
def _earlier(ago_s: Floats, values: Points, seconds: float) -> complex:
    """Return the value some seconds ago, interpolated, or else the oldest there is."""
    for k in range(len(ago_s) - 2, -1, -1):
        if ago_s[k] >= seconds:
            share = (seconds - ago_s[k + 1]) / max(ago_s[k] - ago_s[k + 1], 1e-9)
            return complex(values[k + 1] + (values[k] - values[k + 1]) * share)
    return complex(values[0])


@compiled
def trend_of(fixes: Fixes, cruising_mps: float, under_way_s: float) -> Trend:
    """Return the trend of a vessel's fixes. The two other arguments are passed on into it."""
    ago_s, speeds = fixes[-1]["time"] - fixes["time"], fixes["speed_mps"]
    span_s, speed = ago_s[0], speeds[-1]
    level = towards(-fixes[-1]["course_rad"])
    places = _offsets(fixes) * level
    velocities = speeds * np.exp(1j * fixes["course_rad"]) * level
    turned = turn_between(_earlier(ago_s, velocities, _TURN_S), 1 + 0j)
    gained = speed - _earlier(ago_s, speeds.astype(np.complex128), _ACCELERATION_S).real
    mean_s = min(_MEAN_S, span_s)
    mean = _earlier(ago_s, places, mean_s) * (-1 / mean_s) if mean_s >= 10 else speed + 0j
    missed = norm(_earlier(ago_s, velocities, mean_s) - mean) if mean_s >= 10 else 0.0
    recent = ago_s <= _WANDER_S
    return Trend(
        turn_radps=turned / _TURN_S if span_s > 0 else 0.0,
        acceleration_mps2=gained / _ACCELERATION_S,
        mean_velocity=mean,
        course_wander_rad=np.abs(np.angle(velocities[recent])).mean(),
        speed_wander_mps=speeds[recent].std(),
        recent_miss=missed / max(speed, 1.0),
        came_from=_earlier(ago_s, places, _WANDER_S),
        seen_s=min(span_s, _WANDER_S),
        cruising_mps=cruising_mps,
        under_way_s=under_way_s,
    )


@compiled
def sample_past(fixes: Fixes, ahead_rad: float, into: NDArray[Any]) -> None:
    """Write what the fixes show to the one PAST record in `into`, with `ahead_rad` as its axis."""
    past, ago_s, level = into[0], fixes[-1]["time"] - fixes["time"], towards(-ahead_rad)
    places = _offsets(fixes) * level
    velocities = fixes["speed_mps"] * np.exp(1j * fixes["course_rad"]) * level
    bows = np.exp(1j * fixes["heading_rad"]) * level
    for k, lag_s in enumerate(LAGS_S):
        past["position"][k] = _earlier(ago_s, places, lag_s)
        past["velocity"][k] = _earlier(ago_s, velocities, lag_s)
        past["heading_rad"][k] = turn_between(1 + 0j, _earlier(ago_s, bows, lag_s))
    past["sampled_s"], past["speed_mps"] = ago_s[0], fixes[-1]["speed_mps"]
    past["last_heading_rad"] = turn_between(1 + 0j, bows[-1])
