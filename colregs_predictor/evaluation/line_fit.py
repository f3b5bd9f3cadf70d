"""Straight lines through a radar's noisy positions: a baseline from before, a truth from after."""

import cmath
import math
from collections.abc import Reversible
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple, TypeAlias

import numpy as np

from colregs_predictor.core.report import Position, Report, Sensor
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.geo.flat_earth import flat_offsets
from colregs_predictor.geo.geodesy import moved

Fix: TypeAlias = tuple[float, float, float]
"""Time, latitude and longitude."""

BASELINE_WINDOW_S = 30.0  # The baseline is fitted to this much of her past.
TRUTH_WINDOW_S = 10.0  # The truth is fitted to the fixes this long before and after its time.
FEWEST_FIXES = 4  # Fewer do not show how noisy they are.

_SHORTEST_BASELINE_S = 20.0  # A shorter line would be too easy to beat.
_WILD_RATIO = 4.0  # A fix this many times farther from the line than the median one is left out.
_NEVER_WILD_M = 1.0  # So that exact fixes are not left out for their rounding.
_MOVING_RATIO = 3.0  # A speed under this many standard errors is taken for noise.


class _Line(NamedTuple):
    """Where a line is at time 0, its velocity, and that velocity's standard error on each axis."""

    point: complex
    velocity: complex
    velocity_error_mps: float


def recent_fixes(fixes: Reversible[Fix], last: Report) -> list[Fix]:
    """Return the fixes in the baseline's window, newest first. `fixes` end with that of `last`."""
    return list(takewhile(lambda fix: fix[0] >= last.time - BASELINE_WINDOW_S, reversed(fixes)))


def with_velocity(last: Report, fixes: Reversible[Fix]) -> Report:
    """Return the report from which constant velocity starts. `fixes` end with that of `last`.

    A tracker's report without a velocity gets the position and velocity of a line through her
    recent fixes, if there are enough. Any other report is returned as it is.
    """
    stated = last.speed_mps == 0 or None not in (last.speed_mps, last.course_rad)
    if stated or last.sensor is not Sensor.TRACKER:
        return last
    recent = recent_fixes(fixes, last)
    if len(recent) < FEWEST_FIXES or last.time - recent[-1][0] < _SHORTEST_BASELINE_S:
        return last
    assert last.position is not None
    line = _line_near(np.array(recent), last.time, last.position)
    moving = abs(line.velocity) > _MOVING_RATIO * line.velocity_error_mps
    return replace(
        last,
        position=moved(last.position, line.point),
        speed_mps=abs(line.velocity) if moving else 0.0,
        course_rad=cmath.phase(line.velocity) if moving else None,
    )


def smoothed(path: Floats, times: Floats, fixes: Floats) -> Floats:
    """Move each point of a path to a line through the fixes round its time.

    `path` has a (latitude, longitude) row for each of `times`, and `fixes` has (time, latitude,
    longitude) rows in order. A point stays if it has too few fixes, or has them on one side only.
    """
    starts = np.searchsorted(fixes[:, 0], times - TRUTH_WINDOW_S)
    ends = np.searchsorted(fixes[:, 0], times + TRUTH_WINDOW_S, side="right")
    path = path.copy()
    for k in np.flatnonzero(ends - starts >= FEWEST_FIXES):
        near, place = fixes[starts[k] : ends[k]], Position(*path[k])
        if near[0, 0] <= times[k] <= near[-1, 0]:
            path[k] = moved(place, _line_near(near, times[k], place).point)
    return path


def _line_near(fixes: Floats, time: float, origin: Position) -> _Line:
    """Fit a line in metres from `origin` and seconds from `time`, and again without wild fixes."""
    points = flat_offsets(*origin, fixes[:, 1], fixes[:, 2])
    times_s = fixes[:, 0] - time
    line = _least_squares(times_s, points)
    misses_m = np.abs(points - line.point - line.velocity * times_s)
    sound = misses_m <= max(_WILD_RATIO * float(np.median(misses_m)), _NEVER_WILD_M)
    if FEWEST_FIXES <= sound.sum() < len(sound):
        return _least_squares(times_s[sound], points[sound])
    return line


def _least_squares(times_s: Floats, points: Points) -> _Line:
    if times_s.min() == times_s.max():
        return _Line(complex(points.mean()), 0j, math.inf)
    lags_s, offsets = times_s - times_s.mean(), points - points.mean()
    spread = float(lags_s @ lags_s)
    velocity = complex(lags_s @ offsets / spread)
    # Each axis has two degrees of freedom fewer than it has fixes.
    variance = np.square(np.abs(offsets - velocity * lags_s)).sum() / (2 * (len(points) - 2))
    point = complex(points.mean() - velocity * times_s.mean())
    return _Line(point, velocity, math.sqrt(variance / spread))
