"""Recordings of traffic: a CSV table of AIS reports."""

import csv
import logging
import math
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from colregs_predictor.formats.ais import ais_report
from colregs_predictor.formats.text import read_lines
from colregs_predictor.model.errors import InputError
from colregs_predictor.model.report import Report

_LOG = logging.getLogger(__name__)
_LATEST_TIME = 2.0**32
"""The year 2106. A larger time is in milliseconds or finer, and would be misread."""


def read_recording(path: str | Path) -> Iterator[Report]:
    """A recording's reports in time order; those of the same time keep the file's order."""
    rows = csv.reader(read_lines(path), strict=True, skipinitialspace=True)
    filled = (row for row in rows if any(cell.strip() for cell in row))
    try:
        header = next(filled, None)
        columns = _columns(header) if header else []
        reports = [_report(columns, row) for row in filled]
    except InputError:
        raise
    except (ValueError, csv.Error) as error:
        raise InputError(f"{path}: line {rows.line_num}: {error}") from error
    if not reports:
        raise InputError(f"{path}: holds no reports")
    if unknown := [name for name in columns if name and name not in _PARSERS]:
        _LOG.warning("%s: ignored the columns %s", path, ", ".join(unknown))
    return iter(sorted(reports, key=lambda report: report.time))


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        raise ValueError("a number") from None


def _whole_number(cell: str) -> int:
    if not (number := _number(cell)).is_integer():
        raise ValueError("a whole number")
    return int(number)


def _code(cell: str) -> int | None:
    return None if math.isnan(_number(cell)) else _whole_number(cell)


def _unix_seconds(cell: str) -> float:
    if not 0 <= (time := _number(cell)) < _LATEST_TIME:
        raise ValueError("Unix time in seconds")
    return time


_REQUIRED = "t", "mmsi", "lat", "lon"
_PARSERS: dict[str, Callable[[str], Any]] = {
    "t": _unix_seconds,
    "mmsi": _whole_number,
    "lat": _number,
    "lon": _number,
    "sog_kn": _number,
    "cog_deg": _number,
    "heading_deg": _number,
    "length_m": _number,
    "beam_m": _number,
    "ship_type": _code,
    "nav_status": _code,
    "destination": str,
}


def _columns(header: list[str]) -> list[str]:
    names = ["_".join(re.findall(r"[^\W_]+", cell.lower())) for cell in header]
    if missing := [name for name in _REQUIRED if name not in names]:
        raise ValueError(
            f"no column {', '.join(missing)}; a recording is comma-separated and starts with a"
            f" header naming {', '.join(_PARSERS)} (the first four are required)"
        )
    if twice := [name for name in _PARSERS if names.count(name) > 1]:
        raise ValueError(f"there are two columns called {twice[0]}")
    return names


def _report(columns: list[str], row: list[str]) -> Report:
    if len(row) != len(columns):
        raise ValueError(f"{len(row)} fields, but the header has {len(columns)}")
    fields = {}
    for name, cell in zip(columns, row, strict=True):
        if name in _PARSERS and (cell.strip() or name in ("t", "mmsi")):
            try:
                fields[name] = _PARSERS[name](cell)
            except ValueError as error:
                raise ValueError(f"{name} must be {error}, not {cell[:40]!r}") from None
    return ais_report(time=fields.pop("t"), **fields)
