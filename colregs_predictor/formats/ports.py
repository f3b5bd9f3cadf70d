"""The World Port Index that ships with the package; `data/README.md` has its credit."""

import csv
from importlib.resources import files

from colregs_predictor.model.port import Port
from colregs_predictor.model.report import Position


def read_ports() -> list[Port]:
    """Every port of the index."""
    table = files("colregs_predictor.formats") / "data" / "world_port_index.csv"
    return [_port(row) for row in csv.DictReader(table.read_text("utf-8").splitlines())]


def _port(row: dict[str, str]) -> Port:
    return Port(
        name=row["Main Port Name"].strip(),
        position=Position(float(row["Latitude"]), float(row["Longitude"])),
        other_names=tuple(filter(None, map(str.strip, row["Alternate Port Name"].split(";")))),
        locode=row["UN/LOCODE"].replace(" ", ""),
        country=row["Country Code"].strip(),
        size=row["Harbor Size"].strip(),
    )
