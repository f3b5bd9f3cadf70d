"""What a whole AIS message says of a vessel, or of the time."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pyais.messages import AISSentence

from colregs_predictor.formats.ais import CLASS_B_TYPES, ais_report, other_station
from colregs_predictor.formats.nmea.heard import Heard, Reading, Source
from colregs_predictor.formats.nmea.stamps import utc

BASE_STATION = 4  # The AIS message type of a base station's report.
BINARY = 8  # The AIS message type of a binary broadcast.
LONG_RANGE = 27  # The AIS message type of a long-range position report.
# The bits that each message type needs, up to the last field that is read. pyais decodes a field
# that is cut short as another number.
_LEAST_BITS = {1: 143, 2: 143, 3: 143, 4: 78, 5: 420, 18: 139, 19: 301, 24: 160, 27: 94}

# The area code and function of the binary message that gives an inland vessel's size.
_INLAND_STATIC = (200, 10)
_INLAND_BITS = 158  # The bits that an inland vessel's static message needs.
_STATIC = 5  # The AIS message type of class A static and voyage data.

_REPEATED = 1, 2  # Repeat indicators. A transponder may itself send 3, "do not repeat".

_LONG_RANGE_NO_SPEED_KN = 63  # A long-range report's speed for "not available".
_LONG_RANGE_ACCURACY_M = 100.0  # About half a long-range report's step, which is 0.1 minute of arc.

_INOPERATIVE_SECOND = 63  # The UTC second that means "the positioning system is out of order".
# The accuracy of a report whose positioning system is out of order. The vessel is only somewhere
# near her last fix.
_INOPERATIVE_ACCURACY_M = 500.0

# The fields of a base station's time.
_DATE_AND_TIME = "year", "month", "day", "hour", "minute", "second"


def is_cut_short(message: AISSentence) -> bool:
    """Whether the message ends before a field that is read."""
    return 6 * len(message.payload) < _LEAST_BITS.get(message.ais_id, 0)


def read_message(message: AISSentence, source: str) -> Heard:
    """The report, as yet without a time, or a base station's time, or neither."""
    kind = message.ais_id
    if kind in _LEAST_BITS or (kind == BINARY and 6 * len(message.payload) >= _INLAND_BITS):
        fields = message.decode().asdict(enum_as_int=True)
        return read_fields(kind, fields, source, own=message.type.upper() == "VDO")
    return Heard(passed_over=other_station(0, kind) or "AIS message of type 0")


def read_fields(kind: int, fields: Mapping[str, Any], source: str, *, own: bool = False) -> Heard:
    """The same from a decoded message of a type, whose fields have pyais's names and units."""
    field, mmsi = fields.get, fields["mmsi"]
    if kind == BINARY and (field("dac"), field("fid")) == _INLAND_STATIC:
        kind = _STATIC
    if passed_over := other_station(mmsi, kind):
        dated = kind == BASE_STATION and "year" in fields
        time = utc(*(fields[name] for name in _DATE_AND_TIME)) if dated else None
        reading = None if time is None else Reading(time, Source.BASE_STATION, mmsi)
        return Heard(reading=reading, passed_over=passed_over)
    second = field("second")
    known_second = second if second in range(60) else None
    relayed = field("repeat") in _REPEATED if own else bool(field("repeat"))
    no_speed = kind == LONG_RANGE and field("speed") == _LONG_RANGE_NO_SPEED_KN
    report = ais_report(
        time=0.0,
        mmsi=mmsi,
        lat=field("lat"),
        lon=field("lon"),
        sog_kn=None if no_speed else field("speed"),
        cog_deg=field("course"),
        heading_deg=field("heading"),
        rot_deg_per_min=field("turn"),
        name=field("shipname"),
        length_m=field("length"),
        beam_m=field("beam"),
        to_bow_m=field("to_bow"),
        to_stern_m=field("to_stern"),
        to_port_m=field("to_port"),
        to_starboard_m=field("to_starboard"),
        draught_m=field("draught"),
        ship_type=field("ship_type"),
        nav_status=field("status"),
        destination=field("destination"),
        class_b=kind in CLASS_B_TYPES,
        own=own,
        source=source,
        utc_second=known_second,
        relayed=relayed,
    )
    if kind == LONG_RANGE:
        report = replace(report, accuracy_m=_LONG_RANGE_ACCURACY_M)
    elif second == _INOPERATIVE_SECOND and report.position:
        report = replace(report, accuracy_m=_INOPERATIVE_ACCURACY_M)
    return Heard(report, None if relayed else known_second)
