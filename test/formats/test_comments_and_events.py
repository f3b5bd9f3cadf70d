"""Comments and titles above each kind of recording, and saved server-sent events."""

import gzip
import json

import pytest
from pyais import encode_dict

from colregs_predictor.api import InputError, read_recording

TIME, MMSI = 1750000020, 219900002
HEADERS = {
    "none": "",
    "hash": "# Bus log\n#\n\n",
    "slashes": "// Bus log\n  // of the trial\n",
    "semicolon": ";$FILEVERSION=1.1\n; Bus log\n",
    "percent and dashes": "% Bus log\n-- of the trial\nREM on deck\n",
    "block": '/* Bus log\n{"mmsi": 1}\n*/\n<!-- of the\ntrial -->\n',
    "titles": "Bus log\nBerth [3]\n",
    "long": "# One of the many lines of a licence, which a logger puts first.\n" * 2000,
}
NMEA_2000 = [
    "(1750000020.000000) can0 09F80105#00A0702100407202",
    "(1750000020.000000) slcan0 09f80105#00a0702100407202",
    " (2025-06-15 15:07:00.000000)  can0  09F80105   [8]  00 A0 70 21 00 40 72 02",
    "  can0  RX - -  09F80105   [8]  00 A0 70 21 00 40 72 02",
    "<0x09f80105> [8] 00 a0 70 21 00 40 72 02",
    "2025-06-15T15:07:00.000Z,2,129025,5,255,8,00,a0,70,21,00,40,72,02",
    "1750000020000;A;2025-06-15T15:07:00.000Z,2,129025,5,255,8,00,a0,70,21,00,40,72,02",
    "2025-06-15T15:07:00.000Z 2   5 255 129025 Position, Rapid Update:  Latitude = 56.1",
    '{"timestamp":"2025-06-15T15:07:00Z","pgn":129025}',
    "15:07:00.000 R 09F80105 00 A0 70 21 00 40 72 02",
    "A150700.000 05FF2 1F801 00A0702100407202",
    "$PCDIN,01F801,00000000,05,00A0702100407202*57",
    "1750000020 $MXPGN,01F801,2805,027240002170A000*12",
    "!PDGY,129025,2,5,255,10.000,AKBwIQBAcgI=",
    "Sequence #,Timestamp,PGN,Name,Manufacturer,Remote Address,Local Address",
    "     1)      1059.9  Rx     09F80105  8  00 A0 70 21 00 40 72 02",
    "      1      1059.900 DT 09F80105 Rx 8  00 A0 70 21 00 40 72 02",
    "   0.010000 1  9F80105x       Rx   d 8 00 A0 70 21 00 40 72 02",
    "Time Stamp,ID,Extended,Dir,Bus,LEN,D1,D2,D3,D4,D5,D6,D7,D8",
]
(SENTENCE,) = encode_dict({"type": 1, "mmsi": MMSI, "lat": 56, "lon": 4}, sentence_type="VDM")
FLAT = {"mmsi": MMSI, "time": TIME, "lat": 56, "lon": 4}
GPSD = json.dumps({"class": "AIS", "type": 1, "mmsi": MMSI, "lat": 56.0, "lon": 4.0})
RECORDINGS = {
    "table": f"t,mmsi,lat,lon\n{TIME},{MMSI},56,4\n",
    "table with a comment as header": f"# t,mmsi,lat,lon\n{TIME},{MMSI},56,4\n",
    "table with an empty first column": f";t;mmsi;lat;lon\n;{TIME};{MMSI};56;4\n",
    "NMEA": f"{TIME} {SENTENCE}\n",
    "gpsd": f"2025-06-15 15:07:00: {GPSD}\n",
    "JSON lines": f"{json.dumps(FLAT)}\n",
    "JSON document": json.dumps({"vessels": [FLAT]}, indent=1),
    "events": f"data: {json.dumps(FLAT)}\n\n",
}


def read(path):
    return [(report.time, report.mmsi, *report.position) for report in read_recording(path)]


@pytest.mark.parametrize("header", HEADERS)
def test_nmea_2000_is_refused_by_name_under_any_header(write, header):
    for line in NMEA_2000:
        with pytest.raises(InputError, match="is NMEA 2000"):
            read(write(HEADERS[header] + f"{line}\r\n" * 3))


