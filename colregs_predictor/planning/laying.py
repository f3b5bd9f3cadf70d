"""Laying out the user's waypoints as a route that own ship can sail, round the land."""

import copy
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from colregs_predictor.chart.chart import Chart, boxes_around
from colregs_predictor.chart.clearance import AFLOAT_M, CHART_WRONG_M, clearance, nearest_water
from colregs_predictor.core.context import VesselContext
from colregs_predictor.core.geometry import distances_along, dot, nearest_fraction, unit
from colregs_predictor.core.report import Particulars, Position
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import NO_TREND, LocalVessel, Motion, hull_of
from colregs_predictor.history.index import HistoryIndex
from colregs_predictor.history.store import TrafficMemory
from colregs_predictor.planning.advice import PlanStatus
from colregs_predictor.planning.boat import Boat, State
from colregs_predictor.planning.route import Route, route_through
from colregs_predictor.planning.waters import OwnWaters
from colregs_predictor.routing.route_cache import Goal, RouteCache

RANGE_M = 30_000.0  # A route is laid out to this distance from own ship, and farther as she goes.

_SAME_M = 0.5  # Points that are closer together are one waypoint.
_THINNED_M = 10.0  # Of waypoints that are closer together than this, some are left out.
_KEPT_TURN_RAD = math.radians(20.0)  # A waypoint at which the route turns by more is always kept.
_MOST_SEARCHES = 4  # If a way crosses land that the grid had missed, the search is repeated.
_ALIGNED = 0.7  # She is sailing a leg if the cosine of her heading to it is more than this.


class RefusedError(Exception):
    """The route cannot be sailed."""

    def __init__(self, status: PlanStatus, why: str) -> None:
        super().__init__(why)
        self.status = status


class Laid(NamedTuple):
    """A route from own ship on."""

    route: Route
    targets: list[int]
    """For each of its legs, the number of the user's waypoint that it leads to."""
    is_whole: bool
    """Whether it reaches the last waypoint. If not, that is out of range."""


def check_afloat(waypoints: Sequence[Position], chart: Chart | None) -> None:
    """Refuse a route whose last waypoint is on land, however far off that is."""
    goal = waypoints[-1]
    for box in boxes_around(goal, 100.0) if chart else ():
        assert chart is not None
        if shapely.contains_xy(np.array(chart.within(box).land, object), goal.lon, goal.lat).any():
            raise RefusedError(PlanStatus.GOAL_ASHORE, "the goal is on land")


def first_target(points: Points, state: State, boat: Boat) -> int:
    """Return the number of the waypoint that she first makes for. It is 0 if she is on no leg."""
    here, bow = state.position, np.exp(1j * state.heading_rad)
    for k in range(1, len(points)):
        start, leg = complex(points[k - 1]), complex(points[k] - points[k - 1])
        done = leg * nearest_fraction(start, start + leg, here)
        off_m = abs(start + done - here)
        if k == 1 and off_m < boat.look_m:
            return 1
        if (
            off_m < boat.look_m
            and dot(bow, unit(leg)) > _ALIGNED
            and state.speed_mps > 0.5 * boat.cruise_mps
        ):
            return k
    if len(points) < 2:
        return 0
    done = (points[1] - points[0]) * nearest_fraction(points[0], points[1], here)
    return int(abs(done) > abs(points[0] + done - here))


