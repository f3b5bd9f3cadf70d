"""Steps 4 to 7 for all targets: each in turn, seeing the manoeuvres of those before her."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from colregs_predictor.chart.waters import Waters
from colregs_predictor.colregs.meetings import Meeting
from colregs_predictor.colregs.priority import give_way_first
from colregs_predictor.colregs.zones import Other, Zone, zone_round
from colregs_predictor.manoeuvre.branches import with_manoeuvre
from colregs_predictor.manoeuvre.pilot import Pilot
from colregs_predictor.manoeuvre.stand_on import from_step, left_to_her, steps_held
from colregs_predictor.model.budget import Budget, Rota
from colregs_predictor.model.prediction import Method, Situation
from colregs_predictor.model.units import Points
from colregs_predictor.model.vessel import Forecast, Vessel

_KEPT_FOR_THE_ANSWER = 0.2


@dataclass(frozen=True, eq=False)
class Outcome:
    """A vessel's final forecast, with what explains it."""

    forecast: Forecast
    meetings: Sequence[Meeting] = ()
    zones: dict[int, Zone] = field(default_factory=dict)
    """By the other vessel's index."""
    route: Points | None = None
    """Her path before refinement, if she was refined."""


class Refiner:
    """Turns routes into manoeuvres that obey the rules."""

    def __init__(
        self, solver: str, waters_of: Callable[[Vessel], Waters], counts: Counter[str]
    ) -> None:
        self._pilot = Pilot(solver, counts)
        self._waters_of = waters_of
        self._counts = counts
        self._rota = Rota(_KEPT_FOR_THE_ANSWER)

    def refine(
        self,
        forecasts: Sequence[Forecast],
        meetings: Sequence[Sequence[Meeting]],
        targets: Sequence[int],
        time: float,
        budget: Budget,
    ) -> list[Outcome]:
        """An outcome for every vessel. A target whose manoeuvre fails keeps her route."""
        outcomes = [Outcome(*pair) for pair in zip(forecasts, meetings, strict=True)]
        paths = [forecast.path for forecast in forecasts]
        self._pilot.keep_only({forecasts[index].vessel.id for index in targets})
        order = {
            forecasts[index].vessel.id: index
            for index in give_way_first(targets, meetings)
            if forecasts[index].method is Method.ROUTE and not forecasts[index].committed
        }
        waiting = set(order.values())
        for index in map(order.__getitem__, self._rota.turns(list(order), budget)):
            waiting.remove(index)
            mine = forecasts[index]
            others = {
                m.other: Other(
                    forecasts[m.other],
                    paths[m.other],
                    m.other in waiting,
                    left_to_her(m, forecasts[m.other]),
                )
                for m in meetings[index]
            }
            zones = {m.other: zone_round(others[m.other], mine, m) for m in meetings[index]}
            path = self._manoeuvre(mine, meetings[index], others, list(zones.values()), time)
            self._counts["targets"] += 1
            if path is None:
                self._counts["fallbacks"] += 1
                continue
            owes_own = any(m.gives_way and forecasts[m.other].vessel.own for m in meetings[index])
            refined = with_manoeuvre(mine, path, meetings[index], owes_own)
            paths[index] = refined.path
            outcomes[index] = Outcome(refined, meetings[index], zones, mine.path)
        if waiting:
            self._counts["simplified"] += len(waiting)
        return outcomes

    def _manoeuvre(
        self,
        mine: Forecast,
        meetings: Sequence[Meeting],
        others: Mapping[int, Other],
        zones: Sequence[Zone],
        time: float,
    ) -> Points | None:
        left = [meeting for meeting in meetings if others[meeting.other].holds_on]
        held = steps_held(mine, meetings, left)
        encounters = frozenset(
            (others[m.other].forecast.vessel.id, m.situation) for m in meetings if m.at_risk
        )
        not_to_port = any(m.situation is Situation.CROSSING_STAND_ON and m.rule == 15 for m in left)
        path = self._pilot.manoeuvre(
            *from_step(held, mine, zones),
            self._waters_of(mine.vessel),
            time,
            (encounters, held),
            not_to_port=not_to_port,
        )
        return None if path is None else np.concatenate([mine.path[:held], path])
