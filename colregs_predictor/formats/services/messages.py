"""Objects that are decoded AIS messages: gpsd's and aisstream's. They are read as NMEA's are."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

from colregs_predictor.core.measurements import Observation
from colregs_predictor.core.report import Position
from colregs_predictor.core.units import KNOT_MPS
from colregs_predictor.formats.ais import decoded_rot
from colregs_predictor.formats.nmea.gps import no_fix, own_fix
from colregs_predictor.formats.nmea.heard import Heard, Reading, Source
from colregs_predictor.formats.nmea.log import timed_observations
from colregs_predictor.formats.nmea.payloads import BASE_STATION, BINARY, LONG_RANGE, read_fields
from colregs_predictor.formats.nmea.stamps import stamp_in
from colregs_predictor.formats.services.documents import Entry
from colregs_predictor.formats.tally import Tally, count_kind
from colregs_predictor.formats.times import unix_time

# The names of the four distances from the antenna to the hull's ends and sides.
_ENDS = {"A": "to_bow", "B": "to_stern", "C": "to_port", "D": "to_starboard"}
# The AIS message type for each of aisstream's message names.
_AISSTREAM_TYPES = {
    "PositionReport": 1,
    "ShipStaticData": 5,
    "StandardClassBPositionReport": 18,
    "ExtendedClassBPositionReport": 19,
    "StaticDataReport": 24,
    "LongRangeAisBroadcastMessage": 27,
    "BaseStationReport": 4,
    "StandardSearchAndRescueAircraftReport": 9,
    "AidsToNavigationReport": 21,
}
# Our name for each of aisstream's fields.
_AISSTREAM_NAMES = _ENDS | {
    "UserID": "mmsi",
    "RepeatIndicator": "repeat",
    "Latitude": "lat",
    "Longitude": "lon",
    "Sog": "speed",
    "Cog": "course",
    "TrueHeading": "heading",
    "RateOfTurn": "turn_code",
    "Timestamp": "second",
    "NavigationalStatus": "status",
    "Name": "shipname",
    "Type": "ship_type",
    "ShipType": "ship_type",
    "MaximumStaticDraught": "draught",
    "Destination": "destination",
}
_TEXTS = "shipname", "destination"  # The fields that hold text.
# The fields that hold whole numbers.
_WHOLE = "mmsi", "repeat", "second", "status", "ship_type", "dac", "fid", "turn_code"
# The fields that hold real numbers.
_REAL = "lat", "lon", "speed", "course", "heading", "draught", "length", "beam", *_ENDS.values()

# The divisors for the whole numbers in gpsd's unscaled messages.
_RAW = {"lat": 6e5, "lon": 6e5, "speed": 10, "course": 10, "draught": 10}
_RAW_LONG_RANGE = {"lat": 600, "lon": 600}  # The divisors for gpsd's unscaled long-range reports.
# The divisors for an inland vessel's size, which gpsd never scales.
_RAW_INLAND = {"length": 10, "beam": 10, "draught": 100}
_GPSD_RECEIVER = "gpsd:gps"  # The name of the source of gpsd's fixes.
_HAS_FIX = 2  # The lowest mode of a gpsd TPV report that has a position.
# The error for a gpsd log without times.
_NO_TIMES = (
    "gpsd's AIS has no times of its own. It needs TPV reports, base stations, or a time before "
    "each line, as gpspipe -w -u gives"
)


def is_message(value: dict[str, Any]) -> bool:
    """Return whether an object is gpsd's or aisstream's."""
    return value.get("class") in ("AIS", "TPV", "VERSION") or "MetaData" in value


def read_messages(entries: Iterable[Entry], source: str, tally: Tally) -> Iterator[Observation]:
    """Return what such objects say, in the order received."""
    return timed_observations(_heard(entries, tally), source, tally, _NO_TIMES)


def _heard(entries: Iterable[Entry], tally: Tally) -> Iterator[Heard]:
    for _, value, before in entries:
        tally.read += 1
        try:
            heard = _aisstream(value) if "MetaData" in value else _gpsd(value, before)
        except (ValueError, TypeError, LookupError, AttributeError, OverflowError):
            tally.skipped["malformed message"] += 1
            continue
        if heard.passed_over:
            count_kind(tally.passed_over, heard.passed_over)
        yield heard


def _aisstream(value: dict[str, Any]) -> Heard:
    name, meta = value["MessageType"], value["MetaData"]
    if name not in _AISSTREAM_TYPES:
        return Heard(passed_over=_kind(name))
    body = dict(value["Message"][name])
    for part in body.get("ReportA"), body.get("ReportB"):
        body |= part if part and part.get("Valid", True) else {}
    body |= body.get("Dimension") or {}
    fields = {"mmsi": meta.get("MMSI"), "shipname": meta.get("ShipName")}
    fields |= {ours: body[theirs] for theirs, ours in _AISSTREAM_NAMES.items() if theirs in body}
    heard = read_fields(_AISSTREAM_TYPES[name], _with_turn(_checked(fields)), "ais")
    return heard._replace(stamp=unix_time(meta["time_utc"]))


def _gpsd(value: dict[str, Any], before: str) -> Heard:
    stamp = stamp_in(before.rstrip(": ").encode()) or stamp_in(str(value.get("rxtime")).encode())
    if value["class"] == "TPV":
        return _own_ship(value)._replace(stamp=stamp)
    if value["class"] != "AIS":
        return Heard(passed_over=_kind(value["class"]))
    kind, scaled = int(value["type"]), value.get("scaled", True)
    # gpsd scales a rate of turn by squaring it, which loses the side. So only the code is used.
    turn_code = value.get("turn_unscaled" if scaled else "turn")
    renamed = {"ship_type": value.get("shiptype"), "turn_code": turn_code}
    fields = _with_turn(_checked(value | renamed))
    scales = {} if scaled else _RAW_LONG_RANGE if kind == LONG_RANGE else _RAW
    for name, scale in (_RAW_INLAND if kind == BINARY else scales).items():
        fields[name] = fields[name] / scale if name in fields else None
    heard = read_fields(kind, fields, "gpsd:ais")._replace(stamp=stamp)
    if kind == BASE_STATION and (time := stamp_in(str(value.get("timestamp")).encode())):
        return heard._replace(reading=Reading(time, Source.BASE_STATION, fields["mmsi"]))
    return heard


def _own_ship(value: dict[str, Any]) -> Heard:
    fields = _checked(value | {"course": value.get("track")})
    if value.get("mode", _HAS_FIX) < _HAS_FIX or "lat" not in fields:
        return no_fix(_GPSD_RECEIVER)
    time = unix_time(value["time"]) if "time" in value else None
    report = own_fix(
        _GPSD_RECEIVER,
        Position(fields["lat"], fields["lon"]),
        fields["speed"] / KNOT_MPS if "speed" in fields else None,
        fields["course"] % 360 if "course" in fields else None,
        time and time % 60,
    )
    return Heard(report, reading=None if time is None else Reading(time, Source.RMC))


def _checked(fields: dict[str, Any]) -> dict[str, Any]:
    """Return the fields that have the right type. gpsd writes a word for an unknown number."""
    numbers = {
        name: fields[name]
        for name in (*_WHOLE, *_REAL)
        if isinstance(fields.get(name), int | float) and math.isfinite(fields[name])
    }
    texts = {
        name: fields[name].encode(errors="replace").decode()
        for name in _TEXTS
        if isinstance(fields.get(name), str)
    }
    return texts | {name: (int if name in _WHOLE else float)(one) for name, one in numbers.items()}


def _with_turn(fields: dict[str, Any]) -> dict[str, Any]:
    """Return the fields with `turn` in degrees a minute, as pyais gives it."""
    return fields | {"turn": decoded_rot(fields.get("turn_code"))}


def _kind(name: object) -> str:
    return "".join(filter(str.isalnum, str(name)[:40])) + " message"
