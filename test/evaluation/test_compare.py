import json
import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from colregs_predictor.cli.main import main

ONE = "230000011"


def failed(trial, before, after, *flags):
    """The checks that fail, by name."""
    status, found = trial.run("compare", before, after, *flags)
    assert status in (0, 1), found
    checks = {check["name"]: check for check in found["checks"] if check["worse"]}
    assert status == found["worse"] == bool(checks)
    return checks


def test_the_same_predictions_pass_in_either_format(trial):
    assert failed(trial, trial.store("a.jsonl"), trial.store("a.mcap")) == {}


def test_error_is_weighed_at_each_horizon_and_only_one_way(trial):
    good = trial.store("a.mcap")
    bad = trial.store("b.mcap", off_m=lambda *_: 20j + 10j * (trial.AHEAD_S == 60))
    (check,) = failed(trial, good, bad).values()
    assert check["name"] == "error at 60 s"
    assert [check["before"], check["after"]] == pytest.approx([20, 30], abs=0.1)
    assert failed(trial, bad, good) == failed(trial, good, bad, "--tolerance=error=0.6") == {}


def test_discs_must_hold_and_may_not_buy_that_with_size(trial):
    small, right, huge = (trial.store(f"{r}.mcap", radius_m=r) for r in (10, 50, 500))
    assert list(failed(trial, right, small)) == [
        f"inside a disc at {30 * k} s" for k in range(1, 9)
    ]
    assert list(failed(trial, right, huge)) == ["radius of the discs"]
    assert failed(trial, small, right) == failed(trial, huge, right) == {}


def test_a_lost_warning_fails_though_the_error_is_the_same(trial):
    together = trial.store("a.mcap", off_m=lambda *_: 150j)
    apart = trial.store("b.mcap", off_m=lambda mmsi, _: 150j if mmsi[-2] == "2" else -150j)
    (check,) = failed(trial, together, apart).values()
    assert (check["name"], check["before"]) == ("close passes with no warning", 0)
    assert check["detail"] == "first 230000010 and 230000020 at 2020-09-13 12:30:00 UTC"


def test_false_warnings_fail(trial):
    def off_m(mmsi, _):  # Each ship is thought to be beside the one ahead of her.
        return 1500 * np.sign(trial.ships[mmsi][1]) * (int(mmsi[-1]) % 2)

    flags = "--tolerance=error_m=9999", "--tolerance=inside=1", "--tolerance=warnings=1"
    found = failed(trial, trial.store("a.mcap"), trial.store("b.mcap", off_m=off_m), *flags)
    assert list(found) == ["false warnings"]


@pytest.mark.parametrize(("minutes", "fails"), [(1, False), (3, True)])
def test_one_vessel_at_anchor_may_not_go_missing_for_long(trial, minutes, fails):
    def has(mmsi, time):
        return mmsi != trial.ANCHORED or not 0 <= time - trial.START - 300 < 60 * minutes

    found = failed(trial, trial.store("a.mcap"), trial.store("b.mcap", has=has))
    details = {name: check["detail"] for name, check in found.items()}
    absence = {"longest absence of a vessel": f"{trial.ANCHORED} from 2020-09-13 12:35:00 UTC"}
    assert details == (absence if fails else {})


def test_vessels_that_flicker_fail(trial):
    after = trial.store("b.mcap", has=lambda mmsi, time: mmsi != trial.ANCHORED or time % 120)
    assert list(failed(trial, trial.store("a.mcap"), after)) == ["vessels left out"]


def test_a_node_that_heard_nothing_is_worse_and_not_bad_input(trial):
    after = trial.store("b.mcap", has=lambda *_: False)
    assert "vessels left out" in failed(trial, trial.store("a.mcap"), after)


@pytest.mark.parametrize("cut_s", [0, 600, 1140], ids=["start", "middle", "end"])
@pytest.mark.parametrize(("period_s", "phase_s"), [(5, 1.5), (60, 0)], ids=["node", "replay"])
def test_a_minute_cut_out_fails_wherever_it_is(trial, cut_s, period_s, phase_s):
    times = np.arange(trial.START + phase_s, trial.END, period_s)

    def without(name, first_s, last_s):
        return trial.store(name, [t for t in times if not first_s <= t - trial.START < last_s])

    # A longer gap at another time does not excuse it.
    found = failed(trial, without("a.mcap", 240, 360), without("b.mcap", cut_s, cut_s + 60))
    assert found["longest gap between cycles"]["change"] == pytest.approx(60, abs=5)


def test_half_the_rate_fails_and_twice_the_rate_does_not(trial):
    fast, slow = (trial.store(f"{s}.mcap", range(trial.START, trial.END + 1, s)) for s in (10, 20))
    assert list(failed(trial, fast, slow)) == ["missed cycles"]
    assert failed(trial, slow, fast) == {}


