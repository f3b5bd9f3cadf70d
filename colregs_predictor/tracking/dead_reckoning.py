"""The last resort, which needs no chart and no frame: constant velocity on the ellipsoid."""

import numpy as np

from colregs_predictor.core.prediction import Hypothesis, Intent, Method, Prediction
from colregs_predictor.core.report import Position
from colregs_predictor.core.units import Floats, to_compass, wrap
from colregs_predictor.core.vessel import Motion
from colregs_predictor.geo.geodesy import GEOD
from colregs_predictor.tracking.state import VesselState

_FIX_M = 15.0
_DRIFT_MPS = 0.03
_SHARE_OF_RUN = 0.5


def reckoning_radius(motion: Motion, accuracy_m: float, ahead_s: Floats) -> Floats:
    """Return the radius of a dead-reckoned vessel at times from now, from her speed alone."""
    growth_mps = _DRIFT_MPS + _SHARE_OF_RUN * motion.speed_mps
    return max(_FIX_M, 2 * accuracy_m) + growth_mps * np.abs(motion.age_s + ahead_s)


def constant_velocity(
    reported: Position, motion: Motion, ahead_s: Floats
) -> tuple[Floats, Floats, Floats]:
    """Return latitudes, longitudes and headings at times from now, along a geodesic."""
    run_m, ones = motion._replace(course_rad=0.0).reckoned(ahead_s).real, np.ones_like(ahead_s)
    start = reported.lon * ones, reported.lat * ones, to_compass(motion.course_rad) * ones
    lon, lat, back_deg = GEOD.fwd(*start, run_m)
    return lat, lon, wrap(np.radians(270.0 - back_deg))


def dead_reckoned(state: VesselState, time: float, ahead_s: Floats) -> Prediction:
    """Return her prediction from her last report alone, at evenly spaced times from `time`."""
    motion = state.motion(time)
    lat, lon, heading_rad = constant_velocity(state.position, motion, ahead_s)
    hypothesis = Hypothesis(
        probability=1.0,
        intent=Intent.STAY if state.stationary else Intent.CARRY_ON,
        step_s=float(ahead_s[1]),
        lat=lat,
        lon=lon,
        heading_rad=heading_rad,
        speed_mps=np.full_like(ahead_s, motion.speed_mps),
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
    )
