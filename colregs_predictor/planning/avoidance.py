"""Choosing the manoeuvre, and keeping to it from one plan to the next."""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from colregs_predictor.core.prediction import Cycle, Duty, Situation
from colregs_predictor.planning import manoeuvres
from colregs_predictor.planning.boat import clearing_s
from colregs_predictor.planning.choice import costs_of_choosing, goes_to_port_unasked
from colregs_predictor.planning.costs import Pass
from colregs_predictor.planning.manoeuvres import KEEP_TO_ROUTE, Manoeuvres, only
from colregs_predictor.planning.motion import HORIZON_S, Setting
from colregs_predictor.planning.search import Search
from colregs_predictor.planning.traffic import traffic_of
from colregs_predictor.planning.waters import OwnWaters

_NOTICEABLE_S = 1.0  # A vessel that costs less than this is not the reason for a manoeuvre.
_TROUBLE_S = 100.0  # A vessel that costs more than this calls for action in good time.
_MOVING_ON_S = 20.0  # The cost of giving up the place that she holds, for another.
_TOO_SOON_S = 100.0  # The cost of going back to her station before the other is past and clear.
_SOON_S = 30.0  # That is the cost of a manoeuvre that ends within this time.
_CLEARINGS = 2.0  # She acts at the latest this many times as early as she needs to get clear.

# A prediction swings while its vessel turns. So a new manoeuvre must stay better for a while.
_PATIENCE_S = 60.0  # The longest that she waits before she changes her manoeuvre.
_FIRST_PATIENCE_S = 15.0  # The longest that she waits before she begins one.
_PATIENCE_SHARE = 0.4  # She waits for at most this share of the time that she has to spare.


class Cause(NamedTuple):
    """The vessel that a plan is about, if any, and own ship's duty."""

    other: str | None
    duty: Duty | None


class Avoidance:
    """Holds the manoeuvre in hand, and the side on which she means to pass each vessel."""

    def __init__(self) -> None:
        self.manoeuvre: np.void | None = None
        """With its times from `time`."""
        self.time = -math.inf
        self._avoided: str | None = None
        self._sides: dict[str, int] = {}
        self._is_sailing = False
        """Whether she has a plan for her route, which she may keep to for a while."""
        self._outdone_at = math.inf
        """Since when another manoeuvre has been better than hers."""

    @property
    def in_hand(self) -> np.void:
        """The manoeuvre to sail, which may be to keep to the route."""
        return KEEP_TO_ROUTE[0] if self.manoeuvre is None else self.manoeuvre

    @property
    def is_free(self) -> bool:
        """Whether she is avoiding nobody."""
        return self.manoeuvre is None and not self._sides

    def begin_anew(self) -> None:
        """Drop the manoeuvre in hand, as when the route is laid again."""
        self.manoeuvre, self._is_sailing = None, False

    def advance(self, time: float) -> None:
        """Count the times of the manoeuvre in hand from `time`, and drop it if it is over."""
        elapsed_s, self.time = time - self.time, time
        if elapsed_s < 0:
            self._sides, self._outdone_at = {}, math.inf
            self.begin_anew()
        if (manoeuvre := self.manoeuvre) is not None:
            manoeuvre["start_s"] = max(manoeuvre["start_s"] - elapsed_s, 0.0)
            manoeuvre["end_s"] -= elapsed_s
            self.manoeuvre = manoeuvre if manoeuvre["end_s"] > 0 else None

    def sail_on(self, setting: Setting, waters: OwnWaters, cycle: Cycle, margin_m: float) -> Cause:
        """Choose how she sails her route among the traffic of a cycle."""
        if self._is_holding():
            self.begin_anew()
        cycle = replace(cycle, duties=_reconciled(cycle.duties))
        traffic, ids = traffic_of(cycle, waters.plane, self.time, setting, margin_m, self._sides)
        ruled = {name for name, one in zip(ids, traffic.futures, strict=True) if one["holds_on"]}
        duties = {duty.other: duty for duty in cycle.duties if duty.other in ruled}
        search = Search(setting, waters, traffic)
        _free_sides(search, self.in_hand)
        passage, passes = search.outcome(KEEP_TO_ROUTE[0])
        in_the_way = [k for k, one in enumerate(passes) if one.cost_s > _NOTICEABLE_S]
        if setting.has_arrived and (in_the_way or self.manoeuvre is not None):
            # Once she must leave her station, she does not come back just ahead of the next ship.
            search.traffic = traffic._replace(at_goal_s=HORIZON_S)
        needed_s = _CLEARINGS * clearing_s(setting.boat, margin_m)
        later_s = _stands_on_s(duties.values(), self.time - cycle.time)
        if in_the_way and not duties and traffic.futures["is_fixed"][in_the_way].all():
            later_s = max(min(passes[k].closest_s for k in in_the_way) - needed_s, 0.0)
        tried = manoeuvres.on_passage(setting, margin_m, later_s)
        chosen = self._choose(search, tried, duties.values(), passage.arrival_s, needed_s)
        self.manoeuvre, self._is_sailing = chosen if chosen["end_s"] > 0 else None, True
        if self.manoeuvre is None:
            self._avoided = None
        elif in_the_way:  # Otherwise the manoeuvre has done its work, and is for the same vessel.
            self._avoided = ids[max(in_the_way, key=lambda k: passes[k].cost_s)]
        if self.manoeuvre is not None or self._outdone_at == math.inf:
            self._note_sides(search, ids, duties)
        other = self._avoided
        return Cause(other, duties.get(other) if other else next(iter(duties.values()), None))

    def hold(self, setting: Setting, waters: OwnWaters, cycle: Cycle, margin_m: float) -> None:
        """Choose a place to hold, clear of the shore and of the traffic as it was last known."""
        traffic, _ = traffic_of(cycle, waters.plane, self.time, setting, margin_m, self._sides)
        tried, costs_s = manoeuvres.holding(setting, margin_m)
        if self._is_holding():
            tried = np.concatenate([only(self.in_hand), tried])
            costs_s = np.append(0.0, costs_s + _MOVING_ON_S)
        self.manoeuvre = Search(setting, waters, traffic).best(tried, costs_s, math.inf)

    def _is_holding(self) -> bool:
        return bool(self.in_hand["end_s"] == math.inf)

    def _choose(
        self,
        search: Search,
        tried: Manoeuvres,
        duties: Collection[Duty],
        soonest_s: float,
        needed_s: float,
    ) -> np.void:
        """Return the manoeuvre in hand with its best duration, or one that has long been better.

        She needs to act `needed_s` before a close pass.
        """
        setting, last = search.setting, self.manoeuvre
        is_aside = setting.has_arrived and last is not None
        too_soon_s = _TOO_SOON_S * (is_aside and self._avoided in self._sides)

        def best_of(*parts: Manoeuvres) -> np.void:
            tried = np.concatenate(parts)
            costs_s = costs_of_choosing(tried, setting, duties, last)
            return search.best(tried, costs_s + too_soon_s * (tried["end_s"] < _SOON_S), soonest_s)

        kept: np.void = KEEP_TO_ROUTE[0]
        if last is not None:  # A duty ends abeam, where she is not yet past and clear.
            kept = best_of(manoeuvres.retimed(last, may_shorten=bool(duties or not self._sides)))
            tried = np.concatenate([manoeuvres.at_other_speeds(last), tried])
        best = best_of(only(kept), KEEP_TO_ROUTE, tried)
        if best["end_s"] > 0:
            best = best_of(only(best), manoeuvres.finer(best, setting))
        # A duty may come a cycle later than its vessel, and would then forbid a turn to port.
        may_wait = self._is_sailing or (
            not duties and goes_to_port_unasked(only(best), setting, ())[0]
        )
        # Rule 16: with nothing in hand, she gives way at once.
        may_wait &= last is not None or not any(duty.gives_way for duty in duties)
        is_sailed = kept["start_s"] <= 0 < kept["end_s"] or best["start_s"] <= 0 < best["end_s"]
        if may_wait and is_sailed and not manoeuvres.is_same(only(kept), best)[0]:
            self._outdone_at = min(self._outdone_at, self.time)
            if self.time - self._outdone_at < _patience_s(search, kept, needed_s):
                return kept
        self._outdone_at = math.inf
        return best

    def _note_sides(self, search: Search, ids: list[str], duties: Collection[str]) -> None:
        """Note the side on which she passes each vessel that she has or had a duty to."""
        rows = zip(ids, search.traffic.futures, search.outcome(self.in_hand)[1], strict=True)
        self._sides = {
            name: one.side
            for name, future, one in rows
            if future["holds_on"] and (name in duties or (name in self._sides and not one.over))
        }