@pytest.mark.parametrize("header", HEADERS)
@pytest.mark.parametrize("kind", RECORDINGS)
def test_a_recording_is_read_under_any_header(write, header, kind):
    assert read(write(HEADERS[header] + RECORDINGS[kind])) == [(TIME, MMSI, 56, 4)]


@pytest.mark.parametrize("comment", ["# time, mmsi, lat, lon\n", f"# Such as {SENTENCE}\n"])
def test_what_a_comment_quotes_does_not_decide_the_format(write, comment):
    for kind in "JSON lines", "JSON document", "events":
        assert read(write(comment + RECORDINGS[kind])) == [(TIME, MMSI, 56, 4)]
    with pytest.raises(InputError, match="is NMEA 2000"):
        read(write(comment + NMEA_2000[0]))


def test_sentences_are_read_among_nmea_2000_or_after_a_comment_mark(write):
    for before in f"{NMEA_2000[0]}\n", "$PCDIN,01F801,00000000,05,00*57\n", "# ":
        assert read(write(before + RECORDINGS["NMEA"])) == [(TIME, MMSI, 56, 4)]


def test_comments_among_json_are_no_fault_and_hide_nothing(write, caplog):
    line = RECORDINGS["JSON lines"]
    assert len(read(write(f"{line}# Restarted\n// {line}{line}"))) == 2
    assert not caplog.text
    assert len(read(write(f"{line}/* noise\n{line}"))) == 2


def test_an_error_counts_the_comments_in_its_line_number(write):
    with pytest.raises(InputError, match=r"not valid JSON.* line 4 "):
        read(write('# One\n# Two\n{\n"a": }\n'))
    with pytest.raises(InputError, match="line 2001: no column lon"):
        read(write(HEADERS["long"] + "t,mmsi,lat\n1,2,3\n"))


def test_the_files_from_users(cases):
    with pytest.raises(InputError, match=r"NMEA 2000 \(candump\)"):
        read(cases / "n2k_candump_with_header.log")
    assert read(cases / "barentswatch_sse.txt") == [(1676718019, 257000001, 61.6, 5)]


def event(number, indent=None, start="data: "):
    lines = json.dumps(FLAT | {"time": TIME + number}, indent=indent).splitlines()
    return "".join(f"{start}{line}\n" for line in lines)


STREAMS = {
    "fields": "retry: 500\n\n" + "".join(f"id: {k}\nevent: ais\n{event(k)}\n" for k in range(3)),
    "fields last": "".join(f"{event(k)}id: {k}\n\n" for k in range(3)),
    "keep-alive comments": "".join(": alive\n\n" * 300 + f"{event(k)}\n" for k in range(3)),
    "pings": "".join("event: ping\ndata: ping\n\ndata\n\n" * 300 + event(k) for k in range(3)),
    "several lines": "".join(f"{event(k, indent=1)}\n" for k in range(3)),
    "a comment inside": "".join(event(k, 1).replace("\n", "\n:\n", 1) + "\n" for k in range(3)),
    "no space": "".join(f"{event(k, start='data:')}\n" for k in range(3)),
    "no blank lines": "".join(map(event, range(3))),
    "a list": f"data: {json.dumps([FLAT | {'time': TIME + k} for k in range(3)])}",
}


@pytest.mark.parametrize("stream", STREAMS)
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_server_sent_events(write, caplog, stream, ending):
    text = STREAMS[stream].replace("\n", ending).encode()
    for content in text, gzip.compress(text):
        assert read(write(content)) == [(TIME + k, MMSI, 56, 4) for k in range(3)]
    assert not caplog.text


@pytest.mark.parametrize("text", [": alive\n\n", "event: ping\ndata: ping\n\n"])
def test_a_stream_without_a_ship_is_not_called_a_table(write, text):
    with pytest.raises(InputError, match="holds no reports"):
        read(write(text * 3))


def test_a_cut_event_costs_only_itself(write, caplog):
    cut = event(9)[:30]
    text = f"HTTP/1.1 200 OK\n\n{event(0)}\n{cut}\n{event(1)}{event(2)}\n{cut}"
    assert [time - TIME for time, *_ in read(write(text))] == [0, 1, 2]
    assert "not valid JSON: 3" in caplog.text
