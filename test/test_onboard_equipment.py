"""A boat's compass, radar, GPS receivers and transponder, as they come in her NMEA."""

import cmath
from datetime import datetime, timezone

import pytest
from boat import LiveNmea, log_reports
from pyais.encode import encode_dict
from pyais.util import compute_checksum

from colregs_predictor.api import Position, Settings, read_recording
from colregs_predictor.core.units import KNOT_MPS, from_compass, to_compass
from colregs_predictor.geo.geodesy import moved, offset_between
from colregs_predictor.tracking.tracker import Tracker

START = 1750000020
HERE = Position(56.1, 4.1)
NORTH = 8j * KNOT_MPS
OURS, STRANGER, OTHER = 219000100, 219000101, 219000102


def checked(body):
    return f"{body}*{compute_checksum(body + '*'):02X}"


def clock(t):
    return f"{datetime.fromtimestamp(START + t, timezone.utc):%H%M%S.%f}"[:9]


def place(at):
    """`at` is in metres east and north of HERE, or None for 0 N 0 E."""
    lat, lon = (0, 0) if at is None else moved(HERE, at)
    return f"{int(lat):02d}{lat % 1 * 60:07.4f},N,{int(lon):03d}{lon % 1 * 60:07.4f},E"


def rmc(t=0, at=0, motion="8.0,0.0", variation=",", talker="GP", date="150625"):
    return checked(f"${talker}RMC,{clock(t)},A,{place(at)},{motion},{date},{variation},A")


def gga(t, at, talker="GP", quality=1):
    return checked(f"${talker}GGA,{clock(t)},{place(at)},{quality},09,0.9,12.0,M,40.0,M,,")


def gll(t, at):
    return checked(f"$IIGLL,{place(at)},{clock(t)},A,A")


def ais(t, at, mmsi, kind="VDM", talker="AI", repeat=0):
    lat, lon = moved(HERE, at)
    fields = {"type": 1, "mmsi": mmsi, "lat": lat, "lon": lon, "speed": 8, "course": 0}
    fields |= {"heading": 511, "second": int(t % 60), "repeat": repeat}
    (line,) = encode_dict(fields, sentence_type=kind)
    return checked(f"!{talker}{line[3:-3]}")


def fed(*bodies):
    decoder = LiveNmea()
    lines = [body if "*" in body else checked(body) for body in bodies]
    return [report for line in lines for report in decoder.feed(line, 0.0)], decoder


@pytest.fixture(params=["live", "log"])
def read(request):
    """Return the reports of pairs of a time and a line."""

    def read(lines, own_mmsi=0):
        lines = sorted(lines, key=lambda pair: pair[0])
        if request.param == "live":
            decoder = LiveNmea(own_mmsi)
            return [report for t, line in lines for report in decoder.feed(line, START + t)]
        stamped = all("VD" in line for _, line in lines)
        log = [f"{START + t} {line}" if stamped else line for t, line in lines]
        return log_reports(log, own_mmsi)

    return read


def states_at(reports, t, own_mmsi=0):
    tracker = Tracker(Settings(own_mmsi=own_mmsi))
    for report in reports:
        if report.time <= START + t:
            tracker.observe(report)
    return {state.id: state for state in tracker.states(START + t)}


def own_ids(states):
    return [name for name, state in states.items() if state.identity.own]


def velocity_kn(report):
    return cmath.rect(report.speed_mps / KNOT_MPS, report.course_rad)


@pytest.mark.parametrize("name", ["radar_heading_from_hdg.nmea", "radar_second_gps_at_zero.nmea"])
def test_the_radar_target_is_in_her_place(cases, name):
    states = states_at(read_recording(cases / name), 120)
    assert set(states) == {"own_ship", "radar-1"}
    assert abs(offset_between(states["radar-1"].position, Position(56.12218, 4.14202))) < 50


