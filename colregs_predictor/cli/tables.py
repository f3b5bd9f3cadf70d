"""The figures of an evaluation or a comparison, as tables of text."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from colregs_predictor.core.text import printable, utc_text

if TYPE_CHECKING:
    from colregs_predictor.evaluation.comparison.verdict import Comparison

_Row: TypeAlias = Mapping[str, Any]
_Column: TypeAlias = tuple[str, str, str]
"""A heading, the figure's name and its format."""

_CASES = "cases", "cases", "d"
# Each column has a heading, the figure's name and a format.
_MEANS = ("mean m", "mean_error_m", ".0f"), ("CV mean", "cv_mean_error_m", ".0f")
_ERRORS = (
    *_MEANS,
    ("ratio", "ratio", ".3f"),
    ("RMSE m", "rmse_m", ".0f"),
    ("CV RMSE", "cv_rmse_m", ".0f"),
)
_HORIZON = (
    ("ahead s", "ahead_s", ".0f"),
    *_ERRORS,
    ("median ratio", "ratio_median", ".3f"),
    ("inside radii", "inside", ".1%"),
)
_RANK = (
    ("rank", "rank", "d"),
    _CASES,
    ("stated probability", "probability", ".1%"),
    ("was nearest", "nearest", ".1%"),
)
_SIDES = (
    ("passes", "passes", "d"),
    ("side right", "side_right", ".1%"),
    ("CV side right", "cv_side_right", ".1%"),
)
_HEAD_ON_SIDES = (
    ("passes", "head_on_passes", "d"),
    ("side right", "head_on_side_right", ".1%"),
    ("CV side right", "cv_head_on_side_right", ".1%"),
    ("were port to port", "head_on_port_to_port", ".1%"),
)
_COLLISIONS = (
    ("predicted", "collisions", "d"),
    ("CV", "cv_collisions", "d"),
    ("true", "true_collisions", "d"),
)
_WARNINGS = (
    ("passes", "close_passes", "d"),
    ("warned of", "warned", ".1%"),
    ("by CV", "cv_warned", ".1%"),
    ("false warnings", "false_warnings", "d"),
    ("by CV", "cv_false_warnings", "d"),
)
_LATENESS = {
    "interval_s": "between two cycles",
    "delay_s": "from stamp to recording",
    "oldest_solution_s": "age of the oldest solution",
}
_SPREAD = (
    ("s", "name", ""),
    ("median", "median", ".2f"),
    ("99%", "p99", ".2f"),
    ("most", "most", ".2f"),
)
_MOST_WORSE = (
    ("UTC", "utc", ""),
    ("id", "id", ""),
    ("name", "name", ""),
    ("before m", "before_error_m", ".0f"),
    ("after m", "after_error_m", ".0f"),
    ("before", "before_intent", ""),
    ("after", "after_intent", ""),
)
_CHECK_CELLS = "before", "after", "worse by", "allowed"
_CHECKS = ("", "name", ""), *((name, name, "") for name in (*_CHECK_CELLS, "verdict"))
_GAPS_SHOWN = 10  # So many of the longest gaps are listed.
_REFINEMENT = (
    ("targets", "targets", "d"),
    ("solved", "solved", "d"),
    ("of those, kept", "solutions_kept", "d"),
    ("already clear", "already_clear", "d"),
    ("fallbacks", "fallbacks", "d"),
    ("optimised", "optimised", "d"),
    ("share", "share", ".1%"),
    ("sidestepped", "sidestepped", "d"),
)
_WORST = (
    ("UTC", "utc", ""),
    ("id", "id", ""),
    ("length m", "length_m", ".0f"),
    ("method", "method", ""),
    ("intent", "intent", ""),
    *_MEANS,
)
_SPLITS = {
    "by_size": "By length",
    "by_encounter": "By encounter",
    "by_cv_aground": "By where constant velocity leads",
}


def as_text(figures: _Row) -> str:
    """The tables, one below another."""
    horizons = figures["by_horizon"]
    ends = horizons[:1] + horizons[-1:]
    shown = [row for row in horizons if row["ahead_s"] % 60 == 0 or row in ends]
    totals = (
        {"name": name, "value": round(value, 3) if value else value}
        for name, value in figures["totals"].items()
    )
    tables = [
        _table("Error by horizon, beside constant velocity (CV)", _HORIZON, shown),
        *(
            _table(
                title,
                (("", "name", ""), _CASES, *_ERRORS),
                ({"name": name, **row} for name, row in figures[key].items()),
            )
            for key, title in _SPLITS.items()
        ),
        _table("Hypotheses, where there were several", _RANK, figures["by_rank"]),
        _table("Passing sides", _SIDES, [figures["passing"]]),
        _table("Passing sides, head-on", _HEAD_ON_SIDES, [figures["passing"]]),
        _table("Collisions: pairs that come within 25 m", _COLLISIONS, [figures["passing"]]),
        _table("Close passes: within 200 m in five minutes", _WARNINGS, [figures["warnings"]]),
        _timing(figures["timing"], "Timing")
        if figures["timing"]
        else _table("Refinement", _REFINEMENT, [figures["refinement"]]),
        _table("Worst cases, one for each vessel", _WORST, _dated(figures["worst"])),
        _table("Totals", (("figure", "name", ""), ("value", "value", "")), totals),
    ]
    return "\n\n".join(tables)


def _timing(timing: _Row, title: str) -> str:
    """How late stored cycles were, and which were missed."""
    rows = (
        {"name": words, **timing[key]} for key, words in _LATENESS.items() if timing[key]["most"]
    )
    counts = "{cycles} cycles, one every {period_s:.4g} s, and {missed} missed".format(**timing)
    lines = [_table(f"{title}: {counts}", _SPREAD, rows)]
    longest = sorted(timing["gaps"], key=lambda gap: -gap["cycles"])[:_GAPS_SHOWN]
    lines += [
        f"  missed {gap['cycles']}, from {utc_text(gap['first'])} to {utc_text(gap['last'])}"
        for gap in timing["gaps"]
        if gap in longest
    ]
    if more := len(timing["gaps"]) - len(longest):
        lines.append(f"  and {more} shorter gaps")
    return "\n".join(lines)


def comparison_text(comparison: "Comparison", found: _Row) -> str:
    """A comparison's checks, the moments that got most worse, and the verdict."""
    checks = (
        dict(zip(_CHECK_CELLS, one.cells(), strict=True), name=one.name)
        | {"verdict": "WORSE" if one.worse else "ok"}
        for one in comparison.checks
    )
    parts = [_table("Checks", _CHECKS, checks)]
    parts += [_timing(found[run]["timing"], run.title()) for run in ("before", "after")]
    if found["most_worse"]:
        title = "Moments whose mean error grew most, one for each vessel"
        parts.append(_table(title, _MOST_WORSE, _dated(found["most_worse"])))
    places = [printable(str(one)) for one in comparison.failed if one.detail]
    return "\n\n".join([*parts, "\n".join([*places, printable(comparison.headline())])])


def _dated(rows: Iterable[_Row]) -> Iterable[_Row]:
    return ({**row, "utc": utc_text(row["time"]).removesuffix(" UTC")} for row in rows)


def _table(title: str, columns: Sequence[_Column], rows: Iterable[_Row]) -> str:
    lines = [[heading for heading, _, _ in columns]]
    lines += [
        ["-" if row[k] is None else printable(format(row[k], style)) for _, k, style in columns]
        for row in rows
    ]
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    laid_out = ("  ".join(["", a.ljust(first), *map(str.rjust, b, widths)]) for a, *b in lines)
    return "\n".join([title, *laid_out])
