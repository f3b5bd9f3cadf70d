"""Adaptive conformal prediction: each scale follows the scores of the unscaled radii.

The scores do not depend on the scales, so late feedback cannot make a scale overshoot.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from colregs_predictor.calibration.ledger import Ledger
from colregs_predictor.calibration.radii import scale_radii
from colregs_predictor.calibration.record import Group, Scorecard, SensorKind, TrackRecord
from colregs_predictor.calibration.trails import LONGEST_LEG_S
from colregs_predictor.core.prediction import Prediction
from colregs_predictor.core.report import Sensor
from colregs_predictor.core.units import Floats
from colregs_predictor.geo.local_frame import LocalFrame
from colregs_predictor.tracking.state import VesselState

_HORIZONS_S = (30.0, 60.0, 120.0, 300.0, 600.0)  # Each is moved to the nearest published step.
_ROUND_S = 20.0  # Predictions are kept and scored in the first cycle of each such period.
_MOST_PER_ROUND = 200  # Of one kind of sensor. If there are more vessels, they take turns.
_SLOW_S = 35.0  # AIS with longer intervals is a thinned feed, or is heard badly.
_JUMP_S = 1.0  # A smaller step back in time is a clock being trimmed.


class Calibrator:
    """Scores predictions with the steps `ahead_s`, and scales their radii."""

    def __init__(self, ahead_s: Floats) -> None:
        self._ahead_s = ahead_s
        nearest = {max(round(h / ahead_s[1]), 1) for h in _HORIZONS_S if h <= ahead_s[-1]}
        self._steps = sorted(nearest)
        self._horizons_s: list[float] = ahead_s[self._steps].tolist()
        self._groups = [Group(kind, h) for kind in SensorKind for h in self._horizons_s]
        self._ledger = Ledger(ahead_s, self._steps)
        self._round_time: float | None = None
        self._latest, self._rounds = -math.inf, 0
        self.restore({})

    def restore(self, scorecard: Scorecard) -> None:
        """Go on from what a calibrator has learnt. Groups that it lacks start at scale 1."""
        self.scorecard = {group: scorecard.get(group, TrackRecord()) for group in self._groups}
        self._scales: dict[SensorKind, Floats] = {}
        for kind in SensorKind:
            logs = np.log([self.scorecard[Group(kind, h)].scale for h in self._horizons_s])
            self._scales[kind] = np.exp(np.interp(self._ahead_s, self._horizons_s, logs))

    def learn(
        self,
        states: Sequence[VesselState],
        predictions: Mapping[str, Prediction],
        time: float,
        frame: LocalFrame,
    ) -> None:
        """Take in a cycle: every state, and by id the predictions to score, still unscaled."""
        if time < self._latest - _JUMP_S:
            # The waiting predictions will never come true. What has been learnt stays.
            self._ledger = Ledger(self._ahead_s, self._steps)
            self._round_time, self._latest = None, time
        self._latest = max(self._latest, time)
        self._ledger.trails.follow(states)
        if self._round_time is None:
            elapsed_s = _ROUND_S
        elif time // _ROUND_S > self._round_time // _ROUND_S:
            elapsed_s = min(time - self._round_time, LONGEST_LEG_S)
        else:
            return
        self._round_time, self._rounds = time, self._rounds + 1
        numbers, scores = self._ledger.settle(time, frame)
        self.restore(
            {
                group: self.scorecard[group].updated(
                    scores[numbers == number], elapsed_s, group.horizon_s
                )
                for number, group in enumerate(self._groups)
            }
        )
        for kind, alike in _by_sensor(states, predictions).items():
            if turns := math.ceil(len(alike) / _MOST_PER_ROUND):
                groups = [k for k, group in enumerate(self._groups) if group.sensor is kind]
                chosen = alike[self._rounds % turns :: turns]
                self._ledger.add(chosen, self._scales[kind], groups, elapsed_s, frame)

    def scale(self, states: Sequence[VesselState], predictions: Mapping[str, Prediction]) -> None:
        """Scale the radii of these predictions, in place. Nothing is learnt from them."""
        for kind, alike in _by_sensor(states, predictions).items():
            scales = self._scales[kind]
            for prediction in alike:
                for hypothesis in prediction.hypotheses:
                    age_steps = prediction.report_age_s / hypothesis.step_s
                    scale_radii(hypothesis.radius_m, scales, age_steps)


def _by_sensor(
    states: Sequence[VesselState], predictions: Mapping[str, Prediction]
) -> dict[SensorKind, list[Prediction]]:
    ais: list[Prediction] = []
    slow_ais: list[Prediction] = []
    tracked: list[Prediction] = []
    tracker = Sensor.TRACKER  # Looking up a member of an enum is slow.
    for state in states:
        if prediction := predictions.get(state.identity.id):
            heard = slow_ais if state.interval_s > _SLOW_S else ais
            (tracked if state.sensor is tracker else heard).append(prediction)
    return {SensorKind.AIS: ais, SensorKind.SLOW_AIS: slow_ais, SensorKind.TRACKER: tracked}
