"""Tables that say which sensor saw a vessel, and how well."""

import json

import pytest

from colregs_predictor.api import Sensor, read_recording

MMSI = 257000021


@pytest.fixture
def read(write):
    def reports(headings, *rows):
        lines = [f"t,lat,lon,{headings}", *(f"1700000000,60,20,{row}" for row in rows)]
        return list(read_recording(write("\n".join(lines))))

    return reports


def identities(reports):
    return [(report.id, report.mmsi, report.sensor) for report in reports]


@pytest.mark.parametrize(
    ("sensor", "words"),
    [
        (Sensor.TRACKER, ["tracker", "radar", "ARPA", "Lidar_2", "camera", "X-band radar"]),
        (Sensor.AIS_A, ["ais", "ais_a", "AIS-A", "S-AIS", "AIS track", "", "N/A"]),
        (Sensor.AIS_B, ["ais_b", "AIS B", "AIS class B"]),
    ],
)
def test_the_words_for_a_sensor(read, caplog, sensor, words):
    reports = read("mmsi,sensor", *(f"{MMSI},{word}" for word in words))
    assert identities(reports) == [(str(MMSI), MMSI, sensor)] * len(words)
    assert not caplog.text


def test_plain_ais_leaves_the_class_to_another_column(read):
    assert read("mmsi,sensor,ais_class", f"{MMSI},ais,B")[0].sensor is Sensor.AIS_B


def test_an_unknown_sensor_is_named_and_taken_as_ais(read, caplog):
    reports = read("mmsi,sensor", *(f"{MMSI},radra{number}" for number in range(50)))
    assert identities(reports) == [(str(MMSI), MMSI, Sensor.AIS_A)] * 50
    assert "the sensor 'radra0' is not known" in caplog.text
    assert len(caplog.records) == 10


@pytest.mark.parametrize("heading", ["mmsi", "id", "track_id", "Target No.", "track"])
@pytest.mark.parametrize("number", [0, 7, 2001234, 111234567])
def test_a_track_number_is_neither_an_mmsi_nor_a_station(read, heading, number):
    reports = read(f"{heading},sensor", f"{number},radar")
    assert identities(reports) == [(f"track-{number}", None, Sensor.TRACKER)]


def test_a_track_and_an_ais_vessel_of_one_number_are_two(read):
    reports = read("id,sensor", "7,radar", "7,ais", "T7,radar")
    assert [(one.id, one.mmsi) for one in reports] == [("track-7", None), ("7", 7), ("T7", None)]


def test_a_long_number_in_a_track_column_is_no_mmsi(read):
    assert read("track_id,sensor", f"{MMSI},radar")[0].mmsi is None


@pytest.mark.parametrize("heading", ["track_id", "id"])
def test_an_mmsi_column_beside_a_track_column(read, caplog, heading):
    rows = f"{MMSI},,ais", f"{MMSI},3,ais", f"{MMSI},4,radar", ",5,radar", "0,6,radar", ",7,"
    assert identities(read(f"mmsi,{heading},sensor", *rows)) == [
        (str(MMSI), MMSI, Sensor.AIS_A),
        (str(MMSI), MMSI, Sensor.AIS_A),
        (str(MMSI), MMSI, Sensor.TRACKER),
        *((f"track-{number}", None, Sensor.TRACKER) for number in (5, 6, 7)),
    ]
    assert not caplog.text


def test_a_row_with_neither_id_is_skipped(read, caplog):
    assert len(read("mmsi,track_id,sensor", ",1,radar", ",,radar", ",2,ais")) == 1
    assert "bad mmsi: 2" in caplog.text


def test_without_a_sensor_column_a_row_number_is_no_track(read):
    assert identities(read("id,mmsi", f"1,{MMSI}", "2,")) == [(str(MMSI), MMSI, Sensor.AIS_A)]


def test_tracks_without_a_sensor_column_are_ais_with_a_warning(read, caplog):
    assert identities(read("track_id", "7")) == [("7", 7, Sensor.AIS_A)]
    assert "with no column sensor, the tracks are taken as AIS" in caplog.text


@pytest.mark.parametrize(
    ("heading", "cell", "metres"),
    [
        ("accuracy_m", "12.5", 12.5),
        ("Position accuracy (metres)", "1", 1),
        ("accuracy_ft", "100", 30.48),
        *(("accuracy_m", cell, None) for cell in ("", "0", "-1", "high")),
    ],
)
def test_an_accuracy_with_its_unit(read, heading, cell, metres):
    (report,) = read(f"mmsi,{heading}", f"{MMSI},{cell}")
    assert report.accuracy_m == pytest.approx(metres)


@pytest.mark.parametrize("heading", ["accuracy", "position_accuracy", "PosAccuracy"])
def test_the_ais_accuracy_flag_is_not_metres(read, caplog, heading):
    reports = read(f"mmsi,{heading}", f"{MMSI},1", f"{MMSI},True")
    assert [report.accuracy_m for report in reports] == [None, None]
    assert f"{heading!r} may be AIS's flag; head it accuracy_m" in caplog.text


RECORD = {"t": 1700000000, "lat": 60.0, "lon": 20.0, "mmsi": None, "track_id": 7}
RECORD |= {"sensor": "radar", "accuracy_m": 15.0}


def test_json_has_the_same_columns(write):
    (report,) = read_recording(write(json.dumps(RECORD)))
    assert (report.id, report.sensor, report.accuracy_m) == ("track-7", Sensor.TRACKER, 15)


def test_parquet_has_the_same_columns(tmp_path):
    pyarrow, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    parquet.write_table(pyarrow.Table.from_pylist([RECORD]), tmp_path / "radar.parquet")
    (report,) = read_recording(tmp_path / "radar.parquet")
    assert (report.id, report.sensor, report.accuracy_m) == ("track-7", Sensor.TRACKER, 15)
