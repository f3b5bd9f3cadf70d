import numpy as np
import pytest

from colregs_predictor.hypotheses.clustering import cluster, mixed, typical

MEDIAN = -1
NORTH = 50j * np.arange(61)


def abreast(*offsets_m):
    """Parallel northbound trajectories, offset from one another."""
    return NORTH + np.array(offsets_m, complex)[:, None]


def hypotheses(paths, weights, first=MEDIAN):
    """Each hypothesis's offset, and its probability."""
    shares, members = cluster(paths, np.array(weights), first)
    return [mixed(paths, row)[0] for row in shares], members.sum(axis=1)


def test_mixed_is_the_weighted_mean():
    assert mixed(abreast(0, 400), np.array([0.75, 0.25])) == pytest.approx(NORTH + 100)


def test_identical_candidates_make_one_hypothesis():
    offsets, probabilities = hypotheses(abreast(70, 70, 70), [0.25, 0.25, 0.5])
    assert offsets == pytest.approx([70])
    assert probabilities == pytest.approx([1])


def test_the_first_hypothesis_is_the_geometric_median_and_not_the_mean():
    # The median of a triangle is where each side subtends 120 degrees. The mean is at 1000j.
    offsets, _ = hypotheses(abreast(-1000, 1000, 3000j), [1 / 3] * 3)
    assert offsets[0] == pytest.approx(1000j / np.sqrt(3), abs=30)


def test_separate_groups_each_get_a_hypothesis_with_their_weight():
    offsets, probabilities = hypotheses(abreast(0, 0, 2000, -1000), [0.3, 0.25, 0.23, 0.22])
    assert offsets == pytest.approx([0, 2000, -1000], abs=10)
    assert probabilities == pytest.approx([0.55, 0.23, 0.22])


@pytest.mark.parametrize(("weight", "count"), [(0.03, 1), (0.05, 2)])
def test_an_improbable_outlier_gets_no_hypothesis(weight, count):
    offsets, _ = hypotheses(abreast(*[0] * 50, 3000), [(1 - weight) / 50] * 50 + [weight], first=0)
    assert len(offsets) == count


def test_a_given_first_candidate_is_kept_exactly_and_stays_the_most_probable():
    offsets, probabilities = hypotheses(abreast(0, 500, 1000), [0.4, 0.3, 0.3], first=2)
    assert offsets[0] == 1000
    assert probabilities[0] == probabilities.max()


@pytest.mark.parametrize("seed", range(5))
def test_every_candidate_belongs_to_one_of_at_most_three_hypotheses(seed):
    random = np.random.default_rng(seed)
    paths = NORTH * np.exp(1j * random.normal(0, 0.6, (40, 1)))
    weights = random.dirichlet(np.ones(40))
    shares, members = cluster(paths, weights, MEDIAN)
    assert len(shares) == 3
    assert shares.sum(axis=1) == pytest.approx(1)
    assert (members.sum(axis=0) == weights).all()
    assert ((members > 0).sum(axis=0) == 1).all()
    assert members.sum(axis=1).argmax() == 0


def test_the_typical_candidate_is_near_the_mean_and_has_a_share_in_it():
    paths, shares = abreast(-900, 0, 100, 900), np.array([0.4, 0.0, 0.2, 0.4])
    assert typical(paths, shares, mixed(paths, shares)) == 2
