"""One row of a table, as the fields of a report."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

from colregs_predictor.core.report import Position, Report, Sensor
from colregs_predictor.formats.ais import (
    CLASS_B_TYPES,
    MAX_SOG_KN,
    UNDEFINED_STATUS,
    ais_report,
    decoded_rot,
    other_station,
    position_of,
)
from colregs_predictor.formats.names import nav_status_code, ship_type_code
from colregs_predictor.formats.table import cells
from colregs_predictor.formats.table.clock import Clock
from colregs_predictor.formats.table.header import Header, split, unit_hints
from colregs_predictor.formats.table.sensors import sensor_named, tracked_id
from colregs_predictor.formats.times import AmbiguousDateError

# The reason for skipping a row from a base station, aircraft or aid to navigation.
NOT_A_VESSEL = "not a vessel"
# The reason for skipping a row whose latitude and longitude may be swapped.
SWAPPED = "latitude beyond 90"

_NOAA_COURSE_WRAP_DEG = 409.6
"""NOAA has read the 12-bit course as signed."""
# The words that mark a station as no vessel, and what it is then.
_OTHER_STATIONS = {
    "base": "base station",
    "aton|aid": "aid to navigation",
    "airborne|aircraft": "aircraft",
}
# The words that mark a station as a distress beacon.
_BEACON = re.compile(r"transponder|overboard|epirb|sart")
_BEACON_STATUS = 14  # The AIS status of an active beacon.

# The divisor for each field that holds AIS's own whole number.
_AIS_SCALES = ("lat", 6e5), ("lon", 6e5), ("sog_kn", 10), ("cog_deg", 10), ("draught_m", 10)
# A latitude this large shows that a row holds AIS's own whole numbers, as AISHub's default format
# does.
_ENCODED_FROM = 1000

_MOST_SENSORS_NAMED = 10
"""Warnings name at most this many unknown sensors, since a wrong column may hold thousands."""

_BEYOND_AIS = "sensor", "accuracy_m", "goal"  # A row's fields that no AIS message has.

Row: TypeAlias = dict[str, Any]
"""The arguments of `ais_report`, but that the time is `t` and `mmsi` may be any id.

