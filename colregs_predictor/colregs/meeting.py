"""Whether the rules apply to two vessels, and in which situation they are.

A duty follows the courses that vessels report, and never a guess that one of them will stop. But
two ships that meet round a bend are head-on, which only their routes show.
"""

import cmath
import math
from collections.abc import Iterator
from typing import NamedTuple

from colregs_predictor.chart.clearance import OPEN_WATER_M, Grid, free_run, sea_room
from colregs_predictor.colregs.approach import crossing_angle, situation_of
from colregs_predictor.colregs.category import category_of
from colregs_predictor.colregs.cpa import Pair, reckoned_cpa
from colregs_predictor.colregs.responsibility import Party, is_overtaking
from colregs_predictor.core.context import EncounterState
from colregs_predictor.core.prediction import Situation
from colregs_predictor.core.units import wrap
from colregs_predictor.core.vessel import LocalVessel

_SLOWED = 0.6  # A route with under this share of her reported speed does not show her course.
_NEW_ENCOUNTER_RAD = math.radians(60.0)  # A situation lasts until the courses change by this.
_CHANNEL_ROOMS = 4.0  # A course runs along a channel if it is clear for this many half widths.


class Seen(NamedTuple):
    """One of two vessels that meet, and the grid of the water that is deep enough for her."""

    vessel: LocalVessel
    grid: Grid


def passes_of(first: Seen, second: Seen, routes: Pair, own_velocity: complex | None) -> list[Pair]:
    """Return the passes by which the duties of two vessels are judged, the most telling first.

    `own_velocity` is own ship's when her duty began, if she is one of them and has one. Her own
    turn away must not end that duty.
    """
    a, b = first.vessel, second.vessel
    slowed = any(
        abs(velocity) < _SLOWED * vessel.motion.speed_mps
        for vessel, velocity in ((a, routes.first_velocity), (b, routes.second_velocity))
    )
    if not (slowed or a.own or b.own):
        return [routes]
    velocities = [(a.motion.velocity, b.motion.velocity)]
    if own_velocity is not None:
        velocities.insert(0, (own_velocity, b.motion.velocity))
        if b.own:
            velocities[0] = a.motion.velocity, own_velocity
    passes = [one for both in velocities for one in _reckoned(first, second, routes, *both)]
    return passes if passes and slowed else [*passes, routes]


def situation_in(
    judged: Pair, earlier: EncounterState | None, head_on_rad: float
) -> tuple[Situation, float]:
    """Return the first vessel's situation by bearings, and the crossing angle when it began."""
    angle_rad = crossing_angle(judged)
    if (earlier and earlier.active) and (
        is_overtaking(earlier.situation)  # Rule 13(d): no change of bearing ends it.
        or abs(wrap(angle_rad - earlier.crossing_angle_rad)) < _NEW_ENCOUNTER_RAD
    ):
        return earlier.situation, earlier.crossing_angle_rad
    return situation_of(judged, head_on_rad), angle_rad


def parties_in(first: Seen, second: Seen, judged: Pair) -> tuple[Party, Party]:
    """Return what the rules need to know of each of two vessels."""
    offset = second.vessel.motion.reckoned(0.0) - first.vessel.motion.reckoned(0.0)
    return (
        _party(first, judged.first_position, judged.first_velocity, offset),
        _party(second, judged.second_position, judged.second_velocity, -offset),
    )


def _party(seen: Seen, position: complex, velocity: complex, to_other: complex) -> Party:
    vessel, room_m, follows = seen.vessel, sea_room(seen.grid, position), True
    if 0 < room_m < OPEN_WATER_M:
        ahead, wanted_m = cmath.rect(1.0, cmath.phase(velocity)), _CHANNEL_ROOMS * room_m
        clear_m = free_run(seen.grid, position, ahead, wanted_m)
        follows = clear_m + free_run(seen.grid, position, -ahead, wanted_m - clear_m) >= wanted_m
    bearing_rad = wrap(cmath.phase(to_other) - vessel.motion.course_rad)
    return Party(category_of(vessel), vessel.hull.length_m, room_m, follows, bearing_rad)


def _reckoned(
    first: Seen, second: Seen, routes: Pair, first_velocity: complex, second_velocity: complex
) -> Iterator[Pair]:
    """Yield the pass at these velocities, if it lies ahead and neither would be ashore by then."""
    here, there = first.vessel.motion.reckoned(0.0), second.vessel.motion.reckoned(0.0)
    cpa = reckoned_cpa(there - here, second_velocity - first_velocity)
    for seen, start, velocity in (first, here, first_velocity), (second, there, second_velocity):
        run_m, ahead = abs(velocity) * cpa.tcpa_s, cmath.rect(1.0, cmath.phase(velocity))
        if not run_m or free_run(seen.grid, start, ahead, run_m) < run_m:
            return
    ends = here + first_velocity * cpa.tcpa_s, there + second_velocity * cpa.tcpa_s
    yield Pair(routes.first, routes.second, cpa, *ends, first_velocity, second_velocity)
