"""S-57 cells with their updates: land, depths, obstacles and ways."""

import logging
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import shapely

from colregs_predictor.chart.chart import Bounds, Features, Shallow, Way, polygons_of
from colregs_predictor.core.errors import InputError
from colregs_predictor.formats.charts.files import Kind, Scratch, Source, place
from colregs_predictor.formats.charts.gdal import Dataset
from colregs_predictor.formats.charts.s57_objects import (
    ATTRIBUTES,
    CLASSES,
    DRY_LAND,
    INLAND_CLASSES,
    WAYS,
    depth_over,
    direction_of,
)
from colregs_predictor.geo.flat_earth import metres_per_degree

_LOG = logging.getLogger(__name__)

_COVERED = 1  # The value of CATCOV for an area that the cell covers.
_UNKNOWN_CLASSES = "Generic"
"""GDAL's layer of the objects that its catalogue lacks."""

_POINT_RADIUS_M = 10.0  # An object that is charted as a point becomes a disc of this radius.
_LINE_HALF_WIDTH_M = 4.0  # An obstacle that is charted as a line reaches this far to each side.
_TRACK_HALF_WIDTH_M = 90.0  # A recommended track reaches this far to each side of its line.


class _CancelledError(InputError):
    """A cell that its publisher has withdrawn."""


class Cells:
    """Cells as one chart. Where they overlap, the one of larger scale counts."""

    def __init__(self, cells: Sequence["_Cell"]) -> None:
        self._cells = sorted(cells, key=lambda cell: cell.scale)
        self.cover = shapely.union_all([cell.cover for cell in cells])
        self.bounds = Bounds(*self.cover.bounds)

    @classmethod
    def read(cls, sources: Sequence[Source], scratch: Scratch) -> "Cells":
        """Return the chart of base cells. A cancelled one is left out, unless all are."""
        cells, cancelled = [], []
        for source in sources:
            try:
                cells.append(_Cell(source, scratch))
            except _CancelledError as error:  # noqa: PERF203
                cancelled.append(error)
        if not cells:
            raise cancelled[0]
        for notice in cancelled:
            _LOG.warning("%s, and is left out", notice)
        return cls(cells)

    @classmethod
    def joined(cls, charts: Sequence["Cells"]) -> "Cells":
        """Return the chart of all the cells of several."""
        return cls([cell for chart in charts for cell in chart._cells])

    def within(self, bounds: Bounds) -> Features:
        """The features in `bounds`. Only the cells that show there are read."""
        found: list[Shallow] = []
        ways: list[Way] = []
        left = shapely.box(*bounds)
        for cell in self._cells:
            shown = shapely.union_all(polygons_of([left.intersection(cell.cover)]))
            if shown.area > 0:
                left = left.difference(cell.cover)
                cell.read_into(found, ways, shown)
        return Features(
            [shape for depth_m, shape in found if depth_m == DRY_LAND],
            [shallow for shallow in found if shallow.depth_m != DRY_LAND],
            ways,
        )


class _Cell:
    def __init__(self, source: Source, scratch: Scratch) -> None:
        self._scratch = scratch  # So that its files stay.
        self._dataset = Dataset(scratch.folder() / "cell.000", source.name)
        if source.kind() is not Kind.S57:
            raise InputError(f"{source.name}: not an S-57 cell; S-63 cells must be decrypted")
        place(source, self._dataset.path)
        if source.suffix[1:].isdecimal() and source.suffix != ".000":
            raise InputError(f"{source.name}: is not a base cell; give the .000 file or its folder")
        self._refuse_if_cancelled()
        self.scale = self._header("DSPM_CSCL")
        self._update(source)
        self._layers = self._dataset.layers()
        rows = self._dataset.rows("M_COVR", ["CATCOV"]) if "M_COVR" in self._layers else []
        covered = polygons_of([shape for shape, row in rows if row.get("CATCOV") == _COVERED])
        if not covered:
            raise InputError(f"{source.name}: damaged or cut short: it has no coverage (M_COVR)")
        self.cover = shapely.union_all(covered)

    def read_into(self, found: list[Shallow], ways: list[Way], region: shapely.Geometry) -> None:
        """Add the ways in a region to `ways`, and all else with the depth over it to `found`."""
        shapely.prepare(region)
        for name, shape, row in self._objects():
            if name in WAYS:
                parts = _inside(_areas(shape, _TRACK_HALF_WIDTH_M), region)
                ways += [Way(WAYS[name], part, direction_of(name, row)) for part in parts]
            elif not math.isnan(depth_m := depth_over(name, row)):
                parts = _inside(_areas(shape, _LINE_HALF_WIDTH_M), region)
                found += [Shallow(depth_m, part) for part in parts]

    def _objects(self) -> Iterator[tuple[str, shapely.Geometry, dict[str, Any]]]:
        """Yield the class, shape and attributes of each object of a class that is read."""
        for layer in self._layers:
            if layer.upper() in CLASSES or layer == _UNKNOWN_CLASSES:
                for shape, row in self._dataset.rows(layer, ATTRIBUTES):
                    name = INLAND_CLASSES.get(row.get("OBJL", 0), layer.upper())
                    if name in CLASSES and shape is not None and not shape.is_empty:
                        yield name, shape, row

    def _update(self, source: Source) -> None:
        """GDAL applies .001, .002 and so on until one is missing, and says nothing of the rest.

        A reissued cell has its first updates built in, so the later ones are numbered afresh.
        """
        files = source.companions("../[0-9]*/*") if source.path.parent.name == "0" else {}
        files |= source.companions()
        updates = {int(key[1:]): file for key, file in files.items() if key[1:].isdecimal()}
        built_in = last = self._header("DSID_UPDN")
        while last + 1 in updates:
            last += 1
            place(updates[last], self._dataset.path.with_suffix(f".{last - built_in:03}"))
        self._refuse_if_cancelled()
        if (applied := self._header("DSID_UPDN")) < max(updates, default=0):
            _LOG.warning(
                "%s: update %03d is missing or damaged; it and later ones are not applied",
                source.name,
                applied + 1,
            )

    def _refuse_if_cancelled(self) -> None:
        """A cell is cancelled by an update whose edition number is 0."""
        rows = self._dataset.rows("DSID", ["DSID_EDTN"])
        if rows and str(rows[0][1].get("DSID_EDTN")).strip() in ("0", "00"):
            raise _CancelledError(f"{self._dataset.name}: has been cancelled by its publisher")

    def _header(self, field: str) -> int:
        rows = self._dataset.rows("DSID", [field])
        try:
            return int(rows[0][1][field])
        except (LookupError, TypeError, ValueError):
            raise InputError(f"{self._dataset.name}: damaged: it has no {field}") from None


def _inside(parts: list[shapely.Geometry], region: shapely.Geometry) -> list[shapely.Geometry]:
    if shapely.contains(region, parts).all():
        return parts
    return polygons_of(shapely.intersection(parts, region))


def _areas(shape: shapely.Geometry, half_width_m: float) -> list[shapely.Geometry]:
    """Valid polygons; a point or a line is given some width."""
    dimensions = shapely.get_dimensions(shape)
    if dimensions < 2:
        metres = np.array(metres_per_degree(shape.bounds[1]))
        flat = shapely.transform(shape, lambda points: points * metres)
        wide = flat.buffer(half_width_m if dimensions else _POINT_RADIUS_M, quad_segs=2)
        shape = shapely.transform(wide, lambda points: points / metres)
    return polygons_of([shape])
