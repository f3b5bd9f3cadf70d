"""Reports that come late, or under a wrong clock."""

import cmath
import math
import random
from collections import defaultdict

import pytest
from boat import log_reports
from voyage import NORTH, SHIP, START, Voyage, own, report, rmc, ttm, vdm

from colregs_predictor.api import Health, Predictor, Sensor

WEST = -9.0


def ship(t):
    return 5000 + 3000j + WEST * t


def delayed(delay_s, *, gps=True, second=None):
    """Return the inputs of a feed whose report of time t arrives `delay_s(t)` later."""
    arrivals = defaultdict(list)
    for t in range(-120, 400, 6):
        for late_s in delay_s(t):
            arrivals[t + round(late_s)].append(vdm(t, ship(t), WEST, second=second))
    return lambda t: [*[rmc(t, NORTH * t)] * gps, *arrivals[t]]


def assert_in_place(voyage, from_s):
    assert voyage.ids() - {"own_ship"} == {str(SHIP)}
    misses_m = [abs(voyage.place(t, SHIP) - ship(t)) for t in range(from_s, len(voyage.states))]
    assert max(misses_m) < 30


UNEVEN = random.Random(1)
DELAYS = {
    "steady": lambda t: [30],
    "uneven": lambda t: [UNEVEN.uniform(5, 45)],
    "growing past a minute": lambda t: [max(t - 30, 0) * 0.4],
    "sudden": lambda t: [0 if t < 60 else 40],
    "a second, slow path": lambda t: [0, 200][t // 6 % 2 :][:1],
}


@pytest.mark.parametrize("delay", DELAYS)
def test_a_late_ais_report_is_timed_by_its_utc_second(delay):
    assert_in_place(Voyage(delayed(DELAYS[delay]), 300), from_s=20)


def test_a_feed_that_falls_behind_is_late_until_it_catches_up():
    voyage = Voyage(delayed(lambda t: [20 if 60 <= t < 150 else 0], gps=False), 240)
    late = voyage.faulty("nmea:ais", Health.LATE)
    assert 80 <= late[0] <= 80 + 3 * 6
    assert 150 < late[-1] < 200
    assert_in_place(voyage, from_s=0)


@pytest.mark.parametrize("gps", [True, False])
@pytest.mark.parametrize("clock_ahead_s", [-17, 8, 3625])
def test_a_computer_whose_clock_is_wrong_does_not_make_a_feed_late(gps, clock_ahead_s):
    voyage = Voyage(delayed(lambda _: [0], gps=gps), 120, clock_ahead_s)
    assert_in_place(voyage, from_s=0)
    assert not voyage.warnings


@pytest.mark.parametrize("second", [0, 31, 60])
def test_a_second_that_is_stuck_or_missing_is_not_used(second):
    voyage = Voyage(delayed(lambda _: [0], second=second), 200)
    assert_in_place(voyage, from_s=20)
    assert not voyage.warnings


def test_a_yacht_that_tacks_between_reports_is_not_taken_to_be_late():
    def inputs(t):
        yield rmc(t, NORTH * t)
        if t % 120 == 0:  # She makes good half of her speed.
            yield vdm(t, 3000 + 2j * t, cmath.rect(4, math.radians(30 if t % 240 else 150)))

    voyage = Voyage(inputs, 601)
    assert voyage.states[600][str(SHIP)].report_time == START + 600


@pytest.mark.parametrize("ahead_s", [-120, 120, -3000])
def test_odometry_under_a_wrong_clock_is_timed_by_its_arrival(ahead_s):
    voyage = Voyage(lambda t: [own(t + ahead_s * (t >= 20), NORTH * t)], 60)
    assert 20 < voyage.faulty("odom")[0] <= 23
    assert "stamps" in voyage.verdicts[-1]["odom"].cause
    assert voyage.place(59) == pytest.approx(NORTH * 59, abs=5)


def test_tracks_that_arrive_long_after_their_stamps_are_late_and_still_in_place():
    voyage = Voyage(lambda t: [report(t - 6, "r7", ship(t - 6), WEST)], 30)
    assert voyage.faulty("tracker", Health.LATE)[0] <= 10
    assert voyage.place(29, "r7") == pytest.approx(ship(29), abs=5)


@pytest.mark.parametrize("step_s", [-3600, -100, -20, 45, 4000])
def test_a_step_of_the_loggers_clock_is_taken_out(step_s, caplog):
    lines = [
        f"{START + t + step_s * (t >= 52)} {line}"
        for t in range(100)
        for line in [*[rmc(t, NORTH * t)] * (t % 5 == 0), vdm(t, ship(t), WEST)]
    ]
    times = [one.time - START for one in log_reports(lines) if not one.own]
    assert times == list(range(100))
    assert f"by {abs(step_s)} s" in caplog.text


def radar_and_ais(seed, late_s, ships=3, *, by_bearing=False, biased=False, with_mmsi=False):
    """Return the inputs of ships that are on AIS, and on a radar that is late from 60 s on."""
    chance = random.Random(seed)
    fleet = [
        (
            cmath.rect(chance.uniform(1500, 5000), chance.uniform(0, math.tau)),
            cmath.rect(chance.uniform(4, 9), chance.uniform(0, math.tau)),
            biased * complex(chance.gauss(0, 6), chance.gauss(0, 6)),
        )
        for _ in range(ships)
    ]
    turn = cmath.rect(1, math.radians(chance.choice([-0.7, 0.7]) * biased))

    def inputs(t):
        yield rmc(t, NORTH * t)
        then = t - late_s * (t >= 60)
        for k, (start, velocity, off_centre) in enumerate(fleet):
            if t % 10 == k:
                yield report(t, SHIP + k, start + velocity * t, velocity)
            noise = off_centre + complex(chance.gauss(0, 5), chance.gauss(0, 5))
            sight = (start + (velocity - NORTH) * then) * turn + noise
            if t % 2 == 0 and by_bearing:
                yield ttm(sight, velocity, number=k)
            elif t % 2 == 0:
                name = SHIP + k if with_mmsi else f"r{k}"
                yield report(t, name, NORTH * then + sight, velocity, sensor=Sensor.TRACKER)

    return inputs


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", [{}, {"with_mmsi": True}, {"by_bearing": True}], ids=str)
def test_a_radar_that_is_five_seconds_behind_the_ais_is_late(seed, kind):
    voyage = Voyage(radar_and_ais(seed, 5, **kind), 120)
    late = voyage.faulty("nmea:radar" if "by_bearing" in kind else "tracker", Health.LATE)
    assert 60 <= late[0] <= 70
    assert late[-1] == 119
    assert len(voyage.states[-1]) == 4, "each ship is published once"


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("ships", [1, 5])
def test_a_radar_with_the_usual_errors_is_not_late(seed, ships):
    assert not Voyage(radar_and_ais(seed, 0, ships, biased=True), 90).warnings


def test_the_discs_of_a_late_radars_own_targets_hold_them():
    inputs, predictor = radar_and_ais(0, 5), Predictor()
    for t in range(121):
        predictor.observe(own(t, NORTH * t))
        for one in inputs(t):
            if not isinstance(one, str):
                predictor.observe(one)
        predictor.observe(report(t, "alone", ship(t - 5 * (t >= 60)), WEST))
        cycle = predictor.predict(START + t) if t % 5 == 0 else None
    (alone,) = (one for one in cycle.predictions if one.id == "alone")
    assert min(alone.hypotheses[0].radius_m) > 5 * abs(WEST)
