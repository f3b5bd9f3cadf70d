"""Training cases: a vessel's candidates at one time, and the track that she then sailed."""

import cmath
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from colregs_predictor.api import Report, Settings, read_chart, read_ports, read_recording
from colregs_predictor.chart.area import Area, centre_for
from colregs_predictor.core.context import VesselContext
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import STEP_S, LocalVessel
from colregs_predictor.destinations.gazetteer import Gazetteer
from colregs_predictor.history.index import HistoryIndex
from colregs_predictor.history.store import TrafficMemory
from colregs_predictor.hypotheses.features import JUDGED
from colregs_predictor.hypotheses.generator import CandidateGenerator, CandidateSet
from colregs_predictor.tracking.state import to_local_vessels
from colregs_predictor.tracking.tracker import Tracker

HELD_OUT = Path("out/fit")
AHEAD_S = STEP_S * np.arange(JUDGED + 1)
LONGEST_GAP_S = 180
SLOW_MPS, SLOW_SHARE = 1.0, 0.25


class Case(NamedTuple):
    """One vessel at one time."""

    vessel: LocalVessel
    options: CandidateSet
    truth: Points


class Sample(NamedTuple):
    """Cases from one water, and how much they count."""

    water: str
    share: float
    cases: list[Case]


def cases_of(folder: Path) -> Iterator[Sample]:
    """The recording alone and, where there is a history, with long and short memories too."""
    chart = read_chart(folder / "land.geojson")
    area = Area(centre_for(chart, None), chart)
    reports = list(read_recording(folder / "tracks.csv.gz"))
    every_s = 20 if reports[-1].time - reports[0].time < 7200 else 60
    yield Sample(folder.name, 1.0, replayed(area, reports, every_s, TrafficMemory()))
    if (folder / "history.csv.gz").exists():
        history, memory = list(read_recording(folder / "history.csv.gz")), TrafficMemory()
        for report in history:
            memory.learn(report)
        yield Sample(folder.name, 0.8, replayed(area, reports, 60, memory))
        history = with_velocities(area, history)
        yield Sample(folder.name, 1.2, replayed(area, history, 600, TrafficMemory()))
        spells = defaultdict(list)
        for report in history:
            spells[report.time // (3 * 3600)].append(report)
        short = [
            case
            for spell in spells.values()
            for case in replayed(area, spell, 900, TrafficMemory())
        ]
        yield Sample(folder.name, 0.6, short)


def tracks_of(area: Area, reports: Sequence[Report]) -> dict[str, tuple[Floats, Points]]:
    """Each vessel's times and positions."""
    rows = defaultdict(dict)
    for report in reports:
        if report.position:
            rows[report.id][report.time] = report.position
    return {
        name: (np.array(list(fixes)), area.frame.to_local(*np.array(list(fixes.values())).T))
        for name, fixes in rows.items()
    }


def with_velocities(area: Area, reports: Sequence[Report]) -> list[Report]:
    """Reports of positions alone, with the velocity that the vessel would have reported."""
    velocities = {
        (name, time): velocity
        for name, (times, places) in tracks_of(area, reports).items()
        if len(times) > 2
        for time, velocity in zip(times, np.gradient(places, times), strict=True)
    }
    return [
        replace(report, speed_mps=abs(velocity), course_rad=cmath.phase(velocity))
        for report in reports
        if (velocity := velocities.get((report.id, report.time))) is not None
    ]


def replayed(
    area: Area, reports: Sequence[Report], every_s: int, memory: TrafficMemory
) -> list[Case]:
    """A case for each vessel under way whose next ten minutes are known."""
    history = HistoryIndex(memory, area.frame)
    generator = CandidateGenerator(area, history, Gazetteer(read_ports()), 0, Counter())
    contexts = defaultdict(lambda: VesselContext(area.frame.centre))
    tracks, tracker = tracks_of(area, reports), Tracker(Settings(), memory)
    random = np.random.default_rng(0)
    cases, heard = [], 0
    for now in np.arange(reports[0].time // 60 * 60, reports[-1].time, every_s).tolist():
        while reports[heard].time <= now:
            tracker.observe(reports[heard])
            heard += 1
        history.update()
        moving = [state for state in tracker.states(now) if not state.stationary]
        for vessel in to_local_vessels(moving, area.frame, now):
            times, places = tracks[vessel.id]
            last, end = (
                np.searchsorted(times, now, "right") - 1,
                np.searchsorted(times, now + AHEAD_S[-1]),
            )
            known = end < len(times) and np.diff(times[last : end + 1]).max() <= LONGEST_GAP_S
            if known and (vessel.motion.speed_mps > SLOW_MPS or random.random() < SLOW_SHARE):
                truth = np.interp(now + AHEAD_S, times, places)
                cases.append(
                    Case(vessel, generator.generate(vessel, contexts[vessel.id], now), truth)
                )
    return cases
