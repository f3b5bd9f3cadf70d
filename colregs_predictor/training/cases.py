"""Turning a recording into cases: what the networks would be told, and what the vessel then did.

A recording is replayed twice, through the product's own tracker and candidate generator: whole,
and in spells that each start knowing nothing. So one model serves with and without a history.
"""

import cmath
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from colregs_predictor.chart.area import RADIUS_M, Area, centre_for, next_area
from colregs_predictor.chart.chart import Chart
from colregs_predictor.core.context import VesselContext
from colregs_predictor.core.report import Report
from colregs_predictor.core.settings import Settings
from colregs_predictor.core.vessel import LocalVessel
from colregs_predictor.destinations.gazetteer import Gazetteer
from colregs_predictor.formats.ports import read_ports
from colregs_predictor.geo.geodesy import middle_of
from colregs_predictor.history.index import HistoryIndex
from colregs_predictor.history.store import TrafficMemory
from colregs_predictor.hypotheses.departures import SET_OFF_M, observe_stationary
from colregs_predictor.hypotheses.features import Array
from colregs_predictor.hypotheses.generator import CandidateGenerator
from colregs_predictor.hypotheses.knots import KNOTS_S, PREDICTED_STEPS
from colregs_predictor.hypotheses.observations import observe_under_way
from colregs_predictor.tracking.state import VesselState, to_local_vessels
from colregs_predictor.tracking.tracker import Tracker
from colregs_predictor.training.truth import Truth

_CYCLE_S, _SPELL_S = 60.0, 3.5 * 3600
_DENSE_S, _DENSE_CYCLE_S, _THINNED_S = 40.0, 20.0, (25.0, 70.0)
"""A recording whose vessels under way report more often than the first is sampled every second
time, and replayed again thinned to each of the last."""
_LEAST_KNOWN_S = 300.0
_SLOW_MPS, _SLOW_SHARE = 1.0, 0.3
"""Only this share of the vessels that are slower than this become cases."""
_STAYING_SHARE = 0.12
"""Only this share of the vessels that stay become cases, and count for the rest."""
_HELD_OUT_SHARE = 0.1
_ROOM = Settings(max_vessels=100_000)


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


class Water(NamedTuple):
    """The cases of one recording. Either kind is None if it has none."""

    name: str
    under_way: Cases | None
    at_rest: Cases | None


def cases_of(
    name: str, reports: Sequence[Report], chart: Chart | None, most: int, seed: int
) -> Water:
    """Return about `most` cases under way at the most, from reports in order of time."""
    random, truth = np.random.default_rng(seed), Truth(reports)
    interval_s, moving_s = _density(reports)
    versions, cycle_s = [reports], _CYCLE_S
    if interval_s < _DENSE_S:
        versions, cycle_s = [reports, *(_thinned(reports, s) for s in _THINNED_S)], _DENSE_CYCLE_S
    sampler = _Sampler(truth, chart, random, most / max(2 * moving_s / max(cycle_s, interval_s), 1))
    for version in versions:
        sampler.replay(version, cycle_s)
        for spell in _spells(version, version[0].time - random.uniform(0, _SPELL_S)):
            sampler.replay(spell, cycle_s)
    # A recording of positions alone cannot tell creeping from noise, and is often cut to voyages.
    has_speeds = 2 * sum(report.speed_mps is not None for report in reports) > len(reports)
    return Water(name, joined(sampler.under_way), joined(sampler.at_rest) if has_speeds else None)


def split_off_the_end(water: Water) -> tuple[Water, Water]:
    """Return a water's earlier cases, and its last tenth. No earlier case sees into the later."""
    kinds = water.under_way, water.at_rest
    times = next((cases.time for cases in kinds if cases), np.zeros(1))
    split = np.quantile(times, 1 - _HELD_OUT_SHARE)

    def part(start: float, end: float) -> Water:
        masks = [cases and (start <= cases.time) & (cases.time < end) for cases in kinds]
        return Water(
            water.name,
            *(
                selected(cases, mask) if cases and np.any(mask) else None
                for cases, mask in zip(kinds, masks, strict=True)
            ),
        )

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
    followed = [gap_s for gap_s in gaps_s if 0 < gap_s < _LEAST_KNOWN_S] or [_CYCLE_S]
    return float(np.median(followed)), sum(followed)


