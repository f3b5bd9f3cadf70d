"""The calibrator on invented predictions, whose errors are known."""

import math
from dataclasses import replace

import numpy as np
import pytest

from colregs_predictor.api import (
    Hypothesis,
    Intent,
    Method,
    Position,
    Prediction,
    Sensor,
    Settings,
)
from colregs_predictor.calibration.calibrator import Calibrator
from colregs_predictor.calibration.record import Group, SensorKind
from colregs_predictor.core.prediction import times_ahead
from colregs_predictor.geo.local_frame import LocalFrame
from colregs_predictor.tracking.tracker import Tracker

AHEAD_S = times_ahead(Settings())
RADII_M = 10 + 0.5 * AHEAD_S
HORIZONS_S = 30, 60, 120, 300, 600
VELOCITY = 5j
SIGMA_PER_RADIUS = 1 / math.sqrt(2 * math.log(10))


class Fleet:
    """Vessels that sail north. Each one's predictions miss so that her `right_scales` is right."""

    def __init__(self, sea, right_scales, trackers=0):
        self.sea = sea
        self.frame = sea.frame
        self.right_scales = list(right_scales)
        self.sensors = [Sensor.TRACKER] * trackers + [Sensor.AIS_B] * len(self.right_scales)
        self.calibrator = Calibrator(AHEAD_S)
        tracker = Tracker(Settings())
        tracker.observe(sea.report("any", 0))
        (self._state,) = tracker.states(0.0)

    def place(self, k, time):
        return 10 * k + VELOCITY * time

    def state(self, k, time):
        return self._state._replace(
            identity=self._state.identity._replace(id=f"v{k}"),
            report_time=time,
            position=self.sea.frame.position(self.place(k, time)),
            sensor=self.sensors[k],
        )

    def misses(self, time):
        normal = np.random.default_rng(int(time)).normal(size=(len(self.right_scales), 2))
        return [
            SIGMA_PER_RADIUS * RADII_M * scale * complex(*two)
            for scale, two in zip(self.right_scales, normal, strict=True)
        ]

    def paths(self, k, time, miss):
        return [10 * k + VELOCITY * (time + AHEAD_S) + miss]

    def cycle(self, time):
        states, predictions = [], {}
        for k, miss in enumerate(self.misses(time)):
            states.append(state := self.state(k, time))
            hypotheses = tuple(map(self._hypothesis, self.paths(k, time, miss)))
            predictions[state.id] = Prediction(
                time=time, id=state.id, method=Method.ROUTE, hypotheses=hypotheses
            )
        self.calibrator.learn(states, predictions, time, self.frame)
        self.calibrator.scale(states, predictions)
        return predictions

    def sail(self, start, end, every_s=20):
        for time in range(start, end + 1, every_s):
            self.cycle(float(time))
        return self

    def record(self, horizon_s, kind=SensorKind.AIS):
        return self.calibrator.scorecard[Group(kind, horizon_s)]

    def scales(self, kind=SensorKind.AIS):
        return [self.record(horizon_s, kind).scale for horizon_s in HORIZONS_S]

    def counts(self):
        return [len(self.record(horizon_s).scores) for horizon_s in HORIZONS_S]

    def _hypothesis(self, path):
        lat, lon = self.sea.frame.to_geographic(path)
        return Hypothesis(
            probability=1.0,
            intent=Intent.CARRY_ON,
            step_s=10.0,
            lat=lat,
            lon=lon,
            heading_rad=0 * lat,
            speed_mps=0 * lat,
            radius_m=RADII_M.copy(),
        )


