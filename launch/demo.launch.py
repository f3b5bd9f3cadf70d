"""Play eight minutes of New York harbour through the predictor, then stop."""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, IncludeLaunchDescription


def generate_launch_description() -> LaunchDescription:
    """A replay of the demo's recording on its chart."""
    share = Path(get_package_share_directory("colregs_predictor"))
    arguments = {
        "recording": str(share / "demo" / "tracks.csv.gz"),
        "params_file": str(share / "demo" / "predictor.yaml"),
        "chart": str(share / "demo" / "land.geojson"),
    }
    actions = [
        DeclareLaunchArgument("rate", default_value="10", description="Times real time."),
        IncludeLaunchDescription(
            str(share / "launch" / "replay.launch.py"), launch_arguments=arguments.items()
        ),
    ]
    # In a group, so that no argument reaches a launch file that is included after this one.
    return LaunchDescription([GroupAction(actions)])
