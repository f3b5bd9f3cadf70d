"""The mask, the markers and the land, from real publishers to real subscribers."""

import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import shapely
import yaml

rclpy = pytest.importorskip("rclpy", reason="needs ROS 2: run `make test`")

from nav_msgs.msg import OccupancyGrid  # noqa: E402
from rclpy.qos import DurabilityPolicy, QoSProfile  # noqa: E402
from std_msgs.msg import Header  # noqa: E402
from visualization_msgs.msg import Marker, MarkerArray  # noqa: E402

from colregs_predictor import api  # noqa: E402
from colregs_predictor.core.node_settings import NodeSettings  # noqa: E402
from colregs_predictor.ros.markers import draw  # noqa: E402
from colregs_predictor.ros.outputs import Outputs  # noqa: E402
from colregs_predictor.runtime.datum import DatumResolver  # noqa: E402

CONFIG = Path(__file__).parents[2] / "config"
AS_NAV2 = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
HEADER = Header(frame_id="map")
ANCHOR = DatumResolver(api.Position(0.0, 0.0), None)


def ship(place, velocity, name="A"):
    lat, lon = ANCHOR.frame.geographic(place + velocity * np.arange(0, 601, 10))
    future = api.Hypothesis(
        probability=1.0,
        intent=api.Intent.CARRY_ON,
        step_s=10.0,
        lat=lat,
        lon=lon,
        heading_rad=np.full(61, np.angle(velocity)),
        speed_mps=np.full(61, abs(velocity)),
        radius_m=np.full(61, 20.0),
    )
    hull = api.Particulars(name=name, length_m=100.0, beam_m=20.0)
    return api.Prediction(
        time=0.0, id=name, method=api.Method.ROUTE, hypotheses=(future,), particulars=hull
    )


CROSSING = api.Cycle(time=0.0, predictions=(ship(1000 - 1000j, 5j),), own=ship(0, 5, "own"))


@pytest.fixture
def rig(bench):
    def start(kind, topic, **settings):
        outputs = Outputs(bench.node, ANCHOR, NodeSettings(**settings))
        heard = []
        bench.node.create_subscription(kind, topic, heard.append, AS_NAV2)
        return SimpleNamespace(outputs=outputs, heard=heard, until=bench.until)

    bench.run("sleep", "300")  # the bench waits only while one of its processes lives
    return start


def corners(marker):
    return np.array([(point.x, point.y) for point in marker.points])


def test_the_mask_marks_the_crossing_and_is_cleared_at_full_size(rig):
    nav2 = rig(OccupancyGrid, "~/keepout_mask")
    grid = nav2.until(lambda: nav2.heard, lambda: nav2.outputs.draw(CROSSING, HEADER))[0]
    info, origin = grid.info, grid.info.origin.position

    def cost(x, y):
        row, column = (y - origin.y) // info.resolution, (x - origin.x) // info.resolution
        return grid.data[int(row * info.width + column)]

    assert (grid.header.frame_id, info.origin.orientation.w) == ("map", 1)
    assert [cost(1000, 0), cost(0, 1000), cost(0, 0)] == [100, 0, 0]
    nav2.outputs.close()
    nav2.until(lambda: not any(nav2.heard[-1].data))
    assert len(nav2.heard[-1].data) == len(grid.data) == 400 * 400


def test_near_land_is_filled_once_and_far_land_is_left_out(rig, tmp_path):
    lagoon = shapely.box(0, 0, 0.02, 0.02) - shapely.box(0.005, 0.005, 0.015, 0.015)
    chart = tmp_path / "land.geojson"
    chart.write_text(json.dumps((lagoon | shapely.box(1, 1, 1.1, 1.1)).__geo_interface__))
    rviz = rig(MarkerArray, "~/land", chart=str(chart))
    rviz.until(lambda: rviz.heard, lambda: rviz.outputs.draw(CROSSING, HEADER))
    triangles = shapely.polygons(corners(rviz.heard[0].markers[1]).reshape(-1, 3, 2))
    assert shapely.area(triangles).sum() == pytest.approx(lagoon.area * 111_319 * 110_574, rel=0.01)
    rviz.outputs.close()
    rviz.until(lambda: len(rviz.heard[-1].markers) == 1)
    assert [len(message.markers) for message in rviz.heard] == [2, 1]


def test_a_hull_is_to_scale_and_a_name_is_one_plain_line():
    cycle = api.Cycle(time=0.0, predictions=(ship(0, 5j, "<b>\n\0x"),))
    clear, hull, name, _ = draw(cycle, HEADER, ANCHOR.frame).markers
    assert clear.action == Marker.DELETEALL
    assert np.ptp(corners(hull), axis=0) == pytest.approx([20, 100])
    assert name.text == "<b>  x"


def test_the_example_costmap_has_the_cells_of_the_default_mask():
    nav2, own = yaml.safe_load((CONFIG / "nav2_keepout.yaml").read_text()), NodeSettings()
    costmap = nav2["global_costmap"]["global_costmap"]["ros__parameters"]
    assert costmap["width"] == costmap["height"] == own.keepout_size_m
    assert costmap["resolution"] == own.keepout_resolution_m


def test_rviz_asks_for_each_topic_as_it_is_offered(bench):
    outputs = Outputs(bench.node, ANCHOR, NodeSettings())
    offered = {p.topic_name.split("/")[-1]: p.qos_profile.durability for p in bench.node.publishers}
    rviz = yaml.safe_load((CONFIG / "predictor.rviz").read_text())
    for topic in (display["Topic"] for display in rviz["Visualization Manager"]["Displays"]):
        asked = topic["Durability Policy"].upper().replace(" ", "_")
        assert offered[topic["Value"].split("/")[-1]].name == asked
    outputs.close()
