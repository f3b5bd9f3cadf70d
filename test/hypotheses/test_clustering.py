import numpy as np
import pytest

from colregs_predictor.hypotheses.clustering import distinct

NORTH = 50j * np.arange(61)


def published(offsets_m, probabilities, radius_m=500.0):
    paths = NORTH + np.array(offsets_m, complex)[:, None]
    return dict(distinct(paths, np.full(paths.shape[1], radius_m), np.array(probabilities)))


def test_hypotheses_that_say_the_same_become_one():
    assert published([0, 5, -5], [0.4, 0.3, 0.3]) == pytest.approx({0: 1.0})


def test_distinct_ones_are_kept_in_order_of_probability():
    found = published([0, 2000, -1000], [0.5, 0.2, 0.3])
    assert (list(found), found) == ([0, 2, 1], pytest.approx({0: 0.5, 1: 0.2, 2: 0.3}))


def test_an_improbable_one_gives_its_probability_to_the_nearest():
    assert published([0, 2000, 2500], [0.6, 0.38, 0.02]) == pytest.approx({0: 0.6, 1: 0.4})


def test_a_vessel_with_a_narrow_radius_has_two_at_the_most():
    assert published([0, 200, -100], [0.5, 0.3, 0.2], radius_m=100.0) == pytest.approx(
        {0: 0.7, 1: 0.3}
    )


def test_none_outranks_the_first():
    found = published([0, 2000, -1000], [0.2, 0.6, 0.2])
    assert (next(iter(found)), sum(found.values())) == (0, pytest.approx(1))
    assert found[0] == max(found.values())
