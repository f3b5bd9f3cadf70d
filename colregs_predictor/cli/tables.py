"""An evaluation's figures as tables of text."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timezone
from typing import Any, TypeAlias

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
    worst = (
        {**row, "utc": f"{datetime.fromtimestamp(row['time'], timezone.utc):%Y-%m-%d %H:%M:%S}"}
        for row in figures["worst"]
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
        _table("Refinement", _REFINEMENT, [figures["refinement"]]),
        _table("Worst cases, one for each vessel", _WORST, worst),
        _table("Totals", (("figure", "name", ""), ("value", "value", "")), totals),
    ]
    return "\n\n".join(tables)


def _table(title: str, columns: Sequence[_Column], rows: Iterable[_Row]) -> str:
    lines = [[heading for heading, _, _ in columns]]
    lines += [
        ["-" if row[name] is None else format(row[name], style) for _, name, style in columns]
        for row in rows
    ]
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    laid_out = ("  ".join(["", a.ljust(first), *map(str.rjust, b, widths)]) for a, *b in lines)
    return "\n".join([title, *laid_out])
