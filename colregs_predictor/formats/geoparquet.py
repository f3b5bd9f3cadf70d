"""The points in a Parquet file's geometry column, as latitude and longitude."""

import json
import logging
from typing import Any

import numpy as np
import pyproj
import shapely

from colregs_predictor.core.errors import InputError
from colregs_predictor.formats.document import Element, parse_document

_LOG = logging.getLogger(__name__)
_DEFAULT_CRS = "OGC:CRS84"  # WGS 84 longitude and latitude, in GeoParquet and in Parquet alike.
_USUAL_NAME = "geometry"  # The column that is taken where the file declares none.
_NATIVE_TYPES = "GEOMETRY", "GEOGRAPHY"  # Parquet's own logical types, both of which hold WKB.
_POINT_ENCODINGS = "WKB", "point"  # GeoParquet's other encodings hold lines, areas or sets.
_MAX_DEGREES = 360, 91  # The largest x and y that can be degrees. 91 is AIS's "not available".
_DAMAGED = "damaged geometry"  # Stands for a value that cannot be decoded.

Point = tuple[float, float] | str | None
"""A row's x and y; or the name of what it holds in place of a point; or None if it is empty."""


class PointColumn:
    """A geometry column. Its `crs` is any text that PROJ reads, or None if it is unknown."""

    def __init__(self, source: str, name: str, crs: str | None) -> None:
        self.name = name
        self._where = f"{source}: the column {name!r}"
        self._has_crs, self._is_checked = crs is not None, False
        try:
            self._crs = pyproj.CRS(_DEFAULT_CRS if crs is None else crs)
            # Both formats put east first, whatever the coordinate system says.
            self._to_degrees = pyproj.Transformer.from_crs(self._crs, _DEFAULT_CRS, always_xy=True)
        except (pyproj.exceptions.ProjError, UnicodeError):
            raise self._unusable_crs(str(crs)) from None
        if not (self._crs.is_geographic or self._crs.is_projected):
            raise self._unusable_crs(self._crs.name)

    def positions(self, values: list[Any]) -> list[dict[str, Any]]:
        """Return `lat` and `lon` for a batch of values. The first batch may refuse the file.

        What is not a point gives its name as both, so that its row is counted and skipped.
        """
        points = [_point(value) for value in values]
        xy = np.array([point for point in points if isinstance(point, tuple)]).reshape(-1, 2)
        if not self._is_checked and any(points):
            self._is_checked = True
            self._check(xy, {point for point in points if isinstance(point, str)})
        degrees = zip(*self._to_degrees.transform(*xy.T.tolist()), strict=True)
        pairs = (next(degrees) if isinstance(one, tuple) else (one, one) for one in points)
        return [{"lat": lat, "lon": lon} for lon, lat in pairs]

    def _check(self, xy: Any, others: set[str]) -> None:
        """Refuse a column that has no points, or whose points do not fit its coordinate system."""
        if not len(xy):
            raise InputError(
                f"{self._where} holds {', '.join(sorted(others))}; each row needs one point"
            )
        like_degrees = (np.abs(xy) <= _MAX_DEGREES).all(axis=1)
        example = "({:.7g}, {:.7g})".format(*xy[0])
        if not self._has_crs:
            if like_degrees.mean() < 0.5:
                raise InputError(
                    f"{self._where} names no coordinate system (crs), and points such as "
                    f"{example} are not longitude and latitude"
                )
            _LOG.warning("%s names no coordinate system; taking it as WGS 84", self._where)
        elif like_degrees.all() if self._crs.is_projected else not like_degrees.any():
            raise InputError(
                f"{self._where} has points such as {example}, which cannot be in "
                f"{self._crs.name}, the file's coordinate system"
            )

    def _unusable_crs(self, name: str) -> InputError:
        return InputError(
            f"{self._where} has the coordinate system {name[:60]!r}, "
            "which is unknown, or is not a map of the Earth"
        )


def point_column(file: Any, source: str) -> PointColumn | None:
    """Return the main geometry column of a `pyarrow.parquet.ParquetFile`, if it has one."""
    metadata, names = file.metadata.metadata or {}, file.schema_arrow.names
    if b"geo" in metadata:
        text = metadata[b"geo"].decode(errors="replace")
        return _declared(parse_document(text, f"{source}: GeoParquet's metadata"), names, source)
    native = {
        column.path: json.loads(column.logical_type.to_json()).get("crs") or _DEFAULT_CRS
        for column in file.schema
        if column.logical_type.type in _NATIVE_TYPES and column.path in names
    }
    if len(native) > 1 and _USUAL_NAME not in native:
        raise InputError(
            f"{source}: has the geometry columns {', '.join(map(repr, native))}; "
            f"name the one with the positions {_USUAL_NAME!r}"
        )
    if native:
        name = _USUAL_NAME if _USUAL_NAME in native else next(iter(native))
        return PointColumn(source, name, _native_crs(native[name], metadata))
    return PointColumn(source, _USUAL_NAME, None) if _USUAL_NAME in names else None


def _declared(geo: Element, names: list[str], source: str) -> PointColumn:
    """Return the primary column that GeoParquet's metadata describes."""
    primary = geo.get("primary_column")
    if (name := primary.text()) not in names:
        raise primary.error(f"is {name[:60]!r}, but the file has no such column")
    column = geo.get("columns").get(name)
    encoding = column.get("encoding")
    if encoding.text() not in _POINT_ENCODINGS:
        raise encoding.error(f"is {encoding.text()[:60]!r}; only points are read, as WKB or point")
    # An absent crs is the default, and a null one is unknown. Before version 0.4 it was WKT.
    crs = column.value.get("crs", _DEFAULT_CRS)
    return PointColumn(source, name, crs if isinstance(crs, str | None) else json.dumps(crs))


def _native_crs(crs: str, metadata: dict[bytes, bytes]) -> str | None:
    """Return the coordinate system that a logical type names, in a form that PROJ reads."""
    kind, _, identifier = crs.partition(":")
    if kind == "srid":
        return None if identifier == "0" else f"EPSG:{identifier}"
    if kind == "projjson" and identifier.encode() in metadata:
        return metadata[identifier.encode()].decode(errors="replace")
    return crs


def _point(value: object) -> Point:
    """Decode WKB, or the x and y of GeoParquet's `point` encoding. NaN marks an empty point."""
    if value is None:
        return None
    try:
        if isinstance(value, dict):
            x, y = float(value["x"]), float(value["y"])
        else:
            shape = shapely.from_wkb(value)
            if shape.is_empty:
                return None
            if (
                shape.geom_type not in ("Point", "MultiPoint")
                or shapely.count_coordinates(shape) > 1
            ):
                return str(shape.geom_type)
            x, y = shapely.get_coordinates(shape)[0].tolist()
    except (shapely.errors.ShapelyError, KeyError, TypeError, NotImplementedError, ValueError):
        return _DAMAGED
    return None if np.isnan(x) or np.isnan(y) else (x, y)
