"""Rule 9: keeping to the starboard side of a narrow channel."""

import numpy as np

from colregs_predictor.chart.clearance import Grid, clearance, free_run
from colregs_predictor.core.geometry import norm, unit
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import Hull

_NARROW_M = 500.0  # A channel is narrow below this width.
_NARROW_LENGTHS = 4.0  # A channel is also narrow below this many of the vessel's lengths.
_FROM_STARBOARD_BANK = 0.33
"""A vessel keeps this share of the channel's width from its starboard bank."""
_LEAST_ROOM_M = 25.0
"""The shift leaves at least this much, plus the vessel's beam, to the starboard bank."""
_EASING = 0.08
"""Metres sideways for each metre sailed."""

_CHANNEL_M = 250.0
"""Both banks must go on this far either way, so that a gap between two islands is no channel."""


@compiled
def to_starboard_side(grid: Grid, curve: Points, hull: Hull) -> Points:
    """Return a curve (n,) of evenly spaced points, eased to starboard where it is in a channel.

    The first point stays where it is.
    """
    count, widest_m = len(curve), max(_NARROW_M, _NARROW_LENGTHS * hull.length_m)
    stride_m = max(norm(curve[1] - curve[0]), 1.0)
    wanted, allowed = np.zeros(count), np.full(count, widest_m)
    starboard = np.zeros(count, np.complex128)
    for k in range(1, count):
        starboard[k] = -1j * unit(curve[min(k + 1, count - 1)] - curve[k - 1])
        if clearance(grid, curve[k]) < widest_m / 2:
            right_m = free_run(grid, curve[k], starboard[k], widest_m)
            width_m = right_m + free_run(grid, curve[k], -starboard[k], widest_m)
            allowed[k] = max(right_m - _LEAST_ROOM_M - hull.beam_m, 0.0)
            if width_m < widest_m:
                wanted[k] = max(right_m - _FROM_STARBOARD_BANK * width_m, 0.0)
    reach, shifts = int(_CHANNEL_M / stride_m) + 1, np.zeros(count)
    for k in range(1, count):
        shift_m = min(allowed[k], shifts[k - 1] + _EASING * stride_m)
        for near in range(max(k - reach, 1), min(k + reach + 1, count)):
            shift_m = min(shift_m, max(wanted[near], shifts[k - 1] - _EASING * stride_m))
        shifts[k] = shift_m
    eased = curve.copy()
    for k in range(count - 1, 0, -1):
        shifts[k] = min(shifts[k], shifts[min(k + 1, count - 1)] + 2 * _EASING * stride_m)
        eased[k] += starboard[k] * shifts[k]
    return eased
