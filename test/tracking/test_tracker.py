from dataclasses import replace

import pytest

from colregs_predictor.api import Particulars, Sensor, Settings, TrafficMemory
from colregs_predictor.history import store
from colregs_predictor.lookout import Lookout


@pytest.fixture
def tracker():
    return Lookout(Settings())


@pytest.fixture
def ais(sea):
    def report(time, off=0j, mmsi=230000001, **more):
        return replace(sea.report(str(mmsi), 5j * time + off, time=time, **more), mmsi=mmsi)

    return report


@pytest.fixture
def radar(sea):
    def report(time, off=0j, name="r7", **more):
        return replace(sea.report(name, 5j * time + off, time=time, **more), sensor=Sensor.TRACKER)

    return report


@pytest.fixture
def seen(tracker, sea):
    """Where each live vessel was last heard, after some more reports."""

    def after(reports, time):
        for report in reports:
            tracker.observe(report)
        return {
            s.id: pytest.approx(sea.frame.point(s.position), abs=0.5) for s in tracker.states(time)
        }

    return after


def test_late_and_repeated_reports_do_not_move_her(seen, ais):
    reports = [ais(0), ais(20), ais(10), ais(20), replace(ais(20), time=22.0)]
    assert seen(reports, 25) == {"230000001": 100j}


def test_a_late_report_still_brings_its_particulars(tracker, ais):
    tracker.observe(ais(20))
    tracker.observe(ais(10, length_m=80))
    assert tracker.states(20)[0].identity.particulars.length_m == 80


@pytest.mark.parametrize("off", [600, 50_000, 3e6j])
def test_one_wild_position_is_dropped(tracker, seen, ais, off):
    assert [tracker.observe(r) for r in (ais(0), ais(10), ais(20, off))][2] == "wild position"
    assert seen([], 21) == {"230000001": 50j}
    assert seen([ais(30)], 31) == {"230000001": 150j}


def test_a_wild_first_position_is_soon_put_right(seen, ais):
    assert seen([ais(0, 9000), ais(10), ais(20)], 20) == {"230000001": 100j}


def test_two_ships_that_share_an_mmsi_are_both_kept(seen, ais):
    for time in range(0, 300, 10):
        found = seen([ais(time), ais(time + 4, 8000)], time + 5)
        if time >= 20:
            assert found == {"230000001": 5j * time, "230000001-2": 8000 + 5j * (time + 4)}


def test_the_hull_lies_ahead_of_an_antenna_at_the_stern(seen, ais):
    static = Particulars(length_m=200, antenna_forward_m=-80, antenna_port_m=10)
    assert seen([replace(ais(0), particulars=static)], 0) == {"230000001": 10 + 80j}


@pytest.mark.parametrize(
    ("more", "sensor", "alive"),
    [
        ({"speed": 1.3, "nav_status": 1}, Sensor.AIS_A, True),
        ({"speed": 0.9}, Sensor.AIS_B, True),
        ({"speed": 5.0}, Sensor.AIS_A, False),
        ({"speed": 0.0}, Sensor.TRACKER, False),
    ],
)
def test_a_vessel_expires_by_her_reporting_rate(seen, ais, more, sensor, alive):
    assert bool(seen([replace(ais(0, **more), sensor=sensor)], 3 * 180)) is alive


def test_own_ship_heard_back_is_no_target(tracker, ais):
    for report in ais(0, own=True), ais(5):
        tracker.observe(report)
    assert [s.identity.own for s in tracker.states(5)] == [True]


def test_own_ship_by_odometry_is_known_on_ais_but_a_neighbour_is_not_taken_for_her(
    tracker, ais, radar
):
    for report in radar(1, name="own_ship", own=True), ais(0, 4), ais(0, 40, mmsi=230000002):
        tracker.observe(report)
    assert {s.id: s.identity.own for s in tracker.states(1)} == {
        "230000001": True,
        "230000002": False,
    }


