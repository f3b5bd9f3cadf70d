"""Own ship from a `sensor_msgs/NavSatFix`."""

import math
from typing import Any

from colregs_predictor.core.report import OWN_ID, Position, Report, Sensor

_VARIANCE_EAST = 0  # The index of the east variance in the 3 by 3 covariance.
_VARIANCE_NORTH = 4  # The index of the north variance in the 3 by 3 covariance.
_UNKNOWN_COVARIANCE = 0  # `NavSatFix.COVARIANCE_TYPE_UNKNOWN`.


def read_fix(message: Any, time: float, own_mmsi: int, source: str) -> Report:
    """Convert a `NavSatFix` with a fix to own ship's report, which has no course or speed."""
    variance = max(message.position_covariance[k] for k in (_VARIANCE_EAST, _VARIANCE_NORTH))
    known = message.position_covariance_type != _UNKNOWN_COVARIANCE and variance > 0
    return Report(
        time=time,
        id=str(own_mmsi or OWN_ID),
        mmsi=own_mmsi or None,
        position=Position(message.latitude, message.longitude),
        accuracy_m=math.sqrt(variance) if known else None,
        sensor=Sensor.TRACKER,
        own=True,
        source=source,
    )
