"""A boat with a rudder sails by the real predictor and planner, over DDS."""

import cmath
import json
import signal
import time

import numpy as np
import pytest
import shapely

pytest.importorskip("rclpy", reason="needs ROS 2: run `make test`")

from action_msgs.msg import GoalStatus, GoalStatusArray
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import PoseStamped, Twist
from meetings import BEAM_M, CRUISE_MPS, LENGTH_M, faults, meeting
from nav_msgs.msg import Odometry, Path
from rclpy.qos import qos_profile_action_status_default
from std_msgs.msg import String

from colregs_predictor.api import Particulars, Report, Sensor
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.msg import PredictedVesselArray
from colregs_predictor.ros.simulation import PLANNER_PARAMETERS, PREDICTOR_PARAMETERS, Simulation

START, PLANS_EVERY_S, STEP_S = 1_700_000_000, 10, 2.5


def reports_of(one, frame, times_s):
    for time_s in times_s:
        for number, place, velocity in one.sightings(time_s):
            yield Report(
                time=START + time_s,
                id=str(230000001 + number),
                mmsi=None if one.radar else 230000001 + number,
                sensor=Sensor.TRACKER if one.radar else Sensor.AIS_A,
                position=frame.position(place),
                speed_mps=abs(velocity),
                course_rad=cmath.phase(velocity),
                particulars=Particulars(length_m=LENGTH_M, beam_m=BEAM_M),
            )


@pytest.mark.parametrize(
    ("kind", "seed"), [("from port", 0), ("in a channel", 1), ("goal at the meeting", 2)]
)
def test_she_passes_safely_and_lawfully(bench, sea, write, kind, seed):
    one, frame, chart = meeting(kind, seed), MapFrame(sea.frame.centre), {}
    for land in one.land():
        text = json.dumps(shapely.geometry.mapping(sea.geographic(land)))
        chart = {"chart": write(text, "land.geojson")}
    nodes = [
        bench.start(
            "predictor_node", datum="'58.0, 10.0'", own_length_m=12, **PREDICTOR_PARAMETERS | chart
        ),
        bench.start("planner_node", cruise_speed_mps=CRUISE_MPS, **PLANNER_PARAMETERS | chart),
    ]
    simulation = Simulation(bench.node, frame, lambda: all(node.poll() is None for node in nodes))
    boat, time_s, heard_s, plans = one.boat(), 0.0, -62.5, []
    states = [boat.state]
    while not one.is_over(time_s, boat.state):
        if time_s % PLANS_EVERY_S == 0:
            news = reports_of(one, frame, np.arange(heard_s, time_s, STEP_S) + STEP_S)
            answer, heard_s = simulation.step(START + time_s, boat, one.goal, news), time_s
            plans.append((answer.times - START, answer.points))
        simulation.sail(boat, START + time_s, STEP_S)
        states.append(boat.state)
        time_s += STEP_S
    assert not faults(one, STEP_S * np.arange(len(states)), states, plans), bench.log()
    assert "Rule" in bench.log()


def test_without_predictions_she_stops_and_says_why_and_bad_messages_are_dropped(bench):
    process = bench.start("planner_node", cruise_speed_mps=4)
    paths, reasons = bench.listen(Path, "plan"), bench.listen(String, "colregs_planner/reason")
    goals = bench.node.create_publisher(PoseStamped, "goal_pose", 9)
    odometry = bench.node.create_publisher(Odometry, "odom", 9)
    goal, nowhere, under_way = PoseStamped(), PoseStamped(), Odometry()
    goal.pose.position.x, nowhere.pose.position.x = 2000.0, float("nan")
    under_way.header.frame_id, under_way.twist.twist.linear.x = "map", 4.0

    def send():
        odometry.publish(under_way)
        goals.publish(goal)
        goals.publish(nowhere)

    bench.until(lambda: paths and paths[-1].poses and "was dropped" in bench.log(), send)
    assert 10 < paths[-1].poses[-1].pose.position.x < 80
    bench.until(lambda: reasons and reasons[-1].data == "Stopping: there are no predictions.", send)
    bench.until(lambda: reasons[-1].data == "Stopping: there is no odometry.")
    bench.until(lambda: not paths[-1].poses)
    process.send_signal(signal.SIGINT)
    assert (bench.exit_status(process), "Traceback" in bench.log()) == (0, False)


