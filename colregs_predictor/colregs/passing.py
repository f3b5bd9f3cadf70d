"""The passing policies: on which side and how far apart two vessels pass, and how soon they act.

The law says what they should do, and a policy what they will do. `ByRule` is the paper's. The
default is `Fitted`, and `Careful` for a vessel whose route is known.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol, TypeAlias

from colregs_predictor.chart.clearance import OPEN_WATER_M
from colregs_predictor.colregs.approach import hull_clearance, tow_clearance
from colregs_predictor.colregs.classification import RECIPROCAL_RAD
from colregs_predictor.colregs.cpa import Pair
from colregs_predictor.colregs.passing_model import (
    SHARE_OF_ROOM,
    Approach,
    shipped_passing_model,
    situation_features,
)
from colregs_predictor.core.settings import Settings
from colregs_predictor.core.units import SIGMAS_PER_RADIUS
from colregs_predictor.core.vessel import LocalVessel

_CROSSES_OVER = 1.5  # Routes that pass this many passing distances apart keep their side.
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
    """That which they are predicted to keep."""
    usual_m: float
    """That which a careful navigator keeps."""


class PassingPolicy(Protocol):
    """How two vessels are taken to pass."""

    lead_s: float
    """A give-way vessel begins at least this long before the CPA."""
    rough: bool
    """Whether the routes are so uncertain that a manoeuvre is not worth its last metres."""

    def distances(
        self, a: LocalVessel, b: LocalVessel, pair: Pair, approach: Approach
    ) -> Distances:
        """Return the distances that the two keep."""
        ...

    def side(self, approach: Approach, distances: Distances, across_m: float) -> tuple[int, float]:
        """Return the side on which they pass, or 0 for either, and the chance of the other.

        `across_m` is the widest pass that they have time for, on the side that their routes do
        not take.
        """
        ...

    def holds_on(self, approach: Approach, held_s: float, tcpa_s: float) -> float:
        """Return the chance that a give-way vessel who has held on for `held_s` goes on so."""
        ...


PolicyFor: TypeAlias = Callable[[LocalVessel, LocalVessel], PassingPolicy]
"""Returns the policy by which two vessels pass."""


class ByRule:
    """Both obey the rules at once, and keep `safety_distance_m` or else the margin."""

    lead_s, rough = math.inf, False

    def __init__(self, settings: Settings) -> None:
        self._given_m, self._margin_m = settings.safety_distance_m, settings.margin_m

    def distances(
        self, a: LocalVessel, b: LocalVessel, pair: Pair, approach: Approach
    ) -> Distances:
        """Return the given distance, or else the margin between the hulls, as the water allows."""
        clearance_m, tows_m = hull_clearance(a, b, pair), tow_clearance(a, b, pair)
        widest_m = SHARE_OF_ROOM * approach.room_m if approach.room_m < OPEN_WATER_M else math.inf
        wanted_m = self._given_m or max(min(clearance_m + self._margin_m, widest_m), clearance_m)
        return Distances(min(clearance_m, wanted_m) + tows_m, wanted_m + tows_m, wanted_m + tows_m)

    def side(self, approach: Approach, distances: Distances, across_m: float) -> tuple[int, float]:
        """Return the lawful side for a close pass, or else 0, which leaves it to A*."""
        if across_m < distances.wanted_m:
            return approach.side, 0.0
        return approach.lawful_side * _is_close(approach, distances), 0.0

    def holds_on(self, approach: Approach, held_s: float, tcpa_s: float) -> float:  # noqa: ARG002
        """Return 0: every vessel obeys the rules."""
        return 0.0


class Fitted:
    """Two vessels on estimated routes pass as `passing_model.py` says that real ones do.

    Real ships seldom show, more than three minutes before the CPA, anything that their routes
    lack. That lead was chosen on dense training waters.
    """

    lead_s, rough = 180.0, True

    def __init__(self) -> None:
        self._model = shipped_passing_model()

    def distances(
        self, a: LocalVessel, b: LocalVessel, pair: Pair, approach: Approach
    ) -> Distances:
        """Return the least distance that real ships keep, as the one that is wanted."""
        clearance_m, tows_m = hull_clearance(a, b, pair), tow_clearance(a, b, pair)
        fitted_m = self._model.distances_m(approach, situation_features(approach))
        least_m, usual_m = (max(distance_m, clearance_m) for distance_m in fitted_m)
        if approach.stopped:  # Where traffic runs past her, it shows how near ships go.
            least_m = clearance_m + (least_m - clearance_m) * (1 - approach.lane_use) ** 4
        clearance_m, least_m = clearance_m + tows_m, least_m + tows_m
        # A close pass that is about to happen is what the two intend, unless their hulls touch.
        settled_m = min(max(_KEPT_OF_SETTLED * pair.cpa.dcpa_m, clearance_m), least_m)
        open_share = (pair.cpa.tcpa_s - _SETTLED_S) / (_OPEN_S - _SETTLED_S)
        least_m = settled_m + (least_m - settled_m) * min(max(open_share, 0.0), 1.0)
        return Distances(clearance_m, least_m, usual_m + tows_m)

    def side(self, approach: Approach, distances: Distances, across_m: float) -> tuple[int, float]:
        """Return the likelier side, and the chance of the other."""
        is_wide = abs(approach.miss_m) > approach.radius_m + distances.wanted_m
        if across_m < distances.clearance_m:
            return approach.side, 0.0
        return self._side(approach, distances, is_wide=is_wide, is_lawful=False)

    def _side(
        self, approach: Approach, distances: Distances, *, is_wide: bool, is_lawful: bool
    ) -> tuple[int, float]:
        """A pass that `is_wide` keeps its side. One that `is_lawful` yields only to custom."""
        if not approach.in_sight and approach.lawful_side and _is_close(approach, distances):
            return approach.lawful_side, 0.0
        logit = self._model.side_logit(approach)
        lawful_side = approach.lawful_side * (approach.customary_side > _CONTRARY_CUSTOM)
        if lawful_side > 0:
            logit = max(logit, head_on_logit(approach))
        side = approach.side if is_wide else 1 if logit >= 0 else -1
        side = lawful_side if is_lawful and lawful_side else side
        return side, min(0.5 - 0.5 * math.tanh(side * logit / 2), _MOST_DOUBT)

    def holds_on(self, approach: Approach, held_s: float, tcpa_s: float) -> float:
        """Return the fitted chance, which grows while her reports show no manoeuvre."""
        features = situation_features(approach)
        return self._model.holds_on(features, held_s, tcpa_s, _MOST_PRIOR_TO_HOLD_ON)


class Careful(Fitted):
    """Two vessels act at once, and keep the usual distance on the lawful side.

    `safety_distance_m`, if it is set, takes the place of the usual distance.
    """

    lead_s, rough = math.inf, False

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._given = ByRule(settings) if settings.safety_distance_m else None

    def distances(
        self, a: LocalVessel, b: LocalVessel, pair: Pair, approach: Approach
    ) -> Distances:
        """Return the usual distance, as the one that is wanted."""
        if self._given:
            return self._given.distances(a, b, pair, approach)
        fitted = super().distances(a, b, pair, approach)
        return fitted._replace(wanted_m=fitted.usual_m)

    def side(self, approach: Approach, distances: Distances, across_m: float) -> tuple[int, float]:
        """Return the lawful side for a close pass, and the fitted chance of the other."""
        if across_m < distances.wanted_m:
            return approach.side, 0.0
        is_close = _is_close(approach, distances)
        return self._side(approach, distances, is_wide=not is_close, is_lawful=is_close)


def by_rule(settings: Settings) -> PolicyFor:
    """Return the paper's choice of policy: `ByRule` for every pair."""
    policy = ByRule(settings)
    return lambda _a, _b: policy


