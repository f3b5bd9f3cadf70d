"""The benchmarks' scenes and the shape of their results. No test here looks at a time."""

import json
import sys
from functools import partial

import numpy as np
import pytest
import shapely

from colregs_predictor.api import Predictor, read_chart
from colregs_predictor.cli import bench
from colregs_predictor.cli.main import main
from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.evaluation.bench import (
    comparison,
    load,
    page,
    planning,
    routing,
    solving,
    tracks,
)
from colregs_predictor.evaluation.bench.measure import Feed, Result, in_own_process, memory_mb
from colregs_predictor.evaluation.bench.scenes import HELSINKI, harbour
from colregs_predictor.runtime.throttle import Throttle


@pytest.mark.parametrize("vessels", [200, 600])
def test_every_vessel_is_under_way_and_afloat(vessels):
    chart, reports = harbour(vessels, 300, start=1000)
    assert len({report.id for report in reports if report.time <= 1030}) == vessels
    assert [report.time for report in reports] == sorted(report.time for report in reports)
    assert all(report.fault() is None and report.speed_mps > 1 for report in reports)
    land, bare = (c.within(c.bounds).land for c in (chart, read_chart(HELSINKI)))
    assert len(land) / len(bare) == pytest.approx(vessels / 200, rel=0.1)
    places = shapely.points([report.position[::-1] for report in reports])
    assert shapely.box(*chart.bounds).contains(places).all()
    assert not shapely.STRtree(places).query(land, predicate="intersects").size


def test_the_seed_decides_the_scene():
    first, again, other = (harbour(5, 60, seed=seed).reports for seed in (1, 1, 2))
    assert first == again != other


def test_the_crowd_has_twenty_vessels_to_refine():
    chart, reports = harbour(200, load.WATCHED_S)
    cycle, _ = Feed(Predictor(chart=chart), reports).cycle(load.WATCHED_S)
    assert cycle.counts["targets"] == 20
    assert sum(bool(prediction.encounters) for prediction in cycle.predictions) >= 10


def test_a_process_of_its_own_does_not_count_its_parents_memory():
    ballast = np.ones(50_000_000)
    assert in_own_process(partial(memory_mb, peak=True)) < ballast.nbytes / 1e6


def test_both_solvers_solve_the_warm_problems():
    figures = solving.resolve(moments=1).figures
    assert 0 < figures["solved_by_both"] <= figures["solved_by_fast"] <= figures["problems"] <= 20


def test_loads_are_of_the_size_asked_for():
    figures = load.crowd(vessels=3, cycles=2).figures
    assert (figures["vessels"], figures["cycles"]) == (3, 2)
    figures = load.scale(vessels=2, cycles=1).figures
    assert (figures["small_vessels"], figures["large_vessels"]) == (2, 20)


def test_every_track_goes_through_the_node_to_a_prediction():
    figures = tracks.tracks(vessels=3, duration_s=1).figures
    assert (figures["tracks"], figures["reports_per_s"], figures["share_taken"]) == (3, 30, 1)


def test_plans_are_timed_among_all_the_vessels():
    assert planning.plan(vessels=5, plans=2).figures["vessels"] == 5


@pytest.mark.usefixtures("chromium")
def test_the_page_is_timed_in_a_browser():
    figures = page.page(vessels=3, blocks=1, cycles=4).figures
    assert (figures["vessels"], figures["cycles"]) == (3, 4)
    assert 0 < figures["pictures_painted"] <= 4
    assert 0 < figures["median_delay_s"] <= figures["most_delay_s"]


def test_the_default_throttle_lets_every_track_through():
    throttle = Throttle(NodeSettings().max_reports_per_s, near_m=0.0, own_mmsi=0)
    reports = tracks.Radar(200, 60).reports(60)
    scans = range(60 * tracks.RATE_HZ)
    assert all(throttle.admits(one, k / tracks.RATE_HZ) for k in scans for one in reports)


def test_the_planner_is_compared_on_the_same_vessels():
    pytest.importorskip("colregs_planner", reason="needs the bench extra")
    chart, reports = harbour(4, 200)
    figures = comparison.planner(reports, chart).figures
    assert (figures["moments"], figures["vessels"], figures["moving"]) == (1, 4, 4)


def test_json_holds_the_chosen_benchmarks(capsys, monkeypatch):
    monkeypatch.setattr(bench, "_demo_folder", lambda: None)
    monkeypatch.setattr(routing, "route", partial(routing.route, 3))
    assert main(["bench", "--only=route", "--only=planner", "--json"]) == 0
    planner, route = json.loads(capsys.readouterr().out)["benchmarks"].values()
    assert (planner["met"], planner["figures"]) == (None, {})
    assert "--recording" in planner["skipped"]
    assert (route["skipped"], route["figures"]["routes"]) == (None, 3)
    assert route["figures"]["median_length_m"] > 19_900


def test_a_missing_planner_is_said(capsys, monkeypatch, write):
    monkeypatch.setitem(sys.modules, "colregs_planner.prediction.predictor", None)
    recording = write("t,mmsi,lat,lon\n0,1,60.1,25\n")
    assert main(["bench", "--only=planner", f"--recording={recording}", f"--chart={HELSINKI}"]) == 0
    assert "planner (skipped): needs `pip install colregs-planner" in capsys.readouterr().out


def test_the_comparison_finds_the_demo_from_any_folder(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(
        comparison, "planner", lambda reports, chart: Result({"reports": len(reports)}, True)
    )
    assert main(["bench", "--only=planner", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["benchmarks"]["planner"]["figures"]["reports"] > 100


def test_a_recording_needs_its_chart(capsys):
    assert main(["bench", "--recording=tracks.csv"]) == 2
    assert "--chart" in capsys.readouterr().err
