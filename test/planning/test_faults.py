"""What she does when a sensor or the predictor fails."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from colregs_predictor.api import Health, PlanStatus, Predictor, Sensor, Verdict


def watched(boat, ship, heard_until_s, restarts_s=None):
    """Have a predictor hear a ship for a while, and perhaps be restarted."""
    predictors = [Predictor()]

    def cycle_at(time):
        if time == restarts_s:
            predictors.append(Predictor())
        predictors[-1].observe(boat.report_at(time))
        if time <= heard_until_s:
            predictors[-1].observe(ship(time))
        return predictors[-1].predict(time)

    boat.cycle_at = cycle_at


@pytest.mark.parametrize("restarts_s", [None, 35, 120])
@pytest.mark.parametrize(("name", "sensor"), [("230000001", Sensor.AIS_A), ("7", Sensor.TRACKER)])
def test_she_keeps_clear_of_a_ship_that_is_no_longer_heard(trip, ship, name, sensor, restarts_s):
    boat = trip(0, 3000j)
    watched(boat, ship(1600j, 400, 6, name, sensor=sensor), 30, restarts_s)
    wake = boat.sail(500)
    assert np.abs(wake - (1600j + 6 * (np.arange(1, 501) - 400))).min() > 100
    wanted = "forgotten 1 of the vessels" if restarts_s else "is silent"
    assert wanted in boat.advices[60].warnings[0]
    assert wanted in boat.advices[60].reason


def test_a_forgotten_ship_that_is_heard_again_under_another_id_is_avoided_once(trip, ship):
    boat, before, after = trip(0, 3000j), Predictor(), Predictor()
    for predictor, name, times in (before, "7", range(10)), (after, "8", range(11, 20)):
        for time in times:
            boat.planner.observe(own := boat.report_at(time))
            predictor.observe(own)
            if time != 11:
                predictor.observe(ship(1600j, 400, 6, name, sensor=Sensor.TRACKER)(time))
            boat.advices.append(boat.planner.plan(predictor.predict(time)))
            boat.boat.steer(4.0, 0.0, 1.0)
    assert [bool(boat.advices[k].warnings) for k in (9, 10, -1)] == [False, True, False]


@pytest.mark.parametrize("current", [1, 1 + 0.5j, 0.4])
def test_with_stale_predictions_she_holds_her_place_off_a_lee_shore_and_then_goes_on(trip, current):
    boat = trip(0, 3000j, current=current, land=[shapely.box(80, -3000, 900, 6000)])
    fresh = boat.cycle_at
    boat.cycle_at = lambda time: None if 60 < time < 700 else fresh(time)
    wake = boat.sail(700)
    assert boat.room_m(wake) > 30
    assert np.abs(wake[400:] - wake[-1]).max() < 15
    assert abs(wake[-1] - wake[60]) < 120
    assert boat.sail(100)[-1].imag > wake[-1].imag + 250


def test_with_stale_predictions_she_does_not_stop_in_the_way_of_a_ship_that_she_knew(trip, ship):
    boat = trip(0, 3000j)
    watched(boat, ship(130j, 250, 6), 20)
    fresh = boat.cycle_at
    boat.cycle_at = lambda time: fresh(time) if time <= 20 else None
    assert np.abs(boat.sail(400) - (130j + 6 * (np.arange(1, 401) - 250))).min() > 100


@pytest.mark.parametrize(
    ("broken", "why"),
    [
        (lambda now, then: replace(then, time=now.time), "frozen"),
        (lambda now, then: replace(then, time=now.time, speed_mps=0.0), "frozen"),
        (lambda now, _: replace(now, time=now.time + 3600), "3600 s in the future"),
        (lambda now, _: replace(now, time=now.time + 4), "4 s in the future"),
        (lambda _, then: then, "no odometry"),
        (lambda *_: None, "no odometry"),
    ],
    ids=["frozen", "frozen at rest", "an hour ahead", "just ahead", "repeated", "silent"],
)
def test_with_bad_odometry_she_stops_and_resumes_when_it_is_sound(trip, broken, why):
    boat = trip(0, 3000j)
    boat.sail(40)
    sound, last = boat.report_at, boat.report_at(40)
    boat.report_at = lambda time: broken(sound(time), last)
    boat.sail(100)
    assert set(boat.orders[55:]) == {(0, 0)}
    assert (boat.advices[-1].status, boat.advices[-1].plan) == (PlanStatus.NO_POSITION, None)
    assert why in boat.advices[-1].reason
    boat.report_at = sound
    wake = boat.sail(100)
    assert wake[-1].imag > wake[0].imag + 280
    assert np.abs(wake.real).max() < 5


def test_without_the_time_a_stray_stamp_does_not_stop_her_for_good(trip):
    boat = trip(0, 3000j)
    for time in range(30):
        boat.planner.observe(boat.report_at(time + 3600 * (time == 10)))
        boat.planner.plan(boat.cycle_at(time))
        boat.boat.steer(*(order := boat.planner.helm()), 1.0)
    assert order[0] == pytest.approx(4)


def test_she_stops_while_the_predictor_doubts_her_own_source_and_only_warns_of_others(trip):
    def advice(source):
        boat, doubt = trip(3000j), Verdict(source=source, health=Health.DOUBTFUL, cause="it errs")
        return boat.advice(replace(boat.cycle_at(0.0), verdicts=(doubt,)))

    assert advice("own_ship").reason == "Stopping: own_ship is doubtful: it errs."
    assert advice("radar").reason == "Following the route. Warning: radar is doubtful."


@pytest.mark.parametrize(("meets_s", "swerves"), [(120, False), (25, True)])
def test_she_swerves_for_a_tentative_track_only_if_it_would_be_too_late(
    trip, ship, meets_s, swerves
):
    boat = trip(0, 3000j)
    watched(boat, ship(4j * meets_s, meets_s, -5j, "7", 5.0, sensor=Sensor.TRACKER), 0)
    assert (boat.advice().reason != "Following the route.") == swerves


def test_a_bad_report_is_dropped_with_its_reason(trip):
    boat = trip(3000j)
    assert boat.planner.observe(replace(boat.report_at(0), time=np.nan)) == "impossible time"
    assert boat.planner.observe(replace(boat.report_at(0), own=False)) == "not marked as own ship's"
    assert boat.advice().status is PlanStatus.UNDER_WAY