def as_ships_do(settings: Settings) -> PolicyFor:
    """Return the default choice of policy: `Fitted` between estimated routes, or else `Careful`."""
    fitted, careful = Fitted(), Careful(settings)
    return lambda a, b: (
        fitted if is_estimated(a, settings) and is_estimated(b, settings) else careful
    )


def is_estimated(vessel: LocalVessel, settings: Settings) -> bool:
    """Return whether nothing but her motion tells how a vessel means to pass others."""
    return not (vessel.own or vessel.goal_is_certain or settings.safety_distance_m)


def head_on_logit(approach: Approach) -> float:
    """Return the log odds that two routes are head-on, for all that they can tell (Rule 14(c)).

    The odds are even where they lie to starboard by one standard deviation of their error. A ship
    that yaws swings her route farther than that, so her mean course is heard too. Where past tracks
    guide the routes, they can tell better.
    """
    if abs(approach.crossing_angle_rad) <= RECIPROCAL_RAD:
        return -math.inf
    error_m = approach.radius_m * (1 - approach.lane_use)
    if abs(approach.mean_miss_m) >= approach.lengths_m / 2:
        error_m /= SIGMAS_PER_RADIUS
    return 1 + min(approach.miss_m, 0.0) / max(error_m, 1.0)


def _is_close(approach: Approach, distances: Distances) -> bool:
    return abs(approach.miss_m) <= _CROSSES_OVER * distances.wanted_m