def _spells(reports: Sequence[Report], start: float) -> list[list[Report]]:
    return [list(spell) for _, spell in groupby(reports, lambda r: (r.time - start) // _SPELL_S)]


def _thinned(reports: Sequence[Report], interval_s: float) -> list[Report]:
    due: defaultdict[str, float] = defaultdict(lambda: -np.inf)
    kept = []
    for report in reports:
        if not report.position or report.time >= due[report.id]:
            kept.append(report)
            due[report.id] = report.time + interval_s if report.position else due[report.id]
    return kept


class _Sampler:
    """Collects the cases of replays. `share` of the reports of vessels under way become one."""

    def __init__(
        self, truth: Truth, chart: Chart | None, random: np.random.Generator, share: float
    ) -> None:
        self.under_way: list[Cases] = []
        self.at_rest: list[Cases] = []
        self._truth, self._chart, self._random, self._share = truth, chart, random, share
        self._gazetteer = Gazetteer(read_ports())
        self._area: Area | None = None

    def replay(self, reports: Sequence[Report], cycle_s: float) -> None:
        """Replay reports from an empty memory, and sample each cycle's new states."""
        memory = TrafficMemory()
        tracker, area = Tracker(_ROOM, memory), None
        for time, states in _cycles(tracker, reports, cycle_s):
            if area is None or area is not self._area_for(states):
                area = self._area_for(states)
                history = HistoryIndex(memory, area.frame)
                contexts = defaultdict[str, VesselContext](
                    partial(VesselContext, area.frame.centre)
                )
                generator = CandidateGenerator(
                    area, history, self._gazetteer, PREDICTED_STEPS, Counter()
                )
            fresh = [one for one in states if time - one.report_time < cycle_s]
            history.update()
            self._sample_under_way(fresh, time, area, history, generator, contexts)
            self._sample_at_rest(fresh, time, area, history)

    def _area_for(self, states: Sequence[VesselState]) -> Area:
        focus = states[0].position
        if self._area is None or not self._area.suits(focus):
            focus = middle_of([state.position for state in states])
        if self._area is None or not self._area.suits(focus):
            centre = centre_for(self._chart, focus) or focus
            if self._area is None or self._area.frame.centre != centre:
                self._area = next_area(centre, self._chart, self._area)
        return self._area

    def _sample_under_way(
        self,
        states: Sequence[VesselState],
        time: float,
        area: Area,
        history: HistoryIndex,
        generator: CandidateGenerator,
        contexts: Mapping[str, VesselContext],
    ) -> None:
        outcomes = {}
        for state in (state for state in states if not state.stationary):
            share = self._share * (1.0 if state.speed_mps > _SLOW_MPS else _SLOW_SHARE)
            if self._random.random() < share:
                went = self._truth.offsets(state.id, state.report_time, KNOTS_S)
                if np.isfinite(went[KNOTS_S <= _LEAST_KNOWN_S]).all():
                    outcomes[state.id] = went * cmath.rect(1.0, -state.course_rad)
        vessels = _placed([state for state in states if state.id in outcomes], area, time)
        if vessels:
            sets = [generator.generate(one, contexts[one.id], time) for one in vessels]
            outcome = np.array([outcomes[vessel.id] for vessel in vessels], np.complex64)
            observed, ones = observe_under_way(sets, history.arrays, time), np.ones(len(vessels))
            self.under_way.append(Cases(observed, outcome, time * ones, ones))

    def _sample_at_rest(
        self, states: Sequence[VesselState], time: float, area: Area, history: HistoryIndex
    ) -> None:
        outcomes = {}
        for state in (state for state in states if state.stationary):
            kept = self._random.random() < _STAYING_SHARE * min(self._share, 1.0)
            if kept or self._truth.run_m(state.id, state.report_time, KNOTS_S[-2]) > SET_OFF_M:
                went_m = np.abs(self._truth.offsets(state.id, state.report_time, KNOTS_S[:-1]))
                if np.isfinite(went_m).all() and (kept or went_m.max() > SET_OFF_M):
                    outcomes[state.id] = went_m.max() > SET_OFF_M
        vessels = _placed([state for state in states if state.id in outcomes], area, time)
        if vessels:
            observed, _ = observe_stationary(vessels, area.waters(), history.arrays, time)
            left = np.array([outcomes[vessel.id] for vessel in vessels])
            weight = np.where(left, 1.0, 1 / (_STAYING_SHARE * min(self._share, 1.0)))
            self.at_rest.append(Cases(observed, left, np.full(len(left), time), weight))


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
