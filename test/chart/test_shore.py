"""Dead reckoning stops at the shore."""

import math

import pytest
import shapely

from colregs_predictor.api import Method, Predictor, Settings
from colregs_predictor.chart.area import Area
from colregs_predictor.chart.shore import shore_of
from colregs_predictor.core.report import Position
from colregs_predictor.runtime.prediction_cache import PredictionCache
from colregs_predictor.tracking.tracker import Tracker

ISLAND = shapely.box(-500, 1000, 500, 2000)


@pytest.mark.parametrize(
    ("start", "course_deg", "run_m"),
    [(0, 90, 1000), (0, 270, math.inf), (0, 45, math.inf), (1500j, 90, 2500), (5000j, 90, 500)],
)
def test_only_coming_to_land_ends_a_run(start, course_deg, run_m):
    with_lake = shapely.Point(0, 5000).buffer(1000, 50) - shapely.Point(0, 5000).buffer(500, 50)
    shore = shore_of(Position(0, 0), shapely.MultiPolygon([ISLAND, with_lake]))
    assert shore.run_m(complex(start), math.radians(course_deg), 3000) == pytest.approx(
        run_m, abs=1
    )


def test_without_a_worker_she_stops_at_the_shore(sea):
    tracker = Tracker(Settings())
    tracker.observe(sea.report("a", 0))
    shore = Area(sea.frame.position(30_000), sea.chart(ISLAND)).shore
    (vessel,) = PredictionCache(Settings(), 10).at(tracker.states(0), 0, shore).cycle.predictions
    assert sea.path(vessel)[-1] == pytest.approx(1000j, abs=3)
    assert vessel.hypotheses[0].speed_mps[[0, -1]] == pytest.approx([5, 0])


def test_so_does_a_vessel_that_there_is_no_time_for(sea):
    predictor = Predictor(chart=sea.chart(ISLAND))
    for k in range(30):
        predictor.observe(sea.report(str(k), 30 * k - 450, speed=3 + k / 10))
    vessels = predictor.predict(0.0, time_left=lambda: 0.0).predictions
    reckoned = [one for one in vessels if one.method is Method.DEAD_RECKONING]
    assert reckoned
    assert [sea.path(one)[-1].imag for one in reckoned] == pytest.approx(
        [1000] * len(reckoned), abs=3
    )
