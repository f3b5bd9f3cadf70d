"""Turning a recording into cases: what the networks would be told, and what the vessel then did.

A recording is replayed twice, through the product's own tracker and candidate generator: whole,
and in spells that each start knowing nothing. So one model serves with and without a history. It
is then replayed as other sensors would have shown it (`views.py`).
"""

import cmath
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from colregs_predictor.chart.area import RADIUS_M, Area
from colregs_predictor.chart.chart import Chart
from colregs_predictor.chart.working_area import area_for
from colregs_predictor.core.context import VesselContext
from colregs_predictor.core.past import PAST
from colregs_predictor.core.report import MAX_SPEED_MPS, Report, Sensor
from colregs_predictor.core.settings import Settings
from colregs_predictor.core.vessel import LocalVessel
from colregs_predictor.destinations.gazetteer import Gazetteer
from colregs_predictor.formats.ports import read_ports
from colregs_predictor.history.index import HistoryIndex
from colregs_predictor.history.store import TrafficMemory
from colregs_predictor.hypotheses.departures import SET_OFF_M, observe_stationary
from colregs_predictor.hypotheses.features import Array
from colregs_predictor.hypotheses.generator import CandidateGenerator
from colregs_predictor.hypotheses.goals import stated_goal
from colregs_predictor.hypotheses.knots import KNOTS_S, PREDICTED_STEPS
from colregs_predictor.hypotheses.observations import observe_under_way
from colregs_predictor.tracking.state import VesselState, to_local_vessels
from colregs_predictor.tracking.tracker import Tracker
from colregs_predictor.training.hindsight import Hindsight
from colregs_predictor.training.truth import Truth
from colregs_predictor.training.views import in_views
from colregs_predictor.training.voyages import log_uniform, voyages_of

_CYCLE_S = 60.0  # Between the cycles of a replay.
_SPELL_S = 3.5 * 3600  # The length of a spell.
_DENSE_S = 40.0  # A recording is dense if vessels under way report more often.
# The time between cycles for a dense recording, and for other sensors' views.
_DENSE_CYCLE_S = 20.0
_THINNED_S = (0.0, 0.0, 25.0, 70.0)  # A dense recording is replayed thinned to each of these.
_PACES = (0.75, 1.35)  # The range of the speeds at which it is replayed, but for the first time.
_VIEWS_SHARE = 0.45  # Of a water's cases, which come from other sensors' views.
_VIEW_CASE_S = 36.0  # A view gives a case about this often. Closer ones say nothing new.
_MOST_VIEWS = 6  # A small dense recording is shown up to so many times, each with new noise.
_YOUNG_S = 60.0  # A track is young for this long.
_YOUNG_SHARE = 3.0  # Young tracks are rare and hard, so they are sampled this many times as often.
_LEAST_KNOWN_S = 120.0  # A case needs the truth for this long.
_FOLLOWED_S = 300.0  # A longer time between two reports is a gap.
_SLOW_MPS = 1.0  # Below this speed a vessel is slow.
_SLOW_SHARE = 0.3  # Only this share of the slow vessels become cases.
# Only this share of the vessels that stay at rest become cases. They are weighted to stand for the
# others.
_STAYING_SHARE = 0.12
_HELD_OUT_SHARE = 0.1  # The end of a recording, on which a model is scored by default.
_ROOM = Settings(max_vessels=100_000)  # Settings with room for every vessel of a recording.


class Cases(NamedTuple):
    """Observations, and for each the outcome and when it was made.

    Under way, the outcome is her position at each knot as in `observations.py`, NaN where unknown.
    At rest it is whether she set off.
    """

    observed: Any
    """UnderWay or AtRest."""
    outcome: Array
    time: Array
    weight: Array
    goal_kind: Array
    """Under way, every case has a goal, and this is its GoalKind. Training often hides the goal."""


class Water(NamedTuple):
    """The cases of one recording. Either kind is None if it has none."""

    name: str
    under_way: Cases | None
    at_rest: Cases | None
    sailed_s: float = 1.0
    """The time under way of all its vessels together."""


