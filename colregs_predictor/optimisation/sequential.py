"""The paper's short-term prediction: the optimal control problem for one target at a time."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from colregs_predictor.chart.waters import Waters
from colregs_predictor.colregs.local_encounter import LocalEncounter
from colregs_predictor.colregs.zones import respects, zone_round
from colregs_predictor.core.cycle_data import CycleData
from colregs_predictor.core.prediction import Intent, Method
from colregs_predictor.core.settings import Settings
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import LocalPrediction, LocalVessel
from colregs_predictor.optimisation.merge import NOTICEABLE_M
from colregs_predictor.optimisation.outcome import Outcome
from colregs_predictor.optimisation.targets import TargetSolver, by_vessel


class SequentialStage:
    """Each solve starts from the target's last solution, or else from short-term A*."""

    def __init__(self, settings: Settings, waters_of: Callable[[LocalVessel], Waters]) -> None:
        self._solver = TargetSolver(settings, waters_of)

    def refine(
        self,
        predictions: Sequence[LocalPrediction],
        encounters: Sequence[LocalEncounter],
        cycle: CycleData,
    ) -> list[Outcome]:
        """Return an outcome for every vessel. One that is not solved for keeps her route."""
        paths, hers = [one.path for one in predictions], by_vessel(encounters)
        outcomes = [Outcome(k, one, hers.get(k, ())) for k, one in enumerate(predictions)]
        for index in self._solver.solve(predictions, encounters, paths, cycle, sidestepped=False):
            route, *others = predictions[index].hypotheses
            duties = [duty for one in hers[index] if (duty := one.roles(index)[0].duty)]
            owes = any(duty.acts_first for duty in duties)
            stands_on = duties and not any(duty.gives_way for duty in duties)
            intent = Intent.STAND_ON if stands_on else route.intent
            moved = np.abs(paths[index] - route.path).max() > NOTICEABLE_M
            # A route that was clear has only been mended, which is no manoeuvre.
            if moved and not _is_clear(route.path, index, hers[index], paths):
                intent = Intent.GIVE_WAY if owes else Intent.AVOID
            solved = replace(route, path=paths[index], intent=intent)
            prediction = replace(
                predictions[index], method=Method.OPTIMISED, hypotheses=(solved, *others)
            )
            outcomes[index] = Outcome(index, prediction, hers[index], route.path)
        return outcomes


def _is_clear(
    route: Points, index: int, encounters: Sequence[LocalEncounter], paths: Sequence[Points]
) -> bool:
    """Return whether vessel `index`'s route keeps out of the zones round the others' paths."""
    return all(
        respects(route, zone_round(paths[one.roles(index)[1].index], one, index, complex(route[0])))
        for one in encounters
    )
