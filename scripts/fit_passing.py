"""Fit colregs_predictor/colregs/passing_model.json to what ships do when they meet.

    python -m scripts.fit_passing FOLDER...

Each folder holds one water: tracks.csv.gz, land.geojson and perhaps history.csv.gz. Its recording
is replayed with the rules off, and each pair of routes is held against what the two then did.
"""

import argparse
import json
import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from colregs_predictor.api import Settings, TrafficMemory, read_chart, read_history, read_recording
from colregs_predictor.colregs.cpa import closest_approach
from colregs_predictor.colregs.local_encounter import LocalEncounter
from colregs_predictor.colregs.passing_model import (
    Approach,
    Features,
    side_features,
    situation_features,
)
from colregs_predictor.core.scheduling import Budget
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import STEP_S
from colregs_predictor.optimisation.outcome import Outcome
from colregs_predictor.pipeline import Pipeline
from colregs_predictor.tracking.tracker import Tracker
from colregs_predictor.training.truth import Truth

# The file of the shipped passing model.
SHIPPED = Path("colregs_predictor/colregs/passing_model.json")
EVERY_S = 150.0  # The time between two cycles of the replay.
UNDER_WAY_MPS = 1.0  # A slower vessel takes no part in a pass.
PASS_M = 500.0  # Sides are fitted to the real passes within this distance.
WIDEST_PASS_M = 1000.0  # Distances are fitted to the real passes within this distance.
LEAST_QUANTILE = 0.15  # The least distance is this quantile of the real passing distances.
USUAL_QUANTILE = 0.5  # The usual distance is this quantile of the real passing distances.
GAVE_WAY_SHARE = 0.25  # A vessel gave way if she opened this share of the distance.
BEGUN_SHARE = 0.1  # A vessel began to give way when she had opened this share of her part.
WIDENING = "size", "room", "size_with_room"
"""A larger ship, or more sea room, never asks for less distance."""
RIDGE = 1e-3  # The weight of the ridge penalty in the fits.


class Pass(NamedTuple):
    """How two routes were to pass, and what the two ships did."""

    approach: Approach
    miss_m: float
    in_conflict: bool
    """Whether the routes passed within the usual distance."""
    began: list[float | None]
    """For each give-way vessel: at what share of the time to the CPA she began to, if she did."""
    charted: bool = True
    """False where the chart has no land, or has these ships on it, so that sea room is unknown."""


def passes_in(folder: Path, with_history: bool) -> list[Pass]:
    """Replay one water, and return a Pass for each pair of routes whose outcome is known."""
    settings, reports = (
        Settings(max_refined_targets=0),
        list(read_recording(folder / "tracks.csv.gz")),
    )
    memory = read_history(folder / "history.csv.gz") if with_history else TrafficMemory()
    tracker = Tracker(settings, memory)
    pipeline = Pipeline(settings, read_chart(folder / "land.geojson"), (), memory)
    recorded = Truth(reports)

    def truth(outcome: Outcome, now: float) -> Points | None:
        times = now + STEP_S * np.arange(len(outcome.prediction.path))
        lat, lon = recorded.positions(outcome.prediction.vessel.id, times)
        return pipeline.area.frame.to_local(lat, lon) if np.isfinite(lat).all() else None

    passes, now = [], reports[0].time + EVERY_S * (1 + with_history / 2)
    for report in reports:
        while report.time > now:
            outcomes = pipeline.outcomes(tracker.states(now), now, None, Budget())
            truths = {one.index: truth(one, now) for one in outcomes if one.encounters}
            for encounter in {id(e): e for one in outcomes for e in one.encounters}.values():
                waters = pipeline.waters_of(outcomes[encounter.first.index].prediction.vessel)
                charted = waters is not pipeline.area.open_water
                passes += (p._replace(charted=charted) for p in judged(encounter, outcomes, truths))
            now += EVERY_S
        tracker.observe(report)
    return passes


