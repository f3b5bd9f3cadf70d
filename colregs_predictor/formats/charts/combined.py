"""Several charts as one: S-57 cells where there are any, and the other charts' land elsewhere."""

from collections.abc import Sequence

import shapely

from colregs_predictor.chart.chart import Bounds, Chart, Features, polygons_of
from colregs_predictor.formats.charts.s57 import Cells


class CombinedChart:
    """Where two coastlines overlap, the land of both counts."""

    def __init__(self, charts: Sequence[Chart]) -> None:
        cells = [chart for chart in charts if isinstance(chart, Cells)]
        self._cells = Cells.joined(cells) if cells else None
        self._coastlines = [chart for chart in charts if not isinstance(chart, Cells)]
        boxes = [shapely.box(*chart.bounds) for chart in charts if any(chart.bounds)]
        self.bounds = Bounds(*shapely.total_bounds(boxes).tolist()) if boxes else charts[0].bounds

    def within(self, bounds: Bounds) -> Features:
        """Return the features that reach into `bounds`."""
        land = [shape for chart in self._coastlines for shape in chart.within(bounds).land]
        if self._cells is None:
            return Features(land)
        cover, surveyed = self._cells.cover, self._cells.within(bounds)
        uncovered = [
            part
            for shape in land
            for part in (polygons_of([shape - cover]) if cover.intersects(shape) else [shape])
        ]
        return Features([*surveyed.land, *uncovered], surveyed.shallows, surveyed.ways)
