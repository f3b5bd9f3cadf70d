import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import shapely

from colregs_predictor.api import Cycle, Hypothesis, Intent, Method, Prediction, Settings
from colregs_predictor.cli.main import main
from colregs_predictor.evaluation.cases import CaseBook
from colregs_predictor.evaluation.evaluate import evaluate
from colregs_predictor.evaluation.figures import figures

AHEAD_S = np.arange(30.0, 601, 30)
ROUTES_ONLY = Settings(max_refined_targets=0)


def eastbound(sea, times, name="a", start=0, stops_at=np.inf, **fields):
    return [
        sea.report(name, start + 5 * min(t, stops_at), 90, 5.0 * (t < stops_at), t, **fields)
        for t in times
    ]


def cases_of(reports, *predictions):
    """Those that a cycle just after the first report gives."""
    book = CaseBook(AHEAD_S)
    book.tell(reports[0])
    book.ask(Cycle(time=0.0, predictions=predictions))
    return [case for report in reports[1:] for case in book.tell(report)]


@pytest.mark.parametrize(
    ("times", "count"),
    [
        (range(0, 661, 60), 1),
        (range(0, 721, 180), 1),
        (range(0, 901, 181), 0),
        (range(0, 541, 60), 0),
        (range(-90, 700, 100), 1),
        (range(-91, 700, 100), 0),
    ],
)
def test_a_case_needs_a_fresh_report_and_an_unbroken_future(sea, times, count):
    assert len(cases_of(eastbound(sea, times))) == count


@pytest.mark.parametrize("change", [{"speed_mps": 1.0}, {"speed_mps": None}, {"course_rad": None}])
def test_a_case_needs_a_vessel_under_way(sea, change):
    assert not cases_of([replace(r, **change) for r in eastbound(sea, range(0, 661, 60))])


@pytest.mark.parametrize("lon", [10, 179.99])
def test_a_vessel_left_out_is_scored_as_constant_velocity(sea_at, lon):
    (case,) = cases_of(eastbound(sea_at(58, lon), range(0, 661, 60), stops_at=300))
    assert case.method is None
    assert case.guesses[0].error_m == pytest.approx(5 * np.maximum(AHEAD_S - 300, 0), abs=0.1)


def test_ranks_and_radii_are_held_against_the_truth(sea):
    def abeam(probability, north_m, radius_m):
        ones = np.ones(61)
        lat, lon = sea.frame.to_geographic(50 * np.arange(61) + north_m * 1j)
        return Hypothesis(
            probability=probability,
            intent=Intent.TURN,
            step_s=10,
            lat=lat,
            lon=lon,
            heading_rad=0 * ones,
            speed_mps=5 * ones,
            radius_m=radius_m * ones,
        )

    hypotheses = abeam(0.7, 200, 50), abeam(0.3, -40, 50)
    prediction = Prediction(time=0, id="a", method=Method.ROUTE, hypotheses=hypotheses)
    reports = eastbound(sea, range(0, 661, 30), stops_at=630)[:-1]
    evaluation = evaluate(reports, ROUTES_ONLY)
    found = figures(replace(evaluation, cases=cases_of(reports, prediction)))
    assert [(row["probability"], row["nearest"]) for row in found["by_rank"]] == [
        (0.7, 0),
        (0.3, 1),
        (None, None),
    ]
    assert found["totals"]["rmse_m"] == pytest.approx(200, abs=0.1)
    assert found["totals"]["inside_10_min"] == 1


def test_cases_are_split_by_size_encounter_and_land(sea):
    times = range(0, 631, 30)
    reports = [
        *eastbound(sea, times, "berthing", 5000j, stops_at=300, length_m=150),
        *eastbound(sea, times, "east", length_m=10),
        *(sea.report("west", 4000 - 5 * t + 300j, 270, time=t) for t in times),
    ]
    chart = sea.chart(shapely.box(2000, 4000, 4000, 6000))
    found = figures(evaluate(iter(sorted(reports, key=lambda r: r.time)), chart=chart))
    assert [row["cases"] for row in found["by_size"].values()] == [1, 0, 1, 1]
    assert found["by_encounter"]["encounter"]["cases"] == 2
    aground = found["by_cv_aground"]["aground"]
    assert aground["cases"] == 1
    assert aground["cv_mean_error_m"] == pytest.approx(412.5, abs=1)
    assert aground["cv_rmse_m"] == pytest.approx(150 * (385 / 20) ** 0.5, abs=1)
    errors = [row["mean_error_m"] for row in found["worst"]]
    assert errors == sorted(errors, reverse=True)
    assert len(errors) == 3


def test_refinement_sums_the_counts_of_the_cycles(sea):
    times, cycles = range(0, 121, 30), []
    west = [sea.report("west", 3000 - 5 * t, 270, time=t) for t in times]
    reports = sorted([*eastbound(sea, times), *west], key=lambda r: r.time)
    found = figures(evaluate(reports, on_cycle=cycles.append))["refinement"]
    assert found["targets"] == found["solved"] + found["already_clear"] + found["fallbacks"] > 0
    for name in "solved", "already_clear", "fallbacks", "solutions_kept", "sidestepped":
        assert found[name] == sum(cycle.counts.get(name, 0) for cycle in cycles)


def test_no_cases_give_no_figures():
    totals = figures(evaluate([]))["totals"]
    assert (totals["cases"], totals["ratio"]) == (0, None)


def test_the_totals_agree_with_the_independent_scorer(shared, tmp_path, capsys):
    pytest.importorskip("pandas", reason="the scorer needs pandas")
    water, out = shared / "data/waters/new_york", tmp_path / "predictions.jsonl"
    files = [f"{water}/tracks.csv.gz", f"--chart={water}/land.geojson", f"--out={out}"]
    assert main(["evaluate", *files, "--every=300", "--set=max_refined_targets=2", "--json"]) == 0
    ours = json.loads(capsys.readouterr().out)["totals"]
    scorer = [sys.executable, shared / "tools/score_accuracy.py", water, out, "--every=300"]
    theirs = json.loads(subprocess.run(scorer, capture_output=True, check=True).stdout)
    assert theirs["cases"] > 300
    # The file rounds radii to 0.1 m, which may move one case across the edge of its disc.
    assert {name: ours[name] for name in theirs} == pytest.approx(theirs, rel=1e-4, abs=0.004)
