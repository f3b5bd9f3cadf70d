import gzip
import math
from datetime import datetime, timezone
from itertools import count

import pytest
from boat import log_reports
from hypothesis import given, settings
from hypothesis import strategies as st
from pyais import encode_dict
from pyais.util import compute_checksum

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.report import Report
from colregs_predictor.formats.nmea import looks_like_nmea, read_nmea
from colregs_predictor.formats.tally import Tally

MIDNIGHT = 1704067200  # 2024-01-01


def checked(body):
    return f"{body}*{compute_checksum(body + '*'):02X}"


def tag(text):
    return checked("\\" + text) + "\\"


def ais(kind="VDM", **fields):
    return encode_dict(fields, sentence_type=kind)


def ship(second=60, kind="VDM"):
    return ais(kind, type=1, mmsi=230000001, lat=60, lon=25, second=second)[0]


def when(seconds):
    return datetime.fromtimestamp(MIDNIGHT + seconds, timezone.utc)


def base(seconds, mmsi=2300001):
    names = "year", "month", "day", "hour", "minute", "second"
    return ais(type=4, mmsi=mmsi, **{name: getattr(when(seconds), name) for name in names})[0]


def rmc(seconds, status="A"):
    return checked(f"$GPRMC,{when(seconds):%H%M%S.00,{status},6000.0,N,02500.0,E,5,90,%d%m%y},,")


def zda(seconds):
    return checked(f"$GPZDA,{when(seconds):%H%M%S.00,%d,%m,%Y},00,00")


def read(lines, tally=None):
    raw = (line if isinstance(line, bytes) else line.encode() for line in lines)
    return [one for one in read_nmea(raw, "sea.log", tally or Tally()) if isinstance(one, Report)]


def times(lines):
    return [report.time - MIDNIGHT for report in read(lines) if not report.own]


@pytest.mark.parametrize(
    "form",
    [
        tag("s:1,c:1704067205") + "{}",
        tag("c:1704067205000") + "{},1704069999",
        tag("c:1704067205") + "\n{}",
        checked("$PGHP,1,2024,1,1,0,0,5,0,219,,2190067,1,62") + "\nnoise\n{}",
        "1704067205 {}",
        "1704067205.000;{}",
        "{},d-080,S2146,t161135.00,r003669945,1704067205",
        "2024-01-01T00:00:05Z {}",
        "[2024-01-01 02:00:05.000+02:00] {}",
        "2023/12/31 19:00:05 -0500\t{}",
        "{} 20240101000005",
        "01.01.2024 00:00:05,{}",
    ],
)
def test_stamps(form):
    assert times([form.format(ship(second=3))]) == [5]


def test_a_message_has_the_stamp_of_its_first_part():
    first, second = ais(type=5, mmsi=230000001)
    log = [tag("g:1-2-7,c:1704067205") + first, f"1704067209 {ship()}", tag("g:2-2-7") + second]
    assert times(log) == [9, 5]


@pytest.mark.parametrize("clock", [rmc, zda, base])
def test_times_between_readings_across_midnight(clock):
    log = [ship(42), clock(-10), ship(), clock(0), ship(58), clock(10), ship(13)]
    assert times(log) == [-18, -5, -2, 13]


def test_a_ships_wrong_second_is_ignored():
    assert times([rmc(0), ship(40), rmc(1), ship(25), rmc(2)]) == [0.5, 1.5]


@pytest.mark.parametrize(
    "wrong", [lambda t: t + 3600, lambda t: t - 45, lambda t: t - 1024 * 7 * 86400, lambda _: 30]
)
def test_the_base_station_heard_most_is_outvoted(wrong):
    log = []
    for t in range(0, 60, 10):
        log += [base(wrong(t), 2300009)] * 2 + [base(t), base(t, 2300002), ship(t + 4)]
    assert times(log) == [4, 14, 24, 34, 44, 54]


def test_yesterdays_date_just_after_midnight():
    log = [line for t in (-2, -1, -86400, 1, 2) for line in (ship(), rmc(t))]
    assert times(log) == [-2.5, -1.5, -0.5, 0.5, 1.5]


