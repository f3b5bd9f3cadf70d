"""The land near a place, as markers for RViz."""

import numpy as np
import shapely
from geometry_msgs.msg import Vector3
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from colregs_predictor.chart.chart import Bounds, Chart, polygons_of
from colregs_predictor.core.units import Floats
from colregs_predictor.formats.messages.common import point_message
from colregs_predictor.geo.flat_earth import degrees_around
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.ros.make_message import make_message

REACH_M = 10_000.0  # The land is drawn this far from own ship.
_MOST_CORNERS = 10_000  # It is simplified until it has no more.
_LONGEST_EDGE_M = 100.0  # Longer edges are divided before it is cut into triangles.
_BELOW_M = -1.0  # It lies at this height, under all else that is drawn.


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
