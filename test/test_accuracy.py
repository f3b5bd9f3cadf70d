"""Accuracy on recorded traffic must not slip. docs/accuracy.md has the current figures."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

from colregs_predictor.api import Settings, read_chart, read_history, read_ports, read_recording
from colregs_predictor.evaluation.evaluate import evaluate
from colregs_predictor.evaluation.figures import figures
from colregs_predictor.training.truth import Truth

CUTS = Path(__file__).with_name("data")


@cache
def evaluated(folder, with_history=False, **settings):
    chart = next(map(read_chart, folder.glob("land.*")), None)
    memory = read_history(folder / "history.csv.gz") if with_history else None
    reports = read_recording(folder / "tracks.csv.gz")
    return figures(evaluate(reports, Settings(**settings), chart, read_ports(), memory))


# Each limit is a little beyond what is measured.
@pytest.mark.parametrize(
    ("name", "ratio", "best_of_3"), [("boston", 0.705, 0.49), ("sabine", 0.645, 0.44)]
)
def test_accuracy_on_waters_that_were_not_trained_on(name, ratio, best_of_3):
    found = evaluated(CUTS / name)
    totals = found["totals"]
    assert totals["answered"] == 1
    assert totals["ratio"] <= ratio
    assert totals["ratio_best_of_3"] <= best_of_3
    assert totals["ratio_2_min"] <= 0.75
    assert 0.85 <= totals["inside_2_min"] <= 0.95
    assert 0.85 <= totals["inside_10_min"] <= 0.95
    assert totals["area_ratio"] <= 0.76
    assert (totals["aground"] or 0) <= 0.01
    first = found["by_rank"][0]
    assert first["probability"] == pytest.approx(first["nearest"], abs=0.08)


def test_sides_and_collisions_in_a_channel():
    passing = evaluated(CUTS / "sabine")["passing"]
    assert passing["head_on_passes"] > 150
    assert passing["head_on_side_right"] >= 0.75
    assert passing["side_right"] >= 0.73
    assert passing["collisions"] <= 4 < passing["cv_collisions"]


@pytest.mark.parametrize(("algorithm", "share"), [("default", 0.85), ("paper", 0.85)])
def test_the_solver_is_alive_on_real_traffic(algorithm, share):
    settings = {"algorithm": algorithm} if algorithm == "paper" else {}
    refinement = evaluated(CUTS / "sabine", **settings)["refinement"]
    assert refinement["share"] >= share
    assert refinement["solved"] >= 0.3 * refinement["targets"] > 50


def test_the_rules_cost_little_accuracy():
    ratios = [
        evaluated(CUTS / "sabine", **s)["totals"]["ratio"] for s in ({}, {"max_refined_targets": 0})
    ]
    assert ratios[0] <= ratios[1] + 0.01


@pytest.mark.parametrize(
    ("algorithm", "goal", "most"),
    [
        ("default", "hers", 0.94),
        ("default", "wrong", 1.03),
        ("paper", "hers", 1),
        ("paper", "wrong", 1.15),
    ],
)
def test_her_berth_helps_and_anothers_does_little_harm(algorithm, goal, most):
    folder, settings = CUTS / "sabine", {"algorithm": "paper"} if algorithm == "paper" else {}
    reports = list(read_recording(folder / "tracks.csv.gz"))
    truth, moving = Truth(reports), sorted({one.id for one in reports if (one.speed_mps or 0) > 1})
    whose = dict(zip(moving, moving if goal == "hers" else moving[1:] + moving[:1], strict=True))

    def with_goal(report):
        name = whose.get(report.id)
        return replace(
            report, goal=name and truth.position_at(name, truth.next_stop(name, report.time))
        )

    chart = next(map(read_chart, folder.glob("land.*")), None)
    found = figures(evaluate(map(with_goal, reports), Settings(**settings), chart, read_ports()))
    assert found["totals"]["ratio"] <= most * evaluated(folder, **settings)["totals"]["ratio"]


def test_history_helps(shared):
    assert (
        evaluated(shared / "data/validation/boston", with_history=True)["totals"]["ratio"] <= 0.57
    )


def test_a_ship_offshore_is_predicted_better_than_by_constant_velocity(shared):
    assert evaluated(shared / "data/validation/galveston_offshore")["totals"]["ratio"] <= 0.9


def test_the_discs_offshore_are_not_much_larger_than_constant_velocity_needs(shared):
    totals = evaluated(shared / "data/validation/galveston_offshore")["totals"]
    assert totals["area_ratio"] <= 1.2
    assert 0.85 <= totals["inside_10_min"] <= 0.95
