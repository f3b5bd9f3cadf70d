"""How far apart two vessels pass, when the user has not said."""

import math

from colregs_predictor.chart.clearance import OPEN_WATER_M
from colregs_predictor.model.vessel import Forecast, Hull

_HULL_GAP_M = 12.0
_OPEN_WATER_GAP_M = 20.0
_OPEN_WATER_LENGTHS = 0.8
"""Of each vessel: for two alike, half the breadth of Fujii's ship domain."""

_TRUST, _TRUSTED_S = 0.4, 200.0
"""Chosen by the error in encounters on recorded traffic."""


def safety_distance(a: Hull, b: Hull, room_m: float) -> float:
    """The least distance between two vessels' centres, which shrinks with the sea room."""
    narrow = (a.beam_m + b.beam_m) / 2 + _HULL_GAP_M
    wide = max(_OPEN_WATER_LENGTHS * (a.length_m + b.length_m) + _OPEN_WATER_GAP_M, narrow)
    return narrow + (wide - narrow) * max(room_m / OPEN_WATER_M, 0.0) ** 2


def expected_distance(mine: Forecast, hers: Forecast, safety_m: float, tcpa_s: float) -> float:
    """Between estimated routes a distant CPA is mostly error, and a wide berth for it adds more."""
    if (mine.settled and hers.settled) or mine.vessel.own or hers.vessel.own:
        return safety_m
    narrow_m = safety_distance(mine.vessel.hull, hers.vessel.hull, 0.0) - _HULL_GAP_M / 2
    return narrow_m + (safety_m - narrow_m) * _TRUST * math.exp(-((tcpa_s / _TRUSTED_S) ** 2))
