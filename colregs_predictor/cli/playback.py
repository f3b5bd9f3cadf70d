"""What the commands that go through a recording share."""

from __future__ import annotations

import argparse
import atexit
import gc
import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from colregs_predictor.cli import options
from colregs_predictor.core.errors import InputError
from colregs_predictor.formats.tally import Tally

if TYPE_CHECKING:
    from colregs_predictor.chart.chart import Chart
    from colregs_predictor.core.measurements import Input
    from colregs_predictor.core.port import Port
    from colregs_predictor.core.prediction import Cycle
    from colregs_predictor.core.settings import Settings
    from colregs_predictor.formats.ordering import OrderedReports
    from colregs_predictor.history.store import TrafficMemory
    from colregs_predictor.integrity.sources import Sources

# The help text for an argument that names a recording.
RECORDING_HELP = "an NMEA log, a CSV or Parquet table, JSON, or a bag"

_LOG = logging.getLogger(__name__)
_MIN_EVERY_S = 0.01  # The shortest time between cycles that the user may ask for.
_MAX_EVERY_S = 86_400  # The longest time between cycles that the user may ask for.
_COLLECT_AFTER = 100_000  # New objects between two searches for garbage. Python waits for 700.


class GivenSeconds(float):
    """An interval that the user gave, and that is not just the default."""


class Playback(NamedTuple):
    """A recording, and what its predictor is made of."""

    reports: OrderedReports[Input]
    settings: Settings
    chart: Chart | None
    chart_file: str | None
    ports: list[Port]
    memory: TrafficMemory
    tally: Tally
    """`tally.summary(rejected)` is the line that ends a run."""


def add_command(
    commands: options.Commands, name: str, summary: str, out_help: str = options.OUT_HELP
) -> argparse.ArgumentParser:
    """A predicting command with a recording, `--history`, `--places`, `--geojson` and `--every`."""
    parser = options.add_predicting_command(commands, name, summary, out_help)
    parser.add_argument("recording", metavar="RECORDING", help=RECORDING_HELP)
    parser.add_argument(
        "--history", metavar="FILE", help="earlier traffic: a recording or a saved memory"
    )
    parser.add_argument("--places", metavar="FILE", help="local names and berths, as CSV")
    parser.add_argument(
        "--geojson", action="store_true", help="add each cycle to the bag as GeoJSON, for Foxglove"
    )
    parser.add_argument(
        "--every",
        metavar="SECONDS",
        type=interval,
        default=60.0,
        help="run a cycle at each whole multiple of this in Unix time (default: 60)",
    )
    return parser


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """Have Python search for garbage less often within the block, and not at all as it exits.

    Most objects belong to numba and the libraries and last to the end, so a search finds little.
    """
    usual = gc.get_threshold()
    gc.set_threshold(_COLLECT_AFTER)
    atexit.register(gc.freeze)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def load(
    args: argparse.Namespace, outputs: Iterable[str | None], *, predicts: bool = True
) -> Playback:
    """Read every input, having made sure that no output would replace one.

    Unless the command `predicts`, it gets no ports or history, and need not have a chart.
    """
    from colregs_predictor.formats.memory import read_history
    from colregs_predictor.formats.ports import read_places, read_ports
    from colregs_predictor.history.store import TIME, TrafficMemory, points_since

    if vars(args).get("geojson") and not _is_bag(args.out):
        raise InputError("--geojson needs --out to name a bag, which ends in .mcap or /")
    settings, files = options.configuration(args)
    options.refuse_overwriting([args.recording, args.config, *files], outputs)
    if not predicts:
        reports, counted = read(args)
        chart = options.load_chart(files.chart) if files.chart else None
        return Playback(reports, settings, chart, files.chart, [], TrafficMemory(), counted)
    ports = [*read_ports(), *(read_places(files.places) if files.places else ())]
    reports, counted = read(args)
    memory = read_history(files.history) if files.history else TrafficMemory()
    remembered = points_since(memory, 0)[1][:, TIME]
    if ((remembered > reports.start) & (remembered <= reports.end)).any():
        _LOG.warning(
            "%s overlaps the recording in time: the predictor may know what comes next",
            files.history,
        )
    chart = options.load_chart(files.chart)
    return Playback(reports, settings, chart, files.chart, ports, memory, counted)


def read(args: argparse.Namespace) -> tuple[OrderedReports[Input], Tally]:
    """A recording's inputs, and how much was read and skipped to get them."""
    from colregs_predictor.formats.ordering import OrderedReports
    from colregs_predictor.formats.recording import inputs_as_filed

    counted = Tally()
    filed = inputs_as_filed(args.recording, counted, *options.map_configuration(args))
    with options.progress(filed, "reading", unit=" reports") as progress:
        return OrderedReports(progress), counted


@contextmanager
def predictions_output(args: argparse.Namespace) -> Iterator[Callable[[Cycle], None]]:
    """Yield a function that writes a cycle to `--out`: a bag, a file or standard output."""
    if _is_bag(args.out):
        from colregs_predictor.formats.bags import map_frame_of
        from colregs_predictor.formats.bags.predictions import predictions_bag
        from colregs_predictor.formats.bags.writer import refuse_overlap
        from colregs_predictor.picture.geojson import cycle_geojson

        refuse_overlap(args.recording, args.out)
        node, _ = options.map_configuration(args)
        frame, draw = map_frame_of(args.recording, node), cycle_geojson if args.geojson else None
        with predictions_bag(args.out, frame, node.map_frame, draw) as write:
            yield write
    else:
        from colregs_predictor.formats.predictions import write_cycle

        with options.predictions_stream(args.out) as stream:
            yield lambda cycle: write_cycle(stream, cycle, args.recording)


def _is_bag(out: str | None) -> bool:
    return bool(out and (out.endswith("/") or Path(out).suffix.lower() == ".mcap"))


def log_sources(sources: Sources) -> None:
    """Say how each source did through a run."""
    from colregs_predictor.evaluation.source_summary import source_lines

    for line in source_lines(sources):
        _LOG.info("sources: %s", line)


def interval(text: str) -> GivenSeconds:
    """Read the value of `--every`."""
    refusal = f"must be from {_MIN_EVERY_S} to {_MAX_EVERY_S} seconds, not {text!r}"
    try:
        seconds = float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(refusal) from None
    if not _MIN_EVERY_S <= seconds <= _MAX_EVERY_S:
        raise argparse.ArgumentTypeError(refusal)
    return GivenSeconds(seconds)
