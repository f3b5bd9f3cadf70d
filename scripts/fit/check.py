"""Check the fit on each water with the functions that were fitted without it.

    python -m scripts.fit.check WATERS

Run `python -m scripts.fit` first. This prints the second table of docs/accuracy.md.
"""

import json
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from colregs_predictor.chart.clearance import clearances
from colregs_predictor.core.units import KNOT_MPS, Points
from colregs_predictor.hypotheses.features import CLUES
from colregs_predictor.hypotheses.network import Fitted, Scorer, fitted_from
from colregs_predictor.hypotheses.radii import radii_of
from colregs_predictor.hypotheses.stage import choose
from scripts.fit.cases import AHEAD_S, HELD_OUT, Case, cases_of

INGREDIENTS = {
    "Straight on, stopping at the shore": ["way_straight", "pace_hold"],
    "Her turn, acceleration and changes of speed": [
        "way_mean_course", "way_turning", "way_veering", "pace_trend", "pace_slow", "pace_mean",
        "pace_speed_up", "pace_stop_soon", "pace_stop_later",
    ],
    "The fairway, and routes round land": ["way_fairway", "way_round_land"],
    "The stated destination": ["way_destination"],
    "Stopping places": ["way_berth"],
    "Past passages": ["way_passage", "pace_as_they_did_in_proportion", "pace_as_they_did"],
}  # fmt: skip
SCORED = slice(3, None, 3)


def straight_on(case: Case) -> Points:
    """Constant velocity."""
    position, course_rad, speed_mps, age_s = case.vessel.motion
    return position + speed_mps * (age_s + AHEAD_S) * np.exp(1j * course_rad)


def ratio(cases: Sequence[Case], weight: Scorer) -> float:
    """Mean error over constant velocity's."""
    ours = [choose(case.vessel, case.options, weight).paths[0] - case.truth for case in cases]
    theirs = [straight_on(case) - case.truth for case in cases]
    return np.abs(ours)[:, SCORED].sum() / np.abs(theirs)[:, SCORED].sum()


def only(weight: Scorer, allowed: Sequence[str]) -> Scorer:
    """The weights with all other ways and paces barred."""
    barred = np.array(
        [name.startswith(("way_", "pace_")) and name not in allowed for name in CLUES]
    )
    return weight._replace(direct=weight.direct - 1000 * barred)


def steady_in_open_water(case: Case) -> bool:
    """Within 3 degrees and 3% of her speed for over 200 s, with no land within 500 m ahead."""
    trend, speed_mps = case.vessel.trend, case.vessel.motion.speed_mps
    steady = trend.course_wander_rad < np.radians(3) and trend.speed_wander_mps < 0.03 * speed_mps
    open_water = clearances(case.options.waters.grid, straight_on(case)).min() > 500
    return trend.seen_s > 200 and steady and open_water


def held(case: Case, fitted: Fitted) -> list[bool]:
    """Whether the discs hold her after two minutes and after ten."""
    vessel, options, truth = case
    paths, _, members, _ = choose(vessel, options, fitted.weight)
    radii = radii_of(
        fitted.radius,
        paths,
        members,
        options.candidates.trajectories,
        options.situation,
        vessel.motion,
    )
    return (np.abs(paths - truth) <= radii).any(axis=0)[[12, 60]].tolist()


def column(folder: Path) -> list[float]:
    """One water's figures."""
    fitted = fitted_from(json.loads((HELD_OUT / f"without_{folder.name}.json").read_text()))
    cases = [
        case
        for case in next(cases_of(folder)).cases
        if case.vessel.motion.speed_mps > 2 * KNOT_MPS and case.vessel.motion.age_s <= 90
    ]
    figures, allowed = [], []
    for clues in INGREDIENTS.values():
        allowed += clues
        figures.append(ratio(cases, only(fitted.weight, allowed)))
    figures.append(ratio(list(filter(steady_in_open_water, cases)), fitted.weight))
    return [*figures, *np.mean([held(case, fitted) for case in cases], axis=0)]


def print_row(name: str, cells: Iterable[str]) -> None:
    """A row of a Markdown table."""
    print("|", " | ".join([name, *cells]), "|")


if __name__ == "__main__":
    folders = sorted(path.parent for path in Path(sys.argv[1]).glob("*/tracks.csv.gz"))
    names = [*INGREDIENTS, "Steady ships in open water", "Inside at 2 min", "Inside at 10 min"]
    print_row("", (folder.name for folder in folders))
    for name, *figures in zip(names, *map(column, folders), strict=True):
        print_row(name, (f"{figure:.2f}" for figure in figures))