def test_scores_are_the_misses_over_the_radii_of_the_best_hypothesis(sea):
    fleet = Fleet(sea, [0.0])
    straight = fleet.paths
    fleet.paths = lambda k, time, _: straight(k, time, 100.0) + straight(k, time, -35.0)
    honest = fleet.state
    fleet.state = lambda k, time: honest(k, time)._replace(speed_mps=6.0)
    fleet.sail(0, 600)
    assert fleet.counts() == [29, 28, 25, 16, 1]
    for horizon_s in HORIZONS_S:
        scores, _, figures = fleet.record(horizon_s)
        assert scores["needed_scale"] == pytest.approx(35 / (10 + horizon_s / 2), rel=1e-3)
        assert figures.error_m == pytest.approx(100, rel=1e-3)
        assert figures.cv_error_m == pytest.approx(horizon_s, rel=1e-3)
    assert (fleet.record(30).figures.held, fleet.record(120).figures.held) == (0, pytest.approx(1))


@pytest.mark.parametrize("right_scale", [0.65, 1.0, 1.8])
def test_the_discs_come_to_hold_nine_in_ten_without_overshooting(sea, right_scale):
    fleet, seen = Fleet(sea, [right_scale] * 30), []
    for time in range(0, 3600, 20):
        fleet.cycle(float(time))
        seen.append(fleet.scales())
    assert seen[-1] == pytest.approx([right_scale] * 5, rel=0.05)
    assert min(right_scale, 1) / 1.15 < np.min(seen) <= np.max(seen) < max(right_scale, 1) * 1.15
    assert np.abs(np.diff(np.log(seen), axis=0)).max() < 0.101
    for horizon_s in HORIZONS_S:
        assert fleet.record(horizon_s).scores["held"][-1500:].mean() == pytest.approx(0.9, abs=0.03)


@pytest.mark.parametrize("right_scale", [0.6, 2.0])
@pytest.mark.parametrize(("vessels", "within_s"), [(30, 300), (5, 3600)])
def test_most_of_the_adapting_is_done_soon(sea, right_scale, vessels, within_s):
    scale = Fleet(sea, [right_scale] * vessels).sail(0, within_s).record(60).scale
    assert 0.66 < math.log(scale, right_scale) < 1.1


def test_sensors_and_horizons_are_independent(sea):
    by_horizon = np.interp(AHEAD_S, [60, 120], [1.0, 2.0])
    fleet = Fleet(sea, [by_horizon] * 30 + [0.7] * 30, trackers=30).sail(0, 1800)
    assert fleet.scales(SensorKind.TRACKER) == pytest.approx([1, 1, 2, 2, 2], rel=0.07)
    assert fleet.scales() == pytest.approx([0.7] * 5, rel=0.07)
    published = fleet.cycle(1801.0)
    at_30, at_60, at_120, *_ = fleet.scales(SensorKind.TRACKER)
    scales = published["v0"].hypotheses[0].radius_m / RADII_M
    assert scales[[0, 6, 9, 12]] == pytest.approx([at_30, at_60, math.sqrt(at_60 * at_120), at_120])
    assert published["v59"].hypotheses[0].radius_m[-1] == pytest.approx(
        fleet.scales()[-1] * RADII_M[-1]
    )


@pytest.mark.parametrize(("right_scale", "bound", "warns"), [(0.0, 0.5, False), (50.0, 2.5, True)])
def test_the_scales_are_bounded_and_return_to_one_in_an_empty_sea(sea, right_scale, bound, warns):
    fleet = Fleet(sea, [right_scale] * 20).sail(0, 1800)
    assert fleet.scales() == [bound] * 5
    figures = fleet.record(60).figures
    assert (figures.at_upper_bound, figures.worse_than_cv) == (warns, warns)
    fleet.right_scales = []
    fleet.sail(1980, 18_000, 180)
    assert (fleet.scales(), fleet.counts()) == ([1.0] * 5, [0] * 5)


@pytest.mark.parametrize("bad_scale", [0.0, 100.0, math.nan])
def test_one_bad_vessel_of_six_barely_moves_the_scales(sea, bad_scale):
    fleet = Fleet(sea, [1.0] * 5 + [bad_scale]).sail(0, 7200)
    assert fleet.scales() == pytest.approx([1.0] * 5, rel=0.2)
    assert math.isfinite(fleet.record(600).figures.error_m)


