"""S-57 cells with their updates: land, depths and fixed obstructions."""

import logging
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from colregs_predictor.chart.chart import Bounds, Features, Shallow, polygons_of
from colregs_predictor.core.errors import InputError
from colregs_predictor.formats.charts.files import Kind, Scratch, Source, place
from colregs_predictor.formats.charts.gdal import Dataset
from colregs_predictor.geo.flat_earth import metres_per_degree

_LOG = logging.getLogger(__name__)

_LAND = "LNDARE", "SLCONS", "PONTON", "HULKES", "FLODOC"
_DEPTHS = "DEPARE", "DRGARE"
_DANGERS = "OBSTRN", "WRECKS", "UWTROC"
_ATTRIBUTES = "DRVAL1", "DRVAL2", "VALSOU", "WATLEV"
_DRY, _SUBMERGED, _AWASH = (1, 2), 3, (4, 5)  # values of WATLEV
_COVERED = 1  # of CATCOV

_POINT_RADIUS_M, _LINE_HALF_WIDTH_M = 10.0, 4.0
_DRY_LAND = -math.inf


class Cells:
    """Cells as one chart. Where they overlap, the one of larger scale counts."""

    def __init__(self, sources: Sequence[Source], scratch: Scratch) -> None:
        self._scratch = scratch  # so that its files stay
        self._cells = sorted((_Cell(source, scratch) for source in sources), key=lambda c: c.scale)
        self.bounds = Bounds(*shapely.total_bounds([cell.cover for cell in self._cells]).tolist())

    def within(self, bounds: Bounds) -> Features:
        """The features in `bounds`. Only the cells that show there are read."""
        found, left = [], shapely.box(*bounds)
        for cell in self._cells:
            shown = shapely.union_all(polygons_of([left.intersection(cell.cover)]))
            if shown.area > 0:
                left = left.difference(cell.cover)
                found += cell.within(shown)
        return Features(
            [shape for depth_m, shape in found if depth_m == _DRY_LAND],
            [shallow for shallow in found if shallow.depth_m != _DRY_LAND],
        )


class _Cell:
    def __init__(self, source: Source, scratch: Scratch) -> None:
        self._dataset = Dataset(scratch.folder() / "cell.000", source.name)
        if source.kind() is not Kind.S57:
            raise InputError(f"{source.name}: not an S-57 cell; S-63 cells must be decrypted")
        place(source, self._dataset.path)
        if source.suffix[1:].isdecimal() and source.suffix != ".000":
            raise InputError(f"{source.name}: is not a base cell; give the .000 file or its folder")
        self.scale = self._header("DSPM_CSCL")
        self._update(source)
        self._layers = self._dataset.layers()
        rows = self._dataset.rows("M_COVR", ["CATCOV"]) if "M_COVR" in self._layers else []
        covered = polygons_of([shape for shape, row in rows if row.get("CATCOV") == _COVERED])
        if not covered:
            raise InputError(f"{source.name}: damaged or cut short: it has no coverage (M_COVR)")
        self.cover = shapely.union_all(covered)

    def within(self, region: shapely.Geometry) -> list[Shallow]:
        """Everything in a region with the depth over it."""
        found = []
        shapely.prepare(region)
        for layer in filter(self._layers.__contains__, _LAND + _DEPTHS + _DANGERS):
            for shape, row in self._dataset.rows(layer, _ATTRIBUTES):
                depth_m = _depth_m(layer, row)
                if shape is None or shape.is_empty or math.isnan(depth_m):
                    continue
                parts = _areas(shape)
                if not shapely.contains(region, parts).all():
                    parts = polygons_of(shapely.intersection(parts, region))
                found += [Shallow(depth_m, part) for part in parts]
        return found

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
        if (applied := self._header("DSID_UPDN")) < max(updates, default=0):
            _LOG.warning(
                "%s: update %03d is missing or damaged; it and later ones are not applied",
                source.name,
                applied + 1,
            )

    def _header(self, field: str) -> int:
        rows = self._dataset.rows("DSID", [field])
        try:
            return int(rows[0][1][field])
        except (LookupError, TypeError, ValueError):
            raise InputError(f"{self._dataset.name}: damaged: it has no {field}") from None


def _depth_m(layer: str, row: dict[str, Any]) -> float:
    """The depth over an object; NaN if the chart gives no clue."""
    least, most, sounding, level = (float(row.get(name, math.nan)) for name in _ATTRIBUTES)
    if layer in _LAND:
        return math.nan if level == _SUBMERGED else _DRY_LAND
    if layer in _DEPTHS:
        # Not the least: a harbour chart's deepest band, such as 9 to 180 m, floats every ship.
        return (least + most) / 2 if layer == "DEPARE" and most > least else least
    if level in _DRY:
        return _DRY_LAND
    return 0.0 if level in _AWASH and math.isnan(sounding) else sounding


def _areas(shape: shapely.Geometry) -> list[shapely.Geometry]:
    """Valid polygons; a point or a line is given some width."""
    dimensions = shapely.get_dimensions(shape)
    if dimensions < 2:
        metres = np.array(metres_per_degree(shape.bounds[1]))
        flat = shapely.transform(shape, lambda points: points * metres)
        wide = flat.buffer(_LINE_HALF_WIDTH_M if dimensions else _POINT_RADIUS_M, quad_segs=2)
        shape = shapely.transform(wide, lambda points: points / metres)
    return polygons_of([shape])
