"""The reports in a bag, read as the node reads its input topics."""

import logging
from collections.abc import Iterator
from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from typing import Any

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.measurements import Input, Observation, Received, is_of_a_vessel
from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.core.report import Report
from colregs_predictor.formats.bags import types
from colregs_predictor.formats.bags.bag import read_records, recorded_datum, sound_messages
from colregs_predictor.formats.bags.record import Record
from colregs_predictor.formats.bags.tf import RecordedFrames
from colregs_predictor.formats.messages.input_types import (
    INPUT_TYPES,
    BagTopics,
    InputType,
    ReadContext,
    message_time,
)
from colregs_predictor.formats.messages.transform import Transform
from colregs_predictor.formats.nmea import NmeaDecoder
from colregs_predictor.formats.tally import Tally, count_drop
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.integrity.stamps import PROMPT_S

_LOG = logging.getLogger(__name__)
_NO_DATUM = "no datum"
_ASK_FOR_DATUM = "tracks and odometry need the origin of their map frame: set datum to 'LAT, LON'"
_MOST_TOPICS_NAMED = 10  # An error lists at most so many of a bag's topics.
_COMPARED = 2000  # So many first observations show whether a bag has their times of arrival.
_BY_TYPE_NAME = {kind.type_name: kind for kind in INPUT_TYPES}


def read_reports(path: Path, tally: Tally, node: NodeSettings, own_mmsi: int) -> Iterator[Input]:
    """Yield a bag's inputs, and count in `tally` what is skipped. Raise InputError if none.

    A bag's own times are those of arrival if they agree with some stamps. They are not if it was
    recorded on the wall clock during a simulation or a replay.
    """
    recorded = _recorded(path, tally, node, own_mmsi)
    first = list(islice(recorded, _COMPARED))
    arrivals = any(abs(time - one.time) <= PROMPT_S for time, one in first)
    for item in chain(first, recorded):
        time, observation = item
        yield item if arrivals and abs(time - observation.time) > PROMPT_S else observation


def _recorded(path: Path, tally: Tally, node: NodeSettings, own_mmsi: int) -> Iterator[Received]:
    reader, found = _Reader(path, tally, node, own_mmsi), False
    others: dict[str, str] = {}
    for record in read_records(path):
        if kind := reader.input_type(record):
            for observation in reader.read(kind, record):
                found = found or is_of_a_vessel(observation)
                yield Received(record.received, observation)
        else:
            others[record.topic] = record.type_name
    for decoder in reader.decoders.values():
        decoder.close()
    if not found:
        raise InputError(f"{path}: holds no reports: {_why_none(tally, others)}")
    if tally.skipped[_NO_DATUM]:
        _LOG.warning("%s: %s", path, _ASK_FOR_DATUM)
    for topic, type_name in others.items():
        if (kind := _BY_TYPE_NAME.get(type_name)) and kind.bag_topics is BagTopics.FIRST_NAMED:
            _LOG.warning(
                "%s: ignored %r: own ship is read from the first topic named %s",
                path,
                topic,
                kind.topic,
            )


def _why_none(tally: Tally, others: dict[str, str]) -> str:
    if tally.skipped[_NO_DATUM]:
        return _ASK_FOR_DATUM
    if tally.skipped:
        return ", ".join(f"{reason}: {count}" for reason, count in tally.skipped.most_common())
    if others:
        names = ", ".join(map(repr, sorted(others)[:_MOST_TOPICS_NAMED]))
        *topics, last = sorted({kind.topic for kind in INPUT_TYPES})
        return f"no vessel on {', '.join(topics)} or {last}; its other topics are {names}"
    return "no message of a vessel was found"


class _Reader:
    def __init__(self, path: Path, tally: Tally, node: NodeSettings, own_mmsi: int) -> None:
        self.decoders: dict[str, NmeaDecoder] = {}
        self._path, self._tally, self._node, self._own_mmsi = path, tally, node, own_mmsi
        self._first_topics: dict[str, str] = {}
        self._names: dict[str, str] = {}

    def input_type(self, record: Record) -> InputType | None:
        """Return how to read a record, or None if it is not on an input topic."""
        kind = _BY_TYPE_NAME.get(record.type_name)
        if kind is None or kind.bag_topics is BagTopics.ALL:
            return kind
        if record.topic.rpartition("/")[2] != kind.topic:
            return None
        first = self._first_topics.setdefault(kind.type_name, record.topic)
        return kind if kind.bag_topics is BagTopics.NAMED or record.topic == first else None

    def read(self, kind: InputType, record: Record) -> Iterator[Observation]:
        """Yield what a record says. An item that cannot be read is counted and skipped."""
        try:
            message = types.deserialise(record)
            items, context = kind.items(message), self._context(kind, record, message)
        except Exception as error:  # noqa: BLE001 (one message must not lose the bag)
            self._tally.read += 1
            count_drop(self._tally.skipped, error)
            return
        yield from kind.signs_of_life(context)
        for item in items:
            self._tally.read += 1
            try:
                read = kind.read(item, context)
                checked = [(one, isinstance(one, Report) and one.fault()) for one in read]
            except Exception as error:  # noqa: BLE001 (one report must not lose its batch)
                count_drop(self._tally.skipped, error)
                continue
            self._tally.skipped.update(fault for _, fault in checked if fault)
            yield from (one for one, fault in checked if not fault)

    def _name(self, kind: InputType, topic: str) -> str:
        """Return a topic's name as a source: the node's name for it, unless that is taken."""
        if topic not in self._names:
            is_usual = f"/{topic}".endswith(f"/{kind.topic}")
            free = kind.topic not in self._names.values()
            self._names[topic] = kind.topic if is_usual and free else topic
            self.decoders[topic] = NmeaDecoder(self._names[topic], self._tally)
        return self._names[topic]

    def _context(self, kind: InputType, record: Record, message: Any) -> ReadContext:
        return ReadContext(
            time=message_time(message, record.received),
            source=self._name(kind, record.topic),
            own_mmsi=self._own_mmsi,
            decoder=self.decoders[record.topic],
            note=lambda reason: self._tally.skipped.update([reason]),
            map_frame=self._map,
            locate=lambda time: self._locate(message.header.frame_id, time),
        )

    def _map(self) -> MapFrame:
        if self._frame is None:
            raise InputError(_NO_DATUM)
        return self._frame

    @cached_property
    def _frame(self) -> MapFrame | None:
        datum = self._node.datum_position()
        if datum is None and (datum := recorded_datum(self._path)):
            _LOG.info("%s: the datum is %.7f, %.7f, as recorded in it", self._path, *datum)
        return MapFrame(datum) if datum else None

    def _locate(self, frame_id: str, time: float) -> Transform | None:
        if frame_id == self._node.map_frame:
            return None
        return self._frames.locate(frame_id, self._node.map_frame, time)

    @cached_property
    def _frames(self) -> RecordedFrames:
        return RecordedFrames(sound_messages(self._path, types.TF))
