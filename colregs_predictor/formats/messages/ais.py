"""Converts between `AisReport` messages and reports."""

import math
import re
from dataclasses import replace
from typing import Any

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.report import OWN_ID, Position, Report, Sensor
from colregs_predictor.core.units import KNOT_MPS, to_compass
from colregs_predictor.formats.ais import CLASS_B_TYPES, MAX_SOG_KN, ais_report, other_station
from colregs_predictor.formats.messages.common import (
    MakeMessage,
    header_message,
    particulars_fields,
    seconds,
)

# The codes of `transceiver_class`.
_CLASSES = {Sensor.TRACKER: 0, Sensor.AIS_A: 1, Sensor.AIS_B: 2}


def station_of(message: Any) -> str | None:
    """Return what an `AisReport` is of, in a few words, if not a vessel."""
    sails = bool(message.transceiver_class or (message.has_sog and message.sog_kn > 0))
    return other_station(message.mmsi, message.message_type, under_way=sails)


def read_ais(message: Any, received: float) -> Report:
    """Convert an `AisReport` to a report, timed at `received` if it has no stamp."""
    if station_of(message):
        raise InputError("not a vessel")
    if not (message.mmsi or message.own_ship or message.message_type):
        raise InputError("no id")
    if message.transceiver_class:
        class_b = message.transceiver_class == _CLASSES[Sensor.AIS_B]
    else:
        class_b = message.message_type in CLASS_B_TYPES
    report = ais_report(
        time=seconds(message.header.stamp, received),
        mmsi=message.mmsi,
        lat=message.latitude_deg if message.has_position else None,
        lon=message.longitude_deg if message.has_position else None,
        sog_kn=message.sog_kn if message.has_sog else None,
        cog_deg=message.cog_deg if message.has_cog else None,
        heading_deg=message.heading_deg if message.has_heading else None,
        rot_deg_per_min=message.rate_of_turn_deg_per_min if message.has_rate_of_turn else None,
        nav_status=message.nav_status if message.has_nav_status else None,
        name=message.name,
        length_m=message.length_m,
        beam_m=message.beam_m,
        to_bow_m=message.to_bow_m,
        to_stern_m=message.to_stern_m,
        to_port_m=message.to_port_m,
        to_starboard_m=message.to_starboard_m,
        draught_m=message.draught_m,
        ship_type=message.ship_type,
        destination=message.destination,
        class_b=class_b,
        own=message.own_ship,
    )
    if message.own_ship and not message.mmsi:
        report = replace(report, id=OWN_ID, mmsi=None)
    return replace(report, accuracy_m=message.accuracy_m) if message.accuracy_m else report


def unflagged(message: Any) -> list[str]:
    """Return a reason for each usable value that is not read because its `has_` flag is false."""
    lat, lon = message.latitude_deg, message.longitude_deg
    given = {
        "position": (lat or lon) and Position(lat, lon).on_earth(),
        "sog": 0 < message.sog_kn <= MAX_SOG_KN,
        "cog": 0 < message.cog_deg < 360,
        "heading": 0 < message.heading_deg < 360,
    }
    return [
        f"a {name} without has_{name}"
        for name, is_given in given.items()
        if is_given and not getattr(message, f"has_{name}")
    ]


def has_number(report: Report) -> bool:
    """Return whether a vessel's id fits the `mmsi` of an `AisReport`."""
    name = report.id
    return bool(report.mmsi or (re.fullmatch(r"\d{1,10}", name, re.ASCII) and int(name) < 2**32))


def ais_message(make_message: MakeMessage, report: Report) -> Any:
    """Convert a report to an `AisReport`. Unless she is own ship, her id must be a number."""
    odd = report.mmsi is None and not report.own  # Such as 0, or one of ten digits.
    if odd and not has_number(report):
        raise InputError("no MMSI")
    hull = report.particulars
    lat, lon = report.position or (0.0, 0.0)
    to_bow, to_stern = _to_ends(hull.length_m, hull.antenna_forward_m)
    to_port, to_starboard = _to_ends(hull.beam_m, hull.antenna_port_m)
    return make_message(
        "colregs_predictor/msg/AisReport",
        header=header_message(make_message, report.time),
        mmsi=int(report.id) if odd else report.mmsi or 0,
        message_type=int(odd),
        transceiver_class=_CLASSES[report.sensor],
        own_ship=report.own,
        has_position=report.position is not None,
        latitude_deg=float(lat),
        longitude_deg=float(lon),
        accuracy_m=float(report.accuracy_m or 0),
        has_sog=report.speed_mps is not None,
        sog_kn=(report.speed_mps or 0) / KNOT_MPS,
        has_cog=report.course_rad is not None,
        cog_deg=_compass(report.course_rad),
        has_heading=report.heading_rad is not None,
        heading_deg=_compass(report.heading_rad),
        has_rate_of_turn=report.turn_rate_radps is not None,
        rate_of_turn_deg_per_min=math.degrees(-(report.turn_rate_radps or 0)) * 60,
        to_bow_m=to_bow,
        to_stern_m=to_stern,
        to_port_m=to_port,
        to_starboard_m=to_starboard,
        **particulars_fields(hull, status_undefined=report.status_undefined),
    )


def _compass(angle_rad: float | None) -> float:
    # A hair to port of north rounds to 360, which in AIS is "not available".
    return 0.0 if angle_rad is None else to_compass(angle_rad) % 360.0


def _to_ends(size_m: float | None, offset_m: float | None) -> tuple[float, float]:
    """Return the antenna's distances to bow and stern, or to port and starboard.

    `offset_m` is from the hull's centre towards the first of the two. Zeros mean unknown.
    """
    if size_m is None or offset_m is None:
        return 0.0, 0.0
    return size_m / 2 - offset_m, size_m / 2 + offset_m
