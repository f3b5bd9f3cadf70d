"""Where own ship means to go, and how another vessel would answer that."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.prediction import Prediction
from colregs_predictor.core.units import Floats

MOST_POINTS = 100_000


class Plan:
    """Points in WGS 84 degrees, and the Unix time at which own ship is at each.

    Without times she sails it at her present speed and stops at its end. With them, she carries
    straight on past the last.
    """

    def __init__(self, lat: ArrayLike, lon: ArrayLike, times: ArrayLike | None = None) -> None:
        self.lat: Floats = np.array(lat, float)
        self.lon: Floats = np.array(lon, float)
        self.times: Floats | None = None if times is None else np.array(times, float)
        shapes = {column.shape for column in (self.lat, self.lon, self.times) if column is not None}
        if len(shapes) > 1 or self.lat.ndim != 1 or not 2 <= len(self.lat) <= MOST_POINTS:
            raise InputError(f"a plan needs from 2 to {MOST_POINTS} points, as rows of one length")
        if not ((np.abs(self.lat) <= 90).all() and (np.abs(self.lon) <= 180).all()):
            raise InputError("a plan has an impossible position")
        if self.times is not None and not (
            np.isfinite(self.times).all() and (np.diff(self.times) > 0).all()
        ):
            raise InputError("a plan's times must be finite and must increase")


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Response:
    """A vessel's prediction if own ship follows a plan.

    `tcpa_s` and `dcpa_m` hold each hypothesis's closest approach to that plan, in the same order.
    """

    prediction: Prediction
    tcpa_s: tuple[float, ...]
    dcpa_m: tuple[float, ...]
