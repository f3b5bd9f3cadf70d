"""Cases: moments of a recording at which what a vessel did next is known."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from colregs_predictor.core.prediction import Cycle, Hypothesis, Intent, Method, Prediction
from colregs_predictor.core.report import Particulars, Report, Sensor
from colregs_predictor.core.units import KNOT_MPS, Floats
from colregs_predictor.core.vessel import Motion
from colregs_predictor.evaluation.gaps import LONGEST_GAP_S
from colregs_predictor.evaluation.line_fit import (
    BASELINE_WINDOW_S,
    FEWEST_FIXES,
    TRUTH_WINDOW_S,
    Fix,
    recent_fixes,
    smoothed,
    with_velocity,
)
from colregs_predictor.geo.geodesy import GEOD
from colregs_predictor.tracking.dead_reckoning import constant_velocity
from colregs_predictor.tracking.sensors import hull_centre

SCORED_HYPOTHESES = 3  # Only so many of a vessel's likeliest hypotheses are scored.
_UNDER_WAY_MPS = 2 * KNOT_MPS  # A slower vessel gives no case.
OLDEST_REPORT_S = 90.0  # A vessel whose last report is older than this gives no case.
_LOST_AFTER_S = 30.0  # A radar's track that is silent so long is lost, and its id may be reused.


class Guess(NamedTuple):
    """A hypothesis at the scored times, and how far it lay from the vessel at each."""

    probability: float
    intent: Intent
    path: Floats
    radius_m: Floats
    error_m: Floats


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Case:
    """One vessel at one time. A path is rows of latitude and longitude at the scored times.

    `cv` is constant velocity from her last report, or along a line through her last positions if a
    tracker gave no velocity. If she was not predicted, `method` is None and that is her only
    guess, so that leaving a vessel out cannot improve a figure.
    """

    time: float
    id: str
    particulars: Particulars
    method: Method | None
    truth: Floats
    cv: Floats
    cv_error_m: Floats
    guesses: tuple[Guess, ...]

    def inside(self) -> Floats:
        """Return 1 for each scored time at which a disc held the vessel, and 0 for the others."""
        return np.asarray(np.any([g.error_m <= g.radius_m for g in self.guesses], axis=0), float)

    def radius_squared(self) -> Floats:
        """Return the area of all her discs at each scored time, divided by pi."""
        return np.asarray(np.square([g.radius_m for g in self.guesses]).sum(axis=0))


class _Question(NamedTuple):
    """A case whose true path is not yet known."""

    time: float
    last: Report
    particulars: Particulars
    prediction: Prediction | None
    longest_gap_s: float


@dataclass(slots=True)
class _Log:
    """One vessel's open cases, and her (time, latitude, longitude) fixes since the oldest."""

    particulars: Particulars = field(default_factory=Particulars)
    fixes: deque[Fix] = field(default_factory=deque)
    questions: deque[_Question] = field(default_factory=deque)


class CaseBook:
    """Pairs each prediction with the path that the vessel then took, at `ahead_s` after it.

    Give it reports and cycles in order of time, then call `close`. It keeps only what open cases
    need.
    """

    def __init__(self, ahead_s: Floats) -> None:
        self._ahead_s = ahead_s
        self._logs: dict[str, _Log] = {}
        self._latest: dict[str, Report] = {}

    def ask(self, cycle: Cycle) -> None:
        """Open a case for each vessel under way. Call `tell` first for all earlier reports."""
        predictions = {p.id: p for p in (*cycle.predictions, cycle.own) if p}
        for name, last in list(self._latest.items()):
            log, age_s = self._logs[name], cycle.time - last.time
            if age_s > LONGEST_GAP_S:
                del self._latest[name]
                while log.questions and log.questions[-1].time + self._ahead_s[-1] > last.time:
                    log.questions.pop()  # its truth would have this gap
            elif age_s <= OLDEST_REPORT_S and _is_under_way(
                start := with_velocity(last, log.fixes)
            ):
                prediction, gap_s = predictions.get(name), _longest_gap_s(last, log.fixes)
                log.questions.append(
                    _Question(cycle.time, start, log.particulars, prediction, gap_s)
                )

    def tell(self, report: Report) -> list[Case]:
        """Add a report, and return the cases whose true path it completes."""
        if report.fault():
            return []
        log = self._logs.setdefault(report.id, _Log())
        log.particulars = log.particulars.updated(report.particulars)
        if report.position is None or (log.fixes and report.time < log.fixes[-1][0]):
            return []
        self._latest[report.id] = last = centred(report, log.particulars)
        assert last.position is not None
        log.fixes.append((report.time, *last.position))
        awaited_s = TRUTH_WINDOW_S if report.sensor is Sensor.TRACKER else 0.0
        settled = list(self._settle(log, report.time - awaited_s))
        needed_from = log.questions[0].last.time if log.questions else report.time
        while log.fixes[0][0] < needed_from - BASELINE_WINDOW_S:
            log.fixes.popleft()
        return settled

    def lately_heard(self, time: float) -> dict[str, Particulars]:
        """Return the particulars of each vessel whose last position is fresh enough for a case."""
        fresh = (name for name, last in self._latest.items() if time - last.time <= OLDEST_REPORT_S)
        return {name: self._logs[name].particulars for name in fresh}

    def close(self) -> list[Case]:
        """Return the cases that only waited for later fixes with which to smooth their truth."""
        logs = [log for log in self._logs.values() if log.questions]
        return [case for log in logs for case in self._settle(log, log.fixes[-1][0])]

    def _settle(self, log: _Log, now: float) -> Iterator[Case]:
        while log.questions and log.questions[0].time + self._ahead_s[-1] < now:
            question = log.questions.popleft()
            fixes = np.array(log.fixes)
            wanted = question.time + self._ahead_s
            first, last = np.searchsorted(fixes[:, 0], [question.last.time, wanted[-1]])
            times, lat, lon = fixes[first : last + 1].T
            if np.diff(times).max() <= question.longest_gap_s:
                truth = path_at(wanted, times, lat, lon)
                if question.last.sensor is Sensor.TRACKER:
                    truth = smoothed(truth, wanted, fixes)
                yield _case(question, truth, self._ahead_s)


