"""The last resort, which needs no worker: constant velocity on the ellipsoid, up to the shore."""

import math
from functools import lru_cache

import numpy as np

from colregs_predictor.chart.area import RADIUS_M
from colregs_predictor.chart.shore import Shore
from colregs_predictor.core.prediction import Hypothesis, Intent, Method, Prediction
from colregs_predictor.core.report import Position
from colregs_predictor.core.units import Floats, to_compass, wrap
from colregs_predictor.core.vessel import Motion
from colregs_predictor.geo.geodesy import GEOD
from colregs_predictor.geo.local_frame import LocalFrame
from colregs_predictor.tracking.state import VesselState

_FIX_M = 15.0  # The least radius at the time of her report.
_DRIFT_MPS = 0.03  # The radius grows at this rate, even at rest.
_SHARE_OF_RUN = 0.5  # The radius also grows by this share of her run.


def reckoning_radius(motion: Motion, accuracy_m: float, ahead_s: Floats) -> Floats:
    """Return the radius of a dead-reckoned vessel at times from now, from her speed alone."""
    growth_mps = _DRIFT_MPS + _SHARE_OF_RUN * motion.speed_mps
    return max(_FIX_M, 2 * accuracy_m) + growth_mps * np.abs(motion.age_s + ahead_s)


def constant_velocity(
    reported: Position, motion: Motion, ahead_s: Floats, most_m: float = math.inf
) -> tuple[Floats, Floats, Floats]:
    """Return latitudes, longitudes and headings at times from now, up to `most_m` on a geodesic."""
    run_m, ones = np.minimum(motion.run_m(ahead_s), most_m), np.ones_like(ahead_s)
    start = reported.lon * ones, reported.lat * ones, to_compass(motion.course_rad) * ones
    lon, lat, back_deg = GEOD.fwd(*start, run_m)
    return lat, lon, wrap(np.radians(270.0 - back_deg))


def _run_to_shore(state: VesselState, shore: Shore, most_m: float) -> float:
    frame = _frame_at(shore.centre)
    start = frame.point(state.position)
    if not abs(start) < 2 * RADIUS_M:
        return math.inf
    east_rad = float(np.angle(frame.true_east(np.array(start))))
    return shore.run_m(start, state.course_rad + east_rad, most_m)


_frame_at = lru_cache(maxsize=4)(LocalFrame)


def dead_reckoned(
    state: VesselState, time: float, ahead_s: Floats, shore: Shore | None = None
) -> Prediction:
    """Return her prediction from her last report alone, at evenly spaced times from `time`.

    She stops where she meets the `shore`.
    """
    motion, most_m = state.motion(time), math.inf
    if shore and motion.speed_mps:
        most_m = _run_to_shore(state, shore, motion.run_m(ahead_s[-1]))
    lat, lon, heading_rad = constant_velocity(state.position, motion, ahead_s, most_m)
    hypothesis = Hypothesis(
        probability=1.0,
        intent=Intent.STAY if state.stationary else Intent.CARRY_ON,
        step_s=float(ahead_s[1]),
        lat=lat,
        lon=lon,
        heading_rad=heading_rad,
        speed_mps=motion.speed_mps * (motion.run_m(ahead_s) < most_m),
        radius_m=reckoning_radius(motion, state.accuracy_m, ahead_s),
    )
    return Prediction(
        time=time,
        id=state.id,
        method=Method.STATIONARY if state.stationary else Method.DEAD_RECKONING,
        hypotheses=(hypothesis,),
        report_age_s=motion.age_s,
        mmsi=state.identity.mmsi,
        particulars=state.identity.particulars,
        status=state.status,
    )