@pytest.mark.parametrize("bad_scale", [0.0, 100.0])
def test_a_lone_vessel_barely_moves_the_scales_and_raises_no_warning(sea, bad_scale):
    fleet = Fleet(sea, [bad_scale]).sail(0, 7200)
    assert fleet.scales() == pytest.approx([1.0] * 5, rel=0.2)
    assert not fleet.record(60).figures.worse_than_cv


def test_one_vessel_of_many_raises_no_warning(sea):
    figures = Fleet(sea, [0.0] * 9 + [100.0]).sail(0, 600).record(60).figures
    assert figures.error_m > 100 > figures.cv_error_m
    assert not figures.worse_than_cv


def test_the_cycle_rate_does_not_matter(sea):
    fast, usual, slow = (Fleet(sea, [1.6] * 12).sail(0, 1800, every) for every in (2, 20, 60))
    assert fast.counts() == usual.counts()
    assert fast.scales() == pytest.approx(usual.scales(), rel=1e-4)
    # Positions a minute apart do not show where she was after 30 s.
    assert slow.scales() == pytest.approx([1.0, *usual.scales()[1:]], rel=0.1)


@pytest.mark.parametrize("leap", [3000, math.nan])
def test_nothing_is_scored_across_a_leap(sea, leap):
    fleet = Fleet(sea, [0.0]).sail(0, 100)
    before, honest = fleet.counts(), fleet.state
    elsewhere = Position(*sea.frame.to_geographic(np.array(fleet.place(0, 120) + leap)))
    fleet.state = lambda k, time: honest(k, time)._replace(position=elsewhere)
    fleet.cycle(120.0)
    fleet.state = honest
    assert fleet.sail(140, 160).counts() == before


def test_nothing_is_scored_inside_a_long_gap(sea):
    fleet = Fleet(sea, [0.0]).sail(0, 0).sail(200, 220)
    assert fleet.counts() == [0, 0, 0, 0, 0]
    assert fleet.sail(300, 300).counts()[3] == 1


def test_predictions_outlast_a_new_id_and_a_new_working_area(sea_at):
    sea = sea_at(58.0, 180.0)
    fleet = Fleet(sea, [0.0]).sail(0, 100)
    honest = fleet.state
    renamed = honest(0, 0.0).identity._replace(id="230000001", aliases=("v0",))
    fleet.state = lambda k, time: honest(k, time)._replace(identity=renamed)
    fleet.frame = LocalFrame(Position(58.3, -179.5))
    scores = fleet.sail(120, 800).record(600).scores
    assert (len(scores), len(set(scores["vessel"]))) == (11, 1)
    assert scores["error_m"].max() < 0.1


def test_a_jump_back_drops_the_waiting_predictions_and_keeps_the_scales(sea):
    fleet = Fleet(sea, [2.0] * 10).sail(0, 500)
    scale, counts = fleet.record(30).scale, fleet.counts()
    assert fleet.sail(200, 220).counts() == counts
    assert fleet.record(30).scale == pytest.approx(scale, rel=0.02)
    assert fleet.sail(240, 700).counts()[-1] == 0
    assert fleet.counts()[0] > counts[0]


def test_memory_is_bounded_in_a_crowd_and_freed_when_it_has_gone(sea):
    fleet = Fleet(sea, [1.0] * 500).sail(0, 500)
    scores = fleet.record(30).scores
    assert (len(scores), len(set(scores["vessel"]))) == (3000, 500)
    ledger = fleet.calibrator._ledger
    fleet.right_scales = []
    fleet.sail(520, 1400)
    assert (len(ledger._entries), ledger.trails.by_id) == (0, {})


@pytest.mark.parametrize(
    ("horizon_s", "step_s", "expected"),
    [(30, 60, [60]), (30, 7, [28]), (200, 45, [45, 135]), (3600, 10, list(HORIZONS_S))],
)
def test_the_horizons_are_published_steps(horizon_s, step_s, expected):
    settings = replace(Settings(), horizon_s=horizon_s, step_s=step_s)
    groups = Calibrator(times_ahead(settings)).scorecard
    assert [group.horizon_s for group in groups if group.sensor is SensorKind.AIS] == expected
