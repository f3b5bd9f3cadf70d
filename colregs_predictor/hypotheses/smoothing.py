"""Keeping hypotheses steady from one report to the next, without lagging behind a real turn."""

import math

import numpy as np

from colregs_predictor.core.geometry import interpolate, norm
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import STEP_S, Trend

# Chosen on training waters that the network had not seen, for little revision at no cost in error.
_KEPT_FIRST = 0.4  # The share of her earlier first hypothesis that is kept in the new one.
_KEPT_OTHERS = 0.6  # The share of each other earlier hypothesis that is kept in the new one.
_FORGOTTEN_S = 60.0  # The time constant with which the kept shares fade.
_SURPRISE_MPS = 0.3  # Little is kept if the velocity differs from the expected one by this much.
_SURPRISE_SHARE = 0.15  # This share of the vessel's speed is added to _SURPRISE_MPS.
_REJOINS_S = 240.0  # An old path is moved to her new position, and returns over this time.
_SETTLES_S = 60.0  # An old path is bent to the vessel's new velocity, and returns over this time.


@compiled
def kept_shares(old: Points, elapsed_s: float, velocity: complex, trend: Trend) -> Floats:
    """Return how much of each old hypothesis (rows, steps) survives a report `elapsed_s` later.

    Old hypotheses expect a turn to end. One that outlasts their memory is a surprise, however often
    she reports.
    """
    index = elapsed_s / STEP_S
    expected = (interpolate(old[0], index + 0.5) - interpolate(old[0], index - 0.5)) * (1 / STEP_S)
    turned_mps = norm(velocity) * abs(trend.turn_radps) * max(trend.turning_s - _FORGOTTEN_S, 0.0)
    surprise = max(norm(velocity - expected), turned_mps)
    surprise /= _SURPRISE_MPS + _SURPRISE_SHARE * norm(velocity)
    shares = np.full(len(old), _KEPT_OTHERS)
    shares[0] = _KEPT_FIRST
    shares *= math.exp(-elapsed_s / _FORGOTTEN_S - surprise**2)
    return shares


@compiled
def carried_on(
    old: Points, elapsed_s: float, steps: int, position: complex, velocity: complex
) -> Points:
    """Return old hypotheses from a later report on, bent to start at its position and velocity."""
    index, paths = elapsed_s / STEP_S, np.empty((len(old), steps), np.complex128)
    times = STEP_S * np.arange(steps)
    rejoining, settling = np.exp(-((times / _REJOINS_S) ** 2)), times * np.exp(-times / _SETTLES_S)
    for row, path in enumerate(old):
        expected = (interpolate(path, index + 0.5) - interpolate(path, index - 0.5)) * (1 / STEP_S)
        offset = position - interpolate(path, index)
        for k in range(steps):
            paths[row, k] = interpolate(path, index + k) + offset * rejoining[k]
            paths[row, k] += (velocity - expected) * settling[k]
    return paths


@compiled
def swaps_the_others(old: Points, new: Points) -> bool:
    """Return whether the new second and third hypotheses match the old third and second."""
    same, swapped = 0.0, 0.0
    for k in range(0, old.shape[1], 6):
        same += norm(old[1, k] - new[1, k]) + norm(old[2, k] - new[2, k])
        swapped += norm(old[1, k] - new[2, k]) + norm(old[2, k] - new[1, k])
    return swapped < same
