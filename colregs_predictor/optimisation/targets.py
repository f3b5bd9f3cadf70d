"""Choosing the riskiest vessels, and solving the optimal control problem for each in turn."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence

from colregs_predictor.chart.waters import Waters
from colregs_predictor.colregs.local_encounter import LocalEncounter
from colregs_predictor.colregs.priority import by_risk
from colregs_predictor.colregs.roles import can_move
from colregs_predictor.colregs.zones import Zone, respects, zone_round
from colregs_predictor.core.cycle_data import CycleData
from colregs_predictor.core.prediction import Method
from colregs_predictor.core.scheduling import FairScheduler
from colregs_predictor.core.settings import Settings
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import STEP_S, LocalPrediction, LocalVessel
from colregs_predictor.optimisation.planner import ManoeuvrePlanner, Problem

_KEPT_FOR_THE_ANSWER = 0.2  # The share of a cycle's time that solving leaves for what follows.


def by_vessel(encounters: Sequence[LocalEncounter]) -> dict[int, list[LocalEncounter]]:
    """Return each vessel's encounters, by her index."""
    hers: defaultdict[int, list[LocalEncounter]] = defaultdict(list)
    for encounter in encounters:
        hers[encounter.first.index].append(encounter)
        hers[encounter.second.index].append(encounter)
    return dict(hers)


class TargetSolver:
    """Solves for up to `max_refined_targets` vessels in each cycle."""

    def __init__(self, settings: Settings, waters_of: Callable[[LocalVessel], Waters]) -> None:
        self._planner = ManoeuvrePlanner(settings.solver)
        self._most, self._waters_of = settings.max_refined_targets, waters_of
        self._scheduler = FairScheduler("manoeuvres", _KEPT_FOR_THE_ANSWER)

    def solve(
        self,
        predictions: Sequence[LocalPrediction],
        encounters: Sequence[LocalEncounter],
        paths: list[Points],
        cycle: CycleData,
        *,
        sidestepped: bool,
    ) -> set[int]:
        """Replace the targets' `paths` by verified ones, and return the indices of those replaced.

        If the paths are `sidestepped`, every vessel has done her part already. Otherwise they are
        routes, and a target leaves to each vessel whose turn is yet to come that vessel's part.
        """
        groups, hers = self._targets(predictions, encounters), by_vessel(encounters)
        waiting, optimised = sum(map(len, groups.values())), set()
        to_come = set() if sidestepped else set(hers)
        for name in self._scheduler.turns(list(groups), cycle.contexts, cycle.budget):
            for index in groups[name]:
                waiting, path = waiting - 1, None
                to_come.discard(index)
                with cycle.faults.isolating("Optimising a manoeuvre"):
                    problem = self._problem(index, predictions, hers[index], paths, to_come, cycle)
                    if problem:
                        start = paths[index] if sidestepped else None
                        path = self._planner.manoeuvre(problem._replace(sidestepped=start), cycle)
                cycle.counts.update(["targets"] if path is not None else ["targets", "fallbacks"])
                if path is not None:
                    paths[index] = path
                    optimised.add(index)
        cycle.counts["simplified"] += waiting
        return optimised

    def _targets(
        self, predictions: Sequence[LocalPrediction], encounters: Sequence[LocalEncounter]
    ) -> Mapping[str, list[int]]:
        """Return the vessels to optimise in groups that are served together, by the first's id.

        A group is those of a pair who are in no riskier one, the give-way vessel first.
        """
        groups: dict[str, list[int]] = {}
        chosen: set[int] = set()
        for encounter in by_risk(encounters, predictions):
            if len(chosen) == self._most:
                break
            roles = sorted((encounter.first, encounter.second), key=lambda role: -role.share)
            group = [r.index for r in roles if predictions[r.index].method is Method.ROUTE]
            group = [k for k in group if k not in chosen and can_move(predictions[k])]
            if group := group[: self._most - len(chosen)]:
                groups[predictions[group[0]].vessel.id] = group
                chosen.update(group)
        return groups

    def _problem(
        self,
        index: int,
        predictions: Sequence[LocalPrediction],
        encounters: Sequence[LocalEncounter],
        paths: Sequence[Points],
        to_come: Collection[int],
        cycle: CycleData,
    ) -> Problem | None:
        """Return her problem; None if it would have her act where she is predicted to hold on."""
        mine = predictions[index]
        zones: list[Zone] = []
        acting, key, reported = [], set(), {(mine.vessel.id, _report_time(mine, cycle))}
        for encounter in encounters:
            role, other = encounter.roles(index)
            zone = zone_round(paths[other.index], encounter, index, complex(mine.path[0]))
            if other.index in to_come and other.share and encounter.lacking_m > 0:
                if not role.share:
                    continue
                zone = zone._replace(margin_m=role.share * zone.margin_m)
            if not (role.able or respects(paths[index], zone)):
                return None
            zones.append(zone)
            if encounter.lacking_m > 0:
                acting += [role] * role.able
                name = predictions[other.index].vessel.id
                key.add((name, encounter.side, role.share))
                reported.add((name, _report_time(predictions[other.index], cycle)))
        barred = {role.barred_turn for role in acting}
        return Problem(
            vessel=mine.vessel,
            route=mine.path,
            sidestepped=None,
            zones=zones,
            waters=self._waters_of(mine.vessel),
            waits_steps=int(min((role.waits_s for role in acting), default=0.0) / STEP_S),
            barred_turn=barred.pop() if len(barred) == 1 else 0,
            rough=all(one.policy.rough for one in encounters),
            key=frozenset(key),
            evidence=frozenset(reported),
        )


def _report_time(prediction: LocalPrediction, cycle: CycleData) -> float:
    """Return when her route's evidence dates from. A plan may change in any cycle."""
    return round(cycle.time - (0 if prediction.committed else prediction.vessel.motion.age_s), 3)
