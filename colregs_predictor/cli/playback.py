"""What the commands that go through a recording share."""

from __future__ import annotations

import argparse
import logging
from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from colregs_predictor.cli import options

if TYPE_CHECKING:
    from colregs_predictor.chart.chart import Chart
    from colregs_predictor.model.port import Port
    from colregs_predictor.model.report import Report
    from colregs_predictor.model.settings import Settings
    from colregs_predictor.traffic.memory import TrafficMemory

_LOG = logging.getLogger(__name__)
_MIN_EVERY_S, _MAX_EVERY_S = 0.01, 86_400


class Playback(NamedTuple):
    """A recording, and what its predictor is made of."""

    reports: list[Report]
    settings: Settings
    chart: Chart | None
    ports: list[Port]
    memory: TrafficMemory


def add_command(
    commands: options.Commands, name: str, summary: str, out_help: str = options.OUT_HELP
) -> argparse.ArgumentParser:
    """A predicting command with a recording, `--history`, `--places` and `--every`."""
    parser = options.add_predicting_command(commands, name, summary, out_help)
    parser.add_argument("recording", metavar="RECORDING", help="AIS reports as CSV, gzipped or not")
    parser.add_argument(
        "--history", metavar="FILE", help="earlier traffic: a recording or a saved memory"
    )
    parser.add_argument("--places", metavar="FILE", help="local names and berths, as CSV")
    parser.add_argument(
        "--every",
        metavar="SECONDS",
        type=_interval,
        default=60.0,
        help="run a cycle at each whole multiple of this in Unix time (default: 60)",
    )
    return parser


def load(args: argparse.Namespace, outputs: Iterable[str | None]) -> Playback:
    """Read every input, having made sure that no output would replace one."""
    from colregs_predictor.formats.memory import read_history
    from colregs_predictor.formats.ports import read_places, read_ports
    from colregs_predictor.formats.recording import read_recording
    from colregs_predictor.traffic.memory import TIME, TrafficMemory, points_since

    settings, files = options.configuration(args)
    options.refuse_overwriting([args.recording, args.config, *files], outputs)
    ports = [*read_ports(), *(read_places(files.places) if files.places else ())]
    reports = list(read_recording(args.recording))
    memory = read_history(files.history) if files.history else TrafficMemory()
    remembered = points_since(memory, 0)[1][:, TIME]
    if ((remembered > reports[0].time) & (remembered <= reports[-1].time)).any():
        _LOG.warning(
            "%s overlaps the recording in time: the predictor may know what comes next",
            files.history,
        )
    return Playback(reports, settings, options.load_chart(files.chart), ports, memory)


def tally(counts: Counter[str], noun: str = "") -> str:
    """A total, and its parts in brackets."""
    parts = ", ".join(f"{name}: {count}" for name, count in counts.most_common())
    return f"{counts.total()}{noun}" + (f" ({parts})" if parts else "")


def _interval(text: str) -> float:
    refusal = f"must be from {_MIN_EVERY_S} to {_MAX_EVERY_S} seconds, not {text!r}"
    try:
        seconds = float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(refusal) from None
    if not _MIN_EVERY_S <= seconds <= _MAX_EVERY_S:
        raise argparse.ArgumentTypeError(refusal)
    return seconds
