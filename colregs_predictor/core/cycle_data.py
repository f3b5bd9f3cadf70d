"""What every stage of one cycle is given, besides the vessels."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from colregs_predictor.core.context import VesselContext
from colregs_predictor.core.faults import FaultGuard
from colregs_predictor.core.scheduling import Budget
from colregs_predictor.core.vessel import LocalVessel


class CycleData(NamedTuple):
    """The cycle's time in Unix seconds, each vessel's context by id, and its bookkeeping."""

    time: float
    contexts: Mapping[str, VesselContext]
    budget: Budget
    counts: Counter[str]
    faults: FaultGuard
    restricted_visibility: bool = False
    own_ship: LocalVessel | None = None
