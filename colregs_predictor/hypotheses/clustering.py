"""Cluster a vessel's weighted candidates into at most three hypotheses.

The first is the candidates' geometric median: the trajectory with the least expected error. Each
further one is chosen greedily, to cut the expected distance to the nearest hypothesis the most.

`paths` is the candidates' trajectories, shape (candidates, steps), and `samples` is their positions
at the steps _COMPARED_STEPS. `weights`, shape (candidates,), is their probabilities.
"""

import math

import numpy as np

from colregs_predictor.core.geometry import norm
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import Floats, Points

_COMPARED_STEPS = (6, 12, 24, 36, 48, 60)
"""The steps at which two trajectories are compared: from one minute ahead to ten."""

_MAX_HYPOTHESES = 3
_MIN_PROBABILITY = 0.04
"""A further hypothesis is made only for candidates with this much weight between them."""

_MEDIAN_ITERATIONS = 8
_SAME_M = 3.0
"""Trajectories this close count as the same. It also keeps Weiszfeld's weights finite."""

_REACH_GROWTH = 1.1
"""The factor by which the first hypothesis's reach is widened at each try; see `_members`."""

_TYPICAL_M = 50.0
"""Well within this distance of a mean, a candidate's share matters more than its distance."""


@compiled
def _distances(samples: Points, path: Points) -> Floats:
    """Return each candidate's mean distance in metres from `path`, which is sampled likewise."""
    distances_m = np.zeros(len(samples))
    for k in range(len(samples)):
        total = 0.0
        for i in range(len(path)):
            total += norm(samples[k, i] - path[i])
        distances_m[k] = total / len(path)
    return distances_m


@compiled
def mixed(paths: Points, shares: Floats) -> Points:
    """Return the weighted mean of the rows of `paths`, shape (steps,). `shares` must sum to 1."""
    mean = np.zeros(paths.shape[1], np.complex128)
    for k in range(len(paths)):
        if shares[k] > 0:
            for i in range(len(mean)):
                mean[i] += shares[k] * paths[k, i]
    return mean


@compiled
def _median(samples: Points, weights: Floats) -> Floats:
    """Return the shares, shape (candidates,), whose mean is the weighted geometric median.

    This is Weiszfeld's iteration: each share is proportional to weight / distance from the mean.
    """
    shares: Floats = weights / weights.sum()
    for _ in range(_MEDIAN_ITERATIONS):
        shares = weights / (_distances(samples, mixed(samples, shares)) + _SAME_M)
        shares /= shares.sum()
    return shares


@compiled
def _next_cluster(samples: Points, weights: Floats, error_m: Floats) -> Floats:
    """Return `weights` with 0 for each candidate outside the best further cluster.

    `error_m` is each candidate's distance from the nearest hypothesis so far. Every candidate of
    about average weight or more is tried as a centre, and the one that cuts the weighted error the
    most wins. Its cluster is the candidates that are nearer to it than to any hypothesis.
    """
    best, cluster_weights = 0.0, np.zeros(len(weights))
    for k in range(len(weights)):
        if weights[k] > 1 / (len(weights) + 1):
            distances_m, gain = _distances(samples, samples[k]), 0.0
            for i in range(len(weights)):
                gain += weights[i] * max(error_m[i] - distances_m[i], 0.0)
            if gain > best:
                best, cluster_weights = gain, weights * (distances_m < error_m)
    return cluster_weights


@compiled
def _members(distances_m: Floats, weights: Floats) -> Floats:
    """Return each candidate's weight in the row of its nearest hypothesis, and 0 in the others.

    `distances_m` and the result have shape (hypotheses, candidates). The median can lie between two
    groups and be the nearest to few. Planners use it, so it must be the most probable: its
    distances are divided by a growing reach until it is.
    """
    reach = 1.0
    while True:
        members, probabilities = np.zeros(distances_m.shape), np.zeros(len(distances_m))
        for k in range(len(weights)):
            nearest, least = 0, distances_m[0, k] / reach
            for row in range(1, len(distances_m)):
                if distances_m[row, k] + _SAME_M < least:
                    nearest, least = row, distances_m[row, k] + _SAME_M
            members[nearest, k] = weights[k]
            probabilities[nearest] += weights[k]
        if probabilities[0] >= probabilities.max():
            return members
        reach *= _REACH_GROWTH


@compiled
def cluster(paths: Points, weights: Floats, first: int) -> tuple[Floats, Floats]:
    """Return `shares` and `members`, both of shape (hypotheses, candidates).

    Hypothesis h is the trajectory `mixed(paths, shares[h])`. `members[h]` holds the weights of the
    candidates assigned to it, so its sum is the hypothesis's probability, which may be 0.

    The first hypothesis is the candidate in row `first`, or the median if `first` is negative.
    """
    samples = np.empty((len(paths), len(_COMPARED_STEPS)), np.complex128)
    for k, i in np.ndindex(samples.shape):
        samples[k, i] = paths[k, _COMPARED_STEPS[i]]
    shares, distances_m = (
        np.zeros((_MAX_HYPOTHESES, len(paths))),
        np.zeros((_MAX_HYPOTHESES, len(paths))),
    )
    cluster_weights, error_m, count = weights, np.full(len(paths), math.inf), 0
    while count < _MAX_HYPOTHESES and cluster_weights.sum() >= _MIN_PROBABILITY:
        if count == 0 and first >= 0:
            shares[0, first] = 1.0
        else:
            shares[count] = _median(samples, cluster_weights)
        distances_m[count] = _distances(samples, mixed(samples, shares[count]))
        error_m = np.minimum(error_m, distances_m[count])
        count += 1
        if count < _MAX_HYPOTHESES:
            cluster_weights = _next_cluster(samples, weights, error_m)
    return shares[:count], _members(distances_m[:count], weights)


def typical(paths: Points, shares: Floats, path: Points) -> int:
    """Return the row of the candidate that best stands in for `path`, the mean by `shares`.

    That is the one with the largest share for its distance from the mean.
    """
    return int((shares / (np.abs(paths - path).mean(axis=1) + _TYPICAL_M)).argmax())
