"""Start the predictor. An argument that is given overrides the parameter file."""

from pathlib import Path
from runpy import run_path

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, OpaqueFunction
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare

# The functions of the file beside this one. A launch file cannot import its neighbours.
_FILES = run_path(str(Path(__file__).with_name("parameter_files.py")))


def _nodes(context: LaunchContext) -> list[Node]:
    given = {
        name: ParameterValue(LaunchConfiguration(name), value_type=kind)
        for name, kind in (("chart", str), ("use_sim_time", bool), ("autostart", bool))
        if LaunchConfiguration(name).perform(context)
    }
    params_file = Path(LaunchConfiguration("params_file").perform(context)).expanduser()
    # Nav2's launch files have an argument of the same name, and its value can leak to here.
    _FILES["predictor_file"]("params_file", params_file)
    ours = {
        "package": "colregs_predictor",
        "namespace": LaunchConfiguration("namespace"),
        "output": "screen",
    }
    parameters = [params_file, given]
    nodes = [
        Node(executable="predictor_node", name="colregs_predictor", parameters=parameters, **ours)
    ]
    if source := LaunchConfiguration("nmea_source").perform(context):
        arguments = [source, "--config", str(params_file)]
        clock = {name: value for name, value in given.items() if name == "use_sim_time"}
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
    )
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=meaning)
        for name, default, meaning in arguments
    ]
    return LaunchDescription([GroupAction([*declared, OpaqueFunction(function=_nodes)])])
