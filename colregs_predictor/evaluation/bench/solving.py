"""`fast` from the last cycle's answer against `reference` from A*, on the same problems."""

from time import perf_counter
from typing import NamedTuple
from unittest import mock

import numpy as np

from colregs_predictor.evaluation.bench.load import WATCHED_S
from colregs_predictor.evaluation.bench.measure import CannotMeasureError, Feed, Result
from colregs_predictor.evaluation.bench.scenes import VESSELS_PER_CHART, Scene, area_of, harbour
from colregs_predictor.optimisation import obstacles, planner, solvers
from colregs_predictor.optimisation.ocp import Trajectory
from colregs_predictor.optimisation.reference import ReferenceSegment
from colregs_predictor.predictor import Predictor

# The target: a warm solve by `fast` is this many times faster than `reference`.
_LEAST_RATIO = 20.0
_APART_S = 60.0  # The time between two moments at which solves are timed.
_NEXT_S = 5.0  # The time between a moment's two cycles. Some vessels report within it.


class _Solve(NamedTuple):
    segment: ReferenceSegment
    near: obstacles.ObstacleSet
    taken_s: float
    solved: bool


def resolve(moments: int = 8) -> Result:
    """Time warm re-solves by the fast solver against cold ones by the reference solver.

    The ratio is the median over the problems that both solve.
    """
    scene = harbour(VESSELS_PER_CHART, WATCHED_S + moments * _APART_S)
    warm = _warm_solves(scene, moments)
    waters = area_of(scene.chart).waters()
    solvers.build("reference")
    rows = []
    for solve in warm:
        began = perf_counter()
        start = planner.searched_start(solve.segment, solve.near, waters)
        searched = perf_counter()
        if solvers.optimise("reference", solve.segment, solve.near, start) and solve.solved:
            rows.append((solve.taken_s, searched - began, perf_counter() - searched))
    if not rows:
        raise CannotMeasureError("no manoeuvre was solved by both solvers")
    fast_s, search_s, reference_s = np.array(rows).T
    ratio = float(np.median(reference_s / fast_s))
    figures: dict[str, float] = {
        "problems": len(warm),
        "solved_by_fast": sum(solve.solved for solve in warm),
        "solved_by_both": len(rows),
        "fast_ms": 1000 * float(np.median(fast_s)),
        "reference_ms": 1000 * float(np.median(reference_s)),
        "search_ms": 1000 * float(np.median(search_s)),
        "ratio": ratio,
        "ratio_with_search": float(np.median((search_s + reference_s) / fast_s)),
    }
    return Result(figures, ratio >= _LEAST_RATIO)


def _warm_solves(scene: Scene, moments: int) -> list[_Solve]:
    """Run real cycles and record each warm solve, so that the problems are realistic."""
    predictor = Predictor(chart=scene.chart)
    predictor.prepare()
    feed = Feed(predictor, scene.reports)
    optimise = solvers.optimise
    solves: list[_Solve] = []

    def timed(
        name: str,
        segment: ReferenceSegment,
        near: obstacles.ObstacleSet,
        start: Trajectory,
        *,
        warm: bool,
        rough: bool,
    ) -> Trajectory | None:
        began = perf_counter()
        found = optimise(name, segment, near, start, warm=warm, rough=rough)
        if warm:
            solves.append(_Solve(segment, near, perf_counter() - began, found is not None))
        return found

    for moment in range(moments):
        feed.cycle(WATCHED_S + moment * _APART_S)
        # Or nearly every solution would be kept, and none solved again.
        with (
            mock.patch.object(planner, "_KEPT_FOR_S", 0.0),
            mock.patch.object(solvers, "optimise", timed),
        ):
            feed.cycle(WATCHED_S + moment * _APART_S + _NEXT_S)
    return solves
