import pytest

pytest.importorskip("launch_ros", reason="launch_ros is not installed")

from rcl_interfaces.srv import GetParameters
from rclpy.parameter import parameter_value_to_python

from colregs_predictor.cli.main import main
from colregs_predictor.msg import PredictedVesselArray


def launch(bench, file, **arguments):
    given = [f"{name}:={value}" for name, value in arguments.items()]
    namespace = f"namespace:={bench.namespace}"
    return bench.run("ros2", "launch", "colregs_predictor", file, namespace, *given)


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
