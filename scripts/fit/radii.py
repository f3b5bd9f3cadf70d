"""Fitting the radii: the least discs that together hold the vessel nine times in ten."""

from collections.abc import Sequence

import numpy as np
import torch

from colregs_predictor.hypotheses.network import Scorer
from colregs_predictor.hypotheses.radii import RADIUS_CLUES, knots_of, radius_clues
from colregs_predictor.hypotheses.stage import choose
from scripts.fit.cases import AHEAD_S, Case
from scripts.fit.scorer import Stack, Trainable, trained

KNOTS = knots_of(len(AHEAD_S))
MISSED = 0.1
ALIKE = 0.1
"""Without this pull, one disc grows to do all the holding and the others dwindle."""


def radius_cases(cases: Sequence[Case], weight: Scorer) -> Stack:
    """Clues, spreads and misses by case, hypothesis and knot. An absent one holds nothing."""
    shape = len(cases), 3, len(KNOTS)
    clues, spreads, misses = (
        np.zeros((*shape, len(RADIUS_CLUES))),
        np.full(shape, 1e-3),
        np.full(shape, 1e9),
    )
    for k, (vessel, options, truth) in enumerate(cases):
        paths, _, members, _ = choose(vessel, options, weight)
        found = radius_clues(paths, members, options.candidates.trajectories, KNOTS, vessel.motion)
        clues[k, : len(paths)], spreads[k, : len(paths)] = found
        misses[k, : len(paths)] = np.abs(paths - truth)[:, KNOTS] + 1
    arrays = {
        "clues": clues.reshape(len(cases), -1, len(RADIUS_CLUES)),
        "situation": np.array([case.options.situation for case in cases]),
        "spreads": np.log(spreads),
        "misses": np.log(misses),
    }
    return {name: torch.tensor(array).float() for name, array in arrays.items()}


def pinball(net: Trainable, batch: Stack) -> torch.Tensor:
    """The quantile loss in logarithms, with the size of all the discs together as the quantile."""
    scales = net(batch["clues"], batch["situation"]).view_as(batch["spreads"])
    radii = batch["spreads"] + scales
    unlike = ((scales - scales[:, :1]) ** 2 * (batch["spreads"] > 0)).mean()
    size = torch.logsumexp(2 * radii, dim=1) / 2
    return (
        MISSED * size + torch.relu((batch["misses"] - radii).amin(dim=1))
    ).mean() + ALIKE * unlike


def fit_radii(stacks: Sequence[tuple[float, Stack]]) -> Scorer:
    """The scorer of radii."""
    return trained(stacks, pinball, hidden=8, steps=1500, seeds=1)
