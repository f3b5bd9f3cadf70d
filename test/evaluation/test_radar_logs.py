"""`evaluate` on anonymous, noisy positions."""

from dataclasses import replace

import numpy as np
import pytest

from colregs_predictor.api import Cycle, Report, Sensor, Settings
from colregs_predictor.cli.tables import as_text
from colregs_predictor.evaluation.cases import CaseBook
from colregs_predictor.evaluation.evaluate import evaluate
from colregs_predictor.evaluation.figures import figures
from colregs_predictor.evaluation.report.wakes import Wakes

AHEAD_S = np.array([30.0, 60.0])


def plots(sea, times, path=lambda t: 5 * t, noise_m=0.0, name="7", seed=0):
    noise = noise_m * np.random.default_rng(seed).normal(size=(len(times), 2)) @ [1, 1j]
    return [
        Report(time=float(t), id=name, position=sea.frame.position(at), sensor=Sensor.TRACKER)
        for t, at in zip(times, [path(t) for t in times] + noise, strict=True)
    ]


def cases_at_zero(reports):
    book = CaseBook(AHEAD_S)
    for report in reports:
        if report.time <= 0:
            book.tell(report)
    book.ask(Cycle(time=0.0, predictions=()))
    return [case for r in reports if r.time > 0 for case in book.tell(r)] + book.close()


def local(sea, path):
    return sea.frame.to_local(*path.T)


@pytest.mark.parametrize("lon", [10, 179.9995, -179.9995])
def test_the_baseline_is_the_line_of_her_last_30_s(sea_at, lon):
    sea = sea_at(58, lon)
    reports = plots(sea, range(-90, 80, 5), lambda t: 5 * np.clip(t, -30, 10) + 3j * max(t - 10, 0))
    (case,) = cases_at_zero(reports)
    assert local(sea, case.cv) == pytest.approx([150, 300], abs=0.1)
    assert local(sea, case.truth) == pytest.approx([50 + 60j, 50 + 150j], abs=0.1)


def test_a_stated_velocity_is_the_baseline(sea):
    reports = [replace(r, speed_mps=4.0, course_rad=0.0) for r in plots(sea, range(-30, 80, 2))]
    (case,) = cases_at_zero(reports)
    assert case.cv_error_m == pytest.approx([30, 60], abs=0.1)


@pytest.mark.parametrize(
    ("times", "count"),
    [
        (range(-20, 66, 5), 1),
        (range(-15, 66, 5), 0),
        (range(-20, 61, 5), 0),
        (range(-60, 91, 15), 0),
        ([*range(-30, 11, 2), *range(40, 80, 2)], 1),
        ([*range(-30, 11, 2), *range(42, 80, 2)], 0),
    ],
)
def test_a_case_needs_enough_past_and_an_unbroken_future(sea, times, count):
    assert len(cases_at_zero(plots(sea, times))) == count


def test_ais_without_a_velocity_is_no_case(sea):
    assert not cases_at_zero([replace(r, sensor=Sensor.AIS_A) for r in plots(sea, range(-30, 80))])


def test_the_jitter_of_a_buoy_is_seldom_a_case(sea):
    buoys = (plots(sea, range(-30, 80, 5), lambda _: 0, 30, seed=seed) for seed in range(100))
    assert sum(len(cases_at_zero(buoy)) for buoy in buoys) <= 8


def test_the_truth_is_less_noisy_than_the_plots(sea):
    runs = (plots(sea, range(-30, 80), noise_m=10, seed=seed) for seed in range(20))
    misses = [local(sea, case.truth) - 5 * AHEAD_S for run in runs for case in cases_at_zero(run)]
    assert len(misses) == 20
    # A line through 21 plots is as good as their mean, on each of two axes.
    assert np.sqrt(np.mean(np.abs(misses) ** 2)) == pytest.approx(10 * (2 / 21) ** 0.5, rel=0.25)


def test_a_wild_plot_moves_neither_baseline_nor_truth(sea):
    (case,) = cases_at_zero(plots(sea, range(-30, 80, 2), lambda t: 5 * t + 400j * (t in (0, 30))))
    assert case.cv_error_m == pytest.approx([0, 0], abs=0.1)


def test_the_page_draws_the_lines_that_are_scored(sea):
    reports, wakes = plots(sea, range(-60, 80, 2), noise_m=10), Wakes()
    for report in reports:
        wakes.tell(report)
    (case,), times = cases_at_zero(reports), np.array([0.0, *AHEAD_S])
    assert wakes.dead_reckoned("7", times)[1:] == pytest.approx(case.cv, abs=1e-8)
    assert wakes.went("7", times)[1:] == pytest.approx(case.truth, abs=1e-8)


@pytest.mark.parametrize("interval_s", [0.5, 5])
def test_a_short_run_is_scored_at_close_range(sea, interval_s):
    reports = plots(sea, np.arange(0, 125, interval_s), noise_m=5)
    found = figures(evaluate(reports, Settings(horizon_s=60), every_s=10))
    totals, (at_30_s, at_1_min) = found["totals"], found["by_horizon"]
    assert (totals["cases"], totals["answered"]) == (5 if interval_s < 1 else 4, 1)
    assert (totals["ratio_30_s"], totals["inside_30_s"]) == (at_30_s["ratio"], at_30_s["inside"])
    assert (totals["ratio_1_min"], totals["inside_1_min"]) == (
        at_1_min["ratio"],
        at_1_min["inside"],
    )
    assert totals["ratio_2_min"] is None
    assert totals["cv_mean_error_m"] < 30
    assert [line.split()[0] for line in as_text(found).splitlines()[2:4]] == ["30", "60"]


def test_a_pass_is_judged_from_plots(sea):
    times = range(30, 330, 2)
    east = plots(sea, times, noise_m=5)
    west = plots(sea, times, lambda t: 2100 - 5 * t + 200j, 5, name="8", seed=1)
    reports = sorted(east + west, key=lambda report: report.time)
    passing = figures(evaluate(reports, Settings(horizon_s=240)))["passing"]
    assert (passing["head_on_passes"], passing["head_on_port_to_port"]) == (1, 1)
    assert passing["cv_side_right"] == 1
