"""Steps 4 to 7 for all targets: each in turn, seeing the manoeuvres of those before her."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from colregs_predictor.chart.waters import Waters
from colregs_predictor.colregs.meetings import Meeting
from colregs_predictor.colregs.priority import give_way_first
from colregs_predictor.colregs.zones import Zone, zone_round
from colregs_predictor.manoeuvre.branches import with_manoeuvre
from colregs_predictor.manoeuvre.pilot import Pilot
from colregs_predictor.model.budget import Budget, Rota
from colregs_predictor.model.prediction import Method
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
            if forecasts[index].method is Method.ROUTE
        }
        waiting = set(order.values())
        for index in map(order.__getitem__, self._rota.turns(list(order), budget)):
            waiting.remove(index)
            mine = forecasts[index]
            zones = {
                m.other: zone_round(forecasts[m.other], paths[m.other], mine, m, m.other in waiting)
                for m in meetings[index]
            }
            encounters = frozenset(
                (forecasts[m.other].vessel.id, m.situation) for m in meetings[index] if m.at_risk
            )
            waters = self._waters_of(mine.vessel)
            path = self._pilot.manoeuvre(mine, list(zones.values()), waters, time, encounters)
            self._counts["targets"] += 1
            if path is None:
                self._counts["fallbacks"] += 1
                continue
            paths[index] = path
            owes_own = any(m.gives_way and forecasts[m.other].vessel.own for m in meetings[index])
            refined = with_manoeuvre(mine, path, meetings[index], owes_own)
            outcomes[index] = Outcome(refined, meetings[index], zones, mine.path)
        if waiting:
            self._counts["simplified"] += len(waiting)
        return outcomes
