"""Recordings of the live node, scored and compared."""

import gzip
import json

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: run `make test`")

import rclpy

from colregs_predictor.cli.main import main
from colregs_predictor.formats.bags.types import CLOCK, PREDICTIONS, typestore
from colregs_predictor.formats.messages.input_types import AIS

from .recorder import Recorder

START = 1_593_475_200  # Of the demo.
TOPICS = {"ais": AIS.type_name, "clock": CLOCK, "colregs_predictor/predictions": PREDICTIONS}


def outside_the_second_minute(topic, data):
    if TOPICS[topic] != PREDICTIONS:
        return True
    return not 60 <= typestore().deserialize_cdr(data, PREDICTIONS).header.stamp.sec - START < 120


def test_two_runs_are_equal_and_a_minute_cut_out_is_not(bench, other_bench, demo, tmp_path, capsys):
    head, *rows = gzip.decompress((demo / "tracks.csv.gz").read_bytes()).decode().splitlines()
    kept = [row for row in rows if float(row.partition(",")[0]) < START + 300]
    (table := tmp_path / "five_minutes.csv").write_text("\n".join([head, *kept]))
    bag = str(tmp_path / "inputs")
    assert main(["convert", str(table), bag]) == 0
    settings = {"chart": demo / "land.geojson", "horizon_s": 120, "rate_hz": 0.2}
    recorders, players = [], []
    for one in bench, other_bench:  # Side by side, each with its own player and clock.
        recorders.append(Recorder(one.node, TOPICS))
        one.start("predictor_node", use_sim_time=True, **settings)
        players.append(one.start("player", bag, "--rate=5"))
    executor = rclpy.get_global_executor()
    executor.add_node(other_bench.node)
    bench.until(lambda: all(player.poll() is not None for player in players))
    executor.remove_node(other_bench.node)
    first, second = (one.write(tmp_path / f"run_{k}") for k, one in enumerate(recorders))
    cut = recorders[1].write(tmp_path / "cut", outside_the_second_minute)

    def run(*words):
        status = main([*words, "--json"])
        return status, json.loads(capsys.readouterr().out)

    def failed(before, after):
        status, found = run("compare", bag, before, after)
        return status, [check for check in found["checks"] if check["worse"]]

    assert failed(first, second) == failed(second, first) == (0, [])
    status, checks = failed(first, cut)
    assert (status, checks[-1]["name"]) == (1, "longest gap between cycles")

    status, found = run("evaluate", first, "--predictions", first)  # It holds its inputs too.
    assert (status, found["totals"]["answered"] > 0.9, found["totals"]["ratio"] < 1) == (0, 1, 1)
    assert found["timing"]["period_s"] == pytest.approx(5, abs=0.5)
    assert found["timing"]["delay_s"]["most"] > 0
    assert found["timing"]["oldest_solution_s"]["median"] > 0
