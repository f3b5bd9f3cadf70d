"""What training minimises."""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from colregs_predictor.hypotheses.knots import KNOTS_S
from colregs_predictor.hypotheses.network import Outputs
from colregs_predictor.hypotheses.observations import CURVE_SHARES

_COVERAGE = 0.905  # How often a radius of 500 m is to hold the truth.
# A radius e times as large is to hold the truth this much less often. Coverage is cheap where the
# discs are small, and takes a great deal of sea where they are large.
_COVERAGE_PER_LOG = 0.02

_SHARES = torch.tensor(CURVE_SHARES, dtype=torch.float32)  # CURVE_SHARES as a tensor.
SPAN_WEIGHTS = torch.tensor(np.gradient(KNOTS_S) / np.gradient(KNOTS_S).sum(), dtype=torch.float32)
"""With these, a sum over the knots is a mean over time."""
_EARLY_WEIGHTS = SPAN_WEIGHTS * torch.tensor((400 / (KNOTS_S + 40)) ** 0.6, dtype=torch.float32)
"""Errors grow with time, so early ones are weighed up, or the first minutes would not count."""

_NEAR = KNOTS_S <= 120.0  # The knots by which a boat steers.
# With these, a sum over the knots is a mean over the first two minutes.
_NEAR_WEIGHTS = torch.tensor(_NEAR / _NEAR.sum(), dtype=torch.float32)
_LAST_NEAR = int(_NEAR.sum()) - 1  # The index of the last knot within two minutes.

_BEST = 1.0  # The weight of the best hypothesis's error. The first hypothesis's error has weight 1.
_FIRST_MINUTES = 1.0  # The weight of the first hypothesis's error in the first two minutes.
_RADIUS = 0.6  # The weight of the radii's loss.
_PROBABILITY = 0.08  # The weight of the probabilities' loss.
_BELIEF = 0.15  # The weight of the loss of the belief in her goal.
_MISLED = 2.5
"""With a wrong goal, the first hypothesis's errors count this many times: it must do no harm."""
_RUNNER_UP = 0.01
"""The share of the best hypothesis's weight that each other gets, so that none goes unused."""


class Targets(NamedTuple):
    """What a batch is judged by."""

    curves_m: Tensor
    """(B, P, 2, samples): the candidate paths."""
    reach_m: Tensor
    """(B,): their length."""
    truth_m: Tensor
    """(B, 2, knots)."""
    known: Tensor
    """(B, knots): 1 where the truth is."""
    weight: Tensor
    """(B,)."""
    goal_is_true: Tensor
    """(B,): 1 if she was bound for her stated goal."""
    goal_is_judged: Tensor
    """(B,): 1 if she is shown with a goal, and `goal_is_true` is known."""


def positions(outputs: Outputs, curves_m: Tensor, reach_m: Tensor) -> Tensor:
    """Return the hypotheses' positions (B, H, 2, knots), as `decoder.py` does for every step."""
    batch, paths = curves_m.shape[:2]
    curves = (outputs.path_weights @ curves_m.reshape(batch, paths, -1)).unflatten(-1, (2, -1))
    shares = outputs.run_m / reach_m[:, None, None]
    first = (torch.bucketize(shares.detach(), _SHARES, right=True) - 1).clamp(0, len(_SHARES) - 2)
    fraction = (shares - _SHARES[first]) / (_SHARES[first + 1] - _SHARES[first])
    index = first[:, :, None].expand(-1, -1, 2, -1)
    before, after = curves.gather(-1, index), curves.gather(-1, index + 1)
    return before + (after - before) * fraction[:, :, None] + outputs.correction_m


def misses(outputs: Outputs, targets: Targets) -> Tensor:
    """Return each hypothesis's distance from the truth, (B, H, knots)."""
    apart = positions(outputs, targets.curves_m, targets.reach_m) - targets.truth_m[:, None]
    return (apart.square().sum(2) + 1.0).sqrt()


def trajectory_loss(outputs: Outputs, targets: Targets) -> Tensor:
    """Return the sum of six terms.

    The first hypothesis's mean error makes it the median future. The best one's spreads the others
    over the rest. The first two minutes count again, by the size of their own errors, which would
    otherwise be lost beside the later ones. A pinball loss makes the radii hold the truth nine
    times in ten. Cross entropy makes each probability that of being the best, and the belief in her
    goal that of its being true.
    """
    missed, known = misses(outputs, targets), targets.known[:, None]
    errors = (missed * known * _EARLY_WEIGHTS).sum(-1)
    best = errors.detach().argmin(1)
    chosen = torch.nn.functional.one_hot(best, errors.shape[1]) + _RUNNER_UP
    # Doubtful cases count less than in proportion, since their errors are mostly chance.
    doubt_m = outputs.log_radius.detach()[:, -4].exp().clamp(50, 3000)
    first = 1 + (_MISLED - 1) * targets.goal_is_judged * (1 - targets.goal_is_true)
    error = (first * errors[:, 0] + _BEST * (errors * chosen).sum(1)) / (doubt_m * 400).sqrt() * 2
    near_doubt_m = outputs.log_radius.detach()[:, _LAST_NEAR].exp().clamp(15, 500)
    near = (missed[:, 0] * targets.known * _NEAR_WEIGHTS).sum(-1) / (near_doubt_m * 70).sqrt() * 2
    error = error + _FIRST_MINUTES * first * near
    over = missed.detach().amin(1).log() - outputs.log_radius
    coverage = (_COVERAGE - _COVERAGE_PER_LOG * (doubt_m / 500).log())[:, None]
    pinball = (torch.maximum(coverage * over, (coverage - 1) * over) * targets.known).mean(-1)
    entropy = torch.nn.functional.cross_entropy(outputs.logits, best, reduction="none")
    belief = torch.nn.functional.binary_cross_entropy_with_logits(
        outputs.goal_logit, targets.goal_is_true, targets.goal_is_judged, reduction="none"
    )
    total = error + _RADIUS * pinball + _PROBABILITY * entropy + _BELIEF * belief
    return (total * targets.weight).mean()


def departure_loss(logits: Tensor, left: Tensor, weight: Tensor) -> Tensor:
    """Return the cross entropy of setting off."""
    return torch.nn.functional.binary_cross_entropy_with_logits(logits, left, weight)
