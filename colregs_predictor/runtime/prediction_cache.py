"""The worker's solutions, and the best prediction that they allow for now."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from colregs_predictor.core.prediction import Cycle, Method, Prediction, times_ahead
from colregs_predictor.core.settings import Settings
from colregs_predictor.runtime.advance import advanced
from colregs_predictor.tracking.dead_reckoning import dead_reckoned
from colregs_predictor.tracking.state import VesselState

_OFF_PATH_M = 30.0
_OFF_VELOCITY_MPS, _OFF_VELOCITY_SHARE = 1.0, 0.3
"""More than a fix's noise: 2 kn, or at speed a turn of 17 degrees."""

_METRES_PER_DEGREE = 111_200.0
_SAME_REPORT_S = 1e-3


class Answer(NamedTuple):
    """A prediction for every live vessel. One that is not in `ages_s` was dead reckoned now."""

    cycle: Cycle
    ages_s: dict[str, float]
    contradicted: int


class PredictionCache:
    """Each vessel's best solution, which is used until it is `stale_s` old."""

    def __init__(self, settings: Settings, stale_s: float) -> None:
        self._ahead_s = times_ahead(settings)
        self._stale_s = stale_s
        self._kept: dict[str, Prediction] = {}

    def clear(self) -> None:
        """Forget them all."""
        self._kept = {}

    def add(self, cycle: Cycle) -> None:
        """Take in a cycle. Dead reckoning, for lack of time, does not oust a fresh plan."""
        solved = [*cycle.predictions, *([cycle.own] if cycle.own else [])]
        self._kept = {new.id: self._better(self._kept.get(new.id), new) for new in solved}

    def at(self, live: Sequence[VesselState], time: float) -> Answer:
        """The solutions that still hold, advanced to `time`, and dead reckoning for the rest."""
        fresh = [
            solution
            for seen in live
            if (solution := self._kept.get(seen.id)) and time - solution.time <= self._stale_s
        ]
        moved = {prediction.id: prediction for prediction in advanced(fresh, time)}
        ids = {seen.id for seen in live}
        others, own, ages_s = [], None, {}
        for seen in live:
            now = moved.get(seen.id)
            if now and not _contradicts(seen, self._kept[seen.id], now):
                ages_s[seen.id] = max(time - self._kept[seen.id].time, 0.0)
                now = replace(
                    now,
                    report_age_s=seen.age_s,
                    particulars=seen.track.particulars,
                    encounters=tuple(one for one in now.encounters if one.other in ids),
                )
            else:
                now = dead_reckoned(seen, time, self._ahead_s)
            if seen.own:
                own = now
            else:
                others.append(now)
        cycle = Cycle(time=time, predictions=tuple(others), own=own)
        return Answer(cycle, ages_s, len(moved) - len(ages_s))

    def _better(self, old: Prediction | None, new: Prediction) -> Prediction:
        if old and old.method in (Method.ROUTE, Method.OPTIMISED):
            fresh = new.time - old.time < self._stale_s / 2
            return old if fresh and new.method is Method.DEAD_RECKONING else new
        return new


def _contradicts(seen: VesselState, solved: Prediction, now: Prediction) -> bool:
    """Whether a report that the solution did not know of fits none of its hypotheses."""
    if seen.report.time <= solved.time - solved.report_age_s + _SAME_REPORT_S:
        return False
    course_rad, speed_mps = seen.track.velocity
    velocity = 0j if seen.track.stationary else cmath.rect(speed_mps, course_rad)
    off_velocity_mps = max(_OFF_VELOCITY_MPS, _OFF_VELOCITY_SHARE * speed_mps)
    off_path_m = max(_OFF_PATH_M, 2 * (seen.report.accuracy_m or 0.0))
    lat, lon = seen.position
    for future in now.hypotheses:
        east = ((future.lon[0] - lon + 180) % 360 - 180) * math.cos(math.radians(lat))
        miss = _METRES_PER_DEGREE * complex(east, future.lat[0] - lat) - velocity * seen.age_s
        expected = cmath.rect(future.speed_mps[0], future.heading_rad[0])
        on_path = abs(miss) <= max(off_path_m, future.radius_m[0])
        if on_path and abs(expected - velocity) <= off_velocity_mps:
            return False
    return True
