"""Start the predictor. An argument that is given overrides the parameter file."""

from pathlib import Path

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, OpaqueFunction
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare


def _nodes(context: LaunchContext) -> list[Node]:
    given = {
        name: ParameterValue(LaunchConfiguration(name), value_type=kind)
        for name, kind in (("chart", str), ("use_sim_time", bool), ("autostart", bool))
        if LaunchConfiguration(name).perform(context)
    }
    # launch_ros would only warn of a missing file, and start the node with its defaults.
    params_file = Path(LaunchConfiguration("params_file").perform(context)).expanduser()
    if not params_file.is_file():
        raise FileNotFoundError(f"params_file {params_file} is not a file")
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
