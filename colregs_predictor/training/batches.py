"""Cases as tensors, drawn in batches. Half are mirror images, and many have their goal hidden."""

from collections.abc import Iterator, Sequence

import numpy as np
import torch

from colregs_predictor.hypotheses.features import (
    GOAL_PREFIX,
    Features,
    path_features,
    vessel_features,
)
from colregs_predictor.hypotheses.knots import KNOTS_S
from colregs_predictor.hypotheses.model import inputs_of, to_goal
from colregs_predictor.hypotheses.network import Inputs
from colregs_predictor.training.cases import Cases, selected
from colregs_predictor.training.hindsight import GoalKind
from colregs_predictor.training.losses import Targets

_CHUNK = 2000  # So many cases are converted or scored at once, which bounds the memory.
_SORTED_BATCHES = 16
"""So many batches are drawn at once and sorted by their number of paths, which saves padding."""


class TrajectorySet:
    """The cases under way of several waters, in the order given.

    `shares` says how often each water is drawn from, beside the others.
    """

    def __init__(self, waters: Sequence[Cases], shares: Sequence[float] | None = None) -> None:
        self._columns: dict[str, torch.Tensor] = {}
        total, done = sum(len(cases.time) for cases in waters), 0
        for cases in waters:
            for start in range(0, len(cases.time), _CHUNK):
                for name, rows in _tensors(selected(cases, slice(start, start + _CHUNK))).items():
                    if name not in self._columns:
                        self._columns[name] = rows.new_empty((total, *rows.shape[1:]))
                    self._columns[name][done : done + len(rows)] = rows
                done += len(rows)
        self._paths = (self._columns["unused"] == 0).sum(1)
        first = selected(waters[0], np.arange(1)).observed
        features = vessel_features(first), path_features(first)
        self._vessel_signs, self._path_signs = (torch.tensor(f.mirror_signs()) for f in features)
        self._vessel_kept, self._path_kept = map(_kept_without_a_goal, features)
        self._chances = (
            torch.cat(
                [
                    torch.full((n := len(cases.time),), share / n)
                    for cases, share in zip(waters, shares or [1.0] * len(waters), strict=True)
                ]
            )
            .double()
            .cumsum(0)
        )

    def __len__(self) -> int:
        return len(self._paths)

    def drawn(self, size: int, hidden_share: float) -> Iterator[tuple[Inputs, Targets]]:
        """Yield random batches without end. A share of the cases have their goal hidden."""
        while True:
            draws = torch.rand(size * _SORTED_BATCHES).double() * self._chances[-1]
            rows = torch.searchsorted(self._chances, draws)
            rows = rows[self._paths[rows].argsort(stable=True)].reshape(_SORTED_BATCHES, size)
            for batch in rows[torch.randperm(_SORTED_BATCHES)]:
                yield self.batch(batch, torch.rand(size) < 0.5, torch.rand(size) < hidden_share)

    def in_order(self, *, with_goals: bool) -> Iterator[tuple[Inputs, Targets]]:
        """Yield every case once, and not mirrored."""
        for rows in torch.arange(len(self)).split(_CHUNK):
            none = torch.zeros(len(rows), dtype=torch.bool)
            yield self.batch(rows, none, none if with_goals else ~none)

    def batch(
        self, rows: torch.Tensor, mirrored: torch.Tensor, hidden: torch.Tensor
    ) -> tuple[Inputs, Targets]:
        """Return some cases.

        Port and starboard are swapped in those that are `mirrored`. Those that are `hidden` have
        the inputs that the vessel would have had without a goal.
        """
        paths = int(self._paths[rows].max())

        def column(name: str, by_path: bool = False) -> torch.Tensor:
            whole = self._columns[name]
            return (whole[:, :paths] if by_path else whole).index_select(0, rows).float()

        def signs(flipped: torch.Tensor) -> torch.Tensor:
            return torch.where(mirrored[:, None], flipped, 1.0)

        def kept(without_a_goal: torch.Tensor) -> torch.Tensor:
            return torch.where(hidden[:, None], without_a_goal, 1.0)

        sides = signs(torch.tensor([1.0, -1.0]))[..., None]
        inputs = Inputs(
            vessel=column("vessel") * signs(self._vessel_signs) * kept(self._vessel_kept),
            paths=column("paths", True)
            * (signs(self._path_signs) * kept(self._path_kept))[:, None],
            unused=column("unused", True) + column("to_goal", True) * hidden[:, None],
            runs_m=column("runs_m", True),
            speed_mps=column("speed_mps"),
            guesses_mps=column("guesses_mps") * sides,
            has_goal=column("has_goal") * ~hidden,
        )
        return inputs, Targets(
            curves_m=column("curves_m", True) * sides[:, None],
            reach_m=column("reach_m"),
            truth_m=column("truth_m") * sides,
            known=column("known"),
            weight=column("weight"),
            goal_is_true=column("goal_is_true"),
            goal_is_judged=column("goal_is_judged") * ~hidden,
        )


def _kept_without_a_goal(features: Features) -> torch.Tensor:
    """Return 0 for each feature that is about a stated goal, and 1 for the others."""
    return torch.tensor([float(not name.startswith(GOAL_PREFIX)) for name in features.names()])


def _tensors(cases: Cases) -> dict[str, torch.Tensor]:
    curves, truth = cases.observed.paths["curve"], np.nan_to_num(cases.outcome)
    columns = inputs_of(cases.observed)._asdict() | {
        "curves_m": np.stack([curves.real, curves.imag], 2),
        "reach_m": cases.observed.surroundings["top_speed_mps"] * KNOTS_S[-1],
        "truth_m": np.stack([truth.real, truth.imag], 1),
        "known": np.isfinite(cases.outcome),
        "weight": cases.weight,
        "to_goal": to_goal(cases.observed),
        "goal_is_true": cases.goal_kind != GoalKind.WRONG,
        "goal_is_judged": cases.goal_kind != GoalKind.REPORTED,
    }
    return {
        name: torch.tensor(values, dtype=torch.float16 if name == "paths" else torch.float32)
        for name, values in columns.items()
    }
