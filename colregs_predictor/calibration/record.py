"""The recent scores for one kind of sensor and one horizon, and what they show."""

import math
from enum import Enum
from typing import NamedTuple, TypeAlias

import numpy as np

from colregs_predictor.calibration.ledger import SCORE, Records
from colregs_predictor.calibration.quantile import MOST_SCALE, fitting_scale

_FADING_S = 3600.0  # In this time a score's weight falls to 1/e.
_LEAST_WEIGHT_S = 1.0  # A score that has faded below this is dropped.
_MOST_SCORES = 3000  # Past this number the oldest scores are dropped.
# The prior weighs as much as this much sailing. One vessel can weigh no more than the prior.
_PRIOR_S = 200.0
# The prior's weight grows by this many horizons, since scores within one horizon are much alike.
_PRIOR_HORIZONS = 1.5
_MOST_CHANGE_PER_S = 0.005  # Of the scale's logarithm, so that radii do not jump: 10% in 20 s.

_EVIDENT_SCORES = 100  # A warning needs this many recent scores.
_EVIDENT_VESSELS = 5  # A warning needs scores from this many vessels.
_WORSE_RATIO = 1.25  # A clearly worse error is over this many times that of constant velocity.
_WORSE_MARGIN_M = 5.0  # A clearly worse error exceeds the limit from _WORSE_RATIO by this much.


class SensorKind(str, Enum):
    """The sources whose predictions are scored apart."""

    AIS = "ais"
    SLOW_AIS = "slow_ais"
    TRACKER = "tracker"


class Group(NamedTuple):
    """The predictions that share one scale."""

    sensor: SensorKind
    horizon_s: float


class Figures(NamedTuple):
    """Weighted means over the recent scores."""

    error_m: float
    cv_error_m: float
    held: float
    """The share that the published discs held."""
    worse_than_cv: bool
    """Whether the error is clearly above constant velocity's, overall and for most vessels."""
    at_upper_bound: bool
    """Whether the radii are clearly too small even at the largest scale."""


class TrackRecord(NamedTuple):
    """One group's recent SCOREs, the oldest first. `figures` is None while there are none."""

    scores: Records = np.empty(0, SCORE)
    scale: float = 1.0
    figures: Figures | None = None

    def updated(self, new_scores: Records, elapsed_s: float, horizon_s: float) -> "TrackRecord":
        """Return the record after some time has passed and some more scores have come."""
        if not (len(self.scores) or len(new_scores)) and self.scale == 1.0:
            return self
        scores = np.concatenate([self.scores, new_scores])
        scores["weight_s"][: len(self.scores)] *= math.exp(-elapsed_s / _FADING_S)
        scores = scores[scores["weight_s"] >= _LEAST_WEIGHT_S][-_MOST_SCORES:]

        vessels = np.unique(scores["vessel"], return_inverse=True)[1]
        totals_s = np.bincount(vessels, scores["weight_s"])
        prior_s = _PRIOR_S + _PRIOR_HORIZONS * horizon_s
        weights_s = scores["weight_s"] * np.minimum(prior_s / totals_s, 1.0)[vessels]
        wanted = fitting_scale(scores["needed_scale"], weights_s, vessels, prior_s)
        most_change = math.exp(_MOST_CHANGE_PER_S * elapsed_s)
        scale = min(max(wanted, self.scale / most_change), self.scale * most_change)
        if not len(scores):
            return TrackRecord(scale=scale)

        error_m, cv_error_m, held = (
            float(weights_s @ scores[name] / weights_s.sum())
            for name in ("error_m", "cv_error_m", "held")
        )
        evident = len(scores) >= _EVIDENT_SCORES and len(totals_s) >= _EVIDENT_VESSELS
        excess_m = scores["error_m"] - _WORSE_RATIO * scores["cv_error_m"] - _WORSE_MARGIN_M
        by_vessel = np.bincount(vessels, weights_s * excess_m)
        worse = bool(by_vessel.sum() > 0 and np.median(by_vessel) > 0)
        at_bound = scale >= MOST_SCALE
        figures = Figures(error_m, cv_error_m, held, evident and worse, evident and at_bound)
        return TrackRecord(scores, scale, figures)


Scorecard: TypeAlias = dict[Group, TrackRecord]
"""All that has been learnt. It is replaced as a whole, and never changed."""
