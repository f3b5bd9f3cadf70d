"""The reports in a bag, read as the node reads its input topics."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.core.report import Report
from colregs_predictor.formats.bags import types
from colregs_predictor.formats.bags.bag import read_records, recorded_datum, sound_messages
from colregs_predictor.formats.bags.record import Record
from colregs_predictor.formats.bags.tf import RecordedFrames
from colregs_predictor.formats.messages.ais import read_ais
from colregs_predictor.formats.messages.common import seconds
from colregs_predictor.formats.messages.tracks import read_odometry, read_track
from colregs_predictor.formats.messages.transform import Transform
from colregs_predictor.formats.nmea import NmeaDecoder
from colregs_predictor.formats.tally import Tally
from colregs_predictor.geo.map_frame import MapFrame

_LOG = logging.getLogger(__name__)
_NO_DATUM = "no datum"
_ASK_FOR_DATUM = "tracks and odometry need the origin of their map frame: set datum to 'LAT, LON'"
_MOST_TOPICS_NAMED = 10


def read_reports(path: Path, tally: Tally, node: NodeSettings, own_mmsi: int) -> Iterator[Report]:
    """See `read_bag`."""
    reader, found = _Reader(path, tally, node, own_mmsi), False
    others: dict[str, str] = {}
    for record in read_records(path):
        if reader.wants(record):
            for report in reader.read(record):
                found = True
                yield report
        else:
            others[record.topic] = record.type_name
    for decoder in reader.decoders.values():
        decoder.close()
        tally.skipped.update(decoder.skipped)
    if not found:
        raise InputError(f"{path}: holds no reports: {_why_none(tally, others)}")
    if tally.skipped[_NO_DATUM]:
        _LOG.warning("%s: %s", path, _ASK_FOR_DATUM)
    for topic in (topic for topic, kind in others.items() if kind == types.ODOMETRY):
        _LOG.warning(
            "%s: ignored %r: own ship is read from the first topic named odom", path, topic
        )


def _why_none(tally: Tally, others: dict[str, str]) -> str:
    if tally.skipped[_NO_DATUM]:
        return _ASK_FOR_DATUM
    if tally.skipped:
        return ", ".join(f"{reason}: {count}" for reason, count in tally.skipped.most_common())
    if others:
        names = ", ".join(map(repr, sorted(others)[:_MOST_TOPICS_NAMED]))
        return f"no vessel on ais, nmea, tracked_vessels or odom; its other topics are {names}"
    return "no message of a vessel was found"


class _Reader:
    def __init__(self, path: Path, tally: Tally, node: NodeSettings, own_mmsi: int) -> None:
        self.decoders: defaultdict[str, NmeaDecoder] = defaultdict(lambda: NmeaDecoder(own_mmsi))
        self._path, self._tally, self._node, self._own_mmsi = path, tally, node, own_mmsi
        self._odometry_topic = ""

    def wants(self, record: Record) -> bool:
        """A type that has other uses is known by its topic's name, in any namespace."""
        name = record.topic.rpartition("/")[2]
        if record.type_name == types.ODOMETRY and name == "odom":
            self._odometry_topic = self._odometry_topic or record.topic
            return record.topic == self._odometry_topic
        if record.type_name == types.STRING:
            return name == "nmea"
        return record.type_name in (types.AIS, types.TRACKS, types.SENTENCE)

    def read(self, record: Record) -> Iterator[Report]:
        try:
            message = types.deserialise(record)
        except InputError as error:
            self._tally.read += 1
            self._tally.skipped[str(error)] += 1
            return
        time = record.received
        if record.type_name == types.STRING:
            yield from self._sentences(record.topic, message.data, time)
            return
        time = seconds(message.header.stamp, time)
        locate = partial(self._locate, message.header.frame_id)
        if record.type_name == types.SENTENCE:
            yield from self._sentences(record.topic, message.sentence, time)
        elif record.type_name == types.AIS:
            yield from self._counted(lambda: read_ais(message, time))
        elif record.type_name == types.ODOMETRY:
            mmsi = self._own_mmsi
            yield from self._counted(
                lambda: read_odometry(message, self._map(), time, mmsi, locate)
            )
        else:
            for track in message.vessels:
                yield from self._counted(lambda t: read_track(t, self._map(), time, locate), track)

    def _sentences(self, topic: str, text: str, time: float) -> Iterator[Report]:
        for line in text.splitlines():
            self._tally.read += 1
            yield from self.decoders[topic].feed(line, time)

    def _counted(self, read: Callable[..., Report], *arguments: Any) -> Iterator[Report]:
        self._tally.read += 1
        try:
            report = read(*arguments)
            if fault := report.fault():
                raise InputError(fault)
        except InputError as error:
            self._tally.skipped[str(error)] += 1
        else:
            yield report

    def _map(self) -> MapFrame:
        if self._frame is None:
            raise InputError(_NO_DATUM)
        return self._frame

    @cached_property
    def _frame(self) -> MapFrame | None:
        datum = self._node.datum_position()
        if datum is None and (datum := recorded_datum(self._path)):
            _LOG.info("%s: the datum is %.7f, %.7f, from its predictions", self._path, *datum)
        return MapFrame(datum) if datum else None

    def _locate(self, frame_id: str, time: float) -> Transform | None:
        if frame_id == self._node.map_frame:
            return None
        return self._frames.locate(frame_id, self._node.map_frame, time)

    @cached_property
    def _frames(self) -> RecordedFrames:
        return RecordedFrames(sound_messages(self._path, types.TF))
