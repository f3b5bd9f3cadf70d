"""The stretch of a vessel's route that is optimised, in the solver's units."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from colregs_predictor.colregs.zones import Zone
from colregs_predictor.core.geometry import interpolate, norm, towards, turn_between
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import STEP_S, Hull

N = 30
"""Steps in the optimal control problem."""

_SHORTEST_S = 300.0
_RETURN_S = 180.0
_REJOIN_S = 120.0
_SPEED_RESERVE = 1.02
_SLOWEST_MPS = 0.5


class ReferenceSegment(NamedTuple):
    """A route up to the short-term goal.

    The solver measures time in `step_s`, length in `step_m` and position from the route's start,
    so that every vessel's problem has numbers near 1.
    """

    route: Points
    step_s: float
    step_m: float
    top_speed_mps: float
    hull: Hull


def reference_segment(route: Points, hull: Hull, zones: Sequence[Zone]) -> ReferenceSegment:
    """The leg that takes her past the last zone and back to her route."""
    close = np.zeros(len(route), bool)
    for zone in zones:
        close |= np.abs(zone.path - route) < 3 * (zone.margin_m + zone.port_m)
    clear_s = STEP_S * np.flatnonzero(close).max(initial=0)
    window_s = min(max(1.5 * clear_s, clear_s + _RETURN_S, _SHORTEST_S), STEP_S * (len(route) - 1))
    fastest = max(np.abs(np.diff(route)).max() / STEP_S, _SLOWEST_MPS)
    return ReferenceSegment(
        route, window_s / N, fastest * window_s / N, fastest * _SPEED_RESERVE, hull
    )


@compiled
def states_along(segment: ReferenceSegment, path: Points, stretch: float) -> Floats:
    """Rows of x, y, heading and speed at the knots of a path that takes `stretch` times as long."""
    states = np.empty((N + 1, 4))
    first = segment.route[1] - segment.route[0]
    heading = turn_between(1 + 0j, first)
    for k in range(N + 1):
        index = k * stretch * segment.step_s / STEP_S
        position = (interpolate(path, index) - segment.route[0]) * (1 / segment.step_m)
        step = interpolate(path, index + 0.5) - interpolate(path, index - 0.5) if k else first
        if norm(step) > 0.1:
            heading += turn_between(towards(heading), step)
        speed = norm(step) / STEP_S * segment.step_s / segment.step_m
        states[k] = position.real, position.imag, heading, speed
    return states


@compiled
def path_through(segment: ReferenceSegment, states: Floats, stretch: float) -> Points:
    """A point every STEP_S through the knots (cubic Hermite), then on along the route."""
    knots = segment.route[0] + segment.step_m * (states[:, 0] + 1j * states[:, 1])
    slopes = segment.step_m * stretch * states[:, 3] * np.exp(1j * states[:, 2])
    goal_index = N * segment.step_s / STEP_S
    missed = knots[N] - interpolate(segment.route, goal_index)
    path = np.empty_like(segment.route)
    for k in range(len(path)):
        at = k * STEP_S / (stretch * segment.step_s)
        if at < N:
            i, s = int(at), at - int(at)
            path[k] = knots[i] + s * s * (3 - 2 * s) * (knots[i + 1] - knots[i])
            path[k] += s * (1 - s) * ((1 - s) * slopes[i] - s * slopes[i + 1])
        else:
            past_s = (at - N) * stretch * segment.step_s
            fading = np.exp(-((past_s / _REJOIN_S) ** 2))
            path[k] = interpolate(segment.route, goal_index + past_s / STEP_S) + missed * fading
    return path
