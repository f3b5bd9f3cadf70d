import pytest

from colregs_predictor.chart.working_area import area_for


def test_the_area_follows_own_ship_or_else_the_bulk_of_the_traffic(sea):
    here, near, far = (sea.frame.position(complex(at)) for at in (0, 30_000, 90_000))
    area = area_for([], [far, here, here], None, None)
    assert area.frame.centre == here
    assert area_for([], [far, near, near], None, area) is area
    assert area_for([], [here, far, far], None, area).frame.centre == far
    assert area_for([far], [here, here, far], None, area).frame.centre == far


def test_the_area_stays_on_a_small_chart_while_the_traffic_is_near_it(sea):
    chart = sea.chart()
    area = area_for([], [sea.frame.position(50_000j)], chart, None)
    assert sea.frame.point(area.frame.centre) == pytest.approx(0, abs=200)
    assert area_for([], [sea.frame.position(-50_000j)], chart, area) is area
