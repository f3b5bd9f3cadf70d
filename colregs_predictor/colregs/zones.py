"""Step 4: the water that a vessel keeps out of, round each vessel that she meets."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from colregs_predictor.colregs.approach import closest_approach
from colregs_predictor.colregs.meetings import Meeting
from colregs_predictor.model.compiled import between, compiled, norm, unit
from colregs_predictor.model.prediction import Situation
from colregs_predictor.model.units import Points
from colregs_predictor.model.vessel import STEP_S, Forecast

# How far a zone reaches beyond her hull (ahead, astern, to starboard), in safety distances: enough
# that the wrong side is never the shorter way round.
_REACH = {
    Situation.HEAD_ON: (1.0, 0.0, 6.0),  # Rule 14: port to port.
    Situation.CROSSING_GIVE_WAY: (6.0, 0.0, 3.0),  # Rule 15: not ahead of her.
    Situation.OVERTAKING: (1.0, 1.0, 0.0),  # Rule 13: either side, until past and clear.
}

_SIDESTEP = 0.2
"""How much of her run a vessel can readily turn into distance off her track."""

_CROSSES_OVER = 1.5
"""A vessel set to pass on the wrong side by more than this many safety distances stays there."""

_REACTION_S = 10.0
_HEAD_ON_SHARE = 0.55
"""The first of two head-on vessels to be solved opens this much of the distance."""


class Zone(NamedTuple):
    """All within `margin_m` of a rectangle that moves and turns with a vessel along `path`.

    `least_m` is the distance between centres that a manoeuvre must keep to be published.
    """

    path: Points
    heading_rad: float
    ahead_m: float
    astern_m: float
    port_m: float
    starboard_m: float
    margin_m: float
    least_m: float


@compiled
def bow_at(path: Points, index: float, heading_rad: float) -> complex:
    """The direction of her bow: along her path, or as she lies when she makes no way."""
    step = between(path, index + 0.5) - between(path, index - 0.5)
    if norm(step) < 0.1:
        step = between(path, index) - path[0]
    return unit(step) if norm(step) >= 0.1 else cmath.rect(1.0, heading_rad)


def zone_round(
    other: Forecast, her_path: Points, mine: Forecast, meeting: Meeting, she_will_turn: bool
) -> Zone:
    """The zone that `mine` keeps out of. It asks no more than can be done in the time left."""
    path, hull = mine.path, other.vessel.hull
    tcpa_s, dcpa_m = closest_approach(path, her_path)
    run_m = abs(between(path, max(tcpa_s - _REACTION_S, 0.0) / STEP_S) - path[0])
    swing_rad = mine.vessel.hull.turn_rate_radps * tcpa_s
    sidestep_m = run_m * min(_SIDESTEP, swing_rad / 8)
    least_m = min(meeting.expected_m, abs(her_path[0] - path[0]) * 0.97)
    # Rule 17: a stand-on vessel leaves it to the other, and only keeps the distance that there is.
    acts = meeting.gives_way or (meeting.at_risk and her_path is not other.path)
    least_m = min(least_m, dcpa_m + sidestep_m if acts else 0.99 * dcpa_m)
    if she_will_turn and meeting.situation and not meeting.gives_way:
        least_m = 0.0
    ahead = astern = starboard = 0.0
    shared = she_will_turn and meeting.situation is Situation.HEAD_ON
    if meeting.gives_way and meeting.situation in _REACH:
        ahead, astern, starboard = _REACH[meeting.situation]
        # She crosses over to the proper side only if there is time, her own and the other's.
        wrong_side = starboard and not _draws_left(path, her_path, tcpa_s)
        needed = meeting.dcpa_m < _CROSSES_OVER * meeting.expected_m
        if wrong_side and (not needed or sidestep_m * (1 + shared) < dcpa_m + least_m):
            ahead = starboard = 0.0
        elif shared:
            offset_m = -dcpa_m if wrong_side else dcpa_m
            least_m = min(least_m, max(offset_m + _HEAD_ON_SHARE * (least_m - offset_m), 1.0))
    half_beam = min(hull.beam_m, least_m) / 2
    heading_rad = other.vessel.motion.course_rad
    for scale in (1.0, 0.5, 0.25, 0.1, 0.0):
        half_length = scale * hull.length_m / 2 if meeting.gives_way else 0.0
        zone = Zone(
            her_path,
            heading_rad,
            ahead_m=max(half_length, half_beam) + scale * ahead * least_m,
            astern_m=max(half_length, half_beam) + scale * astern * least_m,
            port_m=half_beam,
            starboard_m=half_beam + scale * starboard * least_m,
            margin_m=least_m - half_beam,
            least_m=0.0 if shared else least_m,  # The second to be solved answers for the distance.
        )
        if not (meeting.gives_way and scale):
            return zone._replace(
                ahead_m=0.0, astern_m=0.0, port_m=0.0, starboard_m=0.0, margin_m=least_m
            )
        if all(_distance_outside(zone, path, k) > 0 for k in (0, min(3, len(path) - 1))):
            break
    return zone


def outline(zone: Zone, time_s: float) -> Points:
    """The zone's boundary at a time."""
    along = np.array([zone.ahead_m, -zone.astern_m, -zone.astern_m, zone.ahead_m])
    across = np.array([zone.port_m, zone.port_m, -zone.starboard_m, -zone.starboard_m])
    arcs = np.exp(0.5j * math.pi * (np.arange(4)[:, None] + np.linspace(0, 1, 5)))
    shape = ((along + 1j * across)[:, None] + zone.margin_m * arcs).ravel()
    index = time_s / STEP_S
    return np.asarray(
        between(zone.path, index) + shape * bow_at(zone.path, index, zone.heading_rad)
    )


def _distance_outside(zone: Zone, path: Points, k: int) -> float:
    seen = (path[k] - zone.path[k]) * bow_at(zone.path, float(k), zone.heading_rad).conjugate()
    along = max(seen.real - zone.ahead_m, -seen.real - zone.astern_m, 0.0)
    across = max(seen.imag - zone.port_m, -seen.imag - zone.starboard_m, 0.0)
    return math.hypot(along, across) - zone.margin_m


def _draws_left(mine: Points, hers: Points, tcpa_s: float) -> bool:
    """Whether her bearing draws left at the CPA: port to port, or astern of her from starboard."""
    before, after = (
        between(hers, index) - between(mine, index)
        for index in (tcpa_s / STEP_S - 1, tcpa_s / STEP_S + 1)
    )
    return (after * before.conjugate()).imag > 0
