"""The chart as a map for Nav2."""

import json

import numpy as np
import pytest
import shapely

pytest.importorskip("rclpy", reason="needs ROS 2: run `make test`")

from nav_msgs.msg import OccupancyGrid
from rclpy.qos import DurabilityPolicy, QoSProfile

from .scene import Scene, track, tracks


def test_the_map_has_the_land_and_a_thin_breakwater_round_own_ship(bench, sea, write):
    land = shapely.box(6000, 1000, 7000, 2000) | shapely.box(4000, -503, 5000, -501)
    chart = write(json.dumps(shapely.geometry.mapping(sea.geographic(land))), "land.geojson")
    scene, maps = Scene(bench, chart=chart, datum="'58.0, 10.0'"), []
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    bench.node.create_subscription(OccupancyGrid, "colregs_predictor/map", maps.append, latched)
    own = tracks(track("own", 5000.0, 0.0, own_ship=True))
    scene.until(lambda: maps and maps[-1].info.origin.position.x > 0, tracked_vessels=own)
    info = maps[-1].info
    cells = np.array(maps[-1].data).reshape(info.height, info.width)

    def cell(x, y):
        return cells[int((y - info.origin.position.y) / 10), int((x - info.origin.position.x) / 10)]

    assert (maps[-1].header.frame_id, info.width, info.resolution) == ("map", 800, 10)
    assert [cell(6500, 1500), cell(4500, -502)] == [100, 100]
    assert [cell(5000, 0), cell(5975, 1500), cell(4500, -475)] == [0, 0, 0]