@pytest.mark.parametrize(
    ("sentences", "heading_deg"),
    [
        (["$HCHDG,14.0,,,14.0,W"], 0),
        (["$HCHDG,355.0,2.0,W,12.0,E"], 5),
        (["$HCHDG,50.0,2.0,E,,", rmc(variation="10.0,W")], 42),
        (["$HCHDG,50.0,,,3.0,E", rmc(variation="10.0,W")], 53),
        (["$HCHDG,50.0,,,0.0,"], 50),
        (["$HCHDM,50.0,M", rmc(variation="10.0,E")], 60),
        (["$HCHDM,50.0,M", "$GPVTG,355.0,T,5.0,M,8.0,N,,K,A"], 40),
        (["$HCHDM,50.0,M", "$HCHDG,,,,4.0,W"], 46),
        (["$HEHDT,70.0,T", "$HCHDG,50.0,,,3.0,E", "$VWVHW,10.0,T,,M,8.0,N,,K"], 70),
        (["$HETHS,70.0,V", "$HCHDG,50.0,,,3.0,E", "$VWVHW,10.0,T,,M,8.0,N,,K"], 53),
        (["$HCHDG,50.0,,,,", "$VWVHW,10.0,T,,M,8.0,N,,K"], 10),
        (["$VWVHW,,T,20.0,M,8.0,N,,K", rmc(variation="10.0,E")], 30),
        (["$RAOSD,35.0,A,36.0,P,8.0,P,,,N", "$HCHDG,50.0,,,3.0,E"], 35),
        (["$RAOSD,35.0,V,36.0,P,8.0,P,,,N", "$HCHDG,50.0,,,3.0,E"], 53),
    ],
)
def test_the_true_heading(sentences, heading_deg):
    own, target = fed(*sentences, rmc(1), "$RATTM,1,1.0,0.0,R,,,T,,,N,,T,")[0][-2:]
    ahead = cmath.rect(1.0, from_compass(heading_deg))
    assert cmath.rect(1.0, own.heading_rad) == pytest.approx(ahead)
    assert offset_between(HERE, target.position) == pytest.approx(1852 * ahead, abs=1)


@pytest.mark.parametrize("compass", ["$HCHDM,50.0,M", "$HCHDG,50.0,1.0,E,,"])
def test_a_magnetic_heading_is_not_taken_for_a_true_one(compass):
    (own,), decoder = fed(compass, rmc(), "$RATTM,1,1.0,0.0,R,,,T,,,N,,T,")
    assert own.heading_rad is None
    assert list(decoder.skipped) == [
        "a radar target's relative bearing without the magnetic variation"
    ]


def test_the_magnetic_compass_takes_over_from_a_silent_gyro(read):
    lines = [(t, checked("$HEHDT,70.0,T")) for t in range(10)]
    lines += [(t, one) for t in range(20) for one in (checked("$HCHDG,50.0,,,3.0,E"), rmc(t))]
    headings = [round(to_compass(report.heading_rad)) for report in read(lines)]
    assert (set(headings[:14]), set(headings[17:])) == ({70}, {53})


@pytest.mark.parametrize(
    ("name", "skipped", "speed_kn"),
    # The second log's first TTM comes before any OSD.
    [("radar_relative_vectors.nmea", 0, 12), ("radar_sea_stabilised.nmea", 1, 8)],
)
def test_every_vector_in_a_log_is_over_ground(cases, name, skipped, speed_kn):
    targets = [report for report in read_recording(cases / name) if not report.own][skipped:]
    assert max(abs(velocity_kn(report) + speed_kn) for report in targets) < 0.2


EAST = rmc(motion="8.0,90.0")


@pytest.mark.parametrize(
    ("before", "vector", "expected_kn"),
    [
        ([EAST], "10.0,323.13,R,,", 2 + 8j),
        ([EAST], "0.0,,R,,", 8),
        ([EAST, "$HEHDT,90.0,T"], "8.0,180.0,R,0.0,15.0", 8 - 8j),
        ([EAST, "$HEHDT,90.0,T"], "8.0,90.0,R,0.0,15.0", 8 - 8j),  # Counted from the bow.
        ([rmc(motion="0.0,")], "5.0,0.0,R,,", 5j),
        ([ais(0, 0, OURS, "VDO")], "8.0,90.0,R,,", 8 + 8j),
        ([gga(0, 0), "$RAOSD,80.0,A,90.0,P,14.816,P,,,K"], "6.0,0.0,R,,", 8 + 6j),
        ([EAST, "$RAOSD,90.0,A,90.0,W,5.0,W,,,N"], "6.0,0.0,R,,", 8 + 6j),
        ([EAST, "$RAOSD,90.0,A,90.0,W,5.0,W,,,N"], "6.0,0.0,T,,", 3 + 6j),
        (["$RAOSD,90.0,A,,,5.0,M,,,N", EAST], "6.0,0.0,T,,", 3 + 6j),
        ([EAST, "$RAOSD,90.0,A,90.0,B,7.0,B,,,N"], "6.0,0.0,T,,", 6j),
        ([gga(0, 0)], "6.0,0.0,R,,", None),
        ([gga(0, 0), "$RAOSD,90.0,A,90.0,W,5.0,W,,,N"], "6.0,0.0,T,,", None),
    ],
)
def test_a_vector_is_over_ground_or_unknown(before, vector, expected_kn):
    target = fed(*before, f"$RATTM,1,2.0,0.0,T,{vector},N,,T,")[0][-1]
    assert target.id == "radar-1"
    if expected_kn is None:
        assert (target.speed_mps, target.course_rad) == (None, None)
    else:
        assert velocity_kn(target) == pytest.approx(expected_kn, abs=0.01)


