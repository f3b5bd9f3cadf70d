"""Own ship sails under the planner, among ships whose tracks are fixed beforehand."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from planner import ARRIVED_M, STEP_S, UNDER_WAY_MPS, Planner, State
from water import Water

from colregs_predictor import api

REPLAN_S, RANGE_M = 30.0, 4000.0
_LONGEST_GAP_S = 400.0
"""Where a ship was between two reports further apart than this is unknown."""


@dataclass(frozen=True)
class Ship:
    """A ship's reports, and their times (from the voyage's start), positions and velocities.

    `kept_s` says for how long after each report she is tracked without another.
    """

    id: str
    reports: tuple[api.Report, ...]
    times_s: np.ndarray
    positions: np.ndarray
    velocities: np.ndarray
    kept_s: np.ndarray
    hull: api.Particulars

    def at(self, times_s: np.ndarray) -> np.ndarray:
        """Where she truly is, or NaN. This uses later reports, so no predictor may see it."""
        gaps_s = np.diff(self.times_s, append=self.times_s[-1])[self.latest(times_s)]
        track = np.interp(times_s, self.times_s, self.positions, left=np.nan, right=np.nan)
        return np.where(gaps_s <= _LONGEST_GAP_S, track, np.nan)

    def speed_mps(self, times_s: np.ndarray) -> np.ndarray:
        """Her true speed over the step before each time, or NaN."""
        return abs(self.at(times_s) - self.at(times_s - STEP_S)) / STEP_S

    def latest(self, times_s: np.ndarray | float) -> np.ndarray:
        """The index of her latest report at each time; -1 before the first."""
        return np.searchsorted(self.times_s, times_s, "right") - 1

    def reckoned(self, time_s: float) -> tuple[complex, complex]:
        """Her position and velocity by her latest report; NaN if she is unheard or lost."""
        k = self.latest(time_s)
        age_s = time_s - self.times_s[k]
        if k < 0 or age_s > self.kept_s[k]:
            return complex(np.nan), complex(np.nan)
        return self.positions[k] + self.velocities[k] * age_s, self.velocities[k]


@dataclass(frozen=True)
class Voyage:
    """What own ship is to do, and whom she meets. `epoch_s` is the start in Unix seconds."""

    name: str
    water: Water
    start: State
    goal: complex
    hull: api.Particulars
    others: tuple[Ship, ...] = ()
    epoch_s: float = 0.0

    def in_sight(self, own: complex, time_s: float) -> list[Ship]:
        """The ships that own ship's tracker sees."""
        return [ship for ship in self.others if abs(ship.reckoned(time_s)[0] - own) < RANGE_M]


Foresight = Callable[[float, State, list[Ship]], list[api.Prediction]]
"""From the time, own ship and the ships in sight to predictions, timed from the voyage's start."""


def sail(voyage: Voyage, foresee: Foresight) -> list[State]:
    """Own ship at each step, until she arrives or has had three times as long as she needs."""
    planner = Planner(voyage.water, voyage.start, voyage.goal, voyage.hull)
    states = [voyage.start]
    limit_s = 3 * abs(voyage.goal - voyage.start.position) / voyage.start.speed_mps
    for time_s in np.arange(0, limit_s, REPLAN_S):
        own = states[-1]
        predictions = foresee(time_s, own, voyage.in_sight(own.position, time_s))
        for state in planner.plan(time_s, own, predictions)[: round(REPLAN_S / STEP_S)]:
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
        abs(ship.at(seconds) - own)[ship.speed_mps(seconds) > UNDER_WAY_MPS]
        for ship in voyage.others
    ]
    return {
        "passing_m": float(np.concatenate([[np.inf], *ranges_m]).min()),
        "turning_deg": float(np.degrees(abs(np.diff(courses)).sum())),
        "time_s": float(times_s[-1]),
        "arrived": bool(abs(positions[-1] - voyage.goal) < ARRIVED_M),
        "aground": bool(voyage.water.aground(positions).any()),
    }
