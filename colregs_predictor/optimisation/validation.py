"""Step 7: checking a solution between its knots, against the true land and the moving vessels."""

from collections.abc import Sequence

from colregs_predictor.chart.waters import Waters
from colregs_predictor.colregs.cpa import closest_approach
from colregs_predictor.colregs.zones import Zone
from colregs_predictor.core.units import Points

_KEPT = 0.97
_GRAZE_M = 0.5


def is_valid(path: Points, route: Points, zones: Sequence[Zone], waters: Waters) -> bool:
    """Whether a path keeps its distances, and is ashore no more than a route that starts there."""
    if any(
        closest_approach(path, zone.path)[1] < _KEPT * zone.least_m - _GRAZE_M for zone in zones
    ):
        return False
    ashore_m = waters.length_ashore(path)
    return ashore_m == 0 or ashore_m <= 1.1 * waters.length_ashore(route)
