"""The measurement model of each kind of sensor. All errors are standard deviations on one axis."""

import cmath
from typing import NamedTuple

from colregs_predictor.core.report import Particulars, Position, Report, Sensor
from colregs_predictor.geo.geodesy import moved


class SensorModel(NamedTuple):
    """What is assumed of a sensor until its reports show more."""

    position_noise_m: float
    velocity_noise_mps: float
    bias_m: float
    """The error of position that lasts, and so does not show as noise."""


SATELLITE_FIX = SensorModel(position_noise_m=1.5, velocity_noise_mps=0.03, bias_m=0.0)
"""AIS, and own ship's navigation: the vessel measures her own motion."""

REMOTE_TRACK = SensorModel(position_noise_m=10.0, velocity_noise_mps=0.15, bias_m=10.0)
"""Radar, lidar or a camera: the position is of some part of the hull, seen from afar."""


def model_of(report: Report) -> SensorModel:
    """Return the model of the sensor that a report comes from."""
    return REMOTE_TRACK if report.sensor is Sensor.TRACKER and not report.own else SATELLITE_FIX


def hull_centre(
    position: Position, sensor: Sensor, hull: Particulars, heading_rad: float | None
) -> Position:
    """Return the middle of the hull, given a sensor's position. AIS gives the antenna's."""
    antenna = complex(hull.antenna_forward_m or 0.0, hull.antenna_port_m or 0.0)
    if not antenna or heading_rad is None or sensor is Sensor.TRACKER:
        return position
    return moved(position, -antenna * cmath.rect(1.0, heading_rad))
