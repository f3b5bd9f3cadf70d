"""Training both networks, and scoring a model on cases that it has not seen."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from tqdm import tqdm

from colregs_predictor.hypotheses import network
from colregs_predictor.hypotheses.features import GOAL_PREFIX, Array, departure_features
from colregs_predictor.hypotheses.knots import KNOTS_S
from colregs_predictor.hypotheses.model import INPUT_LAYERS, Model, feature_names, weight_shapes
from colregs_predictor.training import losses
from colregs_predictor.training.batches import TrajectorySet
from colregs_predictor.training.cases import Cases, Water
from colregs_predictor.training.hindsight import GoalKind

_BATCH = 256  # Cases under way in one step.
_DEPARTURE_BATCH = 512  # Cases at rest in one step.
_RATE = 2.5e-3  # The highest learning rate.
_FINE_TUNING_RATE = 3e-4  # The highest learning rate when training starts from a model.
_DECAY = 0.1  # AdamW's weight decay.
_DROPOUT = 0.1  # The dropout rate in the trajectory network.
_DEPARTURE_DROPOUT = 0.25  # The dropout rate in the departure network.
_DEPARTURE_EPOCHS = 0.6  # The departure network overfits sooner, and gets this share of the epochs.
_WARM_UP_SHARE = 0.04  # The learning rate rises during this share of the steps.
_HIDDEN_SHARE = 0.4  # This share of the cases are shown as if the vessel had no goal.
_CASE_S = 60.0  # One case stands for at most this much sailing.
_SCORED_S = 600.0  # A model is scored this far ahead.
_SCORED_MPS = 1.0  # A model is scored on vessels that are faster than this.
_NEAR_S = 120.0  # Close quarters are this far ahead.
# These layers add to what the others give, and begin by adding nothing.
_STARTING_AT_0 = "out_guesses", "goal_vessel_2", "goal_path_2", "goal_all_2"


class Score(NamedTuple):
    """A model on one water's cases. NaN is no case.

    Unless a field says otherwise, vessels have no goal and ratios are to constant velocity's error.
    """

    cases: int = 0
    ratio: float = math.nan
    ratio_2_min: float = math.nan
    ratio_best_of_3: float = math.nan
    inside_10_min: float = math.nan
    set_off_ap: float = math.nan
    ratio_radar: float = math.nan
    """Over the first two minutes, of the vessels that are seen by radar."""
    ratio_true_goal: float = math.nan
    """Of the vessels that are given a true goal, over the error for the same vessels without it."""
    ratio_wrong_goal: float = math.nan
    """The same for those that are given a wrong one."""


def train(
    waters: Sequence[Water],
    epochs: float,
    seed: int,
    start: Model | None = None,
    *,
    goals_only: bool = False,
) -> Model:
    """Return a model fitted to the waters' cases, from scratch or from the weights of `start`.

    A network for which there are no cases keeps the weights that it starts with. With `goals_only`,
    so does every weight that acts on a vessel without a goal.
    """
    torch.manual_seed(seed)
    learns_goals = any(water.under_way for water in waters) and not (start and start.knows_goals)
    weights = {
        name: (
            _initial(name, shape)
            if not start or (learns_goals and "goal" in name)
            else torch.tensor(start.weights[name])
        ).requires_grad_()
        for name, shape in weight_shapes().items()
    }
    departure = [value for name, value in weights.items() if "departure" in name]
    trajectory = [value for name, value in weights.items() if "departure" not in name]
    rate = _FINE_TUNING_RATE if start and not (goals_only and learns_goals) else _RATE
    fixed = _held_fixed(weights) if goals_only else {}
    if goals_only:
        trajectory = [value for value in trajectory if value.requires_grad]

    def current() -> dict[str, Tensor]:
        kept = {name: torch.where(rows, was, weights[name]) for name, (rows, was) in fixed.items()}
        return weights | kept

    if under_way := [water.under_way for water in waters if water.under_way]:
        # A water counts by how much was sailed in it, and not by its cases. Otherwise the few with
        # frequent reports are learnt by heart. The root keeps a large one from ruling the fit.
        shares = [
            math.sqrt(min(water.sailed_s, _CASE_S * len(water.under_way.time)))
            for water in waters
            if water.under_way
        ]
        cases, ops = TrajectorySet(under_way, shares), _operations(_DROPOUT)
        each_loss = (
            losses.trajectory_loss(network.trajectories(current(), inputs, ops), targets)
            for inputs, targets in cases.drawn(_BATCH, 0.0 if goals_only else _HIDDEN_SHARE)
        )
        _minimise("trajectories", each_loss, trajectory, epochs * len(cases) / _BATCH, rate)
    if at_rest := [water.at_rest for water in waters if water.at_rest and not goals_only]:
        steps = _DEPARTURE_EPOCHS * epochs * sum(len(c.time) for c in at_rest) / _DEPARTURE_BATCH
        _minimise("departures", _departure_losses(weights, at_rest), departure, steps, rate)
    return Model({name: value.detach().numpy() for name, value in current().items()}, {})


def score(model: Model, water: Water) -> Score:
    """Return how the networks alone do on a water, before land, smoothing and the rules."""
    average_precision = math.nan
    if water.at_rest and water.at_rest.outcome.any():
        average_precision = _average_precision(
            model.departure_probabilities(water.at_rest.observed), water.at_rest
        )
    if not water.under_way:
        return Score(set_off_ap=average_precision)
    weights = {name: torch.tensor(value) for name, value in model.weights.items()}
    cases = TrajectorySet([water.under_way])

    parts, ops = [], _operations(0.0)
    for (hidden, targets), (shown, _) in zip(
        cases.in_order(with_goals=False), cases.in_order(with_goals=model.knows_goals), strict=True
    ):
        untold, told = (network.trajectories(weights, one, ops) for one in (hidden, shown))
        told = network.as_far_as_believed(told, untold, ops)
        parts.append(
            (losses.misses(untold, targets), losses.misses(told, targets), untold.log_radius.exp())
        )
    within, speeds = KNOTS_S <= _SCORED_S, water.under_way.observed.past["speed_mps"]
    reckoned = np.abs(water.under_way.outcome - speeds[:, None] * KNOTS_S)[:, within]
    rows = np.isfinite(reckoned).all(1) & (speeds > _SCORED_MPS)
    if not rows.any():
        return Score(set_off_ap=average_precision)
    missed, given_goals, radius = (
        torch.cat(alike).numpy()[rows][..., within] for alike in zip(*parts, strict=True)
    )
    spans, reckoned = losses.SPAN_WEIGHTS.numpy()[within], reckoned[rows] + 1e-3
    two_minutes = list(KNOTS_S).index(_NEAR_S)
    radar = water.under_way.observed.past["remote"][rows] > 0
    ours_m, theirs_m = (m[radar, : two_minutes + 1].sum() for m in (missed[:, 0], reckoned))
    kinds = water.under_way.goal_kind[rows]

    def over_none(some: Array) -> float:
        given, none = ((errors[some, 0] @ spans).sum() for errors in (given_goals, missed))
        return float(given / none) if some.any() else math.nan

    return Score(
        cases=int(rows.sum()),
        ratio=float((missed[:, 0] @ spans).sum() / (reckoned @ spans).sum()),
        ratio_2_min=float(missed[:, 0, two_minutes].sum() / reckoned[:, two_minutes].sum()),
        ratio_best_of_3=float((missed @ spans).min(1).sum() / (reckoned @ spans).sum()),
        inside_10_min=float((missed.min(1) <= radius)[:, -1].mean()),
        set_off_ap=average_precision,
        ratio_radar=float(ours_m / theirs_m) if radar.any() else math.nan,
        ratio_true_goal=over_none(~np.isin(kinds, (GoalKind.WRONG, GoalKind.REPORTED))),
        ratio_wrong_goal=over_none(kinds == GoalKind.WRONG),
    )


def _held_fixed(weights: dict[str, Tensor]) -> dict[str, tuple[Tensor, Tensor]]:
    """Stop the gradients of the layers that have nothing to do with goals.

    An input layer has rows for goals too. Return each one's mask of other rows, and its weights.
    """
    inputs = {INPUT_LAYERS[group]: feature_names()[group] for group in ("vessel", "path")}
    for name, value in weights.items():
        value.requires_grad_("goal" in name or name in inputs)
    return {
        layer: (
            torch.tensor([[not name.startswith(GOAL_PREFIX)] for name in names]),
            weights[layer].detach().clone(),
        )
        for layer, names in inputs.items()
    }


def _operations(dropout: float) -> network.Operations:
    return network.Operations(
        activation=torch.relu,
        softmax=partial(torch.softmax, dim=-1),
        exp=torch.exp,
        constant=torch.from_numpy,
        dropout=partial(torch.nn.functional.dropout, p=dropout),
    )


def _initial(name: str, shape: tuple[int, ...]) -> Tensor:
    """Return random weights. Those of the outputs are small, so that training starts gently."""
    if name == "out_correction_bias":
        return torch.cat([torch.zeros(shape[0] - 1), torch.tensor([-0.5])])
    if name.endswith("_bias") or name in _STARTING_AT_0:
        return torch.zeros(shape)
    return torch.randn(shape) * (0.2 if name.startswith("out_") else 0.8) / math.sqrt(shape[0])


def _minimise(
    name: str, each_loss: Iterator[Tensor], weights: Sequence[Tensor], steps: float, rate: float
) -> None:
    """Take one step of AdamW for each loss, at a rate that warms up and then falls to 0."""
    count = max(round(steps), 1)
    optimiser = torch.optim.AdamW(weights, rate, betas=(0.9, 0.98), weight_decay=_DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.LambdaLR(
        optimiser, lambda step: min((step + 1) / (_WARM_UP_SHARE * count + 1), 1 - step / count)
    )
    for _ in tqdm(range(count), name, unit=" batches", disable=None):
        optimiser.zero_grad()
        next(each_loss).backward()
        torch.nn.utils.clip_grad_norm_(weights, 1.0, foreach=True)
        optimiser.step()
        schedule.step()


def _departure_losses(weights: network.Weights, waters: Sequence[Cases]) -> Iterator[Tensor]:
    features = torch.tensor(
        np.concatenate([departure_features(c.observed).matrix() for c in waters])
    )
    left = torch.tensor(np.concatenate([cases.outcome for cases in waters]), dtype=torch.float32)
    # A water counts as the square root of its cases. Half of a case's weight, in the logarithm, is
    # its chance of being drawn.
    weight = torch.tensor(np.concatenate([c.weight / np.sqrt(c.weight.sum()) for c in waters]))
    ops, weight = _operations(_DEPARTURE_DROPOUT), weight.sqrt().float()
    chances, weight = weight.double().cumsum(0) / weight.sum(), weight / weight.mean()
    while True:
        rows = torch.searchsorted(chances, torch.rand(_DEPARTURE_BATCH).double()).clamp(
            max=len(left) - 1
        )
        logits = network.departure_logits(weights, features[rows], ops)
        yield losses.departure_loss(logits, left[rows], weight[rows])


def _average_precision(scores: Array, cases: Cases) -> float:
    order = np.argsort(-scores)
    hits, weights = (cases.outcome * cases.weight)[order], cases.weight[order]
    return float((hits.cumsum() / weights.cumsum()) @ hits / hits.sum())
