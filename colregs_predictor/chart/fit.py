"""Whether a chart fits the traffic on it."""

from collections.abc import Mapping, Sequence

import numpy as np
import shapely

from colregs_predictor.chart.area import Area
from colregs_predictor.chart.chart import Bounds
from colregs_predictor.core.report import Position
from colregs_predictor.core.vessel import LocalVessel

_UNDER_WAY_MPS = 1.0
_NEAR_DEG = 0.1
"""A vessel this near to a chart counts as on it, since it may only be the extent of some land."""


def fit_counts(
    bounds: Bounds, positions: Sequence[Position], area: Area, vessels: Sequence[LocalVessel]
) -> dict[str, int]:
    """Return one cycle's evidence for `chart_fault`. `vessels` are those in the working area."""
    lat, lon = np.array(positions).T
    near = (bounds.south - _NEAR_DEG <= lat) & (lat <= bounds.north + _NEAR_DEG)
    near &= (bounds.west - _NEAR_DEG <= lon) & (lon <= bounds.east + _NEAR_DEG)
    moving = np.array([v.motion.position for v in vessels if v.motion.speed_mps > _UNDER_WAY_MPS])
    on_land = shapely.contains_xy(area.waters().land, moving.real, moving.imag)
    return {
        "on_chart": int(near.sum()),
        "off_chart": int((~near).sum()) if any(bounds) else 0,
        "under_way": len(moving),
        "under_way_on_land": int(on_land.sum()),
    }


def chart_fault(counts: Mapping[str, int]) -> str | None:
    """Return what is wrong with the chart, by the counts of a cycle or the sum of many."""
    if counts.get("off_chart") and not counts.get("on_chart"):
        return "none of the traffic is on the chart; is it of these waters?"
    if 2 * counts.get("under_way_on_land", 0) > counts.get("under_way", 0):
        return (
            "most of the moving traffic is on the chart's land; "
            "does it lack this river, or are its polygons water?"
        )
    return None
