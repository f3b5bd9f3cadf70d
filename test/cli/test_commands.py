import gzip
import json
import subprocess
import sys

import pytest

from colregs_predictor.api import read_history
from colregs_predictor.cli.main import main
from colregs_predictor.formats.predictions import read_predictions

RECORDING = """t,mmsi,lat,lon,sog_kn,cog_deg
50,230000001,60.0,25.0,10,0
55,230000002,60.0,25.5,0,0
56,992301001,60.0,25.5,0,0
125,230000001,60.00346,25.0,10,0
"""


@pytest.fixture
def run(capsys):
    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def situation(examples):
    return examples / "situations/pihlajasaari_give_way.json"


def test_predict_writes_every_ship_and_warns_of_no_chart(run, situation):
    status, out, err = run("predict", situation, "--set", "horizon_s=300")
    lines = [json.loads(line) for line in out.splitlines()]
    assert status == 0
    assert [(line["id"], line["own"]) for line in lines] == [("1", True), ("2", False)]
    assert {len(h["lat"]) for line in lines for h in line["hypotheses"]} == {31}
    assert "no --chart given" in err


def test_situations_do_not_affect_each_other(run, situation, examples):
    other = examples / "situations/helsinki_overtaking_then_head_on.json"
    assert run("predict", other, situation)[1].endswith(run("predict", situation)[1])


def test_predict_writes_files(run, situation, examples, tmp_path):
    out, plot = tmp_path / "p.jsonl", tmp_path / "p.png"
    chart = examples / "charts/helsinki.geojson"
    status, stdout, err = run("predict", situation, "--chart", chart, "--out", out, "--plot", plot)
    assert (status, stdout) == (0, "")
    assert "no --chart" not in err
    assert {line.source for line in read_predictions(out)} == {str(situation)}
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_replay_runs_each_minute_and_says_what_it_skipped(run, write):
    status, out, err = run("replay", write(gzip.compress(RECORDING.encode())))
    lines = [json.loads(line) for line in out.splitlines()]
    assert status == 0
    assert [(line["time"], line["id"], line["method"] == "stationary") for line in lines] == [
        (60, "230000001", False),
        (60, "230000002", True),
        (120, "230000001", False),
        (120, "230000002", True),
    ]
    assert "skipped 0; passed over 1 (aid to navigation: 1); 2 cycles gave 4 predictions" in err


def test_replay_takes_the_nodes_parameter_file(run, write):
    config = write("/**:\n  ros__parameters: {own_mmsi: 230000002}", "node.yaml")
    _, out, _ = run("replay", write(RECORDING), "--config", config, "--every", 100)
    lines = map(json.loads, out.splitlines())
    assert [(line["time"], line["id"]) for line in lines if line["own"]] == [(100, "230000002")]


def test_replay_says_why_it_has_no_output(run, write):
    status, out, err = run("replay", write(RECORDING), "--every", 1000)
    assert (status, out) == (2, "")
    assert "try a smaller --every" in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.json"], "absent.json: cannot be read"),
        (["--chart", "absent.geojson"], "absent.geojson: cannot be read"),
        (["--set", "horizon=1"], "did you mean horizon_s?"),
        (["--plot", "picture.doc"], "picture.doc: a picture's name must end in"),
        (["--plot", "kept/picture.png"], "picture.png: cannot be written"),
        (["--chart", "kept"], "kept: is named twice"),
    ],
)
def test_bad_input_gives_status_2_and_keeps_the_old_output(
    run, write, situation, monkeypatch, arguments, message
):
    out = write("old", "kept")
    monkeypatch.chdir(out.parent)
    status, _, err = run("predict", situation, *arguments, "--out", out)
    assert (status, out.read_text()) == (2, "old")
    assert message in err


@pytest.mark.parametrize("every", ["0", "-1", "nan", "inf", "1m"])
def test_a_bad_interval_gives_status_2(run, every):
    with pytest.raises(SystemExit, match="2"):
        run("replay", "unread.csv", "--every", every)


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "colregs_predictor.cli", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "replay" in done.stdout
    assert "argparse" in imported
    assert not imported & {"numpy", "casadi", "matplotlib", "numba", "shapely"}


def test_evaluate_prints_tables_or_json(run, write):
    recording, short = write(RECORDING), "--set=horizon_s=60"
    status, out, _ = run("evaluate", recording, short)
    assert status == 0
    assert "1970-01-01 00:01:00  230000001" in out
    assert "Passing sides passes side right CV side right 0 - -" in " ".join(out.split())
    assert "already clear" in out
    totals = json.loads(run("evaluate", recording, short, "--json")[1])["totals"]
    assert (totals["cases"], totals["ratio_10_min"]) == (1, None)


def test_evaluate_says_why_it_has_no_figures(run, write):
    status, out, err = run("evaluate", write(RECORDING))
    assert (status, out) == (2, "")
    assert "nothing to score" in err


def test_a_saved_memory_grows_from_its_history(run, write, tmp_path):
    first, second = tmp_path / "first", tmp_path / "second"
    assert run("replay", write(RECORDING), "--save-memory", first)[0] == 0
    before = first.read_bytes()
    replay = "replay", write(RECORDING), "--history", first, "--save-memory"
    assert "overlaps the recording" in run(*replay, second)[2]
    assert len(read_history(second)) == 2 * len(read_history(first)) > 0
    assert "is named twice" in run(*replay, first)[2]
    assert first.read_bytes() == before


@pytest.mark.parametrize("name", ["chart", "history", "places"])
def test_the_parameter_file_names_inputs_unless_a_flag_does(run, write, name):
    config = write(f"/**:\n  ros__parameters: {{{name}: absent}}", "node.yaml")
    replay = "replay", write(RECORDING), "--config", config
    assert "absent: cannot be read" in run(*replay)[2]
    assert "missing: cannot be read" in run(*replay, f"--{name}", "missing")[2]
    assert run(*replay, f"--{name}", "")[0] == 0


def test_a_local_name_steers_the_prediction(run, write):
    recording = write("t,mmsi,lat,lon,sog_kn,cog_deg,destination\n60,1,60,25,10,0,OLD COAL QUAY")
    places = write("name,lat,lon\nOld Coal Quay,60.02,25.005", "places.csv")
    assert "to_destination" not in run("replay", recording)[1]
    assert "to_destination" in run("replay", recording, "--places", places)[1]


def test_an_evaluation_with_nothing_to_score_counts_its_input_and_keeps_the_old_output(run, write):
    old = write("old", "out.jsonl")
    status, _, err = run("evaluate", write("t,mmsi,lat,lon\n1,7,2,3\n2,,2,3\n3,7\n"), "--out", old)
    assert (status, old.read_text()) == (2, "old")
    assert "read 3 records and skipped 2 (bad mmsi: 1, wrong number of fields: 1)" in err
