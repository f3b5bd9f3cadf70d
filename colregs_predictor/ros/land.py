"""The land near a place, drawn for RViz by a process of its own.

Reading a chart can block Python's interpreter for seconds, so a thread would delay ticks.
"""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import shapely
from geometry_msgs.msg import Vector3
from rclpy.serialization import serialize_message
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from colregs_predictor.chart.chart import Bounds, Chart, polygons_of
from colregs_predictor.core.report import Position
from colregs_predictor.core.units import Floats
from colregs_predictor.formats.charts import read_chart
from colregs_predictor.formats.messages.common import point_message
from colregs_predictor.geo.flat_earth import degrees_around
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.ros.make_message import make_message
from colregs_predictor.runtime.process import ONE_THREAD

REACH_M = 10_000.0
_MOST_CORNERS = 10_000
_LONGEST_EDGE_M = 100.0
_BELOW_M = -1.0
_START = (
    "import sys; sys.path[:] = sys.argv[7:]; "
    "from colregs_predictor.ros.land import main; main(*sys.argv[1:7])"
)


class LandDrawing:
    """A child process that draws the land round `centre`. Poll `done`, then take `message`."""

    def __init__(self, chart: str, frame: MapFrame, frame_id: str, centre: complex) -> None:
        self._folder = TemporaryDirectory()
        self._file = Path(self._folder.name, "land")
        arguments = chart, *map(float, frame.datum), frame_id, centre, self._file
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START, *map(str, arguments), *sys.path],
            stdin=subprocess.DEVNULL,
            env=os.environ | ONE_THREAD,
            start_new_session=True,  # Ctrl-C is for the node, which then ends this
        )

    def done(self) -> bool:
        """Return whether the process has ended, with or without success."""
        return self._process.poll() is not None

    def message(self) -> bytes | None:
        """Once done, the serialised `MarkerArray`, or None if the drawing failed."""
        return None if self._process.returncode else self._file.read_bytes()

    def close(self) -> None:
        """Kill the process and remove its file."""
        self._process.kill()
        self._process.wait()
        self._folder.cleanup()


def main(chart: str, lat: str, lon: str, frame_id: str, centre: str, output: str) -> None:
    """In the child process: draw the land and write the serialised markers to `output`."""
    os.nice(10)
    frame = MapFrame(Position(float(lat), float(lon)))
    markers = draw_land(read_chart(chart), frame, frame_id, complex(centre))
    Path(output).write_bytes(serialize_message(markers))


def draw_land(chart: Chart, frame: MapFrame, frame_id: str, centre: complex) -> MarkerArray:
    """Markers that replace the last, for the land within about REACH_M of `centre`."""
    header = Header(frame_id=frame_id)  # unstamped, so that it is valid at any time
    markers = [Marker(header=header, action=Marker.DELETEALL)]
    if len(corners := _triangles(_land_near(chart, frame, centre))):
        land = Marker(
            header=header,
            ns="land",
            type=Marker.TRIANGLE_LIST,
            points=[point_message(make_message, complex(x, y)) for x, y in corners],
            scale=Vector3(x=1.0, y=1.0, z=1.0),
            color=ColorRGBA(r=0.42, g=0.39, b=0.28, a=1.0),
        )
        land.pose.position.z = _BELOW_M
        markers.append(land)
    return MarkerArray(markers=markers)


def _land_near(chart: Chart, frame: MapFrame, centre: complex) -> list[shapely.Geometry]:
    def in_map(lon_lat: Floats) -> Floats:
        points = frame.points(lon_lat[:, 1], lon_lat[:, 0])
        return np.column_stack([points.real, points.imag])

    lat, lon = frame.position(centre)
    half_width, half_height = degrees_around(lat, REACH_M)
    shapes = []
    for turn in -360, 0, 360:  # either side of the antimeridian
        west, east = max(lon - half_width + turn, -180.0), min(lon + half_width + turn, 180.0)
        if west < east:
            box = Bounds(west, max(lat - half_height, -90.0), east, min(lat + half_height, 90.0))
            shapes += [shapely.clip_by_rect(land, *box) for land in chart.within(box).land]
    land, tolerance_m = shapely.transform(np.array(shapes, object), in_map), 1.0
    while shapely.get_num_coordinates(land).sum() > _MOST_CORNERS:
        tolerance_m *= 2
        land = shapely.simplify(land, tolerance_m, preserve_topology=False)
    return polygons_of(list(land))


def _triangles(land: list[shapely.Geometry]) -> Floats:
    """Triangulate polygons into corners of shape (3 * triangles, 2).

    With short edges, Delaunay's triangles follow the shore closely.
    """
    corners = [np.empty((0, 2))]
    for polygon in land:
        mesh = shapely.delaunay_triangles(shapely.segmentize(polygon, _LONGEST_EDGE_M))
        triangles = shapely.get_coordinates(mesh).reshape(-1, 4, 2)[:, :3]
        ashore = shapely.contains_xy(polygon, *triangles.mean(axis=1).T)
        corners.append(triangles[ashore].reshape(-1, 2))
    return np.concatenate(corners)
