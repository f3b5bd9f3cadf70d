"""The worker's solutions, and the best prediction that they allow for now."""

import cmath
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from colregs_predictor.chart.shore import Shore
from colregs_predictor.colregs.duties import with_limits
from colregs_predictor.core.prediction import Cycle, Duty, Method, Prediction, times_ahead
from colregs_predictor.core.settings import Settings
from colregs_predictor.core.verdict import Verdict
from colregs_predictor.geo.flat_earth import flat_offset
from colregs_predictor.runtime.advance import advanced
from colregs_predictor.tracking.dead_reckoning import dead_reckoned
from colregs_predictor.tracking.state import VesselState

_OFF_PATH_M = 30.0  # A report this far from a hypothesis does not fit it.
_OFF_VELOCITY_MPS = 1.0  # A reported velocity may differ by this and still fit, as it is noisy.
_OFF_VELOCITY_SHARE = 0.3  # A fast vessel's may differ by this share, a turn of 17 degrees.
_SAME_REPORT_S = 1e-3  # Two report times that are this near are one.


class Answer(NamedTuple):
    """A prediction for every live vessel. One that is not in `ages_s` was dead reckoned now."""

    cycle: Cycle
    ages_s: dict[str, float]
    contradicted: int


class PredictionCache:
    """Each vessel's best solution, which is used until it is `stale_s` old."""

    def __init__(self, settings: Settings, stale_s: float) -> None:
        self._settings, self._ahead_s = settings, times_ahead(settings)
        self._stale_s = stale_s
        self.clear()

    def clear(self) -> None:
        """Forget them all."""
        self._kept: dict[str, Prediction] = {}
        self._duties: tuple[Duty, ...] = ()
        self._judged_at = 0.0

    def add(self, cycle: Cycle) -> None:
        """Take in a cycle. Dead reckoning, for lack of time, does not oust a fresh plan."""
        solved = [*cycle.predictions, *([cycle.own] if cycle.own else [])]
        self._kept = {new.id: self._better(self._kept.get(new.id), new) for new in solved}
        self._duties, self._judged_at = cycle.duties, cycle.time

    def at(
        self,
        live: Sequence[VesselState],
        time: float,
        shore: Shore | None = None,
        verdicts: tuple[Verdict, ...] = (),
        *,
        in_fog: bool = False,
    ) -> Answer:
        """Return the valid solutions advanced to `time`, and dead reckoning for the rest."""
        fresh = [
            solution
            for state in live
            if (solution := self._kept.get(state.id)) and time - solution.time <= self._stale_s
        ]
        moved = {prediction.id: prediction for prediction in advanced(fresh, time)}
        ids = {state.id for state in live}
        others, own, ages_s = [], None, {}
        for state in live:
            now = moved.get(state.id)
            if now and not _contradicts(state, self._kept[state.id], now):
                ages_s[state.id] = max(time - self._kept[state.id].time, 0.0)
                now = replace(
                    now,
                    report_age_s=time - state.report_time,
                    particulars=state.identity.particulars,
                    status=state.status,
                    encounters=tuple(one for one in now.encounters if one.other in ids),
                )
            else:
                now = dead_reckoned(state, time, self._ahead_s, shore)
            if state.identity.own:
                own = now
            else:
                others.append(now)
        duties = self._duties_at(time, ids) if own else ()
        cycle = Cycle(
            time=time, predictions=tuple(others), own=own, duties=duties, verdicts=verdicts
        )
        cycle = with_limits(cycle, self._settings, restricted_visibility=in_fog)
        return Answer(cycle, ages_s, len(moved) - len(ages_s))

    def _duties_at(self, time: float, ids: Collection[str]) -> tuple[Duty, ...]:
        """Return own ship's duties. Without a worker each is kept until its pass was due."""
        age_s = max(time - self._judged_at, 0.0)
        return tuple(
            replace(d, act_in_s=max(d.act_in_s - age_s, 0.0), tcpa_s=max(d.tcpa_s - age_s, 0.0))
            for d in self._duties
            if d.other in ids and age_s <= max(d.tcpa_s, self._stale_s)
        )

    def _better(self, old: Prediction | None, new: Prediction) -> Prediction:
        if old and old.method in (Method.ROUTE, Method.OPTIMISED):
            fresh = new.time - old.time < self._stale_s / 2
            return old if fresh and new.method is Method.DEAD_RECKONING else new
        return new


def _contradicts(state: VesselState, solved: Prediction, now: Prediction) -> bool:
    """Return whether a report that the solution did not know of fits none of its hypotheses."""
    if state.report_time <= solved.time - solved.report_age_s + _SAME_REPORT_S:
        return False
    motion = state.motion(now.time)
    off_velocity_mps = max(_OFF_VELOCITY_MPS, _OFF_VELOCITY_SHARE * motion.speed_mps)
    off_path_m = max(_OFF_PATH_M, 2 * state.accuracy_m)
    for one in now.hypotheses:
        miss = flat_offset(*state.position, one.lat[0], one.lon[0]) - motion.reckoned(0.0)
        expected = cmath.rect(one.speed_mps[0], one.heading_rad[0])
        on_path = abs(miss) <= max(off_path_m, one.radius_m[0])
        if on_path and abs(expected - motion.velocity) <= off_velocity_mps:
            return False
    return True
