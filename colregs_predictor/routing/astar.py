"""Long-term A*: the cheapest route to a goal round land, at a higher cost near the shore."""

import heapq
import math
from enum import IntEnum

import numpy as np

from colregs_predictor.chart.clearance import AFLOAT_M, CELL_M, Grid, cell_clearance, clearance
from colregs_predictor.chart.ways import WAY_CELL_M, WayGrid, way_cost
from colregs_predictor.core.geometry import norm, unit
from colregs_predictor.core.jit import compiled, compiled_leaf, inlined
from colregs_predictor.core.units import Points
from colregs_predictor.history.index import Lanes, lane_use

_SHORE_COST = 2.0
"""A metre along the very shore costs this much more than one in open water."""

_LANE_SAVING = 0.25
"""The share of the cost that is saved in a lane that past traffic has used fully."""

_GREED = 1.25
"""The heuristic's weight. Straightening wins back most of what it gives away."""

_LONGEST_STRIDE = 16
"""The longest step, in cells."""
_ROOM_PER_STRIDE = 2.4
"""A stride is doubled where the clearance is at least this many times its length."""
_KEY_ROW = 1 << 24
"""A cell's key is `row * _KEY_ROW + column`."""

_SHORTCUT_TOLERANCE = 1.002
"""A corner is cut if that costs no more than this multiple of going round it."""
_MOST_STEP_COST = 3
"""The most that a metre of the searched route costs, so that a graze of land is not infinite."""


class Ending(IntEnum):
    """Why a search ended."""

    REACHED = 0
    """It came to the goal."""
    LEFT_THE_BOX = 1
    """The goal is outside the box, and it came to the edge. The way on from there is unknown."""
    BOXED_IN = 2
    """The goal is inside the box, and any way to it leads outside."""
    BLOCKED = 3
    """Land bars every way."""
    GAVE_UP = 4
    """It ran out of nodes."""


@inlined
def cost_per_metre(room_m: float, comfort_m: float, use: float) -> float:
    """Return the cost of sailing a metre with a clearance of `room_m`: 1 in open water.

    It rises as the clearance falls below `comfort_m`, and falls with the lane's `use` (0 to 1).
    """
    return (1.0 + _SHORE_COST * max(1.0 - room_m / comfort_m, 0.0) ** 2) * (1 - _LANE_SAVING * use)


@compiled_leaf
def line_cost(
    grid: Grid, lanes: Lanes, ways: WayGrid, a: complex, b: complex, comfort_m: float
) -> float:
    """Return the cost, in metres of open water, of the line from a to b; infinite over land."""
    length = norm(b - a)
    run, cost = 0.0, 0.0
    while run < length:
        here = a + (b - a) * (run / length)
        room = clearance(grid, here)
        if room < AFLOAT_M:
            return math.inf
        stride = min(max(room / 2, CELL_M / 2), length - run)
        if ways.cells.size:
            stride = min(stride, 2 * WAY_CELL_M)
        cost += stride * cost_per_metre(room, comfort_m, lane_use(lanes, here, b - a))
        cost += stride * way_cost(ways, here, unit(b - a))
        run += stride
    return cost


@inlined
def _inside(point: complex, box: tuple[complex, complex]) -> bool:
    return box[0].real < point.real < box[1].real and box[0].imag < point.imag < box[1].imag


@inlined
def _stride(room_m: float) -> int:
    """Return the longest step, in cells, that is safe with this much clearance."""
    stride = 1
    while stride < _LONGEST_STRIDE and _ROOM_PER_STRIDE * stride * CELL_M <= room_m:
        stride *= 2
    return stride


