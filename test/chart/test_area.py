import numpy as np
import pytest
import shapely

from colregs_predictor.api import InputError, Predictor
from colregs_predictor.chart.chart import Features, LoadedChart
from colregs_predictor.core.prediction import Method

ISLAND = shapely.box(2600, 900, 3300, 1500)
LEGS, LEG_M = 20, 25_000


@pytest.fixture(scope="module")
def stops(sea_at):
    """Places 25 km apart, north-eastwards across the antimeridian."""
    start = sea_at(55.0, 177.0)
    return [sea_at(*start.frame.position(k * LEG_M * (0.8 + 0.6j))) for k in range(LEGS + 1)]


def scene(predictor, sea, time):
    """Own ship meets one vessel, another rounds the island, and a third is 40 km off."""
    for report in (
        sea.report("own", 0, time=time, own=True),
        sea.report(f"met {time}", -1500 + 1500j, 90, time=time),
        sea.report(f"rounding {time}", 3200, time=time, goal=3200 + 4000j),
        sea.report(f"far {time}", 32_000 + 24_000j, time=time),
    ):
        assert predictor.observe(report) is None
    cycle = predictor.predict(time)
    return {p.id.split()[0]: p for p in (*cycle.predictions, cycle.own)}


@pytest.mark.parametrize("charted", [LEGS + 1, 1], ids=["long", "left behind"])
def test_a_voyage_of_500_km_loses_no_accuracy(stops, charted):
    chart = LoadedChart(Features([sea.geographic(ISLAND) for sea in stops[:charted]]))
    predictor = Predictor(chart=chart)
    scenes = [scene(predictor, sea, 5000.0 * k) for k, sea in enumerate(stops)]
    first = 0 if charted > 1 else 1
    for k, (sea, seen) in enumerate(zip(stops, scenes, strict=True)):
        assert sea.line(seen["rounding"]).intersects(ISLAND) == (k >= charted)
        assert seen["far"].method is Method.ROUTE
        for name in seen if k >= first else ():
            apart = np.abs(sea.path(seen[name]) - stops[first].path(scenes[first][name])).max()
            # The area moves at every other stop. Between, the search's cells fall elsewhere on
            # the island, which shifts her route as much as it would in an area that never moved.
            regridded = name == "rounding" and k < charted and k % 2
            # The network also knows for how long traffic has been seen, which moves the others.
            assert apart < (200 if regridded else 30)


def test_a_chart_that_fails_later_keeps_what_was_read_and_is_tried_again(stops, caplog):
    class Unplugged(LoadedChart):
        away = False

        def within(self, bounds):
            if self.away:
                raise InputError("coast.gpkg: cannot be read")
            return super().within(bounds)

    chart = Unplugged(Features([sea.geographic(ISLAND) for sea in stops]))
    predictor, aground = Predictor(chart=chart), []
    for k in 0, 2, 12, 14:
        chart.away = k in (2, 12)
        rounding = scene(predictor, stops[k], 5000.0 * k)["rounding"]
        aground.append(stops[k].line(rounding).intersects(ISLAND))
    assert aground == [False, False, True, False]
    assert caplog.text.count("coast.gpkg: cannot be read") == 2
