"""Sail one planner under the predictions, under constant velocity and knowing the truth."""

import argparse
import csv
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from foresight import InProcess, constant_velocity, true_future
from planner import State
from simulation import Voyage, sail, score
from summary import summary
from voyages import encounters, recorded

from colregs_predictor.api import InputError

_EXAMPLES = Path(__file__).resolve().parents[1]


def _the_papers_encounters() -> Iterator[Voyage]:
    for scenario in sorted((_EXAMPLES / "situations").glob("*.json")):
        chart = "gothenburg" if scenario.stem.startswith("gothenburg") else "helsinki"
        yield from encounters(scenario, _EXAMPLES / "charts" / f"{chart}.geojson")


def _sail_with_node(voyage: Voyage) -> list[State]:
    import rclpy
    from link import linked

    rclpy.init()
    try:
        with linked(voyage) as link:
            states = sail(voyage, link.foresee)
    finally:
        rclpy.try_shutdown()
    print("  methods:", dict(link.methods))
    return states


def _compare(voyage: Voyage, node: bool) -> dict[str, list[State]]:
    return {
        "predicted": _sail_with_node(voyage) if node else sail(voyage, InProcess(voyage).foresee),
        "constant velocity": sail(voyage, partial(constant_velocity, voyage.water)),
        "true future": sail(voyage, partial(true_future, voyage.water)),
    }


def _report(voyages: list[Voyage], folder: Path, node: bool) -> None:
    rows = []
    for number, voyage in enumerate(voyages, 1):
        print(f"{number}/{len(voyages)} {voyage.name}", flush=True)
        for name, states in _compare(voyage, node).items():
            rows.append({"voyage": voyage.name, "foresight": name, **score(voyage, states)})
            line = "  {foresight:18}{passing_m:5.0f} m{turning_deg:5.0f} deg{time_s:6.0f} s"
            print(line.format(**rows[-1]), flush=True)
        with (folder / "runs.csv").open("w", newline="") as file:
            table = csv.DictWriter(file, rows[0])
            table.writeheader()
            table.writerows(rows)
    print(f"\n{summary(rows)}")


def main() -> None:
    """Run the voyages that the command line asks for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="folder for runs.csv")
    parser.add_argument(
        "--recorded",
        type=Path,
        nargs=2,
        action="append",
        metavar=("RECORDING", "GEOJSON"),
        help="sail in this traffic and on this chart, not the paper's encounters; may be repeated",
    )
    parser.add_argument(
        "--per-recording",
        type=int,
        default=20,
        metavar="N",
        help="the most voyages from each (default: 20)",
    )
    parser.add_argument("--node", action="store_true", help="predict with the ROS node")
    parser.add_argument("--only", default="", help="keep the voyages with this in their name")
    options = parser.parse_args()
    if options.per_recording < 1:
        parser.error(f"--per-recording must be at least 1, not {options.per_recording}")
    try:
        found = _the_papers_encounters()
        if options.recorded:
            found = (v for pair in options.recorded for v in recorded(*pair, options.per_recording))
        voyages = [voyage for voyage in found if options.only in voyage.name]
        if not voyages:
            parser.error(
                "no voyage: check --only, and that ships meet in a recording of over 30 minutes"
            )
        options.out.mkdir(parents=True, exist_ok=True)
    except (InputError, OSError) as error:
        parser.error(str(error))
    _report(voyages, options.out, options.node)


if __name__ == "__main__":
    main()
