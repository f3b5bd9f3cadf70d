"""The search for the cheapest manoeuvre."""

import math

import numpy as np

from colregs_predictor.core.jit import compiled_leaf, inlined
from colregs_predictor.core.units import Floats
from colregs_predictor.planning.costs import Pass, passing, sailing_cost
from colregs_predictor.planning.manoeuvres import Manoeuvres
from colregs_predictor.planning.motion import (
    HORIZON_S,
    Passage,
    Setting,
    Trajectory,
    blank_trajectory,
    sail,
)
from colregs_predictor.planning.traffic import Traffic
from colregs_predictor.planning.waters import OwnWaters

_SURELY_LOST = 0.7  # Of the time that a manoeuvre seems to lose. A current may give some back.
_MOST_SEARCHES = 4  # If a plan crosses land that the grid had missed, the search is repeated.


class Search:
    """Sails manoeuvres from one setting, among one traffic."""

    def __init__(self, setting: Setting, waters: OwnWaters, traffic: Traffic) -> None:
        self.setting, self.traffic, self._waters = setting, traffic, waters
        self._scratch = blank_trajectory()

    def outcome(self, manoeuvre: np.void) -> tuple[Passage, list[Pass]]:
        """Return what comes of a manoeuvre, and how she passes each future."""
        passage, rows = sail(self._scratch, manoeuvre, self.setting), len(self.traffic.futures)
        return passage, [
            passing(self._scratch, passage, self.setting, self.traffic, row) for row in range(rows)
        ]

    def best(self, tried: Manoeuvres, costs_s: Floats, soonest_s: float) -> np.void:
        """Return the cheapest manoeuvre, given the cost of choosing each.

        Her delay counts from an arrival at `soonest_s`. If that is infinite, she is bound nowhere.
        """
        for _ in range(_MOST_SEARCHES):
            number = _cheapest(self._scratch, tried, costs_s, self.setting, self.traffic, soonest_s)
            sail(self._scratch, tried[number], self.setting)
            if not self._waters.mark_crossed(self._scratch.points):
                break
        best: np.void = tried[number].copy()
        return best


@compiled_leaf
def _cheapest(
    scratch: Trajectory,
    tried: Manoeuvres,
    costs_s: Floats,
    setting: Setting,
    traffic: Traffic,
    soonest_s: float,
) -> int:
    best, least_s = 0, math.inf
    for number in range(len(tried)):
        manoeuvre, cost_s = tried[number], costs_s[number]
        if cost_s + _least_delay_s(manoeuvre, soonest_s) >= least_s:
            continue
        passage = sail(scratch, manoeuvre, setting)
        # To cut a part of her route is no gain.
        cost_s += max(passage.arrival_s - soonest_s, 0.0) + sailing_cost(scratch, passage, setting)
        for row in range(len(traffic.futures)):
            if cost_s < least_s:
                cost_s += passing(scratch, passage, setting, traffic, row).cost_s
        if cost_s < least_s:
            best, least_s = number, cost_s
    return best


@inlined
def _least_delay_s(manoeuvre: np.void, soonest_s: float) -> float:
    """Return a low estimate of a manoeuvre's delay, which shows that most need not be sailed."""
    if soonest_s == math.inf:
        return 0.0
    speed = manoeuvre["speed"] * (not manoeuvre["is_refuge"])
    lost_s = (1 - speed) * (min(manoeuvre["end_s"], HORIZON_S) - manoeuvre["start_s"])
    return float(_SURELY_LOST * max(lost_s, min(manoeuvre["end_s"], HORIZON_S) - soonest_s))
