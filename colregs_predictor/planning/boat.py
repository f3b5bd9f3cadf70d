"""Own ship's size, and how she handles. What the settings do not give follows from her length."""

import math
from typing import NamedTuple

from colregs_predictor.core.report import Particulars
from colregs_predictor.core.vessel import USUAL_HELM, hull_of
from colregs_predictor.planning.settings import PlannerSettings

_UNKNOWN_LENGTH_M = 12.0  # Own ship's length, if nobody gives it.
_RADIUS_LENGTHS = 3.0  # A hull with a rudder turns within a radius of about so many lengths.
_SIDEWAYS_MPS2 = 1.0  # A fast boat turns wider, so that her sideways acceleration stays under this.
_HELM_LENGTHS = 1.8  # The helm takes out an error of heading while she runs so many lengths.
_HELM_S = 1.5, 20.0  # The limits of that time. Orders come about once a second.
_LOOK_AHEAD_RADII = 1.6  # She aims at the point of her route that is so many turning radii ahead.
_LOOK_AHEAD_HELMS = 2.6  # She aims at least so many of the helm's times ahead, or she would weave.
_NEAR_RADII = 0.4  # She is at a place when she is within so many turning radii of it.
_LEAST_NEAR_M = 2.0  # No position is known better than this.
_SPARE_M = 2.0  # The water that is left beside her hull in the narrowest place.
_YAW_LENGTHS = 0.2  # In a narrow place her ends swing out by this share of her length.


class Boat(NamedTuple):
    """Own ship's size and limits. With a rudder, she turns more slowly the slower she goes."""

    length_m: float
    beam_m: float
    draught_m: float
    """0 if it is unknown."""
    cruise_mps: float
    turning_radius_m: float
    surge_lag_s: float
    """The time constant of her speed. With the engine stopped, she runs on for this long."""
    helm_s: float
    """The time constant with which the helm takes out an error of heading."""
    look_m: float
    """How far ahead on her route she aims."""
    near_m: float
    """Within this distance she is at her station."""
    swing_m: float
    """The distance from her centre that must be clear for her to lie on any heading."""
    narrow_m: float
    """The same, for her to pass straight through a gap."""


class State(NamedTuple):
    """Own ship at one time, in a plane. Her heading is counter-clockwise from its x axis."""

    position: complex
    heading_rad: float
    speed_mps: float
    """Through the water."""


def boat_of(settings: PlannerSettings, known: Particulars, safe_mps: float = math.inf) -> Boat:
    """Return own ship by the settings, and else by what is `known` of her."""
    length_m, speed_mps = settings.length_m or known.length_m, settings.cruise_speed_mps
    length_m, beam_m, _, acceleration_mps2 = hull_of(
        length_m or _UNKNOWN_LENGTH_M, settings.beam_m or known.beam_m
    )
    radius_m = max(_RADIUS_LENGTHS * length_m, speed_mps**2 / _SIDEWAYS_MPS2)
    if settings.turn_rate_degps:
        radius_m = speed_mps / math.radians(settings.turn_rate_degps)
    helm_s = min(max(_HELM_LENGTHS * length_m / speed_mps, _HELM_S[0]), _HELM_S[1])
    return Boat(
        length_m=length_m,
        beam_m=beam_m,
        draught_m=float(settings.draught_m or known.draught_m or 0.0),
        cruise_mps=float(min(speed_mps, safe_mps)),
        turning_radius_m=radius_m,
        # With this lag she runs on as far as she would under steady braking.
        surge_lag_s=max(speed_mps / (2 * USUAL_HELM * acceleration_mps2), _HELM_S[0]),
        helm_s=helm_s,
        look_m=max(_LOOK_AHEAD_RADII * radius_m, _LOOK_AHEAD_HELMS * helm_s * speed_mps),
        near_m=max(_NEAR_RADII * radius_m, _LEAST_NEAR_M),
        swing_m=_SPARE_M + (length_m + beam_m) / 2,
        narrow_m=_SPARE_M + beam_m / 2 + _YAW_LENGTHS * length_m,
    )


def clearing_s(boat: Boat, margin_m: float) -> float:
    """Return about how long own ship takes to get a margin away from her track."""
    return (margin_m + boat.turning_radius_m) / boat.cruise_mps + boat.helm_s