@compiled
def search(
    grid: Grid,
    lanes: Lanes,
    ways: WayGrid,
    start: complex,
    goal: complex,
    comfort_m: float,
    box: tuple[complex, complex],
    most_nodes: int,
) -> tuple[Points, int]:
    """Return the waypoints (n,) of the cheapest route from `start`, and the search's Ending.

    The route leads to the goal. If that is outside `box` (south-west and north-east corners), it
    leads to the edge instead. If there is no such route within `most_nodes`, it leads to the
    nearest point that was reached.

    Strides double with the clearance, on nested lattices, so open water costs few nodes and a
    narrow channel is not missed.
    """
    first = (start - grid.origin) * (1 / CELL_M)
    columns, rows = [round(first.real)], [round(first.imag)]
    costs, parents, closed = [0.0], [-1], [False]
    known = {rows[0] * _KEY_ROW + columns[0]: 0}
    frontier = [(0.0, 0)]
    best, nearest, ending, expansions = 0, math.inf, Ending.BLOCKED.value, 0
    while frontier and expansions < most_nodes:
        node = heapq.heappop(frontier)[1]
        if closed[node]:
            continue
        closed[node] = True
        expansions += 1
        column, row = columns[node], rows[node]
        here = grid.origin + CELL_M * complex(column, row)
        room, left = cell_clearance(grid, column, row), norm(goal - here)
        # Within her clearance the rest is a straight line, unless there are ways to heed.
        straight_m = min(room, _LONGEST_STRIDE * CELL_M) if ways.cells.size else room
        arrived, outside = left <= max(straight_m, CELL_M), not _inside(here, box)
        if arrived or (outside and not _inside(goal, box)):
            best, ending = node, Ending.REACHED.value if arrived else Ending.LEFT_THE_BOX.value
            break
        if outside:
            ending = Ending.BOXED_IN.value
            continue
        if left < nearest:
            best, nearest = node, left
        stride = _stride(room)
        for move in range(9):
            i = ((column + stride // 2) // stride + move % 3 - 1) * stride
            j = ((row + stride // 2) // stride + move // 3 - 1) * stride
            there_room = cell_clearance(grid, i, j)
            run = CELL_M * norm(complex(i - column, j - row))
            # Two discs of clear water that overlap cover the whole step.
            if there_room < AFLOAT_M or (node > 0 and room + there_room <= run):
                continue
            use = lane_use(lanes, here, complex(i - column, j - row))
            cost = costs[node] + run * cost_per_metre((room + there_room) / 2, comfort_m, use)
            cost += run * way_cost(ways, here, unit(complex(i - column, j - row)))
            other = known.setdefault(j * _KEY_ROW + i, len(costs))
            if other == len(costs):
                columns.append(i)
                rows.append(j)
                costs.append(math.inf)
                parents.append(node)
                closed.append(False)
            if cost < costs[other] and not closed[other]:
                costs[other], parents[other] = cost, node
                ahead = norm(goal - grid.origin - CELL_M * complex(i, j))
                heapq.heappush(frontier, (cost + _GREED * ahead, other))
    gave_up = expansions == most_nodes and ending in (Ending.BOXED_IN.value, Ending.BLOCKED.value)
    way = [goal] if ending == Ending.REACHED else [start][:0]
    way += [grid.origin + CELL_M * complex(columns[k], rows[k]) for k in _back_from(best, parents)]
    way.append(start)
    return np.array(way[::-1]), Ending.GAVE_UP.value if gave_up else ending


@compiled
def _back_from(node: int, parents: list[int]) -> list[int]:
    """Return a node and its ancestors, without the first node."""
    nodes = []
    while node > 0:
        nodes.append(node)
        node = parents[node]
    return nodes


@compiled
def straightened(grid: Grid, lanes: Lanes, ways: WayGrid, way: Points, comfort_m: float) -> Points:
    """Return the waypoints (n,) without those whose corner can be cut at no extra cost.

    One pass is made in each direction.
    """
    for backwards in (False, True):
        kept = [way[0]]
        cost = 0.0
        for k in range(1, len(way)):
            # Lanes have a direction, so each line is priced the way that she sails it.
            a, b = (way[k], way[k - 1]) if backwards else (way[k - 1], way[k])
            step = min(line_cost(grid, lanes, ways, a, b, comfort_m), _MOST_STEP_COST * norm(b - a))
            a, b = (way[k], kept[-1]) if backwards else (kept[-1], way[k])
            direct = line_cost(grid, lanes, ways, a, b, comfort_m)
            if k > 1 and direct > (cost + step) * _SHORTCUT_TOLERANCE:
                kept.append(way[k - 1])
                cost = step
            else:
                cost = min(direct, cost + step)
        kept.append(way[-1])
        way = np.array(kept[::-1])
    return way