def voyage(good, wrong, *, good_s=range(120), wrong_s=range(120), wrong_first=False):
    """Own ship goes north, with a radar target a mile to the east."""
    first = [(t, good(t, NORTH * t)) for t in good_s]
    second = [(t, wrong(t)) for t in wrong_s]
    radar = [(t, checked("$RATTM,1,1.0,90.0,T,8.0,0.0,T,,,N,,T,")) for t in range(0, 120, 2)]
    dates = [(t, checked(f"$GPZDA,{clock(t)},15,06,2025,,")) for t in range(0, 120, 30)]
    return dates + (second + first if wrong_first else first + second) + radar


def assert_on_track(reports, from_s=0, east_m=0):
    late = [one for one in reports if one.position and one.time >= START + from_s]
    for report in late:
        truth = NORTH * (report.time - START) + east_m + (0 if report.own else 1852)
        assert offset_between(HERE, report.position) == pytest.approx(truth, abs=20)
    assert min(sum(one.own is own for one in late) for own in (True, False)) > (115 - from_s) / 2
    states = states_at(reports, 119)
    assert len(states) == 2
    (own,) = own_ids(states)
    truth = NORTH * 119 + east_m
    assert offset_between(HERE, states[own].position) == pytest.approx(truth, abs=20)
    assert offset_between(HERE, states["radar-1"].position) == pytest.approx(truth + 1852, abs=30)


WRONG = {
    "zero": lambda t: gll(t, None),
    "zero, never set": lambda t: rmc(t - 50_000, None, "0.0,0.0", date="060180"),
    "500 m off": lambda t: gll(t, NORTH * t + 500),
    "500 m off, same talker": lambda t: rmc(t, NORTH * t + 500),
    "frozen": lambda t: gll(t, 0),
    "frozen with its clock, same talker": lambda t: rmc(0, 0),
    "frozen, claiming no speed": lambda t: rmc(t, 0, "0.0,0.0"),
    "frozen far away": lambda t: rmc(t, 5000, "0.0,0.0"),
}


@pytest.mark.parametrize("wrong", WRONG)
@pytest.mark.parametrize("good", [rmc, gga])
def test_a_wrong_receiver_that_joins_in_moves_nothing(read, good, wrong):
    assert_on_track(read(voyage(good, WRONG[wrong], wrong_s=range(40, 120))))


@pytest.mark.parametrize("wrong", sorted(set(WRONG) - {"500 m off, same talker"}))
def test_a_wrong_receiver_that_speaks_first_is_found_out(read, wrong):
    assert_on_track(read(voyage(rmc, WRONG[wrong], wrong_first=True)), from_s=12)


def test_the_receiver_in_use_freezes(read):
    lines = voyage(gll, lambda t: rmc(t, NORTH * min(t, 40)), wrong_first=True)
    assert_on_track(read(lines))


def test_the_receiver_in_use_jumps(read):
    lines = voyage(gll, lambda t: rmc(t, NORTH * t + 500 * (t > 5)), wrong_first=True)
    assert_on_track(read(lines), from_s=20)


def test_a_receiver_that_only_estimates_gives_way(read):
    lines = voyage(gga, lambda t: gga(t, NORTH * t + 500, quality=6), wrong_first=True)
    assert_on_track(read(lines), from_s=2)


def test_the_transponder_decides_between_two_receivers(read):
    lines = voyage(rmc, WRONG["500 m off, same talker"], good_s=range(30, 120))
    lines += [(t, ais(t, NORTH * t, OURS, "VDO")) for t in range(30, 120)]
    assert_on_track(read(lines), from_s=32)


def test_two_receivers_with_nothing_between_them_are_warned_of(read, caplog):
    lines = voyage(rmc, WRONG["500 m off, same talker"], wrong_first=True)
    assert_on_track(read(lines), east_m=500)
    assert caplog.text.count("own ship's receivers disagree by") == 1


@pytest.mark.parametrize("east_m", [40, 500])
def test_the_other_receiver_takes_over(read, east_m):
    lines = voyage(rmc, lambda t: gll(t, NORTH * t + east_m), good_s=range(40))
    assert_on_track(read(lines), from_s=52, east_m=east_m)


def test_the_first_receiver_is_believed_again_when_it_returns(read):
    lines = voyage(rmc, WRONG["500 m off"], good_s=[*range(30), *range(60, 120)])
    assert_on_track(read(lines), from_s=61)


@pytest.mark.parametrize("wrong", ["zero", "frozen"])
def test_a_receiver_that_is_known_to_be_wrong_does_not_take_over(read, wrong):
    reports = read(voyage(rmc, WRONG[wrong], good_s=range(40)))
    assert max(report.time for report in reports if report.own) == START + 39


