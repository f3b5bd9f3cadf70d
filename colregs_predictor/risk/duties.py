"""Own ship's duties towards the vessels round her, kept from one keepout mask to the next.

Each is judged as if the other vessel held on, since own ship must never count on her to act. This
runs in the node's process between ticks, so it uses no compiled code.
"""

import cmath
import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from colregs_predictor.colregs.classification import classify
from colregs_predictor.colregs.responsibility import is_overtaking
from colregs_predictor.core.prediction import Encounter, Situation
from colregs_predictor.core.units import Floats, Points

_AT_RISK, _RELEASED = 1.5, 4.0
"""A duty begins if the two would pass within the first, in passing distances, and ends beyond the
second."""
_CHOSEN = 0.5
"""In overtaking the side is the planner's choice, once it passes this many distances off."""
_HEAD_ON_RAD = math.radians(10.0)
_CROSSES_OVER_RAD, _UTMOST_TURN_RAD, _REACTION_S = math.radians(40.0), math.radians(80.0), 15.0
"""She crosses to the lawful side if the first turn will do, and gives up if the second won't."""
_HOLDS_ON_UNTIL_S, _HOLDS_ON_DISTANCES = 180.0, 6.0
"""Rule 17: standing on, she acts this long before the CPA, or while so many distances are left
to run, if that is sooner."""

_CROSSINGS = {Situation.CROSSING_GIVE_WAY, Situation.CROSSING_STAND_ON}


class OwnShip(NamedTuple):
    """Own ship in the map frame. `intended` is her plan or route, with points at any spacing."""

    place: complex
    velocity: complex
    """Along her present course, at the speed that the mask is made for."""
    intended: Points


class Target(NamedTuple):
    """A vessel under way as she would go if she held on. `times` are seconds from now."""

    times: Floats
    points: Points
    clearance_m: float
    """The distance from her keel line at which the hulls would touch."""
    distance_m: float
    """That plus the margin."""
    half_length_m: float
    encounter: Encounter | None
    """The predictor's judgement from own ship's side, which knows Rules 9, 12 and 18."""


class Duty(NamedTuple):
    """What own ship owes one vessel."""

    situation: Situation
    side: int
    """On which she is to pass, signed as in `colregs/cpa.py`; 0 if either will do."""
    course: complex
    """The direction in which she was going when the duty began."""
    not_to_port: bool
    tcpa_s: float
    waits: bool = False
    """Whether she still stands on, and so has no passing distance to open yet."""


class _Pass(NamedTuple):
    tcpa_s: float
    miss_m: float
    """Signed by the side."""
    offset: complex
    own_place: complex
    own_velocity: complex
    her_velocity: complex


class DutyTracker:
    """Begins, keeps and ends own ship's duties. A side is never exchanged for the other one."""

    def __init__(self) -> None:
        self._duties: dict[str, Duty] = {}

    def update(self, own: OwnShip, targets: Mapping[str, Target]) -> dict[str, Duty]:
        """Return the duty towards each of these vessels, by id, to whom own ship has one."""
        found = {name: _duty(own, one, self._duties.get(name)) for name, one in targets.items()}
        self._duties = {name: duty for name, duty in found.items() if duty}
        return self._duties


def _duty(own: OwnShip, target: Target, old: Duty | None) -> Duty | None:
    passes = [_pass_on(own.velocity, own, target), _pass(_timed(own, target.times), target)]
    if old is None:
        nearest = min(passes, key=lambda one: (one.tcpa_s <= 0, abs(one.offset)))
        if nearest.tcpa_s <= 0 or abs(nearest.offset) > _AT_RISK * target.distance_m:
            return None
        duty = _begun(own, target, nearest)
    else:
        # Her own turn away must not end the duty, so her first course counts too.
        passes.append(_pass_on(old.course * abs(own.velocity), own, target))
        ahead = [
            p for p in passes if p.tcpa_s > 0 and abs(p.offset) < _RELEASED * target.distance_m
        ]
        if not ahead:
            return None
        duty = old._replace(tcpa_s=ahead[-1].tcpa_s)
        if target.encounter and {old.situation, target.encounter.situation} == _CROSSINGS:
            # A new status or type has changed the roles; the direction of approach has not.
            duty = _begun(own, target, ahead[-1])._replace(course=old.course)
    if is_overtaking(duty.situation):
        if not duty.side and abs(passes[1].miss_m) > _CHOSEN * target.distance_m:
            duty = duty._replace(side=1 if passes[1].miss_m > 0 else -1)
    elif duty.side and not _can_pass(own, target, duty.side, _UTMOST_TURN_RAD, target.clearance_m):
        duty = duty._replace(side=0)
    acts_s = max(_HOLDS_ON_UNTIL_S, _HOLDS_ON_DISTANCES * target.distance_m / abs(own.velocity))
    stands_on = duty.situation in (Situation.CROSSING_STAND_ON, Situation.OVERTAKEN)
    return duty._replace(waits=stands_on and duty.tcpa_s > acts_s and (not old or old.waits))