def test_she_gives_up_her_goal_when_nav2_does(bench):
    bench.start("planner_node", cruise_speed_mps=4)
    paths, reasons = bench.listen(Path, "plan"), bench.listen(String, "colregs_planner/reason")
    goals = bench.node.create_publisher(PoseStamped, "goal_pose", 9)
    odometry = bench.node.create_publisher(Odometry, "odom", 9)
    navigator = bench.node.create_publisher(
        GoalStatusArray, "navigate_to_pose/_action/status", qos_profile_action_status_default
    )
    goal, here = PoseStamped(), Odometry()
    goal.pose.position.x, here.header.frame_id = 2000.0, "map"

    def navigate(status):
        navigator.publish(GoalStatusArray(status_list=[GoalStatus(status=status)]))

    def send():
        odometry.publish(here)
        goals.publish(goal)
        navigate(GoalStatus.STATUS_EXECUTING)

    bench.until(lambda: paths and paths[-1].poses and navigator.get_subscription_count(), send)
    seen = len(paths)
    bench.until(lambda: len(paths) > seen + 3, send)
    bench.until(lambda: reasons[-1].data == "Stopping: there is no odometry.")
    navigate(GoalStatus.STATUS_CANCELED)
    bench.until(lambda: reasons[-1].data == "Waiting for a goal.")


class Aboard:
    """Feeds a planner an empty sea and a boat that sails east at 4 m/s, and hears its answers."""

    def __init__(self, bench, **parameters):
        self.bench, self.ahead_s, self._began = bench, 0.0, None
        self.process = bench.start("planner_node", cruise_speed_mps=4, **parameters)
        self.paths, self.orders = bench.listen(Path, "plan"), bench.listen(Twist, "cmd_vel")
        self.reasons = bench.listen(String, "colregs_planner/reason")
        self.diagnostics = bench.listen(DiagnosticArray, "diagnostics")
        create = bench.node.create_publisher
        self.routes, self._odometry = create(Path, "route", 1), create(Odometry, "odom", 1)
        self._sea = create(PredictedVesselArray, "colregs_predictor/predictions", 1)
        self.navigator = create(
            GoalStatusArray, "navigate_to_pose/_action/status", qos_profile_action_status_default
        )

    def send(self):
        now, odometry, sea = time.time(), Odometry(), PredictedVesselArray()
        self._began = self._began or now
        odometry.header.frame_id = sea.header.frame_id = "map"
        for header, stamp in (sea.header, now), (odometry.header, now + self.ahead_s):
            header.stamp.sec, header.stamp.nanosec = int(stamp), int(stamp % 1 * 1e9)
        odometry.pose.pose.position.x, odometry.twist.twist.linear.x = 4 * (now - self._began), 4.0
        self._odometry.publish(odometry)
        self._sea.publish(sea)

    def until(self, condition):
        return self.bench.until(condition, self.send)

    def follow(self, *points):
        route = Path(poses=[PoseStamped() for _ in points])
        for pose, point in zip(route.poses, points, strict=True):
            pose.pose.position.x, pose.pose.position.y = float(point.real), float(point.imag)
        self.bench.until(self.routes.get_subscription_count)
        self.bench.until(
            lambda: self.paths and bool(self.paths[-1].poses) == bool(points),
            lambda: (self.send(), self.routes.publish(route)),
        )

    def status(self):
        return self.diagnostics[-1].status[0] if self.diagnostics else DiagnosticStatus()


