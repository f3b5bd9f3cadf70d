"""Sail a boat: the predictor, the planner, and Nav2's navigator and controller."""

import math
from pathlib import Path
from runpy import run_path
from typing import Any

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, OpaqueFunction
from launch.logging import get_logger
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

# The functions of the files beside this one. A launch file cannot import its neighbours.
_FILES = run_path(str(Path(__file__).with_name("parameter_files.py")))
_PICTURE = run_path(str(Path(__file__).with_name("picture_arguments.py")))
_CONFIG = Path(__file__).parents[1] / "config"  # The folder of the files that are shipped.

_LOOK_AHEAD_S = 12.0  # The controller steers for a point at least this much sailing time ahead.
_LOOK_AHEAD_LENGTHS = 3.0  # The controller steers for a point at least this many lengths ahead.
_LEAST_LOOK_AHEAD_M = 10.0  # The least look-ahead, which spans two poses of the planner's path.
_COSTMAP_LOOK_AHEADS = 4  # The costmap's width. The controller sees no path outside the costmap.
_COSTMAP_CELLS = 50  # The cells along each side of the costmap. It is empty, so it can be coarse.
_ARRIVED_LOOK_AHEADS = 0.5  # She has arrived when she is this near to the goal.
_STEERAGE_SHARE = 0.25  # Near the goal she slows to this share of her speed, and can still steer.
_BAD_INPUT = 2  # The exit status of our nodes for a setting or a file that they cannot use.

# Name, default and meaning. An argument whose default is None must be given.
_ARGUMENTS = (
    ("length_m", None, "Her length."),
    ("beam_m", None, "Her beam."),
    ("speed_mps", None, "Her speed on passage."),
    ("datum", "", "LATITUDE,LONGITUDE of the map frame's origin. Needed here or in the file."),
    ("chart", "", "File with the land. Without one, all is open water."),
    ("draught_m", "", "Her draught."),
    ("turn_rate_degps", "", "How fast she turns at her speed on passage."),
    ("margin_m", "", "The water to keep between her hull and one under way."),
    ("keep_station", "true", "false to leave cmd_vel alone whenever Nav2 has no goal."),
    ("nmea_source", "", "A receiver: DEVICE[:BAUD], tcp://HOST:PORT or udp://[ADDRESS]:PORT."),
    ("odom_topic", "odom", "Her nav_msgs/Odometry."),
    ("namespace", "", "Namespace of the nodes and their topics."),
    ("use_sim_time", "false", "true to follow /clock."),
    ("predictor_params_file", str(_CONFIG / "predictor.yaml"), "For the predictor and planner."),
    ("nav2_params_file", str(_CONFIG / "nav2_boat.yaml"), "Changes to Nav2's parameters."),
    *_PICTURE["ARGUMENTS"],
)


def _numbers(given: dict[str, str], *names: str) -> dict[str, float]:
    """Return those of these arguments that are given. Each must be a positive number."""
    numbers = {}
    for name in filter(given.__contains__, names):
        try:
            numbers[name] = float(given[name])
        except ValueError:
            numbers[name] = math.nan
        if not 0 < numbers[name] < math.inf:
            raise ValueError(f"{name} must be a number above 0, not {given[name]!r}")
    return numbers


def _flag(given: dict[str, str], name: str) -> bool:
    """Return an argument that must be true or false."""
    if given[name].lower() not in ("true", "false"):
        raise ValueError(f"{name} must be true or false, not {given[name]!r}")
    return given[name].lower() == "true"


