from dataclasses import replace

import numpy as np
import pytest
import shapely

from colregs_predictor.api import Intent, Predictor, Settings, TrafficMemory
from colregs_predictor.core.port import Port
from colregs_predictor.core.units import to_compass
from colregs_predictor.hypotheses.model import Model


def sail(sea, name, places, until, velocities=True):
    """Reports ten seconds apart, the last at `until`."""
    steps = np.gradient(places, edge_order=2) / 10
    return [
        sea.report(
            name,
            place,
            to_compass(np.angle(step)) if velocities else None,
            abs(step) if velocities else None,
            time=until - 10.0 * (len(places) - 1 - k),
        )
        for k, (place, step) in enumerate(zip(places, steps, strict=True))
    ]


def predicted(reports, **given):
    predictor = Predictor(Settings(), **given)
    for report in reports:
        predictor.observe(report)
    return next(p for p in predictor.predict(0.0).predictions if p.id == "a")


def test_a_steady_ship_in_open_water_is_constant_velocity(sea):
    path = sea.path(predicted(sail(sea, "a", 60j * np.arange(-60, 1), 0)))
    assert np.abs(path - 60j * np.arange(61)).max() < 3


def test_course_and_speed_come_from_noisy_positions_when_missing(sea):
    noise = np.random.default_rng(0).normal(0, 2, (31, 2)) @ [1, 1j]
    path = sea.path(predicted(sail(sea, "a", 60j * np.arange(-30, 1) + noise, 0, velocities=False)))
    assert abs(path[30] - 1800j) < 100


def test_a_turn_is_carried_on_and_fades(sea):
    arc = 600 * np.exp(1j * np.arange(-8, 1) / 10) - 600
    headings = np.unwrap(np.angle(np.diff(sea.path(predicted(sail(sea, "a", arc, 0))))))
    assert headings[9] - headings[0] > 0.05
    assert abs(headings[-1] - headings[-10]) < 0.05


def test_a_vessel_that_is_leaving_may_speed_up(sea):
    run = 1j * 0.02 * (10.0 * np.arange(16)) ** 2 / 2
    hypotheses = predicted(sail(sea, "a", run - run[-1], 0)).hypotheses
    assert max(h.speed_mps[20] for h in hypotheses) > 1.3 * 3.0


def test_a_vessel_bound_for_a_dead_end_slows_and_stops_afloat(sea):
    land = shapely.box(-9000, -500, 9000, 9000) - shapely.box(-300, -600, 300, 1500)
    first = (prediction := sea.predict([sea.report("a", 0)], land)["a"]).hypotheses[0]
    assert first.speed_mps[-1] < 1.5
    assert Intent.STOP in {h.intent for h in prediction.hypotheses}
    assert not sea.line(prediction).intersects(land)
    assert np.diff(first.speed_mps).min() > -1.5


def test_a_ferry_repeats_her_own_dogleg_rather_than_a_strangers(sea):
    def dogleg(side):
        return np.concatenate([50j * np.arange(-40, 20), 1000j + side * 50.0 * np.arange(60)])

    memory = TrafficMemory()
    for report in sail(sea, "a", dogleg(1), -9000) + sail(sea, "b", dogleg(-1), -9000):
        memory.learn(report)
    prediction = predicted(sail(sea, "a", 50j * np.arange(-30, 1), 0), memory=memory)
    assert prediction.hypotheses[0].intent is Intent.REPEAT_OWN_TRACK
    assert abs(sea.path(prediction)[-1] - (2000 + 1000j)) < 500


def test_a_destination_that_she_is_not_steering_for_is_dropped(sea):
    ports = [Port(name="Astern", position=sea.frame.position(-9000j))]
    prediction = predicted([sea.report("a", 0, destination="ASTERN")], ports=ports)
    assert abs(sea.path(prediction)[-1] - 3000j) < 30
    assert Intent.TO_DESTINATION not in {h.intent for h in prediction.hypotheses}


def test_an_older_report_gives_wider_radii(sea):
    fresh, old = (sea.predict([sea.report("a", 0)], time=age)["a"] for age in (0.0, 120.0))
    assert old.hypotheses[0].radius_m[6] > 1.5 * fresh.hypotheses[0].radius_m[6]
    assert sum(h.probability for h in old.hypotheses) == pytest.approx(1)


