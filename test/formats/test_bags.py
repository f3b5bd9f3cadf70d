import gzip
import math
import random
import shutil
import sqlite3
import struct
from collections import Counter
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

import lz4.frame
import numpy as np
import pytest
from boat import reports_in_bag
from pyais import encode_dict
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.core.prediction import Cycle
from colregs_predictor.core.report import Particulars, Position, Report, Sensor
from colregs_predictor.formats.ais import ais_report
from colregs_predictor.formats.bags import looks_like_bag, types
from colregs_predictor.formats.bags import reports as bag_reports
from colregs_predictor.formats.bags.bag import sound_messages
from colregs_predictor.formats.bags.types import make_message, typestore
from colregs_predictor.formats.bags.writer import write_bag
from colregs_predictor.formats.messages import input_types
from colregs_predictor.formats.messages.ais import ais_message
from colregs_predictor.formats.messages.common import header_message, point_message
from colregs_predictor.formats.messages.inputs import input_message
from colregs_predictor.formats.messages.predictions import predictions_message
from colregs_predictor.formats.messages.tracks import tracks_message
from colregs_predictor.formats.nmea import decoder
from colregs_predictor.formats.recording import read_recording
from colregs_predictor.formats.tally import Tally
from colregs_predictor.geo.map_frame import MapFrame

STORED = Path(__file__).parents[1] / "data/release_26a03ff/bag.mcap"
START = 1_700_000_000
FRAME, NODE = MapFrame(Position(60, 20)), NodeSettings(datum="60, 20")
MCAP, SQLITE = StoragePlugin.MCAP, StoragePlugin.SQLITE3
FLEET = [ais_report(time=START + k, mmsi=230000001 + k, lat=60.0, lon=20.0) for k in range(600)]
AIS = [("/ship/ais", ais_message(make_message, report)) for report in FLEET]


def record(folder, messages, storage=MCAP, compression=CompressionMode.NONE):
    """Returns the storage file."""
    writer, topics = Writer(folder, version=9, storage_plugin=storage), {}
    writer.set_compression(compression, CompressionFormat.ZSTD)
    with writer:
        for k, (topic, message) in enumerate(messages):
            kind = message.__msgtype__
            if topic not in topics:
                topics[topic] = writer.add_connection(topic, kind, typestore=typestore())
            writer.write(
                topics[topic], (START + k) * 10**9, typestore().serialize_cdr(message, kind)
            )
    return next(folder.glob(f"{folder.name}.*"))


def read(path, node=None):
    return reports_in_bag(path, Tally(), node)


def vector(x=0.0, y=0.0):
    return make_message("geometry_msgs/msg/Vector3", x=x, y=y, z=0.0)


def yaw(degrees):
    half = math.radians(degrees) / 2
    return make_message(
        "geometry_msgs/msg/Quaternion", x=0.0, y=0.0, z=math.sin(half), w=math.cos(half)
    )


def track(at, frame_id="map", time=START):
    """At 5 m/s along the frame's x axis."""
    report = Report(
        time=time, id="blip", position=FRAME.position(at), speed_mps=5, course_rad=0, heading_rad=0
    )
    return "/ship/tracked_vessels", tracks_message(make_message, report, FRAME, frame_id)


def odometry(at, frame_id="map", topic="/ship/odom"):
    """At 3 m/s along the frame's y axis."""
    pose = make_message(
        "geometry_msgs/msg/Pose", position=point_message(make_message, at), orientation=yaw(90)
    )
    twist = make_message("geometry_msgs/msg/Twist", linear=vector(3.0), angular=vector())
    return topic, make_message(
        input_types.ODOMETRY.type_name,
        header=header_message(make_message, START, frame_id),
        child_frame_id="base_link",
        pose=make_message(
            "geometry_msgs/msg/PoseWithCovariance", pose=pose, covariance=np.zeros(36)
        ),
        twist=make_message(
            "geometry_msgs/msg/TwistWithCovariance", twist=twist, covariance=np.zeros(36)
        ),
    )


def tf(topic, parent, child, x, degrees, time=START):
    stamped = make_message(
        "geometry_msgs/msg/TransformStamped",
        header=header_message(make_message, time, parent),
        child_frame_id=child,
        transform=make_message(
            "geometry_msgs/msg/Transform", translation=vector(x), rotation=yaw(degrees)
        ),
    )
    return topic, make_message(types.TF, transforms=[stamped])


