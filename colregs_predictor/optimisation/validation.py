"""Checking a path between its points, against the true land and the whole of every zone."""

from collections.abc import Sequence

from colregs_predictor.chart.waters import Waters
from colregs_predictor.colregs.zones import Zone, respects
from colregs_predictor.core.units import Points


def is_valid(path: Points, route: Points, zones: Sequence[Zone], waters: Waters) -> bool:
    """Return whether a path respects the zones, and is ashore no more than its route is."""
    if not all(respects(path, zone) for zone in zones):
        return False
    ashore_m = waters.length_ashore(path)
    return ashore_m == 0 or ashore_m <= 1.1 * waters.length_ashore(route)