def test_a_vessel_that_holds_on_grows_ever_more_likely_not_to_give_way(sea):
    predictor, doubts = Predictor(), []
    for time in range(0, 400, 30):
        predictor.observe(sea.report("own", 5j * (time - 450), time=time, own=True))
        predictor.observe(sea.report("b", 5 * (time - 450), 90, time=time))
        hypotheses = predictor.predict(time).predictions[0].hypotheses
        chances = {h.intent: h.probability for h in hypotheses}
        holds_on = chances[Intent.NOT_GIVE_WAY]
        acts = chances[Intent.GIVE_WAY] + chances.get(Intent.AVOID, 0.0)  # On either side.
        doubts.append(holds_on / (holds_on + acts))
    assert doubts[0] <= 0.4
    assert (np.diff(doubts) > 0).all()
    assert hypotheses[0].intent is Intent.NOT_GIVE_WAY


def wavering(sea, until_s, every_s, turn_at_s=np.inf):
    """A large ship northbound at 7 m/s, whose course wavers, and who may turn 40 degrees."""
    random, place = np.random.default_rng(0), 0j
    for time in np.arange(0.0, until_s, every_s):
        course_deg = 40.0 * np.clip((time - turn_at_s) / 60, 0, 1)
        place += 7 * every_s * np.exp(1j * np.radians(90 - course_deg))
        said = course_deg + random.normal(0, 0.7), 7 + random.normal(0, 0.03)
        yield sea.report("a", place, *said, time=time, length_m=200, ship_type=70)


@pytest.mark.parametrize("every_s", [2, 10, 90])
def test_a_steady_ship_offshore_has_one_or_two_narrow_hypotheses_that_barely_move(sea, every_s):
    predictor, ends, reckoned, counts, radii_m = Predictor(), [], [], [], []
    for report in wavering(sea, 2000, every_s):
        predictor.observe(report)
        if report.time > 1200:
            (prediction,) = predictor.predict(report.time).predictions
            counts.append(len(prediction.hypotheses))
            assert prediction.hypotheses[0].intent is Intent.CARRY_ON
            radii_m.append(max(h.radius_m[-1] for h in prediction.hypotheses))
            ends.append(sea.path(prediction)[-1].real)
            reckoned.append(4200 * np.cos(report.course_rad))
    assert np.mean(np.array(counts) <= 2) > 0.75
    assert np.median(radii_m) < 0.15 * 7 * 600
    assert max(radii_m) < 0.21 * 7 * 600
    assert np.abs(np.diff(ends)).mean() < np.abs(np.diff(reckoned)).mean()


@pytest.mark.parametrize("every_s", [10, 60])
def test_a_real_turn_shows_at_the_next_report(sea, every_s):
    predictor = Predictor()
    for report in wavering(sea, 1261, every_s, turn_at_s=1200):
        predictor.observe(report)
        (prediction,) = predictor.predict(report.time).predictions
    path = sea.path(prediction)
    assert to_compass(np.angle(path[12] - path[0])) > 35


def test_hypotheses_do_not_move_between_reports(sea):
    predictor = Predictor()
    for report in wavering(sea, 1200, 90):
        predictor.observe(report)
    before, after = (predictor.predict(report.time + s).predictions[0] for s in (0, 60))
    for rank, hypothesis in enumerate(after.hypotheses):
        assert sea.path(after, rank)[:-6] == pytest.approx(sea.path(before, rank)[6:], abs=0.01)
        assert hypothesis.probability == before.hypotheses[rank].probability


def test_the_network_sees_all_vessels_at_once_and_each_gets_what_she_would_alone(sea, monkeypatch):
    reports = [
        report
        for k in range(5)
        for report in sail(
            sea,
            str(k),
            20_000 * k + 600 * np.exp(0.02j * k * np.arange(9) + 0.02j) + 40j * np.arange(9),
            0,
        )
    ]
    alone, batches = sea.predict(reports[-9:])["4"], []
    run = Model.trajectories
    monkeypatch.setattr(Model, "trajectories", lambda *a: batches.append(len(a[1].past)) or run(*a))
    together = sea.predict(reports)["4"]
    assert batches == [5]
    assert sea.path(together) == pytest.approx(sea.path(alone), abs=2)


def test_a_ship_astern_is_not_predicted_to_copy_the_turn_that_own_ship_has_just_made(sea):
    times = np.arange(-140.0, 1, 10)
    mine = 4j * np.minimum(times + 50, 0) + 4 * np.maximum(times + 50, 0) * np.exp(0.96j)
    own = [replace(report, own=True) for report in sail(sea, "own", mine, 0)]
    reports = sorted([*own, *sail(sea, "a", 8j * times - 700j, 0)], key=lambda one: one.time)
    assert abs(sea.path(predicted(reports))[30].real) < 50
