"""An evaluation's figures, as plain data. `docs/command-line.md` defines each one."""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from colregs_predictor.core.units import Floats
from colregs_predictor.evaluation.cases import SCORED_HYPOTHESES, Case
from colregs_predictor.evaluation.evaluate import Evaluation
from colregs_predictor.evaluation.passing import CLOSE_M, ClosePass
from colregs_predictor.evaluation.source_summary import source_rows

FORMAT_VERSION = 1
"""Raised only if a figure changes its meaning."""

Row: TypeAlias = dict[str, Any]

_WORST_SHOWN = 10  # So many of the worst cases are listed.
_NAMED_HORIZONS_S = {"30_s": 30, "1_min": 60, "2_min": 120, "10_min": 600}  # Given in `totals`.
_REFINEMENT_COUNTS = (
    "targets", "solved", "already_clear", "fallbacks", "solutions_kept", "sidestepped",
)  # fmt: skip
# The classes of length by which the figures are broken down.
_SIZES = {"under 25 m": (0, 25), "25 to 100 m": (25, 100), "100 m and over": (100, math.inf)}


def figures(evaluation: Evaluation) -> Row:
    """Everything that `evaluate --json` prints. A figure that has no cases is None."""
    table = _Table(evaluation)
    lengths = np.array([case.particulars.length_m or math.nan for case in evaluation.cases])
    sizes = {name: (low <= lengths) & (lengths < high) for name, (low, high) in _SIZES.items()}
    return {
        "format_version": FORMAT_VERSION,
        "totals": _totals(table, evaluation),
        "by_horizon": list(table.by_horizon.values()),
        "by_size": table.split(sizes | {"unknown": np.isnan(lengths)}),
        "by_encounter": table.split({"encounter": table.encounter, "alone": ~table.encounter}),
        "by_cv_aground": table.split({"aground": table.cv_aground, "afloat": ~table.cv_aground}),
        "by_rank": _by_rank(evaluation.cases),
        "passing": _passing(evaluation.passing),
        "warnings": _warnings(evaluation.close_passes.values()),
        "refinement": {
            **{n: None if evaluation.timing else evaluation.counts[n] for n in _REFINEMENT_COUNTS},
            "optimised": evaluation.optimised,
            "share": _ratio(evaluation.optimised, evaluation.counts["targets"]),
        },
        "sources": source_rows(evaluation.sources),
        "timing": evaluation.timing,
        "worst": _worst(evaluation.cases),
    }


class _Table:
    """A row for each case and a column for each scored time."""

    def __init__(self, evaluation: Evaluation) -> None:
        cases, around = evaluation.cases, evaluation.circumstances

        def stacked(rows: ArrayLike) -> Floats:
            return np.array(rows, float).reshape(len(cases), len(evaluation.ahead_s))

        self.error_m = stacked([case.guesses[0].error_m for case in cases])
        self.cv_error_m = stacked([case.cv_error_m for case in cases])
        self.inside = stacked([case.inside() for case in cases])
        self.radius_squared = stacked([case.radius_squared() for case in cases])
        self.encounter = np.array([one.encounter for one in around], bool)
        self.cv_aground = np.array([one.cv_aground for one in around], bool)
        self.by_horizon = {
            ahead_s: {"ahead_s": ahead_s} | self._at(column)
            for column, ahead_s in enumerate(evaluation.ahead_s.tolist() if cases else [])
        }

    def split(self, groups: dict[str, NDArray[np.bool_]]) -> dict[str, Row]:
        return {
            name: {"cases": int(rows.sum())} | _errors(self.error_m[rows], self.cv_error_m[rows])
            for name, rows in groups.items()
        }

    def _at(self, column: int) -> Row:
        ours, cv = self.error_m[:, column], self.cv_error_m[:, column]
        cv_radius_m = float(np.quantile(cv, 0.9))
        return _errors(ours, cv) | {
            "ratio_median": _ratio(float(np.median(ours)), float(np.median(cv))),
            "inside": _mean(self.inside[:, column]),
            "area_ratio": _ratio(_mean(self.radius_squared[:, column]), cv_radius_m**2),
        }


