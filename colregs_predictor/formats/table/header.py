"""Telling from a header which column holds what, and in which unit."""

import csv
import math
import re
from dataclasses import dataclass
from difflib import get_close_matches
from typing import NamedTuple

from colregs_predictor.core.units import KNOT_MPS

REQUIRED = "t", "mmsi", "lat", "lon"

_SEPARATORS = ",;\t| "
# The units that a heading may name, each with its size in the unit that is used.
_DEGREES = dict.fromkeys(("", "deg", "degrees", "dd", "decimaldegrees", "wgs84"), 1.0)
_ANGLE = _DEGREES | {"true": 1.0, "degt": 1.0} | dict.fromkeys(("rad", "radians"), 180 / math.pi)
_LENGTH = dict.fromkeys(("", "m", "metres", "meters"), 1.0) | dict.fromkeys(("ft", "feet"), 0.3048)
_SPEED = (
    dict.fromkeys(("", "kn", "kt", "kts", "knot", "knots"), 1.0)
    | dict.fromkeys(("ms", "mps"), 1 / KNOT_MPS)
    | dict.fromkeys(("kmh", "kph"), 1 / 3.6 / KNOT_MPS)
)
_TIME = dict.fromkeys(("", "utc", "gmt", "z", "s", "ms", "seconds", "unix", "iso"), 1.0)
_PLAIN = {"": 1.0, "code": 1.0}
_STATED_LENGTH = {unit: scale for unit, scale in _LENGTH.items() if unit}
"""An accuracy must name its unit, because a plain `accuracy` is often AIS's flag of 0 or 1."""
_TURN_RATE = (
    dict.fromkeys(("min", "degmin", "degpermin", "degreesmin", "degreesperminute"), 1.0)
    | dict.fromkeys(("s", "degs", "degps", "degsec", "degpers", "degreespersecond"), 60.0)
    | dict.fromkeys(("rads", "radps", "radsec", "radpers"), 60 * 180 / math.pi)
)
"""A rate of turn must name its unit too. "(°/min)" is `min` once its punctuation is gone."""
_FIELDS = {
    # Headings in lower case without punctuation, the best first; and the units that may follow.
    "t": (
        "t basedatetime timestamp datetime datetimestamp time unixtime epoch msgtime tstamp",
        _TIME,
    ),
    "date": ("date", _TIME),
    "mmsi": ("mmsi mmsinumber mmsino userid sourcemmsi ssvid vesselid shipid trackid id", _PLAIN),
    "sensor": ("sensor sensortype", {"": 1.0}),
    "accuracy_m": ("accuracy positionaccuracy posaccuracy", _STATED_LENGTH),
    "rot_deg_per_min": ("rot rateofturn", _TURN_RATE),
    "rot_code": ("rot rateofturn", dict.fromkeys(("code", "raw"), 1.0)),
    "lat": ("lat latitude", _DEGREES),
    "lon": ("lon longitude long lng", _DEGREES),
    "sog_kn": ("sog speedoverground speed", _SPEED),
    "cog_deg": ("cog courseoverground course", _ANGLE),
    "heading_deg": ("heading trueheading hdg", _ANGLE),
    "length_m": ("length loa shiplength", _LENGTH),
    "beam_m": ("beam width breadth shipwidth", _LENGTH),
    "draught_m": ("draught draft", _LENGTH),
    "to_bow_m": ("tobow dimbow dimensiontobow sizea dimensiona a", _LENGTH),
    "to_stern_m": ("tostern dimstern dimensiontostern sizeb dimensionb b", _LENGTH),
    "to_port_m": ("toport dimport dimensiontoport sizec dimensionc c", _LENGTH),
    "to_starboard_m": ("tostarboard dimstarboard dimensiontostarboard sized dimensiond d", _LENGTH),
    "ship_type": ("shiptype vesseltype shipandcargotype", _PLAIN),
    "nav_status": ("navstatus navigationalstatus navigationstatus navstat status", _PLAIN),
    "message_type": ("messagetype msgtype messageid", _PLAIN),
    "name": ("vesselname shipname name", _PLAIN),
    "destination": ("destination dest", _PLAIN),
    "goal_lat": ("goallat goallatitude", _DEGREES),
    "goal_lon": ("goallon goallongitude goallong goallng", _DEGREES),
    # Some of NOAA's files have the misspelling.
    "station": (
        "typeofmobile transceiverclass transcieverclass transceiver aisclass reportclass",
        _PLAIN,
    ),
}
_HEADINGS = {
    name + unit: (field, rank, scale)
    for field, (names, units) in _FIELDS.items()
    for rank, name in enumerate(names.split())
    for unit, scale in units.items()
}
_OF_NO_USE = frozenset(("", "imo", "callsign", "cargo", "cargotype", "eta", "datasourcetype")) | {
    "typeofpositionfixingdevice"
}
_TRACK_HEADINGS = "trackid", "tracknumber", "trackno", "targetid", "targetnumber", "targetno"
_LOOSE_TRACK_HEADINGS = "track", "target", "id"
"""These have other meanings too, so they are a track's id only in a table with a sensor column."""
_HEMISPHERES = frozenset(("ns", "ew", "latdir", "londir", "lathemisphere", "lonhemisphere"))


