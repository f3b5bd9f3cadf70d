"""How far apart two vessels pass, when the user has not said."""

import math

from colregs_predictor.chart.clearance import OPEN_WATER_M
from colregs_predictor.core.vessel import Hull, LocalPrediction

_HULL_GAP_M = 12.0
_OPEN_WATER_GAP_M = 20.0
_OPEN_WATER_LENGTHS = 0.8
"""Of each vessel: for two alike, half the breadth of Fujii's ship domain."""

# Chosen by the error in encounters on recorded traffic.
_SERVICE_SPEED_MPS = 5.0
_TRUST, _TRUSTED_S, _DOUBTED_S = 0.4, 200.0, 240.0


def safety_distance(a: Hull, b: Hull, room_m: float) -> float:
    """The least distance between two vessels' centres, which shrinks with the sea room."""
    narrow = (a.beam_m + b.beam_m) / 2 + _HULL_GAP_M
    wide = max(_OPEN_WATER_LENGTHS * (a.length_m + b.length_m) + _OPEN_WATER_GAP_M, narrow)
    return narrow + (wide - narrow) * max(room_m / OPEN_WATER_M, 0.0) ** 2


def expected_distance(
    mine: LocalPrediction, hers: LocalPrediction, safety_m: float, tcpa_s: float
) -> float:
    """How much of the safety distance the two can be expected to open.

    Between estimated routes a distant CPA is mostly error, and a wide berth for it only adds more.
    """
    a, b = mine.vessel, hers.vessel
    if a.own or b.own:
        return safety_m
    hulls_clear_m = safety_distance(a.hull, b.hull, 0.0) - _HULL_GAP_M / 2
    if mine.settled and hers.settled:
        slower_mps = min(a.motion.speed_mps, b.motion.speed_mps or math.inf)
        return (
            hulls_clear_m
            + (safety_m - hulls_clear_m) * min(slower_mps / _SERVICE_SPEED_MPS, 1.0) ** 2
        )
    berth_m = (safety_m - hulls_clear_m) * _TRUST * math.exp(-((tcpa_s / _TRUSTED_S) ** 2))
    belief = 1.0 if _steady(mine) and _steady(hers) else math.exp(-((tcpa_s / _DOUBTED_S) ** 4))
    return max(belief * hulls_clear_m + berth_m, 0.1)


def _steady(prediction: LocalPrediction) -> bool:
    """Whether she has held her course and speed, and is expected to go on doing so."""
    path = prediction.path
    straight = path[0] + (path[1] - path[0]) * (len(path) - 1)
    return prediction.vessel.steady and bool(
        abs(path[-1] - straight) <= 0.1 * abs(straight - path[0])
    )
