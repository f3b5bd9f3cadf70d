"""Telling the unit of a table's speeds from its positions."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice, pairwise

from colregs_predictor.core.units import KNOT_MPS
from colregs_predictor.formats.ais import position_of
from colregs_predictor.formats.table.rows import Row
from colregs_predictor.geo.flat_earth import flat_offset

# The units that a speed may wrongly be in, each with its size in knots.
_UNITS_KN = {
    "tenths of a knot": 0.1,
    "hundredths of a knot": 0.01,
    "m/s": 1 / KNOT_MPS,
    "cm/s": 0.01 / KNOT_MPS,
    "km/h": 1 / 3.6 / KNOT_MPS,
    "miles an hour": 1609.344 / 1852,
}
_ROWS = 30_000  # The unit of speed is judged from this many first rows.
_LEAST_LEG_S = 5.0  # A leg between two fixes lasts at least this long.
_LONGEST_LEG_S = 900.0  # A leg that lasts longer than this is left out.
_LEAST_LEG_M = 30.0  # A leg is at least this long.
_STEADY_SHARE = 0.15  # A leg counts only if the speeds at its ends differ by less than this share.
_FIT_TOLERANCE = 0.06  # A leg fits a unit if its speed made good is right within this share.
_LEAST_FITTING_SHARE = 0.6  # A unit is taken only if this share of the legs fit it.
_LEAST_LEGS = 2  # A unit is taken only if this many legs fit it.


def in_knots(rows: Iterable[Row], warn: Callable[[str], None]) -> Iterator[Row]:
    """Yield rows, with their speeds converted if the vessels' runs show another unit."""
    rest = iter(rows)
    first = list(islice(rest, _ROWS))
    ratios, factor = _ratios(first), 1.0
    for unit, knots in _UNITS_KN.items():
        fitting = sum(abs(ratio / knots - 1) < _FIT_TOLERANCE for ratio in ratios)
        if fitting >= max(_LEAST_FITTING_SHARE * len(ratios), _LEAST_LEGS):
            warn(f"the positions show that the speeds are in {unit}; converting them")
            factor = knots
    for row in chain(first, rest):
        yield row | {"sog_kn": row["sog_kn"] * factor} if factor != 1 and "sog_kn" in row else row


def _ratios(rows: Iterable[Row]) -> list[float]:
    """Return, for each steady leg, the speed made good in knots over the one reported."""
    tracks = defaultdict(list)
    for row in rows:
        if row.get("sog_kn", 0) > 0 and (place := position_of(row.get("lat"), row.get("lon"))):
            tracks[row["mmsi"]].append((row["t"], place, row["sog_kn"]))
    ratios = []
    for fixes in tracks.values():
        fixes.sort()
        ends = fixes[:1]
        for fix in fixes:
            far = abs(flat_offset(*ends[-1][1], *fix[1])) >= _LEAST_LEG_M
            if far and fix[0] - ends[-1][0] >= _LEAST_LEG_S:
                ends.append(fix)
        for (began, start, before), (ended, end, after) in pairwise(ends):
            if ended - began <= _LONGEST_LEG_S and abs(after / before - 1) < _STEADY_SHARE:
                made_kn = abs(flat_offset(*start, *end)) / (ended - began) / KNOT_MPS
                ratios.append(2 * made_kn / (before + after))
    return ratios