def cases_of(
    name: str, reports: Sequence[Report], chart: Chart | None, most: int, seed: int
) -> Water:
    """Return about `most` cases under way at the most, from reports in order of time."""
    random, (interval_s, sailed_s) = np.random.default_rng(seed), _density(reports)
    dense, sampler = interval_s < _DENSE_S, _Sampler(chart, random)
    cycle_s, thinnings = (_DENSE_CYCLE_S, _THINNED_S) if dense else (_CYCLE_S, (0.0,))
    possible = sum(2 * sailed_s / max(cycle_s, interval_s, one) for one in thinnings)
    share = (1 - _VIEWS_SHARE) * most / possible
    for k, thinned_s in enumerate(thinnings):
        version = _paced(reports, log_uniform(random, _PACES)) if k else reports
        truth, version = Truth(version), _thinned(version, thinned_s)
        for spell in version, *_spells(version, version[0].time - random.uniform(0, _SPELL_S)):
            sampler.replay(spell, _Lesson(truth, cycle_s, share, as_recorded=True))
    views = min(_VIEWS_SHARE * most * _VIEW_CASE_S / sailed_s, _MOST_VIEWS if dense else 1)
    for k in range(math.ceil(views)):
        voyages = voyages_of(_paced(reports, log_uniform(random, _PACES)) if k else reports, random)
        shown, behind = in_views(voyages, views - k, random)
        lesson = _Lesson(Truth.of_voyages(behind), _DENSE_CYCLE_S, _DENSE_CYCLE_S / _VIEW_CASE_S)
        for spell in _spells(shown, reports[0].time - random.uniform(0, _SPELL_S)):
            sampler.replay(spell, lesson)
    # A recording of positions alone cannot tell creeping from noise, and is often cut to voyages.
    has_speeds = 2 * sum(report.speed_mps is not None for report in reports) > len(reports)
    at_rest = joined(sampler.at_rest) if has_speeds else None
    return Water(name, joined(sampler.under_way), at_rest, sailed_s)


def split_off_the_end(water: Water) -> tuple[Water, Water]:
    """Return a water's earlier cases, and its last tenth. No earlier case sees into the later."""
    kinds = water.under_way, water.at_rest
    times = next((cases.time for cases in kinds if cases), np.zeros(1))
    split = np.quantile(times, 1 - _HELD_OUT_SHARE)

    def part(start: float, end: float) -> Water:
        masks = [cases and (start <= cases.time) & (cases.time < end) for cases in kinds]
        under_way, at_rest = (
            selected(cases, mask) if cases and np.any(mask) else None
            for cases, mask in zip(kinds, masks, strict=True)
        )
        return water._replace(under_way=under_way, at_rest=at_rest)

    return part(-np.inf, split - KNOTS_S[-1]), part(split, np.inf)


def joined(parts: Sequence[Cases]) -> Cases | None:
    """Return cases as one batch, or None if there are none."""
    if not parts:
        return None
    observed, *others = zip(*parts, strict=True)
    records = parts[0].observed._make(map(np.concatenate, zip(*observed, strict=True)))
    return Cases(records, *map(np.concatenate, others))


def selected(cases: Cases, rows: Any) -> Cases:
    """Return some of the cases, by index or by mask."""
    observed, *others = cases
    return Cases(observed._make(part[rows] for part in observed), *(part[rows] for part in others))


def _density(reports: Sequence[Report]) -> tuple[float, float]:
    """Return the usual time between a moving vessel's reports, and the sum of those times."""
    last: dict[str, float] = {}
    gaps_s = []
    for report in reports:
        if report.position and (report.speed_mps is None or report.speed_mps > _SLOW_MPS):
            gaps_s.append(report.time - last.get(report.id, -np.inf))
            last[report.id] = report.time
    followed = [gap_s for gap_s in gaps_s if 0 < gap_s < _FOLLOWED_S] or [_CYCLE_S]
    return float(np.median(followed)), sum(followed)


