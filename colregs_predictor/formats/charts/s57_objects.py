"""What an S-57 object means to a vessel. Codes are those of the IHO and Inland ENC catalogues."""

import math
from collections.abc import Mapping
from typing import Any

from colregs_predictor.chart.chart import WayKind

DRY_LAND = -math.inf  # The depth that stands for land.

# The object classes of land and of structures in the water.
_STRUCTURES = (
    "LNDARE", "SLCONS", "PONTON", "HULKES", "FLODOC", "MORFAC", "PYLONS", "OFSPLF", "CAUSWY",
    "DAMCON", "DYKCON", "LOGPON", "OILBAR",
)  # fmt: skip
_DEPTHS = "DEPARE", "DRGARE"  # The object classes of depth areas and dredged areas.
_DANGERS = "OBSTRN", "WRECKS", "UWTROC"  # The object classes of obstructions, wrecks and rocks.
# The kind of fairway or lane that each object class stands for.
WAYS = {
    **dict.fromkeys(("FAIRWY", "TWRTPT", "DWRTPT", "RCTLPT"), WayKind.FAIRWAY),
    **dict.fromkeys(("RECTRC", "RCRTCL", "DWRTCL", "WTWAXS"), WayKind.TRACK),
    "TSSLPT": WayKind.LANE,
    "TSEZNE": WayKind.SEPARATION_ZONE,
}
# The object classes that are read. Their Inland ENC twins have the same names in lower case.
CLASSES = frozenset((*_STRUCTURES, *_DEPTHS, *_DANGERS, *WAYS))

INLAND_CLASSES = {
    17020: "HULKES",
    17021: "PONTON",
    17025: "FLODOC",
    17032: "SLCONS",
    17033: "UWTROC",
}
"""By their codes: the twins that GDAL's catalogue lacks, and gives without their attributes."""

# The attributes that are read.
ATTRIBUTES = (
    "DRVAL1", "DRVAL2", "VALSOU", "WATLEV", "watlev", "CATWRK", "CATOBS", "CATMOR", "CATDAM",
    "ORIENT", "TRAFIC", "OBJL",
)  # fmt: skip

_DRY = (1, 2)  # WATLEV: partly submerged at high water, and always dry.
_SUBMERGED = 3  # WATLEV: always under water.
_AWASH = (4, 5)  # WATLEV: covers and uncovers, and awash.
_FLOATING = 7  # WATLEV: floating.
_HARMLESS_WRECKS = 1, 3  # CATWRK: non-dangerous wreck, and distributed remains.
_BOOMS = 8, 10  # CATOBS: ice boom, and boom.
_MOORING_BUOY = 7  # CATMOR: mooring buoy.
_FLOOD_BARRAGE = 3  # CATDAM: flood barrage, which normally stands open.
_ONE_WAY = 1, 2, 3  # TRAFIC: inbound, outbound and one-way.


def depth_over(name: str, row: Mapping[str, Any]) -> float:
    """Return the depth over an object in metres: DRY_LAND if none can pass, NaN if unknown."""
    level = _number(row, "WATLEV" if "WATLEV" in row else "watlev")
    if name in _STRUCTURES:
        is_open = (
            _number(row, "CATMOR") == _MOORING_BUOY or _number(row, "CATDAM") == _FLOOD_BARRAGE
        )
        return math.nan if is_open or level == _SUBMERGED else DRY_LAND
    if name in _DEPTHS:
        return _depth_of_area(name, _number(row, "DRVAL1"), _number(row, "DRVAL2"))
    if level in (*_DRY, _FLOATING) or _number(row, "CATOBS") in _BOOMS:
        return DRY_LAND
    if not math.isnan(sounding := _number(row, "VALSOU")):
        return sounding
    wreck = name == "WRECKS" and _number(row, "CATWRK") not in _HARMLESS_WRECKS
    return 0.0 if level in _AWASH or wreck or name == "UWTROC" else math.nan


def direction_of(name: str, row: Mapping[str, Any]) -> float | None:
    """Return the true bearing in degrees in which a way is sailed, or None if in both."""
    one_way = name in ("TSSLPT", "RCTLPT") or _number(row, "TRAFIC") in _ONE_WAY
    bearing_deg = _number(row, "ORIENT")
    return bearing_deg % 360 if one_way and math.isfinite(bearing_deg) else None


def _depth_of_area(name: str, least_m: float, most_m: float) -> float:
    if name == "DEPARE" and most_m > least_m:
        # Not the least: a harbour chart's deepest band, such as 9 to 180 m, floats every ship.
        return (least_m + most_m) / 2
    if math.isnan(least_m):
        return most_m or math.nan
    # A least depth alone says how deep the water is only where it is dredged or dries.
    known = least_m < 0 or (least_m > 0 and (name == "DRGARE" or most_m == least_m))
    return least_m if known else math.nan


def _number(row: Mapping[str, Any], attribute: str) -> float:
    try:
        return float(row.get(attribute, math.nan))
    except (TypeError, ValueError):
        return math.nan
