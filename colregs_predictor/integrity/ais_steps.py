"""The time between two AIS reports of one vessel.

Their UTC seconds give it to within whole minutes, and her run between the two gives those.
"""

import math
from typing import NamedTuple

from colregs_predictor.core.report import Position, Report, velocity_of
from colregs_predictor.geo.flat_earth import flat_offset
from colregs_predictor.integrity.stamps import PROMPT_S

MOST_DELAY_S = 600.0  # Two paths of a network may differ by this much in their delay.

_NEAR_S = 60.0  # Over a longer time she may have turned, and her run is only a rough guide.
_SPACING_S = 10.0  # Of reports that are closer in time, only the latest is kept.
_MOST_LINKS = 60  # So many of a vessel's reports are kept.
_MATCHING_S = 30.0  # In comparing two reports, a difference of velocity counts for this long.
_ACROSS = 0.5  # A step that lies further across her course than this share of it is no run.
_UNDER_WAY_MPS = 1.0  # The run of a slower vessel says nothing of the time.
_RUN_ERROR_S, _RUN_ERROR = 3.0, 0.2  # The time that her run shows is right to this, and this share.
_STRAIGHT = 0.05  # On a straight run her velocity, and so the time shown, is right to this share.
_MOST_VESSELS = 50_000  # With more vessels all are forgotten, which bounds the memory.


class Link(NamedTuple):
    """A report that has been timed. `stamp` is the time that it came with."""

    stamp: float
    time: float
    second: float
    position: Position
    velocity: complex | None
    in_utc: bool = True
    """False if her times run on from a stamp, because her second was not believed."""


def link_of(report: Report) -> Link | None:
    """Return a report as a link, timed by its stamp, if it has a position and a UTC second."""
    if report.position is None or report.utc_second is None:
        return None
    velocity = velocity_of(report.speed_mps, report.course_rad)
    return Link(report.time, report.time, report.utc_second, report.position, velocity)


class Chains:
    """Each vessel's recent reports. One that comes by a slower path is timed from her trail."""

    def __init__(self) -> None:
        self._trails: dict[str, list[Link]] = {}

    def previous(self, name: str, link: Link) -> Link | None:
        """Return the earlier report of a vessel from which to time this one."""
        trail = self._trails.get(name)
        if not trail or abs(link.stamp - trail[-1].stamp) > MOST_DELAY_S:
            return None
        latest = trail[-1]
        speed_mps = max(abs(link.velocity or 0j), abs(latest.velocity or 0j), _UNDER_WAY_MPS)
        reach_m = speed_mps * max(_NEAR_S, link.stamp - latest.stamp)
        if abs(flat_offset(*latest.position, *link.position)) < reach_m:
            return latest
        return min(reversed(trail), key=lambda one: _unlike_m(one, link))

    def add(self, name: str, link: Link) -> None:
        """Keep a timed report."""
        if len(self._trails) >= _MOST_VESSELS:
            self._trails.clear()
        trail = self._trails.setdefault(name, [])
        if len(trail) > 1 and 0 <= trail[-1].time - trail[-2].time < _SPACING_S:
            trail[-1:] = [] if abs(link.time - trail[-1].time) < _SPACING_S else trail[-1:]
        trail.append(link)
        while len(trail) > _MOST_LINKS or abs(link.stamp - trail[0].stamp) > MOST_DELAY_S:
            del trail[0]

    def shift(self, name: str, by_s: float) -> None:
        """Move a vessel's earlier reports in time."""
        self._trails[name] = [one._replace(time=one.time + by_s) for one in self._trails[name]]


def _unlike_m(one: Link, other: Link) -> float:
    velocities_mps = abs((one.velocity or 0j) - (other.velocity or 0j))
    return abs(flat_offset(*one.position, *other.position)) + _MATCHING_S * velocities_mps


def chained(before: Link, after: Link, *, roughly: bool = False) -> float | None:
    """Return a report's time by the step from an earlier one, or None if its second is belied.

    `roughly` is for stamps that are only guesses. Then her run decides, even if she has turned.
    """
    step_s, stamps_s = after.second - before.second, after.stamp - before.stamp
    nearest_s = stamps_s + math.remainder(step_s - stamps_s, 60)
    in_step = abs(nearest_s - stamps_s) <= PROMPT_S
    if (run := _run_s(before, after)) is None:
        return before.time + nearest_s if in_step or step_s or roughly else None
    run_s = math.copysign(abs(run), run.real)
    by_run_s = run_s + math.remainder(step_s - run_s, 60)
    allowed_s = _RUN_ERROR_S + _RUN_ERROR * abs(run_s)
    is_run = abs(run.imag) <= _RUN_ERROR_S + _ACROSS * abs(run_s)
    # A vessel that turns makes good less than her run, so a short one shows no delay by itself.
    has_turned = abs(run_s) < nearest_s and not _is_straight(before, after, run, by_run_s)
    if in_step and (abs(nearest_s - run_s) <= allowed_s or (has_turned and not roughly)):
        return before.time + nearest_s
    fits = abs(by_run_s - run_s) <= min(allowed_s, abs(stamps_s - run_s) + PROMPT_S) and is_run
    if (fits or roughly) and abs(run_s) <= MOST_DELAY_S and (is_run or abs(run_s) > abs(stamps_s)):
        return before.time + by_run_s
    return before.time + nearest_s if in_step or roughly else None


def _is_straight(before: Link, after: Link, run: complex, step_s: float) -> bool:
    """Return whether she has held her course and speed between two reports, `step_s` apart."""
    first, second = before.velocity or 0j, after.velocity or 0j
    steady = abs(second - first) <= _STRAIGHT * abs(first)
    return steady and abs(run - step_s) <= _RUN_ERROR_S + _STRAIGHT * abs(step_s)


def _run_s(before: Link, after: Link) -> complex | None:
    """Return the step between two reports in seconds of her run: along her course and across."""
    if before.velocity is None or after.velocity is None:
        return None
    velocity = (before.velocity + after.velocity) / 2
    if (speed_mps := (abs(before.velocity) + abs(after.velocity)) / 2) < _UNDER_WAY_MPS:
        return None
    ahead = velocity / abs(velocity) if velocity else 1
    return flat_offset(*before.position, *after.position) / (speed_mps * ahead) or None
