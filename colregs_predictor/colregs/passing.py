"""The distance and the side at which two vessels pass: as real ships do, or by the rule alone."""

import math
from typing import NamedTuple, Protocol

from colregs_predictor.chart.clearance import OPEN_WATER_M
from colregs_predictor.colregs.approach import hull_clearance, tow_clearance
from colregs_predictor.colregs.classification import RECIPROCAL_RAD
from colregs_predictor.colregs.cpa import Cpa, Pair
from colregs_predictor.colregs.passing_model import (
    SHARE_OF_ROOM,
    Approach,
    shipped_passing_model,
    situation_features,
)
from colregs_predictor.core.vessel import LocalVessel

_CROSSES_OVER = 1.5  # Routes that pass this many full distances apart keep their side.
_MARGIN_M = 100.0  # By the rule alone, this is the water between two hulls.

# Where no tracks guide them, head-on routes that lie to starboard by less than this share of their
# radii are within their own error, and the rule decides. Ships that yaw by 3° need this much.
_RULE_14_RADII = 0.465
_CONTRARY_CUSTOM = -0.15  # Below this, past tracks show that ships do not keep the rule's side.
_MOST_DOUBT = 0.45  # The highest chance of the side that is not chosen.
_MOST_PRIOR_TO_HOLD_ON = 0.4  # At first sight a give-way vessel is always predicted to give way.

# Until this long before the CPA, estimated routes are opened to the least distance.
_OPEN_S = 300.0
# Within this time of the CPA, a pass is settled and is opened only to clear the hulls.
_SETTLED_S = 120.0
_KEPT_OF_SETTLED = 0.85  # A settled pass keeps at least this share of its present distance.


class Distances(NamedTuple):
    """Between the centres of two vessels that pass."""

    clearance_m: float
    """At which their hulls are just clear."""
    wanted_m: float
    full_m: float
    """The distance that a careful navigator keeps."""
    is_full: bool
    """Whether the full distance is wanted, as it is where routes are more than estimates."""


class Passing(Protocol):
    """How two vessels are taken to pass."""

    def distances(
        self, a: LocalVessel, b: LocalVessel, pair: Pair, approach: Approach
    ) -> Distances:
        """Return the distances that the two keep."""
        ...

    def side(self, cpa: Cpa, approach: Approach, distances: Distances) -> tuple[int, float]:
        """Return the side on which they pass if both are open, and the chance of the other."""
        ...

    def holds_on(self, approach: Approach, held_s: float, tcpa_s: float) -> float:
        """Return the chance that a give-way vessel who has held on for `held_s` goes on so."""
        ...


def side_by_rule(cpa: Cpa, approach: Approach, distances: Distances) -> int:
    """Return the lawful side if the routes pass close and there is one, or else 0."""
    return approach.lawful_side if cpa.dcpa_m <= _CROSSES_OVER * distances.wanted_m else 0


class PassingByRule:
    """Every vessel keeps a safety distance, on the lawful side. `given_m` is the setting, or 0."""

    def __init__(self, given_m: float) -> None:
        self._given_m = given_m

    def distances(
        self, a: LocalVessel, b: LocalVessel, pair: Pair, approach: Approach
    ) -> Distances:
        """Return the given distance, or else a margin between the hulls, as the water allows."""
        clearance_m, tows_m = hull_clearance(a, b, pair), tow_clearance(a, b, pair)
        widest_m = SHARE_OF_ROOM * approach.room_m if approach.room_m < OPEN_WATER_M else math.inf
        wanted_m = self._given_m or max(min(clearance_m + _MARGIN_M, widest_m), clearance_m)
        clearance_m = min(clearance_m, wanted_m)
        return Distances(clearance_m + tows_m, wanted_m + tows_m, wanted_m + tows_m, is_full=True)

    def side(self, cpa: Cpa, approach: Approach, distances: Distances) -> tuple[int, float]:
        """Return the lawful side for a close pass, or else 0, which leaves it to A*."""
        return side_by_rule(cpa, approach, distances), 0.0

    def holds_on(self, approach: Approach, held_s: float, tcpa_s: float) -> float:  # noqa: ARG002
        """Return 0: every vessel obeys the rules."""
        return 0.0


class FittedPassing:
    """Vessels pass as `passing_model.py` says that real ones do. `given_m` is the setting, or 0."""

    def __init__(self, given_m: float) -> None:
        self._given = PassingByRule(given_m) if given_m else None
        self._model = shipped_passing_model()

    def distances(
        self, a: LocalVessel, b: LocalVessel, pair: Pair, approach: Approach
    ) -> Distances:
        """Return the given distance, or else those that real ships keep."""
        if self._given:
            return self._given.distances(a, b, pair, approach)
        clearance_m, tows_m = hull_clearance(a, b, pair), tow_clearance(a, b, pair)
        fitted_m = self._model.distances_m(approach, situation_features(approach))
        least_m, full_m = (max(distance_m, clearance_m) for distance_m in fitted_m)
        if approach.stopped:  # Where traffic runs past her, it shows how near ships go.
            least_m = clearance_m + (least_m - clearance_m) * (1 - approach.lane_use) ** 4
        clearance_m, least_m, full_m = clearance_m + tows_m, least_m + tows_m, full_m + tows_m
        is_full = a.own or b.own or a.goal_is_certain or b.goal_is_certain
        # A close pass that is about to happen is what the two intend, unless their hulls touch.
        settled_m = min(max(_KEPT_OF_SETTLED * pair.cpa.dcpa_m, clearance_m), least_m)
        open_share = (pair.cpa.tcpa_s - _SETTLED_S) / (_OPEN_S - _SETTLED_S)
        least_m = settled_m + (least_m - settled_m) * min(max(open_share, 0.0), 1.0)
        return Distances(clearance_m, full_m if is_full else least_m, full_m, is_full)

    def side(self, cpa: Cpa, approach: Approach, distances: Distances) -> tuple[int, float]:
        """Return the likelier side, and the chance of the other."""
        logit = self._model.side_logit(approach)
        side = 1 if logit >= 0 else -1
        doubt_m = _RULE_14_RADII * approach.radius_m * (1 - approach.lane_use) ** 2
        by_rule = abs(approach.crossing_angle_rad) > RECIPROCAL_RAD and approach.miss_m > -doubt_m
        if distances.is_full and cpa.dcpa_m <= _CROSSES_OVER * distances.wanted_m:
            by_rule = True
        elif distances.is_full or cpa.dcpa_m > approach.radius_m + distances.wanted_m:
            side = cpa.side
        if by_rule and approach.customary_side > _CONTRARY_CUSTOM:
            side = approach.lawful_side or side
        return side, min(0.5 - 0.5 * math.tanh(side * logit / 2), _MOST_DOUBT)

    def holds_on(self, approach: Approach, held_s: float, tcpa_s: float) -> float:
        """Return the fitted chance, which grows while her reports show no manoeuvre."""
        features = situation_features(approach)
        return self._model.holds_on(features, held_s, tcpa_s, _MOST_PRIOR_TO_HOLD_ON)