def test_she_takes_a_route_and_publishes_no_helm_unless_asked(bench):
    boat = Aboard(bench)
    boat.follow(0, 1000, 1000 + 1000j)
    boat.until(lambda: boat.status().message == "Following the route.")
    boat.until(lambda: len(boat.paths[-1].poses) > 50)
    points = np.array([(one.pose.position.x, one.pose.position.y) for one in boat.paths[-1].poses])
    assert np.hypot(*(points - [1000, 0]).T).min() < 30
    assert points[-1] == pytest.approx([1000, 1000], abs=20)
    assert ("planner" in boat.status().name, boat.status().level) == (True, DiagnosticStatus.OK)
    assert bench.node.count_publishers("cmd_vel") == 0


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_when_it_is_ended_it_leaves_an_empty_path_and_an_order_to_stop(bench, stop):
    boat = Aboard(bench, publish_cmd_vel=True)
    boat.follow(1000 + 1000j)
    boat.until(
        lambda: boat.orders and boat.orders[-1].linear.x == 4 and boat.orders[-1].angular.z > 0
    )
    bench.run("sleep", "600")  # The bench waits only while one of its processes runs.
    boat.process.send_signal(stop)
    assert bench.exit_status(boat.process) == 0
    bench.until(lambda: not boat.paths[-1].poses and boat.orders[-1] == Twist())


def test_odometry_from_the_future_stops_her_until_it_is_sound(bench):
    boat = Aboard(bench, publish_cmd_vel=True)
    boat.follow(5000)
    boat.until(lambda: boat.orders and boat.orders[-1].linear.x == 4)
    boat.ahead_s = 100.0
    boat.until(lambda: "in the future" in boat.status().message and boat.orders[-1] == Twist())
    assert (boat.status().level, boat.paths[-1].poses) == (DiagnosticStatus.ERROR, [])
    boat.ahead_s = 0.0
    boat.until(lambda: boat.orders[-1].linear.x == 4 and boat.paths[-1].poses)


def test_a_stall_of_its_own_is_not_taken_for_missing_odometry(bench):
    boat = Aboard(bench, stale_after_s=3.0)
    boat.follow(5000)
    boat.until(lambda: boat.reasons[-1].data == "Following the route.")
    for _ in range(3):
        boat.process.send_signal(signal.SIGSTOP)
        wakes, seen = time.monotonic() + 4, len(boat.reasons)
        boat.until(lambda wakes=wakes: time.monotonic() > wakes)
        boat.send()
        boat.process.send_signal(signal.SIGCONT)
        boat.until(lambda seen=seen: len(boat.reasons) > seen + 5)
        assert not [one.data for one in boat.reasons[seen:] if "odometry" in one.data]


@pytest.mark.parametrize(
    ("ending", "steers"), [(GoalStatus.STATUS_SUCCEEDED, True), (GoalStatus.STATUS_CANCELED, False)]
)
def test_she_leaves_the_helm_to_nav2_and_takes_it_back_only_after_an_arrival(bench, ending, steers):
    boat = Aboard(bench, publish_cmd_vel=True)
    boat.follow(5000)
    boat.until(lambda: boat.orders and boat.navigator.get_subscription_count())

    def orders_in_ten_plans():
        seen, planned = len(boat.orders), len(boat.reasons)
        boat.until(lambda: len(boat.reasons) > planned + 10)
        return len(boat.orders) - seen

    boat.navigator.publish(
        GoalStatusArray(status_list=[GoalStatus(status=GoalStatus.STATUS_EXECUTING)])
    )
    boat.until(lambda: not orders_in_ten_plans())
    boat.navigator.publish(GoalStatusArray(status_list=[GoalStatus(status=ending)]))
    boat.until(lambda: orders_in_ten_plans() or boat.reasons[-1].data == "Waiting for a goal.")
    assert bool(orders_in_ten_plans()) == steers


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [({}, "cruise_speed_mps must be set"), ({"cruise_speed": 4}, "did you mean cruise_speed_mps")],
)
def test_a_missing_or_misspelt_setting_is_named(bench, parameters, cause):
    assert bench.exit_status(bench.start("planner_node", **parameters)) == 2
    assert cause in bench.log()
