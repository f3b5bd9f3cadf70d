"""The record of how two vessels are to pass."""

from dataclasses import dataclass
from typing import NamedTuple

from colregs_predictor.colregs.cpa import Cpa
from colregs_predictor.colregs.passing import PassingPolicy
from colregs_predictor.colregs.passing_model import Approach
from colregs_predictor.colregs.ruling import Part
from colregs_predictor.core.prediction import Duty


class Role(NamedTuple):
    """One vessel's part in a pass. `index` is her place in the cycle's list of vessels."""

    index: int  # type: ignore[assignment]
    duty: Part | None
    """None unless the two are in an encounter under the rules."""
    share: float
    """How much of the distance that is lacking she opens at first; the other opens the rest."""
    able: bool
    """Whether she manoeuvres at all, if the other's manoeuvre is not enough."""
    waits_s: float = 0.0
    """Rule 17: how long she keeps her course and speed before she acts."""
    barred_turn: int = 0
    """The way that she must not turn for the other, as in `Part`."""


@dataclass(slots=True, kw_only=True, eq=False)
class LocalEncounter:
    """Two vessels that come near each other, and how they are to pass. `cpa` is their routes'."""

    first: Role
    second: Role
    cpa: Cpa
    approach: Approach
    policy: PassingPolicy
    side: int
    """Signed as in `cpa.py`; 0 where only the distance matters."""
    distance_m: float
    """The least distance between their centres."""
    clearance_m: float
    """The part of it without which their hulls would all but touch."""
    usual_distance_m: float
    """The distance that the median ship of their kind keeps."""
    other_side_probability: float = 0.0
    holds_on: float = 0.0
    """The probability that a vessel that should give way does not."""
    owed_side: int = 0
    """The lawful side, if own ship's plan takes the other and the other vessel must give way."""
    own_duty: Duty | None = None
    """If one of the two is own ship, and the rules apply."""

    def roles(self, index: int) -> tuple[Role, Role]:
        """Return the role of the vessel with this index, and then the other's."""
        return (self.first, self.second) if self.first.index == index else (self.second, self.first)

    @property
    def lacking_m(self) -> float:
        """How much distance the routes lack on the right side; negative if they have some spare."""
        return self.distance_m - (self.side * self.cpa.side or 1) * self.cpa.dcpa_m

    @property
    def at_risk(self) -> bool:
        """Whether the rules apply to the two, or their routes pass too close."""
        return self.first.duty is not None or self.lacking_m > 0

    @property
    def risk(self) -> float:
        """From 0 to 1: higher the nearer and the sooner they pass."""
        cpa = self.cpa
        return 1 / (1 + (cpa.dcpa_m / self.usual_distance_m) ** 2) / (1 + cpa.tcpa_s / 300)
