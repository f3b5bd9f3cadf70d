"""`bench`: how fast the predictor is on this machine."""

from __future__ import annotations

import argparse
import json
import logging
import os
import platform
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from colregs_predictor.cli import options
from colregs_predictor.core.errors import InputError

if TYPE_CHECKING:
    from colregs_predictor.evaluation.bench.measure import Result

_LOG = logging.getLogger(__name__)
_TARGETS = {
    "resolve": "a warm re-solve by fast is 20 times faster than reference from A*",
    "planner": "a whole cycle is 5 times faster than colregs-planner's",
    "crowd": "200 vessels take under 0.5 s at the 99th percentile, and under 1 GB",
    "scale": "2,000 vessels take at most 12 times the time and memory of 200",
    "send": "sending the states of 5,000 vessels to the worker takes under 0.1 s a second",
    "tracks": "200 tracks at 10 Hz take under a third of a core in the node's process",
    "route": "a new 20 km route through the archipelago takes under 20 ms",
    "plan": "each of own ship's plans among 50 vessels takes under 0.2 s",
    "page": "the live page keeps up with 500 vessels at 1 Hz, and adds under 5% to a cycle",
    "start": "start to ready takes under 5 s",
}


def add_to(commands: options.Commands) -> None:
    """Declare the command."""
    summary = "Measure the predictor's speed on this machine; about four minutes."
    parser = commands.add_parser("bench", help=summary, description=summary)
    parser.add_argument(
        "--only",
        metavar="NAME",
        action="append",
        choices=list(_TARGETS),
        help=f"one of {', '.join(_TARGETS)}; may be repeated",
    )
    parser.add_argument(
        "--recording",
        metavar="FILE",
        help="traffic on which to compare with colregs-planner (default: the demo's)",
    )
    parser.add_argument("--chart", metavar="FILE", help="the land that goes with --recording")
    parser.add_argument("--json", action="store_true", help="print the figures as JSON")
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    from colregs_predictor.evaluation.bench import (
        load,
        page,
        planning,
        routing,
        sending,
        solving,
        tracks,
    )
    from colregs_predictor.evaluation.bench.measure import CannotMeasureError

    names = [name for name in _TARGETS if name in (args.only or _TARGETS)]
    measures: dict[str, Callable[[], Result]] = {
        "resolve": solving.resolve,
        "planner": _comparison(args),
        "crowd": load.crowd,
        "scale": load.scale,
        "send": sending.send,
        "tracks": tracks.tracks,
        "route": routing.route,
        "plan": planning.plan,
        "page": page.page,
        "start": load.start,
    }
    rows: dict[str, dict[str, Any]] = {}
    for name in names:
        _LOG.info("measuring %s", name)
        rows[name] = {"target": _TARGETS[name], "met": None, "skipped": None, "figures": {}}
        try:
            rows[name] |= measures[name]()._asdict()
        except CannotMeasureError as why:
            rows[name]["skipped"] = str(why)
    found = {"machine": _machine(), "benchmarks": rows}
    print(json.dumps(found, indent=2, allow_nan=False) if args.json else _as_text(found))


def _comparison(args: argparse.Namespace) -> Callable[[], Result]:
    """Files that are named are read at once, so that a bad one costs no waiting."""
    from colregs_predictor.evaluation.bench.comparison import planner
    from colregs_predictor.evaluation.bench.measure import CannotMeasureError
    from colregs_predictor.formats.charts import read_chart
    from colregs_predictor.formats.recording import read_recording

    if args.recording and args.chart:
        reports, chart = list(read_recording(args.recording)), read_chart(args.chart)
        return lambda: planner(reports, chart)
    if args.recording or args.chart:
        raise InputError("--recording and --chart go together: give both or neither")

    def on_demo() -> Result:
        if (demo := _demo_folder()) is None:
            raise CannotMeasureError("needs --recording and --chart: the demo is not installed")
        recording = list(read_recording(demo / "tracks.csv.gz"))
        return planner(recording, read_chart(demo / "land.geojson"))

    return on_demo


def _demo_folder() -> Path | None:
    """Return the demo's data in a checkout or a colcon install. pip does not install it."""
    above = Path(__file__).resolve().parents[2:]
    folders = above[0] / "demo", *(prefix / "share/colregs_predictor/demo" for prefix in above[:5])
    return next((folder for folder in folders if (folder / "tracks.csv.gz").is_file()), None)


def _machine() -> dict[str, Any]:
    details = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", details.read_text()) if details.exists() else None
    return {
        "processor": model[1] if model else platform.machine(),
        "cores": os.cpu_count(),
        "python": platform.python_version(),
    }


def _as_text(found: Mapping[str, Any]) -> str:
    lines = ["{processor}, {cores} cores, Python {python}".format(**found["machine"])]
    for name, row in found["benchmarks"].items():
        verdict = "skipped" if row["skipped"] else "met" if row["met"] else "NOT MET"
        lines += ["", f"{name} ({verdict}): {row['skipped'] or row['target']}"]
        lines += [f"  {key:<20}{round(value, 3):>12g}" for key, value in row["figures"].items()]
    return "\n".join(lines)
