import json
from importlib.resources import files

import numpy as np
import pytest
import shapely

from colregs_predictor.api import Intent, Predictor, Settings, TrafficMemory
from colregs_predictor.core.port import Port
from colregs_predictor.core.units import to_compass
from colregs_predictor.hypotheses.features import CLUES, SITUATION
from colregs_predictor.hypotheses.radii import RADIUS_CLUES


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


def test_the_fitted_file_was_made_for_these_clues():
    fitted = json.loads((files("colregs_predictor.hypotheses") / "fitted.json").read_text())
    named = fitted["situation"], fitted["weight"]["clues"], fitted["radius"]["clues"]
    assert tuple(map(tuple, named)) == (SITUATION, CLUES, RADIUS_CLUES)


def test_a_steady_ship_in_open_water_is_constant_velocity(sea):
    path = sea.path(predicted(sail(sea, "a", 60j * np.arange(-60, 1), 0)))
    assert np.abs(path - 60j * np.arange(61)).max() < 1


def test_course_and_speed_come_from_noisy_positions_when_missing(sea):
    noise = np.random.default_rng(0).normal(0, 2, (31, 2)) @ [1, 1j]
    path = sea.path(predicted(sail(sea, "a", 60j * np.arange(-30, 1) + noise, 0, velocities=False)))
    assert abs(path[30] - 1800j) < 100


def test_a_turn_is_carried_on_and_fades(sea):
    arc = 600 * np.exp(1j * np.arange(-8, 1) / 10) - 600
    headings = np.unwrap(np.angle(np.diff(sea.path(predicted(sail(sea, "a", arc, 0))))))
    assert headings[9] - headings[0] > 0.05
    assert abs(headings[-1] - headings[-10]) < 0.05


def test_a_vessel_that_is_leaving_speeds_up(sea):
    run = 1j * 0.02 * (10.0 * np.arange(16)) ** 2 / 2
    hypotheses = predicted(sail(sea, "a", run - run[-1], 0)).hypotheses
    assert hypotheses[0].speed_mps[20] > hypotheses[0].speed_mps[0]
    assert Intent.SPEED_UP in {h.intent for h in hypotheses}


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
    assert abs(sea.path(prediction)[-1] - 3000j) < 1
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
        doubts.append(chances[Intent.NOT_GIVE_WAY])
    assert doubts[0] < 0.2
    assert (np.diff(doubts) > 0).all()
    assert hypotheses[0].intent is Intent.NOT_GIVE_WAY
