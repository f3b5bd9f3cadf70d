"""No vessel is lost, renamed or moved by a report that the others belie."""

from dataclasses import replace

import pytest

from colregs_predictor.api import Settings, read_recording
from colregs_predictor.core.units import KNOT_MPS
from colregs_predictor.lookout import Lookout

OURS, HERS = 219900001, 219900002


def tracked(reports, **settings):
    """The states by id after each report."""
    tracker, seen = Lookout(Settings(**settings)), []
    for report in reports:
        tracker.observe(report)
        seen.append({state.id: state for state in tracker.states(report.time)})
    return seen


def roles(states):
    return {name: state.identity.own for name, state in states.items()}


@pytest.fixture
def ais(sea):
    def report(time, at, mmsi=HERS, course_deg=0.0, speed=5.0, own=False, **more):
        made = sea.report(str(mmsi), at, course_deg, speed, time, own=own)
        return replace(made, mmsi=mmsi, **more)

    return report


@pytest.mark.parametrize(
    ("name", "own_mmsi", "expected"),
    [
        ("vdo_two_ships.nmea", OURS, {"219900001": True, "219900002": False}),
        ("vdo_two_ships.nmea", HERS, {"219900001": False, "219900002": True}),
        ("vdo_two_ships.nmea", 0, {"219900001": True, "219900002": False}),
        ("own_echo_with_rmc.nmea", 0, {"219900001": True, "219900002": False}),
        ("own_echo_with_rmc.nmea", OURS, {"219900001": True, "219900002": False}),
        ("own_ship_gga_vtg.nmea", 0, {"own_ship": True, "219900002": False}),
        ("arpa_ttm_tll.nmea", 0, {"own_ship": True, "radar-1": False}),
        ("short_mmsi_under_way.nmea", 0, {"219900001": True, "2199002": False}),
        ("man_overboard_beacon.nmea", 0, {"219900001": True, "972990001": False}),
    ],
)
def test_who_is_own_ship_and_who_a_target(cases, name, own_mmsi, expected):
    reports = read_recording(cases / name, own_mmsi=own_mmsi)
    assert roles(tracked(reports, own_mmsi=own_mmsi)[-1]) == expected


def test_a_second_own_ship_is_warned_of_once(ais, caplog):
    tracked([ais(t, 5j * t, own=True) for t in (0, 10)], own_mmsi=OURS)
    assert caplog.text.count("219900002 is reported as own ship") == 1


def test_a_ship_that_comes_alongside_does_not_become_own_ship(sea, ais):
    reports = [
        report
        for t in range(0, 300, 10)
        for report in (
            sea.report("own_ship", 5j * t, time=t, own=True),
            ais(t, 5j * t + max(100 - t / 2, 8)),
        )
    ]
    assert roles(tracked(reports)[-1]) == {"own_ship": True, "219900002": False}


def test_a_ship_with_own_ships_mmsi_stays_a_target(ais):
    reports = [
        report
        for t in range(0, 60, 10)
        for report in (ais(t, 5j * t + 4000, OURS), ais(t + 1, 5j * t, OURS, own=True))
    ]
    assert roles(tracked(reports, own_mmsi=OURS)[-1]) == {"219900001": True, "219900001-2": False}


@pytest.mark.parametrize("ships", [2, 3, 12])
def test_any_number_of_ships_share_an_mmsi(sea, ais, ships):
    reports = [
        ais(t + k / 2, 5j * (t + k / 2) + 2000 * k) for t in range(0, 60, 10) for k in range(ships)
    ]
    places = [sea.frame.point(state.position).real for state in tracked(reports)[-1].values()]
    assert sorted(places) == pytest.approx([2000 * k for k in range(ships)], abs=1)


def test_late_copies_in_a_log_make_no_ghost(cases):
    assert {tuple(s) for s in tracked(read_recording(cases / "late_copies_40s.nmea"))} == {
        ("219900002",)
    }


@pytest.mark.parametrize("late_s", [15, 45, 125])
def test_a_late_copy_under_a_new_stamp_does_not_move_her(sea, ais, late_s):
    fresh = [ais(t, 10j * t, speed=10.0) for t in range(0, 300, 10)]
    copies = [replace(one, time=one.time + late_s) for one in fresh if one.time + late_s < 300]
    for states in tracked(sorted(fresh + copies, key=lambda report: report.time)):
        (state,) = states.values()
        assert sea.frame.point(state.position) == pytest.approx(10j * state.report_time, abs=1)


def test_a_coarse_report_waits_until_the_fine_ones_are_stale(cases, ais):
    seen = tracked(read_recording(cases / "type27_between_type1.nmea"))
    assert max(states["219900002"].accuracy_m for states in seen) < 100
    assert tracked([ais(0, 0), ais(600, 3050j, accuracy_m=100.0)])[-1][str(HERS)].report_time == 600


def test_a_frozen_fix_leaves_her_last_good_one(cases):
    reports = list(read_recording(cases / "frozen_position.nmea"))
    assert tracked(reports)[-1]["219900002"].report_time == reports[0].time + 60


def test_a_fix_that_freezes_without_a_flag_is_not_new_either(ais):
    reports = [ais(t, 5j * min(t, 60)) for t in range(0, 130, 10)]
    assert tracked(reports)[-1]["219900002"].report_time == 60


@pytest.mark.parametrize(("course_deg", "speed"), [(180, 5.0), (90, 5.0), (0, 0.0), (0, 20.0)])
def test_a_course_or_speed_that_her_positions_belie_is_not_used(ais, course_deg, speed):
    reports = [ais(t, 5j * t, course_deg=course_deg, speed=speed) for t in range(0, 90, 10)]
    (state,) = tracked(reports)[-1].values()
    assert (state.speed_mps, state.course_rad) == pytest.approx((5.0, 1.571), abs=0.1)


def test_a_real_turn_is_believed_at_once(ais):
    reports = [*(ais(t, 5j * t) for t in (0, 30, 60)), ais(90, 440j + 10, course_deg=90)]
    assert tracked(reports)[-1]["219900002"].course_rad == pytest.approx(0, abs=0.001)


def test_speeds_in_tenths_of_a_knot_are_known_by_the_positions(cases):
    reports = read_recording(cases / "marinetraffic_speed_x10.csv")
    assert [report.speed_mps / KNOT_MPS for report in reports] == pytest.approx([8.5] * 4)


def test_an_inland_vessel_has_her_length_from_type_8(cases):
    states = tracked(read_recording(cases / "inland_type8_size.nmea"))[-1]
    assert states["219900002"].identity.particulars.length_m == 135
