import gzip
import io
import os
import random
import zipfile

import pytest

from colregs_predictor.core.errors import InputError
from colregs_predictor.formats.ais import ais_report
from colregs_predictor.formats.ordering import OrderedReports
from colregs_predictor.formats.recording import read_recording

TABLE = "t,mmsi,lat,lon\r\n1593475200,477553000,47.582833,-122.345833\r\n"
LOG = "1593475200 !AIVDM,1,1,,B,177KQJ5000G?tO`K>RA1wUbN0TKH,0*5C\r\n"


def zipped(content, names=("day.csv",)):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, content)
    return packed.getvalue()


@pytest.mark.parametrize("text", [TABLE, LOG], ids=["table", "log"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress, zipped])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_recording_is_told_by_its_content(write, text, pack, encoding):
    (report,) = read_recording(write(pack(text.encode(encoding)), "misnamed.json"))
    assert (report.time, report.id) == (1593475200, "477553000")
    assert report.position == pytest.approx((47.582833, -122.345833), abs=1e-5)


def test_a_pipe_is_read():
    reader, writer = os.pipe()
    os.write(writer, gzip.compress(TABLE.encode()))
    os.close(writer)
    assert [report.id for report in read_recording(f"/dev/fd/{reader}")] == ["477553000"]
    os.close(reader)


def test_reports_come_in_time_order_and_ties_in_file_order(write):
    path = write("t,mmsi,lat,lon\n20,1,0,0\n10,3,0,0\n10,2,0,0\n")
    assert [report.id for report in read_recording(path)] == ["3", "2", "1"]


def test_runs_that_were_spilt_merge_into_the_same_order():
    times = random.Random(1).choices(range(50), k=1000)
    reports = [ais_report(time=time, mmsi=n + 1, lat=1, lon=2) for n, time in enumerate(times)]
    ordered = OrderedReports(iter(reports), run=230)
    expected = sorted(reports, key=lambda report: report.time)
    assert list(zip(ordered, ordered, strict=True)) == [(report, report) for report in expected]
    assert (len(ordered), ordered.start, ordered.end) == (1000, 0, 49)


def test_a_packed_file_that_is_cut_short_gives_its_whole_lines(write, caplog):
    rows = "".join(f"{time},1,2,3.25\n" for time in range(5000))
    reports = list(read_recording(write(gzip.compress(f"t,mmsi,lat,lon\n{rows}".encode())[:-500])))
    assert 4000 < len(reports) < 5000
    assert {report.position for report in reports} == {(2, 3.25)}
    assert "cut short" in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped(TABLE, ["a.csv", "b.csv"]), "is an archive of 2 files"),
        (zipped("", ["[Content_Types].xml"]), "is a workbook"),
        (zipped(TABLE)[:-30], "damaged"),
        (b"\x28\xb5\x2f\xfd\0\0", "damaged or cut short"),
    ],
    ids=["several", "workbook", "cut", "zstd"],
)
def test_other_packing_is_named(write, content, message):
    with pytest.raises(InputError, match=f"input: {message}"):
        read_recording(write(content))


def test_a_real_recording_is_read_whole(shared):
    reports = list(read_recording(shared / "data/waters/new_york/tracks.csv.gz"))
    assert (len(reports), len({report.id for report in reports})) == (8687, 295)


@pytest.mark.parametrize(
    ("name", "least"), [("danish.csv", 483), ("pghp.nmea", 100), ("tagblock.nm4", 100)]
)
def test_every_sample_format_is_read(shared, name, least):
    reports = list(read_recording(shared / "data/formats" / name))
    assert len(reports) >= least
    assert not any(report.fault() for report in reports)


@pytest.mark.parametrize("waters", ["new_york", "panama", "ruegen", "solent"])
def test_a_recording_as_published_holds_the_cleaned_one(shared, waters):
    folder = shared / "data/waters" / waters
    (original,) = folder.glob("original.*")
    published, cleaned = (
        {report.id for report in read_recording(path) if report.position}
        for path in (original, folder / "tracks.csv.gz")
    )
    assert len(published & cleaned) >= 0.95 * len(cleaned)
