"""Telling beacons and buoys, which only drift, from vessels."""

import re

from colregs_predictor.core.report import Particulars
from colregs_predictor.core.units import KNOT_MPS

DRIFTING_MPS = 3 * KNOT_MPS  # Whatever moves faster than this is taken to be driven.

_BEACON_PREFIXES = (970, 972, 974)  # Of the MMSI: SART, man overboard and EPIRB.
_BEACON_STATUS = 14  # The AIS status of an active beacon.
_SHIP_PREFIXES = range(201, 776)  # A ship's MMSI begins with her country's number.
_TENDER_PREFIXES = range(982, 988)  # A ship's boat has 98 and then that number.
_LONGEST_BUOY_M = 12.0  # Net buoys report a made-up size, which is seldom more.
_BUOY_NAME = re.compile(r"\bNET\b|NET\d|BUOY|BOUY")
_BATTERY_LEVEL = re.compile(r"\d ?%|\d\.\d+ ?V\b|\dV\d")  # Net buoys add it to their name.


def is_float(mmsi: int | None, particulars: Particulars, speed_mps: float) -> bool:
    """Return whether this is a distress beacon or a buoy, such as marks a fishing net."""
    prefix = mmsi // 1_000_000 if mmsi else None
    if prefix in _BEACON_PREFIXES or particulars.nav_status == _BEACON_STATUS:
        return True
    if speed_mps >= DRIFTING_MPS:
        return False
    name = (particulars.name or "").upper()
    if _BATTERY_LEVEL.search(name):
        return True
    no_ship = prefix is not None and prefix not in _SHIP_PREFIXES and prefix not in _TENDER_PREFIXES
    small = (particulars.length_m or 0.0) <= _LONGEST_BUOY_M
    return small and (no_ship or bool(_BUOY_NAME.search(name)))
