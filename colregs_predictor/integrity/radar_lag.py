"""Finding a tracker that is late, by comparing its tracks with the same ships' AIS.

A late track trails its ship. An error of bearing or range displaces it too, so all three are
fitted together, by least squares.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from colregs_predictor.core.report import Position
from colregs_predictor.geo.geodesy import offset_between, on_sphere

BEARING_ERROR_RAD = math.radians(0.7)  # A radar's lasting error, as a standard deviation.
RANGE_ERROR = 0.005  # A radar's lasting error of range, as a share of the range.
UNDER_WAY_MPS = 1.5  # A slower ship shows no lag.
MOST_TRACKS = 30  # So many tracks are compared.

_LEAST_LAG_S = 2.5  # A scan takes about this long, so a shorter lag is no fault.
_MOST_LAG_S = 20.0  # A track that trails a ship by more is not taken for her.
_SIGMAS = 2.0  # The lag must be so many times its standard deviation.
_ECHO_ERROR_M = 8.0  # The least standard deviation between an echo's centre and the hull's.
_ECHO_LENGTHS = 0.1  # The same, as a share of the ship's length.
_MATCH_SIGMAS = 3.0  # A track lies within so many standard deviations of her ship's wake.
# A track's velocity is within this of her ship's, plus this share of the speed.
_SAME_VELOCITY_MPS, _SAME_VELOCITY_SHARE = 0.5, 0.1


class Sighting(NamedTuple):
    """The centre of a ship at `time`, by one sensor, with its standard deviation."""

    time: float
    position: Position
    velocity: complex
    error_m: float
    length_m: float = 0.0


def lag_s(
    tracks: Sequence[Sighting], ships: Sequence[Sighting], own: Sighting | None, *, relative: bool
) -> float | None:
    """Return how far `tracks` are behind the AIS `ships` in time, if that is clearly not zero.

    Tracks that are `relative` were placed from where own ship was when they arrived.
    """
    if not (tracks and ships):
        return None
    closeness = on_sphere([t.position for t in tracks]) @ on_sphere([s.position for s in ships]).T
    # The priors of the lag, and of the errors of bearing and range.
    rows = np.diag([1 / _MOST_LAG_S, 1 / BEARING_ERROR_RAD, 1 / RANGE_ERROR]).tolist()
    misses = [0.0] * len(rows)
    for track, nearest in zip(tracks, closeness.argmax(axis=1), strict=True):
        ship = ships[nearest]
        sight = offset_between(own.position, track.position) if own else 0j
        trailing = ship.velocity - (own.velocity if own and relative else 0j)
        miss = offset_between(track.position, ship.position)
        miss += ship.velocity * (track.time - ship.time)
        error_m = math.hypot(
            _ECHO_ERROR_M, _ECHO_LENGTHS * ship.length_m, track.error_m, ship.error_m
        )
        astern_s = min(max((miss / trailing).real, -_MOST_LAG_S), _MOST_LAG_S) if trailing else 0.0
        near_m = _MATCH_SIGMAS * math.hypot(error_m, BEARING_ERROR_RAD * abs(sight))
        alike_mps = _SAME_VELOCITY_MPS + _SAME_VELOCITY_SHARE * abs(ship.velocity)
        if abs(miss - trailing * astern_s) < near_m and abs(track.velocity - ship.velocity) < (
            alike_mps
        ):
            row = np.array([trailing, 1j * sight, sight]) / error_m
            rows += [row.real, row.imag]
            misses += [miss.real / error_m, miss.imag / error_m]
    design = np.array(rows)
    covariance = np.linalg.inv(design.T @ design)
    lag = float(covariance[0] @ design.T @ misses)
    return lag if abs(lag) > max(_LEAST_LAG_S, _SIGMAS * math.sqrt(covariance[0, 0])) else None
