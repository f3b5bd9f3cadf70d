"""A log's clock is the one that most evidence supports."""

from datetime import datetime, timezone

import pytest
from pyais import encode_dict
from pyais.util import compute_checksum

from colregs_predictor.api import read_recording

START = 1_750_000_020
STEPS = range(0, 300, 10)
WEEKS_1024 = 1024 * 7 * 86_400


def utc(time):
    return datetime.fromtimestamp(time, timezone.utc)


def rmc(time, talker="GP"):
    body = f"${talker}RMC,{utc(time):%H%M%S},A,5600.0,N,00400.0,E,0,0,{utc(time):%d%m%y},,,A"
    return f"{body}*{compute_checksum(body + '*'):02X}"


def station(time, mmsi):
    names = "year", "month", "day", "hour", "minute", "second"
    clock = {name: getattr(utc(time), name) for name in names}
    return encode_dict({"type": 4, "mmsi": mmsi, **clock}, sentence_type="VDM")[0]


def ship(time):
    fields = {"type": 1, "mmsi": 219900002, "lat": 56.1, "lon": 4, "second": time % 60}
    return encode_dict(fields, sentence_type="VDM")[0]


def times_of(write, lines_at):
    log = "".join(f"{line}\n" for step in STEPS for line in lines_at(START + step))
    return [round(r.time - START) for r in read_recording(write(log)) if not r.own]


@pytest.mark.parametrize(
    "lines_at",
    [
        lambda t: [rmc(t), f"1262304000 {ship(t)}" if t == START + 100 else ship(t)],
        lambda t: [rmc(t), rmc(t - WEEKS_1024, "AI"), ship(t)],
        lambda t: [rmc(t - WEEKS_1024, "AI"), rmc(t), ship(t)],
        lambda t: [rmc(t - WEEKS_1024), station(t, 2190001), station(t, 2190002), ship(t)],
        lambda t: [station(t + 400 * 86_400, 227900001), station(t, 2190001), ship(t)],
        lambda t: [*(station(t - 7200 * (k == 1), 2190000 + k) for k in (1, 2, 3)), ship(t)],
    ],
    ids=["stray stamp", "old receiver", "old receiver first", "stations", "posing", "outvoted"],
)
def test_the_wrong_clock_is_overruled_with_a_warning(write, caplog, lines_at):
    assert times_of(write, lines_at) == list(STEPS)
    assert "the clocks differ" in caplog.text


def test_clocks_that_agree_give_no_warning(write, caplog):
    assert times_of(write, lambda t: [rmc(t), station(t, 2190001), f"{t} {ship(t)}"]) == list(STEPS)
    assert not caplog.text


@pytest.mark.parametrize(
    "lines_at",
    [
        lambda t: [station(t, 2190001), f"{t} {ship(t)}" if t == START + 100 else ship(t)],
        lambda t: [rmc(t + 900 * (t == START + 100)), ship(t)],
        lambda t: [station(t - 45, 227900001), station(t, 2190001), ship(t)],
    ],
    ids=["one right stamp", "one wild reading", "posing and a little slow"],
)
def test_a_small_fault_costs_no_report_its_time(write, lines_at):
    assert times_of(write, lines_at) == list(STEPS)


@pytest.mark.parametrize(
    ("name", "count"), [("one_stray_stamp.nmea", 123), ("ship_sends_type4_wrong_year.nmea", 13)]
)
def test_every_report_is_kept_in_its_true_year(cases, caplog, name, count):
    assert [utc(report.time).year for report in read_recording(cases / name)] == [2025] * count
    assert "the clocks differ" in caplog.text
