"""Accuracy on recorded traffic must not slip. docs/accuracy.md has the current figures."""

import numpy as np
import pytest

from colregs_predictor.api import Settings, read_chart, read_history, read_ports, read_recording
from colregs_predictor.evaluation.evaluate import evaluate
from colregs_predictor.evaluation.figures import figures

# A little above what is measured.
WORST_RATIO = {"solent": 0.60, "ruegen": 0.67, "panama": 0.76, "new_york": 0.63}


def evaluated(folder, memory=None, **settings):
    reports, chart = read_recording(folder / "tracks.csv.gz"), read_chart(folder / "land.geojson")
    return evaluate(reports, Settings(**settings), chart, read_ports(), memory)


@pytest.fixture(scope="module")
def waters(shared):
    return {name: evaluated(shared / "data/waters" / name) for name in WORST_RATIO}


@pytest.mark.parametrize("name", WORST_RATIO)
def test_each_water(waters, name):
    found = figures(waters[name])
    totals = found["totals"]
    assert totals["answered"] >= 0.99
    assert totals["ratio"] <= WORST_RATIO[name]
    assert totals["ratio_2_min"] <= 0.95
    assert totals["ratio_median_10_min"] <= 0.8
    assert totals["ratio_best_of_3"] <= 0.56
    assert totals["aground"] <= 0.005
    assert 0.85 <= totals["inside_2_min"] <= 0.95
    assert 0.85 <= totals["inside_10_min"] <= 0.95
    assert totals["area_ratio"] <= 0.7
    assert found["refinement"]["share"] >= 0.95


def test_a_week_of_history_halves_the_error(shared):
    folder = shared / "data/waters/new_york"
    with_history = evaluated(folder, read_history(folder / "history.csv.gz"))
    assert figures(with_history)["totals"]["ratio"] <= 0.5


def test_the_rules_cost_no_accuracy_in_encounters(shared, waters):
    without = evaluated(shared / "data/waters/solent", max_refined_targets=0)
    ratios = [figures(e)["totals"]["ratio_encounters"] for e in (waters["solent"], without)]
    assert ratios[0] <= ratios[1] + 0.0005


def test_the_first_hypothesis_is_nearest_about_as_often_as_it_says(waters):
    firsts = [figures(evaluation)["by_rank"][0] for evaluation in waters.values()]
    assert np.mean([abs(rank["probability"] - rank["nearest"]) for rank in firsts]) < 0.06
