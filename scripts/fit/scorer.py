"""The product's Scorer as something that can be trained, and the training loop."""

from collections.abc import Callable, Sequence

import numpy as np
import torch

from colregs_predictor.hypotheses.network import Scorer

Stack = dict[str, torch.Tensor]
Loss = Callable[["Trainable", Stack], torch.Tensor]

# Chosen by the error on waters left out. There are few independent voyages to learn from, so the
# situation is blurred and hidden units are dropped.
BATCH, RATE, DECAY, BLUR, DROPPED = 64, 0.01, 0.05, 0.3, 0.2


class Trainable(torch.nn.Module):
    """See Scorer."""

    def __init__(self, clues: int, situation: int, hidden: int) -> None:
        super().__init__()
        self.direct = torch.nn.Linear(clues, 1, bias=False)
        self.by_clue = torch.nn.Linear(clues, hidden)
        self.by_situation = torch.nn.Linear(situation, hidden, bias=False)
        self.out = torch.nn.Linear(hidden, 1, bias=False)
        torch.nn.init.zeros_(self.direct.weight)

    def forward(self, clues: torch.Tensor, situation: torch.Tensor) -> torch.Tensor:
        """Scores by case and row."""
        blurred = situation + BLUR * torch.randn_like(situation)
        hidden = torch.relu(self.by_clue(clues) + self.by_situation(blurred)[:, None])
        hidden = hidden * (torch.rand(len(hidden), 1, hidden.shape[2]) > DROPPED) / (1 - DROPPED)
        return (self.direct(clues) + self.out(hidden))[..., 0]


def trained(
    stacks: Sequence[tuple[float, Stack]], loss: Loss, hidden: int, steps: int, seeds: int
) -> Scorer:
    """The mean of several fits. Each batch draws on the stacks by their shares."""
    nets, total = [], sum(share for share, _ in stacks)
    for seed in range(seeds):
        torch.manual_seed(seed)
        net = Trainable(*(stacks[0][1][name].shape[-1] for name in ("clues", "situation")), hidden)
        optimiser = torch.optim.AdamW(net.parameters(), RATE, weight_decay=DECAY)
        schedule = torch.optim.lr_scheduler.OneCycleLR(
            optimiser, RATE, total_steps=steps, pct_start=0.1
        )
        for _ in range(steps):
            drawn = [
                (s, torch.randint(len(s["clues"]), (round(BATCH * share / total),)))
                for share, s in stacks
            ]
            batch = {name: torch.cat([s[name][rows] for s, rows in drawn]) for name in stacks[0][1]}
            optimiser.zero_grad()
            loss(net, batch).backward()
            torch.nn.utils.clip_grad_norm_(net.parameters(), 1.0)
            optimiser.step()
            schedule.step()
        nets.append({name: value.double().numpy() for name, value in net.state_dict().items()})
    return Scorer(
        direct=np.mean([net["direct.weight"][0] for net in nets], axis=0),
        by_clue=np.hstack([net["by_clue.weight"].T for net in nets]),
        by_situation=np.hstack([net["by_situation.weight"].T for net in nets]),
        bias=np.hstack([net["by_clue.bias"] for net in nets]),
        out=np.hstack([net["out.weight"][0] for net in nets]) / seeds,
    )


def exported(scorer: Scorer) -> dict[str, list]:
    """For JSON."""
    return {name: part.round(4).tolist() for name, part in scorer._asdict().items()}
