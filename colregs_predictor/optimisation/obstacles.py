"""The convex obstacles of each step: zones, and the pieces of the shore that are near.

Every obstacle is a rectangle that moves at constant velocity through the step, with a margin round
it. The line of a zone and an edge of the shore are rectangles of no width.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.colregs.zones import Zone
from colregs_predictor.core.geometry import dot, interpolate, nearest_fraction, norm, unit
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import STEP_S
from colregs_predictor.optimisation.reference import N, ReferenceSegment, States

MOST_PER_STEP = 5
"""The most obstacles that constrain one step; the nearest are chosen."""

OBSTACLE = np.dtype(
    [
        ("centre", complex),  # Where it would be at time 0.
        ("axis", complex),  # The unit vector along its length.
        ("velocity", complex),
        ("normal", complex),  # The unit vector that best separates it from the step: A'λ.
        ("half_length", float),
        ("half_width", float),
        ("margin", float),  # The distance to keep from the rectangle.
        ("give", float),  # How much a unit of slack takes off the margin.
        ("gap", float),  # How far the step stays outside the margin.
    ],
    align=True,
)
"""One obstacle during one step."""
Obstacles: TypeAlias = NDArray[np.void]

ZONE_SHAPE = np.dtype([("axis", complex), ("reach_m", float), ("margin_m", float)], align=True)
"""The fields of a `Zone` that give its shape, as a record that compiled code can read."""

_SHORE_GIVE = 0.1
"""The `give` of the shore, where a zone's is 1: slack yields to zones before land."""

_SHORE_MARGIN_M = 12.0
"""The distance kept between a vessel's side and the shore."""
# Where a route is within _SHORE_MARGIN_M of the shore, this share of its distance is kept.
_ROUTE_CLEARANCE_KEPT = 0.8
_ALLOWANCE = 1.01
"""A factor on a zone's margin, for what the curve between two knots cuts off."""


class ObstacleSet(NamedTuple):
    """The zones and the shore that one vessel must keep clear of, in metres."""

    paths: Points
    """Shape (zones, n): the path of each zone's vessel, a point every STEP_S."""
    shapes: NDArray[np.void]
    """ZONE_SHAPE records (zones,)."""
    edges: Points
    """Shape (edges, 2): the two ends of each edge of the shore near the route."""
    reach_m: float
    """How far one solve may be expected to move the path. Farther obstacles are left out."""
    barred_turn: int
    """The side to which the initial guess may not leave the route: 1 port, -1 starboard, 0 none."""


def obstacle_set_of(zones: Sequence[Zone], edges: Points, reach_m: float) -> ObstacleSet:
    """Return the obstacle set of one or more zones and of the shore's edges (edges, 2)."""
    paths = np.array([zone.path for zone in zones])
    shapes = np.array([(zone.axis, zone.reach_m, zone.margin_m) for zone in zones], ZONE_SHAPE)
    return ObstacleSet(paths, shapes, edges, reach_m, barred_turn=0)


@compiled
def separation(
    a: complex, b: complex, half_length: float, half_width: float
) -> tuple[float, complex]:
    """Return the distance from a rectangle to the segment from a to b, and its unit direction.

    The rectangle is centred on the origin, with its length along the real axis. The distance is
    negative if they overlap. The direction points from the rectangle to the segment.
    """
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
    obstacle: np.void,
) -> float:
    """Return how many metres a step stays outside zone number `zone`; negative if it enters.

    The vessel sails from a at `from_s` to b at `to_s`. The zone during that time is written to the
    OBSTACLE record `obstacle`, in metres and seconds.
    """
    path, shape = obstacle_set.paths[zone], obstacle_set.shapes[zone]
    axis = shape["axis"]
    before, after = interpolate(path, from_s / STEP_S), interpolate(path, to_s / STEP_S)
    bend = norm(interpolate(path, (from_s + to_s) / 2 / STEP_S) - (before + after) * 0.5)
    halves = shape["reach_m"] / 2, 0.0
    offset, level = axis * halves[0], axis.conjugate()
    apart, normal = separation((a - before - offset) * level, (b - after - offset) * level, *halves)
    velocity = (after - before) * (1 / (to_s - from_s))
    margin = shape["margin_m"] * _ALLOWANCE + bend
    obstacle["centre"], obstacle["velocity"] = before + offset - velocity * from_s, velocity
    obstacle["axis"], obstacle["normal"] = axis, normal * axis
    obstacle["half_length"], obstacle["half_width"] = halves
    obstacle["margin"], obstacle["give"], obstacle["gap"] = margin, 1.0, apart - margin
    return float(apart - margin)


