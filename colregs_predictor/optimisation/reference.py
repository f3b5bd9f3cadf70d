"""The part of a vessel's route that is optimised, and conversion to and from the solver's units."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.colregs.zones import Zone
from colregs_predictor.core.geometry import interpolate, norm, towards, turn_between
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import STEP_S, Hull

N = 30
"""Steps in the optimal control problem. Their N + 1 ends are called knots."""

STATE = np.dtype([(name, float) for name in ("x", "y", "heading", "speed")], align=True)
"""A vessel at one knot, in the solver's units. Heading is in radians from east, unwrapped."""
States: TypeAlias = NDArray[np.void]

_SHORTEST_S = 300.0
"""The shortest segment, unless the route itself is shorter."""
_RETURN_S = 180.0  # A segment goes on for at least this long after the last zone.
# A segment lasts at least this multiple of the time until the last zone is clear.
_RETURN_FACTOR = 1.5
_NEAR_ZONE = 3
"""A route is near a zone within this multiple of its margin, beyond the CPA if it has a side."""
_REJOIN_S = 120.0
"""The time in which an offset from the route that is left at the last knot fades to 1/e."""
_SPEED_RESERVE = 1.02
"""The top speed, as a multiple of the highest speed on the route."""
_SLOWEST_MPS = 0.5
"""The least speed to scale a problem by, so that `step_m` is never 0."""
_LEAST_RUN_M = 0.1
"""A run in STEP_S that is shorter than this gives no heading."""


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
    on_steering: bool
    """Whether the cost is on all her steering, as in the paper, and not on leaving the route."""


def reference_segment(
    route: Points, hull: Hull, zones: Sequence[Zone], *, on_steering: bool = False
) -> ReferenceSegment:
    """Return the part of a route that takes the vessel past the last zone and back to the route.

    `route` (n,) and each zone's path (n,) are in metres, with a point every STEP_S.
    """
    close = np.zeros(len(route), bool)
    for zone in zones:
        apart_m = np.abs(zone.path - route)
        close |= apart_m < _NEAR_ZONE * zone.margin_m + apart_m.min() * bool(zone.side)
    clear_s = STEP_S * np.flatnonzero(close).max(initial=0)
    wanted_s = max(_RETURN_FACTOR * clear_s, clear_s + _RETURN_S, _SHORTEST_S)
    window_s = min(wanted_s, STEP_S * (len(route) - 1))
    top_mps = top_speed_on(route)
    step_s = window_s / N
    step_m = top_mps / _SPEED_RESERVE * step_s
    return ReferenceSegment(route, step_s, step_m, top_mps, hull, on_steering)


def top_speed_on(route: Points) -> float:
    """Return the highest speed that a manoeuvre from this route may have."""
    return _SPEED_RESERVE * max(float(np.abs(route[1:] - route[:-1]).max()) / STEP_S, _SLOWEST_MPS)


@compiled
def states_along(segment: ReferenceSegment, path: Points, stretch: float) -> States:
    """Return the STATE records (N + 1,) at the knots of a path, in the solver's units.

    `path` (n,) is in metres, with a point every STEP_S. It takes `stretch` times as long as the
    route to reach the short-term goal.
    """
    states = np.empty(N + 1, STATE)
    first = segment.route[1] - segment.route[0]
    heading = turn_between(1 + 0j, first)
    for k in range(N + 1):
        index = k * stretch * segment.step_s / STEP_S
        position = (interpolate(path, index) - segment.route[0]) * (1 / segment.step_m)
        step = interpolate(path, index + 0.5) - interpolate(path, index - 0.5) if k else first
        if norm(step) > _LEAST_RUN_M:
            heading += turn_between(towards(heading), step)
        speed = norm(step) / STEP_S * segment.step_s / segment.step_m
        state = states[k]
        state["x"], state["y"] = position.real, position.imag
        state["heading"], state["speed"] = heading, speed
    return states


@compiled
def path_through(segment: ReferenceSegment, states: States, stretch: float) -> Points:
    """Return the path in metres, a point every STEP_S, through STATE records (N + 1,).

    It is a cubic Hermite curve through the knots, which are `stretch * segment.step_s` apart. After
    the last knot it rejoins the route, and it has as many points as the route.
    """
    knots = segment.route[0] + segment.step_m * (states["x"] + 1j * states["y"])
    slopes = segment.step_m * stretch * states["speed"] * np.exp(1j * states["heading"])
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
