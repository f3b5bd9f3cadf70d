"""The message types that carry reports. The node and the bag reader both work from this table.

To add one, write a function that reads it and add its `InputType` to `INPUT_TYPES`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.measurements import BadFix, Heartbeat, Observation
from colregs_predictor.core.report import Report
from colregs_predictor.formats.messages.ais import read_ais, station_of, unflagged
from colregs_predictor.formats.messages.ais_contact import (
    CONTACT_LAYOUTS,
    read_contact,
    station_of_contact,
)
from colregs_predictor.formats.messages.common import seconds
from colregs_predictor.formats.messages.fix import read_fix
from colregs_predictor.formats.messages.tracks import read_odometry, read_track
from colregs_predictor.formats.messages.transform import Locate
from colregs_predictor.formats.nmea import NmeaDecoder
from colregs_predictor.formats.tally import count_kind
from colregs_predictor.geo.map_frame import MapFrame

AIS_QUEUE = 10_000
"""Each AIS message tells of another vessel, and none may be lost during a tick."""


@dataclass(frozen=True, slots=True, kw_only=True)
class ReadContext:
    """What is needed to read one message, besides the message."""

    time: float
    """The message's stamp, or when it was received if it has none."""
    source: str
    """The name of the input."""
    own_mmsi: int
    decoder: NmeaDecoder
    """The topic's decoder, which joins sentences that come in separate messages."""
    note: Callable[[str], None]
    """Counts, by its reason, a part of a message that is dropped while the rest is read."""
    map_frame: Callable[[], MapFrame]
    """Returns the map frame, or raises InputError if there is no datum."""
    locate: Locate
    """Returns the transform from the header's frame to the map frame at a time."""


class BagTopics(Enum):
    """Which of a bag's topics of one type are read. Namespaces are ignored."""

    ALL = auto()
    NAMED = auto()
    """Those named as the node's topic is, because the type has other uses."""
    FIRST_NAMED = auto()
    """Only the first so named: it gives own ship, and a second would be another vessel's."""


@dataclass(frozen=True, kw_only=True)
class InputType:
    """One message type on one of the node's input topics."""

    topic: str
    type_name: str
    queue_depth: int
    read: Callable[[Any, ReadContext], Sequence[Observation]]
    """Returns what is in a message, or in one item of a batch. Raises InputError if bad."""
    split: Callable[[Any], Sequence[Any]] | None = None
    """For a batch: returns the message's items, each of which is read or dropped by itself."""
    cartesian: bool = False
    """Whether positions are metres in the header's frame, and so need a datum and perhaps TF."""
    item_stamp: Callable[[Any], Any] | None = None
    """For a Cartesian batch: returns an item's stamp. The node awaits the newest's transform."""
    bag_topics: BagTopics = BagTopics.ALL
    yields_to_cartesian: bool = False
    """Whether it is left out where it would become the datum, and so shut out Cartesian input."""
    beats: bool = False
    """Whether a message shows that its sender works, even if it is empty."""
    optional: bool = False
    """Whether the node does without the topic where the type's package is not installed."""
    layouts: Mapping[str, str] = field(default_factory=dict)
    """By type name, the fields of the type and its parts, if neither ROS 2's own nor ours."""

    def items(self, message: Any) -> Sequence[Any]:
        """Return what to pass to `read`: the items of a batch, or else the message itself."""
        return self.split(message) if self.split else (message,)

    def signs_of_life(self, context: ReadContext) -> list[Observation]:
        """Return what a message says by coming at all."""
        return [Heartbeat(time=context.time, source=context.source)] if self.beats else []


def message_time(message: Any, received: float) -> float:
    """Return a message's stamp in seconds, or `received` if it has no header or a zero stamp."""
    return seconds(message.header.stamp, received) if hasattr(message, "header") else received


def _read_line(line: str, context: ReadContext) -> list[Observation]:
    return context.decoder.feed(line, context.time)


def _read_track(track: Any, context: ReadContext) -> list[Report]:
    return [read_track(track, context.map_frame(), context.time, context.locate, context.source)]


def _read_odometry(message: Any, context: ReadContext) -> list[Report]:
    frame, own_mmsi = context.map_frame(), context.own_mmsi
    return [read_odometry(message, frame, context.time, own_mmsi, context.locate, context.source)]


def _read_ais(message: Any, context: ReadContext) -> list[Report]:
    if station := station_of(message):
        count_kind(context.decoder.passed_over, station)
        return []
    for reason in unflagged(message):
        context.note(reason)
    return [_from(context.source, read_ais(message, context.time))]


def _read_contact(message: Any, context: ReadContext) -> list[Report]:
    try:
        if station := station_of_contact(message):
            count_kind(context.decoder.passed_over, station)
            return []
        return [_from(context.source, read_contact(message, context.time))]
    except AttributeError as error:  # The package has no releases, so its fields may change.
        raise InputError(f"a version of AISContact without the field {error.name}") from error


def _from(source: str, report: Report) -> Report:
    """Return an AIS report with its source. On `ais` a target has that name without it."""
    if report.own:
        return replace(report, source=f"{source}:own")
    return report if source == AIS.topic else replace(report, source=source)


def _read_fix(message: Any, context: ReadContext) -> list[Observation]:
    if message.status.status < 0:
        context.note("no fix: status.status is negative")
        return [BadFix(time=context.time, source=context.source, cause="it has no fix")]
    return [read_fix(message, context.time, context.own_mmsi, context.source)]


NMEA_SENTENCE = InputType(
    topic="nmea",
    type_name="nmea_msgs/msg/Sentence",
    queue_depth=AIS_QUEUE,
    read=_read_line,
    split=lambda message: message.sentence.splitlines(),
    layouts={"nmea_msgs/msg/Sentence": "std_msgs/Header header\nstring sentence"},
)
NMEA_STRING = InputType(
    topic="nmea",
    type_name="std_msgs/msg/String",
    queue_depth=AIS_QUEUE,
    read=_read_line,
    split=lambda message: message.data.splitlines(),
    bag_topics=BagTopics.NAMED,
)
TRACKS = InputType(
    topic="tracked_vessels",
    type_name="colregs_predictor/msg/TrackedVesselArray",
    queue_depth=100,
    read=_read_track,
    split=lambda message: message.vessels,
    cartesian=True,
    item_stamp=lambda track: track.stamp,
    beats=True,
)
ODOMETRY = InputType(
    topic="odom",
    type_name="nav_msgs/msg/Odometry",
    queue_depth=1,
    read=_read_odometry,
    cartesian=True,
    bag_topics=BagTopics.FIRST_NAMED,
)
FIX = InputType(
    topic="fix",
    type_name="sensor_msgs/msg/NavSatFix",
    queue_depth=1,
    read=_read_fix,
    bag_topics=BagTopics.FIRST_NAMED,
    yields_to_cartesian=True,
)
AIS = InputType(
    topic="ais",
    type_name="colregs_predictor/msg/AisReport",
    queue_depth=AIS_QUEUE,
    read=_read_ais,
)
AIS_CONTACT = InputType(
    topic="ais/contacts",
    type_name="marine_ais_msgs/msg/AISContact",
    queue_depth=AIS_QUEUE,
    read=_read_contact,
    optional=True,
    layouts=CONTACT_LAYOUTS,
)

INPUT_TYPES = NMEA_SENTENCE, NMEA_STRING, TRACKS, ODOMETRY, FIX, AIS, AIS_CONTACT
"""A type appears once. Of the two on `nmea`, the node takes the one that `nmea_type` chooses."""
