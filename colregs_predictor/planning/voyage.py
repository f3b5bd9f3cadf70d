"""Own ship's voyage through the user's waypoints: the route as it is laid, and her place on it."""

from collections.abc import Sequence

import numpy as np

from colregs_predictor.chart.chart import Chart
from colregs_predictor.core.report import Position
from colregs_predictor.planning.avoidance import Avoidance
from colregs_predictor.planning.boat import Boat, State
from colregs_predictor.planning.laying import (
    RANGE_M,
    Laid,
    RefusedError,
    RouteLayer,
    check_afloat,
    first_target,
)
from colregs_predictor.planning.route import START, Progress, Route, point_at, route_through
from colregs_predictor.planning.waters import OwnWaters


class Voyage:
    """Keeps the route laid out ahead of own ship, as she and her working area move."""

    def __init__(self, waypoints: Sequence[Position], chart: Chart | None) -> None:
        self.waypoints, self._chart = tuple(waypoints), chart
        self.avoidance, self.progress = Avoidance(), START
        self.has_arrived = False
        self.refusal: RefusedError | None = None
        self._laid: Laid | None = None
        self._waters: OwnWaters | None = None
        self._target: int | None = None
        """The number of the waypoint that she made for when the route was laid."""

    @property
    def route(self) -> Route:
        """The route as it is laid. If it is refused, this only gives her a place to hold."""
        assert self._laid is not None
        return self._laid.route

    @property
    def is_whole(self) -> bool:
        """Whether the route is laid as far as the last waypoint."""
        return self._laid is not None and self._laid.is_whole

    def advance(self, progress: Progress, here: complex, boat: Boat) -> None:
        """Note how far she has come."""
        self.progress, route = progress, self.route
        left_m = max(route.along_m[-1] - progress.along_m, abs(route.points[-1] - here))
        self.has_arrived |= self.is_whole and bool(left_m < boat.look_m)

    def keep_laid(self, waters: OwnWaters, boat: Boat, state: State) -> None:
        """Lay the route if it is new, or no longer serves her."""
        if waters is self._waters and not self._is_outdated(waters, boat, state):
            return
        points = waters.plane.points(*np.transpose(self.waypoints))
        if self._laid and not self.refusal:
            self._target = self._laid.targets[self.progress.leg]
        elif self._target is None:
            self._target = first_target(points, state, boat)
        try:
            if self._laid is None or self.refusal:
                check_afloat(self.waypoints, self._chart)
            self._laid = RouteLayer(waters, boat).lay(points, self._target, state)
            self.refusal = None
        except RefusedError as refusal:
            ahead = state.position + np.array([0, np.exp(1j * state.heading_rad)])
            self._laid, self.refusal = Laid(route_through(ahead), [], is_whole=False), refusal
        self._waters, self.progress, self.has_arrived = waters, START, False
        self.avoidance.begin_anew()

    def _is_outdated(self, waters: OwnWaters, boat: Boat, state: State) -> bool:
        route, here = self.route, state.position
        foot = point_at(route, *self.progress)
        has_strayed = abs(here - foot) > boat.look_m
        if self.refusal:  # She may have been towed off, or out of the place that had no way out.
            return has_strayed
        if not self.is_whole and route.along_m[-1] - self.progress.along_m < RANGE_M / 3:
            return bool(self.progress.along_m > route.along_m[-1] / 2)
        if not (has_strayed and self.avoidance.is_free):
            return False
        is_cut_off = not waters.are_clear(np.array([here, foot]), 0.0)[0]
        # With only a goal she has no leg to go back to, until she has arrived.
        return is_cut_off or (len(self.waypoints) == 1 and not self.has_arrived)
