"""`marine_ais_msgs/AISContact` in bags, as the versions of marine_ais fill it in."""

import math
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from colregs_predictor.api import InputError, Particulars, read_recording
from colregs_predictor.cli.main import main
from colregs_predictor.core.report import Sensor
from colregs_predictor.core.units import KNOT_MPS, to_compass
from colregs_predictor.formats.bags import read_bag
from colregs_predictor.formats.bags.types import typestore
from colregs_predictor.formats.messages.ais_contact import CONTACT_LAYOUTS, read_contact
from colregs_predictor.formats.tally import Tally

TYPE = "marine_ais_msgs/msg/AISContact"
TIME, MMSI, NAN = 1750000020, 219900002, math.nan
STORAGES = StoragePlugin.MCAP, StoragePlugin.SQLITE3


@pytest.fixture
def sent(cases):
    """An invented ship's contact, as marine_ais's own nodes and message package serialised it."""
    return (cases / "ais_contact.cdr").read_bytes()


@pytest.fixture
def contact(sent):
    message = typestore().deserialize_cdr(sent, TYPE)
    message.covariance = message.covariance.copy()
    return message


def assert_is_her(report):
    assert (report.time, report.mmsi, report.sensor) == (TIME, MMSI, Sensor.AIS_A)
    assert report.position == pytest.approx((56, 4))
    assert report.speed_mps / KNOT_MPS == pytest.approx(8.5, abs=1e-3)
    assert to_compass(report.course_rad) == pytest.approx(200)
    assert to_compass(report.heading_rad) == pytest.approx(205)
    assert report.turn_rate_radps is None  # She turns to port, but the contact says starboard.
    assert report.particulars == Particulars(
        name="INVENTED",
        length_m=100,
        beam_m=16,
        draught_m=5.5,
        ship_type=70,
        nav_status=3,
        destination="DKAAR",
        antenna_forward_m=-30,
        antenna_port_m=2,
    )


def record(folder, messages, storage=StoragePlugin.MCAP, definition=None):
    if definition is None:
        definition, _ = typestore().generate_msgdef(TYPE, ros_version=2)
    with Writer(folder, version=9, storage_plugin=storage) as writer:
        topic = writer.add_connection("/boat/heard", TYPE, msgdef=definition, rihs01="RIHS01_0")
        for message in messages:
            data = message if isinstance(message, bytes) else serialised(message)
            writer.write(topic, TIME * 10**9, data)
    return folder


def serialised(message, store=None):
    return bytes((store or typestore()).serialize_cdr(message, TYPE))


@pytest.mark.parametrize("storage", STORAGES)
@pytest.mark.parametrize(
    "definition", [None, " ", "not a definition!", "Absent header", "string[999999999] id"]
)
def test_a_bag_is_read_with_or_without_a_usable_definition(tmp_path, sent, storage, definition):
    (report,) = read_recording(record(tmp_path / "bag", [sent], storage, definition))
    assert_is_her(report)


def test_a_bag_from_before_definitions_were_stored(tmp_path, sent, caplog):
    bag = record(tmp_path / "bag", [sent], StoragePlugin.SQLITE3)
    with closing(sqlite3.connect(bag / "bag.db3")) as database:
        database.execute("DROP TABLE message_definitions")
    assert_is_her(next(read_recording(bag)))
    assert not caplog.text


@pytest.mark.parametrize("storage", STORAGES)
def test_another_version_is_read_by_the_bags_own_definition(tmp_path, contact, storage):
    store = get_typestore(Stores.ROS2_JAZZY)
    for name, layout in CONTACT_LAYOUTS.items():
        newer = layout.replace("uint32 id", "string source\nuint32 id")
        store.register(get_types_from_msg(newer, name))
    data = serialised(store.types[TYPE](**vars(contact), source="the mast's receiver"), store)
    definition, _ = store.generate_msgdef(TYPE, ros_version=2)
    assert_is_her(next(read_recording(record(tmp_path / "new", [data], storage, definition))))
    renamed = definition.replace("uint32 id", "uint32 mmsi")
    with pytest.raises(InputError, match="AISContact without the field id"):
        read_recording(record(tmp_path / "renamed", [data], storage, renamed))


def test_convert_keeps_everything(tmp_path, sent):
    assert main(["convert", str(record(tmp_path / "bag", [sent])), str(tmp_path / "out")]) == 0
    assert_is_her(next(read_recording(tmp_path / "out")))


@pytest.mark.parametrize(
    ("z", "w", "variance", "heading_deg"),
    [
        (0, 0, 0, None),
        (0, 0, 1e6, None),
        (0, 1, 0, None),
        (0, 1, 1e6, None),
        (0, 1, -1, None),
        (NAN, NAN, 0, None),
        (0, 1, 0.0076, 90),
        (math.sqrt(0.5), math.sqrt(0.5), 0, 0),
        (1, 0, 0, 270),
    ],
)
def test_each_way_of_saying_that_the_heading_is_unknown(contact, z, w, variance, heading_deg):
    contact.pose.orientation = replace(contact.pose.orientation, z=z, w=w)
    contact.covariance[35] = variance
    heading = read_contact(contact, TIME).heading_rad
    if heading_deg is None:
        assert heading is None
    else:
        assert math.cos(heading - math.radians(90 - heading_deg)) == pytest.approx(1)


@pytest.mark.parametrize(("value", "speed_mps"), [(NAN, None), (0.0, 0)])
def test_unknown_values_leave_the_particulars(contact, value, speed_mps):
    contact.pose.position.latitude = contact.pose.position.longitude = value
    contact.twist.twist.linear.x = contact.twist.twist.linear.y = value
    contact.static_info.static_draught = value
    report = read_contact(contact, TIME)
    assert (report.position, report.speed_mps, report.course_rad) == (None, speed_mps, None)
    assert (report.particulars.draught_m, report.particulars.length_m) == (None, 100)
    assert report.fault() is None


@pytest.mark.parametrize(("mmsi", "length_m"), [(MMSI, 100), (982190001, None)])
def test_class_b_has_no_status_and_a_tender_no_size(contact, mmsi, length_m):
    report = read_contact(replace(contact, id=mmsi, position_message_id=18), TIME)
    hull = report.particulars
    assert (report.sensor, hull.nav_status, hull.length_m) == (Sensor.AIS_B, None, length_m)


def test_aircraft_are_passed_over_and_faults_are_counted(tmp_path, contact, sent):
    aircraft = replace(contact, position_message_id=9)
    nobody = replace(contact, id=0, position_message_id=0)
    tally = Tally()
    (report,) = read_bag(record(tmp_path / "bag", [aircraft, nobody, sent[:99], sent]), tally)
    assert_is_her(report)
    assert tally.passed_over == {"aircraft": 1}
    assert tally.skipped == {"no id": 1, "damaged message": 1}