It may also have the `sensor`, `accuracy_m` and `goal` of a `Report`.
"""


class BadRowError(Exception):
    """A row to skip. `reason` is one of a few phrases, and the message gives the particulars."""

    def __init__(self, reason: str, detail: str = "") -> None:
        super().__init__(detail or reason)
        self.reason = reason


class Rows:
    """Reads the rows under one header."""

    def __init__(self, header: Header, warn: Callable[[str], None]) -> None:
        self.header = header
        self.clock = Clock(warn)
        self._warn = warn
        self._noaa = header.heads("t", "basedatetime")
        self._aishub = (
            "nav_status" in header.columns and header.columns["nav_status"].heading == "navstat"
        )
        self._under_way: set[int] = set()
        self._unknown_sensors: set[str] = set()
        self._has_only_tracks = header.columns["mmsi"] == header.columns.get("track")
        if header.heads("station", "typeofmobile"):  # the Danish Maritime Authority's
            self.clock.day_first = True
        self._parsers: dict[str, Callable[[str], Any]] = {
            "t": partial(self.clock.time, heading=header.columns["t"].heading),
            "mmsi": cells.identifier,
            "track": cells.identifier,
            "accuracy_m": self._accuracy,
            "rot_deg_per_min": partial(self._optional_number, "rot_deg_per_min"),
            "rot_code": partial(self._optional_number, "rot_code"),
            "message_type": _message_type,
            "lat": partial(cells.degrees, hemispheres="NS"),
            "lon": partial(cells.degrees, hemispheres="EW"),
            "ship_type": partial(self._code, ship_type_code, "ship types"),
            "nav_status": partial(self._code, nav_status_code, "statuses"),
            "name": str,
            "destination": str,
            "station": str.lower,
        }
        if header.ignored:
            warn(f"ignored the columns {', '.join(map(repr, header.ignored))}")
        for hint in unit_hints(header):
            warn(hint)
        if self._has_only_tracks and "sensor" not in header.columns:
            warn(
                "with no column sensor, the tracks are taken as AIS; add one if they are a radar's"
            )
        if "sog_kn" in header.columns and header.columns["sog_kn"].heading == "speed":
            warn("the column speed names no unit; taking it as knots, if the positions agree")

    def row(self, line: str) -> Row:
        """Raises BadRowError, or AmbiguousDateError until the clock has learnt the dates' order."""
        return self.row_of(self._cells(line))

    def row_of(self, row: Sequence[str]) -> Row:
        """The same from a row's cells."""
        texts = self._texts(row)
        goal = self._goal(texts.pop("goal_lat", ""), texts.pop("goal_lon", ""))
        fields: Row = self._identified(texts) | ({"goal": goal} if goal else {})
        if "rot_code" in fields:
            fields.setdefault("rot_deg_per_min", decoded_rot(fields.pop("rot_code")))
        if self._aishub and abs(fields.get("lat", 0)) > _ENCODED_FROM:
            fields |= {name: fields[name] / scale for name, scale in _AIS_SCALES if name in fields}
        station, mmsi = fields.pop("station", ""), fields["mmsi"]
        named = (kind for words, kind in _OTHER_STATIONS.items() if re.search(words, station))
        if other := (station and next(named, None)) or self._other(mmsi, station, fields):
            raise BadRowError(NOT_A_VESSEL, other)
        if _BEACON.search(station):
            fields["nav_status"] = _BEACON_STATUS
        if fields.get("cog_deg", 0) < 0:
            if self._noaa:
                fields["cog_deg"] = round(fields["cog_deg"] + _NOAA_COURSE_WRAP_DEG, 6)
            else:
                self._warn("negative courses are taken as unknown; write them from 0 to 360")
        # Only class A sends a status, and NOAA marks many that do as class B.
        no_status = fields.get("nav_status") in (None, UNDEFINED_STATUS)
        sent_as_b = fields.pop("message_type", 0) in CLASS_B_TYPES
        fields["class_b"] = sent_as_b or (station in ("b", "class b") and no_status)
        if (place := position_of(fields.get("lat"), fields.get("lon"))) and not place.on_earth():
            fits_swapped = abs(place.lon) <= 90 and abs(place.lat) <= 180
            reason = SWAPPED if fits_swapped else "impossible position"
            raise BadRowError(reason, f"{reason}: lat {place.lat:.9g}, lon {place.lon:.9g}")
        return fields

    def _identified(self, texts: dict[str, str]) -> Row:
        """Return a row's fields, with its sensor and with the one id that it goes by."""
        named, track = texts.pop("sensor", ""), texts.pop("track", "")
        sensor = self._sensor(named) if named else None
        if track and not texts["mmsi"] and not named:
            sensor = Sensor.TRACKER
        if sensor is Sensor.TRACKER and track:
            texts["track"] = track
            if self._has_only_tracks or not texts["mmsi"]:
                del texts["mmsi"]
        fields = self._fields(texts)
        if sensor is Sensor.TRACKER:
            fields["mmsi"] = tracked_id(fields.get("mmsi"), fields.pop("track", None))
        if sensor:
            fields["sensor"] = sensor
        return fields

    def _sensor(self, cell: str) -> Sensor | None:
        try:
            return sensor_named(cell)
        except KeyError:
            if len(self._unknown_sensors) < _MOST_SENSORS_NAMED:
                self._unknown_sensors.add(cell)
                self._warn(
                    f"the sensor {cell[:40]!r} is not known, and its rows are taken as AIS;"
                    " write ais, ais_a, ais_b, or for a track radar, lidar, camera or tracker"
                )
            return None

    def _goal(self, lat: str, lon: str) -> Position | None:
        """Return the goal in two cells, or None: a row is still of use without it."""
        if not (lat or lon):
            return None
        with suppress(ValueError):
            goal = position_of(cells.degrees(lat, "NS"), cells.degrees(lon, "EW"))
            if goal is None or goal.on_earth():
                return goal
        self._warn("some goals are not a latitude and a longitude in degrees, and are ignored")
        return None

    def _accuracy(self, cell: str) -> float | None:
        metres = self._optional_number("accuracy_m", cell)
        if metres is not None and metres < 0:
            self._warn("negative accuracies are taken as unknown")
            return None
        return metres or None

    def _optional_number(self, field: str, cell: str) -> float | None:
        """Return a number in the field's unit, or None: a row is still of use without it."""
        column = self.header.columns[field]
        try:
            return cells.number(cell) * column.scale
        except ValueError:
            self._warn(f"some values of {column.heading} are not numbers, and are ignored")
            return None

    def _other(self, mmsi: int | str, station: str, fields: Row) -> str | None:
        """Return what a row is of, in a few words, if not a vessel."""
        kind, number = fields.get("message_type") or 0, 0 if isinstance(mmsi, str) else mmsi
        if not other_station(number, kind):
            return None
        if station or 0 < fields.get("sog_kn", 0) <= MAX_SOG_KN:
            self._under_way.add(number)
        return other_station(number, kind, under_way=number in self._under_way)

    def settles(self, line: str) -> bool:
        """Whether the order of day and month is known, after a look at this row."""
        with suppress(BadRowError):
            self._texts(self._cells(line))
        return self.clock.day_first is not None

    def _cells(self, line: str) -> list[str]:
        row, width = split(line, self.header.separator), self.header.width
        if len(row) < width or any(cell.strip() for cell in row[width:]):
            detail = f"{len(row)} fields, but the header has {width}"
            raise BadRowError("wrong number of fields", detail)
        if line.count('"') % 2 and re.search(rf'(^|[{self.header.separator}]) *"[^"]*$', line):
            raise BadRowError("unclosed quote")
        return row

    def _texts(self, row: Sequence[str]) -> dict[str, str]:
        texts = {
            field: cells.tidy(row[at.place], is_status=field == "nav_status")
            for field, at in self.header.columns.items()
        }
        if (date := texts.pop("date", "")) and re.match(r"\d\d?:", texts["t"]):
            texts["t"] = f"{date} {texts['t']}"
        self.clock.learn(texts["t"])
        return texts

    def _fields(self, texts: dict[str, str]) -> dict[str, Any]:
        fields = {}
        for field, text in texts.items():
            if not text and field not in ("t", "mmsi"):
                continue
            column = self.header.columns[field]
            try:
                parse = self._parsers.get(field)
                fields[field] = parse(text) if parse else cells.number(text) * column.scale
            except ValueError as error:
                detail = f"{column.heading} must be {error}, not {text[:40]!r}"
                if isinstance(error, AmbiguousDateError):
                    raise AmbiguousDateError(detail) from None
                raise BadRowError(f"bad {'time' if field == 't' else field}", detail) from None
        return fields

    def _code(self, named: Callable[[str], int | None], kind: str, cell: str) -> int | None:
        if not cell[0].isalpha():
            return cells.whole_number(re.sub(r" ?[-:(]? ?[^\W\d]{2}.*", "", cell[:40]))
        try:
            return named(cell)
        except KeyError:
            self._warn(f"some {kind} are neither AIS's codes nor their names, and are ignored")
            return None


def report_of(row: Row) -> Report:
    """Return a row's report."""
    fields = dict(row)
    time, name = fields.pop("t"), fields.pop("mmsi")
    beyond_ais: Row = {key: fields.pop(key) for key in _BEYOND_AIS if key in fields}
    if isinstance(name, str):
        beyond_ais["id"], name = name, 0
    report = ais_report(time=time, mmsi=name, **fields)
    return replace(report, **beyond_ais) if beyond_ais else report


def _message_type(cell: str) -> int:
    """Return AIS's number for a message, or 0 for a publisher's own word."""
    return int(cell) if re.fullmatch(r"1?\d|2[0-7]", cell, re.ASCII) else 0
