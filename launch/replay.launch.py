"""Play a recording through the predictor on simulated time, then stop."""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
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
    return LaunchDescription(
        [
            DeclareLaunchArgument("recording", description="An NMEA log, a CSV table or a bag."),
            DeclareLaunchArgument("rate", default_value="1", description="Times real time."),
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
    )
