"""The calls to GDAL. pyogrio is imported late, since a GeoJSON chart starts faster without it."""

import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import shapely

from colregs_predictor.core.errors import InputError
from colregs_predictor.formats.charts.projected import Box

_LOG = logging.getLogger(__name__)
# Only shapely 2.1 and later can close an open ring.
_OPEN_RINGS = "raise" if shapely.__version__.startswith("2.0.") else "fix"


@dataclass(frozen=True)
class Dataset:
    """A file that GDAL can open, and what messages call it."""

    path: Path
    name: str

    def layers(self) -> dict[str, str | None]:
        """The type of geometry in each layer."""
        with self._pyogrio() as pyogrio:
            return dict(pyogrio.list_layers(self.path).tolist())

    def crs_and_extent(self, layer: str) -> tuple[str | None, Box | None]:
        """A layer's coordinate system, and its extent in that."""
        with self._pyogrio() as pyogrio:
            info = pyogrio.read_info(self.path, layer, force_total_bounds=True)
        return info["crs"], info["total_bounds"]

    def rows(
        self, layer: str, columns: Sequence[str] = (), box: Box | None = None
    ) -> list[tuple[shapely.Geometry | None, dict[str, Any]]]:
        """Each feature's geometry, and those of `columns` that its layer has."""
        with self._pyogrio() as pyogrio:
            meta, ids, wkb, fields = pyogrio.raw.read(
                self.path, layer, columns=list(columns), bbox=box, force_2d=True, return_fids=True
            )
            shapes = shapely.from_wkb([None] * len(ids) if wkb is None else wkb, _OPEN_RINGS)
        return [
            (shape, dict(zip(meta["fields"], values, strict=True)))
            for shape, *values in zip(shapes, *fields, strict=True)
        ]

    @contextmanager
    def _pyogrio(self) -> Iterator[Any]:
        import pyogrio.raw

        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", RuntimeWarning)
            try:
                yield pyogrio
            except Exception as error:  # GDAL's errors have no common base
                cause = str(error).replace(str(self.path), self.name)
                raise InputError(f"{self.name}: cannot be read: {cause}") from error
        if caught:
            _LOG.warning("%s: %s", self.name, caught[0].message)
