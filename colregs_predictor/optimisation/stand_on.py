"""Rule 17: what a stand-on vessel does when the other plainly is not giving way."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from colregs_predictor.colregs.encounters import LocalEncounter
from colregs_predictor.colregs.zones import Zone
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import STEP_S, LocalPrediction

_PLAINLY = 0.5
_TOO_CLOSE = 0.8
_LATEST_S = 90.0
_SIDESTEP = 0.25


def left_to_her(encounter: LocalEncounter, other: LocalPrediction) -> bool:
    """Whether she stands on, and the other will most likely hold on into danger."""
    stands_on = encounter.situation is not None and not encounter.gives_way
    holds_on = other.committed or encounter.holds_on > _PLAINLY
    return stands_on and holds_on and encounter.dcpa_m < _TOO_CLOSE * encounter.expected_m


def steps_held(
    mine: LocalPrediction, encounters: Sequence[LocalEncounter], left: Sequence[LocalEncounter]
) -> int:
    """How long she keeps her course and speed first: until there is just time to get clear."""
    if not left or any(encounter.gives_way for encounter in encounters):
        return 0
    turning_s = 0.5 / mine.vessel.hull.turn_rate_radps
    aside_mps = _SIDESTEP * max(mine.vessel.motion.speed_mps, 1.0)
    spare_s = min(m.tcpa_s - max(_LATEST_S, m.expected_m / aside_mps + turning_s) for m in left)
    return max(int(spare_s / STEP_S), 0)


def from_step(
    step: int, mine: LocalPrediction, zones: Sequence[Zone]
) -> tuple[LocalPrediction, list[Zone]]:
    """Her problem as it will stand some steps from now."""
    first = mine.hypotheses[0]
    later = replace(mine, hypotheses=(replace(first, path=first.path[step:]),))
    return later, [zone._replace(path=zone.path[step:]) for zone in zones]


def port_wall(route: Points) -> Points:
    """Edges just to port of a route, which keep a manoeuvre off that side (Rule 17(c))."""
    corners = route[:: max(len(route) // 20, 1)]
    wall = corners + 3j * np.exp(1j * np.angle(np.gradient(corners)))
    return np.stack([wall[:-1], wall[1:]], axis=1)
