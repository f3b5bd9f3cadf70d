"""From many weighted candidates to at most three hypotheses.

The first is the candidates' geometric median, the path with the least expected error. The others
each take away as much as they can of the error that is left.
"""

import math

import numpy as np

from colregs_predictor.core.geometry import norm
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import Floats, Points

_COMPARED = (6, 12, 24, 36, 48, 60)
"""The steps at which two paths are compared."""

_MOST = 3
_LEAST_PROBABILITY = 0.04
_ROUNDS = 8
_SAME_M = 3.0


@compiled
def _distances(samples: Points, path: Points) -> Floats:
    apart = np.zeros(len(samples))
    for k in range(len(samples)):
        total = 0.0
        for i in range(len(path)):
            total += norm(samples[k, i] - path[i])
        apart[k] = total / len(path)
    return apart


@compiled
def mixed(paths: Points, shares: Floats) -> Points:
    """The mean of paths by shares that sum to 1."""
    mean = np.zeros(paths.shape[1], np.complex128)
    for k in range(len(paths)):
        if shares[k] > 0:
            for i in range(len(mean)):
                mean[i] += shares[k] * paths[k, i]
    return mean


@compiled
def _median(samples: Points, weights: Floats) -> Floats:
    """The shares that mix to the geometric median (Weiszfeld's iteration)."""
    shares: Floats = weights / weights.sum()
    for _ in range(_ROUNDS):
        shares = weights / (_distances(samples, mixed(samples, shares)) + _SAME_M)
        shares /= shares.sum()
    return shares


@compiled
def _most_useful(samples: Points, weights: Floats, missed: Floats) -> Floats:
    """The weights of the candidates that the best further hypothesis would be nearest to."""
    best, served = 0.0, np.zeros(len(weights))
    for k in range(len(weights)):
        if weights[k] > 1 / (len(weights) + 1):
            apart, gain = _distances(samples, samples[k]), 0.0
            for i in range(len(weights)):
                gain += weights[i] * max(missed[i] - apart[i], 0.0)
            if gain > best:
                best, served = gain, weights * (apart < missed)
    return served


@compiled
def _members(apart: Floats, weights: Floats) -> Floats:
    """Each candidate's weight, in the row of its nearest hypothesis.

    The median can lie between two groups and be the nearest to few. Its reach is widened until it
    holds the most, since it is the one to plan by.
    """
    reach = 1.0
    while True:
        members, held = np.zeros(apart.shape), np.zeros(len(apart))
        for k in range(len(weights)):
            nearest, least = 0, apart[0, k] / reach
            for row in range(1, len(apart)):
                if apart[row, k] + _SAME_M < least:
                    nearest, least = row, apart[row, k] + _SAME_M
            members[nearest, k] = weights[k]
            held[nearest] += weights[k]
        if held[0] >= held.max():
            return members
        reach *= 1.1


@compiled
def cluster(paths: Points, weights: Floats, first: int) -> tuple[Floats, Floats]:
    """For each hypothesis: the candidates' shares in its path, and the weights that it stands for.

    The first is candidate `first` itself, unless that is negative.
    """
    samples = np.empty((len(paths), len(_COMPARED)), np.complex128)
    for k, i in np.ndindex(samples.shape):
        samples[k, i] = paths[k, _COMPARED[i]]
    shares, apart = np.zeros((_MOST, len(paths))), np.zeros((_MOST, len(paths)))
    served, missed, count = weights, np.full(len(paths), math.inf), 0
    while count < _MOST and served.sum() >= _LEAST_PROBABILITY:
        if count == 0 and first >= 0:
            shares[0, first] = 1.0
        else:
            shares[count] = _median(samples, served)
        apart[count] = _distances(samples, mixed(samples, shares[count]))
        missed = np.minimum(missed, apart[count])
        count += 1
        if count < _MOST:
            served = _most_useful(samples, weights, missed)
    return shares[:count], _members(apart[:count], weights)


def typical(paths: Points, shares: Floats, path: Points) -> int:
    """The candidate that best stands in for a mix: near it, and with a share in it."""
    return int((shares / (np.abs(paths - path).mean(axis=1) + 50.0)).argmax())
