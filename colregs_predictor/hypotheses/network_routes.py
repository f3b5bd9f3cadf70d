"""The default source of hypotheses: candidate paths, which a neural network weighs and corrects."""

from collections.abc import Iterable, Sequence

from colregs_predictor.chart.area import Area
from colregs_predictor.core.context import Hypotheses
from colregs_predictor.core.cycle_data import CycleData
from colregs_predictor.core.vessel import LocalVessel
from colregs_predictor.destinations.gazetteer import Gazetteer
from colregs_predictor.history.index import HistoryIndex
from colregs_predictor.hypotheses.departures import hypotheses_at_rest
from colregs_predictor.hypotheses.generator import CandidateGenerator, CandidateSet
from colregs_predictor.hypotheses.goals import stated_goal
from colregs_predictor.hypotheses.model import Model
from colregs_predictor.hypotheses.observations import UnderWay, joined, observe_under_way
from colregs_predictor.hypotheses.under_way import hypotheses_under_way


class NetworkRoutes:
    """Gives each vessel up to three hypotheses."""

    def __init__(
        self,
        area: Area,
        history: HistoryIndex,
        generator: CandidateGenerator,
        gazetteer: Gazetteer,
        model: Model,
        steps: int,
    ) -> None:
        self._area, self._history, self._generator = area, history, generator
        self._gazetteer, self._model, self._steps = gazetteer, model, steps

    def under_way(self, vessels: Iterable[LocalVessel], cycle: CycleData) -> dict[str, Hypotheses]:
        """Return the hypotheses of vessels under way, by id, from one run of the network."""

        def weighed(some: Sequence[tuple[CandidateSet, UnderWay]]) -> list[tuple[str, Hypotheses]]:
            sets, observed = [one for one, _ in some], joined([one for _, one in some])
            names = [one.vessel.id for one in sets]
            earlier = [cycle.contexts[name].earlier for name in names]
            found = hypotheses_under_way(sets, observed, earlier, self._model, cycle.time)
            return list(zip(names, found, strict=True))

        seen = []
        for vessel in vessels:
            with cycle.faults.isolating("Routing a vessel"):
                context = cycle.contexts[vessel.id]
                goal = stated_goal(vessel, self._gazetteer, self._area.frame)
                one = self._generator.generate(vessel, context, cycle.time, cycle.own_ship, goal)
                seen.append((one, observe_under_way([one], self._history.arrays, cycle.time)))
        return dict(cycle.faults.in_batch("Weighing a vessel's candidates", weighed, seen))

    def at_rest(self, vessels: Sequence[LocalVessel], cycle: CycleData) -> dict[str, Hypotheses]:
        """Return the hypotheses of stationary vessels, by id: to stay, and perhaps to set off."""

        def judged(some: Sequence[LocalVessel]) -> list[tuple[str, Hypotheses]]:
            waters, history = self._area.waters(), self._history.arrays
            found = hypotheses_at_rest(some, self._model, waters, history, cycle.time, self._steps)
            return [(vessel.id, one) for vessel, one in zip(some, found, strict=True)]

        return dict(cycle.faults.in_batch("Judging a departure", judged, vessels))
