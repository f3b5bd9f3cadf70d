"""What a vessel's last minutes say about her motion."""

import math

import numpy as np

from colregs_predictor.core.geometry import norm, towards, turn_between
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import Trend

TIME, LAT, LON, COURSE, SPEED = range(5)
"""The columns of a track's fixes."""

_TURN_S, _ACCELERATION_S, _MEAN_S, _WANDER_S = 25.0, 40.0, 150.0, 300.0
"""How far back each estimate looks."""

_EQUATOR_M, _ECCENTRICITY_2 = 6_378_137.0, 0.00669438


@compiled
def offsets(fixes: Floats) -> Points:
    """The fixes in metres east and north of the last."""
    lat = math.radians(fixes[-1, LAT])
    stretch = 1 - _ECCENTRICITY_2 * math.sin(lat) ** 2
    across = _EQUATOR_M / math.sqrt(stretch)
    east = np.radians((fixes[:, LON] - fixes[-1, LON] + 180) % 360 - 180) * across * math.cos(lat)
    north = np.radians(fixes[:, LAT] - fixes[-1, LAT]) * across * (1 - _ECCENTRICITY_2) / stretch
    return np.asarray(east + 1j * north)


@compiled
def fitted_velocity(fixes: Floats, window_s: float) -> complex:
    """The least-squares velocity through the fixes of a window, and at least the last two."""
    first = max(min(np.searchsorted(fixes[:, TIME], fixes[-1, TIME] - window_s), len(fixes) - 2), 0)
    times = fixes[first:, TIME] - fixes[first:, TIME].mean()
    return complex((times * offsets(fixes[first:])).sum() * (1 / max((times**2).sum(), 1e-9)))


@compiled
def _earlier(ago: Floats, values: Points, seconds: float) -> complex:
    """The value some seconds ago, or the oldest there is."""
    for k in range(len(ago) - 2, -1, -1):
        if ago[k] >= seconds:
            share = (seconds - ago[k + 1]) / max(ago[k] - ago[k + 1], 1e-9)
            return complex(values[k + 1] + (values[k] - values[k + 1]) * share)
    return complex(values[0])


@compiled
def trend_of(fixes: Floats, cruising_mps: float, under_way_s: float) -> Trend:
    """The trend, with directions measured from her present course."""
    ago = fixes[-1, TIME] - fixes[:, TIME]
    span_s, speed = ago[0], fixes[-1, SPEED]
    level = towards(-fixes[-1, COURSE])
    places = offsets(fixes) * level
    velocities = fixes[:, SPEED] * np.exp(1j * fixes[:, COURSE]) * level
    turned = turn_between(_earlier(ago, velocities, _TURN_S), 1 + 0j)
    gained = speed - _earlier(ago, fixes[:, SPEED].astype(np.complex128), _ACCELERATION_S).real
    mean_s = min(_MEAN_S, span_s)
    mean = _earlier(ago, places, mean_s) * (-1 / mean_s) if mean_s >= 10 else speed + 0j
    # How far constant velocity would have missed her, as a share of her run.
    missed = norm(_earlier(ago, velocities, mean_s) - mean) if mean_s >= 10 else 0.0
    recent = ago <= _WANDER_S
    return Trend(
        turned / _TURN_S if span_s > 0 else 0.0,
        gained / _ACCELERATION_S,
        mean,
        np.abs(np.angle(velocities[recent])).mean(),
        fixes[recent, SPEED].std(),
        missed / max(speed, 1.0),
        _earlier(ago, places, _WANDER_S),
        min(span_s, _WANDER_S),
        cruising_mps,
        under_way_s,
    )
