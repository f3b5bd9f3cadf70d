"""The default datum, and what diagnostics say of the chart and of stations that are no vessels."""

import pytest

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.report import Position, Report
from colregs_predictor.runtime.datum import DatumResolver

from .scene import Scene, northbound

FIJI = Position(-17.1, 179.9)


@pytest.mark.parametrize("bounds", [None, (-180, -90, 180, 90), (-180, -17.2, 180, -16.8)])
def test_the_default_datum_is_near_the_traffic_despite_a_wild_first_position(bounds):
    resolver = DatumResolver(None, bounds)
    wild, hers, far = (
        Report(time=0.0, id="1", position=position)
        for position in (Position(0.1, 0.1), FIJI, Position(50, 0))
    )
    for report in wild, hers, hers, hers:
        resolver.admit(report, cartesian=False)
    with pytest.raises(InputError, match="too far from the datum"):
        resolver.admit(far, cartesian=False)
    assert resolver.frame.datum == FIJI


def test_a_chart_across_the_antimeridian_predicts_and_an_aid_is_passed_over(bench, cases):
    scene = Scene(bench, chart=str(cases / "antimeridian.geojson"))
    reports = [northbound(230000001, *FIJI), northbound(992301001, -17.1, 179.91)]
    assert [vessel.id for vessel in scene.latest(ais=reports).vessels] == ["230000001"]
    assert scene.status("map", saying="")[1]["datum"].startswith("-17.1000000, 179.9000000")
    assert scene.status("inputs", having=["passed over ais: aid to navigation"], ais=reports)


def test_diagnostics_say_that_the_traffic_is_on_the_land(bench, cases):
    scene = Scene(bench, chart=str(cases / "water_polygons.geojson"))
    reports = [northbound(230000001, 56.0, 3.96)]
    status, _ = scene.status("map", saying="on the chart's land", ais=reports)
    assert status.level == status.WARN
