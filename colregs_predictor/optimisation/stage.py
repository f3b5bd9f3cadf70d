"""Steps 4 to 7 for all targets: each in turn, seeing the manoeuvres of those before her."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from colregs_predictor.chart.waters import Waters
from colregs_predictor.colregs.encounters import LocalEncounter
from colregs_predictor.colregs.priority import give_way_first, targets
from colregs_predictor.colregs.zones import Other, Zone, zone_round
from colregs_predictor.core.cycle_data import CycleData
from colregs_predictor.core.prediction import Method, Situation
from colregs_predictor.core.scheduling import FairScheduler
from colregs_predictor.core.settings import Settings
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import LocalPrediction, LocalVessel
from colregs_predictor.optimisation.merge import with_manoeuvre
from colregs_predictor.optimisation.planner import ManoeuvrePlanner
from colregs_predictor.optimisation.stand_on import from_step, left_to_her, steps_held

_KEPT_FOR_THE_ANSWER = 0.2


@dataclass(frozen=True, eq=False)
class Outcome:
    """A vessel's final prediction, with what explains it."""

    prediction: LocalPrediction
    encounters: Sequence[LocalEncounter] = ()
    zones: dict[int, Zone] = field(default_factory=dict)
    """By the other vessel's index."""
    route: Points | None = None
    """Her path before refinement, if she was refined."""


class ManoeuvreStage:
    """Turns routes into manoeuvres that obey the rules."""

    def __init__(self, settings: Settings, waters_of: Callable[[LocalVessel], Waters]) -> None:
        self._planner = ManoeuvrePlanner(settings.solver)
        self._most = settings.max_refined_targets
        self._waters_of = waters_of
        self._scheduler = FairScheduler("manoeuvres", _KEPT_FOR_THE_ANSWER)

    def refine(
        self,
        predictions: Sequence[LocalPrediction],
        encounters: Sequence[Sequence[LocalEncounter]],
        cycle: CycleData,
    ) -> list[Outcome]:
        """Return an outcome for every vessel. A target whose manoeuvre fails keeps her route."""
        outcomes = [Outcome(*pair) for pair in zip(predictions, encounters, strict=True)]
        paths = [prediction.path for prediction in predictions]
        riskiest = targets(predictions, encounters, self._most)
        order = {
            predictions[index].vessel.id: index
            for index in give_way_first(riskiest, encounters)
            if predictions[index].method is Method.ROUTE and not predictions[index].committed
        }
        waiting = set(order.values())
        for index in map(
            order.__getitem__, self._scheduler.turns(list(order), cycle.contexts, cycle.budget)
        ):
            waiting.remove(index)
            mine = predictions[index]
            others = {
                m.other: Other(
                    predictions[m.other],
                    paths[m.other],
                    m.other in waiting,
                    left_to_her(m, predictions[m.other]),
                )
                for m in encounters[index]
            }
            zones = {m.other: zone_round(others[m.other], mine, m) for m in encounters[index]}
            path = None
            with cycle.faults.isolating("Optimising a manoeuvre"):
                path = self._manoeuvre(mine, encounters[index], others, list(zones.values()), cycle)
            cycle.counts["targets"] += 1
            if path is None:
                cycle.counts["fallbacks"] += 1
                continue
            owes_own = any(
                m.gives_way and predictions[m.other].vessel.own for m in encounters[index]
            )
            refined = with_manoeuvre(mine, path, encounters[index], owes_own)
            paths[index] = refined.path
            outcomes[index] = Outcome(refined, encounters[index], zones, mine.path)
        if waiting:
            cycle.counts["simplified"] += len(waiting)
        return outcomes

    def _manoeuvre(
        self,
        mine: LocalPrediction,
        encounters: Sequence[LocalEncounter],
        others: Mapping[int, Other],
        zones: Sequence[Zone],
        cycle: CycleData,
    ) -> Points | None:
        left = [encounter for encounter in encounters if others[encounter.other].holds_on]
        held = steps_held(mine, encounters, left)
        key = frozenset(
            (others[m.other].prediction.vessel.id, m.situation) for m in encounters if m.at_risk
        )
        not_to_port = any(m.situation is Situation.CROSSING_STAND_ON and m.rule == 15 for m in left)
        path = self._planner.manoeuvre(
            *from_step(held, mine, zones),
            self._waters_of(mine.vessel),
            cycle,
            (key, held),
            not_to_port=not_to_port,
        )
        return None if path is None else np.concatenate([mine.path[:held], path])
