"""The convex obstacles of each step: zones, and the pieces of the shore that are near.

Every obstacle is a rectangle (a shore's edge is one of no width) that moves at constant velocity
through the step, with a margin round it.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from colregs_predictor.colregs.zones import Zone, bow_at
from colregs_predictor.core.geometry import dot, interpolate, nearest_fraction, norm, unit
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import STEP_S
from colregs_predictor.optimisation.reference import N, ReferenceSegment

MOST_PER_STEP = 5

# The columns of an obstacle, in the solver's units. The centre is where it would be at time 0.
# NORMAL is the direction that best separates it from the step: A'λ in closed form.
CENTRE, AXIS, VELOCITY, NORMAL = 0, 2, 4, 6
HALF_LENGTH, HALF_WIDTH, MARGIN, GIVE, GAP = 8, 9, 10, 11, 12
_COLUMNS = 13

_SHORE_GIVE = 0.1
"""A unit of slack moves the shore this much of what it moves a zone."""

_SHORE_MARGIN_M = 12.0
_GRAZE = 0.02
_ALLOWANCE = 1.01
"""On a zone's margin, for what the curve between two knots cuts off."""


class ObstacleSet(NamedTuple):
    """Zones as arrays, and the shore's edges near the route."""

    paths: Points
    shapes: Floats
    """Rows of heading, ahead, astern, port, starboard and margin."""
    edges: Points
    reach_m: float
    """How far one solve may be expected to move the path."""
    open_to_port: bool


def obstacle_set_of(zones: Sequence[Zone], edges: Points, reach_m: float) -> ObstacleSet:
    """The scene for at least one zone."""
    paths = np.array([zone.path for zone in zones])
    return ObstacleSet(
        paths, np.array([zone[1:7] for zone in zones], float), edges, reach_m, open_to_port=True
    )


@compiled
def separation(
    a: complex, b: complex, half_length: float, half_width: float
) -> tuple[float, complex]:
    """Signed distance from a centred, level rectangle to a segment, and its direction."""
    side = unit(b - a) * 1j
    corner_a = complex(math.copysign(half_length, a.real), math.copysign(half_width, a.imag))
    corner_b = complex(math.copysign(half_length, b.real), math.copysign(half_width, b.imag))
    best, direction = -math.inf, 1 + 0j
    for n in (1 + 0j, -1 + 0j, 1j, -1j, side, -side, unit(a - corner_a), unit(b - corner_b)):
        apart = min(dot(n, a), dot(n, b)) - abs(n.real) * half_length - abs(n.imag) * half_width
        if apart > best:
            best, direction = apart, n
    return best, direction


@compiled
def zone_gap(
    obstacle_set: ObstacleSet,
    zone: int,
    a: complex,
    b: complex,
    from_s: float,
    to_s: float,
    row: Floats,
) -> float:
    """How far a step stays outside a zone. Writes the obstacle, in metres and seconds, to `row`."""
    path = obstacle_set.paths[zone]
    heading, ahead, astern, port, starboard, margin = obstacle_set.shapes[zone]
    bow = bow_at(path, (from_s + to_s) / 2 / STEP_S, heading)
    before, after = interpolate(path, from_s / STEP_S), interpolate(path, to_s / STEP_S)
    bend = norm(interpolate(path, (from_s + to_s) / 2 / STEP_S) - (before + after) * 0.5)
    offset = bow * complex(ahead - astern, port - starboard) * 0.5
    level = bow.conjugate()
    halves = (ahead + astern) / 2, (port + starboard) / 2
    apart, normal = separation((a - before - offset) * level, (b - after - offset) * level, *halves)
    velocity = (after - before) * (1 / (to_s - from_s))
    centre = before + offset - velocity * from_s
    margin = margin * _ALLOWANCE + bend
    _write(row, (centre, bow, velocity, normal * bow), (*halves, margin, 1.0, apart - margin))
    return float(apart - margin)


@compiled
def is_clear(obstacle_set: ObstacleSet, segment: ReferenceSegment, states: Floats) -> bool:
    """Whether a trajectory at the route's own pace keeps out of every zone."""
    knots, row = _knots(segment, states), np.empty(_COLUMNS)
    for pair in range(len(obstacle_set.paths) * N):
        zone, k = divmod(pair, N)
        gap_m = zone_gap(
            obstacle_set,
            zone,
            knots[k],
            knots[k + 1],
            k * segment.step_s,
            (k + 1) * segment.step_s,
            row,
        )
        if gap_m < -_GRAZE * row[MARGIN] and obstacle_set.shapes[zone, 5] > 0:
            return False
    return True


@compiled
def _knots(segment: ReferenceSegment, states: Floats) -> Points:
    return np.array(
        [segment.route[0] + segment.step_m * complex(state[0], state[1]) for state in states]
    )