def test_radar_and_ais_are_one_vessel_until_they_diverge(seen, ais, radar):
    for time in range(0, 60, 10):
        assert seen([ais(time), radar(time + 1, 25)], time + 2) == {"230000001": 5j * time}
    ids = [list(seen([ais(t), radar(t + 1, 25 + 3 * (t - 50))], t + 2)) for t in range(60, 150, 10)]
    assert (ids[0], ids[-1]) == (["230000001"], ["230000001", "r7"])
    assert ids == sorted(ids, key=len), "they part once, and do not flicker"


def test_she_keeps_her_mmsi_and_size_when_only_radar_is_left(tracker, seen, ais, radar):
    seen([ais(0, length_m=90), radar(0)], 0)
    for time in range(10, 600, 10):
        found = seen([radar(time)], time)
    assert found == {"230000001": 5j * 590}
    assert (
        tracker.states(590)[0].identity.mmsi,
        tracker.states(590)[0].identity.particulars.length_m,
    ) == (
        230000001,
        90,
    )


def test_ships_that_pass_close_on_other_courses_are_not_fused(seen, ais, radar):
    assert len(seen([ais(0), radar(0, 20, course_deg=180)], 0)) == 2


def test_each_of_two_echoes_finds_its_own_ship(seen, ais, radar):
    reports = [ais(0), ais(0, 60, mmsi=230000002), radar(20, 50, "r1"), radar(20, 10, "r2")]
    assert seen(reports, 20) == {"230000001": 10 + 100j, "230000002": 50 + 100j}


def remembered(reports, cycle_every_s):
    memory = TrafficMemory()
    tracker = Lookout(Settings(), memory)
    for report in reports:
        tracker.observe(report)
        if cycle_every_s and report.time % cycle_every_s == 0:
            tracker.states(report.time)
    return store.points_since(memory, 0)[1]


@pytest.mark.parametrize("cycle_every_s", [None, 2, 60])
def test_a_ship_on_ais_and_radar_is_remembered_once_also_after_her_ais_ends(
    ais, radar, cycle_every_s
):
    on_ais, on_radar = (ais(t) for t in range(0, 300, 10)), (radar(t, 20) for t in range(0, 900, 2))
    points = remembered(sorted([*on_ais, *on_radar], key=lambda r: r.time), cycle_every_s)
    assert set(points[:, store.VESSEL]) == {store.vessel_key("230000001")}
    assert points[-1, store.TIME] > 870
    assert (points[1:, store.BACK] == 1).all(), "one unbroken track"


def test_a_radar_track_alone_is_remembered_without_any_cycle(radar):
    points = remembered([radar(time) for time in range(0, 300, 2)], None)
    assert set(points[:, store.VESSEL]) == {store.vessel_key("r7")}
    assert len(points) == 15


def test_her_length_is_remembered_with_position_reports_that_lack_it(ais):
    static = replace(ais(0, length_m=120), position=None)
    points = remembered([static, *(ais(time) for time in range(10, 200, 10))], None)
    assert set(points[:, store.LENGTH]) == {120}


def test_a_second_ship_on_one_mmsi_has_a_history_of_her_own(ais):
    points = remembered([r for t in range(0, 300, 10) for r in (ais(t), ais(t + 4, 8000))], None)
    assert set(points[:, store.VESSEL]) == set(map(store.vessel_key, ["230000001", "230000001-2"]))


def test_a_state_is_the_same_object_until_she_reports(tracker, ais, radar):
    for report in ais(0), radar(0), ais(0, 900, mmsi=230000002):
        tracker.observe(report)
    before = tracker.states(0)
    tracker.observe(ais(10, 900, mmsi=230000002))
    assert [a is b for a, b in zip(before, tracker.states(10), strict=True)] == [True, False]
    assert before[0].identity.aliases == ("r7",)


def test_a_report_that_raises_is_dropped_and_counted(tracker, seen, ais, isolated_exceptions):
    assert tracker.observe(replace(ais(0, mmsi=230000002), speed_mps="fast")) == "unreadable report"
    assert seen([ais(0)], 0) == {"230000001": 0}
    assert tracker.tracker.take_counts({}) == {"exceptions": 1}
    isolated_exceptions.clear()
