"""Own ship's plan as a prediction, for the others to react to."""

import cmath
from dataclasses import replace

import numpy as np

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.geometry import distances_along, interpolate
from colregs_predictor.core.plan import Plan
from colregs_predictor.core.prediction import Intent, Method
from colregs_predictor.core.report import OWN_ID, Particulars
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import (
    NO_TREND,
    STEP_S,
    LocalHypothesis,
    LocalPrediction,
    LocalVessel,
    Motion,
    hull_of,
)
from colregs_predictor.geo.local_frame import LocalFrame
from colregs_predictor.routing.path_follower import project_onto

# Own ship has left her plan at this distance, or at two lengths if that is more.
_STRAYED_M = 200.0
_JOINS_S = 60.0  # The time constant with which own ship joins a plan that has no times.
_FIX_M = 10.0  # The radius of own ship's planned path starts at this.
_DRIFT_MPS = 0.1  # The radius of own ship's planned path grows at this rate.


def keeps_to(plan: Plan, own: LocalVessel, frame: LocalFrame, time: float) -> bool:
    """Return whether own ship is still on the plan, which a stopped planner may have left."""
    if plan.times is not None and time > plan.times[-1]:
        return False
    places = frame.to_local(plan.lat, plan.lon)
    index, off_m = project_onto(places, own.motion.reckoned(0.0))
    return index < len(places) - 1 and off_m < max(_STRAYED_M, 2 * own.hull.length_m)


def own_ship_of(plan: Plan, frame: LocalFrame) -> LocalVessel:
    """Return a vessel of unknown size at the start of a timed plan, for an unknown own ship."""
    if plan.times is None:
        raise InputError("own ship is unknown, so her plan needs times")
    start, second = frame.to_local(plan.lat[:2], plan.lon[:2])
    speed_mps, course_rad = cmath.polar((second - start) / (plan.times[1] - plan.times[0]))
    return LocalVessel(
        id=OWN_ID,
        motion=Motion(complex(start), course_rad, speed_mps, 0.0),
        trend=NO_TREND,
        accuracy_m=0.0,
        hull=hull_of(None, None),
        particulars=Particulars(),
        stationary=False,
        own=True,
    )


def planned(
    plan: Plan, own: LocalVessel, frame: LocalFrame, time: float, steps: int
) -> LocalPrediction:
    """Return own ship's prediction of `steps` points if she follows the plan."""
    places, ahead_s = (
        frame.to_local(plan.lat, plan.lon),
        np.linspace(0, STEP_S * (steps - 1), steps),
    )
    if plan.times is None:
        path = _at_present_speed(places, own, ahead_s)
    else:
        last_velocity = (places[-1] - places[-2]) / (plan.times[-1] - plan.times[-2])
        path = np.interp(time + ahead_s, plan.times, places)
        path += last_velocity * np.maximum(time + ahead_s - plan.times[-1], 0.0)
    vessel = replace(own, stationary=bool(np.abs(path - path[0]).max() < 1.0))
    only = LocalHypothesis(1.0, Intent.FOLLOW_PLAN, path, _FIX_M + _DRIFT_MPS * ahead_s)
    method = Method.STATIONARY if vessel.stationary else Method.ROUTE
    return LocalPrediction(vessel, method, (only,), committed=True)


def _at_present_speed(places: Points, own: LocalVessel, ahead_s: Floats) -> Points:
    along_m = distances_along(places)
    index = project_onto(places, own.motion.reckoned(0.0))[0]
    done_m = np.interp(index, np.arange(len(places)), along_m)
    path = np.interp(done_m + own.motion.speed_mps * ahead_s, along_m, places)
    joining = np.exp(-ahead_s / _JOINS_S) if own.motion.speed_mps else 1.0
    return np.asarray(path + (own.motion.reckoned(0.0) - interpolate(places, index)) * joining)
