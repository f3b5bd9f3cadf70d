"""Every reader of compressed input stops at the limits. Most tests lower them, to be quick."""

import bz2
import gzip
import io
import json
import lzma
import os
import random
import struct
import zipfile
from pathlib import Path
from unittest import mock

import lz4.frame
import numpy as np
import pytest
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer

from colregs_predictor import unpacking
from colregs_predictor.api import InputError, read_chart, read_history, read_recording
from colregs_predictor.formats import charts
from colregs_predictor.formats.ais import ais_report
from colregs_predictor.formats.bags import files as bag_files
from colregs_predictor.formats.bags.types import make_message, typestore
from colregs_predictor.formats.document import read_document
from colregs_predictor.formats.memory_keeper import MemoryKeeper
from colregs_predictor.formats.messages.ais import ais_message
from colregs_predictor.formats.parameters import read_parameters
from colregs_predictor.formats.ports import read_places
from colregs_predictor.formats.predictions import read_predictions
from colregs_predictor.formats.text import read_text
from colregs_predictor.hypotheses.model import read_model

RELEASE = Path(__file__).parents[1] / "data/release_6f19452"
FLOOR, HELD = 200_000, 1_000_000
OVER_RATIO = r": unpacks to more than .* MB, which is the limit for a compressed file of"
OVER_HELD = r"unpacks to more than 1 MB, which is the limit for what is held in memory"
HEADER, ROW = b"t,mmsi,lat,lon\n", b"1700000000,230000001,60,20\n"
OBJECT = b'{"t": 1700000000, "mmsi": 230000001, "lat": 60, "lon": 20, "note": "%s"}'
NOISE = random.Random(0).randbytes(HELD).hex().encode()  # Over HELD, and packs only to a half.
AIS_TYPE, MAP_TYPE = "colregs_predictor/msg/AisReport", "nav_msgs/msg/OccupancyGrid"
REPORT = ais_report(time=1_700_000_000, mmsi=230000001, lat=60.0, lon=20.0)
AIS = bytes(typestore().serialize_cdr(ais_message(make_message, REPORT), AIS_TYPE))


def zipped(content, method=zipfile.ZIP_DEFLATED, names=("land.geojson",)):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name in names:
            archive.writestr(name, content)
    return stream.getvalue()


PACKINGS = {
    "gzip": gzip.compress,
    "zstd": unpacking.zstd().compress,
    "xz": lambda content: lzma.compress(content, preset=0),
    "bzip2": bz2.compress,
    "zip": zipped,
    "zip of bzip2": lambda content: zipped(content, zipfile.ZIP_BZIP2),
    "zip of LZMA": lambda content: zipped(content, zipfile.ZIP_LZMA),
}
each_packing = pytest.mark.parametrize("pack", PACKINGS.values(), ids=PACKINGS)


@pytest.fixture
def low_limits(monkeypatch):
    monkeypatch.setattr(unpacking, "FLOOR_BYTES", FLOOR)
    monkeypatch.setattr(unpacking, "MOST_HELD_BYTES", HELD)
    monkeypatch.setattr(bag_files, "BAG_FLOOR_BYTES", 2 * FLOOR)


def all_predictions(path):
    return list(read_predictions(path))


def count(path):
    return len(list(read_recording(path)))


def test_the_real_limits_refuse_endless_rows(write):
    path = write(gzip.compress(HEADER) + gzip.compress(ROW * 40_000) * 50)
    with pytest.raises(InputError, match="input: unpacks to more than 50 MB"):
        read_recording(path)


@each_packing
@pytest.mark.parametrize(
    "read",
    [
        read_recording,
        read_history,
        read_document,
        read_chart,
        read_places,
        read_parameters,
        all_predictions,
    ],
)
def test_every_reader_refuses_every_packing(low_limits, write, read, pack):
    with pytest.raises(InputError, match="input" + OVER_RATIO):
        read(write(pack(b"\n" * 4 * FLOOR)))


@each_packing
def test_a_file_may_unpack_to_the_floor_and_no_more(low_limits, write, pack):
    assert len(read_text(write(pack(b" " * FLOOR)))) == FLOOR
    with pytest.raises(InputError, match=OVER_RATIO):
        read_text(write(pack(b" " * (FLOOR + 1))))


@each_packing
def test_a_recording_of_a_usual_ratio_has_no_limit(low_limits, write, pack):
    comments = b"".join(b"# %s\n" % NOISE[k : k + 1000] for k in range(0, HELD, 1000))
    assert count(write(pack(comments + HEADER + ROW))) == 1