def judged(
    encounter: LocalEncounter, outcomes: Sequence[Outcome], truths: dict[int, Points | None]
) -> Iterator[Pass]:
    """Yield what came of an encounter, if the two really passed each other."""
    roles = encounter.first, encounter.second
    first, second = (truths[role.index] for role in roles)
    if first is None or second is None:
        return
    cpa = closest_approach(first, second)
    step = int(cpa.tcpa_s / STEP_S)
    if not (3 <= step < len(first) - 3 and cpa.dcpa_m < WIDEST_PASS_M):
        return
    under_way = [
        abs(path[step + 1] - path[step]) > UNDER_WAY_MPS * STEP_S for path in (first, second)
    ]
    if under_way != [True, not encounter.approach.stopped]:
        return
    # How far each had left her route, away from the other, by each step up to the CPA.
    away = -cpa.side * cpa.abeam, cpa.side * cpa.abeam
    opened_m = [
        ((path - outcomes[role.index].prediction.path) * direction.conjugate()).real[: step + 1]
        for role, path, direction in zip(roles, (first, second), away, strict=True)
    ]
    total_m = sum(max(one[-1], 0.0) for one in opened_m)
    began: list[float | None] = []
    if max(encounter.cpa.dcpa_m, abs(encounter.approach.reckoned_miss_m)) < encounter.distance_m:
        for role, hers_m in zip(roles, opened_m, strict=True):
            if role.duty and role.duty.gives_way and total_m > encounter.clearance_m / 2:
                begun = np.flatnonzero(hers_m < BEGUN_SHARE * hers_m[-1]).max(initial=0) / (
                    step + 1
                )
                began.append(float(begun) if hers_m[-1] > GAVE_WAY_SHARE * total_m else None)
    in_conflict = encounter.cpa.dcpa_m < 2 * encounter.usual_distance_m
    yield Pass(encounter.approach, cpa.side * cpa.dcpa_m, in_conflict, began)


def fitted(
    rows: Sequence[tuple[Features, float, float]],
    loss: Callable[[Floats, Floats], tuple[Floats, Floats]],
    rising: Sequence[str] = (),
) -> dict[str, float]:
    """Return the linear model with the least loss on rows of features, target and weight.

    `loss` gives each row's loss and its slope, from the model's output and the target. The features
    that are `rising` get no negative weight.
    """
    names = list(rows[0][0])
    features = np.array([list(row[0].values()) for row in rows])
    targets, weights = (np.array([row[k] for row in rows], float) for k in (1, 2))
    weights /= weights.sum()
    ridge = RIDGE * (np.array(names) != "constant")

    def cost(x: Floats) -> tuple[float, Floats]:
        losses, slopes = loss(features @ x, targets)
        return weights @ losses + ridge @ x**2, (weights * slopes) @ features + 2 * ridge * x

    bounds = [(0 if name in rising else None, None) for name in names]
    found = minimize(cost, np.zeros(len(names)), jac=True, method="L-BFGS-B", bounds=bounds).x
    return dict(zip(names, found.round(3).tolist(), strict=True))


def logistic(logits: Floats, happened: Floats) -> tuple[Floats, Floats]:
    """Return the negative log likelihood of events, and its slope."""
    return np.logaddexp(0, logits) - happened * logits, expit(logits) - happened


def quantile(share: float) -> Callable[[Floats, Floats], tuple[Floats, Floats]]:
    """Return the pinball loss, smoothed, that is least at a quantile of the targets."""

    def loss(found: Floats, targets: Floats) -> tuple[Floats, Floats]:
        over = (found - targets) / 0.05
        return 0.05 * (np.logaddexp(0, over) - share * over), expit(over) - share

    return loss


def exponential(log_rates: Floats, waits: Floats) -> tuple[Floats, Floats]:
    """Return the negative log likelihood of exponential waits, and its slope."""
    return np.exp(log_rates) * waits - log_rates, np.exp(log_rates) * waits - 1


def model_of(waters: Sequence[Sequence[Pass]]) -> dict[str, dict[str, float]]:
    """Return the weights. A water counts as the square root of its number of passes."""
    passes = [(one, 1 / math.sqrt(len(water))) for water in waters for one in water]
    sides = [
        (side_features(one.approach), one.miss_m > 0, weight)
        for one, weight in passes
        if abs(one.miss_m) < PASS_M and not one.approach.stopped
    ]
    distances = [
        (situation_features(one.approach), math.log(max(abs(one.miss_m), 1.0)), weight)
        for one, weight in passes
        if one.in_conflict and one.charted
    ]
    duties = [(situation_features(p.approach), f, weight) for p, weight in passes for f in p.began]
    print(f"{len(sides)} sides, {len(distances)} distances and {len(duties)} duties")
    return {
        "side": fitted(sides, logistic),
        "least_distance": fitted(distances, quantile(LEAST_QUANTILE), WIDENING),
        "usual_distance": fitted(distances, quantile(USUAL_QUANTILE), WIDENING),
        "gives_way": fitted([(x, f is not None, w) for x, f, w in duties], logistic),
        "promptness": fitted(
            [(x, -math.log(1 - f), w) for x, f, w in duties if f is not None], exponential
        ),
    }


def main() -> None:
    """Fit to each water with and without its history, and write the file."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", metavar="FOLDER", type=Path, nargs="+")
    runs = [
        (folder, with_history)
        for folder in parser.parse_args().folders
        for with_history in {False, (folder / "history.csv.gz").exists()}
    ]
    with ProcessPoolExecutor() as pool:
        waters = list(pool.map(passes_in, *zip(*runs, strict=True)))
    SHIPPED.write_text(json.dumps(model_of(waters), indent=2) + "\n")


if __name__ == "__main__":
    main()
