"""Fitting the candidates' weights by the energy score.

That score is least when the weights are the true probabilities, so one fit serves the median, the
other hypotheses and the spread.
"""

from collections.abc import Sequence

import numpy as np
import torch

from colregs_predictor.hypotheses.network import Scorer
from scripts.fit.cases import Case
from scripts.fit.scorer import Stack, Trainable, trained

STEPS = [6, 12, 24, 36, 48, 60]
MOST_CANDIDATES = 160
POWER = 0.7
"""Below 1, so that the typical vessel does not pay for the tail."""


def stacked(cases: Sequence[Case]) -> Stack:
    """Padded arrays. Distances are scaled so that each water, and each speed, has a like say."""
    clues = np.zeros((len(cases), MOST_CANDIDATES, cases[0].options.features.shape[1]), np.float16)
    misses = np.zeros((len(cases), MOST_CANDIDATES, len(STEPS)), np.complex64)
    for k, case in enumerate(cases):
        paths = case.options.candidates.trajectories
        clues[k, : len(paths)], misses[k, : len(paths)] = (
            case.options.features,
            (paths - case.truth)[:, STEPS],
        )
    misses /= np.sqrt([case.vessel.motion.speed_mps + 1 for case in cases])[:, None, None]
    misses /= np.linalg.norm(misses[:, 0], axis=-1).mean()
    return {
        "clues": torch.tensor(clues),
        "situation": torch.tensor(np.array([case.options.situation for case in cases], np.float32)),
        "misses": torch.view_as_real(torch.tensor(misses)).flatten(2),
        "count": torch.tensor([len(case.options.features) for case in cases]),
    }


def energy_score(net: Trainable, batch: Stack) -> torch.Tensor:
    """E|X - y| - E|X - X'| / 2, with distances to the power POWER."""
    most = int(batch["count"].max())
    scores = net(batch["clues"][:, :most].float(), batch["situation"])
    weights = scores.masked_fill(torch.arange(most) >= batch["count"][:, None], -1e4).softmax(1)
    misses = batch["misses"][:, :most]
    missed, apart = (
        (misses.norm(dim=-1) + 0.01) ** POWER,
        (torch.cdist(misses, misses) + 0.01) ** POWER,
    )
    return (weights * (missed - (apart @ weights[..., None])[..., 0] / 2)).sum(1).mean()


def fit_weights(stacks: Sequence[tuple[float, Stack]]) -> Scorer:
    """The scorer of candidates."""
    return trained(stacks, energy_score, hidden=24, steps=1300, seeds=2)
