import pytest
import shapely

from colregs_predictor.api import Predictor, read_chart
from colregs_predictor.chart.area import DRAUGHTS_M, Area, centre_for
from colregs_predictor.chart.chart import Features, LoadedChart, Shallow
from colregs_predictor.chart.clearance import CELL_M

BANK = shapely.box(-6000, 1000, 400, 1600) | shapely.box(900, 1000, 6000, 1600)
TANKER, LAUNCH = {"length_m": 180, "draught_m": 11.5}, {"length_m": 12, "draught_m": 0.8}


def chart_of(sea, *shallows, land=()):
    shoals = [Shallow(depth_m, sea.geographic(shape)) for depth_m, shape in shallows]
    return LoadedChart(Features([sea.geographic(s) for s in land], shoals), sea.chart().bounds)


def track(sea, chart, report):
    predictor = Predictor(chart=chart)
    predictor.observe(report)
    return sea.line(predictor.predict(0).predictions[0])


@pytest.mark.parametrize(
    ("hull", "cuts_across"),
    [
        (TANKER, False),
        (LAUNCH, True),
        ({"length_m": 180}, False),
        ({"length_m": 180, "draught_m": 2.5}, True),
        ({}, True),
    ],
)
def test_a_tanker_keeps_to_the_channel_that_a_launch_cuts_across(sea, hull, cuts_across):
    line = track(sea, chart_of(sea, (3.0, BANK)), sea.report("a", 0, goal=4000j, **hull))
    assert line.bounds[3] > 1600
    assert line.intersects(BANK) == cuts_across


def test_so_they_do_in_tacoma(shared, sea_at):
    chart = read_chart(shared / "data/charts/US5WA22M")
    sea = sea_at(*centre_for(chart, None))
    features = chart.within(chart.bounds)
    shoal = sea.frame.shape(shapely.union_all([s.area for s in features.shallows if s[0] < 9]))
    berth = 3150 + 850j
    tanker, launch = (
        track(sea, chart, sea.report("a", 2800 + 350j, 10, 3.0, goal=berth, **hull))
        for hull in (TANKER, LAUNCH)
    )
    assert max(line.distance(shapely.Point(3150, 850)) for line in (tanker, launch)) < 100
    assert tanker.intersection(shoal).length == 0
    assert launch.intersection(shoal).length > 2 * CELL_M


def test_in_water_too_shallow_for_her_she_still_avoids_what_is_shallower(sea):
    chart = chart_of(sea, (7.0, shapely.box(-6000, -3000, 6000, 5000)), (3.0, BANK))
    line = track(sea, chart, sea.report("a", 0, goal=4000j, **TANKER))
    assert line.bounds[3] > 1600
    assert not line.intersects(BANK)


def test_there_are_few_classes_however_many_depths(sea):
    steps = [(k / 4 - 2, shapely.box(50 * k, 0, 50 * k + 50, 50)) for k in range(100)]
    area = Area(sea.frame.centre, chart_of(sea, *steps))
    assert len({area.waters(k / 10) for k in range(300)}) == len(DRAUGHTS_M) + 1
    assert area.waters().land.is_empty
    assert area.waters(4.9).land.area == pytest.approx(24 * 50 * 50, rel=0.01)


def test_she_passes_a_span_too_narrow_for_the_grid_where_others_have(sea):
    piers = shapely.box(-3000, 990, -4, 1010), shapely.box(4, 990, 3000, 1010)
    predictor = Predictor(chart=sea.chart(*piers))
    for ship in range(4):
        for k in range(-20, 60):
            predictor.observe(sea.report(f"s{ship}", 100j * k, time=2000 * ship + 20 * k))
    predictor.observe(sea.report("a", 0, time=10_000))
    assert sea.path(predictor.predict(10_000).predictions[0])[-1].imag > 2000
