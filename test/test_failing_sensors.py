"""Logs in which a sensor fails, through the `replay` command and its stored predictions."""

import json
from itertools import groupby

import pytest
from sensor_cases import DATUM, FOLDER, RIGHT, START, faults
from voyage import NORTH, checked, rmc

from colregs_predictor.api import Cycle, Health, TrackStatus, cycle_from_message
from colregs_predictor.cli.main import main
from colregs_predictor.formats.bags.bag import read_records
from colregs_predictor.formats.bags.types import deserialise
from colregs_predictor.formats.predictions import read_predictions


def replay(name, out, every_s=10):
    arguments = [FOLDER / name, "--every", every_s, "--set", f"datum={DATUM}", "--out", out]
    assert main(["replay", *map(str, arguments)]) == 0
    return out


def cycles_in(path):
    cycles = {}
    for time, group in groupby(read_predictions(path), lambda line: line.prediction.time):
        lines = list(group)
        cycles[round(time - START)] = Cycle(
            time=time,
            predictions=tuple(line.prediction for line in lines if not line.own),
            own=next((line.prediction for line in lines if line.own), None),
            verdicts=lines[0].verdicts,
        )
    return cycles


@pytest.mark.parametrize("name", RIGHT)
def test_the_result_is_right(name, tmp_path):
    cycles = cycles_in(replay(name, tmp_path / "out.jsonl"))
    if name == "gps_without_checksums.nmea":  # Its first two sentences might have been cut.
        del cycles[0]
    RIGHT[name](cycles)


def test_the_summary_says_how_long_a_fault_lasted_whatever_the_period(tmp_path, capsys):
    replay("radar_after_fix_lost.nmea", tmp_path / "out.jsonl", every_s=300)
    assert "good throughout: nmea:compass:HE" in (summary := capsys.readouterr().err)
    assert "nmea:gps:GP was doubtful once, for 2" in summary


def test_a_step_of_the_loggers_clock_is_named(tmp_path, capsys):
    replay("logger_time_steps_back.nmea", tmp_path / "out.jsonl")
    assert "the logger's clock was set back by 100 s" in capsys.readouterr().err


def test_a_bag_of_predictions_keeps_the_verdicts_and_marks(tmp_path):
    bag = replay("radar_after_fix_lost.nmea", tmp_path / "out.mcap", every_s=60)
    last = {record.topic: deserialise(record) for record in read_records(bag)}
    predictions, verdicts = (last[f"/colregs_predictor/{t}"] for t in ("predictions", "verdicts"))
    cycle = cycle_from_message(predictions, verdicts=verdicts)
    assert cycle.own.status is TrackStatus.LOST
    assert {one.source: one.health for one in cycle.verdicts} == {
        "nmea:compass:HE": Health.GOOD,
        "nmea:gps:GP": Health.DOUBTFUL,
        "nmea:radar": Health.DOUBTFUL,
    }


def test_evaluate_gives_each_sources_verdict(capsys):
    log = FOLDER / "ais_feed_falls_behind.nmea"
    assert main(["evaluate", str(log), "--set", "horizon_s=60", "--json"]) == 0
    rows = json.loads(capsys.readouterr().out)["sources"]
    assert {row["source"]: row["health"] for row in rows} == {
        "nmea:ais": "late",
        "nmea:gps:GP": "good",
    }


def test_a_real_feed_with_uneven_delay_is_predicted_no_worse_than_by_constant_velocity(
    shared, tmp_path, capsys
):
    log, out = shared / "data/formats/delayed_feed.nmea.gz", tmp_path / "out.jsonl"
    assert main(["evaluate", str(log), "--set", "horizon_s=300", "--json", "--out", str(out)]) == 0
    scores = json.loads(capsys.readouterr().out)
    assert scores["totals"]["ratio"] <= 1
    assert {(row["source"], row["health"]) for row in scores["sources"]} == {("nmea:ais", "late")}
    ghosts = {line.prediction.id for line in read_predictions(out) if "-" in line.prediction.id}
    assert len(ghosts) <= 2


def test_reading_ahead_does_not_bring_a_fault_forward(tmp_path, write):
    zero = checked("$GPRMC,150750,A,0000.0,N,00000.0,E,0.0,0.0,150625,,")
    lines = [f"{START + t} {zero if t == 50 else rmc(t, NORTH * t)}" for t in range(81)]
    cycles = cycles_in(replay(write("\n".join(lines)), tmp_path / "out.jsonl"))
    assert [t for t, cycle in cycles.items() if faults(cycle)] == [50]
