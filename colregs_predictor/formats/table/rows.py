"""One row of a table as a report."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from colregs_predictor.core.report import Report
from colregs_predictor.formats.ais import UNDEFINED_STATUS, ais_report, is_vessel
from colregs_predictor.formats.names import nav_status_code, ship_type_code
from colregs_predictor.formats.table import cells
from colregs_predictor.formats.table.clock import Clock
from colregs_predictor.formats.table.header import Header, split
from colregs_predictor.formats.times import AmbiguousDateError

NOT_A_VESSEL = "not a vessel"
SWAPPED = "latitude beyond 90"

_NOAA_COURSE_WRAP_DEG = 409.6
"""NOAA has read the 12-bit course as signed."""
_OTHER_STATION = re.compile(r"base|aton|aid|airborne|aircraft|transponder|overboard|epirb|sart")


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
        if header.heads("station", "typeofmobile"):  # the Danish Maritime Authority's
            self.clock.day_first = True
        self._parsers: dict[str, Callable[[str], Any]] = {
            "t": partial(self.clock.time, heading=header.columns["t"].heading),
            "mmsi": cells.whole_number,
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
        if "sog_kn" in header.columns and header.columns["sog_kn"].heading == "speed":
            warn("the column speed names no unit; taking it as knots")

    def report(self, line: str) -> Report:
        """Raises BadRowError, or AmbiguousDateError until the clock has learnt the dates' order."""
        fields = self._fields(self._texts(line))
        station = fields.pop("station", "")
        if _OTHER_STATION.search(station) or not is_vessel(fields["mmsi"]):
            raise BadRowError(NOT_A_VESSEL)
        if fields.get("cog_deg", 0) < 0:
            if self._noaa:
                fields["cog_deg"] = round(fields["cog_deg"] + _NOAA_COURSE_WRAP_DEG, 6)
            else:
                self._warn("negative courses are taken as unknown; write them from 0 to 360")
        # Only class A sends a status, and NOAA marks many that do as class B.
        class_b = station in ("b", "class b") and fields.get("nav_status") in (
            None,
            UNDEFINED_STATUS,
        )
        report = ais_report(time=fields.pop("t"), class_b=class_b, **fields)
        if (place := report.position) and not place.on_earth():
            fits_swapped = abs(place.lon) <= 90 and abs(place.lat) <= 180
            reason = SWAPPED if fits_swapped else "impossible position"
            raise BadRowError(reason, f"{reason}: lat {place.lat:.9g}, lon {place.lon:.9g}")
        return report

    def settles(self, line: str) -> bool:
        """Whether the order of day and month is known, after a look at this row."""
        with suppress(BadRowError):
            self._texts(line)
        return self.clock.day_first is not None

    def _texts(self, line: str) -> dict[str, str]:
        row, width = split(line, self.header.separator), self.header.width
        if len(row) < width or any(cell.strip() for cell in row[width:]):
            detail = f"{len(row)} fields, but the header has {width}"
            raise BadRowError("wrong number of fields", detail)
        if line.count('"') % 2 and re.search(rf'(^|[{self.header.separator}]) *"[^"]*$', line):
            raise BadRowError("unclosed quote")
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
