"""Calibration through the public Predictor, and through a change of worker."""

import cmath
import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

from colregs_predictor.api import Plan, Predictor, Sensor, Settings, TrafficMemory
from colregs_predictor.calibration.calibrator import Calibrator
from colregs_predictor.calibration.record import Group, SensorKind
from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.core.prediction import times_ahead
from colregs_predictor.runtime.node_state import NodeState
from colregs_predictor.runtime.worker_service import WorkerService

END_S = 600
TIME_ENOUGH_S = 1e6


def reports(sea, time):
    """Eight radar tracks that sheer about without warning, and one boat at rest."""
    yield replace(sea.report("moored", -9000, speed=0.0, time=time), sensor=Sensor.TRACKER)
    for k in range(8):
        courses = np.random.default_rng(k).uniform(-1.5, 1.5, time // 20 + 1)
        at = 8000 * k + sum(cmath.rect(120, math.pi / 2 - course) for course in courses[1:])
        report = sea.report(f"r{k}", at, math.degrees(courses[-1]), 6.0, time=time)
        yield replace(report, sensor=Sensor.TRACKER)


def sail(sea, predictor, *, forgetful=False, asking=None):
    for time in range(0, END_S + 1, 20):
        for report in reports(sea, time):
            predictor.observe(report)
        if forgetful:
            predictor._pipeline.calibrator = Calibrator(times_ahead(Settings()))
        cycle = predictor.predict(time)
        if asking:
            predictor.what_if(asking(time))
    return {one.id: one for one in cycle.predictions}


@pytest.fixture
def far_plan(sea):
    def plan(time):
        lat, lon = sea.frame.to_geographic(np.array([-20_000j, -23_000j]))
        return Plan(times=np.array([time, time + 600.0]), lat=lat, lon=lon)

    return plan


def test_only_the_radii_of_vessels_under_way_change(sea):
    learnt, raw = sail(sea, Predictor()), sail(sea, Predictor(), forgetful=True)
    for name, prediction in learnt.items():
        for scaled, unscaled in zip(prediction.hypotheses, raw[name].hypotheses, strict=True):
            assert np.array_equal([scaled.lat, scaled.lon], [unscaled.lat, unscaled.lon])
            if name == "moored":
                assert np.array_equal(scaled.radius_m, unscaled.radius_m)
            else:
                assert 1.2 < scaled.radius_m[3] / unscaled.radius_m[3] < 2.501
                assert (np.diff(scaled.radius_m) >= 0).all()


def test_what_if_uses_the_scales_and_changes_nothing(sea, far_plan):
    asked = Predictor()
    with_questions, without = sail(sea, asked, asking=far_plan), sail(sea, Predictor())
    responses = asked.what_if(far_plan(END_S))
    assert len(responses) == len(without)
    for response in responses:
        name = response.prediction.id
        for one in response.prediction, with_questions[name]:
            assert np.array_equal(one.hypotheses[0].radius_m, without[name].hypotheses[0].radius_m)


def test_own_ship_on_her_plan_is_not_scored(sea, far_plan):
    def count_of_scores(plan):
        predictor = Predictor()
        predictor.set_plan(plan)
        for time in range(0, 101, 20):
            predictor.observe(sea.report("own", -20_000j - 5j * time, 180, time=time, own=True))
            predictor.predict(time)
        return sum(len(one.scores) for one in predictor._pipeline.calibrator.scorecard.values())

    assert (count_of_scores(None), count_of_scores(far_plan(0))) == (7, 0)


def test_a_new_worker_goes_on_from_what_the_last_has_learnt(sea):
    state = NodeState(Settings(), NodeSettings(), TrafficMemory())

    def radius_m(worker):
        done = worker.do(state.job(END_S + 1, TIME_ENOUGH_S))
        return done.cycle.predictions[1].hypotheses[0].radius_m[3]

    first = WorkerService(state.setup)
    for time in range(0, END_S + 1, 20):
        for report in reports(sea, time):
            state.observe(report, time)
        done = pickle.loads(pickle.dumps(first.do(state.job(time, TIME_ENOUGH_S))))
        state.keep_contexts(done.contexts)
        state.scorecard = done.scorecard
    assert first.do(state.job(END_S + 1, TIME_ENOUGH_S)).scorecard is None
    scale = state.scorecard[Group(SensorKind.TRACKER, 30.0)].scale
    learnt_m = radius_m(WorkerService(state.setup))
    state.scorecard = {}
    assert abs(math.log(scale)) > 0.2
    assert learnt_m / radius_m(WorkerService(state.setup)) == pytest.approx(scale, rel=0.11)
