"""Labels each case by the traffic and land around it, without using the COLREGs."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
import shapely

from colregs_predictor.chart.area import Area, centre_for
from colregs_predictor.chart.chart import Chart
from colregs_predictor.core.report import Position
from colregs_predictor.core.units import Floats
from colregs_predictor.evaluation.cases import Case
from colregs_predictor.geo.geodesy import middle_of
from colregs_predictor.geo.local_frame import LocalFrame

_CLOSE_PASS_M = 500.0  # Vessels that will come nearer are in an encounter.
_INLAND_M = 30.0
"""A path is aground only this far from the water, since a coastline is no more exact."""


class Circumstances(NamedTuple):
    """Whether a case is in an encounter, and whether its predictions run aground.

    `cv_aground` is for constant velocity and `aground` for the likeliest hypothesis. The latter is
    None if there is no chart, or if the chart puts the true path ashore.
    """

    encounter: bool
    cv_aground: bool
    aground: bool | None


def circumstances_of(cases: Sequence[Case], chart: Chart | None) -> list[Circumstances]:
    """Return the circumstances of each case. The cases must be in order of time."""
    shore = _Shore(chart) if chart else None
    found = []
    for _, group in groupby(cases, key=lambda case: case.time):
        together = list(group)
        for case, encounter in zip(together, _closing(together), strict=True):
            grounding = shore.grounding(case) if shore else (False, None)
            found.append(Circumstances(encounter, *grounding))
    return found


def _closing(cases: Sequence[Case]) -> list[bool]:
    """Return for each case whether constant velocity takes it close to a vessel now far off."""
    frame = LocalFrame(middle_of([Position(*case.cv[0]) for case in cases]))
    paths = np.array([frame.to_local(*case.cv.T) for case in cases])
    ranges = (np.abs(paths - path) for path in paths)
    return [
        bool(np.any((apart[:, 0] > _CLOSE_PASS_M) & (apart.min(axis=1) < _CLOSE_PASS_M)))
        for apart in ranges
    ]


class _Land:
    """The land of one working area."""

    def __init__(self, centre: Position, chart: Chart) -> None:
        area = Area(centre, chart)
        self.frame = area.frame
        self.ashore = area.waters().land
        self.inland = self.ashore.buffer(-_INLAND_M)
        shapely.prepare(self.inland)

    def touches(self, shape: shapely.Geometry, path: Floats) -> bool:
        points = self.frame.to_local(*path.T)
        return bool(shapely.contains_xy(shape, points.real, points.imag).any())


class _Shore:
    """A chart of any size, laid out round the whole degrees at which there are cases."""

    def __init__(self, chart: Chart) -> None:
        self._chart = chart
        self._lands: dict[Position, _Land] = {}

    def grounding(self, case: Case) -> tuple[bool, bool | None]:
        near = Position(*case.truth[0].round().tolist())
        centre = centre_for(self._chart, near) or near
        if centre not in self._lands:
            self._lands[centre] = _Land(centre, self._chart)
        land = self._lands[centre]
        cv_aground = land.touches(land.inland, case.cv)
        if land.touches(land.ashore, case.truth):
            return cv_aground, None
        return cv_aground, land.touches(land.inland, case.guesses[0].path)
