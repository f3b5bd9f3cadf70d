"""The runs as Markdown tables, with the uncertainty of the comparison."""

from typing import Any

import numpy as np

_CLOSE_M, _RESAMPLES = 100.0, 10_000
_AMPLE_M = 500.0
"""In the paired difference, more room than this counts as this much."""

Row = dict[str, Any]


def summary(rows: list[Row]) -> str:
    """Tabulate the runs: one row for each voyage and foresight, with the figures of `score`."""
    runs = {
        name: {
            figure: np.array([row[figure] for row in rows if row["foresight"] == name], float)
            for figure in ("turning_deg", "time_s", "passing_m", "arrived", "aground")
        }
        for name in ("predicted", "constant velocity", "true future")
    }
    needed_deg = runs["true future"]["turning_deg"]
    lines = [
        f"| Voyages: {len(needed_deg)} | Turning | Needless | Time to goal | Median passing "
        "| Least passing | Under 100 m | Not arrived | Aground |",
        "|---" * 9 + "|",
    ]
    for name, run in runs.items():
        turning_deg, passing_m = run["turning_deg"], run["passing_m"]
        lines.append(
            f"| {name.capitalize()} | {turning_deg.mean():.0f}° "
            f"| {(turning_deg - needed_deg).mean():.0f}° | {run['time_s'].mean():.0f} s "
            f"| {np.median(passing_m):.0f} m | {passing_m.min():.0f} m "
            f"| {(passing_m < _CLOSE_M).sum()} | {(run['arrived'] == 0).sum()} "
            f"| {run['aground'].sum():.0f} |"
        )
    lines += ["", "| Predicted minus constant velocity | Mean | 95% interval |", "|---|---|---|"]
    ours, theirs = _paired(runs["predicted"]), _paired(runs["constant velocity"])
    for label in ours:
        differences = ours[label] - theirs[label]
        low, high = _interval(differences)
        lines.append(f"| {label} | {differences.mean():+.1f} | {low:+.1f} to {high:+.1f} |")
    return "\n".join(lines)


def _paired(run: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """The figures that are compared voyage by voyage."""
    return {
        "Turning, and so needless turning (°)": run["turning_deg"],
        "Time to goal (s)": run["time_s"],
        f"Passing distance, up to {_AMPLE_M:.0f} m (m)": np.fmin(run["passing_m"], _AMPLE_M),
        "Passes under 100 m, per 100 voyages": 100.0 * (run["passing_m"] < _CLOSE_M),
    }


def _interval(values: np.ndarray) -> np.ndarray:
    """The 95% percentile bootstrap interval of the mean."""
    resampled = np.random.default_rng(0).choice(values, (_RESAMPLES, len(values)))
    return np.percentile(resampled.mean(axis=1), [2.5, 97.5])
