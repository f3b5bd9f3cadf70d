"""Vessels that are close on purpose, and so are in no encounter."""

from colregs_predictor.colregs.cpa import Pair
from colregs_predictor.core.vessel import LocalVessel

_ATTENDANTS = frozenset({31, 32, 50, 52, 53})
"""AIS types: towing, pilot, tug and port tender."""
_TOWLINE_M = 300.0  # A tug or other attendant is in company within this gap between the hulls.
_ALONGSIDE_M = 25.0  # Any two vessels are alongside within this gap between their sides.
_ATTENDING_MPS = 1.0  # An attendant in company differs from her ship's velocity by less than this.
_TOGETHER_MPS = 0.4  # Two vessels alongside differ in velocity by less than this.
_SERVED_LENGTHS = 3.0  # An attendant comes alongside only a ship of this many times her own length.
_CLOSING_MPS = 1.5  # An attendant that comes alongside closes more slowly than this.


def in_company(a: LocalVessel, b: LocalVessel) -> bool:
    """Return whether two vessels move as one now: a tug and her tow, or any two alongside."""
    apart_m = abs(a.motion.reckoned(0.0) - b.motion.reckoned(0.0))
    differ_mps = abs(a.motion.velocity - b.motion.velocity)
    if a.particulars.ship_type in _ATTENDANTS or b.particulars.ship_type in _ATTENDANTS:
        reach_m = (a.hull.length_m + b.hull.length_m) / 2 + _TOWLINE_M
        return apart_m < reach_m and differ_mps < _ATTENDING_MPS
    reach_m = (a.hull.beam_m + b.hull.beam_m) / 2 + _ALONGSIDE_M
    return apart_m < reach_m and differ_mps < _TOGETHER_MPS


def coming_alongside(a: LocalVessel, b: LocalVessel, pair: Pair) -> bool:
    """Return whether a tug, pilot boat or tender reaches a much larger ship at about her speed."""
    small, large = (a, b) if a.hull.length_m < b.hull.length_m else (b, a)
    return (
        small.particulars.ship_type in _ATTENDANTS
        and large.hull.length_m >= _SERVED_LENGTHS * small.hull.length_m
        and abs(pair.first_velocity - pair.second_velocity) < _CLOSING_MPS
    )
