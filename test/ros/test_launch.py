import json
import re
from pathlib import Path
from urllib.request import urlopen

import pytest

pytest.importorskip("launch_ros", reason="launch_ros is not installed")

from ament_index_python.packages import get_packages_with_prefixes
from geometry_msgs.msg import TransformStamped
from rcl_interfaces.srv import GetParameters
from rclpy.parameter import parameter_value_to_python
from std_msgs.msg import Header

from colregs_predictor.cli.main import main
from colregs_predictor.msg import PredictedVesselArray

CONFIG = Path(__file__).parents[2] / "config"
BOAT = {"length_m": 12, "beam_m": 4, "speed_mps": 4, "datum": "58,10"}
needs_nav2 = pytest.mark.skipif(
    "nav2_bt_navigator" not in get_packages_with_prefixes(), reason="Nav2 is not installed"
)


def launch(bench, file, **arguments):
    given = [f"{name}:={value}" for name, value in arguments.items()]
    namespace = f"namespace:={bench.namespace}"
    return bench.run("ros2", "launch", "colregs_predictor", file, namespace, *given)


def parameters(bench, node, names):
    client, calls = bench.node.create_client(GetParameters, f"{node}/get_parameters"), []
    reply = bench.until(
        lambda: next((call.result() for call in calls if call.done()), None),
        lambda: calls.append(client.call_async(GetParameters.Request(names=names))),
    )
    return dict(zip(names, map(parameter_value_to_python, reply.values), strict=True))


@pytest.mark.parametrize("section", ["/**", "/**/colregs_predictor"])
def test_arguments_override_the_parameter_file(bench, demo, tmp_path, section):
    file = tmp_path / "ship.yaml"
    file.write_text(f"{section}:\n  ros__parameters: {{horizon_s: 120, chart: missing.geojson}}\n")
    chart = str(demo / "land.geojson")
    switches = {"use_sim_time": "true", "autostart": "false"}
    launch(bench, "predictor.launch.py", params_file=file, chart=chart, **switches)
    names = ["horizon_s", "chart", *switches]
    reply = bench.parameter_service(GetParameters, "get_parameters", names=names)
    assert list(map(parameter_value_to_python, reply.values)) == [120.0, chart, True, False]


def test_the_defaults_publish(bench):
    predictions = bench.listen(PredictedVesselArray, "colregs_predictor/predictions")
    launch(bench, "predictor.launch.py")
    assert not bench.until(lambda: predictions)[0].vessels


def test_a_missing_parameter_file_is_refused(bench):
    assert bench.exit_status(launch(bench, "predictor.launch.py", params_file="lost.yaml")) != 0
    assert "lost.yaml is not a file" in bench.log()


def test_the_demo_predicts_and_stops_by_itself(bench):
    predictions = bench.listen(PredictedVesselArray, "colregs_predictor/predictions")
    process = launch(bench, "demo.launch.py", rate=30)
    bench.until(lambda: predictions and len(predictions[-1].vessels) > 50)
    assert bench.exit_status(process) == 0
    assert "Traceback" not in bench.log()


def test_a_bag_is_replayed_on_its_own_time(bench, demo, tmp_path):
    assert main(["convert", str(demo / "tracks.csv.gz"), str(tmp_path / "bag")]) == 0
    predictions = bench.listen(PredictedVesselArray, "colregs_predictor/predictions")
    process = launch(bench, "replay.launch.py", recording=tmp_path / "bag", rate=60)
    bench.until(lambda: predictions and len(predictions[-1].vessels) > 50)
    assert 0 <= predictions[-1].header.stamp.sec - 1593475200 < 500
    assert bench.exit_status(process) == 0


@pytest.mark.parametrize("file", ["predictor.launch.py", "demo.launch.py"])
def test_no_argument_reaches_what_is_launched_next(bench, tmp_path, file):
    parent = tmp_path / "boat.launch.py"
    parent.write_text(f"""
from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription, OpaqueFunction

def generate_launch_description():
    ours = get_package_share_directory("colregs_predictor") + "/launch/{file}"
    show = lambda context: print("left:", sorted(context.launch_configurations), flush=True)
    return LaunchDescription([IncludeLaunchDescription(ours), OpaqueFunction(function=show)])
""")
    bench.run("ros2", "launch", parent, f"namespace:={bench.namespace}")
    bench.until(lambda: "left:" in bench.log())
    assert "left: ['namespace']" in bench.log()


def test_an_argument_starts_the_bridge(bench, tmp_path):
    launch(bench, "predictor.launch.py", nmea_source=tmp_path / "ttyAIS", autostart="false")
    bench.until(lambda: "ttyAIS at 38400 baud" in bench.log())
    assert bench.until(lambda: bench.node.count_publishers("nmea")) == 1


