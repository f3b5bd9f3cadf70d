"""What each ingredient adds: the error on each water, by weights that were fitted without it."""

from collections.abc import Mapping, Sequence

import numpy as np

from colregs_predictor.model.units import KNOT_MPS
from colregs_predictor.routing.evidence import CLUES
from colregs_predictor.routing.fitted import Scorer
from colregs_predictor.routing.forecast import choose
from scripts.fit.cases import AHEAD_S, Case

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


def ratio(cases: Sequence[Case], weight: Scorer, allowed: Sequence[str]) -> float:
    """Mean error over constant velocity's, with only the allowed ways and paces."""
    barred = np.array(
        [name.startswith(("way_", "pace_")) and name not in allowed for name in CLUES]
    )
    weight = weight._replace(direct=weight.direct - 1000 * barred)
    ours = theirs = 0.0
    for vessel, options, truth in cases:
        position, course_rad, speed_mps, age_s = vessel.motion
        if speed_mps > 2 * KNOT_MPS and age_s <= 90:
            straight = position + speed_mps * (age_s + AHEAD_S) * np.exp(1j * course_rad)
            ours += np.abs(choose(vessel, options, weight).paths[0] - truth)[SCORED].sum()
            theirs += np.abs(straight - truth)[SCORED].sum()
    return ours / theirs


def print_ingredients(cases: Mapping[str, Sequence[Case]], weights: Mapping[str, Scorer]) -> None:
    """A Markdown table, adding one ingredient in each row."""
    print("| Candidates |", " | ".join(cases), "|")
    allowed: list[str] = []
    for name, clues in INGREDIENTS.items():
        allowed += clues
        row = (f"{ratio(cases[water], weights[water], allowed):.3f}" for water in cases)
        print(f"| {name} |", " | ".join(row), "|", flush=True)