@pytest.mark.parametrize("seed", range(3))
def test_noise_is_no_failure_but_a_bias_within_it_is(trial, seed):
    random = np.random.default_rng(seed)

    def live(name, scale=1.0):
        times = np.arange(trial.START + 20 * random.random(), trial.END, 10)
        times = np.delete(times + random.normal(0, 0.3, len(times)), random.integers(5, 100))
        return trial.store(name, times, off_m=lambda *_: scale * random.exponential(20))

    one, other = live("a.mcap"), live("b.mcap")
    assert failed(trial, one, other) == failed(trial, other, one) == {}
    assert "error at 30 s" in failed(trial, one, live("c.mcap", 1.5))


def test_the_moments_that_got_worse_are_in_every_output(trial, capsys):
    def off_m(mmsi, time):
        return {(ONE, 300): 900, (ONE, 360): 800, ("230000020", 60): 500}.get(
            (mmsi, time - trial.START), 20
        )

    before, after = trial.store("a.jsonl"), trial.store("<b\x1b>.jsonl", off_m=off_m)
    result, junit = trial.folder / "out/result.json", trial.folder / "out/junit.xml"
    assert main(["compare", trial.recording, before, after, f"--json={result}", f"--junit={junit}"])
    text, found = capsys.readouterr().out, json.loads(result.read_text())
    moments = [
        (m["name"], m["time"] - trial.START, m["after_error_m"]) for m in found["most_worse"]
    ]
    assert moments == [
        ("<&11", 300, pytest.approx(900, abs=1)),
        ("<&20", 60, pytest.approx(500, 1)),
    ]
    assert f"2020-09-13 12:35:00  {ONE}  <&11" in text
    assert "<b >.jsonl is WORSE than" in text.splitlines()[-1]
    (suite,) = ElementTree.parse(junit).getroot()
    cases = {case.get("name"): case.find("failure") for case in suite.iter("testcase")}
    assert {name: failure is not None for name, failure in cases.items()} == {
        check["name"]: check["worse"] for check in found["checks"]
    }
    assert int(suite.get("failures")) == len(suite.findall("testcase/failure")) >= 8
    assert cases["error at 30 s"].get("message").startswith("error at 30 s: 20.0 m before")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["{a}", "lost.mcap"], "lost.mcap: cannot be read"),
        (["{a}", "{recording}"], "recording.csv: line 1: not valid JSON"),
        (["{a}", "{a}", "--tolerance=eror=1"], "did you mean error?"),
        (["{a}", "{a}", "--tolerance=error=5%"], "NAME=NUMBER"),
        (["{a}", "{a}", "--tolerance=error=nan"], "error must be from 0"),
        (["{a}", "{a}", "--report={a}"], "named twice"),
        (["{a}", "{a}", "--report={recording}"], "named twice"),
        (["{a}", "{a}", "--report=-"], "must name a file"),
        (["{a}", "{a}", "--report={folder}"], "it is a folder"),
    ],
)
def test_bad_input_gives_2_and_leaves_old_results(trial, arguments, cause):
    (junit := trial.folder / "junit.xml").write_text("old")
    words = (word.format(a=trial.store("a.mcap"), **vars(trial)) for word in arguments)
    status, error = trial.run("compare", *words, f"--junit={junit}")
    assert (status, junit.read_text()) == (2, "old")
    assert cause in error


def test_new_york_scores_the_same_from_its_bag_and_the_paper_is_worse(shared, tmp_path, capsys):
    water = shared / "data/waters/new_york"
    inputs = f"{water}/tracks.csv.gz", f"--chart={water}/land.geojson"
    ours, papers = str(tmp_path / "ours.mcap"), str(tmp_path / "papers.jsonl")

    def figures(*flags):
        assert main(["evaluate", *inputs, "--json", *flags]) == 0
        found = json.loads(capsys.readouterr().out)
        return found["totals"] | found["passing"] | found["warnings"]

    assert figures(f"--out={ours}") == pytest.approx(figures(f"--predictions={ours}"), abs=0.002)
    assert main(["compare", inputs[0], ours, ours]) == 0
    assert main(["replay", *inputs, "--set=algorithm=paper", f"--out={papers}"]) == 0
    assert main(["compare", inputs[0], ours, papers]) == 1


def test_the_example_for_ci_catches_a_bad_setting(examples, tmp_path):
    demo, parameters = examples.parent / "demo", tmp_path / "ship.yaml"
    inputs = demo / "tracks.csv.gz", demo / "land.geojson", parameters, "baseline.mcap"
    # The package is not installed as a program in every environment that runs the tests.
    (program := tmp_path / "colregs-predictor").write_text(
        f'#!/bin/sh\nexec "{sys.executable}" -m colregs_predictor.cli "$@"\n'
    )
    program.chmod(0o755)

    def run(distance_m, **variables):
        settings = f"horizon_s: 120, safety_distance_m: {distance_m}"
        parameters.write_text(f"/**: {{ros__parameters: {{{settings}}}}}")
        variables |= {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}", "CI": "true"}
        command = examples / "ci/replay_test.sh", *inputs
        return subprocess.run(command, cwd=tmp_path, env=os.environ | variables, check=False)

    assert run(0, ACCEPT="true").returncode == 0
    assert run(400).returncode == 1
    results = {path.name for path in Path(tmp_path, "replay_results").iterdir()}
    assert results == {"after.mcap", "result.json", "junit.xml", "report.html"}
