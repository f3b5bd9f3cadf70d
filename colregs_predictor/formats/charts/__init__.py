"""Charts, recognised by their content: GeoJSON, Shapefile, GeoPackage and S-57."""

from pathlib import Path

from colregs_predictor.chart.chart import Chart
from colregs_predictor.core.errors import InputError
from colregs_predictor.core.node_settings import chart_paths
from colregs_predictor.formats.charts.combined import CombinedChart
from colregs_predictor.formats.charts.files import Kind, Scratch, Source, reading
from colregs_predictor.formats.charts.geojson import read_geojson
from colregs_predictor.formats.charts.layers import read_layer
from colregs_predictor.formats.charts.s57 import Cells

_MOST_GEOJSON_BYTES = 50_000_000
"""A larger file is scanned for each area instead of being held in memory."""


def read_chart(path: str | Path, *more: str | Path) -> Chart:
    """The chart in a file, a zip or a folder, with invalid rings repaired.

    Several make one chart: S-57 cells where there are any, and the others' land elsewhere. They can
    also be given as one text, joined by `:` as in PATH.
    """
    charts = [_read_one(one) for given in (path, *more) for one in chart_paths(str(given))]
    return charts[0] if len(charts) == 1 else CombinedChart(charts)


def _read_one(path: str) -> Chart:
    source, scratch = Source(Path(path), str(path)), Scratch()
    with reading(source.name):
        if source.path.is_dir():
            return _read_folder(source, scratch)
        if source.kind() is Kind.ZIP:
            return _read_folder(scratch.unzipped(source), scratch)
        return _read_file(source, scratch)


def _read_file(source: Source, scratch: Scratch) -> Chart:
    kind = source.kind()
    if kind is Kind.ZIP:  # GDAL would unpack it, with no limit.
        raise InputError(f"{source.name}: is a zip archive under another name; unpack it first")
    if kind is Kind.S57:
        return Cells.read([source], scratch)
    if kind is Kind.GEOJSON and not source.larger_than(_MOST_GEOJSON_BYTES):
        return read_geojson(source.path)
    return read_layer(source, scratch)


def _read_folder(folder: Source, scratch: Scratch) -> Chart:
    files = folder.contents()
    if cells := [file for file in files if file.suffix == ".000"]:
        return Cells.read(cells, scratch)
    charts = [file for file in files if file.suffix in (".shp", ".gpkg", ".geojson")]
    if not charts:
        raise InputError(f"{folder.name}: holds no .000, .shp, .gpkg or .geojson file")
    if len(charts) > 1:
        names = ", ".join(chart.path.name for chart in charts[:5])
        raise InputError(
            f"{folder.name}: holds {len(charts)} charts ({names}); give each by itself"
        )
    return _read_file(charts[0], scratch)