def _our_parameters(given: dict[str, str]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return what the predictor takes beside its file, and all that the planner takes."""
    path = Path(given["predictor_params_file"]).expanduser()
    file, namespace = _FILES["predictor_file"]("predictor_params_file", path), given["namespace"]
    chosen = {"map_frame": "map"} | _FILES["parameters_of"](file, "colregs_predictor", namespace)
    chosen |= {name: given[name] for name in ("chart", "datum") if given.get(name)}
    if not chosen.get("datum"):
        raise ValueError("datum must be given, as LATITUDE,LONGITUDE of the map frame's origin")
    if not chosen.get("chart"):
        get_logger("sail").warning("No chart is given, so she takes all to be open water.")
    waters = {name: chosen[name] for name in ("chart", "map_frame") if chosen.get(name)}
    hull = _numbers(given, "length_m", "beam_m", "draught_m")
    predictor = {f"own_{name}": value for name, value in hull.items()}
    predictor |= waters | {"datum": chosen["datum"], "autostart": True}
    predictor |= _numbers(given, "margin_m")
    # What the file has for all nodes is the predictor's, and the planner would refuse it.
    named = {owner: values for owner, values in file.items() if owner.endswith("/colregs_planner")}
    planner = _FILES["parameters_of"](named, "colregs_planner", namespace)
    planner |= waters | hull | _numbers(given, "turn_rate_degps", "margin_m")
    planner["publish_cmd_vel"] = _flag(given, "keep_station")
    return predictor, planner | {"cruise_speed_mps": _numbers(given, "speed_mps")["speed_mps"]}


def _nav2_parameters(
    given: dict[str, str], map_frame: str
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the controller's and the navigator's: shipped, then scaled to her, then the user's."""
    length_m, beam_m, speed_mps = _numbers(given, "length_m", "beam_m", "speed_mps").values()
    ahead_m = max(_LOOK_AHEAD_S * speed_mps, _LOOK_AHEAD_LENGTHS * length_m, _LEAST_LOOK_AHEAD_M)
    width_m = math.ceil(_COSTMAP_LOOK_AHEADS * ahead_m)
    corners = (1, 1), (1, -1), (-1, -1), (-1, 1)
    controller = {
        "FollowPath.desired_linear_vel": speed_mps,
        "FollowPath.lookahead_dist": ahead_m,
        "FollowPath.approach_velocity_scaling_dist": ahead_m,
        "FollowPath.min_approach_linear_velocity": _STEERAGE_SHARE * speed_mps,
        "goal_checker.xy_goal_tolerance": _ARRIVED_LOOK_AHEADS * ahead_m,
        "progress_checker.required_movement_radius": length_m,
        "global_frame": map_frame,
        "width": width_m,
        "height": width_m,
        "resolution": width_m / _COSTMAP_CELLS,
        "footprint": str([[x * length_m / 2, y * beam_m / 2] for x, y in corners]),
        "inflation_layer.inflation_radius": math.hypot(length_m, beam_m),
    }
    navigator = {
        "global_frame": map_frame,
        "default_nav_to_pose_bt_xml": str(_CONFIG / "sail.xml"),
        "default_nav_through_poses_bt_xml": str(_CONFIG / "sail_route.xml"),
    }
    # The shipped file sets nothing that is scaled, so it can be read in the user's place too.
    for path in (_CONFIG / "nav2_boat.yaml", Path(given["nav2_params_file"]).expanduser()):
        file = _FILES["nav2_file"]("nav2_params_file", path)
        # The costmap is a second node in the controller's process.
        for node in ("controller_server", "local_costmap/local_costmap"):
            controller |= _FILES["parameters_of"](file, node, given["namespace"])
        navigator |= _FILES["parameters_of"](file, "bt_navigator", given["namespace"])
    return controller, navigator


def _end_on_bad_input(event: Any, _: LaunchContext) -> None:
    """End the launch if a node refuses its settings. After a crash the others stop the boat."""
    if event.returncode == _BAD_INPUT:
        raise RuntimeError(f"{event.process_name} refused its settings: see its error above")


def _nodes(context: LaunchContext) -> list[Node]:
    texts = {name: LaunchConfiguration(name).perform(context) for name, _, _ in _ARGUMENTS}
    unset = {name for name, default, _ in _ARGUMENTS if default == "" and not texts[name]}
    given = {"namespace": ""} | {name: texts[name] for name in texts.keys() - unset}
    if "params_file" in context.launch_configurations:
        get_logger("sail").warning(
            "params_file is not read here. Use predictor_params_file or nav2_params_file."
        )
    clock = {"use_sim_time": _flag(given, "use_sim_time")}
    predictor, planner = _our_parameters(given)
    controller, navigator = _nav2_parameters(given, planner["map_frame"])
    file = Path(given["predictor_params_file"]).expanduser()

    def node(package: str, executable: str, *parameters: Any, **more: Any) -> Node:
        return Node(
            package=package,
            executable=executable,
            namespace=given["namespace"],
            parameters=[*parameters, clock],
            remappings=[("odom", given["odom_topic"])],
            output="screen",
            **{"on_exit": _end_on_bad_input} | more,
        )

    managed = {"autostart": True, "node_names": ["controller_server", "bt_navigator"]}
    nodes = [
        # These have no `name`, so their parameters reach every node in the process.
        node("nav2_controller", "controller_server", controller),
        node("nav2_bt_navigator", "bt_navigator", navigator),
        node("nav2_lifecycle_manager", "lifecycle_manager", managed, name="lifecycle_manager_sail"),
        node("colregs_predictor", "predictor_node", file, predictor, name="colregs_predictor"),
        node("colregs_predictor", "planner_node", planner),
    ]
    if (picture := _PICTURE["command_line"](given, file)) is not None:
        # The boat sails on without her page, as when its port is taken.
        nodes.append(node("colregs_predictor", "picture_node", arguments=picture, on_exit=None))
    if source := given.get("nmea_source"):
        arguments = [source, "--config", str(file)]
        nodes.append(node("colregs_predictor", "nmea_bridge", arguments=arguments))
    return nodes


def generate_launch_description() -> LaunchDescription:
    """The arguments and the nodes, in a group, so that no default reaches a later launch file."""
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=meaning)
        for name, default, meaning in _ARGUMENTS
    ]
    return LaunchDescription([GroupAction([*declared, OpaqueFunction(function=_nodes)])])
