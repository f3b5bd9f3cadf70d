"""Telling a dead sensor from an empty sea, and carrying on the ships that it had."""

import pytest
from voyage import NORTH, SHIP, START, Voyage, checked, own, report, rmc, ttm

from colregs_predictor.api import Health, InputError, Predictor, Settings, TrackStatus
from colregs_predictor.core.measurements import Heartbeat


def crossing(t):
    return -1800 + 1200j + 6 * t


def leaving(t):
    return 2000 + 6 * t


@pytest.mark.parametrize(
    ("name", "source", "every_s", "within_s"), [("r7", "tracker", 2, 10), (SHIP, "ais", 10, 30)]
)
def test_a_sensor_that_dies_with_a_ship_closing(name, source, every_s, within_s):
    def inputs(t):
        yield own(t, NORTH * t)
        if t <= 30 and t % every_s == 0:
            yield report(t, name, crossing(t), 6)

    voyage = Voyage(inputs, 400)
    first, *_, last = voyage.faulty(source, Health.SILENT)
    assert (30 < first <= 30 + within_s, last) == (True, 399)
    assert voyage.states[399][str(name)].status is TrackStatus.LOST
    assert voyage.place(399, name) == pytest.approx(crossing(399), abs=20)
    assert len(voyage.warnings) == 1


def test_the_radius_of_a_lost_ship_grows_until_she_is_dropped():
    predictor, radii_m = Predictor(), []
    for t in range(0, 1400, 2):
        predictor.observe(own(t, NORTH * t))
        if t <= 30:
            predictor.observe(report(t, "r7", crossing(t), 6))
        if t % 60 == 0:
            cycle = predictor.predict(START + t)
            lost = [one for one in cycle.predictions if one.status is TrackStatus.LOST]
            radii_m += [one.hypotheses[0].radius_m[0] for one in lost]
    assert len(radii_m) == 20  # Twenty minutes.
    assert radii_m == sorted(radii_m)
    assert radii_m[4] > 3 * radii_m[0]
    assert not cycle.predictions


def test_a_radar_that_recovers_is_trusted_again_and_leaves_no_ghost():
    def inputs(t):
        yield own(t, NORTH * t)
        if t % 2 == 0 and not 30 < t < 130:
            yield report(t, "r7" if t <= 30 else "r8", crossing(t), 6)

    voyage = Voyage(inputs, 150)
    assert voyage.faulty("tracker")[-1] == 129
    assert {name: state.status for name, state in voyage.states[149].items()} == {
        "own_ship": TrackStatus.CONFIRMED,
        "r8": TrackStatus.CONFIRMED,
    }


def test_ships_that_vanish_together_show_a_fault_without_own_ship():
    def inputs(t):
        if t <= 60:
            yield from (report(t, SHIP + k, leaving(t) + 900j * k, 6) for k in [t % 10] if k < 3)

    assert 60 < Voyage(inputs, 120).faulty("ais", Health.SILENT)[0] <= 90


def test_a_busy_feed_of_slow_reports_is_missed_within_ten_seconds():
    def inputs(t):
        if t <= 200:
            yield from (report(t, SHIP + k, 200j * k, 0j) for k in range(t % 60, 180, 60))

    assert 200 < Voyage(inputs, 220).faulty("ais", Health.SILENT)[0] <= 210


@pytest.mark.parametrize(("name", "every_s"), [("r7", 2), (SHIP, 10)])
def test_a_ship_that_sails_out_of_range_leaves_an_empty_sea(name, every_s):
    def inputs(t):
        yield own(t, NORTH * t)
        if t <= 60 and t % every_s == 0:
            yield report(t, name, leaving(t), 6)

    voyage = Voyage(inputs, 320)
    assert (voyage.warnings, list(voyage.states[-1])) == ([], ["own_ship"])


@pytest.mark.parametrize("alive", ["dropped", "osd"])
def test_a_radar_that_shows_it_works_has_only_lost_a_target(alive):
    def inputs(t):
        yield rmc(t, NORTH * t)
        if t <= 30 or (t == 31 and alive == "dropped"):
            yield ttm(crossing(t) - NORTH * t, 6, status="T" if t <= 30 else "L")
        if alive == "osd":
            yield checked("$RAOSD,0.0,A,0.0,P,7.8,P,,,N")

    voyage = Voyage(inputs, 100)
    assert (voyage.warnings, list(voyage.states[-1])) == ([], ["own_ship"])


def beats_until_30(t):
    return [own(t, NORTH * t), *[Heartbeat(time=START + t, source="tracked_vessels")] * (t <= 30)]


def test_a_tracker_that_stops_sending_empty_messages_is_silent():
    assert 30 < Voyage(beats_until_30, 60).faulty("tracked_vessels", Health.SILENT)[0] <= 40


@pytest.mark.parametrize(("timeout_s", "first"), [(0, []), (20, [51])])
def test_the_user_says_what_silence_means(timeout_s, first):
    voyage = Voyage(beats_until_30, 60, source_timeouts_s=f"tracked_vessels={timeout_s}")
    assert voyage.faulty("tracked_vessels")[:1] == first


def test_a_source_with_a_timeout_is_missed_if_it_never_starts():
    def inputs(t):
        return [rmc(t, NORTH * t), *[ttm(2000, 0j)] * (t >= 20)]

    voyage = Voyage(inputs, 30, source_timeouts_s="nmea:radar=5, nmea:gps=5")
    assert voyage.faulty("nmea:radar", Health.SILENT) == list(range(6, 20))
    assert set(voyage.verdicts[-1]) == {"nmea:radar", "nmea:gps:GP"}
    assert len(voyage.warnings) == 1


@pytest.mark.parametrize("text", ["ais", "ais=-1", "=5", "ais=nan", "ais=5; odom=1"])
def test_a_malformed_timeout_is_refused(text):
    with pytest.raises(InputError, match="SOURCE=SECONDS"):
        Settings(source_timeouts_s=text)
