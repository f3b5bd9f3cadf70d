"""The chosen manoeuvre as a timed plan, as far as the route is laid."""

from typing import NamedTuple

import numpy as np

from colregs_predictor.core.plan import MOST_POINTS, Plan
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.planning.guidance import STOPPED_MPS
from colregs_predictor.planning.motion import (
    HORIZON_S,
    STEP_S,
    STEPS,
    Passage,
    Setting,
    Trajectory,
    blank_trajectory,
    moves_in,
    sail,
)
from colregs_predictor.planning.route import point_at
from colregs_predictor.planning.waters import OwnWaters

_LEAST_S = 60.0  # A plan to lie still lasts this long.
_FAR_SPACING_M = 50.0  # Beyond the time that is searched, the points are about this far apart.
_REJOINING_RUN = 1.7  # Beyond that time she sails this far for each metre back to the route.


class Track(NamedTuple):
    """A plan, with her true heading and the speed to order at each of its points."""

    plan: Plan
    heading_rad: Floats
    speed_mps: Floats
    sailed: Trajectory
    grounds: bool
    """Whether it is cut short at the shore, which she cannot avoid."""


def track_of(manoeuvre: np.void, setting: Setting, waters: OwnWaters, time: float) -> Track:
    """Sail a manoeuvre from `time`, and return it as a plan that crosses no land."""
    steps = STEPS * moves_in(STEP_S, setting.boat)
    sailed, step_s = blank_trajectory(steps), HORIZON_S / steps
    passage = sail(sailed, manoeuvre, setting)
    moving = np.flatnonzero(np.abs(np.diff(sailed.points)) > STOPPED_MPS * step_s).max(initial=0)
    count = min(max(int(moving) + 3, round(_LEAST_S / step_s)), steps + 1)
    times, points = step_s * np.arange(count), sailed.points[:count]
    bows, speeds_mps = sailed.bows[:count], sailed.orders_mps[:count]
    if passage.arrival_s > HORIZON_S and manoeuvre["end_s"] < np.inf:
        rest = _rest_of_route(complex(points[-1]), passage, setting)
        legs, cruise_mps = np.diff(rest, prepend=points[-1]), setting.boat.cruise_mps
        times = np.append(times, HORIZON_S + (np.abs(legs) + 1e-3).cumsum() / cruise_mps)
        points, bows = np.append(points, rest), np.append(bows, legs)
        speeds_mps = np.append(speeds_mps, np.full(len(rest), cruise_mps))
    afloat = waters.count_afloat(points)
    if afloat == 1:  # A plan needs two points.
        points = np.full(2, points[0])
    kept = slice(min(max(afloat, 2), MOST_POINTS))
    heading_rad = np.angle(bows[kept] / waters.plane.true_east(points[kept]))
    plan = Plan(*waters.plane.to_geographic(points[kept]), time + times[kept])
    # How she lies at her goal much later depends on a current that is not yet known.
    grounds = afloat < count and times[afloat] < passage.arrival_s + _LEAST_S
    return Track(plan, heading_rad, speeds_mps[kept], sailed, grounds)


def _rest_of_route(here: complex, passage: Passage, setting: Setting) -> Points:
    """Return points from where she rejoins her route after the time searched, to its end."""
    route, (leg, along_m) = setting.route, passage.progress
    end_m, off_m = route.along_m[-1], abs(here - point_at(route, leg, along_m))
    joins_m = min(along_m + _REJOINING_RUN * off_m + 1.0, route.corners_m[leg])
    wanted_m = np.union1d(
        np.arange(joins_m, end_m, _FAR_SPACING_M), route.along_m[route.along_m >= joins_m]
    )
    return np.asarray(np.interp(wanted_m, route.along_m, route.points))
