"""The third stage: sidesteps for every pair that needs them, then a solve for the riskiest."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

from colregs_predictor.chart.waters import Waters
from colregs_predictor.colregs.local_encounter import LocalEncounter
from colregs_predictor.colregs.priority import by_risk
from colregs_predictor.colregs.roles import can_move
from colregs_predictor.colregs.zones import Zone, respects, zone_round
from colregs_predictor.core.cycle_data import CycleData
from colregs_predictor.core.prediction import Method
from colregs_predictor.core.scheduling import FairScheduler
from colregs_predictor.core.settings import Settings
from colregs_predictor.core.vessel import STEP_S, LocalPrediction, LocalVessel
from colregs_predictor.optimisation.merge import with_manoeuvre
from colregs_predictor.optimisation.outcome import Outcome
from colregs_predictor.optimisation.planner import ManoeuvrePlanner, Problem
from colregs_predictor.optimisation.separation import Separation

_KEPT_FOR_THE_ANSWER = 0.2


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
        encounters: Sequence[LocalEncounter],
        cycle: CycleData,
    ) -> list[Outcome]:
        """Return an outcome for every vessel. One whose solve fails keeps her sidesteps."""
        separation = Separation(predictions, encounters, self._waters_of)
        if self._most:
            with cycle.faults.isolating("Separating the vessels"):
                separation.separate()
        encounters = separation.encounters
        hers: defaultdict[int, list[LocalEncounter]] = defaultdict(list)
        for encounter in encounters:
            hers[encounter.first.index].append(encounter)
            hers[encounter.second.index].append(encounter)
        outcomes = [Outcome(k, one, hers.get(k, ())) for k, one in enumerate(predictions)]
        if not self._most:
            return outcomes
        optimised = self._optimise(
            predictions, by_risk(encounters, predictions), hers, separation, cycle
        )
        for index in hers:
            route, verified = predictions[index].path, index in optimised
            moved = separation.paths[index] is not route
            with cycle.faults.isolating("Adding a manoeuvre to the hypotheses"):
                merged = with_manoeuvre(
                    index, predictions, hers[index], separation, verified=verified
                )
                outcomes[index] = Outcome(index, merged, hers[index], route if moved else None)
                cycle.counts["sidestepped"] += moved and not verified
        return outcomes

    def _optimise(
        self,
        predictions: Sequence[LocalPrediction],
        riskiest: Sequence[LocalEncounter],
        encounters: Mapping[int, Sequence[LocalEncounter]],
        separation: Separation,
        cycle: CycleData,
    ) -> set[int]:
        """Replace the targets' paths by verified ones, a pair at a time, and return who has one."""
        groups = self._targets(predictions, riskiest)
        waiting, optimised = sum(map(len, groups.values())), set()
        for name in self._scheduler.turns(list(groups), cycle.contexts, cycle.budget):
            for index in groups[name]:
                waiting, path = waiting - 1, None
                with cycle.faults.isolating("Optimising a manoeuvre"):
                    problem = self._problem(
                        index, predictions, encounters[index], separation, cycle
                    )
                    path = self._planner.manoeuvre(problem, cycle) if problem else None
                cycle.counts.update(["targets"] if path is not None else ["targets", "fallbacks"])
                if path is not None:
                    separation.paths[index] = path
                    optimised.add(index)
        cycle.counts["simplified"] += waiting
        return optimised

    def _targets(
        self, predictions: Sequence[LocalPrediction], riskiest: Sequence[LocalEncounter]
    ) -> dict[str, list[int]]:
        """Return the vessels to optimise in groups that are served together, by the first's id.

        A group is those of a pair who are in no riskier one, the give-way vessel first.
        """
        groups: dict[str, list[int]] = {}
        chosen: set[int] = set()
        for encounter in riskiest:
            roles = sorted((encounter.first, encounter.second), key=lambda role: -role.share)
            group = [r.index for r in roles if r.index not in chosen]
            group = [k for k in group if predictions[k].method is Method.ROUTE]
            group = [k for k in group if can_move(predictions[k])]
            if group := group[: self._most - len(chosen)]:
                groups[predictions[group[0]].vessel.id] = group
                chosen.update(group)
        return groups

    def _problem(
        self,
        index: int,
        predictions: Sequence[LocalPrediction],
        encounters: Sequence[LocalEncounter],
        separation: Separation,
        cycle: CycleData,
    ) -> Problem | None:
        """Return her problem; None if it would have her act where she is predicted to hold on."""
        mine, paths = predictions[index], separation.paths
        zones: list[Zone] = []
        acting, key, reported = [], set(), {(mine.vessel.id, _report_time(mine, cycle))}
        for encounter in encounters:
            role, other = encounter.roles(index)
            zones.append(zone_round(paths[other.index], encounter, index, complex(mine.path[0])))
            if not (role.able or respects(paths[index], zones[-1])):
                return None
            if encounter.lacking_m > 0:
                acting += [role] * role.able
                name = predictions[other.index].vessel.id
                key.add((name, encounter.side, role.share))
                reported.add((name, _report_time(predictions[other.index], cycle)))
        barred = {role.barred_turn for role in acting}
        waits_s = min((role.waits_s for role in acting), default=0.0)
        return Problem(
            vessel=mine.vessel,
            route=mine.path,
            sidestepped=paths[index],
            zones=zones,
            waters=self._waters_of(mine.vessel),
            waits_steps=int(waits_s / STEP_S),
            barred_turn=barred.pop() if len(barred) == 1 else 0,
            exact=any(one.is_full for one in encounters),
            key=frozenset(key),
            evidence=frozenset(reported),
        )


def _report_time(prediction: LocalPrediction, cycle: CycleData) -> float:
    """Return when her route's evidence dates from. A plan may change in any cycle."""
    return round(cycle.time - (0 if prediction.committed else prediction.vessel.motion.age_s), 3)
