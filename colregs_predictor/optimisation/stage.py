"""Default manoeuvres: sidesteps for each pair that needs them, and a solve for the riskiest."""

from collections.abc import Callable, Sequence

from colregs_predictor.chart.waters import Waters
from colregs_predictor.colregs.local_encounter import LocalEncounter
from colregs_predictor.core.cycle_data import CycleData
from colregs_predictor.core.settings import Settings
from colregs_predictor.core.vessel import LocalPrediction, LocalVessel
from colregs_predictor.optimisation.merge import with_manoeuvre
from colregs_predictor.optimisation.outcome import Outcome
from colregs_predictor.optimisation.separation import Separation
from colregs_predictor.optimisation.targets import TargetSolver, by_vessel


class ManoeuvreStage:
    """Turns routes into manoeuvres that obey the rules."""

    def __init__(
        self, settings: Settings, waters_of: Callable[[LocalVessel], Waters], *, solves: bool = True
    ) -> None:
        self._solver = TargetSolver(settings, waters_of) if solves else None
        self._obeys_rules, self._waters_of = settings.max_refined_targets > 0, waters_of

    def refine(
        self,
        predictions: Sequence[LocalPrediction],
        encounters: Sequence[LocalEncounter],
        cycle: CycleData,
    ) -> list[Outcome]:
        """Return an outcome for every vessel. One whose solve fails keeps her sidesteps."""
        separation = Separation(predictions, encounters, self._waters_of)
        if self._obeys_rules:
            with cycle.faults.isolating("Separating the vessels"):
                separation.separate()
        encounters, paths, optimised = separation.encounters, separation.paths, set()
        hers = by_vessel(encounters)
        outcomes = [Outcome(k, one, hers.get(k, ())) for k, one in enumerate(predictions)]
        if self._solver:
            optimised = self._solver.solve(predictions, encounters, paths, cycle, sidestepped=True)
        for index in hers if self._obeys_rules else ():
            route, verified = predictions[index].path, index in optimised
            moved = paths[index] is not route
            with cycle.faults.isolating("Adding a manoeuvre to the hypotheses"):
                merged = with_manoeuvre(
                    index, predictions, hers[index], separation, verified=verified
                )
                outcomes[index] = Outcome(index, merged, hers[index], route if moved else None)
                cycle.counts["sidestepped"] += moved and not verified
        return outcomes