def test_the_wrong_receivers_course_and_speed_are_not_used(read):
    lines = voyage(rmc, WRONG["zero"])
    lines += [(t, checked("$IIVTG,0.0,T,,M,0.0,N,0.0,K,A")) for t in range(120)]
    lines += [(t + 0.5, gga(t + 0.5, NORTH * (t + 0.5))) for t in range(120)]
    assert {round(one.speed_mps / KNOT_MPS) for one in read(lines)} == {8}


@pytest.mark.parametrize("sentence", [rmc, gga])
@pytest.mark.parametrize("every_s", [0.1, 1, 8, 60, 900])
def test_one_receiver_on_a_fast_boat_loses_no_fix(read, sentence, every_s):
    times = [k * every_s for k in range(30)]
    motion = ["50.0,0.0"] if sentence is rmc else []
    assert len(read([(t, sentence(t, 50j * KNOT_MPS * t, *motion)) for t in times])) == 30


def test_a_coarse_receiver_at_rest_loses_no_fix(read):
    assert len(read([(t, rmc(t, 18j * (t // 3 % 2), "0.0,0.0")) for t in range(30)])) == 30


@pytest.mark.parametrize("wrong_first", [False, True])
def test_a_receiver_that_disagrees_with_the_transponder_makes_no_ghost(read, wrong_first):
    def vdo(t, at):
        return ais(t, at, OURS, "VDO")

    assert_on_track(read(voyage(vdo, WRONG["500 m off"], wrong_first=wrong_first)), from_s=3)


def shore_feed():
    return [(t, ais(t, NORTH * t + 3000, OTHER)) for t in range(0, 120, 10)]


def test_a_shore_feed_has_no_own_ship(cases, caplog):
    reports = list(read_recording(cases / "shore_feed_one_vdo.nmea"))
    assert not any(report.own for report in reports)
    assert str(STRANGER) in states_at(reports, 60)
    assert f"{STRANGER} came as own ship's VDO" in caplog.text


@pytest.mark.parametrize(
    ("talker", "repeat", "times"),
    [("AI", 0, [45]), ("AI", 0, [45, 45]), ("BS", 0, [0, 10, 20]), ("AI", 1, [0, 10, 20])],
)
def test_a_stray_vdo_is_a_target(read, caplog, talker, repeat, times):
    strays = [(t, ais(t, NORTH * t, STRANGER, "VDO", talker, repeat)) for t in times]
    states = states_at(read(strays + shore_feed()), 60)
    assert (set(states), own_ids(states)) == ({str(STRANGER), str(OTHER)}, [])
    assert caplog.text.count(f"{STRANGER} came as own ship's VDO") == 1


def test_a_stray_vdo_at_the_very_start_is_warned_of(read, caplog):
    read([(0, ais(0, 0, STRANGER, "VDO")), *shore_feed()])
    assert caplog.text.count(f"{STRANGER} came as own ship's VDO") == 1


def test_a_stray_vdo_does_not_rename_a_boat_with_a_gps(read):
    lines = [(t, rmc(t, NORTH * t)) for t in range(120)] + shore_feed()
    states = states_at(read([*lines, (5, ais(5, 2000, STRANGER, "VDO"))]), 60)
    assert (len(states), own_ids(states)) == (3, ["own_ship"])


def test_the_real_transponder_outvotes_a_stray_vdo(read):
    lines = [(t, ais(t, NORTH * t, OURS, "VDO")) for t in range(1, 10)]
    states = states_at(read([(0, ais(0, 2000, STRANGER, "VDO")), *lines]), 4)
    assert (len(states), own_ids(states)) == (2, [str(OURS)])


@pytest.mark.parametrize("repeat", [0, 3])
@pytest.mark.parametrize(("begins_s", "known_s"), [(0, 0), (50, 51)])
def test_a_transponder_is_own_ship_promptly(read, begins_s, known_s, repeat):
    lines = [(t, ais(t, NORTH * t, OURS, "VDO", repeat=repeat)) for t in range(begins_s, 120)]
    assert own_ids(states_at(read(lines + shore_feed()), known_s)) == [str(OURS)]


def test_one_vdo_beside_own_ships_fix_is_enough(read, caplog):
    lines = [(t, rmc(t, NORTH * t)) for t in range(120)] + shore_feed()
    states = states_at(read([*lines, (50, ais(50, NORTH * 50, OURS, "VDO"))]), 60)
    assert (len(states), own_ids(states), caplog.text) == (2, [str(OURS)], "")


def test_own_mmsi_outranks_every_doubt(read, caplog):
    lines = [(45, ais(45, 0, OURS, "VDO", "BS", repeat=1)), *shore_feed()]
    assert (own_ids(states_at(read(lines, OURS), 60, OURS)), caplog.text) == ([str(OURS)], "")
