"""Which sensor a table's row comes from, and which id a tracker's row goes by."""

import re
from functools import lru_cache

from colregs_predictor.core.report import Sensor
from colregs_predictor.formats.ais import MAX_MMSI

_TRACKER_WORDS = (
    "radar|arpa|marpa|ttm|tll|lidar|laser|camera|cam|video|vision|optical|thermal"
    "|infrared|ir|eo|sonar|fusion|fused"
)
_SENSORS = {
    # Whole words in lower case; the first that is found counts.
    re.compile(rf"\b({_TRACKER_WORDS})\b"): Sensor.TRACKER,
    re.compile(r"\b(ais ?b|class ?b)\b"): Sensor.AIS_B,
    re.compile(r"\b(ais ?a|class ?a)\b"): Sensor.AIS_A,
    re.compile(r"\bais\b"): None,
    re.compile(r"\btrack(er)?\b"): Sensor.TRACKER,
}
_LEAST_MMSI = 200_000_000
"""A ship's MMSI has nine digits and starts with her country's code, which is 201 or more."""


@lru_cache(maxsize=256)
def sensor_named(text: str) -> Sensor | None:
    """Return the sensor in a cell such as `radar` or `Lidar_2`, or None for AIS of either class.

    Raise KeyError if the cell names no known sensor.
    """
    words = " ".join(re.findall("[a-z]+", text.lower()))
    for pattern, sensor in _SENSORS.items():
        if pattern.search(words):
            return sensor
    raise KeyError(text)


def tracked_id(mmsi: int | str | None, track: int | str | None) -> int | str | None:
    """Return the id of a tracker's row, from its MMSI and track cells. None is a blank cell.

    Only a number that can be a ship's MMSI stays a number. Any other becomes `track-NUMBER`, so
    that it cannot be taken for an AIS station.
    """
    if isinstance(mmsi, int) and _LEAST_MMSI <= mmsi <= MAX_MMSI:
        return mmsi
    name = mmsi if track is None else track
    return f"track-{name}" if isinstance(name, int) else name
