"""Play eight minutes of New York harbour through the predictor, then stop."""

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
    """The predictor on the demo's chart, and the player."""
    share = Path(get_package_share_directory("colregs_predictor"))
    predictor_arguments = {
        "params_file": str(share / "demo" / "predictor.yaml"),
        "chart": str(share / "demo" / "land.geojson"),
    }
    return LaunchDescription(
        [
            DeclareLaunchArgument("rate", default_value="10", description="Times real time."),
            # Neither process is of use without the other.
            RegisterEventHandler(OnProcessExit(on_exit=[Shutdown()])),
            IncludeLaunchDescription(
                str(share / "launch" / "predictor.launch.py"),
                launch_arguments=predictor_arguments.items(),
            ),
            Node(
                package="colregs_predictor",
                executable="player",
                namespace=LaunchConfiguration("namespace"),
                arguments=[
                    str(share / "demo" / "tracks.csv.gz"),
                    "--rate",
                    LaunchConfiguration("rate"),
                ],
                output="screen",
            ),
        ]
    )
