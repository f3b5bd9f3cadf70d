"""Whole cycles in a crowded harbour, and the start before them."""

import time
from typing import NamedTuple

import numpy as np

from colregs_predictor.evaluation.bench.measure import Feed, Result, in_own_process, memory_mb
from colregs_predictor.evaluation.bench.scenes import HELSINKI, VESSELS_PER_CHART, Scene, harbour
from colregs_predictor.formats.charts import read_chart
from colregs_predictor.formats.ports import read_ports
from colregs_predictor.predictor import Predictor

WATCHED_S = 120.0
"""The vessels have reported for this long before the first cycle."""

_MOST_CYCLE_S = 0.5  # The target for the 99th percentile of a cycle's time.
_MOST_MB = 1000.0  # The target for peak memory.
_LARGER = 10  # The large scene has this many times the vessels of the small one.
_MOST_GROWTH = 12.0  # The target: time and memory grow at most this many times in the large scene.
_MOST_START_S = 5.0  # The target for the median time to start.


class _Run(NamedTuple):
    first_s: float
    cycles_s: list[float]
    vessels: int
    refined: int
    peak_mb: float


def crowd(vessels: int = VESSELS_PER_CHART, cycles: int = 100) -> Result:
    """Cycles a second apart. The first, in which every vessel is new, is given apart."""
    run = _run(vessels, cycles)
    p99_s = float(np.percentile(run.cycles_s, 99))
    figures: dict[str, float] = {
        "vessels": run.vessels,
        "fewest_refined": run.refined,
        "cycles": len(run.cycles_s),
        "first_cycle_s": run.first_s,
        "median_cycle_s": float(np.median(run.cycles_s)),
        "p99_cycle_s": p99_s,
        "peak_memory_mb": run.peak_mb,
    }
    return Result(figures, p99_s < _MOST_CYCLE_S and run.peak_mb < _MOST_MB)


def scale(vessels: int = VESSELS_PER_CHART, cycles: int = 10) -> Result:
    """Ten times the vessels on ten times the chart, through the same cycles."""
    small, large = _run(vessels, cycles), _run(_LARGER * vessels, cycles)
    small_s, large_s = (float(np.mean(run.cycles_s)) for run in (small, large))
    time_ratio, memory_ratio = large_s / small_s, large.peak_mb / small.peak_mb
    figures: dict[str, float] = {
        "small_vessels": small.vessels,
        "large_vessels": large.vessels,
        "small_cycle_s": small_s,
        "large_cycle_s": large_s,
        "time_ratio": time_ratio,
        "small_memory_mb": small.peak_mb,
        "large_memory_mb": large.peak_mb,
        "memory_ratio": memory_ratio,
    }
    return Result(figures, max(time_ratio, memory_ratio) <= _MOST_GROWTH)


def start(times: int = 3) -> Result:
    """From launching an interpreter to a prepared predictor, with compiled code on disk."""
    Predictor().prepare()
    taken_s = []
    for _ in range(times):
        launched = time.monotonic()
        taken_s.append(in_own_process(_ready_at) - launched)
    median_s = float(np.median(taken_s))
    return Result({"starts": times, "median_s": median_s}, median_s < _MOST_START_S)


def _ready_at() -> float:
    Predictor(chart=read_chart(HELSINKI), ports=read_ports()).prepare()
    return time.monotonic()


def _run(vessels: int, cycles: int) -> _Run:
    Predictor().prepare()  # If anything must be compiled, that memory is spent in this process.
    return in_own_process(_cycles, harbour(vessels, WATCHED_S + cycles), cycles)


def _cycles(scene: Scene, cycles: int) -> _Run:
    predictor = Predictor(chart=scene.chart, ports=read_ports())
    predictor.prepare()
    feed = Feed(predictor, scene.reports)
    feed.catch_up(WATCHED_S)
    taken_s, vessels, refined = [], [], []
    for k in range(cycles + 1):
        cycle, seconds = feed.cycle(WATCHED_S + k)
        taken_s.append(seconds)
        vessels.append(len(cycle.predictions))
        refined.append(cycle.counts.get("targets", 0))
    return _Run(taken_s[0], taken_s[1:], min(vessels), min(refined), memory_mb(peak=True))