def test_a_pipe_has_the_same_limit(low_limits):
    def through_pipe(content):
        reading, writing = os.pipe()
        with os.fdopen(reading, "rb"):
            with os.fdopen(writing, "wb") as stream:
                stream.write(gzip.compress(content))
            return count(f"/dev/fd/{reading}")

    assert through_pipe(HEADER + ROW) == 1
    with pytest.raises(InputError, match=OVER_RATIO):
        through_pipe(HEADER + ROW * 20_000)


def test_a_zip_cannot_hide_its_size(low_limits, write):
    archive = bytearray(zipped(bytes(2 * FLOOR), zipfile.ZIP_BZIP2))
    struct.pack_into("<I", archive, archive.rindex(b"PK\1\2") + 24, 10)
    with pytest.raises(InputError, match=OVER_RATIO):
        read_recording(write(archive))


@pytest.mark.parametrize("read", [read_document, read_places, read_parameters, all_predictions])
def test_what_is_held_whole_has_a_limit_at_any_ratio(low_limits, write, read):
    with pytest.raises(InputError, match="input: .*" + OVER_HELD):
        read(write(gzip.compress(NOISE, 1)))


@pytest.mark.parametrize("between", [b",", b",\n"])
def test_a_json_document_has_a_limit_only_if_compressed(low_limits, write, between):
    objects = [OBJECT % NOISE[k : k + 10_000] for k in range(0, HELD, 10_000)]
    document = b"[" + between.join(one.replace(b",", between) for one in objects) + b"]"
    assert count(write(document)) == count(write(gzip.compress(b"\n".join(objects)))) == 100
    with pytest.raises(InputError, match="input: one JSON document " + OVER_HELD):
        read_recording(write(gzip.compress(document)))