def _totals(table: _Table, evaluation: Evaluation) -> Row:
    cases = evaluation.cases
    overall = _errors(table.error_m, table.cv_error_m)
    meeting = _errors(table.error_m[table.encounter], table.cv_error_m[table.encounter])
    named = {name: table.by_horizon.get(ahead_s, {}) for name, ahead_s in _NAMED_HORIZONS_S.items()}
    best_m = _mean([min(guess.error_m.mean() for guess in case.guesses) for case in cases])
    return {
        "cases": len(cases),
        "answered": _mean([case.method is not None for case in cases]),
        **overall,
        **{f"ratio_{name}": row.get("ratio") for name, row in named.items()},
        "ratio_median_10_min": named["10_min"].get("ratio_median"),
        "ratio_best_of_3": _ratio(best_m, overall["cv_mean_error_m"]),
        "encounter_cases": int(table.encounter.sum()),
        "ratio_encounters": meeting["ratio"],
        "aground": _mean([c.aground for c in evaluation.circumstances if c.aground is not None]),
        **{f"inside_{name}": row.get("inside") for name, row in named.items()},
        "area_ratio": named["10_min"].get("area_ratio"),
    }


def _passing(counts: Counter[str]) -> Row:
    def shares(of: str, *names: str) -> Row:
        return {of: counts[of]} | {name: _ratio(counts[name], counts[of]) for name in names}

    return {
        **shares("passes", "side_right", "cv_side_right"),
        **shares(
            "head_on_passes", "head_on_side_right", "cv_head_on_side_right", "head_on_port_to_port"
        ),
        **{name: counts[name] for name in ("collisions", "cv_collisions", "true_collisions")},
    }


def _warnings(pairs: Collection[ClosePass]) -> Row:
    close, warned, cv_warned = np.array(list(pairs)).reshape(-1, 3).T < CLOSE_M
    return {
        "close_passes": int(close.sum()),
        "warned": _mean(warned[close]),
        "cv_warned": _mean(cv_warned[close]),
        "false_warnings": int((warned & ~close).sum()),
        "cv_false_warnings": int((cv_warned & ~close).sum()),
    }


def _errors(ours: Floats, cv: Floats) -> Row:
    return {
        "mean_error_m": _mean(ours),
        "cv_mean_error_m": _mean(cv),
        "ratio": _ratio(_mean(ours), _mean(cv)),
        "rmse_m": _rms(ours),
        "cv_rmse_m": _rms(cv),
    }


def _by_rank(cases: Sequence[Case]) -> list[Row]:
    """Return a row for each rank of hypothesis, over the cases that have several.

    A lone hypothesis is always the nearest, and would tell nothing.
    """
    choices = [
        (case.guesses, int(np.argmin([guess.error_m.mean() for guess in case.guesses])))
        for case in cases
        if len(case.guesses) > 1
    ]
    rows = []
    for rank in range(SCORED_HYPOTHESES):
        offered = [(guesses[rank], nearest) for guesses, nearest in choices if rank < len(guesses)]
        rows.append(
            {
                "rank": rank + 1,
                "cases": len(offered),
                "probability": _mean([guess.probability for guess, _ in offered]),
                "nearest": _mean([nearest == rank for _, nearest in offered]),
            }
        )
    return rows


def _worst(cases: Sequence[Case]) -> list[Row]:
    """Return the worst cases, one for each vessel so that one mistake cannot fill the list."""
    worst: dict[str, Case] = {}
    for case in sorted(cases, key=lambda case: -case.guesses[0].error_m.mean()):
        worst.setdefault(case.id, case)
    return [
        {
            "time": case.time,
            "id": case.id,
            "length_m": case.particulars.length_m,
            "method": case.method.value if case.method else None,
            "intent": case.guesses[0].intent.value,
            "mean_error_m": _mean(case.guesses[0].error_m),
            "cv_mean_error_m": _mean(case.cv_error_m),
        }
        for case in list(worst.values())[:_WORST_SHOWN]
    ]


def _mean(values: ArrayLike) -> float | None:
    numbers = np.asarray(values, float)
    return float(numbers.mean()) if numbers.size else None


def _rms(values: Floats) -> float | None:
    return math.sqrt(np.square(values).mean()) if values.size else None


def _ratio(above: float | None, below: float | None) -> float | None:
    return above / below if above is not None and below else None