def motion(report):
    return complex(FRAME.points(*report.position)), report.speed_mps, report.course_rad


@pytest.mark.parametrize("storage", [MCAP, SQLITE])
@pytest.mark.parametrize("compression", ["NONE", "FILE", "MESSAGE"])
def test_every_form_of_a_bag_gives_its_reports(tmp_path, write, caplog, storage, compression):
    file = record(tmp_path / "bag", AIS[:20], storage, CompressionMode[compression])
    file = file.parent.rename(tmp_path / "a #bag?") / file.name
    forms = [file, file.parent, file.with_name("metadata.yaml")]
    if compression != "FILE":
        forms.append(write(gzip.compress(file.read_bytes())))
    for path in forms:
        assert looks_like_bag(path)
        assert read(path) == FLEET[:20]
    assert not caplog.text


def test_other_files_are_not_bags(write, tmp_path):
    for content in b"", b"t,mmsi", gzip.compress(b"!AIVDM"), b"\x1f\x8bjunk":
        assert not looks_like_bag(write(content))
    assert not looks_like_bag(tmp_path)
    assert not looks_like_bag(tmp_path / "missing")
    with pytest.raises(InputError, match="ROS 1 bag"):
        read(write(b"#ROSBAG V2.0\n"))


def test_a_split_bag_is_read_in_order_without_its_metadata(tmp_path, caplog):
    (bag := tmp_path / "bag").mkdir()
    for k in range(11):
        record(tmp_path / f"part{k}", AIS[k : k + 1]).rename(bag / f"bag_{k}.mcap")
    (bag / "bag_11.mcap").touch()
    assert read(bag) == FLEET[:11]
    assert "no metadata.yaml" in caplog.text
    assert "bag_11.mcap: cut short" in caplog.text


