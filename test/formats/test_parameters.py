import pytest

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.settings import Settings
from colregs_predictor.formats.parameters import read_parameters


def read_settings(*arguments):
    return read_parameters(*arguments)[0]


def test_the_input_files_are_passed_on(write):
    path = write("/**:\n  ros__parameters: {chart: a, history: b, memory_file: c}")
    assert read_parameters(path, ["history=d"]) == (Settings(), {"chart": "a", "history": "d"})


@pytest.mark.parametrize(
    "node", ["/**", "colregs_predictor", "/ship/colregs_predictor", "ship:\n colregs_predictor"]
)
def test_the_nodes_file_is_read(write, node):
    path = write(
        "planner:\n  ros__parameters: {horizon_s: 5, speed: 3}\n"
        f"{node}:\n  ros__parameters:\n"
        "    horizon_s: 1e3\n    own_mmsi: 023000001\n    rate_hz: 2.0\n    use_sim_time: true\n"
    )
    assert read_settings(path) == Settings(horizon_s=1000, own_mmsi=23000001)


def test_assignments_override_the_file(write):
    path = write("/**:\n  ros__parameters: {horizon_s: 100, step_s: 5}")
    settings = read_settings(path, ["horizon_s=200", "solver = reference"])
    assert settings == Settings(horizon_s=200, step_s=5, solver="reference")


def test_assigning_a_setting_of_the_node_says_that_it_does_nothing(caplog):
    assert read_settings(None, ["rate_hz=2"]) == Settings()
    assert "rate_hz concerns only the node" in caplog.text


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("horizon=100", "did you mean horizon_s"),
        ("horizon_s", "NAME=VALUE"),
        ("horizon_s=soon", "horizon_s must be a number"),
        ("horizon_s=nan", "horizon_s must be from"),
        ("max_refined_targets=1.5", "must be a whole number"),
        ("solver=slow", "fast or reference"),
    ],
)
def test_a_bad_assignment_is_refused_by_name(assignment, message):
    with pytest.raises(InputError, match=message):
        read_settings(None, [assignment])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("/**:\n  ros__parameters:\n    horizon_s: 1", "line 3: horizon_s must be from"),
        ("/**:\n  ros__parameters:\n    step_s: [1]", "line 3: step_s must be a number"),
        ("/**:\n  ros__parameters:\n    step_s: 1\n    step_s: 2", "line 4: step_s is given twice"),
        (
            "/**/colregs_predictor:\n  ros__parameters:\n    solvr: fast",
            "line 3: .*did you mean solver",
        ),
        (
            "/**:\n  ros__parameters:\n    step_s: 5\n  horizon_s: 90",
            "line 4: horizon_s is outside",
        ),
        ("/**:\n\tros__parameters:", "line 2: not valid YAML"),
        ("horizon_s: 100", "line 1: horizon_s is outside"),
        ("planner:\n  ros__parameters: {}", "has no ros__parameters"),
        ("a: &a {b: *a}", "has no ros__parameters"),
        (
            "/a/colregs_predictor: &p {ros__parameters: {}}\n/b/colregs_predictor: *p",
            "sets up several predictors",
        ),
    ],
)
def test_a_bad_file_is_refused_by_line(write, text, message):
    with pytest.raises(InputError, match=f"input: {message}"):
        read_settings(write(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("/**:\n  ros_parameters:\n    horizon_s: 60\n", "line 2: .*did you mean ros__parameters"),
        ("colreg_predictor:\n  ros__parameters: {}\n", "is colreg_predictor meant as colregs_"),
        ('a: "\\UFFFFFFFF"', "not valid YAML"),
        (
            "k0: &k0 {}\n"
            + "".join(f"k{n + 1}: &k{n + 1} {{a: *k{n}, b: *k{n}}}\n" for n in range(40)),
            "too many keys",
        ),
    ],
    ids=["section", "node", "escape", "aliases"],
)
def test_a_faulty_frame_is_named(write, text, message):
    with pytest.raises(InputError, match=message):
        read_parameters(write(text))


def test_a_file_for_every_node_with_a_list_and_a_home_folder(write, caplog, monkeypatch):
    monkeypatch.setenv("HOME", "/home/mate")
    text = "/**:\n  ros__parameters: {frames: [a], datum: [58, 10.5], chart: ~/land.geojson}\n"
    assert read_parameters(write(text))[1] == {
        "datum": "58, 10.5",
        "chart": "/home/mate/land.geojson",
    }
    assert "left to other nodes, as there is no setting 'frames'" in caplog.text
    with pytest.raises(InputError, match="heading must be 0"):
        read_parameters(None, ["datum=[58, 10.5, 1.57]"])