class Column(NamedTuple):
    """Where a field is, its heading in plain letters, and the factor to the field's unit."""

    place: int
    heading: str
    scale: float


@dataclass(frozen=True, slots=True)
class Header:
    """A line, taken as a header. `fault` says why it cannot be one."""

    separator: str
    width: int
    columns: dict[str, Column]
    ignored: list[str]
    fault: str | None

    @property
    def complete(self) -> bool:
        """Whether it names every required column."""
        return all(field in self.columns for field in REQUIRED)

    def heads(self, field: str, start: str) -> bool:
        """Whether the field has a column whose heading starts so."""
        return field in self.columns and self.columns[field].heading.startswith(start)


def split(line: str, separator: str) -> list[str]:
    """One line's cells. A quote never reaches the next line, so a stray one spoils only its own."""
    line = line.strip(" \r\n")
    if '"' in line:
        try:
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return [line]
    return line.split() if separator == " " else line.split(separator)


def header_of(line: str) -> Header:
    """By the separator that shows the most known columns."""
    headers = [header_from(split(line, separator), separator) for separator in _SEPARATORS]
    return max(headers, key=lambda h: len(h.columns) if h.complete or h.separator != " " else 0)


def header_from(cells: list[str], separator: str) -> Header:
    """Return the header that has these headings."""
    headings = [_plain(cell) for cell in cells]
    lettered = {"a", "b", "c", "d"} <= set(headings)
    known = sorted(
        (_HEADINGS[heading], place)
        for place, heading in enumerate(headings)
        if heading in _HEADINGS and (lettered or heading not in ("a", "b", "c", "d"))
    )
    columns: dict[str, Column] = {}
    fault = None
    for (field, _, scale), place in known:
        first = columns.setdefault(field, Column(place, headings[place], scale))
        if first.place != place and first.heading == headings[place]:
            fault = f"there are two columns called {first.heading}"
    if "t" not in columns and "date" in columns:
        columns["t"] = columns.pop("date")
    if {"navstat", "type"} <= set(headings):  # AISHub's
        columns.setdefault("ship_type", Column(headings.index("type"), "type", 1.0))
    if "rot" in headings and (field_of_rot := _publishers_rot(headings)):
        columns.setdefault(field_of_rot, Column(headings.index("rot"), "rot", 1.0))
    if track := _track_column(headings, columns):
        columns["track"] = track
        columns.setdefault("mmsi", track)
    used = {column.place for column in columns.values()}
    others = [place for place in range(len(cells)) if place not in used]
    if _HEMISPHERES.intersection(headings):
        fault = "the hemisphere has a column of its own; write south and west as negative degrees"
    fault = _missing(columns, [headings[place] for place in others]) or fault
    ignored = [cells[place].strip()[:40] for place in others if headings[place] not in _OF_NO_USE]
    width = max((place + 1 for place, cell in enumerate(cells) if cell.strip()), default=0)
    return Header(separator, width, columns, ignored, fault)


def _publishers_rot(headings: list[str]) -> str | None:
    """Return the field that a plain `rot` holds, if the other headings show the publisher."""
    if "typeofmobile" in headings:  # the Danish Maritime Authority's
        return "rot_deg_per_min"
    return "rot_code" if {"navstat", "type"} <= set(headings) else None  # AISHub's


def _track_column(headings: list[str], columns: dict[str, Column]) -> Column | None:
    """Return the column of a tracker's own ids, which are never MMSIs."""
    names: tuple[str, ...] = _TRACK_HEADINGS
    if "sensor" in columns:
        taken = {column.heading for column in columns.values()}
        names += tuple(name for name in _LOOSE_TRACK_HEADINGS if name not in taken)
    return next(
        (Column(headings.index(name), name, 1.0) for name in names if name in headings), None
    )


def unit_hints(header: Header) -> list[str]:
    """Return advice for each column that is ignored only because its heading names no unit."""
    advice = {
        "accuracy_m": "may be AIS's flag; head it accuracy_m if it is in metres",
        "rot_deg_per_min": "names no unit; head it rot_deg_per_min, or rot_code for AIS's code",
    }
    return [
        f"the column {cell!r} {text}"
        for cell in header.ignored
        for field, text in advice.items()
        if _plain(cell) in _FIELDS[field][0].split() and field not in header.columns
    ]


def _plain(heading: str) -> str:
    return re.sub("[^a-z0-9]", "", heading.lower())


def _missing(columns: dict[str, Column], others: list[str]) -> str | None:
    missing = [field for field in REQUIRED if field not in columns]
    hints = [
        f" (is {close!r} meant as {name}?)"
        for field in missing
        for name in _FIELDS[field][0].split()
        for close in get_close_matches(name, others[:100], n=1, cutoff=0.75)
    ]
    return f"no column {', '.join(missing)}{''.join(hints[:1])}" if missing else None