def _reconciled(duties: Collection[Duty]) -> tuple[Duty, ...]:
    """Return the duties, less an overtaking side that another duty goes against.

    Rule 13 allows either side. Held to both, she could turn neither way, and would have to wait.
    """
    asked = {
        duty.not_to_port - duty.not_to_starboard or duty.side
        for duty in duties
        if duty.situation is not Situation.OVERTAKING
    }
    return tuple(
        replace(duty, side=0)
        if duty.situation is Situation.OVERTAKING and -duty.side in asked
        else duty
        for duty in duties
    )


def _free_sides(search: Search, in_hand: np.void) -> None:
    """Hold her to no side of a vessel that now passes clear on the other, by its own doing."""
    futures = search.traffic.futures
    if (kept_sides := futures["kept_side"].copy()).any():
        futures["kept_side"] = 0
        passes = search.outcome(in_hand)[1]
        is_free = [
            one.side * side < 0 and one.cost_s < _TROUBLE_S
            for one, side in zip(passes, kept_sides, strict=True)
        ]
        futures["kept_side"] = np.where(is_free, 0, kept_sides)


def _patience_s(search: Search, kept: np.void, needed_s: float) -> float:
    """Return for how long she can keep to a manoeuvre that another has outdone."""
    passage, passes = search.outcome(kept)
    spare_s = min(passage.aground_s, _first_trouble_s(passes)) - needed_s
    return min(_PATIENCE_SHARE * spare_s, _PATIENCE_S if kept["end_s"] > 0 else _FIRST_PATIENCE_S)


def _first_trouble_s(passes: list[Pass]) -> float:
    return min((one.closest_s for one in passes if one.cost_s > _TROUBLE_S), default=math.inf)


def _stands_on_s(duties: Collection[Duty], age_s: float) -> float:
    """Return for how long she is still to stand on, by duties that were judged `age_s` ago."""
    return min((max(duty.act_in_s - age_s, 0.0) for duty in duties if duty.act_in_s), default=0.0)
