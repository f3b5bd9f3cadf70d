"""What ships do when they meet: the side, the distance, and whether and when one gives way.

Each is a linear model of named features. `scripts/fit_passing.py` fits the weights in
`passing_model.json` to recorded traffic, and docs/internals/method.md describes the fit.
"""

import json
import math
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import NamedTuple, TypeAlias

from colregs_predictor.chart.clearance import OPEN_WATER_M
from colregs_predictor.colregs.classification import RECIPROCAL_RAD

Features: TypeAlias = Mapping[str, float]

_RECIPROCAL_WIDTH_RAD = math.radians(6.0)  # Crossing becomes head-on over about this angle.

# The least uncertainty of a passing distance, when it is used as evidence of the side.
_LEAST_DOUBT_M = 15.0
# The uncertainty of a pass between routes grows by this share of their radii.
_DOUBT_PER_RADIUS = 0.1
# The uncertainty of a pass on present courses grows by this for each second to the CPA.
_DOUBT_MPS = 0.3

_SMALLEST_M = 20.0  # The least sum of two lengths that the fit covers.
_USUAL_M = 100.0  # The sum of two lengths that the feature `size` is measured from.
_LARGEST_M = 600.0  # The greatest sum of two lengths that the fit covers.

SHARE_OF_ROOM = 0.7
"""In a fairway, no more than this share of half its width is asked for."""

_OPEN_WATER_LENGTHS = 0.55
"""In open water and out of any lane, ships pass at least this share of their two lengths apart. It
is not fitted: most recorded passes of large ships in wide water are in channels that a coastline
does not show."""


class Approach(NamedTuple):
    """What is known of how two vessels will pass. Sides are signed as in `cpa.py`."""

    tcpa_s: float
    miss_m: float
    """The distance at the CPA of their routes, times the side."""
    reckoned_miss_m: float
    """The same if both kept their course and speed."""
    mean_miss_m: float
    """The same if both kept their mean course and speed of the last minutes."""
    radius_m: float
    """The two routes' radii at the CPA, combined."""
    crossing_angle_rad: float
    overtaking: bool
    stopped: bool
    """Whether one of the two lies still."""
    customary_side: float
    """From -1 to 1: the side on which past tracks in the two directions pass each other here."""
    lane_use: float
    """From 0 to 1: how much past traffic has run both ways here."""
    lengths_m: float
    """The sum of the two."""
    room_m: float
    """Half the width of the water, up to OPEN_WATER_M."""
    lawful_side: int = 0
    """0 where the rules leave the side open."""
    in_sight: bool = True

    @property
    def side(self) -> int:
        """The side on which the routes pass."""
        return 1 if self.miss_m >= 0 else -1


def _kinds(approach: Approach) -> tuple[float, float, float]:
    """Return how far the approach is head-on, crossing and overtaking, each from 0 to 1."""
    if approach.stopped or approach.overtaking:
        return 0.0, 0.0, float(approach.overtaking)
    beyond = (abs(approach.crossing_angle_rad) - RECIPROCAL_RAD) / _RECIPROCAL_WIDTH_RAD
    return _sigmoid(beyond), _sigmoid(-beyond), 0.0


def situation_features(approach: Approach) -> Features:
    """Return the features for the passing distance and for giving way."""
    _, crossing, overtaking = _kinds(approach)
    size = math.log(min(max(approach.lengths_m, _SMALLEST_M), _LARGEST_M) / _USUAL_M)
    room = min(max(approach.room_m / OPEN_WATER_M, 0.0), 1.0)
    return {
        "constant": 1.0,
        "crossing": crossing,
        "overtaking": overtaking,
        "stopped": float(approach.stopped),
        "size": size,
        "room": room,
        "size_with_room": (size - math.log(_SMALLEST_M / _USUAL_M)) * room,
        "in_lane": approach.lane_use,
    }


def side_features(approach: Approach) -> Features:
    """Return the features for the side on which two vessels under way pass."""
    head_on, crossing, overtaking = _kinds(approach)
    doubt_m = _LEAST_DOUBT_M + _DOUBT_PER_RADIUS * approach.radius_m
    routes = math.asinh(approach.miss_m / doubt_m)
    courses = math.asinh(approach.reckoned_miss_m / (_LEAST_DOUBT_M + _DOUBT_MPS * approach.tcpa_s))
    lawful_head_on, lawful_crossing = (kind * approach.lawful_side for kind in (head_on, crossing))
    return {
        "rule_14": lawful_head_on,
        "rule_14_in_lane": lawful_head_on * approach.lane_use,
        "rule_15": lawful_crossing,
        "overtaking_to_starboard": overtaking,
        "local_custom": head_on * approach.customary_side,
        "routes_head_on": head_on * routes,
        "routes_head_on_in_lane": head_on * routes * approach.lane_use,
        "routes_crossing": crossing * routes,
        "routes_overtaking": overtaking * routes,
        "present_courses": courses,
        "present_courses_soon": courses * math.exp(-approach.tcpa_s / 150),
    }


class PassingModel(NamedTuple):
    """The weights of each model, by feature."""

    side: Features
    least_distance: Features
    usual_distance: Features
    gives_way: Features
    promptness: Features

    def side_logit(self, approach: Approach) -> float:
        """Return the log odds that the two pass on side +1."""
        return _weighted(self.side, side_features(approach))

    def distances_m(self, approach: Approach, situation: Features) -> tuple[float, float]:
        """Return the distance that most such ships keep, and that which the median one does."""
        open_water = situation["room"] ** 2 * (1 - approach.lane_use) ** 2
        least_m = max(
            math.exp(_weighted(self.least_distance, situation)),
            _OPEN_WATER_LENGTHS * approach.lengths_m * open_water,
        )
        usual_m = max(math.exp(_weighted(self.usual_distance, situation)), least_m)
        widest_m = SHARE_OF_ROOM * approach.room_m if situation["room"] < 1 else math.inf
        return min(least_m, widest_m), min(usual_m, widest_m)

    def holds_on(self, situation: Features, held_s: float, tcpa_s: float, most: float) -> float:
        """Return the probability that a give-way vessel that has held on for `held_s` goes on so.

        By Bayes' rule it is p / (p + (1 - p) S). The prior p is fitted, and `most` at the highest.
        S = (1 - f)^k is the fitted chance that one who does give way has not begun to after the
        share f of the time from first sight to the CPA.
        """
        prior = min(_sigmoid(-_weighted(self.gives_way, situation)), most)
        left = max(tcpa_s, 1.0) / (max(tcpa_s, 1.0) + held_s)
        not_yet = left ** math.exp(_weighted(self.promptness, situation))
        return float(prior / (prior + (1 - prior) * not_yet))


@cache
def shipped_passing_model() -> PassingModel:
    """Return the weights that come with the package."""
    text = (files("colregs_predictor.colregs") / "passing_model.json").read_text()
    return PassingModel(**json.loads(text))


def _weighted(weights: Features, features: Features) -> float:
    return sum([weights[name] * value for name, value in features.items()])


def _sigmoid(logit: float) -> float:
    return 0.5 + 0.5 * math.tanh(logit / 2)