@compiled
def _write(
    row: Floats,
    vectors: tuple[complex, complex, complex, complex],
    numbers: tuple[float, float, float, float, float],
) -> None:
    for k in range(4):
        row[2 * k], row[2 * k + 1] = vectors[k].real, vectors[k].imag
    for k in range(5):
        row[HALF_LENGTH + k] = numbers[k]


@compiled
def _shore_pieces(
    obstacle_set: ObstacleSet,
    step: tuple[complex, complex],
    on_route: tuple[complex, complex],
    margin_m: float,
    rows: Floats,
) -> int:
    """Write the edges that bound the water round a step, nearest first, and count them."""
    a, b = step
    near = [(0.0, 0, 0j)][:0]
    for k in range(len(obstacle_set.edges)):
        p, q = obstacle_set.edges[k, 0], obstacle_set.edges[k, 1]
        middle = (a + b) * 0.5
        if (
            norm(p + (q - p) * nearest_fraction(p, q, middle) - middle)
            < obstacle_set.reach_m + norm(b - a) / 2
        ):
            level, centre = unit(q - p).conjugate(), (p + q) * 0.5
            apart, normal = separation(
                (a - centre) * level, (b - centre) * level, norm(q - p) / 2, 0.0
            )
            near.append((apart, k, normal * level.conjugate()))
    count = 0
    for i in np.argsort(np.array([entry[0] for entry in near])):
        apart, k, normal = near[i]
        p, q = obstacle_set.edges[k, 0], obstacle_set.edges[k, 1]
        if count == len(rows) or _hidden(p, q, rows[:count]):
            continue
        axis, centre, half = unit(q - p), (p + q) * 0.5, norm(q - p) / 2
        level = axis.conjugate()
        # Her own route shows how near she is willing to go; an edge that it crosses is no obstacle.
        usual = separation(
            (on_route[0] - centre) * level, (on_route[1] - centre) * level, half, 0.0
        )[0]
        if usual > 0:
            margin = min(margin_m, 0.8 * usual)
            _write(
                rows[count],
                (centre, axis, 0j, normal),
                (half, 0.0, margin, _SHORE_GIVE, apart - margin),
            )
            count += 1
    return count


@compiled
def _hidden(p: complex, q: complex, rows: Floats) -> bool:
    """Whether an edge lies wholly behind the half-plane of one already chosen."""
    for row in rows:
        normal = complex(row[NORMAL], row[NORMAL + 1])
        limit = dot(normal, complex(row[CENTRE], row[CENTRE + 1])) + row[MARGIN] / 2
        limit += abs(dot(normal, complex(row[AXIS], row[AXIS + 1]))) * row[HALF_LENGTH]
        if max(dot(normal, p), dot(normal, q)) <= limit:
            return True
    return False


@compiled
def obstacles_of(
    obstacle_set: ObstacleSet, segment: ReferenceSegment, states: Floats, stretch: float
) -> tuple[Floats, int]:
    """The nearest obstacles of each step of a trajectory, and the most that any step has.

    An empty place has a negative margin and nothing else, so that its constraint always holds.
    """
    chosen = np.zeros((N, MOST_PER_STEP, _COLUMNS))
    chosen[:, :, MARGIN] = -1.0
    zones = len(obstacle_set.paths)
    rows = np.empty((zones + MOST_PER_STEP - 1, _COLUMNS))
    knots = _knots(segment, states)
    step_s, indices, most = stretch * segment.step_s, segment.step_s / STEP_S, 0
    for k in range(N):
        for zone in range(zones):
            zone_gap(
                obstacle_set, zone, knots[k], knots[k + 1], k * step_s, (k + 1) * step_s, rows[zone]
            )
        on_route = (
            interpolate(segment.route, k * indices),
            interpolate(segment.route, (k + 1) * indices),
        )
        margin_m = segment.hull.beam_m / 2 + _SHORE_MARGIN_M
        count = zones + _shore_pieces(
            obstacle_set, (knots[k], knots[k + 1]), on_route, margin_m, rows[zones:]
        )
        for place, i in enumerate(np.argsort(rows[:count, GAP])[:MOST_PER_STEP]):
            if rows[i, GAP] < obstacle_set.reach_m:
                chosen[k, place] = rows[i]
                _rescale(chosen[k, place], segment)
                most = max(most, place + 1)
    return chosen, most


@compiled
def _rescale(row: Floats, segment: ReferenceSegment) -> None:
    row[CENTRE] -= segment.route[0].real
    row[CENTRE + 1] -= segment.route[0].imag
    for column in (CENTRE, CENTRE + 1, HALF_LENGTH, HALF_WIDTH, MARGIN, GAP):
        row[column] /= segment.step_m
    row[VELOCITY : VELOCITY + 2] *= segment.step_s / segment.step_m
