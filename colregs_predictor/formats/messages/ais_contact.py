"""Reads `marine_ais_msgs/AISContact`: a position report with the vessel's latest static data."""

import math
from typing import Any

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.report import Report
from colregs_predictor.core.units import KNOT_MPS, to_compass
from colregs_predictor.formats.ais import CLASS_B_TYPES, ais_report, other_station

# The message's layout, and those of its parts, for a bag that does not store them.
CONTACT_LAYOUTS = {
    "marine_ais_msgs/msg/AISContact": """
        std_msgs/Header header
        uint8 position_message_id
        uint32 id
        geographic_msgs/GeoPose pose
        float64[36] covariance
        geometry_msgs/TwistWithCovariance twist
        NavigationalStatus navigational_status
        Static static_info
        geometry_msgs/Polygon footprint
        Voyage voyage
    """,
    "marine_ais_msgs/msg/NavigationalStatus": """
        uint8 status
        uint8 special_manoeuvre
    """,
    "marine_ais_msgs/msg/Static": """
        uint8 ais_version
        uint32 imo_number
        string callsign
        string name
        uint8 ship_and_cargo_type
        uint16 reference_to_bow_distance
        uint16 reference_to_stern_distance
        uint8 reference_to_port_distance
        uint8 reference_to_starboard_distance
        float32 static_draught
        bool dte_ready
    """,
    "marine_ais_msgs/msg/Voyage": """
        builtin_interfaces/Time estimated_time_of_arrival
        string destination
    """,
    "geographic_msgs/msg/GeoPose": """
        GeoPoint position
        geometry_msgs/Quaternion orientation
    """,
    "geographic_msgs/msg/GeoPoint": """
        float64 latitude
        float64 longitude
        float64 altitude
    """,
}

_YAW_VARIANCE = 35  # Its place in the pose's 6 by 6 covariance.
_MAX_YAW_VARIANCE_RAD2 = 1.0  # A larger one means "no heading". marine_ais writes a million.
_MIN_QUATERNION_NORM = 0.5  # A shorter one means "no heading". marine_ais writes four zeros.
_TENDER_MMSIS = range(980_000_000, 990_000_000)  # Craft that belong to a parent ship.


def station_of_contact(contact: Any) -> str | None:
    """Return what a contact is, in a few words, if not a vessel."""
    velocity = contact.twist.twist.linear
    under_way = math.hypot(velocity.x, velocity.y) > 0
    return other_station(contact.id, contact.position_message_id, under_way=under_way)


def read_contact(contact: Any, time: float) -> Report:
    """Convert a vessel's contact to a report.

    The rate of turn is not read: marine_ais's decoder drops its sign, so every turn is to
    starboard. Nor is the position's variance, which is one of two settings and not a measurement.
    """
    if not contact.id and not contact.position_message_id:
        raise InputError("no id")
    place, hull = contact.pose.position, contact.static_info
    has_position = bool(place.latitude or place.longitude)  # Two zeros were never filled in.
    east, north = contact.twist.twist.linear.x, contact.twist.twist.linear.y
    speed_mps = math.hypot(east, north)
    class_b = contact.position_message_id in CLASS_B_TYPES
    # A class B tender sends her parent's MMSI in place of her size, and marine_ais takes it as one.
    has_size = not (class_b and contact.id in _TENDER_MMSIS)
    return ais_report(
        time=time,
        mmsi=contact.id,
        lat=place.latitude if has_position else None,
        lon=place.longitude if has_position else None,
        sog_kn=speed_mps / KNOT_MPS,
        cog_deg=_compass_deg(east, north) if 0 < speed_mps < math.inf else None,
        heading_deg=_heading_deg(contact.pose.orientation, contact.covariance[_YAW_VARIANCE]),
        nav_status=None if class_b else contact.navigational_status.status,
        name=hull.name,
        to_bow_m=hull.reference_to_bow_distance if has_size else None,
        to_stern_m=hull.reference_to_stern_distance if has_size else None,
        to_port_m=hull.reference_to_port_distance if has_size else None,
        to_starboard_m=hull.reference_to_starboard_distance if has_size else None,
        draught_m=hull.static_draught,
        ship_type=hull.ship_and_cargo_type,
        destination=contact.voyage.destination,
        class_b=class_b,
    )


def _heading_deg(orientation: Any, yaw_variance: float) -> float | None:
    """Return the true heading, or None if it is unknown in the way of any version of marine_ais."""
    x, y, z, w = orientation.x, orientation.y, orientation.z, orientation.w
    if not _MIN_QUATERNION_NORM <= math.hypot(x, y, z, w) < math.inf:
        return None
    if not 0 <= yaw_variance <= _MAX_YAW_VARIANCE_RAD2:
        return None
    # ROS 2's default orientation points due east. Only a variance shows that it was measured.
    if not (x or y or z or yaw_variance):
        return None
    return _compass_deg(w * w + x * x - y * y - z * z, 2 * (w * z + x * y))


def _compass_deg(east: float, north: float) -> float:
    # A hair to port of north rounds to 360, which in AIS is "not available".
    return to_compass(math.atan2(north, east)) % 360.0
