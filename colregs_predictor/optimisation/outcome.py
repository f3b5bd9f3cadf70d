"""What a cycle's stages have found for one vessel."""

from collections.abc import Sequence
from typing import NamedTuple

from colregs_predictor.colregs.local_encounter import LocalEncounter
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import LocalPrediction


class Outcome(NamedTuple):
    """A vessel's final prediction, with what explains it."""

    index: int  # type: ignore[assignment]
    prediction: LocalPrediction
    encounters: Sequence[LocalEncounter] = ()
    route: Points | None = None
    """Her first path before any manoeuvre, if she was refined."""
