"""The three stages of a cycle, as interfaces. `algorithms.py` says which class does each."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from colregs_predictor.chart.area import Area
from colregs_predictor.chart.waters import Waters
from colregs_predictor.colregs.local_encounter import LocalEncounter
from colregs_predictor.core.cycle_data import CycleData
from colregs_predictor.core.settings import Settings
from colregs_predictor.core.vessel import LocalPrediction, LocalVessel
from colregs_predictor.destinations.gazetteer import Gazetteer
from colregs_predictor.history.index import HistoryIndex
from colregs_predictor.hypotheses.model import Model
from colregs_predictor.optimisation.outcome import Outcome


class Surroundings(NamedTuple):
    """What a stage is made from. The stages are made again when the working area moves."""

    settings: Settings
    area: Area
    history: HistoryIndex
    gazetteer: Gazetteer
    model: Callable[[], Model]
    """Returns the neural networks."""
    waters_of: Callable[[LocalVessel], Waters]
    """Returns the water that is deep enough for a vessel."""
    steps: int
    """The number of points in every path. They are STEP_S apart, from the cycle's time."""
    counts: Counter[str]


class Routes(Protocol):
    """The first stage: where each vessel would go if she met no one."""

    def predict(
        self, by_risk: Sequence[LocalVessel], cycle: CycleData
    ) -> dict[str, LocalPrediction]:
        """Return a prediction for every vessel, by id. The riskiest vessels come first."""
        ...


class Encounters(Protocol):
    """The second stage: who meets whom, and what the rules ask of each."""

    def find(
        self, predictions: Sequence[LocalPrediction], cycle: CycleData
    ) -> list[LocalEncounter]:
        """Return the pairs that come near each other, by their places in `predictions`."""
        ...


class Manoeuvres(Protocol):
    """The third stage: the manoeuvres by which the vessels pass."""

    def refine(
        self,
        predictions: Sequence[LocalPrediction],
        encounters: Sequence[LocalEncounter],
        cycle: CycleData,
    ) -> list[Outcome]:
        """Return an outcome for every prediction, in the same order."""
        ...


class Algorithm(NamedTuple):
    """A way to predict: for each stage, the function that makes it."""

    routes: Callable[[Surroundings], Routes]
    encounters: Callable[[Surroundings], Encounters]
    manoeuvres: Callable[[Surroundings], Manoeuvres]
