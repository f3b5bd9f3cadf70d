import math

import numpy as np
import pyproj
import pytest

from colregs_predictor.core.report import Position
from colregs_predictor.core.units import to_compass, wrap
from colregs_predictor.geo.map_frame import MapFrame

PLACES = [
    (Position(60, 25), Position(61.5, 31)),
    (Position(-35, 179.9), Position(-36, -178)),
    (Position(80, 10), Position(81, -10)),
]


@pytest.mark.parametrize(("datum", "place"), PLACES)
def test_points_are_east_and_north_of_the_topocentric_frame(datum, place):
    topocentric = pyproj.Transformer.from_pipeline(
        "+proj=pipeline +step +proj=cart +ellps=WGS84 "
        f"+step +proj=topocentric +ellps=WGS84 +lat_0={datum.lat} +lon_0={datum.lon}"
    )
    east, north, _ = topocentric.transform(place.lon, place.lat, 0)
    frame = MapFrame(datum)
    assert complex(frame.points(*place)) == pytest.approx(complex(east, north), abs=1e-3)
    assert frame.position(complex(east, north)) == pytest.approx(place, abs=1e-8)


@pytest.mark.parametrize(("datum", "place"), PLACES)
def test_a_direction_points_where_a_step_that_way_leads(datum, place):
    frame = MapFrame(datum)
    true = np.linspace(-3, 3, 13)
    lats, lons = np.full(13, float(place.lat)), np.full(13, float(place.lon))
    lon, lat, _ = pyproj.Geod(ellps="WGS84").fwd(lons, lats, to_compass(true), np.ones(13))
    stepped = np.angle(frame.points(lat, lon) - frame.points(*place))
    np.testing.assert_allclose(wrap(frame.map_angles(*place, true) - stepped), 0, atol=1e-6)
    np.testing.assert_allclose(frame.true_angles(*place, stepped), true, atol=1e-6)


def test_the_far_side_of_the_earth_is_out_of_reach():
    frame = MapFrame(Position(60, 25))
    assert frame.reaches(Position(50, 0))
    assert not frame.reaches(Position(-60, -155))
    assert not frame.position(1e8).on_earth()
    assert not frame.position(math.nan).on_earth()


@pytest.mark.parametrize(("datum", "place"), PLACES)
def test_one_angle_is_converted_as_many_are(datum, place):
    frame, angles = MapFrame(datum), np.linspace(-3, 3, 13)
    singly = [frame.true_angle(place, angle) for angle in angles]
    np.testing.assert_allclose(singly, frame.true_angles(*place, angles), atol=1e-12)


@pytest.mark.parametrize("datum", [Position(0, 0), Position(60, 25), Position(-89, 179)])
def test_reach_is_5000_km_on_the_map(datum):
    frame = MapFrame(datum)
    lat, lon = np.mgrid[-90:91:5, -180:181:5].reshape(2, -1).astype(float)
    with np.errstate(invalid="ignore"):
        expected = np.abs(frame.points(lat, lon)) <= 5e6
    assert [frame.reaches(Position(*place)) for place in zip(lat, lon, strict=True)] == list(
        expected
    )
