"""The chart as a map for Nav2's static layer, so that the keepout mask cannot push her ashore."""

import numpy as np
import shapely
from nav_msgs.msg import OccupancyGrid
from std_msgs.msg import Header

from colregs_predictor.chart.area import Area
from colregs_predictor.chart.chart import Chart
from colregs_predictor.core.units import Floats
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.risk.mask import LETHAL, free_mask
from colregs_predictor.ros.keepout import mask_message

MAP_MASKS = 2.0  # The map is this many times as wide as the keepout mask.


def draw_map(
    chart: Chart,
    frame: MapFrame,
    frame_id: str,
    centre: complex,
    size_m: float,
    cell_m: float,
    draught_m: float,
) -> OccupancyGrid:
    """Return a grid round `centre`. A cell is occupied if it touches land, or too shallow water."""
    area, grid = Area(frame.position(centre), chart), free_mask(centre, size_m, cell_m)

    def on_map(rows: Floats) -> Floats:
        points = frame.points(*area.frame.to_geographic(rows[:, 0] + 1j * rows[:, 1]))
        return np.column_stack([points.real, points.imag])

    near = shapely.clip_by_rect(area.waters(draught_m).land, -size_m, -size_m, size_m, size_m)
    # Widened by half a cell's diagonal, so that a thin breakwater is not lost between two centres.
    barred = shapely.transform(near, on_map).buffer(cell_m / np.sqrt(2), quad_segs=2)
    shapely.prepare(barred)
    middles_m = cell_m * (np.arange(len(grid.costs)) + 0.5)
    x, y = grid.corner.real + middles_m, grid.corner.imag + middles_m[:, None]
    grid.costs[shapely.contains_xy(barred, x, y)] = LETHAL
    return mask_message(grid, Header(frame_id=frame_id))
