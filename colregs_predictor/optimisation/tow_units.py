"""Treating each tug and her tow as one long vessel while encounters are settled."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from colregs_predictor.chart.waters import Waters
from colregs_predictor.colregs.tows import Sighting, Tow, find_tows, may_tow, trailed
from colregs_predictor.core.cycle_data import CycleData
from colregs_predictor.core.geometry import distances_along
from colregs_predictor.core.prediction import Intent
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import LocalHypothesis, LocalPrediction, LocalVessel
from colregs_predictor.optimisation.outcome import Outcome
from colregs_predictor.optimisation.reference import top_speed_on
from colregs_predictor.routing.path_follower import grounds_sooner, push_off_shore, within_limits


class TowUnits:
    """One cycle's tows. `joined` is the predictions, with each tug replaced by her whole unit."""

    def __init__(self, predictions: Sequence[LocalPrediction], cycle: CycleData) -> None:
        self._predictions, self.joined = predictions, list(predictions)
        self._tows: list[Tow] = []
        if any(may_tow(one.vessel.particulars) for one in predictions):
            with cycle.faults.isolating("Finding the tows"):
                self._tows = find_tows([_sighting(one, cycle) for one in predictions])
        barges = {k for tow in self._tows for k in tow.barges}
        for index, one in enumerate(predictions):
            cycle.contexts[one.vessel.id].in_tow = index in barges
        for index in barges:
            self.joined[index] = replace(predictions[index], in_tow=True)
        for tow in self._tows:
            self.joined[tow.tug] = _unit(predictions[tow.tug], tow)

    def parted(
        self, outcomes: Sequence[Outcome], waters_of: Callable[[LocalVessel], Waters]
    ) -> list[Outcome]:
        """Return the outcomes with each tug on her unit's manoeuvre, and her barges in her wake."""
        parted = list(outcomes)
        for tow in self._tows:
            tug, outcome = self._predictions[tow.tug], outcomes[tow.tug]
            ahead, unmoved = tug.path - self.joined[tow.tug].path, tug.hypotheses[1:]
            waters = waters_of(tug.vessel)
            hypotheses = tuple(
                h
                if any(h.path is u.path for u in unmoved)
                else replace(h, path=_afloat(h.path + ahead, tug, waters))
                for h in outcome.prediction.hypotheses
            )
            tug = replace(outcome.prediction, vessel=tug.vessel, hypotheses=hypotheses)
            route = None if outcome.route is None else outcome.route + ahead
            parted[tow.tug] = outcome._replace(prediction=tug, route=route)
            for index in tow.barges:
                parted[index] = Outcome(index, _following(self._predictions[index], tug, waters))
        return parted


def _afloat(path: Points, tug: LocalPrediction, waters: Waters) -> Points:
    """Return a tug's manoeuvre, moved off any land that her own route clears."""
    if not grounds_sooner(waters.grid, path, tug.path):
        return path
    return within_limits(push_off_shore(waters.grid, path), tug.vessel.hull, top_speed_on(path))


def _astern_of(tug_path: Points, start: complex, waters: Waters) -> Points:
    """Return a barge's path on a taut line, or in the tug's track if that would cut across land."""
    path = trailed(tug_path, start)
    if not grounds_sooner(waters.grid, path, tug_path):
        return path
    track = np.append(start, tug_path)
    along_m = distances_along(track)
    return np.asarray(np.interp(along_m[1:] - along_m[1], along_m, track))


def _sighting(prediction: LocalPrediction, cycle: CycleData) -> Sighting:
    vessel = prediction.vessel
    return Sighting(
        vessel.motion.reckoned(0.0),
        vessel.motion.velocity,
        vessel.hull,
        vessel.particulars,
        vessel.own,
        cycle.contexts[vessel.id].in_tow,
    )


def _unit(tug: LocalPrediction, tow: Tow) -> LocalPrediction:
    """Return a tug's prediction with her first path moved to the middle of her and her tow."""
    vessel, (first, *others), to_middle = tug.vessel, tug.hypotheses, tow.astern * tow.length_m / 2
    unit = replace(
        vessel,
        motion=vessel.motion._replace(position=vessel.motion.position + to_middle),
        hull=vessel.hull._replace(beam_m=tow.beam_m),
        tow_m=tow.length_m,
    )
    end = trailed(first.path, first.path[0] + 2 * to_middle)
    middle = replace(first, path=(first.path + end) / 2)
    return replace(tug, vessel=unit, hypotheses=(middle, *others))


def _following(barge: LocalPrediction, tug: LocalPrediction, waters: Waters) -> LocalPrediction:
    """Return a barge's prediction: one hypothesis in the wake of each of the tug's."""
    start, least_m = complex(barge.path[0]), barge.hypotheses[0].radius_m[0]
    hypotheses = tuple(
        LocalHypothesis(
            h.probability,
            Intent.IN_TOW,
            _astern_of(h.path, start, waters),
            h.radius_m.clip(least_m),
        )
        for h in tug.hypotheses
    )
    return replace(barge, hypotheses=hypotheses)
