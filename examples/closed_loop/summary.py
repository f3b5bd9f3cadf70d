"""The runs as a Markdown table, with the two foresights compared at equal delay."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

CLOSE_M = 50.0  # A voyage has a close pass if two centres come within this.
_RESAMPLES = 2000  # For the bootstrap.


def summary(rows: Sequence[dict[str, Any]]) -> str:
    """Tabulate the runs of one ship. Each row has a voyage's `foresight`, `margin_m` and `Run`."""
    runs = defaultdict(list)
    for row in rows:
        close = 100.0 * (row["passing_m"] < CLOSE_M)
        runs[row["foresight"], row["margin_m"]].append((close, row["time_s"], row["aground"]))
    tables = {key: np.array(values) for key, values in runs.items()}
    unhindered_s = next(table[:, 1] for (name, _), table in tables.items() if name == "none").copy()
    lines = ["| Foresight | Margin | Close passes in 100 | Delay | Aground |", "|---" * 5 + "|"]
    for (name, margin_m), table in tables.items():
        table[:, 1] -= unhindered_s
        close, delay_s, _ = table.mean(axis=0)
        cells = (
            name,
            f"{margin_m:.0f} m",
            f"{close:.1f}",
            f"{delay_s:.1f} s",
            int(table[:, 2].sum()),
        )
        lines.append(f"| {' | '.join(map(str, cells))} |")
    reckoned = [table for (name, _), table in tables.items() if name != "predicted"]
    count = len(unhindered_s)
    resamples = np.random.default_rng(0).integers(count, size=(_RESAMPLES, count))
    for (name, margin_m), table in tables.items():
        if name == "predicted":
            share = _at_equal_delay(table, reckoned, np.arange(count))
            shares = [_at_equal_delay(table, reckoned, voyages) for voyages in resamples]
            low, high = np.percentile(shares, [2.5, 97.5], method="nearest")
            lines.append(
                f"\nIn {count} voyages with a margin of {margin_m:.0f} m, the predictions give "
                f"{share:.2f} of constant velocity's close passes at equal delay "
                f"(95% interval {low:.2f} to {high:.2f})."
            )
    return "\n".join(lines)


def _at_equal_delay(
    predicted: np.ndarray, reckoned: Sequence[np.ndarray], voyages: np.ndarray
) -> float:
    """Return the close passes on the predictions, over constant velocity's at the same delay."""
    close, delay_s, _ = predicted[voyages].mean(axis=0)
    curve = np.array(sorted(table[voyages].mean(axis=0)[1::-1].tolist() for table in reckoned))
    reckoned_close = np.interp(delay_s, *curve.T)
    return float(close / reckoned_close) if reckoned_close else math.inf