class RouteLayer:
    """Lays out routes in one working area."""

    def __init__(self, waters: OwnWaters, boat: Boat) -> None:
        self._waters, self._boat = waters, boat
        self._open_to_her = copy.copy(waters.charted)
        inset_m = max(boat.narrow_m - AFLOAT_M, 0.0)
        self._open_to_her.grid = waters.charted.grid._replace(inset_m=inset_m)
        area = waters.area
        no_history = HistoryIndex(TrafficMemory(), area.frame)
        self._routes = RouteCache(area.charted, no_history, Counter(), area.ways)

    def lay(self, points: Points, target: int, state: State) -> Laid:
        """Return the route to waypoint `target` of `points` and on, or raise RefusedError."""
        here, charted = state.position, self._waters.charted
        charted.cover(here, CHART_WRONG_M)
        if clearance(charted.grid, here) < -CHART_WRONG_M:
            raise RefusedError(PlanStatus.START_ASHORE, "the chart has own ship on land")
        laid: list[complex] = []
        targets, is_whole = [], True
        for number, way, is_whole in self._ways(points, target, state):
            for point in way.tolist():
                if not laid or abs(point - laid[-1]) >= _SAME_M:
                    laid.append(point)
                    targets.append(number)
            if not is_whole:
                break
        if len(laid) == 1:  # She is at her goal.
            laid.insert(0, laid[0] - _SAME_M * np.exp(1j * state.heading_rad))
            targets.append(len(points) - 1)
        return Laid(route_through(np.array(laid)), targets[1:], is_whole)

    def _ways(
        self, points: Points, target: int, state: State
    ) -> Iterator[tuple[int, Points, bool]]:
        """Yield each waypoint's number, the way to it, and whether that way gets there."""
        here, boat = state.position, self._boat
        start = self._joining(points, target, here)
        for number in _thinned(points, target, min(boat.look_m / 4, _THINNED_M)):
            name = "the goal" if number == len(points) - 1 else f"waypoint {number + 1}"
            end = complex(points[number])
            in_range = abs(end - here) <= RANGE_M
            if in_range:
                end = self._off_the_shore(end, name)
            if start is not None:
                leg = np.array([start, end if in_range else _to_range(start, end, here)])
                if self._waters.are_clear(leg, boat.swing_m)[0]:
                    yield number, leg, in_range
                    start = end
                    continue
            # She sets off from where she is, so that she does not go back to a leg that is barred.
            motion = Motion(here, state.heading_rad, state.speed_mps, 0.0)
            if number > target and start is not None:
                motion = Motion(start, 0.0, 0.0, 0.0)
            yield number, *self._round_the_land(motion, end, name)
            start = end

    def _joining(self, points: Points, target: int, here: complex) -> complex | None:
        """Return where she joins the leg to `target`, or None if she is to make straight for it."""
        if not target:
            return None
        start, end = complex(points[target - 1]), complex(points[target])
        foot = start + (end - start) * nearest_fraction(start, end, here)
        return foot if self._waters.are_clear(np.array([here, foot + 1e-3]), 0.0)[0] else None

    def _off_the_shore(self, point: complex, name: str) -> complex:
        """Return a waypoint, moved out to where she can swing if it is just off the shore."""
        boat, charted = self._boat, self._waters.charted
        spot = shapely.Point(point.real, point.imag)
        if not shapely.dwithin(charted.land, spot, boat.swing_m):
            return point
        if charted.land.intersects(spot):
            raise RefusedError(PlanStatus.GOAL_ASHORE, f"{name} is on land, or in shallow water")
        charted.cover(point, 4 * boat.swing_m)
        moved = nearest_water(charted.grid, point, boat.swing_m + _SAME_M, 1.5 * boat.swing_m)
        if self._waters.are_clear(np.array([point, moved + 1e-3]), 0.0)[0]:
            point = moved
        if shapely.dwithin(charted.land, shapely.Point(point.real, point.imag), boat.narrow_m):
            raise RefusedError(PlanStatus.GOAL_ASHORE, f"{name} is too near to land for own ship")
        return point

    def _round_the_land(self, start: Motion, end: complex, name: str) -> tuple[Points, bool]:
        """Return a way by A*, and whether it gets to `end`. If not, that is out of range."""
        boat, waters = self._boat, self._open_to_her
        vessel = LocalVessel(
            id="",
            motion=start,
            trend=NO_TREND,
            accuracy_m=0.0,
            hull=hull_of(boat.length_m, boat.beam_m),
            particulars=Particulars(draught_m=boat.draught_m or None),
            stationary=False,
        )
        for _ in range(_MOST_SEARCHES):
            context = VesselContext(self._waters.area.frame.centre)
            found = self._routes.route_to(vessel, context, Goal("goal", end), waters)
            way = np.append(found.waypoints, end) if found.reached else found.waypoints
            if not (found.reached or found.leads_on):
                break
            if self._waters.count_afloat(way) == len(way):
                return way, found.reached
            if not waters.mark_crossed(way):
                break
        raise RefusedError(PlanStatus.NO_WAY, f"the chart has no way to {name}")


def _thinned(points: Points, first: int, spacing_m: float) -> list[int]:
    """Return the numbers of the waypoints from `first` on that matter. A `Path` may be dense."""
    steps = np.diff(points[first:])
    spans = distances_along(points[first:]) // spacing_m
    turns = np.abs(np.angle(steps[1:] * steps[:-1].conjugate())) > _KEPT_TURN_RAD
    kept = np.ones(len(spans), bool)
    kept[1:-1] = (np.diff(spans[:-1]) > 0) | turns | (steps[1:] == 0)
    return [first + int(k) for k in np.flatnonzero(kept)]


def _to_range(start: complex, end: complex, here: complex) -> complex:
    """Return the point at which a leg that ends out of range of `here` leaves that range."""
    along = unit(end - start)
    off = (here - start) / along
    return complex(start + along * max(off.real + np.sqrt(max(RANGE_M**2 - off.imag**2, 0)), 0))
