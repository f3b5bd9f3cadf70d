"""Sail the planner through recorded traffic, on the predictions and on constant velocity."""

import argparse
import csv
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from foresight import Foresight, foresights
from sailing import SHIPS, sail
from summary import summary
from voyages import Water

from colregs_predictor.api import InputError

_MARGINS_M = {"none": (100.0,), "constant velocity": (50.0, 100.0, 150.0), "predicted": (100.0,)}


def runs_in(folder: Path, most: int, *, radar: bool) -> Iterator[dict[str, Any]]:
    """Yield a row for each voyage in one water, with each ship, foresight and margin."""
    water = Water(folder)
    if not (voyages := list(water.voyages(most))):
        raise InputError(f"no voyage meets traffic in {folder}; it needs an hour of busy water")
    print(f"{folder}: {len(voyages)} voyages", flush=True)
    known = {"none": Foresight(water), **foresights(water, radar=radar)}
    for number, voyage in enumerate(voyages):
        for size, ship in SHIPS.items():
            for name, margins_m in _MARGINS_M.items():
                for margin_m in margins_m:
                    run = sail(water, voyage, ship, known[name], margin_m)
                    given = {"ship": size, "foresight": name, "margin_m": margin_m}
                    yield {"water": folder.name, "voyage": number, **given, **run._asdict()}


def main() -> None:
    """Run the voyages that the command line asks for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="file for the table of runs")
    parser.add_argument("waters", type=Path, nargs="+", help="tracks.csv.gz and land.geojson")
    parser.add_argument("--voyages", type=int, default=200, help="the most in each (default: 200)")
    parser.add_argument("--radar", action="store_true", help="show the traffic as radar tracks")
    options, rows = parser.parse_args(), []
    try:
        with options.out.open("w", newline="") as file:
            for folder in options.waters:
                rows += runs_in(folder, options.voyages, radar=options.radar)
            table = csv.DictWriter(file, rows[0])
            table.writeheader()
            table.writerows(rows)
    except (InputError, OSError) as error:
        parser.error(str(error))
    for size in SHIPS:
        print(f"\n{size}\n\n{summary([row for row in rows if row['ship'] == size])}")


if __name__ == "__main__":
    main()
