"""A sampling planner: try each course and speed for a while, and take the cheapest.

It knows nothing of where the other ships' futures come from.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
import shapely
from water import Water

STEP_S = 5.0
AHEAD_S = STEP_S * np.arange(1, 91)
SAFE_M = 150.0
ARRIVED_M = 100.0

_ALTERATIONS_DEG = (0, 10, -10, 20, -20, 30, -30, 45, -45, 60, -60, 90, -90)
_ALTERATION_DEG, _SPEED_SHARE, _HELD_S = np.array(
    list(product(_ALTERATIONS_DEG, (1.0, 0.5), (60.0, 240.0)))
).T
_LOOK_AHEAD_M, _TURN_RAD_PER_S, _ACCELERATION_MPS2 = 300.0, np.radians(2.0), 0.05

# Costs are in seconds of delay. They are round guesses, and fitted to nothing.
_COLLISION_S, _AGROUND_S, _PER_DEGREE_S, _TO_PORT_S = 2000.0, 10_000.0, 0.2, 10.0
_FADING_S = 600.0
"""A close pass this far ahead counts for 1/e of one now."""


class State(NamedTuple):
    """A ship in the map frame. The course is counter-clockwise from east."""

    position: complex
    course_rad: float
    speed_mps: float


class Future(NamedTuple):
    """Where another ship may be at each of `AHEAD_S`."""

    probability: float
    positions: np.ndarray


class Planner:
    """Follows a route round the land, and leaves it to keep `SAFE_M` from other ships."""

    def __init__(self, water: Water, start: State, goal: complex) -> None:
        self._water, self._goal, self._cruise_mps = water, goal, start.speed_mps
        self._route = water.route(start.position, goal)

    def plan(self, own: State, futures: list[Future]) -> list[State]:
        """The best candidate, as own ship's state at each of `AHEAD_S`."""
        positions, courses, speeds = self._candidates(own)
        under_way = np.cumsum(abs(positions - self._goal) < ARRIVED_M, axis=1) == 0
        to_go_m = np.where(under_way[:, -1], self._to_go_m(positions[:, -1]), 0)
        turns_rad = abs(np.diff(courses, prepend=own.course_rad)) * under_way
        cost = STEP_S * under_way.sum(axis=1) + to_go_m / self._cruise_mps
        cost += _PER_DEGREE_S * np.degrees(turns_rad.sum(axis=1))
        cost += _TO_PORT_S * (_ALTERATION_DEG < 0)
        weight = under_way * np.exp(-AHEAD_S / _FADING_S)
        cost += _AGROUND_S * (weight * self._water.aground(positions)).sum(axis=1)
        for future in futures:
            intrusion = np.fmax(1 - abs(positions - future.positions) / SAFE_M, 0)
            cost += _COLLISION_S * future.probability * (weight * intrusion**2).max(axis=1)
        best = cost.argmin()
        return list(map(State, positions[best], courses[best], speeds[best]))

    def _candidates(self, own: State) -> list[np.ndarray]:
        """Each holds its alteration, to starboard if positive, and then rejoins the route."""
        position, course, speed = (np.full(len(_HELD_S), value) for value in own)
        most_rad, most_mps = _TURN_RAD_PER_S * STEP_S, _ACCELERATION_MPS2 * STEP_S
        states = []
        for ahead_s in AHEAD_S:
            held = ahead_s <= _HELD_S
            wanted = np.angle(self._aim(position) - position) - held * np.radians(_ALTERATION_DEG)
            course = course + np.angle(np.exp(1j * (wanted - course))).clip(-most_rad, most_rad)
            wanted_mps = self._cruise_mps * np.where(held, _SPEED_SHARE, 1)
            speed = speed + (wanted_mps - speed).clip(-most_mps, most_mps)
            position = position + STEP_S * speed * np.exp(1j * course)
            states.append((position, course, speed))
        return [np.column_stack(column) for column in zip(*states, strict=True)]

    def _along_m(self, positions: np.ndarray) -> np.ndarray:
        return self._route.project(shapely.points(positions.real, positions.imag))

    def _aim(self, positions: np.ndarray) -> np.ndarray:
        aims = self._route.interpolate(self._along_m(positions) + _LOOK_AHEAD_M)
        return shapely.get_coordinates(aims) @ [1, 1j]

    def _to_go_m(self, positions: np.ndarray) -> np.ndarray:
        beyond_aim_m = np.fmax(self._route.length - self._along_m(positions) - _LOOK_AHEAD_M, 0)
        return abs(self._aim(positions) - positions) + beyond_aim_m - ARRIVED_M
