"""Summing up a vessel's recent fixes as her trend and her past."""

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
from colregs_predictor.tracking.line_fits import fitted

_ACCELERATION_S = 40.0  # Her acceleration is a mean over this time.
_MEAN_S = 150.0  # Her mean velocity is over this time.
_WANDER_S = 300.0  # Her course and speed are watched for this long.
_SAME_TURN_SHARE = 0.5  # A turn has lasted while its mean rate is this share of the present one.
_LEAST_TURN_RADPS = 0.001  # A slower turn is none.


class Fix(NamedTuple):
    """One estimated position with its course and speed over ground. An unknown heading is NaN."""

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
def _earlier(ago_s: Floats, values: Points, seconds: float) -> complex:
    """Return the value some seconds ago, interpolated, or else the oldest there is."""
    for k in range(len(ago_s) - 2, -1, -1):
        if ago_s[k] >= seconds:
            share = (seconds - ago_s[k + 1]) / max(ago_s[k] - ago_s[k + 1], 1e-9)
            return complex(values[k + 1] + (values[k] - values[k + 1]) * share)
    return complex(values[0])


@compiled
def _turning_s(ago_s: Floats, velocities: Points, turn_radps: float) -> float:
    """Return for how long she has been turning at about her present rate."""
    if abs(turn_radps) < _LEAST_TURN_RADPS:
        return 0.0
    for k in range(len(ago_s) - 1, 0, -1):
        expected_rad = turn_radps * (ago_s[k - 1] - ago_s[k])
        if turn_between(velocities[k - 1], velocities[k]) / expected_rad < _SAME_TURN_SHARE:
            return float(ago_s[k])
    return float(ago_s[0])


@compiled
def trend_of(fixes: Fixes, turn_radps: float, cruising_mps: float, under_way_s: float) -> Trend:
    """Return the trend of a vessel's fixes. The other arguments are passed on into it."""
    ago_s, speeds = fixes[-1]["time"] - fixes["time"], fixes["speed_mps"]
    span_s, speed = ago_s[0], speeds[-1]
    level = towards(-fixes[-1]["course_rad"])
    places = _offsets(fixes) * level
    velocities = speeds * np.exp(1j * fixes["course_rad"]) * level
    gained = speed - _earlier(ago_s, speeds.astype(np.complex128), _ACCELERATION_S).real
    mean_s = min(_MEAN_S, span_s)
    mean = _earlier(ago_s, places, mean_s) * (-1 / mean_s) if mean_s >= 10 else speed + 0j
    missed = norm(_earlier(ago_s, velocities, mean_s) - mean) if mean_s >= 10 else 0.0
    recent = ago_s <= _WANDER_S
    return Trend(
        turn_radps=turn_radps,
        acceleration_mps2=gained / _ACCELERATION_S,
        mean_velocity=mean,
        course_wander_rad=np.abs(np.angle(velocities[recent])).mean(),
        speed_wander_mps=speeds[recent].std(),
        recent_miss=missed / max(speed, 1.0),
        came_from=_earlier(ago_s, places, _WANDER_S),
        seen_s=min(span_s, _WANDER_S),
        cruising_mps=cruising_mps,
        under_way_s=under_way_s,
        turning_s=_turning_s(ago_s, velocities, turn_radps),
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


@compiled
def sample_fits(
    fits: Points, position: complex, velocity: complex, ahead_rad: float, into: NDArray[Any]
) -> None:
    """Write the line fits to the one PAST record in `into`, given the estimator's mean."""
    past, level = into[0], towards(-ahead_rad)
    for k in range(len(fits)):
        offset, fitted_velocity, past["fit_residual_m"][k] = fitted(fits, k, velocity)
        past["fit_position"][k] = (offset - position) * level
        past["fit_velocity"][k] = fitted_velocity * level
