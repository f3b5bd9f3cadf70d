"""Merging hypotheses that say the same, so that a steady ship has one or two."""

from colregs_predictor.core.units import Floats, Points

_COMPARED_STEPS = slice(6, 61, 6)
_SAME_M = 40.0
"""Two hypotheses are one if they are on average within this distance."""
_STEADY_SPREAD = 0.12
"""A vessel whose radius is under this share of her run gets two at the most."""
_LEAST_PROBABILITY = 0.04


def distinct(
    paths: Points, radius_m: Floats, probabilities: Floats
) -> tuple[tuple[int, float], ...]:
    """Return the rows to publish, most probable first, each with the probability it stands for.

    A row that is too near a likelier one, or too unlikely, gives its probability to the nearest.
    Row 0 is the one to plan by, so no other is given more than it has.
    """
    samples, chances = paths[:, _COMPARED_STEPS], probabilities.tolist()
    apart_m = abs(samples[:, None] - samples).mean(-1).tolist()
    spread = radius_m[_COMPARED_STEPS][-1] / (abs(samples[0, -1] - paths[0, 0]) + 1.0)
    kept = {0: chances[0]}
    for row in sorted(range(1, len(paths)), key=lambda row: -chances[row]):
        nearest = min(kept, key=apart_m[row].__getitem__)
        same = apart_m[row][nearest] < _SAME_M or (len(kept) > 1 and spread < _STEADY_SPREAD)
        if same or chances[row] < _LEAST_PROBABILITY:
            kept[nearest] += chances[row]
        else:
            kept[row] = chances[row]
    capped = {row: min(chance, kept[0]) for row, chance in kept.items()}
    total = sum(capped.values())
    return tuple((row, capped[row] / total) for row in sorted(capped, key=lambda row: -capped[row]))
