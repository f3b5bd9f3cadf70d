"""Tables of ports: the index that ships with the package (see `data/README.md`), and the user's."""

import csv
import re
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.port import Port
from colregs_predictor.core.report import Position
from colregs_predictor.formats.text import read_lines

_SYNONYMS = {
    **dict.fromkeys(("name", "place", "port", "berth"), "name"),
    **dict.fromkeys(("lat", "latitude"), "lat"),
    **dict.fromkeys(("lon", "long", "lng", "longitude"), "lon"),
    **dict.fromkeys(("othernames", "othername", "aliases", "alias"), "other_names"),
}
_REQUIRED = "name", "lat", "lon"


def read_ports() -> list[Port]:
    """Every port of the World Port Index."""
    codes = {row["index_number"]: row["locodes"] for row in _shipped("locodes.csv")}
    return [
        Port(
            name=row["Main Port Name"].strip(),
            position=Position(float(row["Latitude"]), float(row["Longitude"])),
            other_names=_names(row["Alternate Port Name"]),
            locodes=tuple(codes.get(row["World Port Index Number"], "").split()),
            country=row["Country Code"].strip(),
            size=row["Harbor Size"].strip(),
        )
        for row in _shipped("world_port_index.csv")
    ]


def read_places(path: str | Path) -> list[Port]:
    """The user's CSV table of local names and berths: name, lat, lon and perhaps other_names."""
    rows = _rows(path)
    where, header = next(rows, (str(path), []))
    columns = _columns(header, where)
    places = []
    for where, cells in rows:
        if any(cells[len(header) :]):
            raise InputError(f"{where}: more cells than headings; quote a cell that has a comma")
        padded = cells + [""] * len(header)
        places.append(_place({name: padded[i] for name, i in columns.items()}, where))
    return places


def _shipped(name: str) -> Iterator[dict[str, str]]:
    table = files("colregs_predictor.formats") / "data" / name
    return csv.DictReader(table.read_text("utf-8").splitlines())


def _rows(path: str | Path) -> Iterator[tuple[str, list[str]]]:
    """Each row that holds something, after the words that place it in an error."""
    lines = list(read_lines(path, or_windows=True, held=True))
    start = 0
    while start < len(lines) and re.match(r"\s*(#|sep=.\s*$|$)", lines[start]):
        start += 1
    delimiter = max(",;\t|", key="".join(lines[start : start + 1]).count)
    table = (line.rstrip(" \n") + "\n" for line in lines[start:])
    reader = csv.reader(table, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            is_comment = any(cells) and cells[0].startswith("# ")
            if any(cells) and not is_comment:
                yield f"{path}: line {start + reader.line_num}", cells
    except csv.Error as error:
        raise InputError(f"{path}: line {start + reader.line_num}: {error}") from error


def _columns(header: list[str], where: str) -> dict[str, int]:
    """Where each known column is. Its own name goes before a synonym."""
    headings = [re.sub("[^a-z]", "", cell.lower()) for cell in header]
    columns: dict[str, int] = {}
    for heading, name in _SYNONYMS.items():
        if name not in columns and heading in headings:
            if headings.count(heading) > 1:
                raise InputError(f"{where}: more than one column is headed {heading}")
            columns[name] = headings.index(heading)
    if missing := [name for name in _REQUIRED if name not in columns]:
        raise InputError(f"{where}: no column {', '.join(missing)}; begin with name,lat,lon")
    return columns


def _place(row: dict[str, str], where: str) -> Port:
    if not any(map(str.isalnum, row["name"])):
        raise InputError(f"{where}: the name {row['name']!r} has no letter or digit")
    return Port(
        name=row["name"],
        position=Position(_degrees(row, "lat", 90, where), _degrees(row, "lon", 180, where)),
        other_names=_names(row.get("other_names", "")),
        from_user=True,
    )


def _degrees(row: dict[str, str], column: str, limit: int, where: str) -> float:
    try:
        degrees = float(row[column].replace(",", ".").replace("\N{MINUS SIGN}", "-").rstrip("°"))
    except ValueError:
        degrees = float("nan")
    if not abs(degrees) <= limit:
        raise InputError(
            f"{where}: {column} must be decimal degrees from -{limit} to {limit}, "
            f"not {row[column]!r}"
        )
    return degrees


def _names(cell: str) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, re.split("[;|]", cell))))
