"""Sail one planner under the node's predictions, under constant velocity and knowing the truth."""

import argparse
import csv
from collections.abc import Iterator
from pathlib import Path

import rclpy
from link import linked
from picture import Runs, draw
from simulation import Voyage, constant_velocity, sail, score, true_future
from voyages import encounters, recorded

from colregs_predictor.api import InputError

_EXAMPLES = Path(__file__).resolve().parents[1]


def _the_papers_encounters() -> Iterator[Voyage]:
    for scenario in sorted((_EXAMPLES / "situations").glob("*.json")):
        chart = "gothenburg" if scenario.stem.startswith("gothenburg") else "helsinki"
        yield from encounters(scenario, _EXAMPLES / "charts" / f"{chart}.geojson")


def _compare(voyage: Voyage) -> Runs:
    with linked(voyage) as link:
        predicted = sail(voyage, link.foresee)
    print(voyage.name, dict(link.methods))
    return {
        "predicted": predicted,
        "constant velocity": sail(voyage, constant_velocity),
        "true future": sail(voyage, true_future),
    }


def _report(voyages: list[Voyage], folder: Path) -> None:
    results, rows = [], []
    for voyage in voyages:
        runs = _compare(voyage)
        results.append((voyage, runs))
        for name, states in runs.items():
            rows.append({"voyage": voyage.name, "foresight": name, **score(voyage, states)})
            line = "  {foresight:18}{passing_m:5.0f} m{turning_deg:5.0f} deg{time_s:6.0f} s"
            print(line.format(**rows[-1]), flush=True)
        with (folder / "runs.csv").open("w", newline="") as file:
            table = csv.DictWriter(file, rows[0])
            table.writeheader()
            table.writerows(rows)
    draw(results, folder / "runs.png")


def main() -> None:
    """Run the voyages that the command line asks for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="folder for runs.csv and runs.png")
    parser.add_argument(
        "--recorded",
        type=Path,
        nargs=2,
        metavar=("RECORDING", "GEOJSON"),
        help="sail in this traffic and on this chart, instead of the paper's encounters",
    )
    parser.add_argument("--only", default="", help="keep the voyages with this in their name")
    options = parser.parse_args()
    try:
        found = recorded(*options.recorded) if options.recorded else _the_papers_encounters()
        voyages = [voyage for voyage in found if options.only in voyage.name]
        if not voyages:
            parser.error("no voyage: check --only, and that a recording has over 14 minutes")
        options.out.mkdir(parents=True, exist_ok=True)
    except (InputError, OSError) as error:
        parser.error(str(error))
    rclpy.init()
    _report(voyages, options.out)
    rclpy.shutdown()


if __name__ == "__main__":
    main()