@pytest.mark.parametrize("read", [read_document, read_recording])
def test_json_within_the_limits_may_still_not_fit_in_memory(monkeypatch, write, read):
    monkeypatch.setattr(json.JSONDecoder, "raw_decode", mock.Mock(side_effect=MemoryError))
    with pytest.raises(InputError, match="input: cannot be read: there is too little memory"):
        read(write(b'[\n{"t": 1700000000,\n"mmsi": 230000001\n}]'))


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(b"SQLite format 3\0" + bytes(FLOOR)),
        gzip.compress(b" " * 2 * FLOOR),
        gzip.compress(zipped(bytes(2 * FLOOR), zipfile.ZIP_STORED)),
        zipped(bytes(FLOOR // 2), names=["a.shp", "a.shx", "a.prj"]),
        zipped(gzip.compress(bytes(FLOOR // 2)), names=["a.000.gz", "b.000.gz", "c.000.gz"]),
    ],
    ids=["GeoPackage", "large GeoJSON", "gzipped zip", "several members", "gzipped members"],
)
def test_a_chart_for_gdal_is_refused(low_limits, monkeypatch, write, content):
    monkeypatch.setattr(charts, "_MOST_GEOJSON_BYTES", 100)
    with pytest.raises(InputError, match="input" + OVER_RATIO):
        read_chart(write(content))


def test_gdal_is_never_given_a_zip(write):
    with pytest.raises(InputError, match="geojson: is a zip archive under another name"):
        read_chart(write(zipped(zipped((RELEASE / "land.geojson").read_bytes()))))


def test_a_traffic_memory_is_refused_or_set_aside(low_limits, write):
    path = write(gzip.compress((RELEASE / "traffic.memory").read_bytes() + bytes(FLOOR)))
    with pytest.raises(InputError, match="input" + OVER_RATIO):
        read_history(path)
    warnings = []
    MemoryKeeper(str(path), "", warnings.append)
    assert "unpacks to more than" in warnings[0]
    assert "set aside" in warnings[0]


def test_a_model_is_refused(low_limits, write):
    with pytest.raises(InputError, match="input" + OVER_RATIO):
        read_model(write(zipped(bytes(2 * FLOOR), names=["header.npy"])))


def test_a_model_cannot_claim_an_endless_array(write):
    stream = io.BytesIO()
    header = {"descr": "|u1", "fortran_order": False, "shape": (2**60,)}
    np.lib.format.write_array_header_1_0(stream, header)
    with pytest.raises(InputError, match="input: is not a model"):
        read_model(write(zipped(stream.getvalue(), names=["header.npy"])))


@pytest.mark.parametrize(
    ("rows", "name", "message"),
    [(50_000, "", OVER_RATIO), (1000, "x" * 500, OVER_RATIO), (10, NOISE[:FLOOR], OVER_HELD)],
    ids=["equal rows", "one text in many rows", "a batch"],
)
def test_parquet_is_refused(low_limits, tmp_path, rows, name, message):
    if not os.environ.get("EXTRAS_EXPECTED"):
        pytest.importorskip("pyarrow")
    import pyarrow.parquet

    row = json.loads(OBJECT % b"") | {"note": name}
    pyarrow.parquet.write_table(pyarrow.Table.from_pylist([row] * rows), tmp_path / "input")
    with pytest.raises(InputError, match=message):
        read_recording(tmp_path / "input")


def bag(folder, messages, mode, storage=StoragePlugin.MCAP):
    """Record pairs of a type's name and a serialised message."""
    writer = Writer(folder, version=9, storage_plugin=storage)
    writer.set_compression(mode, CompressionFormat.ZSTD)
    with writer:
        topics = {
            kind: writer.add_connection(topic, kind, typestore=typestore())
            for kind, topic in ((AIS_TYPE, "/ais"), (MAP_TYPE, "/map"))
        }
        for kind, data in messages:
            writer.write(topics[kind], 1_700_000_000 * 10**9, data)
    return folder


@pytest.mark.parametrize(
    ("mode", "storage"),
    [
        (CompressionMode.FILE, StoragePlugin.MCAP),
        (CompressionMode.FILE, StoragePlugin.SQLITE3),
        (CompressionMode.STORAGE, StoragePlugin.MCAP),
        (CompressionMode.MESSAGE, StoragePlugin.MCAP),
    ],
)
def test_a_bag_of_too_much_input_is_refused(low_limits, tmp_path, mode, storage):
    messages = [(AIS_TYPE, AIS + bytes(FLOOR))] * 4
    with pytest.raises(InputError, match=r"bag\S*" + OVER_RATIO):
        read_recording(bag(tmp_path / "bag", messages, mode, storage))


def test_the_copy_of_a_compressed_bag_has_its_own_floor(low_limits, tmp_path):
    def with_map(name, size):
        messages = [(AIS_TYPE, AIS), (MAP_TYPE, bytes(size))]
        return bag(tmp_path / name, messages, CompressionMode.FILE)

    assert count(with_map("small", 3 * FLOOR // 2)) == 1
    with pytest.raises(InputError, match=OVER_RATIO):
        read_recording(with_map("large", 2 * FLOOR))


@pytest.mark.parametrize("mode", [CompressionMode.STORAGE, CompressionMode.MESSAGE])
def test_the_maps_in_a_bag_do_not_count(monkeypatch, tmp_path, mode):
    monkeypatch.setattr(unpacking, "FLOOR_BYTES", FLOOR)
    messages = [(MAP_TYPE, bytes(HELD))] * 10 + [(AIS_TYPE, AIS)]
    assert count(bag(tmp_path / "bag", messages, mode)) == 1


def test_one_message_has_a_limit(low_limits, tmp_path):
    with pytest.raises(InputError, match="a message " + OVER_HELD):
        read_recording(bag(tmp_path / "bag", [(AIS_TYPE, NOISE)], CompressionMode.MESSAGE))


def test_one_record_has_a_limit_only_in_a_compressed_file(low_limits, tmp_path):
    messages = [(MAP_TYPE, NOISE), (AIS_TYPE, AIS)]
    assert count(bag(tmp_path / "plain", messages, CompressionMode.NONE)) == 1
    with pytest.raises(InputError, match="a record " + OVER_HELD):
        read_recording(bag(tmp_path / "packed", messages, CompressionMode.FILE))


@pytest.mark.parametrize("compression", ["lz4", "zstd"])
@pytest.mark.parametrize(
    ("content", "checksum", "message"),
    [
        (bytes(2 * HELD), 0, "input: a chunk " + OVER_HELD),
        (bytes(HELD), 0, "input" + OVER_RATIO),
        (bytes(HELD), 1, "input" + OVER_RATIO),
        (struct.pack("<BQ", 128, 0) * 100_000, 0, "input" + OVER_RATIO),
    ],
    ids=["too large", "zeros", "damaged", "unknown records"],
)
def test_mcap_chunks_are_refused(low_limits, write, compression, content, checksum, message):
    packed = (lz4.frame if compression == "lz4" else unpacking.zstd()).compress(content)
    body = struct.pack("<QQQII", 0, 0, len(content), checksum, len(compression))
    body += compression.encode() + struct.pack("<Q", len(packed)) + packed
    chunk = struct.pack("<BQ", 6, len(body)) + body
    with pytest.raises(InputError, match=message):
        read_recording(write(bag_files.MCAP_MAGIC + chunk + bag_files.MCAP_MAGIC))
