"""A boat with a rudder sails by the real predictor and planner, over DDS."""

import cmath
import json
import signal

import numpy as np
import pytest
import shapely

pytest.importorskip("rclpy", reason="needs ROS 2: run `make test`")

from action_msgs.msg import GoalStatus, GoalStatusArray
from geometry_msgs.msg import PoseStamped
from meetings import BEAM_M, CRUISE_MPS, LENGTH_M, faults, meeting
from nav_msgs.msg import Odometry, Path
from rclpy.qos import qos_profile_action_status_default
from std_msgs.msg import String

from colregs_predictor.api import Particulars, Report, Sensor
from colregs_predictor.geo.map_frame import MapFrame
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
            answer, heard_s = simulation.step(START + time_s, boat.state, one.goal, news), time_s
            plans.append((answer.times - START, answer.points))
        boat.follow(*plans[-1], time_s, STEP_S)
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


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [({}, "cruise_speed_mps must be set"), ({"cruise_speed": 4}, "did you mean cruise_speed_mps")],
)
def test_a_missing_or_misspelt_setting_is_named(bench, parameters, cause):
    assert bench.exit_status(bench.start("planner_node", **parameters)) == 2
    assert cause in bench.log()
