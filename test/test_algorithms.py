"""The paper's method, stages of one's own, and independence of the rate of cycles."""

import re
from itertools import takewhile
from pathlib import Path

import numpy as np
import pytest
import shapely

from colregs_predictor.api import (
    InputError,
    Intent,
    Method,
    Predictor,
    Settings,
    read_chart,
    read_recording,
)
from colregs_predictor.colregs.passing_model import PassingModel
from colregs_predictor.core.port import Port
from colregs_predictor.evaluation.replay import replay
from colregs_predictor.geo.geodesy import GEOD
from colregs_predictor.hypotheses.model import Model
from colregs_predictor.optimisation import solvers
from colregs_predictor.optimisation.separation import Separation

PAPER = Settings(algorithm="paper")
CHECKOUT = Path(__file__).parents[1]


def head_on(sea, time=0.0):
    return [
        sea.report("a", 5j * time, time=time),
        sea.report("b", 20 + 3000j - 5j * time, 180, time=time),
    ]


def test_the_paper_has_no_network_sidestep_or_fit_and_one_trajectory_each(monkeypatch):
    for owner, name in (
        (Model, "trajectories"),
        (Model, "departure_probabilities"),
        (Separation, "__init__"),
        *((PassingModel, name) for name in ("side_logit", "distances_m", "holds_on")),
    ):
        monkeypatch.delattr(owner, name)
    predictor = Predictor(PAPER, read_chart(CHECKOUT / "demo/land.geojson"))
    cycles = list(replay(predictor, read_recording(CHECKOUT / "demo/tracks.csv.gz"), 120))
    predictions = [one for cycle in cycles for one in cycle.predictions]
    assert {len(one.hypotheses) for one in predictions} == {1}
    assert {one.method for one in predictions} >= {Method.OPTIMISED, Method.ROUTE}
    assert sum(cycle.counts.get("searched_starts", 0) for cycle in cycles) > 10
    assert not any("cold_starts" in cycle.counts for cycle in cycles)


def test_the_paper_starts_from_a_star_and_then_from_her_last_solution(sea):
    predictor, starts = Predictor(PAPER), []
    for time in 0.0, 10.0:
        for report in head_on(sea, time):
            predictor.observe(report)
        cycle = predictor.predict(time)
        starts.append({k: n for k, n in cycle.counts.items() if k.endswith("_starts")})
    assert starts == [{"searched_starts": 2}, {"warm_starts": 2}]
    a, b = cycle.predictions
    assert a.hypotheses[0].intent is b.hypotheses[0].intent is Intent.GIVE_WAY
    assert sea.path(a)[29].real > 40 > -20 > sea.path(b)[29].real, "both turn to starboard"
    assert sea.passing_distance(a, b) > 125


def test_without_its_solver_the_paper_has_no_manoeuvre(sea, monkeypatch):
    monkeypatch.setattr(solvers, "optimise", lambda *_, **__: None)
    found = sea.predict(head_on(sea), algorithm="paper")
    assert {one.method for one in found.values()} == {Method.ROUTE}
    assert sea.passing_distance(found["a"], found["b"]) == pytest.approx(20, abs=1)


@pytest.mark.parametrize("goal", ["certain", "said", "destination"])
def test_the_paper_routes_round_land_to_her_goal_and_keeps_the_route(sea, goal):
    island, east = shapely.Point(0, 1200).buffer(400), 1500 + 2200j
    predictor = Predictor(
        PAPER, sea.chart(island), [Port(name="Easton", position=sea.frame.position(east))]
    )
    said = {"certain": {"goal": east}, "said": {"said_goal": east}}.get(
        goal, {"destination": "EASTON"}
    )
    counts = []
    for time in 0.0, 6.0:
        predictor.observe(sea.report("a", 5j * time, time=time, **said))
        cycle = predictor.predict(time)
        counts.append((cycle.counts.get("routes_planned"), cycle.counts.get("route_cache_hits")))
    assert counts == [(1, None), (None, 1)]
    line = sea.line(cycle.predictions[0])
    assert not line.intersects(island)
    assert line.distance(shapely.Point(east.real, east.imag)) < 60
    assert sea.path(cycle.predictions[0])[-1].imag > 2100


def test_the_papers_solve_mends_a_corner_and_calls_that_no_manoeuvre(sea):
    """The stand-on vessel holds her leg and then turns sharply for her goal."""
    reports = [
        sea.report("a", 0, said_goal=2500 + 2500j),
        sea.report("b", -900 + 900j, 90, goal=9000 + 900j),
    ]
    a = sea.predict(reports, algorithm="paper")["a"]
    assert a.encounters
    route = sea.frame.to_local(*a.route.T)
    was, now = (np.sum(np.diff(np.unwrap(np.angle(np.diff(p)))) ** 2) for p in (route, sea.path(a)))
    assert now < was / 2
    assert a.hypotheses[0].intent is Intent.STAND_ON


def test_the_stages_in_the_manual_can_be_chosen(sea, tmp_path, monkeypatch):
    manual = (CHECKOUT / "docs/architecture.md").read_text()
    (tmp_path / "my_stages.py").write_text(re.search("```python\n(.*?)```", manual, re.DOTALL)[1])
    monkeypatch.syspath_prepend(tmp_path)
    found = sea.predict([*head_on(sea), sea.report("c", 5000)], algorithm="my_stages:STRAIGHT")
    assert np.abs(sea.path(found["c"]) - 5000 - 50j * np.arange(61)).max() < 5
    assert found["c"].hypotheses[0].radius_m[0] == 20
    assert sea.passing_distance(found["a"], found["b"]) > 40


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("Paper", "must be default, paper or MODULE:NAME"),
        ("no_such_module:X", "No module named 'no_such_module'"),
        ("math:pi", "is a float, and not an Algorithm"),
    ],
)
def test_a_wrong_algorithm_is_refused_by_name(name, cause):
    with pytest.raises(InputError, match=cause):
        Predictor(Settings(algorithm=name))


@pytest.mark.parametrize("water", ["solent", "new_york"])
def test_a_prediction_does_not_depend_on_how_often_cycles_ran(shared, water):
    folder = shared / "data/waters" / water
    chart, recording = read_chart(folder / "land.geojson"), read_recording(folder / "tracks.csv.gz")
    start = (first := next(reports := iter(recording))).time + 600
    reports = [first, *takewhile(lambda report: report.time < start + 400, reports)]

    def end_points(every_s):
        predictor = Predictor(chart=chart)
        for report in takewhile(lambda report: report.time < start, reports):
            predictor.observe(report)
        cycles = replay(predictor, (one for one in reports if one.time >= start), every_s)
        return {
            (cycle.time, one.id): (one.hypotheses[0].lon[-1], one.hypotheses[0].lat[-1])
            for cycle in cycles
            for one in cycle.predictions
            if one.method is not Method.STATIONARY
        }

    often, seldom = end_points(1), end_points(20)
    apart_m = [GEOD.inv(*often[key], *end)[2] for key, end in seldom.items()]
    assert len(apart_m) > 100
    assert np.percentile(apart_m, 90) < 30
    assert np.median(apart_m) < 0.1, "most are not touched by the rate at all"
