"""AIS fields, in the units and codes of ITU-R M.1371, as a report."""

import math
import re

from colregs_predictor.core.report import Particulars, Position, Report, Sensor
from colregs_predictor.core.units import KNOT_MPS, from_compass

MAX_MMSI = 999_999_999  # An MMSI has at most nine digits.
MAX_SOG_KN = 102.2  # The highest speed that AIS can report.
UNDEFINED_STATUS = 15
"""The navigational status of a vessel that has none. Unlike silence, it ends an earlier status."""

_NO_LAT = 91  # AIS's latitude for "not available".
_NO_LON = 181  # AIS's longitude for "not available".
# The most that the antenna's distances to the hull's ends and sides can hold. No ship is so large,
# and gateways write these for "unknown".
_MOST_TO_END_M, _MOST_TO_SIDE_M = 511, 63
_MAX_SHIP_TYPE = 255  # The highest code of an AIS ship type.

_ROT_CODE_SCALE = 4.733
"""AIS's code for a rate of turn is this times the square root of the degrees a minute."""
_MAX_ROT_CODE = 126
"""127 says only "over 5 degrees in 30 s, with no turn indicator", and 128 is "not available"."""
_ROT_MARKERS = 127, 128
"""Decoders such as pyais pass these two codes on as they are. No other code decodes to them."""
_MAX_ROT_DEG_PER_MIN = 709.0
"""The rate of the highest code. Some decoders turn the two markers into 720 and 731."""

# The MMSI prefixes of stations that are not vessels.
_STATIONS = {"00": "base station", "111": "aircraft", "99": "aid to navigation"}
# Such a station's MMSI: a prefix in _STATIONS, then a country's code (ITU-R M.585).
_STATION_MMSI = re.compile(r"(00|111|99)[2-7]\d+")
# The AIS message types that only stations other than vessels send.
_STATION_OF_TYPE = {4: "base station", 9: "aircraft", 21: "aid to navigation"}

VESSEL_TYPES = frozenset({1, 2, 3, 5, 18, 19, 24, 27})
"""The AIS message types that tell of a vessel."""
CLASS_B_TYPES = frozenset({18, 19, 24})  # The AIS message types of class B transponders.


def is_base_station(mmsi: int) -> bool:
    """Return whether an MMSI has the form of a base station's."""
    return other_station(mmsi) == _STATIONS["00"]


def other_station(mmsi: int, message_type: int = 0, *, under_way: bool = False) -> str | None:
    """Return what a message is of, in a few words, if not a vessel. Type 0 is unknown.

    An MMSI that lacks digits looks like a base station's, so there a ship's message type or her
    being `under_way` outranks it.
    """
    if message_type and message_type not in VESSEL_TYPES:
        return _STATION_OF_TYPE.get(message_type, f"AIS message of type {message_type}")
    found = _STATION_MMSI.fullmatch(f"{mmsi:09d}") if mmsi <= MAX_MMSI else None
    if not found or (found[1] == "00" and (message_type or under_way)):
        return None
    return _STATIONS[found[1]]


def defined_status(code: int | None) -> int | None:
    """The navigational status for `Particulars`: None if the code is "undefined" or impossible."""
    return _code(code, 0, UNDEFINED_STATUS - 1)


def decoded_rot(code: float | None) -> float | None:
    """Return the degrees a minute for AIS's rate-of-turn code, or None if it gives no rate.

    The code may be written as a signed or an unsigned byte.
    """
    if code is None or code not in range(-128, 256):
        return None
    signed = (code + 128) % 256 - 128
    if abs(signed) > _MAX_ROT_CODE:
        return None
    return math.copysign((signed / _ROT_CODE_SCALE) ** 2, signed)