def _is_under_way(report: Report) -> bool:
    return (report.speed_mps or 0.0) > _UNDER_WAY_MPS and report.course_rad is not None


def _longest_gap_s(last: Report, fixes: deque[Fix]) -> float:
    """Return the longest silence after `last` across which her path is still taken as known.

    A rest is not bridged as it is in `gaps.py`: a case is defined by the times of reports alone.
    """
    frequent = last.sensor is Sensor.TRACKER and len(recent_fixes(fixes, last)) >= FEWEST_FIXES
    return _LOST_AFTER_S if frequent else LONGEST_GAP_S


def centred(report: Report, particulars: Particulars) -> Report:
    """Move a report from the antenna to the hull's centre, which is what is predicted."""
    under_way = (report.speed_mps or 0.0) > _UNDER_WAY_MPS / 4
    heading_rad = report.heading_rad
    if heading_rad is None and under_way:
        heading_rad = report.course_rad
    assert report.position is not None
    centre = hull_centre(report.position, report.sensor, particulars, heading_rad)
    return report if centre is report.position else replace(report, position=centre)


def _case(question: _Question, truth: Floats, ahead_s: Floats) -> Case:
    cv = baseline_path(question.last, question.time + ahead_s)
    cv_error_m = _apart_m(cv, truth)
    prediction = question.prediction
    hypotheses = prediction.hypotheses[:SCORED_HYPOTHESES] if prediction else ()
    return Case(
        time=question.time,
        id=question.last.id,
        particulars=question.particulars,
        method=prediction.method if prediction else None,
        truth=truth,
        cv=cv,
        cv_error_m=cv_error_m,
        guesses=tuple(_guess(hypothesis, truth, ahead_s) for hypothesis in hypotheses)
        or (Guess(1.0, Intent.CARRY_ON, cv, np.zeros_like(ahead_s), cv_error_m),),
    )


def _guess(hypothesis: Hypothesis, truth: Floats, ahead_s: Floats) -> Guess:
    steps_s = hypothesis.step_s * np.arange(len(hypothesis.lat), dtype=np.float64)
    path = path_at(ahead_s, steps_s, hypothesis.lat, hypothesis.lon)
    radius_m = np.interp(ahead_s, steps_s, hypothesis.radius_m)
    return Guess(hypothesis.probability, hypothesis.intent, path, radius_m, _apart_m(path, truth))


def baseline_path(last: Report, times: Floats) -> Floats:
    """Return (latitude, longitude) rows at `times`, at the course and speed of `last`."""
    assert last.position is not None
    speed_mps = 0.0 if last.course_rad is None else last.speed_mps or 0.0
    motion = Motion(0j, last.course_rad or 0.0, speed_mps, age_s=0.0)
    lat, lon, _ = constant_velocity(last.position, motion, times - last.time)
    return np.column_stack([lat, lon])


def path_at(wanted: Floats, times: Floats, lat: Floats, lon: Floats) -> Floats:
    """Interpolate a timed path to (latitude, longitude) rows at the `wanted` times.

    A path may cross the antimeridian.
    """
    east = np.interp(wanted, times, np.unwrap(lon, period=360))
    return np.column_stack([np.interp(wanted, times, lat), (east + 180) % 360 - 180])


def _apart_m(a: Floats, b: Floats) -> Floats:
    return np.asarray(GEOD.inv(a[:, 1], a[:, 0], b[:, 1], b[:, 0])[2])
