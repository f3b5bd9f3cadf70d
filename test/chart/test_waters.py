import numpy as np
import pytest
import shapely

from colregs_predictor.chart.clearance import OPEN_WATER_M, clearances, free_run
from colregs_predictor.chart.waters import Waters
from colregs_predictor.core.report import Position
from colregs_predictor.geo.geodesy import GEOD
from colregs_predictor.geo.local_frame import LocalFrame

ATOLL = shapely.Point(0, 0).buffer(3000) - shapely.Point(300, 0).buffer(1500)


def test_clearance_is_the_signed_distance_to_a_shore_with_a_lagoon():
    waters = Waters(ATOLL)
    waters.prepare()
    x, y = np.random.default_rng(1).uniform(-4500, 4500, (2, 3000))
    exact = shapely.distance(ATOLL.boundary, shapely.points(x, y))
    exact = np.where(shapely.contains_xy(ATOLL, x, y), -exact, exact).clip(-127.5, OPEN_WATER_M)
    assert np.abs(clearances(waters.grid, x + 1j * y) - exact).max() < 5


@pytest.mark.parametrize("x", np.arange(0.0, 16.0, 2.0))
def test_a_breakwater_thinner_than_a_cell_stops_a_run(x):
    waters = Waters(shapely.box(x, -500, x + 2, 500))
    waters.prepare()
    assert free_run(waters.grid, -400 + 0j, 1 + 0j, 1000.0) == pytest.approx(400 + x - 10, abs=12)


def test_only_the_shore_near_a_path_is_handed_over():
    edges = Waters(ATOLL).edges_near(np.array([3100 - 50j, 3100 + 50j]), 200.0)
    assert 0 < len(edges) < 8
    assert (edges.real > 2500).all()


@pytest.mark.parametrize("centre", [Position(80, 179.9), Position(-45, 10)])
def test_true_east_agrees_with_a_geodesic(centre):
    frame = LocalFrame(centre)
    here = frame.position(70_000 + 30_000j)
    lon, lat, _ = GEOD.fwd(here.lon, here.lat, 90, 1.0)
    step = frame.point(Position(lat, lon)) - frame.point(here)
    east = frame.true_east(np.array(70_000 + 30_000j))
    assert np.angle(east) == pytest.approx(np.angle(step), abs=1e-4)


@pytest.mark.parametrize("centre", [(0, 0), (57.7, 11.9), (-33, 179.9), (89.9, -40), (-90, 0)])
def test_the_compiled_inverse_projection_agrees_with_proj(centre):
    frame = LocalFrame(Position(*centre))
    points = np.random.default_rng(0).uniform(-200_000, 200_000, (200, 2)) @ [1, 1j]
    lat, lon = frame.to_geographic(points)
    assert np.abs(frame.to_local(lat, lon) - points).max() < 1e-3
    assert np.abs(lon).max() <= 180
