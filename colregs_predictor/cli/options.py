"""The options that every predicting command has, and what they stand for."""

from __future__ import annotations

import argparse
import logging
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TextIO, TypeAlias

from colregs_predictor.core.declarations import declarations
from colregs_predictor.core.errors import InputError
from colregs_predictor.core.node_settings import MAP, NodeSettings, chart_paths, chart_text
from colregs_predictor.core.settings import Settings
from colregs_predictor.formats.output import atomic_output

if TYPE_CHECKING:
    from colregs_predictor.chart.chart import Chart

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"

_PROGRESS_DELAY_S = 1.0
"""Work that ends sooner shows no progress bar."""

OUT_HELP = "predictions (default: standard output)"
STANDARD_OUTPUT = "-", "/dev/stdout"

_LOG = logging.getLogger(__name__)


class _Joined(argparse.Action):
    """Joins the values of a repeated option as the `chart` setting has them. "" starts afresh."""

    def __call__(self, _: Any, namespace: Any, value: Any, __: Any = None) -> None:
        earlier = getattr(namespace, self.dest)
        setattr(namespace, self.dest, chart_text([earlier, value]) if earlier and value else value)


class Files(NamedTuple):
    """The inputs that the node's parameters can name too."""

    chart: str | None
    history: str | None
    places: str | None


def progress(items: Iterable[Any], label: str | None = None, *, unit: str) -> Any:
    """Return the items with a progress bar, which is shown only on a terminal."""
    from tqdm import tqdm

    return tqdm(items, label, unit=unit, delay=_PROGRESS_DELAY_S, disable=None)


def add_predicting_command(
    commands: Commands, name: str, summary: str, out_help: str = OUT_HELP
) -> argparse.ArgumentParser:
    """A command with `--chart`, `--config`, `--set` and `--out`."""
    defaults = (f"{s.name}={s.default}" for s in declarations(Settings).values())
    parser = commands.add_parser(
        name, help=summary, description=summary, epilog=f"Settings: {', '.join(defaults)}"
    )
    add_chart(parser)
    add_settings(parser, "a setting")
    parser.add_argument("--out", metavar="FILE", help=out_help)
    return parser


def add_chart(parser: argparse.ArgumentParser) -> None:
    """Declare --chart."""
    parser.add_argument(
        "--chart",
        metavar="FILE",
        action=_Joined,
        help="GeoJSON, Shapefile, GeoPackage or S-57; may be repeated (default: open water)",
    )


def add_settings(parser: argparse.ArgumentParser, what: str) -> None:
    """Declare --config, and --set for `what` may be set."""
    parser.add_argument("--config", metavar="FILE", help="the node's parameter file")
    parser.add_argument(
        "--set",
        metavar="NAME=VALUE",
        action="append",
        default=[],
        help=f"{what}, overriding --config; may be repeated",
    )


def configuration(args: argparse.Namespace) -> tuple[Settings, Files]:
    """The settings and the files. A flag overrides a parameter, and an empty one means no file."""
    from colregs_predictor.formats.parameters import read_parameters

    settings, named = read_parameters(args.config, args.set)
    named |= {name: flag for name in Files._fields if (flag := vars(args).get(name)) is not None}
    return settings, Files(*(named.get(name) or None for name in Files._fields))


def map_configuration(args: argparse.Namespace) -> tuple[NodeSettings, int]:
    """What a bag is read with: the map frame, and own ship's MMSI."""
    from colregs_predictor.formats.parameters import map_settings, read_parameters

    wanted = [one for one in args.set if one.partition("=")[0].strip() in (*MAP, "own_mmsi")]
    settings, named = read_parameters(args.config, wanted)
    return map_settings(named), settings.own_mmsi


def load_chart(path: str | None) -> Chart | None:
    """The chart, or None with a warning."""
    from colregs_predictor.formats.charts import read_chart

    if path is None:
        _LOG.warning("no --chart given: predicting as in open water")
        return None
    return read_chart(path)


def warn_of_chart(counts: Mapping[str, int]) -> None:
    """Warn if the sum of a run's cycles' counts shows that the chart does not fit the traffic."""
    from colregs_predictor.chart.fit import chart_fault

    if fault := chart_fault(counts):
        _LOG.warning("%s", fault)


def refuse_overwriting(inputs: Iterable[str | None], outputs: Iterable[str | None]) -> None:
    """Refuse an output that is also an input, or another output."""
    taken = {Path(path).resolve() for given in inputs if given for path in chart_paths(given)}
    for path in filter(None, outputs):
        if (resolved := Path(path).resolve()) in taken:
            raise InputError(f"{path}: is named twice, and writing to it would destroy the other")
        taken.add(resolved)


def refuse_standard_output(**paths: str | None) -> None:
    """Refuse standard output for these flags, in a command that prints its figures there."""
    for flag, path in paths.items():
        if path in STANDARD_OUTPUT:
            raise InputError(f"--{flag} must name a file, since the figures go to standard output")


@contextmanager
def predictions_stream(path: str | None) -> Iterator[TextIO]:
    """Standard output, or a file that appears only if the run succeeds."""
    if path is None or path in STANDARD_OUTPUT:
        yield sys.stdout
    else:
        with atomic_output(path) as draft, draft.open("w", encoding="utf-8") as stream:
            yield stream