def _begun(own: OwnShip, target: Target, meeting: _Pass) -> Duty:
    """Return the duty that a pass gives rise to."""
    mine, hers = meeting.own_velocity, meeting.her_velocity
    situation = classify(meeting.offset - (hers - mine) * meeting.tcpa_s, mine, hers, _HEAD_ON_RAD)
    if target.encounter:
        situation = target.encounter.situation
    from_starboard, side = (hers * mine.conjugate()).imag > 0, 0
    if situation is Situation.HEAD_ON:
        side = 1
    elif situation is Situation.CROSSING_GIVE_WAY:
        side = 1 if from_starboard else -1  # Astern of her.
    if side and not _can_pass(own, target, side, _CROSSES_OVER_RAD, target.distance_m):
        side = 0
    course = cmath.rect(1.0, cmath.phase(meeting.own_place - own.place or own.velocity))
    not_to_port = situation is Situation.CROSSING_STAND_ON and not from_starboard
    return Duty(situation, side, course, not_to_port, meeting.tcpa_s)


def _can_pass(own: OwnShip, target: Target, side: int, turn_rad: float, by_m: float) -> bool:
    """Return whether she is not clear on the other side, or a turn gains `by_m` on this one."""
    if side * _pass_on(own.velocity, own, target).miss_m > -target.clearance_m:
        return True
    turned = own.velocity * cmath.rect(1.0, -side * turn_rad)
    before_s = np.minimum(target.times, _REACTION_S)
    path = own.place + own.velocity * before_s + turned * (target.times - before_s)
    return side * _pass(path, target).miss_m >= by_m


def _timed(own: OwnShip, times: Floats) -> Points:
    """Return where she is at each time along her intended path, and straight on past its end."""
    legs = np.diff(own.intended)
    along_m, run_m = np.append(0.0, np.abs(legs).cumsum()), abs(own.velocity) * times
    last = next((leg for leg in legs[::-1] if abs(leg) > 1.0), own.velocity)
    beyond = last / abs(last) * np.maximum(run_m - along_m[-1], 0.0)
    return np.asarray(np.interp(run_m, along_m, own.intended) + beyond)


def _pass_on(velocity: complex, own: OwnShip, target: Target) -> _Pass:
    return _pass(own.place + velocity * target.times, target)


def _pass(path: Points, target: Target) -> _Pass:
    """Return how own ship passes a vessel if she is on `path` at the vessel's times."""
    apart, step_s = target.points - path, float(target.times[1] - target.times[0])
    legs = np.diff(apart)
    shares = (-(apart[:-1] * legs.conj()).real / np.maximum(np.abs(legs) ** 2, 1e-9)).clip(0, 1)
    k = int(np.abs(apart[:-1] + legs * shares).argmin())
    offset, share = complex(apart[k] + legs[k] * shares[k]), float(shares[k])
    return _Pass(
        tcpa_s=step_s * (k + share),
        miss_m=math.copysign(abs(offset), (offset * (-1j * legs[k]).conjugate()).real),
        offset=offset,
        own_place=complex(path[k] + (path[k + 1] - path[k]) * share),
        own_velocity=complex(path[k + 1] - path[k]) / step_s,
        her_velocity=complex(target.points[k + 1] - target.points[k]) / step_s,
    )