def _spells(reports: Sequence[Report], start: float) -> list[list[Report]]:
    return [list(spell) for _, spell in groupby(reports, lambda r: (r.time - start) // _SPELL_S)]


def _paced(reports: Sequence[Report], pace: float) -> list[Report]:
    """Return a recording in which all vessels sail so many times as fast."""
    start = reports[0].time
    return [
        replace(
            report,
            time=start + (report.time - start) / pace,
            speed_mps=report.speed_mps and min(report.speed_mps * pace, MAX_SPEED_MPS),
            turn_rate_radps=report.turn_rate_radps and report.turn_rate_radps * pace,
        )
        for report in reports
    ]


def _thinned(reports: Sequence[Report], interval_s: float) -> list[Report]:
    due: defaultdict[str, float] = defaultdict(lambda: -np.inf)
    kept = []
    for report in reports:
        if not report.position or report.time >= due[report.id]:
            kept.append(report)
            due[report.id] = report.time + interval_s if report.position else due[report.id]
    return kept


class _Lesson(NamedTuple):
    """How one replay becomes cases."""

    truth: Truth
    cycle_s: float
    share: float
    """Of the new states of vessels under way, which become a case."""
    as_recorded: bool = False
    """If not, the truth is known apart from the reports, and there are no cases at rest."""


class _Sampler:
    """Collects the cases of replays."""

    def __init__(self, chart: Chart | None, random: np.random.Generator) -> None:
        self.under_way: list[Cases] = []
        self.at_rest: list[Cases] = []
        self._chart, self._random = chart, random
        self._gazetteer, self._hindsight = Gazetteer(read_ports()), Hindsight(random)
        self._area: Area | None = None

    def replay(self, reports: Sequence[Report], lesson: _Lesson) -> None:
        """Replay reports from an empty memory, and sample each cycle's new states."""
        memory = TrafficMemory()
        tracker, area = Tracker(_ROOM, memory), None
        for time, states in _cycles(tracker, reports, lesson.cycle_s):
            own = [state for state in states if state.identity.own]
            ours, all_of_them = ([one.position for one in some] for some in (own, states))
            self._area = area_for(ours, all_of_them, self._chart, self._area)
            if area is not self._area:
                area = self._area
                history = HistoryIndex(memory, area.frame)
                contexts = defaultdict[str, VesselContext](
                    partial(VesselContext, area.frame.centre)
                )
                generator = CandidateGenerator(area, history, PREDICTED_STEPS, Counter())
            fresh = [one for one in states if time - one.report_time < lesson.cycle_s]
            history.update()
            outcomes = self._outcomes_under_way(fresh, lesson)
            if vessels := _placed([one for one in fresh if one.id in outcomes], area, time):
                sets, kinds, own_ship = [], [], next(iter(_placed(own, area, time)), None)
                for one in vessels:
                    name, reported = (
                        outcomes[one.id][0],
                        stated_goal(one, self._gazetteer, area.frame),
                    )
                    goal, kind = self._hindsight.goal(
                        lesson.truth, name, time - one.motion.age_s, area.frame, reported
                    )
                    sets.append(generator.generate(one, contexts[one.id], time, own_ship, goal))
                    kinds.append(kind)
                observed, ones = observe_under_way(sets, history.arrays, time), np.ones(len(sets))
                outcome = np.array([outcomes[one.id][1] for one in vessels], np.complex64)
                self.under_way.append(Cases(observed, outcome, time * ones, ones, np.array(kinds)))
            if lesson.as_recorded:
                self._sample_at_rest(fresh, time, area, history, lesson)

    def _outcomes_under_way(
        self, states: Sequence[VesselState], lesson: _Lesson
    ) -> dict[str, tuple[str, Array]]:
        """Choose some vessels under way. Return each one's name in the truth, and her track."""
        outcomes = {}
        for state in (state for state in states if not state.stationary):
            share = lesson.share * (1.0 if state.speed_mps > _SLOW_MPS else _SLOW_SHARE)
            if np.frombuffer(state.past, PAST)["tracked_s"][0] < _YOUNG_S:
                share *= _YOUNG_SHARE
            if self._random.random() < share:
                # AIS's truth is of the antenna, so it is counted from the antenna.
                tracked = state.sensor is Sensor.TRACKER
                origin = state.position if tracked or not lesson.as_recorded else None
                name = (state.id, *state.identity.aliases)[-1] if tracked else state.id
                went = lesson.truth.offsets(name, state.report_time, KNOTS_S, origin)
                if np.isfinite(went[KNOTS_S <= _LEAST_KNOWN_S]).all():
                    outcomes[state.id] = name, went * cmath.rect(1.0, -state.course_rad)
        return outcomes

    def _sample_at_rest(
        self,
        states: Sequence[VesselState],
        time: float,
        area: Area,
        history: HistoryIndex,
        lesson: _Lesson,
    ) -> None:
        truth, staying_share = lesson.truth, _STAYING_SHARE * min(lesson.share, 1.0)
        outcomes = {}
        for state in (state for state in states if state.stationary):
            kept = self._random.random() < staying_share
            if kept or truth.run_m(state.id, state.report_time, KNOTS_S[-2]) > SET_OFF_M:
                went_m = np.abs(truth.offsets(state.id, state.report_time, KNOTS_S[:-1]))
                if np.isfinite(went_m).all() and (kept or went_m.max() > SET_OFF_M):
                    outcomes[state.id] = went_m.max() > SET_OFF_M
        vessels = _placed([state for state in states if state.id in outcomes], area, time)
        if vessels:
            observed, _ = observe_stationary(vessels, area.waters(), history.arrays, time)
            left = np.array([outcomes[vessel.id] for vessel in vessels])
            weight = np.where(left, 1.0, 1 / staying_share)
            times, no_kinds = np.full(len(left), time), np.full(len(left), -1)
            self.at_rest.append(Cases(observed, left, times, weight, no_kinds))


def _cycles(
    tracker: Tracker, reports: Sequence[Report], cycle_s: float
) -> Iterator[tuple[float, list[VesselState]]]:
    """Yield the time and the states after each `cycle_s` that has reports."""
    for cycle, batch in groupby(reports, lambda report: report.time // cycle_s):
        for report in batch:
            tracker.observe(report)
        if states := tracker.states((cycle + 1) * cycle_s):
            yield (cycle + 1) * cycle_s, states


def _placed(states: Sequence[VesselState], area: Area, time: float) -> list[LocalVessel]:
    vessels = to_local_vessels(states, area.frame, time) if states else []
    return [vessel for vessel in vessels if abs(vessel.motion.position) < RADIUS_M]
