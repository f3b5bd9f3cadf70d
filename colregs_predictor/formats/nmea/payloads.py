"""What a whole AIS message says of a vessel, or of the time."""

from dataclasses import replace
from typing import Any

from pyais.messages import AISSentence

from colregs_predictor.formats.ais import ais_report, is_vessel
from colregs_predictor.formats.nmea.heard import Heard, Reading, Source
from colregs_predictor.formats.nmea.stamps import utc

_BASE_STATION, _LONG_RANGE = 4, 27
_LEAST_BITS = {1: 143, 2: 143, 3: 143, 4: 78, 5: 420, 18: 139, 19: 301, 24: 160, 27: 94}
"""Up to the last field that is read. pyais decodes a field that is cut short as another number."""

VESSEL_TYPES = frozenset(_LEAST_BITS) - {_BASE_STATION}
"""The AIS message types that tell of a vessel."""

CLASS_B_TYPES = frozenset({18, 19, 24})

_LONG_RANGE_NO_SPEED_KN = 63
_LONG_RANGE_ACCURACY_M = 100.0
"""About half its step, a tenth of a minute of arc."""

_DATE_AND_TIME = "year", "month", "day", "hour", "minute", "second"


def is_cut_short(message: AISSentence) -> bool:
    """Whether the message ends before a field that is read."""
    return 6 * len(message.payload) < _LEAST_BITS.get(message.ais_id, 0)


def read_message(message: AISSentence) -> Heard:
    """The report, as yet without a time, or a base station's time, or neither."""
    kind = message.ais_id
    if kind not in _LEAST_BITS:
        return Heard()
    fields: dict[str, Any] = message.decode().asdict(enum_as_int=True)
    field, mmsi = fields.get, fields["mmsi"]
    if kind == _BASE_STATION:
        time = utc(*(fields[name] for name in _DATE_AND_TIME))
        return Heard(reading=None if time is None else Reading(time, Source.BASE_STATION, mmsi))
    if not is_vessel(mmsi):
        return Heard()
    no_speed = kind == _LONG_RANGE and field("speed") == _LONG_RANGE_NO_SPEED_KN
    report = ais_report(
        time=0.0,
        mmsi=mmsi,
        lat=field("lat"),
        lon=field("lon"),
        sog_kn=None if no_speed else field("speed"),
        cog_deg=field("course"),
        heading_deg=field("heading"),
        name=field("shipname"),
        to_bow_m=field("to_bow"),
        to_stern_m=field("to_stern"),
        to_port_m=field("to_port"),
        to_starboard_m=field("to_starboard"),
        draught_m=field("draught"),
        ship_type=field("ship_type"),
        nav_status=field("status"),
        destination=field("destination"),
        class_b=kind in CLASS_B_TYPES,
        own=message.type.upper() == "VDO",
    )
    if kind == _LONG_RANGE:
        report = replace(report, accuracy_m=_LONG_RANGE_ACCURACY_M)
    second = field("second")
    return Heard(report, second if second in range(60) else None)
