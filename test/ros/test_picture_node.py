"""`picture_node` beside the real predictor and planner, and in a real browser."""

import json
import re
import signal
import sys

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: run `make test`")

from browsing import PHONE
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from std_msgs.msg import Header, String

from colregs_predictor.msg import PredictedVessel, PredictedVesselArray, TrackedVesselArray

from .message_package import install, prepend
from .scene import track

NAME = "<b>FERRY</b>"
# The package can be loaded only by a process that starts after it is built.
SUBSCRIBER = """
import sys, rclpy
from foxglove_msgs.msg import GeoJSON

rclpy.init()
node = rclpy.create_node("foxglove")
node.create_subscription(GeoJSON, sys.argv[1], lambda m: print(m.geojson, flush=True), 1)
rclpy.spin(node)
"""


def empty_sea(**fields):
    message = PredictedVesselArray(has_datum=True, datum_latitude_deg=58.0, **fields)
    message.header.stamp.sec, message.header.frame_id = 1234, "map"
    return message


@pytest.fixture
def without_foxglove(tmp_path, monkeypatch):
    (tmp_path / "foxglove_msgs.py").write_text("raise ModuleNotFoundError(name='foxglove_msgs')")
    prepend(monkeypatch, "PYTHONPATH", tmp_path)


@pytest.mark.usefixtures("without_foxglove")
def test_the_page_follows_a_boat_through_each_failure(bench, browser, demo):
    boat = {"datum": "'40.662, -74.043'", "own_length_m": 12, "horizon_s": 300}
    predictor = bench.start("predictor_node", source_timeouts_s="tracked_vessels=3", **boat)
    planner = bench.start("planner_node", cruise_speed_mps=5)
    bench.start("picture_node", "--page=0", "--chart", demo / "land.geojson")
    drawn = bench.listen(String, "colregs_predictor/geojson")
    odometry = bench.node.create_publisher(Odometry, "odom", 1)
    radar = bench.node.create_publisher(TrackedVesselArray, "tracked_vessels", 1)
    goal = bench.node.create_publisher(PoseStamped, "goal_pose", 1)
    bench.until(lambda: bench.log().count("Ready.") == 2)
    (url,) = bench.until(lambda: re.findall(r"The live page is at (\S+)", bench.log()))
    browser.visit(url, PHONE)
    began = bench.node.get_clock().now()

    def sail(with_radar=True):
        now = bench.node.get_clock().now()
        header, run_m = Header(stamp=now.to_msg(), frame_id="map"), 5e-9 * (now - began).nanoseconds
        own, far = Odometry(header=header), PoseStamped(header=header)
        own.pose.pose.position.x, own.twist.twist.linear.x = run_m - 900, 5.0
        far.pose.position.x = 3000.0
        odometry.publish(own)
        if with_radar:
            ferry = track("7", 0.0, run_m - 900, north=5.0, name=NAME)
            radar.publish(TrackedVesselArray(header=header, vessels=[ferry]))
        if not browser.run("document.querySelector('path.plan')?.getTotalLength()"):
            goal.publish(far)

    def says(selector, words, repeating=sail):
        bench.until(lambda: words in "".join(browser.texts(selector)), repeating)

    says("#own", f"Giving way to {NAME} (Rule 15)")
    says("#duties", f"Own ship gives way to {NAME} (crossing, Rule 15)")
    says("#sources", "tracked_vessels is good")
    says(".leaflet-control-attribution", "OpenStreetMap")
    every_kind = {"vessel", "hypothesis", "disc", "encounter", "duty", "plan"}

    def kinds():
        return {one["properties"]["kind"] for one in json.loads(drawn[-1].data)["features"]}

    bench.until(lambda: drawn and kinds() == every_kind, sail)
    says("#cause", "tracked_vessels is silent", lambda: sail(with_radar=False))
    predictor.send_signal(signal.SIGSTOP)
    says("#cause", "The predictor has stopped")
    says("#own", "predictions")  # The planner still says what she does without them.
    predictor.send_signal(signal.SIGCONT)
    bench.until(lambda: browser.texts("#state") == ["LIVE"], sail)
    planner.kill()
    says("#own", "the planner has stopped")
    bench.until(lambda: "plan" not in kinds(), sail)
    assert browser.told("Runtime.exceptionThrown") == []
    assert "Traceback" not in bench.log()


@pytest.mark.usefixtures("without_foxglove")
def test_a_bad_cycle_is_counted_and_the_next_is_drawn(bench):
    process = bench.start("picture_node")
    drawn = bench.listen(String, "colregs_predictor/geojson")
    topic = bench.node.create_publisher(PredictedVesselArray, "colregs_predictor/predictions", 1)
    bad = empty_sea(vessels=[PredictedVessel(id="7", method="route")])
    bench.until(
        lambda: "was dropped (1 in all): vessel '7'" in bench.log(), lambda: topic.publish(bad)
    )
    bench.until(lambda: drawn, lambda: topic.publish(empty_sea()))
    assert json.loads(drawn[0].data)["features"] == []
    assert "live page" not in bench.log()
    process.terminate()
    assert bench.exit_status(process) == 0


@pytest.mark.parametrize(
    ("flags", "cause"),
    [(["--page=boat"], "the page's address must be"), (["--page=0", "--chart=lost"], "lost")],
)
def test_bad_arguments_are_refused(bench, flags, cause):
    assert bench.exit_status(bench.start("picture_node", *flags)) == 2
    assert f"error: {cause}" in bench.log()


def test_foxglove_gets_its_own_type(bench, tmp_path, monkeypatch):
    install("foxglove_msgs", {"GeoJSON": "string geojson"}, tmp_path, monkeypatch)
    bench.start("picture_node")
    bench.run(sys.executable, "-c", SUBSCRIBER, f"{bench.namespace}/colregs_predictor/geojson")
    topic = bench.node.create_publisher(PredictedVesselArray, "colregs_predictor/predictions", 1)
    bench.until(lambda: '"time":1234.0' in bench.log(), lambda: topic.publish(empty_sea()))
