"""Start the predictor. An argument that is given overrides the parameter file."""

from pathlib import Path
from runpy import run_path

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, OpaqueFunction
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare

# The functions of the files beside this one. A launch file cannot import its neighbours.
_FILES = run_path(str(Path(__file__).with_name("parameter_files.py")))
_PICTURE = run_path(str(Path(__file__).with_name("picture_arguments.py")))


def _nodes(context: LaunchContext) -> list[Node]:
    given = {
        name: ParameterValue(LaunchConfiguration(name), value_type=kind)
        for name, kind in (("chart", str), ("use_sim_time", bool), ("autostart", bool))
        if LaunchConfiguration(name).perform(context)
    }
    params_file = Path(LaunchConfiguration("params_file").perform(context)).expanduser()
    # Nav2's launch files have an argument of the same name, and its value can leak to here.
    sections = _FILES["predictor_file"]("params_file", params_file)
    ours = {
        "package": "colregs_predictor",
        "namespace": LaunchConfiguration("namespace"),
        "output": "screen",
    }
    parameters = [params_file, given]
    nodes = [
        Node(executable="predictor_node", name="colregs_predictor", parameters=parameters, **ours)
    ]
    clock = {name: value for name, value in given.items() if name == "use_sim_time"}
    picture = _PICTURE["command_line"](context.launch_configurations, params_file)
    if picture is not None:
        # The file may put the predictor on simulated time, and then the picture is on it too.
        namespace = LaunchConfiguration("namespace").perform(context)
        filed = _FILES["parameters_of"](sections, "colregs_predictor", namespace)
        same = {"use_sim_time": filed.get("use_sim_time", False)} | clock
        nodes.append(Node(executable="picture_node", arguments=picture, parameters=[same], **ours))
    if source := LaunchConfiguration("nmea_source").perform(context):
        arguments = [source, "--config", str(params_file)]
        nodes.append(
            Node(executable="nmea_bridge", arguments=arguments, parameters=[clock], **ours)
        )
    return nodes


def generate_launch_description() -> LaunchDescription:
    """The arguments and the nodes, in a group, so that no default reaches a later launch file."""
    share = FindPackageShare("colregs_predictor")
    defaults = PathJoinSubstitution([share, "config", "predictor.yaml"])
    arguments = (
        ("params_file", defaults, "The node's parameter file."),
        ("chart", "", "File with the land."),
        ("nmea_source", "", "A receiver: DEVICE[:BAUD], tcp://HOST:PORT or udp://[ADDRESS]:PORT."),
        ("namespace", "", "Namespace of the node and its topics."),
        ("use_sim_time", "", "true to follow /clock."),
        ("autostart", "", "false to leave starting to a lifecycle manager."),
        *_PICTURE["ARGUMENTS"],
    )
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=meaning)
        for name, default, meaning in arguments
    ]
    return LaunchDescription([GroupAction([*declared, OpaqueFunction(function=_nodes)])])
