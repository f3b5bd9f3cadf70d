"""Write formats/data/locodes.csv from UNECE's code list: derive_locodes.py *CodeListPart*.csv."""

import csv
import re
import sys
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

from colregs_predictor.core.port import Port
from colregs_predictor.core.report import Position
from colregs_predictor.destinations.port_index import short_names
from colregs_predictor.destinations.spelling import key, loose
from colregs_predictor.formats.ports import read_ports
from colregs_predictor.geo.geodesy import GEOD

DATA = Path(__file__).resolve().parents[1] / "colregs_predictor/formats/data"
SAME_PLACE_M = 30_000


class Entry(NamedTuple):
    """A location of the code list."""

    code: str
    names: set[str]
    is_port: bool
    position: Position | None


def entries(listed: list[list[str]]) -> list[Entry]:
    """Every code that is in a country and not marked for removal, once."""
    found = {}
    for row in listed:
        if row[2] and row[0] != "X" and row[1] != "XZ":
            names = short_names(Port(name=row[3], position=Position(0, 0))) | {key(row[4])}
            spelt = {loose(name) for name in names if name}
            entry = Entry(row[1] + row[2], spelt, row[6][:1] == "1", position(row[10]))
            found.setdefault(entry.code, entry).names.update(spelt)
    return list(found.values())


def position(text: str) -> Position | None:
    """From degrees and minutes, as in 5609N 01013E."""
    parts = re.findall(r"(\d{2,3})(\d\d)([NSEW])", text)
    angles = [(int(d) + int(m) / 60) * (-1 if side in "SW" else 1) for d, m, side in parts]
    return Position(*angles) if len(angles) == 2 else None


def agrees(entry: Entry, port: Port) -> bool:
    """Whether both lists put the place in the same spot."""
    a, b = entry.position, port.position
    return a is not None and GEOD.inv(a.lon, a.lat, b.lon, b.lat)[2] < SAME_PLACE_M


def unique_by_name(pairs: list[tuple[Entry, int]], ports: list[Port]) -> list[tuple[Entry, int]]:
    """The pairs that neither side shares. A port's main name goes before its other names."""
    pairs = [(e, i) for e, i in pairs if e.is_port]
    per_code = Counter(e.code for e, _ in pairs)
    by_main_name = [(e, i) for e, i in pairs if loose(key(ports[i].name)) in e.names]
    settled = {i for _, i in by_main_name}
    pairs = by_main_name + [(e, i) for e, i in pairs if i not in settled]
    per_port = Counter(i for _, i in pairs)
    return [(e, i) for e, i in pairs if per_code[e.code] == per_port[i] == 1]


def main() -> None:
    """Pair codes with ports by name, and by position or, where none is listed, by uniqueness."""
    texts = (Path(path).read_text("latin-1") for path in sys.argv[1:])
    listed = [row for text in texts for row in csv.reader(text.splitlines())]
    ports = read_ports()
    by_name = defaultdict(set)
    for i, port in enumerate(ports):
        for name in short_names(port) - {""}:
            by_name[loose(name)].add(i)
    pairs = [(e, i) for e in entries(listed) for i in {i for n in e.names for i in by_name[n]}]
    votes = defaultdict(Counter)
    for entry, i in pairs:
        if agrees(entry, ports[i]):
            votes[entry.code[:2]][ports[i].country] += 1
    country = {code: count.most_common(1)[0][0] for code, count in votes.items()}
    named = {key(port.country): port.country for port in ports}
    country |= {r[1]: named[key(r[3])] for r in listed if r[3][:1] == "." and key(r[3]) in named}
    pairs = [(e, i) for e, i in pairs if country.get(e.code[:2]) == ports[i].country]
    unique = unique_by_name(pairs, ports)
    placed = [agrees(e, ports[i]) for e, i in unique if e.position]
    print(f"unique by name and with a position: {sum(placed)} of {len(placed)} agree")
    chosen = {e.code: i for e, i in unique if not e.position}
    print(f"{len(chosen)} paired by name alone")
    chosen |= {e.code: i for e, i in pairs if agrees(e, ports[i])}
    rows = list(csv.DictReader((DATA / "world_port_index.csv").read_text("utf-8").splitlines()))
    own = {row["UN/LOCODE"].replace(" ", ""): i for i, row in enumerate(rows)}
    del own[""]
    print(
        "against the index's own:",
        Counter(chosen.get(c, -1) == i for c, i in own.items() if c in chosen),
    )
    codes = defaultdict(list)
    for code, i in sorted((chosen | own).items()):
        codes[rows[i]["World Port Index Number"]].append(code)
    lines = [f"{number},{' '.join(found)}\n" for number, found in codes.items()]
    (DATA / "locodes.csv").write_text("".join(["index_number,locodes\n", *lines]))
    print(f"{len(chosen | own)} codes for {len(codes)} ports")


if __name__ == "__main__":
    main()