@pytest.mark.parametrize("file", ["predictor.launch.py", "demo.launch.py"])
def test_one_argument_starts_the_page(bench, file):
    launch(bench, file, page=0)
    (url,) = bench.until(lambda: re.findall(r"The live page is at (\S+)", bench.log()))

    def status():
        with urlopen(f"{url}status") as answer:
            return json.load(answer)

    bench.until(lambda: status()["number"])
    assert ("simulated" in status()["notice"]) == (file == "demo.launch.py")


def test_nav2s_file_is_refused_when_it_leaks_from_an_earlier_include(bench, tmp_path):
    (tmp_path / "nav2.launch.py").write_text(
        "from launch import LaunchDescription\ngenerate_launch_description = LaunchDescription\n"
    )
    (parent := tmp_path / "boat.launch.py").write_text(f"""
from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription as Include

def generate_launch_description():
    ours = get_package_share_directory("colregs_predictor") + "/launch/predictor.launch.py"
    theirs = [("params_file", "{CONFIG / "nav2_boat.yaml"}")]
    return LaunchDescription([Include("nav2.launch.py", launch_arguments=theirs), Include(ours)])
""")
    assert bench.exit_status(bench.run("ros2", "launch", parent)) != 0
    assert "nav2_boat.yaml is Nav2's parameter file" in bench.log()


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ({"predictor_params_file": CONFIG / "nav2_boat.yaml"}, "is Nav2's parameter file"),
        ({"nav2_params_file": CONFIG / "predictor.yaml"}, "is not a parameter file for Nav2"),
        ({"nav2_params_file": "lost.yaml"}, "nav2_params_file lost.yaml is not a file"),
        ({"speed_mps": "8kn"}, "speed_mps must be a number above 0, not '8kn'"),
        ({"length_m": 0}, "length_m must be a number above 0"),
        ({"use_sim_time": "yes"}, "use_sim_time must be true or false"),
        ({"keep_station": "1"}, "keep_station must be true or false"),
        ({"beam_m": None}, "beam_m"),
        ({"datum": None}, "datum must be given"),
    ],
)
def test_sailing_is_refused_before_anything_starts(bench, wrong, cause):
    arguments = {name: value for name, value in (BOAT | wrong).items() if value is not None}
    assert bench.exit_status(launch(bench, "sail.launch.py", **arguments)) != 0
    assert cause in bench.log()
    assert "process started" not in bench.log()


@needs_nav2
def test_a_chart_that_cannot_be_read_ends_the_launch(bench):
    assert bench.exit_status(launch(bench, "sail.launch.py", chart="lost.geojson", **BOAT)) != 0
    assert "refused its settings" in bench.log()


@needs_nav2
def test_each_node_gets_the_boat_and_its_own_file(bench, demo, tmp_path):
    from tf2_msgs.msg import TFMessage

    chart = str(demo / "land.geojson")
    (ours := tmp_path / "ours.yaml").write_text(
        f"/**: {{ros__parameters: {{chart: {chart}, map_frame: sea, own_length_m: 99.0}}}}\n"
        "/**/colregs_planner: {ros__parameters: {stale_after_s: 9.0}}"
    )
    (theirs := tmp_path / "theirs.yaml").write_text(
        "controller_server: {ros__parameters: {FollowPath: {lookahead_dist: 60.0}}}"
    )
    files = {"predictor_params_file": ours, "nav2_params_file": theirs}
    launch(bench, "sail.launch.py", margin_m=70, nmea_source=tmp_path / "ttyAIS", **BOAT, **files)
    transforms = bench.node.create_publisher(TFMessage, "/tf", 1)
    here = TransformStamped(header=Header(frame_id="sea"), child_frame_id="base_link")
    bench.until(
        lambda: "Managed nodes are active" in bench.log(),
        lambda: transforms.publish(TFMessage(transforms=[here])),
    )
    wanted = {
        "colregs_predictor": {"chart": chart, "own_length_m": 12, "datum": "58,10", "margin_m": 70},
        "colregs_planner": {"chart": chart, "map_frame": "sea", "margin_m": 70, "stale_after_s": 9},
        "bt_navigator": {"global_frame": "sea"},
        "local_costmap/local_costmap": {"global_frame": "sea", "width": 192},
        "controller_server": {"FollowPath.lookahead_dist": 60, "FollowPath.desired_linear_vel": 4},
    }
    for node, values in wanted.items():
        assert parameters(bench, node, list(values)) == values
    bench.until(lambda: "ttyAIS at 38400 baud" in bench.log())
