"""Own ship sails under the planner, among ships whose tracks are fixed beforehand."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from planner import AHEAD_S, ARRIVED_M, STEP_S, Future, Planner, State
from water import Water

REPLAN_S = 20.0
_RANGE_M, _UNDER_WAY_MPS = 4000.0, 0.5


@dataclass(frozen=True)
class Ship:
    """A track, in seconds from the start of the voyage. `hull` has `TrackedVessel`'s fields."""

    id: str
    times_s: np.ndarray
    positions: np.ndarray
    hull: dict[str, float] = field(default_factory=dict)

    def at(self, times_s: np.ndarray | float) -> np.ndarray:
        """Where she is; NaN outside her track."""
        return np.interp(times_s, self.times_s, self.positions, left=np.nan, right=np.nan)

    def velocity(self, times_s: np.ndarray | float) -> np.ndarray:
        """What a tracker would give: her way over the last step."""
        return (self.at(times_s) - self.at(times_s - STEP_S)) / STEP_S


@dataclass(frozen=True)
class Voyage:
    """What own ship is to do, and whom she meets."""

    name: str
    water: Water
    start: State
    goal: complex
    hull: dict[str, float] = field(default_factory=dict)
    others: tuple[Ship, ...] = ()

    def in_sight(self, own: complex, time_s: float) -> list[Ship]:
        """The ships that own ship's tracker sees."""
        return [
            ship
            for ship in self.others
            if abs(ship.at(time_s) - own) < _RANGE_M and np.isfinite(ship.velocity(time_s))
        ]


Foresight = Callable[[float, State, list[Ship]], list[Future]]


def constant_velocity(time_s: float, _: State, ships: list[Ship]) -> list[Future]:
    """Every ship holds her course and speed."""
    return [Future(1.0, ship.at(time_s) + ship.velocity(time_s) * AHEAD_S) for ship in ships]


def true_future(time_s: float, _: State, ships: list[Ship]) -> list[Future]:
    """What no predictor can better."""
    return [Future(1.0, ship.at(time_s + AHEAD_S)) for ship in ships]


def sail(voyage: Voyage, foresee: Foresight) -> list[State]:
    """Own ship at each step, until she arrives or has had three times as long as she needs."""
    planner, states = Planner(voyage.water, voyage.start, voyage.goal), [voyage.start]
    limit_s = 3 * abs(voyage.goal - voyage.start.position) / voyage.start.speed_mps
    for time_s in np.arange(0, limit_s, REPLAN_S):
        own = states[-1]
        futures = foresee(time_s, own, voyage.in_sight(own.position, time_s))
        for state in planner.plan(own, futures)[: round(REPLAN_S / STEP_S)]:
            states.append(state)
            if abs(state.position - voyage.goal) < ARRIVED_M:
                return states
    return states


def score(voyage: Voyage, states: list[State]) -> dict[str, float]:
    """The figures of one run. Passing distances are between centres, to ships under way."""
    positions, courses, _ = map(np.array, zip(*states, strict=True))
    times_s = STEP_S * np.arange(len(states))
    seconds = np.arange(times_s[-1] + 1)
    own = np.interp(seconds, times_s, positions)
    ranges_m = [
        abs(ship.at(seconds) - own)[abs(ship.velocity(seconds)) > _UNDER_WAY_MPS]
        for ship in voyage.others
    ]
    return {
        "passing_m": float(np.concatenate([[np.inf], *ranges_m]).min()),
        "turning_deg": float(np.degrees(abs(np.diff(courses)).sum())),
        "time_s": float(times_s[-1]),
        "arrived": bool(abs(positions[-1] - voyage.goal) < ARRIVED_M),
        "aground": bool(voyage.water.aground(positions).any()),
    }
