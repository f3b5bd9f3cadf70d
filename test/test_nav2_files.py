"""What is shipped for Nav2, and how the launch files tell its parameter file from ours."""

from pathlib import Path
from runpy import run_path
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest

ROOT = Path(__file__).parents[1]
OURS, NAV2S = ROOT / "config" / "predictor.yaml", ROOT / "config" / "nav2_boat.yaml"
files = SimpleNamespace(**run_path(str(ROOT / "launch" / "parameter_files.py")))
CONTROLLER = "controller_server: {ros__parameters: {controller_frequency: 20.0}}\n"


def shipped(node):
    return files.parameters_of(files.nav2_file("file", NAV2S), node, "/any/boat")


@pytest.fixture
def file(tmp_path):
    def written(text):
        (path := tmp_path / "given.yaml").write_text(text)
        return path

    return written


@pytest.mark.parametrize(
    ("name", "plans"), [("sail", "ComputePathToPose"), ("sail_route", "ComputePathThroughPoses")]
)
def test_the_tree_only_plans_and_follows_with_plugins_that_are_set_up(name, plans):
    tree = ElementTree.parse(ROOT / "config" / f"{name}.xml")
    leaves = [node.tag for node in tree.iter() if not len(node)]
    assert leaves == [plans, "FollowPath"]
    assert tree.find(f".//Timeout/{plans}") is not None
    controller = shipped("controller_server")
    for kind in ("controller", "goal_checker", "progress_checker"):
        name = tree.find(".//FollowPath").get(f"{kind}_id")
        assert controller[f"{kind}_plugins"] == [name]
        assert f"{name}.plugin" in controller


def test_she_may_lie_stopped_and_is_never_asked_to_turn_on_the_spot_or_go_astern():
    controller = shipped("controller_server")
    assert controller["progress_checker.movement_time_allowance"] > 600
    assert controller["goal_checker.yaw_goal_tolerance"] > 3.15
    assert controller["FollowPath.use_rotate_to_heading"] is False
    assert controller["FollowPath.allow_reversing"] is False


def test_nav2_waits_for_a_planner_that_compiles_and_for_a_simulated_clock():
    assert shipped("bt_navigator")["wait_for_service_timeout"] >= 300_000
    assert shipped("local_costmap/local_costmap")["initial_transform_timeout"] > 2e9


@pytest.mark.parametrize(
    "shared", ["", "/**: {ros__parameters: {use_sim_time: true, autostart: true}}"]
)
def test_nav2s_file_is_refused_as_ours(file, shared):
    with pytest.raises(ValueError, match=r"params_file .*given.yaml is Nav2's parameter file"):
        files.predictor_file("params_file", file(CONTROLLER + shared))


def test_each_shipped_file_is_refused_as_the_other():
    with pytest.raises(ValueError, match="is Nav2's parameter file"):
        files.predictor_file("ours", NAV2S)
    with pytest.raises(ValueError, match=r"theirs .* is not a parameter file for Nav2"):
        files.nav2_file("theirs", OURS)


@pytest.mark.parametrize("section", ["/**", "/**/colregs_predictor", "colregs_predictor"])
def test_one_file_may_serve_both(file, section):
    path = file(f"{CONTROLLER}{section}: {{ros__parameters: {{horizon_s: 120}}}}")
    ours = files.predictor_file("ours", path)
    assert ours == files.nav2_file("theirs", path)
    assert files.parameters_of(ours, "colregs_predictor") == {"horizon_s": 120}


def test_a_boat_takes_no_parameters_of_another(file):
    text = "".join(
        f"{boat}: {{bt_navigator: {{ros__parameters: {{a: {{b: {boat}}}}}}}}}\n" for boat in "xy"
    )
    sections = files.nav2_file("file", file(text))
    assert files.parameters_of(sections, "bt_navigator", "/x") == {"a.b": "x"}
    assert files.parameters_of(sections, "bt_navigator") == {}


@pytest.mark.parametrize(
    "text", ["a: [", "a: &loop {b: *loop}", "\0", "a: {ros__parameters: {b: }}"]
)
def test_a_damaged_file_is_named(file, text):
    with pytest.raises(ValueError, match=r"ours .*given.yaml cannot be read"):
        files.predictor_file("ours", file(text))


@pytest.mark.parametrize(
    ("given", "command_line"),
    [
        ({}, None),
        ({"geojson": "True"}, []),
        ({"page": "true"}, ["--page=true", "--config=ship.yaml"]),
        ({"page": "80", "chart": "a.gpkg"}, ["--page=80", "--config=ship.yaml", "--chart=a.gpkg"]),
    ],
)
def test_the_picture_node_starts_only_when_it_is_asked_for(given, command_line):
    picture = SimpleNamespace(**run_path(str(ROOT / "launch" / "picture_arguments.py")))
    defaults = {name: default for name, default, _ in picture.ARGUMENTS}
    assert picture.command_line(defaults | given, "ship.yaml") == command_line
