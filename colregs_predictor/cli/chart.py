"""`chart`: a coastline for anywhere, offline."""

import argparse
import logging

from colregs_predictor.cli import options
from colregs_predictor.core.errors import InputError
from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.core.report import Position
from colregs_predictor.formats.output import atomic_output

_LOG = logging.getLogger(__name__)
_RADII_KM = 1.0, 1000.0  # The range of the radius that may be asked for.


def add_to(commands: options.Commands) -> None:
    """Declare the command."""
    summary = "Cut OpenStreetMap's coastline round a position. Needs the chart extra."
    parser = commands.add_parser("chart", help=summary, description=summary)
    parser.add_argument(
        "--around", metavar="LAT,LON", type=_position, required=True, help="in decimal degrees"
    )
    parser.add_argument(
        "--radius-km",
        metavar="KM",
        type=float,
        default=30.0,
        help="from there to each edge (default: 30)",
    )
    parser.add_argument("out", metavar="OUT", help="the chart, as GeoJSON")
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    from colregs_predictor.formats.charts.coastline import CREDIT, world_land, write_coastline

    least, most = _RADII_KM
    if not least <= args.radius_km <= most:
        raise InputError(f"--radius-km must be from {least:g} to {most:g}, not {args.radius_km:g}")
    with atomic_output(args.out) as draft, draft.open("w", encoding="utf-8") as stream:
        polygons = write_coastline(stream, world_land(), args.around, 1000 * args.radius_km)
        stream.flush()
        if draft.is_file() and polygons:
            _warn_if_inland(str(draft), args.around)
    if not polygons:
        _LOG.warning("there is no land within %g km; is the latitude first?", args.radius_km)
    _LOG.info("wrote %d polygons of land to %s. %s", polygons, args.out, CREDIT)


def _warn_if_inland(path: str, centre: Position) -> None:
    import shapely

    from colregs_predictor.formats.charts import read_chart

    chart = read_chart(path)
    if shapely.contains_xy(chart.within(chart.bounds).land, centre.lon, centre.lat).any():
        _LOG.warning("that position is on this chart's land, as lakes and most rivers are")


def _position(text: str) -> Position:
    try:
        position = NodeSettings(datum=text).datum_position()
    except InputError:
        position = None
    if position is None:
        raise argparse.ArgumentTypeError(f"must be LAT,LON in decimal degrees, not {text!r}")
    return position