@compiled
def _knots(segment: ReferenceSegment, states: States) -> Points:
    """Return the positions (N + 1,) of the states, in metres."""
    return np.array(
        [segment.route[0] + segment.step_m * complex(state["x"], state["y"]) for state in states]
    )


@compiled
def _shore_pieces(
    obstacle_set: ObstacleSet,
    step: tuple[complex, complex],
    on_route: tuple[complex, complex],
    margin_m: float,
    pieces: Obstacles,
) -> int:
    """Write the shore's edges round a step to `pieces`, nearest first, and return how many.

    `step` is the step's two ends, and `on_route` the same step of the route. `pieces` are OBSTACLE
    records, in metres.
    """
    a, b = step
    near = [(0.0, 0, 0j)][:0]  # Empty, but of a type that numba can infer.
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
    for i in np.argsort(np.array([distance for distance, _, _ in near])):
        apart, k, normal = near[i]
        p, q = obstacle_set.edges[k, 0], obstacle_set.edges[k, 1]
        if count == len(pieces) or _hidden(p, q, pieces[:count]):
            continue
        axis, centre, half = unit(q - p), (p + q) * 0.5, norm(q - p) / 2
        level = axis.conjugate()
        # The route shows how near the vessel will go; an edge that it crosses is no obstacle.
        start, end = on_route
        usual, _ = separation((start - centre) * level, (end - centre) * level, half, 0.0)
        if usual > 0:
            piece, margin = pieces[count], min(margin_m, _ROUTE_CLEARANCE_KEPT * usual)
            piece["centre"], piece["velocity"] = centre, 0j
            piece["axis"], piece["normal"] = axis, normal
            piece["half_length"], piece["half_width"] = half, 0.0
            piece["margin"], piece["give"], piece["gap"] = margin, _SHORE_GIVE, apart - margin
            count += 1
    return count


@compiled
def _hidden(p: complex, q: complex, chosen: Obstacles) -> bool:
    """Return whether the edge from p to q lies wholly behind one of the edges already chosen."""
    for piece in chosen:
        normal = piece["normal"]
        limit = dot(normal, piece["centre"]) + piece["margin"] / 2
        limit += abs(dot(normal, piece["axis"])) * piece["half_length"]
        if max(dot(normal, p), dot(normal, q)) <= limit:
            return True
    return False


@compiled
def obstacles_of(
    obstacle_set: ObstacleSet, segment: ReferenceSegment, states: States, stretch: float
) -> tuple[Obstacles, int]:
    """Return the nearest obstacles of each step of a trajectory, and the most that any step has.

    They are OBSTACLE records (N, MOST_PER_STEP) in the solver's units, nearest first. An unused
    record is all 0 but for a negative margin, so that its constraint is always met.
    """
    chosen = np.zeros((N, MOST_PER_STEP), OBSTACLE)
    chosen["margin"][:] = -1.0
    zones = len(obstacle_set.paths)
    near = np.empty(zones + MOST_PER_STEP - 1, OBSTACLE)
    knots = _knots(segment, states)
    step_s, indices, most = stretch * segment.step_s, segment.step_s / STEP_S, 0
    for k in range(N):
        for zone in range(zones):
            zone_gap(
                obstacle_set, zone, knots[k], knots[k + 1], k * step_s, (k + 1) * step_s, near[zone]
            )
        on_route = (
            interpolate(segment.route, k * indices),
            interpolate(segment.route, (k + 1) * indices),
        )
        margin_m = segment.hull.beam_m / 2 + _SHORE_MARGIN_M
        count = zones + _shore_pieces(
            obstacle_set, (knots[k], knots[k + 1]), on_route, margin_m, near[zones:]
        )
        for place, i in enumerate(np.argsort(near["gap"][:count])[:MOST_PER_STEP]):
            if near[i]["gap"] < obstacle_set.reach_m:
                chosen[k, place] = near[i]
                _rescale(chosen[k, place], segment)
                most = max(most, place + 1)
    return chosen, most


@compiled
def _rescale(obstacle: np.void, segment: ReferenceSegment) -> None:
    """Convert an OBSTACLE record in place from metres and seconds to the solver's units."""
    step_m, centre = segment.step_m, obstacle["centre"] - segment.route[0]
    obstacle["centre"] = complex(centre.real / step_m, centre.imag / step_m)
    obstacle["velocity"] *= segment.step_s / step_m
    obstacle["half_length"] /= step_m
    obstacle["half_width"] /= step_m
    obstacle["margin"] /= step_m
    obstacle["gap"] /= step_m