def test_base_stations_take_over_from_a_receiver_without_a_fix():
    log = [rmc(0), base(0), rmc(1)]
    for t in range(10, 1000, 10):
        log += [rmc(5000 + t, "V"), zda(5000 + t), base(t), ship((t + 2) % 60)]
    assert times(log) == list(range(12, 1000, 10))


def test_reports_in_a_break_get_no_invented_time():
    tally = Tally()
    log = [line for t in (0, 1, 2, 7200, 7201, 7202) for line in (rmc(t), ship())]
    heard = [report.time - MIDNIGHT for report in read(log, tally) if not report.own]
    assert heard == [0.5, 1.5, 7200.5, 7201.5, 7202.5]
    assert tally.skipped == {"no time": 1}


@pytest.mark.parametrize(
    "log",
    [
        [ship()],
        [rmc(0, "V"), ship(), checked("$GPZDA,,,,,,")],
        [f"01/02/2024 00:00:05 {ship()}"],
        ["\\c:1704067205*00\\" + ship()],
    ],
)
def test_no_time_source(log):
    with pytest.raises(InputError, match=r"sea\.log: no times"):
        read(log)


def test_own_ship_has_one_id_from_the_start():
    reports = log_reports([rmc(0), ship(1, "VDO"), rmc(2)])
    assert [(report.id, report.own) for report in reports] == [("230000001", True)] * 3


def test_an_endless_log_is_streamed():
    reports = read_nmea((rmc(t).encode() for t in count()), "sea.log", Tally())
    assert [next(reports).time - MIDNIGHT for _ in range(2100)] == list(range(2100))


CLEAN = [
    line.encode()
    for line in (
        base(0),
        *ais(type=5, mmsi=230000001, shipname="AURA"),
        ship(),
        rmc(10),
        checked("$PGHP,1,2024,1,1,0,0,15,0,219,,2190067,1,62"),
        ship(),
        zda(20),
        tag("c:1704067225") + ais(type=24, partno=1, mmsi=230000001)[0],
    )
]
CUT = st.tuples(st.sampled_from(CLEAN), st.integers(1, 20)).map(lambda cut: cut[0][: -cut[1]])


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.lists(st.binary() | CUT, min_size=len(CLEAN), max_size=len(CLEAN)))
def test_junk_between_lines_changes_nothing(junk):
    assert read(line for pair in zip(junk, CLEAN, strict=True) for line in pair) == read(CLEAN)


FIELD = st.sampled_from(["", "0", "-1", "nan", "inf", "9" * 30, "1", "24", "."]) | st.text(
    "0123456789.ANw`@H", max_size=80
)


@settings(derandomize=True, deadline=None, max_examples=200)
@given(st.sampled_from(CLEAN[:-1]), st.integers(1, 12), FIELD, st.booleans())
def test_any_field_under_a_right_checksum(line, index, field, cut):
    fields = line.decode()[:-3].split(",")
    fields[index : None if cut else index + 1] = [field]
    reports = read([*CLEAN, checked(",".join(fields))])
    assert len(reports) >= len(read(CLEAN))
    assert all(report.fault() is None and math.isfinite(report.time) for report in reports)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_other_encodings(encoding):
    saved = b"\r\n".join(CLEAN).decode().encode(encoding)
    assert looks_like_nmea(saved)
    assert read(saved.split(b"\n")) == read(CLEAN)


def test_a_table_is_not_nmea():
    assert not looks_like_nmea(b"t,mmsi,lat,lon,destination\n1,2,3,4,$HOME\n")


@pytest.mark.parametrize(
    ("name", "reports", "first"),
    [
        ("formats/pghp.nmea", 260, 1384257600),
        ("formats/tagblock.nm4", 187, 1635731889),
        ("waters/panama/original.nmea.gz", 24746, 1396708301),
    ],
)
def test_real_logs(shared, name, reports, first):
    data = (shared / "data" / name).read_bytes()
    lines = (gzip.decompress(data) if name.endswith(".gz") else data).splitlines()
    found = read(lines)
    assert len(found) == reports
    assert min(report.time for report in found) == pytest.approx(first, abs=1)