@pytest.mark.parametrize("storage", [MCAP, SQLITE])
@pytest.mark.parametrize("ending", ["cut", "zeros", "gzip"])
def test_a_cut_file_gives_what_it_holds(tmp_path, write, caplog, storage, ending):
    whole = record(tmp_path / "bag", AIS, storage).read_bytes()
    whole = gzip.compress(whole) if ending == "gzip" else whole
    kept = whole[: len(whole) * 2 // 3]
    if ending == "zeros":  # a file system loses whole blocks
        kept = kept[: len(kept) // 4096 * 4096].ljust(len(whole), b"\0")
    reports = read(write(kept))
    assert 200 < len(reports) <= len(FLEET)
    assert reports == FLEET[: len(reports)]
    assert "cut short" in caplog.text


def test_compressed_chunks_are_read_and_a_bad_one_is_passed_over(tmp_path, write, caplog):
    assert read(record(tmp_path / "zstd", AIS, MCAP, CompressionMode.STORAGE)) == FLEET
    whole = record(tmp_path / "plain", AIS).read_bytes()
    chunk = 17 + struct.unpack_from("<Q", whole, 9)[0]
    (size,) = struct.unpack_from("<Q", whole, chunk + 25)
    packed = lz4.frame.compress(whole[chunk + 49 :][:size])

    def lz4_chunk(checksum):
        body = struct.pack("<QQQII3sQ", 0, 0, size, checksum, 3, b"lz4", len(packed)) + packed
        return struct.pack("<BQ", 6, len(body)) + body

    assert read(write(whole[:chunk] + lz4_chunk(1) + lz4_chunk(0) + whole[-37:])) == FLEET
    assert "damaged" in caplog.text


def test_a_write_ahead_log_is_read_and_left_as_it_was(tmp_path, caplog):
    file, lost = record(tmp_path / "bag", AIS[:5], SQLITE), tmp_path / "lost"
    with closing(sqlite3.connect(file, isolation_level=None)) as database:
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("INSERT INTO messages SELECT id + 5, topic_id, 0, data FROM messages")
        shutil.copytree(file.parent, lost)
    before = {path: path.read_bytes() for path in lost.iterdir()}
    assert read(lost) == FLEET[:5] * 2
    assert {path: path.read_bytes() for path in lost.iterdir()} == before
    assert "cut short" in caplog.text


def test_tracks_need_a_datum(tmp_path, caplog):
    alone = record(tmp_path / "alone", [track(100j)])
    with pytest.raises(InputError, match="set datum"):
        read(alone)
    assert motion(*read(alone, NODE)) == pytest.approx((100j, 5, 0), abs=1e-3)

    tally = Tally()
    assert (
        list(reports_in_bag(record(tmp_path / "mixed", [track(100j), AIS[0]]), tally)) == FLEET[:1]
    )
    assert tally == Tally(2, {"no datum": 1})
    assert "set datum" in caplog.text


def test_a_datum_that_is_set_overrides_the_recorded_one(tmp_path):
    said = predictions_message(
        make_message, Cycle(time=START, predictions=()), header_message(make_message, START), FRAME
    )
    bag = record(tmp_path / "bag", [track(0j), ("/out", said)])
    assert read(bag)[0].position == pytest.approx((60, 20))
    assert read(bag, NodeSettings(datum="10, 5"))[0].position == pytest.approx((10, 5))


def test_other_frames_go_through_the_recorded_transforms_or_are_refused(tmp_path):
    messages = [
        track(100 + 0j, "radar"),
        odometry(50 + 0j, "base_link"),
        track(100 + 0j, "radar", START + 2),
        track(100 + 0j, "camera"),
        tf("/tf_static", "base_link", "radar", 20.0, 0, time=0),
        tf("/tf", "map", "base_link", 990.0, 80, START - 1),
        tf("/tf", "map", "base_link", math.inf, 90),
        tf("/tf", "map", "base_link", 1010.0, 100, START + 1),
    ]
    tally = Tally()
    target, own = reports_in_bag(record(tmp_path / "bag", messages), tally, NODE)
    # The radar's own 10 m/s is not added to a velocity over ground.
    assert motion(target) == pytest.approx((1000 + 120j, 5, math.pi / 2), abs=1e-3)
    assert target.heading_rad == pytest.approx(math.pi / 2, abs=1e-3)
    assert motion(own)[:2] == pytest.approx((1000 + 50j, 3), abs=1e-3)
    assert math.cos(own.course_rad) == pytest.approx(-1)
    assert tally.skipped == {"frame_id is not map, and there is no transform to it": 2}


def test_only_one_topic_is_own_ship(tmp_path, caplog):
    bag = record(tmp_path / "bag", [odometry(0j), odometry(900j, topic="/tender/odom")])
    assert [report.position for report in read(bag, NODE)] == [pytest.approx((60, 20))]
    assert "ignored '/tender/odom'" in caplog.text


def test_a_bag_of_other_things_names_them(tmp_path):
    with pytest.raises(InputError, match="other topics are '/chatter'"):
        read(
            record(
                tmp_path / "bag",
                [("/chatter", make_message(input_types.NMEA_STRING.type_name, data="hello"))],
            )
        )


def test_a_track_and_own_ship_without_an_mmsi_come_back(tmp_path):
    sent = Report(
        time=START, id="7", position=Position(60.5, 22), speed_mps=4, course_rad=1, heading_rad=2,
        goal=Position(61, 22), sensor=Sensor.TRACKER, particulars=Particulars(length_m=30),
    )  # fmt: skip
    own = Report(time=START, id="own_ship", position=Position(60, 20), own=True)
    with write_bag(tmp_path / "bag") as write:
        for report in sent, own:
            write(*input_message(make_message, report, FRAME, "map"))
    got, got_own = read(tmp_path / "bag", NODE)
    assert got_own == own
    assert (got.id, got.sensor, got.particulars) == (sent.id, sent.sensor, sent.particulars)
    assert (*got.position, *got.goal, got.speed_mps, got.course_rad, got.heading_rad) == (
        pytest.approx((60.5, 22, 61, 22, 4, 1, 2))
    )


@pytest.mark.parametrize("name", ["bag", "bag.mcap"])
def test_a_bag_is_replaced_only_by_a_finished_one(tmp_path, name):
    def put(*messages):
        with write_bag(tmp_path / name) as write:
            for message in messages:
                write(*message)

    put(AIS[0])
    with pytest.raises(AttributeError):
        put(AIS[1], ("/ais", None))
    assert read(tmp_path / name) == FLEET[:1]
    put(AIS[2])
    assert read(tmp_path / name) == FLEET[2:3]
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_a_folder_of_other_files_is_never_replaced(tmp_path, write):
    notes = write("keep", "notes.txt")
    with pytest.raises(InputError, match="holds other files"), write_bag(tmp_path):
        pass
    assert notes.read_text() == "keep"


@pytest.mark.parametrize("storage", [MCAP, SQLITE])
def test_damage_gives_sound_reports_or_an_input_error(tmp_path, write, storage):
    kinds = *(kind.type_name for kind in input_types.INPUT_TYPES), types.TF
    messages = [one for kind in kinds for one in sound_messages(STORED, kind)]
    whole = record(tmp_path / "bag", messages * 5, storage).read_bytes()
    places = [k for k, byte in enumerate(whole) if byte]
    chance, reports = random.Random(1), []
    for _ in range(60):
        damaged = bytearray(whole)
        for place in chance.sample(places, chance.choice([1, 5, 30])):
            damaged[place] = chance.choice([0, 127, 255, chance.randrange(256)])
        with suppress(InputError):
            reports += read(write(bytes(damaged)), NODE)
    assert reports
    assert not any(report.fault() for report in reports)


def test_an_unexpected_error_costs_one_track_and_not_its_batch(tmp_path, monkeypatch, caplog):
    def read_track(one, *arguments, real=input_types.read_track):
        return 1 / 0 if one.id == "bad" else real(one, *arguments)

    monkeypatch.setattr(input_types, "read_track", read_track)
    topic, batch = track(0j)
    batch.vessels = [replace(batch.vessels[0], id=name) for name in ("a", "bad", "b", "bad")]
    tally = Tally()
    reports = reports_in_bag(record(tmp_path / "bag", [(topic, batch), AIS[0]]), tally, NODE)
    assert [report.id for report in reports] == ["a", "b", FLEET[0].id]
    assert tally == Tally(5, Counter({"internal error (ZeroDivisionError)": 2}))
    assert caplog.text.count("division by zero") == 1


@pytest.mark.parametrize("between", ["\n", ""])
def test_an_unexpected_error_costs_one_sentence(tmp_path, monkeypatch, between):
    def read_message(message, source, real=decoder.read_message):
        return 1 / 0 if message.decode().mmsi == 230000002 else real(message, source)

    monkeypatch.setattr(decoder, "read_message", read_message)
    fixes = ({"type": 1, "mmsi": 230000000 + k, "lat": 60, "lon": 20} for k in (1, 2, 3))
    text = between.join(encode_dict(fix, sentence_type="VDM")[0] for fix in fixes)
    message = make_message(input_types.NMEA_STRING.type_name, data=text)
    tally = Tally()
    reports = reports_in_bag(record(tmp_path / "bag", [("/nmea", message)]), tally)
    assert [report.mmsi for report in reports] == [230000001, 230000003]
    assert tally.skipped == {"internal error (ZeroDivisionError)": 1}


def test_one_row_in_the_table_adds_an_input_type(tmp_path, monkeypatch):
    def read_point(message, context):
        return [Report(time=context.time, id="p", position=Position(message.y, message.x))]

    kind = input_types.InputType(
        topic="point", type_name="geometry_msgs/msg/Point", queue_depth=1, read=read_point
    )
    monkeypatch.setitem(bag_reports._BY_TYPE_NAME, kind.type_name, kind)
    bag = record(tmp_path / "bag", [("/point", point_message(make_message, 20 + 60j))])
    assert read(bag) == [Report(time=START, id="p", position=Position(60, 20))]


def fix(time, status=0):
    return "/gps/fix", make_message(
        input_types.FIX.type_name,
        header=header_message(make_message, time, "gps"),
        status=make_message("sensor_msgs/msg/NavSatStatus", status=status, service=1),
        latitude=58.0,
        longitude=10.0,
        altitude=math.nan,
        position_covariance=np.diag([4.0, 9.0, 100.0]).ravel(),
        position_covariance_type=2,
    )


def test_a_fix_gives_own_ship_while_nothing_better_does(tmp_path, caplog):
    fixes = [fix(START + t, status=-1 if t == 12 else 0) for t in range(3, 14)]
    messages = [*(odometry(0j) for _ in range(3)), *fixes]
    for t, (_, message) in enumerate(messages[:3]):
        message.header = header_message(make_message, START + t, "map")
    node = NodeSettings(datum="58, 10")
    reports = list(read_recording(record(tmp_path / "bag", messages), node))
    assert [report.time - START for report in reports] == [0, 1, 2, 8, 9, 10, 11, 13]
    assert (reports[-1].own, reports[-1].position, reports[-1].accuracy_m) == (True, (58, 10), 3)
    assert "no fix: status.status is negative: 1" in caplog.text
