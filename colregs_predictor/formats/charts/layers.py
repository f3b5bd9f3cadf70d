"""A layer of land in a Shapefile, a GeoPackage or a large GeoJSON file, read a part at a time."""

from pathlib import Path

import shapely

from colregs_predictor.chart.chart import Chart
from colregs_predictor.core.errors import InputError
from colregs_predictor.formats.charts.files import Kind, Scratch, Source, place
from colregs_predictor.formats.charts.gdal import Dataset
from colregs_predictor.formats.charts.projected import Box, ProjectedChart

_BESIDE_A_SHAPEFILE = ".shx", ".prj", ".qix", ".sbn", ".sbx"


def read_layer(source: Source, scratch: Scratch) -> Chart:
    """The file's only layer of polygons, or the one called `land`."""
    layer = _Layer(source, scratch)
    crs, extent = layer.dataset.crs_and_extent(layer.name)
    if not crs:
        advice = "a Shapefile needs its .prj beside it; `ogr2ogr -a_srs` assigns one"
        raise InputError(f"{source.name}: names no coordinate system ({advice})")
    if extent is None:
        raise InputError(f"{source.name}: holds no polygon")
    return ProjectedChart(source.name, crs, extent, layer.shapes)


class _Layer:
    def __init__(self, source: Source, scratch: Scratch) -> None:
        self._scratch = scratch  # so that its files stay
        path = scratch.folder() / f"chart{source.kind().value}"
        place(source, path)
        if source.kind() is Kind.SHAPEFILE:
            _complete_shapefile(source, path)
        self.dataset = Dataset(path, source.name)
        self.name = _land_layer(self.dataset)

    def shapes(self, box: Box) -> list[shapely.Geometry]:
        return [shape for shape, _ in self.dataset.rows(self.name, box=box)]


def _complete_shapefile(source: Source, path: Path) -> None:
    companions = source.companions()
    if ".shx" not in companions:
        raise InputError(f"{source.name}: a Shapefile needs its .shx beside it")
    for suffix in companions.keys() & _BESIDE_A_SHAPEFILE:
        place(companions[suffix], path.with_suffix(suffix))
    # GDAL reads what is missing as features without geometry, which would be open water.
    for part in path, path.with_suffix(".shx"):
        with part.open("rb") as file:
            words = int.from_bytes(file.read(28)[24:], "big")
        if part.stat().st_size < 2 * words:
            raise InputError(f"{source.name}: the {part.suffix} file is cut short")


def _land_layer(dataset: Dataset) -> str:
    names = [
        name
        for name, kind in dataset.layers().items()
        if kind and "Point" not in kind and "LineString" not in kind
    ]
    if not names:
        raise InputError(
            f"{dataset.name}: holds no polygon; land must be areas, not coastlines or points"
        )
    land = [name for name in names if name.lower() == "land"] or names
    if len(land) > 1:
        raise InputError(
            f"{dataset.name}: has several layers of polygons ({', '.join(land)}); "
            "name the one with the land 'land'"
        )
    return land[0]
