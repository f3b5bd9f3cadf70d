"""Describing how two vessels' routes pass, in the terms of the rules and the passing model."""

import cmath
import math

from colregs_predictor.colregs.classification import classify
from colregs_predictor.colregs.cpa import Pair
from colregs_predictor.colregs.passing_model import Approach
from colregs_predictor.core.prediction import Situation
from colregs_predictor.core.units import angle_of
from colregs_predictor.core.vessel import STEP_S, LocalPrediction, LocalVessel
from colregs_predictor.history.custom import local_custom
from colregs_predictor.history.index import IndexArrays

_HULL_GAP_M = 10.0  # Two vessels always pass with this much water between their hulls.
_LEAST_DISTANCE_M = 30.0  # Two vessels always pass with this distance between their centres.
_TOW_SWING = 1.5  # A manoeuvre changes the angle at which a tow is passed, so it counts this often.


def crossing_angle(pair: Pair) -> float:
    """Return the angle from the first vessel's course of approach to the second's."""
    return cmath.phase(pair.second_velocity * pair.first_velocity.conjugate())


def situation_of(pair: Pair, head_on_half_angle_rad: float) -> Situation:
    """Return the first vessel's situation by bearings.

    The routes are unrolled backwards from the CPA, so that two ships which meet round a bend are
    head-on. On straight routes these are the present bearings.
    """
    closing = pair.second_velocity - pair.first_velocity
    offset = pair.second_position - pair.first_position - closing * pair.cpa.tcpa_s
    return classify(offset, pair.first_velocity, pair.second_velocity, head_on_half_angle_rad)


def hull_clearance(first: LocalVessel, second: LocalVessel, pair: Pair) -> float:
    """Return the least distance between centres at which the two hulls pass clear."""
    distance_m = _HULL_GAP_M
    for vessel, velocity in (first, pair.first_velocity), (second, pair.second_velocity):
        bow_rad = cmath.phase(velocity) if velocity else vessel.motion.course_rad
        across = pair.cpa.abeam * cmath.rect(1.0, -bow_rad)
        distance_m += (abs(across.real) * vessel.hull.length_m) / 2
        distance_m += (abs(across.imag) * vessel.hull.beam_m) / 2
    return max(distance_m, _LEAST_DISTANCE_M)


def tow_clearance(first: LocalVessel, second: LocalVessel, pair: Pair) -> float:
    """Return what the two vessels' tows add to any distance between their middles."""
    distance_m = 0.0
    for vessel, velocity in (first, pair.first_velocity), (second, pair.second_velocity):
        if vessel.tow_m:
            across = abs((pair.cpa.abeam * cmath.rect(1.0, -cmath.phase(velocity))).real)
            distance_m += min(_TOW_SWING * across, 1.0) * vessel.tow_m / 2
    return distance_m


def approach_of(
    first: LocalPrediction,
    second: LocalPrediction,
    pair: Pair,
    history: IndexArrays,
    *,
    room_m: float,
    overtaking: bool,
) -> Approach:
    """Return what the passing model needs to know of a pair, but for the ruling on them."""
    step = round(pair.cpa.tcpa_s / STEP_S)
    a, b = first.vessel.motion, second.vessel.motion
    offset = b.reckoned(0.0) - a.reckoned(0.0)
    middle = (pair.first_position + pair.second_position) / 2
    course = cmath.rect(1.0, cmath.phase(pair.first_velocity))
    customary_side, lane_use = local_custom(history, middle, course)
    return Approach(
        tcpa_s=pair.cpa.tcpa_s,
        miss_m=pair.cpa.side * pair.cpa.dcpa_m,
        reckoned_miss_m=_miss_m(offset, b.velocity - a.velocity),
        mean_miss_m=_miss_m(offset, _mean_velocity(second.vessel) - _mean_velocity(first.vessel)),
        radius_m=math.hypot(*(one.hypotheses[0].radius_m[step] for one in (first, second))),
        crossing_angle_rad=crossing_angle(pair),
        overtaking=overtaking,
        stopped=second.vessel.stationary,
        customary_side=customary_side,
        lane_use=lane_use,
        lengths_m=first.vessel.hull.length_m + second.vessel.hull.length_m,
        room_m=room_m,
    )


def _miss_m(offset: complex, closing: complex) -> float:
    """Return the passing distance times the side, from one vessel's motion less the other's."""
    return -(offset * cmath.rect(1.0, -angle_of(closing))).imag


def _mean_velocity(vessel: LocalVessel) -> complex:
    motion = vessel.motion
    return vessel.trend.mean_velocity * cmath.rect(1.0, motion.course_rad) or motion.velocity
