"""Contexts follow their vessels, and one vessel's fault stays hers."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely

from colregs_predictor import api, pipeline, results
from colregs_predictor.api import Method, Predictor, Sensor, Settings
from colregs_predictor.colregs import encounters
from colregs_predictor.core.context import Route, VesselContext
from colregs_predictor.hypotheses import network_routes
from colregs_predictor.hypotheses.generator import CandidateGenerator
from colregs_predictor.optimisation.planner import ManoeuvrePlanner
from colregs_predictor.tracking.context_store import ContextStore, restored, with_changes
from colregs_predictor.tracking.state import to_local_vessels
from colregs_predictor.tracking.tracker import Tracker


def duty_of_overtaker(sea, predictor, time, name, at, course_deg, sensor=Sensor.AIS_A):
    predictor.observe(sea.report("slow", 3j * time, speed=3.0, time=time))
    predictor.observe(replace(sea.report(name, at, course_deg, 6.0, time=time), sensor=sensor))
    overtaker, slow = predictor.predict(time).predictions
    assert slow.encounters[0].other == overtaker.id
    return overtaker.id, overtaker.encounters[0].gives_way, overtaker.encounters[0].rule


def test_roles_follow_a_radar_track_when_she_gets_her_mmsi(sea):
    predictor = Predictor()
    for time, at, course_deg in (0, 60 - 500j, 0), (55, 80 - 170j, 0), (110, 100 + 160j, 0):
        found = duty_of_overtaker(sea, predictor, time, "r7", at, course_deg, Sensor.TRACKER)
        assert found == ("r7", True, 13)
    duty_of_overtaker(sea, predictor, 160, "r7", 120 + 440j, 305, Sensor.TRACKER)
    for one, duty in (predictor, (True, 13)), (Predictor(), (False, 15)):
        assert duty_of_overtaker(sea, one, 160, "230000001", 120 + 440j, 305) == (
            "230000001",
            *duty,
        )


def test_a_route_outlasts_a_move_of_the_working_area(sea):
    chart = sea.chart(shapely.Point(0, 3000).buffer(500))
    chart.bounds = chart.bounds._replace(west=0.0, east=20.0)  # Too wide for one area.
    predictor, counts = Predictor(Settings(algorithm="paper"), chart), []
    for time, own_at in (0, -30_000), (1500, 25_000):
        predictor.observe(sea.report("own", own_at, speed=0.0, time=time, own=True))
        predictor.observe(sea.report("a", 0, time=time, goal=6000j))
        counts.append(predictor.predict(time).counts)
    assert predictor._pipeline.store.contexts["a"].frame_centre == sea.frame.position(25_000)
    assert [count.get("routes_planned") for count in counts] == [1, None]


def test_a_checkpoint_has_only_what_changed_and_restores_all(sea):
    tracker, store = Tracker(Settings()), ContextStore()
    for name in "ab":
        tracker.observe(sea.report(name, 0))
    store.follow(to_local_vessels(tracker.states(0), sea.frame, 0), sea.frame, 0)
    checkpoint = with_changes({"gone": {}}, store.changes())
    store.contexts["a"].routes = {"goal": Route(5j, 0.0, np.array([0, 5j]), reached=True)}
    changes = store.changes()
    assert {name: list(fields) for name, fields in changes.items()} == {"a": ["routes"], "b": []}
    contexts = restored(with_changes(checkpoint, changes)).contexts
    assert contexts["a"].routes["goal"].goal == 5j
    assert (contexts.keys(), contexts["b"]) == ({"a", "b"}, VesselContext(sea.frame.centre, 0.0))


@pytest.mark.parametrize(
    ("owner", "step", "method"),
    [
        (pipeline, "to_local_vessels", Method.DEAD_RECKONING),
        (CandidateGenerator, "generate", Method.DEAD_RECKONING),
        (encounters, "in_company", Method.ROUTE),
        (ManoeuvrePlanner, "manoeuvre", Method.ROUTE),
        (network_routes, "hypotheses_under_way", Method.DEAD_RECKONING),
        (results, "_hypotheses", Method.DEAD_RECKONING),
    ],
)
def test_an_exception_for_one_vessel_is_counted_and_hers_alone(
    sea, monkeypatch, isolated_exceptions, owner, step, method
):
    works = getattr(owner, step)

    def fails_for_bad(*arguments, **named):
        if "id='bad'" in repr(arguments[1] if isinstance(owner, type) else arguments):
            raise ZeroDivisionError
        return works(*arguments, **named)

    monkeypatch.setattr(owner, step, fails_for_bad)
    predictor = Predictor(Settings(safety_distance_m=100))
    for name, *motion in ("a", 0), ("b", 3000j, 180), ("bad", 9000), ("c", 9000 + 3000j, 180):
        predictor.observe(sea.report(name, *motion))
    cycle = predictor.predict(0.0)
    methods = {p.id: p.method for p in cycle.predictions}
    assert [methods[name] for name in ("a", "b", "bad")] == [Method.OPTIMISED] * 2 + [method]
    assert (cycle.counts["exceptions"], len(isolated_exceptions)) == (1, 1)
    isolated_exceptions.clear()


def test_an_exception_that_only_a_batch_raises_is_counted_and_logged(
    sea, monkeypatch, isolated_exceptions
):
    works = network_routes.hypotheses_under_way
    monkeypatch.setattr(
        network_routes, "hypotheses_under_way", lambda *a: 1 / 0 if a[0][1:] else works(*a)
    )
    predictor = Predictor()
    for name, at in ("a", 0), ("b", 9000):
        predictor.observe(sea.report(name, at))
    cycle = predictor.predict(0.0)
    assert [p.method for p in cycle.predictions] == [Method.ROUTE] * 2
    assert (cycle.counts["exceptions"], len(isolated_exceptions)) == (1, 1)
    isolated_exceptions.clear()


IN_THREADS = """
import math
from concurrent.futures import ThreadPoolExecutor
from colregs_predictor import api

def run(solver):
    predictor, ends = api.Predictor(api.Settings(solver=solver, safety_distance_m=150)), []
    for time in range(0, 60, 5):
        for name, lat, north in ("a", 56.0, 1), ("b", 56.036, -1):
            place = api.Position(lat + north * 5 * time / 111_300, 4.0)
            predictor.observe(api.Report(
                time=time, id=name, position=place, speed_mps=5.0, course_rad=north * math.pi / 2
            ))
        cycle = predictor.predict(time)
        ends += [(p.method.value, *p.hypotheses[0].lon) for p in cycle.predictions]
    return ends

solvers = ["fast", "fast", "reference", "reference"]
together = list(ThreadPoolExecutor(4).map(run, solvers))
print(together[::2] == together[1::2] == [run("fast"), run("reference")], together[0][0][0])
"""


def test_predictors_in_threads_give_what_they_give_alone():
    run = subprocess.run(
        [sys.executable, "-c", IN_THREADS],
        capture_output=True,
        text=True,
        check=True,
        cwd=Path(api.__file__).parents[1],  # The package under test, whose code is compiled.
    )
    assert run.stdout.split() == ["True", "optimised"]
