"""Moving the working area so that it follows own ship, or else the bulk of the traffic."""

from collections.abc import Sequence

from colregs_predictor.chart.area import Area, centre_for, next_area
from colregs_predictor.chart.chart import Chart
from colregs_predictor.core.report import Position
from colregs_predictor.geo.geodesy import middle_of


def area_for(
    own: Sequence[Position], traffic: Sequence[Position], chart: Chart | None, last: Area | None
) -> Area:
    """Return the working area. It is `last` itself if that need not move.

    `own` has own ship's position, if she is known. Otherwise `traffic` must not be empty.
    """
    focus = middle_of(own or traffic)
    if last and last.suits(focus):
        return last
    centre = centre_for(chart, focus) or focus
    if last and last.frame.centre == centre:
        return last
    return next_area(centre, chart, last)
