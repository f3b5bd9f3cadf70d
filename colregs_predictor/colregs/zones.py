"""Step 4: the water that a vessel keeps out of, round each vessel that she meets."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from colregs_predictor.colregs.cpa import closest_approach
from colregs_predictor.colregs.encounters import LocalEncounter
from colregs_predictor.core.geometry import interpolate, norm, unit
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.prediction import Situation
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import STEP_S, LocalPrediction

# How far a zone reaches beyond her hull (ahead, astern, to the far side), in safety distances:
# enough that the wrong side is never the shorter way round.
_REACH: dict[Situation | None, tuple[float, float, float]] = {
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
    step = interpolate(path, index + 0.5) - interpolate(path, index - 0.5)
    if norm(step) < 0.1:
        step = interpolate(path, index) - path[0]
    return unit(step) if norm(step) >= 0.1 else cmath.rect(1.0, heading_rad)


class Other(NamedTuple):
    """The vessel that a zone lies round, as things stand in the order of solving."""

    prediction: LocalPrediction
    path: Points
    will_turn: bool = False
    """She is still to be solved."""
    holds_on: bool = False
    """She should give way, and plainly does not."""


def zone_round(other: Other, mine: LocalPrediction, encounter: LocalEncounter) -> Zone:
    """The zone that `mine` keeps out of. It asks no more than can be done in the time left."""
    tcpa_s, dcpa_m = closest_approach(mine.path, other.path)
    run_m = abs(interpolate(mine.path, max(tcpa_s - _REACTION_S, 0.0) / STEP_S) - mine.path[0])
    sidestep_m = run_m * min(_SIDESTEP, mine.vessel.hull.turn_rate_radps * tcpa_s / 8)
    least_m = min(
        encounter.expected_m, abs(other.path[0] - mine.path[0]) * 0.97, dcpa_m + sidestep_m
    )
    if not encounter.gives_way:
        return _domain(other, _kept_by_stand_on(other, encounter, least_m, dcpa_m))
    shared = other.will_turn and encounter.rule == 14
    ahead, astern, beside = _REACH.get(encounter.situation, (0.0, 0.0, 0.0))
    # Only Rules 9 and 18 make her give way to a vessel that crosses from port.
    from_port = encounter.situation is Situation.CROSSING_GIVE_WAY and encounter.rule != 15
    from_port = from_port and _crosses_from_port(mine.path, other.path, tcpa_s)
    wrong_side = beside and _draws_left(mine.path, other.path, tcpa_s) == from_port
    needed = encounter.dcpa_m < _CROSSES_OVER * encounter.expected_m
    # She crosses over to the proper side only if there is time, her own and the other's.
    if wrong_side and (not needed or sidestep_m * (1 + shared) < dcpa_m + least_m):
        ahead = beside = 0.0
    elif shared:
        offset_m = -dcpa_m if wrong_side else dcpa_m
        least_m = min(least_m, max(offset_m + _HEAD_ON_SHARE * (least_m - offset_m), 1.0))
    reach = (ahead, astern, beside, 0.0) if from_port else (ahead, astern, 0.0, beside)
    zone = _clear_of_her_start(other, mine.path, least_m, reach)
    return zone._replace(least_m=0.0) if shared else zone  # The second answers for the distance.


def _kept_by_stand_on(
    other: Other, encounter: LocalEncounter, least_m: float, dcpa_m: float
) -> float:
    """Rule 17: she leaves it to the other, and as a rule only keeps the distance that there is."""
    if other.will_turn and encounter.situation:
        return 0.0
    has_turned = encounter.at_risk and other.path is not other.prediction.path
    return least_m if has_turned or other.holds_on else min(least_m, 0.99 * dcpa_m)


def _domain(other: Other, least_m: float) -> Zone:
    return Zone(
        other.path, other.prediction.vessel.motion.course_rad, 0.0, 0.0, 0.0, 0.0, least_m, least_m
    )


def _clear_of_her_start(
    other: Other, path: Points, least_m: float, reach: tuple[float, ...]
) -> Zone:
    """The zone with as much of its reach as leaves the start of a path outside it."""
    hull, domain = other.prediction.vessel.hull, _domain(other, least_m)
    half_beam = min(hull.beam_m, least_m) / 2
    for scale in (1.0, 0.5, 0.25, 0.1):
        ahead, astern, port, starboard = (scale * least_m * side for side in reach)
        half_length = max(scale * hull.length_m / 2, half_beam)
        zone = domain._replace(
            ahead_m=half_length + ahead,
            astern_m=half_length + astern,
            port_m=half_beam + port,
            starboard_m=half_beam + starboard,
            margin_m=least_m - half_beam,
        )
        if all(_distance_outside(zone, path, k) > 0 for k in (0, min(3, len(path) - 1))):
            return zone
    return domain


def outline(zone: Zone, time_s: float) -> Points:
    """The zone's boundary at a time."""
    along = np.array([zone.ahead_m, -zone.astern_m, -zone.astern_m, zone.ahead_m])
    across = np.array([zone.port_m, zone.port_m, -zone.starboard_m, -zone.starboard_m])
    arcs = np.exp(0.5j * math.pi * (np.arange(4)[:, None] + np.linspace(0, 1, 5)))
    shape = ((along + 1j * across)[:, None] + zone.margin_m * arcs).ravel()
    index = time_s / STEP_S
    return np.asarray(
        interpolate(zone.path, index) + shape * bow_at(zone.path, index, zone.heading_rad)
    )


def _distance_outside(zone: Zone, path: Points, k: int) -> float:
    seen = (path[k] - zone.path[k]) * bow_at(zone.path, float(k), zone.heading_rad).conjugate()
    along = max(seen.real - zone.ahead_m, -seen.real - zone.astern_m, 0.0)
    across = max(seen.imag - zone.port_m, -seen.imag - zone.starboard_m, 0.0)
    return math.hypot(along, across) - zone.margin_m


def _draws_left(mine: Points, hers: Points, tcpa_s: float) -> bool:
    """Whether her bearing draws left at the CPA: port to port, or astern of her from starboard."""
    before, after = (
        interpolate(hers, index) - interpolate(mine, index)
        for index in (tcpa_s / STEP_S - 1, tcpa_s / STEP_S + 1)
    )
    return (after * before.conjugate()).imag > 0


def _crosses_from_port(mine: Points, hers: Points, tcpa_s: float) -> bool:
    my_bow, her_bow = (bow_at(path, tcpa_s / STEP_S, 0.0) for path in (mine, hers))
    return (her_bow * my_bow.conjugate()).imag < 0
