import math

import numpy as np
import pytest
import shapely
from scipy.stats import norm

from colregs_predictor.api import InputError, collision_risk


@pytest.fixture
def risk(frame):
    def of(vessels, paths, times=(1000, 1600)):
        return collision_risk(vessels, times, *frame.geographic(paths), length_m=40, beam_m=10)

    return of


@pytest.mark.parametrize("points", [2, 7, 601])
def test_passing_head_on_is_a_normal_band_however_it_is_sampled(risk, ship, points):
    abeam_m, sigma_m = np.array([0, 15, 60, 200]), 100 / math.sqrt(2 * math.log(10))
    paths = np.linspace(0, 3000, points) + 1j * abeam_m[:, None]
    found = risk([ship(3033, -5, radius_m=100)], paths, np.linspace(1000, 1600, points))
    expected = norm.cdf(15, abeam_m, sigma_m) - norm.cdf(-15, abeam_m, sigma_m)
    np.testing.assert_allclose(found, expected, atol=1e-4)


def test_certain_ships_collide_just_when_their_hulls_touch(risk, ship):
    random = np.random.default_rng(1)
    starts, ends = random.uniform(-250, 250, (2, 300, 2)) @ [1, 1j]
    corners = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
    expected = []
    for start, end in zip(starts, ends, strict=True):
        mine = (20 * corners.real + 5j * corners.imag) * (end - start) / abs(end - start)
        swept = np.concatenate([start + mine, end + mine - 8 * 25])
        hull = shapely.MultiPoint(np.c_[swept.real, swept.imag]).convex_hull
        expected.append(hull.intersects(shapely.box(-50, -10, 50, 10)))
    assert 30 < sum(expected) < 270
    found = risk([ship(0, 8)], np.c_[starts, ends], (1000, 1025))
    np.testing.assert_allclose(found, expected, atol=1e-6)


def test_hypotheses_add_and_vessels_are_independent(risk, ship):
    first = ship(1000 - 1000j, 5j, -5j, shares=(0.7, 0.3))
    second = ship(2000 - 2000j, -5j, 5j, shares=(0.6, 0.4))
    assert risk([first, second], [[0, 3000]]) == pytest.approx(1 - 0.3 * 0.6)


def test_each_candidate_may_have_its_own_times(risk, ship):
    times = [[1000, 1400], [1100, 1500], [900, 1500], [1000, 3000]]
    assert risk([ship(1000 - 1000j, 5j)], [[0, 2000]] * 4, times) == pytest.approx([1, 0, 1, 0])


def test_lying_still_and_empty_water(risk, ship):
    assert risk([ship(0, 0)], [[0, 0], [500, 500]]) == pytest.approx([1, 0])
    assert risk([], [[0, 100]]).tolist() == [0]
    assert risk([ship(0, 0)], np.empty((0, 2))).shape == (0,)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"lat": [0, 0], "lon": [0, 0]}, "candidates x points"),
        ({"lon": [[0, 0, 0]]}, r"\(1, 2\) and \(1, 3\)"),
        ({"lat": [[0, 0], [0]]}, "lat must be numbers"),
        ({"lon": [[0, math.nan]]}, "lon must be finite"),
        ({"lat": [[0, 91]]}, "within 90"),
        ({"lon": [[0, 170]]}, "opposite sides"),
        ({"times": [1, 2, 3]}, "times must be"),
        ({"times": [1100, 1100]}, "increase"),
        ({"times": [0, 600]}, "1000 to 1600"),
        ({"beam_m": -1}, "beam_m"),
    ],
)
@pytest.mark.filterwarnings("ignore:invalid value")
def test_bad_candidates_are_refused(ship, change, words):
    good = {"times": [1000, 1100], "lat": [[0, 0]], "lon": [[0, 0]]}
    with pytest.raises(InputError, match=words):
        collision_risk([ship(0, 5)], **good | change)