def ais_report(
    *,
    time: float,
    mmsi: int,
    lat: float | None = None,
    lon: float | None = None,
    sog_kn: float | None = None,
    cog_deg: float | None = None,
    heading_deg: float | None = None,
    rot_deg_per_min: float | None = None,
    name: str | None = None,
    length_m: float | None = None,
    beam_m: float | None = None,
    to_bow_m: float | None = None,
    to_stern_m: float | None = None,
    to_port_m: float | None = None,
    to_starboard_m: float | None = None,
    draught_m: float | None = None,
    ship_type: int | None = None,
    nav_status: int | None = None,
    destination: str | None = None,
    class_b: bool = False,
    own: bool = False,
    source: str = "",
    utc_second: float | None = None,
    relayed: bool = False,
) -> Report:
    """A report in which None, NaN, "not available" and impossible values are all unknown.

    An impossible MMSI is only her id. An impossible position is not mended: `Report.fault` names
    it. The size is `length_m` and `beam_m`, or else the sum of the antenna's distances to the
    hull's ends and sides. The rate of turn is positive to starboard.
    """
    length, forward = _extent(to_bow_m, to_stern_m, _MOST_TO_END_M)
    beam, port = _extent(to_port_m, to_starboard_m, _MOST_TO_SIDE_M)
    if not to_bow_m and not to_port_m:  # AIS's way of giving a size with no reference point
        forward = port = None
    identified = 0 < mmsi <= MAX_MMSI
    return Report(
        time=time,
        id=str(mmsi),
        mmsi=mmsi if identified else None,
        position=position_of(lat, lon),
        speed_mps=speed_mps(sog_kn),
        course_rad=direction_rad(cog_deg),
        heading_rad=direction_rad(heading_deg),
        turn_rate_radps=turn_rate_radps(rot_deg_per_min),
        sensor=Sensor.AIS_B if class_b else Sensor.AIS_A,
        own=own,
        source=source,
        utc_second=utc_second,
        relayed=relayed,
        status_undefined=nav_status == UNDEFINED_STATUS,
        particulars=Particulars(
            name=_text(name),
            length_m=_size(length_m, 2 * _MOST_TO_END_M) or length,
            beam_m=_size(beam_m, 2 * _MOST_TO_SIDE_M) or beam,
            draught_m=_size(draught_m),
            ship_type=_code(ship_type, 1, _MAX_SHIP_TYPE),
            nav_status=defined_status(nav_status),
            destination=_text(destination),
            antenna_forward_m=forward,
            antenna_port_m=port,
        ),
    )


def position_of(lat: float | None, lon: float | None) -> Position | None:
    """Return a position, or None if it is unknown or "not available"."""
    if lat is None or lon is None or math.isnan(lat) or math.isnan(lon):
        return None
    return None if lat == _NO_LAT or lon == _NO_LON else Position(lat, lon)


def speed_mps(sog_kn: float | None) -> float | None:
    """Return a speed in knots as metres a second, or None if it is unknown or impossible."""
    # Rounded, since 102.2 and 102.3 ("not available") may have come through a 32-bit float.
    if sog_kn is None or not 0 <= round(sog_kn, 2) <= MAX_SOG_KN:
        return None
    return abs(sog_kn) * KNOT_MPS


def direction_rad(degrees: float | None) -> float | None:
    """Return a compass direction as radians from east, or None if it is unknown or impossible."""
    return from_compass(degrees) if degrees is not None and 0 <= degrees < 360 else None


def turn_rate_radps(deg_per_min: float | None) -> float | None:
    """Return radians a second to port, from degrees a minute to starboard."""
    if deg_per_min is None or abs(deg_per_min) in _ROT_MARKERS:
        return None
    return -math.radians(deg_per_min) / 60 if abs(deg_per_min) <= _MAX_ROT_DEG_PER_MIN else None


def _size(metres: float | None, unknown_m: float = 0.0) -> float | None:
    known = metres is not None and 0 < metres < math.inf and metres != unknown_m
    return float(metres) if known and metres else None


def _extent(
    near_m: float | None, far_m: float | None, most_m: float
) -> tuple[float | None, float | None]:
    """The hull's size along one axis, and the antenna's offset from its middle to the near end."""
    if most_m in (near_m, far_m):
        return None, None
    near, far = _size(near_m) or 0.0, _size(far_m) or 0.0
    return (near + far, (far - near) / 2) if near + far else (None, None)


def _code(code: int | None, low: int, high: int) -> int | None:
    return int(code) if code is not None and low <= code <= high else None


def _text(text: str | None) -> str | None:
    """AIS pads text with `@`, and whatever follows the first one is left over from earlier text."""
    return (text or "").partition("@")[0].strip() or None
