"""From the network's outputs to paths that a vessel can sail."""

import math

import numpy as np

from colregs_predictor.chart.clearance import CELL_M, Grid, clearances
from colregs_predictor.core.geometry import interpolate, norm, towards
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import STEP_S, Hull, Motion
from colregs_predictor.hypotheses.knots import KNOTS_S, spline_basis
from colregs_predictor.hypotheses.network import Outputs
from colregs_predictor.hypotheses.observations import point_along
from colregs_predictor.hypotheses.paths import CandidatePaths
from colregs_predictor.hypotheses.speed_profiles import braked_runs
from colregs_predictor.routing.path_follower import push_off_shore, run_to_shore, within_limits

_LEAST_WEIGHT = 1e-3  # A candidate path with a smaller weight is left out of a hypothesis.
_LEAST_RADIUS_M = 8.0  # No radius is smaller than this.
# A path may cross the chart's land only if this share of it comes from the tracks of vessels that
# did. On held-out training waters where rivers are not charted, allowing this lowers the error by
# 0.01 of constant velocity's.
_CHART_WRONG_SHARE = 0.85
# A path that only cuts a corner is kept afloat. It cuts a corner if keeping it afloat moves it by
# less than this on average.
_CORNER_M = 50.0
_LEAST_STEP_M = 1e-6  # Keeps the distance along a path rising where she lies still.
_TRIED_CANDIDATES = 3  # If a hypothesis runs aground, this many of its best candidates are tried.
_IN_A_GAP_M = CELL_M / 2
"""How far inland the grid may put the middle of a bridge's span or a lock."""


def at_every_step(
    outputs: Outputs, knot_radii_m: Floats, speeds_mps: Floats, steps: int
) -> tuple[Floats, Points, Floats]:
    """Return runs, corrections and radii every STEP_S. Neither runs nor radii ever shrink.

    The radii have shape (vessels, steps), and the others (vessels, hypotheses, steps).
    """
    basis, speeds = spline_basis(steps), speeds_mps[:, None, None]
    runs_m = (outputs.run_m - speeds * KNOTS_S) @ basis + speeds * STEP_S * np.arange(steps)
    corrections = outputs.correction_m @ basis
    radii_m = np.maximum.accumulate(knot_radii_m, axis=-1) @ basis
    return (
        np.maximum.accumulate(runs_m, axis=-1),
        corrections[:, :, 0] + 1j * corrections[:, :, 1],
        np.maximum.accumulate(np.maximum(radii_m, _LEAST_RADIUS_M), axis=-1),
    )


@compiled
def mixed(
    paths: CandidatePaths, motion: Motion, weights: Floats, runs_m: Floats, corrections: Points
) -> Points:
    """Return the weighted mean of the candidates at each run, plus the correction.

    `weights` has shape (hypotheses, paths); the others and the result have (hypotheses, steps).
    """
    found = corrections * towards(motion.course_rad)
    for hypothesis in range(len(found)):
        shares = weights[hypothesis, : len(paths.kinds)]
        total = shares[shares >= _LEAST_WEIGHT].sum()
        for row in np.flatnonzero(shares >= _LEAST_WEIGHT):
            for k, run_m in enumerate(runs_m[hypothesis]):
                found[hypothesis, k] += shares[row] / total * point_along(paths, int(row), run_m)
    return found


@compiled
def sailable(
    wanted: Points, grid: Grid, paths: CandidatePaths, hull: Hull, weights: Floats, runs_m: Floats
) -> Points:
    """Return hypotheses (hypotheses, steps) pushed off the land and held to her turn limit.

    If one still grounds, as the mean of two ways round an island does, its weightiest candidates
    are tried alone. Whichever is nearest to it is used, and stops where it meets the shore,
    unless it is a past track through a narrow gap.
    """
    found = np.empty_like(wanted)
    for hypothesis, path in enumerate(wanted):
        shares = weights[hypothesis, : len(paths.kinds)]
        afloat = within_limits(push_off_shore(grid, path), hull, math.inf)
        grounds_at = run_to_shore(grid, afloat)
        found[hypothesis] = _stopped_at(afloat, grounds_at, hull)
        for row in np.argsort(-shares)[: _TRIED_CANDIDATES * (grounds_at < math.inf)]:
            single = np.array([point_along(paths, row, run_m) for run_m in runs_m[hypothesis]])
            single = push_off_shore(grid, single)
            stops_at = run_to_shore(grid, single)
            # A vessel has sailed this track, so what bars it is a gap too narrow for the grid.
            sailed = stops_at * STEP_S < paths.origins["recorded_s"][row]
            if not (sailed and clearances(grid, single).min() > -_IN_A_GAP_M):
                single = _stopped_at(single, stops_at, hull)
            if _apart_m(single, path) < _apart_m(found[hypothesis], path):
                found[hypothesis] = single
        chart_wrong = (shares * paths.origins["over_land"]).sum() > _CHART_WRONG_SHARE
        if chart_wrong and _apart_m(found[hypothesis], path) > _CORNER_M * len(path):
            found[hypothesis] = within_limits(path, hull, math.inf)
    return found


@compiled
def _stopped_at(path: Points, index: float, hull: Hull) -> Points:
    """Return a path on which she brakes in time to stop at a fractional index, which may be inf."""
    if not index < len(path):
        return path.copy()
    along_m, speeds = np.zeros(len(path)), np.empty(len(path) - 1)
    for k in range(len(speeds)):
        step_m = norm(path[k + 1] - path[k]) + _LEAST_STEP_M
        along_m[k + 1], speeds[k] = along_m[k] + step_m, step_m / STEP_S
    steps, stopped = np.arange(len(path) * 1.0), path.copy()
    end_m = np.interp(index, steps, along_m)
    braking_mps2 = max(hull.acceleration_mps2 / 2, speeds[0] ** 2 / max(2 * end_m, 1.0))
    for k, run_m in enumerate(braked_runs(speeds, end_m, braking_mps2)):
        stopped[k] = interpolate(path, np.interp(run_m, along_m, steps))
    return stopped


@compiled
def _apart_m(a: Points, b: Points) -> float:
    total_m = 0.0
    for k in range(len(a)):
        total_m += norm(a[k] - b[k])
    return total_m
