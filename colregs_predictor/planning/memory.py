"""The vessels that the predictor has forgotten, as it does when it is restarted."""

import cmath
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from colregs_predictor.core.prediction import Cycle, Duty, Prediction, TrackStatus
from colregs_predictor.core.verdict import input_of
from colregs_predictor.geo.flat_earth import metres_per_degree

KEPT_S = 1200.0  # A vessel is avoided for this long after her last report, as a lost one is.

_AIS_KEPT_S = 200.0  # A running predictor keeps an AIS vessel for longer than this.
_SAME_M = 50.0  # A vessel within this and her radius of a forgotten one is she, under another id.
_SAME_MPS = 1.5  # Their velocities must also agree within this.


class _Forgotten(NamedTuple):
    vessel: Prediction
    duty: Duty | None


class Memory:
    """Adds to each cycle the vessels that are missing from it for no good reason.

    A predictor has been restarted if it no longer knows an input that it had a verdict on, or an
    AIS vessel that was lately heard.
    """

    def __init__(self) -> None:
        self.forgotten: dict[str, _Forgotten] = {}
        self._last = Cycle(time=0.0, predictions=())

    def completed(self, cycle: Cycle) -> Cycle:
        """Return a new cycle with the forgotten vessels, and own ship's duties to them."""
        last, self._last = self._last, cycle
        if cycle.time < last.time:  # The clock has been set back.
            self.forgotten = {}
            return cycle
        gone = _unmatched(
            [v for v in last.predictions if v.status is not TrackStatus.TENTATIVE], cycle
        )
        was_heard = any(one.mmsi and _age_s(one, cycle) < _AIS_KEPT_S for one in gone)
        if was_heard or _inputs(last) - _inputs(cycle):
            duties = {duty.other: duty for duty in last.duties}
            self.forgotten |= {one.id: _Forgotten(one, duties.get(one.id)) for one in gone}
        recent = [one for one, _ in self.forgotten.values() if _age_s(one, cycle) < KEPT_S]
        self.forgotten = {one.id: self.forgotten[one.id] for one in _unmatched(recent, cycle)}
        kept = self.forgotten.values()
        owed = (_aged(duty, cycle.time - vessel.time) for vessel, duty in kept if duty)
        return replace(
            cycle,
            predictions=(*cycle.predictions, *(one.vessel for one in kept)),
            duties=(*cycle.duties, *(duty for duty in owed if duty.tcpa_s > 0)),
        )


def _inputs(cycle: Cycle) -> set[str]:
    return {input_of(one.source) for one in cycle.verdicts}


def _age_s(vessel: Prediction, cycle: Cycle) -> float:
    return cycle.time - vessel.time + vessel.report_age_s


def _aged(duty: Duty, by_s: float) -> Duty:
    return replace(duty, act_in_s=max(duty.act_in_s - by_s, 0.0), tcpa_s=duty.tcpa_s - by_s)


def _unmatched(vessels: list[Prediction], cycle: Cycle) -> list[Prediction]:
    """Return the vessels that a cycle has neither by their id, nor by their place and motion."""
    present = {one.id for one in cycle.predictions}
    if not (vessels := [one for one in vessels if one.id not in present]):
        return []
    others = [*cycle.predictions, *filter(None, [cycle.own])]
    states = [_state(one, cycle.time) for one in others if one.status is not TrackStatus.TENTATIVE]
    places, velocities, _ = np.array(states, complex).reshape(-1, 3).T

    def is_matched(vessel: Prediction) -> bool:
        place, velocity, radius_m = _state(vessel, cycle.time)
        east_m, north_m = metres_per_degree(place.imag)
        off = places - place
        apart_m = np.hypot(((off.real + 180) % 360 - 180) * east_m, off.imag * north_m)
        return bool(
            ((apart_m < _SAME_M + radius_m) & (abs(velocities - velocity) < _SAME_MPS)).any()
        )

    return [one for one in vessels if not is_matched(one)]


def _state(vessel: Prediction, time: float) -> tuple[complex, complex, float]:
    """Return her likeliest longitude and latitude as one number, her velocity and her radius."""
    first = vessel.hypotheses[0]
    k = min(max(round((time - vessel.time) / first.step_s), 0), len(first.lat) - 1)
    velocity = cmath.rect(first.speed_mps[k], first.heading_rad[k])
    return complex(first.lon[k], first.lat[k]), velocity, first.radius_m[k]
