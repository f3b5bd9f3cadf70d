"""Applying the rules to two vessels: which pass is at risk, who they are, and for how long.

A duty follows the courses that vessels report, and never a guess that one of them will stop. But
two ships that meet round a bend are head-on, which only their routes show.
"""

import cmath
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from colregs_predictor.chart.clearance import OPEN_WATER_M, free_run, sea_room
from colregs_predictor.chart.waters import Waters
from colregs_predictor.chart.ways import LANE, WayGrid, follows, way_at
from colregs_predictor.colregs.approach import crossing_angle, situation_of
from colregs_predictor.colregs.category import category_of
from colregs_predictor.colregs.classification import is_overtaking
from colregs_predictor.colregs.cpa import Pair, reckoned_cpa
from colregs_predictor.colregs.rules import (
    Meeting,
    Party,
    rule_7_risk_of_collision,
    rule_8d_past_and_clear,
)
from colregs_predictor.colregs.ruling import Ruling, ruling_on
from colregs_predictor.core.context import EncounterState
from colregs_predictor.core.settings import Settings
from colregs_predictor.core.units import wrap
from colregs_predictor.core.vessel import LocalVessel

_SLOWED = 0.6  # A route with under this share of her reported speed does not show her course.
_NO_WAY_MPS = 0.25  # No risk begins with a vessel that is slower than this when the two meet.
_YET_TO_MEET = 2.0  # Two vessels have yet to meet while they would pass within so many risk limits.
_NEW_ENCOUNTER_RAD = math.radians(60.0)  # A situation lasts until the courses change by this.
_CHANNEL_ROOMS = 4.0  # A course runs along a channel if it is clear for this many half widths.


class Limits(NamedTuple):
    """The distances between two vessels' centres that the rules leave to seamanship."""

    risk_m: float
    """A closer pass is a risk of collision."""
    safe_m: float
    in_doubt: bool
    """Whether routes that lie to starboard are too uncertain to show that there is no risk."""


class Finding(NamedTuple):
    """What the law says of two vessels."""

    ruling: Ruling
    judged: Pair
    """The pass that the ruling is on: that of their routes, or of their courses."""
    at_risk: bool
    """Whether that pass is too close. A ruling stays in force after it no longer is."""
    state: EncounterState | None
    """What the first vessel is to remember. None unless the ruling is in force."""


