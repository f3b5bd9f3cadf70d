"""The fitting scale, against closed forms."""

import math

import numpy as np
import pytest

from colregs_predictor.calibration.quantile import LEAST_SCALE, MOST_SCALE, fitting_scale
from colregs_predictor.calibration.radii import scale_radii


def normal_scores(right_scale, count):
    """Evenly spread scores of a normal error in the plane, whose 0.9 quantile is `right_scale`."""
    return right_scale * np.sqrt(np.log((np.arange(count) + 0.5) / count) / math.log(0.1))


def scale_of(scores, weight_s=1200.0):
    return fitting_scale(scores, np.full(len(scores), weight_s), np.arange(len(scores)), 1200.0)


@pytest.mark.parametrize("right_scale", [0.6, 1.0, 1.3, 2.2])
def test_much_evidence_gives_the_quantile(right_scale):
    assert scale_of(normal_scores(right_scale, 5000)) == pytest.approx(right_scale, rel=0.01)


def test_little_evidence_leaves_the_scale_at_one():
    assert scale_of(np.empty(0)) == 1.0
    assert scale_of(normal_scores(2.0, 10), weight_s=0.1) == pytest.approx(1.0, abs=0.01)


def test_the_bounds_hold():
    assert scale_of(np.zeros(100)) == LEAST_SCALE
    assert scale_of(np.full(100, np.inf)) == MOST_SCALE


def test_a_faultless_vessel_as_heavy_as_the_prior_lets_the_prior_miss_twice_as_often():
    assert scale_of(np.zeros(1)) == pytest.approx(math.sqrt(math.log(0.2, 0.1)), rel=0.01)


def test_a_vessel_that_is_always_missed_takes_only_half_of_the_misses():
    """With the prior she is half of the weight, so the prior may still miss one in ten."""
    assert scale_of(np.full(1, 1e6)) == pytest.approx(1.0, rel=0.01)


def test_a_falling_scale_does_not_shrink_a_radius():
    radii_m = np.array([10.0, 20.0, 22.0, 50.0])
    scale_radii(radii_m, np.array([2.0, 2.0, 1.0, 1.0]), 0.0)
    assert radii_m.tolist() == [20.0, 40.0, 40.0, 50.0]


def test_scales_count_from_her_report():
    radii_m = np.full(4, 10.0)
    scale_radii(radii_m, np.array([1.0, 2.0, 3.0, 4.0]), 1.5)
    assert radii_m.tolist() == [25.0, 35.0, 40.0, 40.0]
