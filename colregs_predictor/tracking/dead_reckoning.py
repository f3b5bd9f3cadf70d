"""The last resort, which needs no chart and no frame: constant velocity on the ellipsoid."""

import numpy as np

from colregs_predictor.core.prediction import Hypothesis, Intent, Method, Prediction
from colregs_predictor.core.units import Floats, to_compass, wrap
from colregs_predictor.geo.geodesy import GEOD
from colregs_predictor.tracking.state import VesselState

_FIX_M = 15.0
_DRIFT_MPS = 0.03
_SHARE_OF_RUN = 0.5


def plain_radius(speed_mps: float, since_report_s: Floats, accuracy_m: float | None) -> Floats:
    """A radius that knows nothing of the situation."""
    growth_mps = _DRIFT_MPS + _SHARE_OF_RUN * speed_mps
    return max(_FIX_M, 2 * (accuracy_m or 0.0)) + growth_mps * np.abs(since_report_s)


def dead_reckoned(seen: VesselState, time: float, ahead_s: Floats) -> Prediction:
    """Her prediction from her last report alone, at evenly spaced times from now."""
    track, ones = seen.track, np.ones_like(ahead_s)
    course_rad, speed_mps = seen.velocity
    since_s = seen.age_s + ahead_s
    start = seen.position.lon * ones, seen.position.lat * ones
    lon, lat, back_deg = GEOD.fwd(*start, to_compass(course_rad) * ones, speed_mps * since_s)
    hypothesis = Hypothesis(
        probability=1.0,
        intent=Intent.STAY if track.stationary else Intent.CARRY_ON,
        step_s=float(ahead_s[1]),
        lat=lat,
        lon=lon,
        heading_rad=wrap(np.radians(270.0 - back_deg)),
        speed_mps=speed_mps * ones,
        radius_m=plain_radius(speed_mps, since_s, seen.report.accuracy_m),
    )
    return Prediction(
        time=time,
        id=seen.id,
        method=Method.STATIONARY if track.stationary else Method.DEAD_RECKONING,
        hypotheses=(hypothesis,),
        report_age_s=seen.age_s,
        mmsi=seen.mmsi,
        particulars=track.particulars,
    )
