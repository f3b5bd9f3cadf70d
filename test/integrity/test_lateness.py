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


@pytest.mark.parametrize("clock_ahead_s", [-17, 8])
def test_a_wrong_clock_is_learnt_from_the_feed_when_there_is_no_gps(clock_ahead_s):
    # Her first report must not be at second 0, which is taken for a stuck one.
    voyage = Voyage(delayed(lambda t: [0] * (t > 0), gps=False), 120, clock_ahead_s)
    assert_in_place(voyage, from_s=6)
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


def queued(arrival, clock_ahead_s=0):
    """Return the inputs of a tracker and odometry whose message of time t comes at `arrival(t)`."""
    arrivals = defaultdict(list)
    for t in range(-60, 300):
        stamp = t + clock_ahead_s
        arrivals[arrival(t)] += [own(stamp, NORTH * t), report(stamp, "r7", ship(t), WEST)]
    return lambda t: arrivals[t]


QUEUES = {
    "waiting at the start": lambda t: max(t, 0),
    "let go at once": lambda t: 100 if 50 <= t < 100 else t,
    "let go at twice the pace": lambda t: max(t, 100 + (t - 50) // 2) if t >= 50 else t,
    "let go at five times the pace": lambda t: max(t, 100 + (t - 50) // 5) if t >= 50 else t,
    "growing": lambda t: t + max(t // 4, 0),
    "growing and then full": lambda t: t + min(max(t // 2, 0), 40),
}


@pytest.mark.parametrize("queue", QUEUES)
def test_messages_that_have_waited_in_a_queue_keep_their_stamps(queue):
    voyage = Voyage(queued(QUEUES[queue]), 200)
    assert not [warning for warning in voyage.warnings if "time of arrival" in warning]
    assert voyage.ids() == {"own_ship", "r7"}
    for t in range(200):
        assert voyage.place(t, "r7") == pytest.approx(ship(t), abs=10), t
        assert voyage.place(t) == pytest.approx(NORTH * t, abs=10), t


@pytest.mark.parametrize("ahead_s", [-45, 45, -600])
@pytest.mark.parametrize(
    "arrival",
    [lambda t: t, lambda t: max(t, 0), lambda t: t + -t % 3, lambda t: t + (t % 7 == 0)],
    ids=["evenly", "after a queue", "in bursts", "unevenly"],
)
def test_a_wrong_clock_is_found_however_its_messages_arrive(arrival, ahead_s):
    voyage = Voyage(queued(arrival, ahead_s), 90)
    assert voyage.faulty("tracker")[0] <= 10
    assert "time of arrival" in voyage.verdicts[-1]["tracker"].cause
    assert voyage.ids() == {"own_ship", "r7"}
    for t in range(20, 90):
        assert voyage.place(t, "r7") == pytest.approx(ship(t), abs=10), t


def test_a_wrong_clock_is_found_though_one_track_is_stamped_long_before_another():
    def inputs(t):
        seen = t - t % 15  # The tracker repeats her last plot until it finds her again.
        yield report(seen - 120, "faint", -ship(seen), -WEST)
        yield report(t - 120, "r7", ship(t), WEST)

    voyage = Voyage(inputs, 60)
    for t in range(20, 60):
        assert voyage.place(t, "r7") == pytest.approx(ship(t), abs=10), t
        assert voyage.place(t, "faint") == pytest.approx(-ship(t), abs=10), t


@pytest.mark.parametrize("ahead_s", [-20, 10, 20])
def test_vessels_are_in_place_soon_after_a_slightly_wrong_clock_is_set_right(ahead_s):
    def inputs(t):
        stamp = t + ahead_s * (t < 40)
        return [own(stamp, NORTH * t), report(stamp, "r7", ship(t), WEST)]

    voyage = Voyage(inputs, 80)
    assert voyage.ids() == {"own_ship", "r7"}
    for t in range(voyage.faulty("tracker")[-1], 80):
        assert voyage.place(t, "r7") == pytest.approx(ship(t), abs=10), t
        assert voyage.place(t) == pytest.approx(NORTH * t, abs=10), t


@pytest.mark.parametrize("then_ahead_s", [0, -10, -300, 300])
@pytest.mark.parametrize("first_ahead_s", [-120, 120])
def test_a_wrong_clock_that_is_set_again_is_followed(first_ahead_s, then_ahead_s):
    def inputs(t):
        lag_s = 10 * (t >= 40 and then_ahead_s == -10)  # So small a lag is taken to be real.
        stamp = t + (first_ahead_s if t < 40 else then_ahead_s)
        yield report(stamp, "r7", ship(t - lag_s), WEST)

    voyage = Voyage(inputs, 80)
    assert voyage.ids() == {"r7"}
    for t in range(20, 80):
        assert voyage.place(t, "r7") == pytest.approx(ship(t), abs=10), t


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
