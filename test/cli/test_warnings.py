"""Nothing is lost or misplaced in silence."""

import json

import pytest
import shapely

from colregs_predictor.api import read_chart
from colregs_predictor.cli.main import main


@pytest.fixture
def replay(capsys):
    def replay(*arguments):
        status = main(["replay", *map(str, arguments), "--every=10"])
        out, err = capsys.readouterr()
        return status, [json.loads(line) for line in out.splitlines()], err

    return replay


@pytest.mark.parametrize(
    ("chart", "words"),
    [
        ("water_polygons.geojson", "most of the moving traffic is on the chart's land"),
        ("antimeridian.geojson", "none of the traffic is on the chart"),
    ],
)
def test_a_wrong_chart_says_so(replay, cases, chart, words):
    status, lines, err = replay(cases / "eastbound.csv", "--chart", cases / chart)
    assert (status, bool(lines), words in err) == (0, True, True)


def test_a_run_in_which_a_stage_always_fails_keeps_its_output_and_ends_with_an_error(
    replay, cases, monkeypatch, isolated_exceptions
):
    with monkeypatch.context() as broken:
        broken.setattr("colregs_predictor.hypotheses.generator.add_kinematic", None)
        status, lines, err = replay(cases / "eastbound.csv")
    assert (status, {line["method"] for line in lines}) == (1, {"dead_reckoning"})
    isolated_exceptions.clear()
    assert "error: Routing a vessel failed" in err
    assert replay(cases / "eastbound.csv")[0] == 0


def test_she_carries_on_over_unknown_depth(replay, cases):
    _, lines, err = replay(cases / "eastbound.csv", "--chart", cases / "depth_unknown.000")
    assert lines[-1]["hypotheses"][0]["lon"][-1] > 4.005
    assert "chart" not in err


def test_she_does_not_sail_through_an_inland_pontoon(replay, cases):
    path = cases / "inland_pontoon.000"
    chart = read_chart(path)
    land = shapely.union_all(chart.within(chart.bounds).land)
    assert land.intersects(shapely.LineString([(3.96, 56), (4.02, 56)]))
    for one in replay(cases / "eastbound.csv", "--chart", path)[1][-1]["hypotheses"]:
        assert not land.intersects(shapely.linestrings(one["lon"], one["lat"]))


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("50,230000001,91,181", "no row has a vessel's position"),
        ("50,992301001,60,25", "aid to navigation: 1"),
    ],
)
def test_a_run_that_predicts_nothing_ends_with_status_2(replay, write, row, words):
    status, lines, err = replay(write(f"t,mmsi,lat,lon\n{row}\n"))
    assert (status, lines, words in err) == (2, [], True)


def test_the_summary_counts_what_was_passed_over(replay, cases):
    assert "coarse position: 2" in replay(cases / "type27_between_type1.nmea")[2]
    assert "base station: 26" in replay(cases / "ship_sends_type4_wrong_year.nmea")[2]
