"""Play a recording through the predictor on simulated time, then stop."""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    GroupAction,
    IncludeLaunchDescription,
    RegisterEventHandler,
    Shutdown,
)
from launch.event_handlers import OnProcessExit
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node


def generate_launch_description() -> LaunchDescription:
    """The predictor, with the arguments of its own launch file, and the player."""
    share = Path(get_package_share_directory("colregs_predictor"))
    defaults = str(share / "config" / "predictor.yaml")
    actions = [
        DeclareLaunchArgument("recording", description="An NMEA log, a table or a bag."),
        DeclareLaunchArgument("rate", default_value="1", description="Times real time."),
        DeclareLaunchArgument(
            "params_file", default_value=defaults, description="The node's parameter file."
        ),
        DeclareLaunchArgument(
            "namespace", default_value="", description="Namespace of the node and its topics."
        ),
        # Neither process is of use without the other.
        RegisterEventHandler(OnProcessExit(on_exit=[Shutdown()])),
        IncludeLaunchDescription(
            str(share / "launch" / "predictor.launch.py"),
            launch_arguments=[("use_sim_time", "true")],
        ),
        Node(
            package="colregs_predictor",
            executable="player",
            namespace=LaunchConfiguration("namespace"),
            arguments=[
                LaunchConfiguration("recording"),
                "--rate",
                LaunchConfiguration("rate"),
                "--config",
                LaunchConfiguration("params_file"),
            ],
            output="screen",
        ),
    ]
    # In a group, so that no argument reaches a launch file that is included after this one.
    return LaunchDescription([GroupAction(actions)])