class Judge:
    """Finds the ruling on two vessels in one working area."""

    def __init__(
        self, settings: Settings, waters_of: Callable[[LocalVessel], Waters], ways: WayGrid
    ) -> None:
        self._waters_of, self._ways = waters_of, ways
        self._head_on_rad = math.radians(settings.head_on_half_angle_deg)
        self._range_m = settings.colregs_distance_m

    def overtakes(self, routes: Pair, earlier: EncounterState | None) -> bool:
        """Return whether either of two vessels overtakes the other."""
        situation = earlier.situation if earlier else situation_of(routes, self._head_on_rad)
        return is_overtaking(situation)

    def finding(
        self,
        a: LocalVessel,
        b: LocalVessel,
        routes: Pair,
        limits: Limits,
        earlier: EncounterState | None,
        *,
        in_sight: bool,
    ) -> Finding:
        """Return the ruling on the first pass that is at risk. `earlier` is the one in force."""
        passes = self._passes(a, b, routes, earlier)
        risky = next((one for one in passes if _is_at_risk(one, routes, limits)), None)
        judged, offset = risky or passes[0], b.motion.reckoned(0.0) - a.motion.reckoned(0.0)
        state, angle_rad = earlier, crossing_angle(judged)
        if state is None or (risky and _begins_anew(state, angle_rad)):
            situation = situation_of(judged, self._head_on_rad)
            state = EncounterState(
                situation, angle_rad, promise=earlier.promise if earlier else None
            )
        meeting = Meeting(
            self._party(a, judged.first_position, judged.first_velocity, offset),
            self._party(b, judged.second_position, judged.second_velocity, -offset),
            state.situation,
        )
        ruling = ruling_on(meeting, state.crossing_angle_rad, in_sight=in_sight)
        courses = reckoned_cpa(offset, b.motion.velocity - a.motion.velocity)
        if risky and rule_7_risk_of_collision(courses.tcpa_s, courses.dcpa_m, limits.risk_m):
            state = state._replace(was_seen=True)
        if earlier:
            # They may be drawing apart only for a while, as one of them turns to give way.
            near_m = _YET_TO_MEET * limits.risk_m
            to_meet = risky or any(one.cpa.tcpa_s and one.cpa.dcpa_m < near_m for one in passes)
            closing = bool(to_meet or (state.was_seen and courses.tcpa_s))
            in_force = not rule_8d_past_and_clear(
                state.situation, abs(offset), limits.safe_m, closing=closing
            )
        else:
            in_force = bool(risky) and abs(offset) <= self._range_m
        return Finding(ruling, judged, bool(risky), state if in_force else None)

    def _passes(
        self, a: LocalVessel, b: LocalVessel, routes: Pair, earlier: EncounterState | None
    ) -> list[Pair]:
        """Return the passes by which two vessels may be judged, the most telling first."""
        slowed = any(
            abs(velocity) < _SLOWED * vessel.motion.speed_mps
            for vessel, velocity in ((a, routes.first_velocity), (b, routes.second_velocity))
        )
        if not (slowed or a.own or b.own):
            return [routes]
        velocities = [(a.motion.velocity, b.motion.velocity)]
        if earlier and earlier.promise:  # Own ship's turn away must not change her duty.
            was = earlier.promise.velocity
            velocities.insert(0, (a.motion.velocity, was) if b.own else (was, b.motion.velocity))
        passes = [one for both in velocities for one in self._reckoned(a, b, routes, both)]
        return passes if passes and slowed else [*passes, routes]

    def _reckoned(
        self, a: LocalVessel, b: LocalVessel, routes: Pair, velocities: tuple[complex, complex]
    ) -> Iterator[Pair]:
        """Yield the pass at these velocities, if it lies ahead and neither is ashore by then."""
        starts, ends = (a.motion.reckoned(0.0), b.motion.reckoned(0.0)), []
        cpa = reckoned_cpa(starts[1] - starts[0], velocities[1] - velocities[0])
        for vessel, start, velocity in zip((a, b), starts, velocities, strict=True):
            run_m, ahead = abs(velocity) * cpa.tcpa_s, cmath.rect(1.0, cmath.phase(velocity))
            if not run_m or free_run(self._waters_of(vessel).grid, start, ahead, run_m) < run_m:
                return
            ends.append(start + velocity * cpa.tcpa_s)
        yield Pair(routes.first, routes.second, cpa, ends[0], ends[1], *velocities)

    def _party(
        self, vessel: LocalVessel, position: complex, velocity: complex, to_other: complex
    ) -> Party:
        """Describe a vessel that will be at `position`, with `velocity`, when the two meet."""
        grid, ahead = self._waters_of(vessel).grid, cmath.rect(1.0, cmath.phase(velocity))
        room_m, follows_channel = sea_room(grid, position), True
        if 0 < room_m < OPEN_WATER_M:
            wanted_m = _CHANNEL_ROOMS * room_m
            clear_m = free_run(grid, position, ahead, wanted_m)
            clear_m += free_run(grid, position, -ahead, wanted_m - clear_m)
            follows_channel = clear_m >= wanted_m
        way = way_at(self._ways, position) if self._ways.has_lanes else 0
        return Party(
            category=category_of(vessel),
            length_m=vessel.hull.length_m,
            room_m=room_m,
            follows_channel=follows_channel,
            follows_lane=way >= LANE and follows(way, ahead),
            bearing_rad=wrap(cmath.phase(to_other) - vessel.motion.course_rad),
        )


def _is_at_risk(judged: Pair, routes: Pair, limits: Limits) -> bool:
    if min(abs(judged.first_velocity), abs(judged.second_velocity)) < _NO_WAY_MPS:
        return False
    in_doubt = limits.in_doubt and judged is routes and routes.cpa.side < 0
    cpa = judged.cpa
    return rule_7_risk_of_collision(cpa.tcpa_s, cpa.dcpa_m, limits.risk_m, in_doubt=in_doubt)


def _begins_anew(earlier: EncounterState, crossing_angle_rad: float) -> bool:
    """Return whether a risk on new courses is a new situation. Overtaking never is (Rule 13(d))."""
    turned_rad = abs(wrap(crossing_angle_rad - earlier.crossing_angle_rad))
    return turned_rad >= _NEW_ENCOUNTER_RAD and not is_overtaking(earlier.situation)
