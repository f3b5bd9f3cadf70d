"""A sampling planner: try each course and speed for a while, and take the cheapest.

It knows nothing of where the other ships' futures come from.
"""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
import shapely
from water import Water

from colregs_predictor import api

STEP_S = 10.0
AHEAD_S = STEP_S * np.arange(1, 46)
UNDER_WAY_MPS = 0.5
ARRIVED_M = 100.0

_ALTERATIONS_DEG = (0, 10, -10, 20, -20, 30, -30, 45, -45, 60, -60, 90, -90)
_ALTERATION_DEG, _SPEED_SHARE, _HELD_S = np.array(
    list(product(_ALTERATIONS_DEG, (1.0, 0.5), (60.0, 240.0)))
).T
_LOOK_AHEAD_M, _TURN_RAD_PER_S, _ACCELERATION_MPS2 = 300.0, np.radians(2.0), 0.05
_ROUTE_STEP_M = 20.0

# Costs are in seconds of delay. They are round guesses, and fitted to nothing.
_AGROUND_S, _PER_DEGREE_S, _TO_PORT_S = 20_000.0, 0.2, 10.0
_CLOSE_PASS_S = 300.0
"""The cost of a ship that is sure to come within a margin."""

_MARGINS_M = (40.0, 120.0)
"""Room round own ship's hull. The inner margin still ranks candidates once the outer is lost."""

_FADING_S = 600.0
"""Land this far ahead counts for 1/e of land now."""


class State(NamedTuple):
    """A ship in the map frame. The course is counter-clockwise from east."""

    position: complex
    course_rad: float
    speed_mps: float


class Planner:
    """Follows a route round the land, and leaves it to keep clear of other ships."""

    def __init__(self, water: Water, start: State, goal: complex, hull: api.Particulars) -> None:
        self._water, self._goal, self._cruise_mps = water, goal, start.speed_mps
        self._length_m, self._beam_m = hull.length_m or 30.0, hull.beam_m or 6.0
        route = water.route(start.position, goal)
        along_m = np.arange(0, route.length + _ROUTE_STEP_M, _ROUTE_STEP_M)
        aim_m = np.fmin(along_m + _LOOK_AHEAD_M, route.length)
        # For each point of the route: where to steer from there, and how far is left after that.
        self._route, self._aims = (
            shapely.get_coordinates(route.interpolate(m)) @ [1, 1j] for m in (along_m, aim_m)
        )
        self._beyond_aim_m = route.length - aim_m

    def plan(self, time_s: float, own: State, predictions: list[api.Prediction]) -> list[State]:
        """The best candidate, as own ship's state at each of `AHEAD_S` after `time_s`."""
        positions, courses, speeds = self._candidates(own)
        under_way = np.cumsum(abs(positions - self._goal) < ARRIVED_M, axis=1) == 0
        to_go_m = np.where(under_way[:, -1], self._to_go_m(positions[:, -1]), 0)
        turns_rad = abs(np.diff(courses, prepend=own.course_rad)) * under_way
        cost = STEP_S * under_way.sum(axis=1) + to_go_m / self._cruise_mps
        cost += _PER_DEGREE_S * np.degrees(turns_rad.sum(axis=1))
        cost += _TO_PORT_S * (_ALTERATION_DEG < 0)
        weight = under_way * np.exp(-AHEAD_S / _FADING_S)
        cost += _AGROUND_S * (weight * self._water.aground(positions)).sum(axis=1)
        cost += _CLOSE_PASS_S * self._risk(time_s, positions, under_way, _moving(predictions))
        best = cost.argmin()
        return list(map(State, positions[best], courses[best], speeds[best]))

    def _risk(
        self,
        time_s: float,
        positions: np.ndarray,
        under_way: np.ndarray,
        ships: list[api.Prediction],
    ) -> np.ndarray:
        """Each candidate's chance of a ship within a margin, summed over the margins."""
        if not ships:
            return np.zeros(len(positions))
        # A candidate ends where it arrives. Its later points repeat that one, a millisecond apart.
        steps = np.arange(len(AHEAD_S))
        until_arrival = np.minimum(steps, under_way.sum(axis=1, keepdims=True))
        times_s = time_s + AHEAD_S[until_arrival] + 1e-3 * (steps - until_arrival)
        lat, lon = self._water.degrees(np.take_along_axis(positions, until_arrival, axis=1))
        sizes = [
            {"length_m": self._length_m + 2 * m, "beam_m": self._beam_m + 2 * m} for m in _MARGINS_M
        ]
        return sum(api.collision_risk(ships, times_s, lat, lon, **size) for size in sizes)

    def _candidates(self, own: State) -> list[np.ndarray]:
        """Each holds its alteration, to starboard if positive, and then rejoins the route."""
        position, course, speed = (np.full(len(_HELD_S), value) for value in own)
        most_rad, most_mps = _TURN_RAD_PER_S * STEP_S, _ACCELERATION_MPS2 * STEP_S
        states = []
        for ahead_s in AHEAD_S:
            held = ahead_s <= _HELD_S
            aim = self._aims[self._nearest(position)]
            wanted = np.angle(aim - position) - held * np.radians(_ALTERATION_DEG)
            course = course + np.angle(np.exp(1j * (wanted - course))).clip(-most_rad, most_rad)
            wanted_mps = self._cruise_mps * np.where(held, _SPEED_SHARE, 1)
            speed = speed + (wanted_mps - speed).clip(-most_mps, most_mps)
            position = position + STEP_S * speed * np.exp(1j * course)
            states.append((position, course, speed))
        return [np.column_stack(column) for column in zip(*states, strict=True)]

    def _nearest(self, positions: np.ndarray) -> np.ndarray:
        """The index of the route's nearest point to each position."""
        apart = positions[:, None] - self._route
        return (apart.real**2 + apart.imag**2).argmin(axis=1)

    def _to_go_m(self, positions: np.ndarray) -> np.ndarray:
        nearest = self._nearest(positions)
        return abs(self._aims[nearest] - positions) + self._beyond_aim_m[nearest] - ARRIVED_M


def _moving(predictions: list[api.Prediction]) -> list[api.Prediction]:
    """Drop the hypotheses that lie still, since the margins would close a channel with berths."""
    ships = []
    for ship in predictions:
        moving = tuple(
            one
            for one in ship.hypotheses
            if one.speed_mps[: round(AHEAD_S[-1] / one.step_s) + 1].max() > UNDER_WAY_MPS
        )
        if moving:
            ships.append(replace(ship, hypotheses=moving))
    return ships
