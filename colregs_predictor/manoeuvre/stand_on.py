"""Rule 17: what a stand-on vessel does when the other plainly is not giving way."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from colregs_predictor.colregs.meetings import Meeting
from colregs_predictor.colregs.zones import Zone
from colregs_predictor.model.units import Points
from colregs_predictor.model.vessel import STEP_S, Forecast

_PLAINLY = 0.5
_TOO_CLOSE = 0.8
_LATEST_S = 90.0
_SIDESTEP = 0.25


def left_to_her(meeting: Meeting, other: Forecast) -> bool:
    """Whether she stands on, and the other will most likely hold on into danger."""
    stands_on = meeting.situation is not None and not meeting.gives_way
    holds_on = other.committed or meeting.holds_on > _PLAINLY
    return stands_on and holds_on and meeting.dcpa_m < _TOO_CLOSE * meeting.expected_m


def steps_held(mine: Forecast, meetings: Sequence[Meeting], left: Sequence[Meeting]) -> int:
    """How long she keeps her course and speed first: until there is just time to get clear."""
    if not left or any(meeting.gives_way for meeting in meetings):
        return 0
    turning_s = 0.5 / mine.vessel.hull.turn_rate_radps
    aside_mps = _SIDESTEP * max(mine.vessel.motion.speed_mps, 1.0)
    spare_s = min(m.tcpa_s - max(_LATEST_S, m.expected_m / aside_mps + turning_s) for m in left)
    return max(int(spare_s / STEP_S), 0)


def from_step(step: int, mine: Forecast, zones: Sequence[Zone]) -> tuple[Forecast, list[Zone]]:
    """Her problem as it will stand some steps from now."""
    first = mine.branches[0]
    later = replace(mine, branches=(replace(first, path=first.path[step:]),))
    return later, [zone._replace(path=zone.path[step:]) for zone in zones]


def port_wall(route: Points) -> Points:
    """Edges just to port of a route, which keep a manoeuvre off that side (Rule 17(c))."""
    corners = route[:: max(len(route) // 20, 1)]
    wall = corners + 3j * np.exp(1j * np.angle(np.gradient(corners)))
    return np.stack([wall[:-1], wall[1:]], axis=1)
