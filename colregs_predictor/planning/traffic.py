"""The other vessels' futures, as the arrays that the search reads."""

import cmath
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.core.prediction import Cycle, Duty, Intent, Method, Prediction, TrackStatus
from colregs_predictor.core.units import SIGMAS_PER_RADIUS, Floats, Points, wrap
from colregs_predictor.planning.boat import Boat, clearing_s
from colregs_predictor.planning.memory import KEPT_S
from colregs_predictor.planning.motion import HORIZON_S, STEP_S, STEPS, Setting
from colregs_predictor.planning.waters import Plane
from colregs_predictor.risk.map_hypotheses import MapHypothesis, back_to_route, map_hypotheses_of

STRIDE = 2  # The others are sampled at every second point of own ship's trajectory.
WATCHED_M = 600.0  # A vessel that passes farther off than this, beyond the margin, is ignored.

_AHEAD_S = STEP_S * np.arange(0, STEPS + 1, STRIDE)
_AT_REST_MARGIN = 0.25  # A vessel that lies still gets this share of the margin.
_LONGEST_MARK_M = 4.0  # A track that lies still is passed as a mark, unless it is longer than this.
_AID_PREFIX = 99  # The first two digits of the MMSI of an aid to navigation.
# She plans again as the future becomes clearer. So she allows only for the radii that are this many
# times as far ahead as she needs to get clear. A heavy ship can put less right later.
_FORESEEN_CLEARINGS = 3.2
_TENTATIVE_MARGIN = 0.5  # A track that may be clutter gets this share of the margin.
_EARLY_S = 130.0  # She leaves her station this much earlier than she must (Rule 8(a)).
_CONFIRMING_S = 10.0  # Within this time a tentative track is confirmed, and planned for.
_AT_REST_M = 1.0  # A step of a prediction that is shorter than this has no direction.
_MANOEUVRES = (Intent.GIVE_WAY, Intent.AVOID)
_HOLDING_ON = (Intent.NOT_GIVE_WAY, Intent.STAND_ON)

FUTURE = np.dtype(
    [
        ("probability", float),
        ("half_length_m", float),
        ("half_width_m", float),  # Half her beam, and half own ship's length.
        ("margin_m", float),
        ("watched_s", float),  # What she does after this time is ignored.
        ("keeps_margin", bool),  # Whether own ship keeps the margin from this future in any case.
        ("holds_on", bool),  # Whether this is the future that the rules are judged by.
        ("is_fixed", bool),  # Whether she lies still in it, so that it is as sure late as soon.
        ("is_mark", bool),  # Whether she is a buoy, or the like.
        ("kept_side", np.int64),  # The side that the last plan took.
        ("side", np.int64),  # The lawful side, as in `Duty`.
        ("barred_turn", np.int64),  # 1 if own ship is not to turn to port, -1 to starboard.
        ("kept_rad", float),  # How far she already headed that way from her route, and still may.
        ("tcpa_s", float),  # As in `Duty`.
        ("stands_on", bool),  # Whether own ship's duty is that of the stand-on vessel.
    ],
    align=True,
)
"""One future of one vessel."""


class Traffic(NamedTuple):
    """One row for each future. Its other arrays have shape (futures, times)."""

    futures: NDArray[np.void]
    points: Points
    bows: Points
    sigmas_m: Floats
    at_goal_s: float
    """For how long after her arrival own ship watches them."""


class _Heed(NamedTuple):
    """How much heed own ship pays to a vessel."""

    margin_m: float
    watched_s: float = HORIZON_S
    by_the_rules: bool = False


def traffic_of(
    cycle: Cycle,
    plane: Plane,
    time: float,
    setting: Setting,
    margin_m: float,
    kept_sides: Mapping[str, int],
) -> tuple[Traffic, list[str]]:
    """Return the futures that own ship could come near, and each one's vessel's id."""
    duties, times, boat = {d.other: d for d in cycle.duties}, time + _AHEAD_S, setting.boat
    reach_m = (boat.cruise_mps + abs(setting.sea.current)) * _AHEAD_S + margin_m + WATCHED_M
    soon, rows, columns, ids = (
        np.minimum(times, time + _FORESEEN_CLEARINGS * clearing_s(boat, margin_m)),
        [],
        [],
        [],
    )
    leg = setting.route.legs[setting.progress.leg]
    route_rad = cmath.phase(leg / plane.east_at(setting.state.position))
    vessels = [one for one in cycle.predictions if time - one.time < KEPT_S]
    for vessel, hypotheses in zip(vessels, map_hypotheses_of(vessels, plane), strict=True):
        heed, owed = _heed(vessel, boat, margin_m), _owed(duties.get(vessel.id), route_rad)
        for k, one in enumerate(_futures(vessel, hypotheses, plane)):
            points = _carried_on(times, one.times, one.points, stays=one.stays)
            if (np.abs(points - setting.state.position) < reach_m + one.hull.length_m).any():
                sizes = one.hull.length_m / 2, (one.hull.beam_m + boat.length_m) / 2
                how = (
                    heed.margin_m,
                    heed.watched_s,
                    not k,
                    heed.by_the_rules and not k,
                    one.stays,
                    _is_mark(vessel),
                )
                rows.append((one.probability, *sizes, *how, kept_sides.get(vessel.id, 0), *owed))
                bows = np.exp(1j * np.angle(np.interp(times, one.times, one.bows)))
                sigmas_m = _carried_on(soon, one.times, one.sigmas_m, stays=one.stays)
                columns.append((points, bows, sigmas_m))
                ids.append(vessel.id)
    table = np.array(columns, complex).reshape(-1, 3, len(times))
    arrays = table[:, 0].copy(), table[:, 1].copy(), table[:, 2].real.copy()
    at_goal_s = _EARLY_S + clearing_s(boat, margin_m)
    return Traffic(np.array(rows, FUTURE), *arrays, at_goal_s), ids


def _heed(vessel: Prediction, boat: Boat, margin_m: float) -> _Heed:
    if _is_mark(vessel):
        doubt_m = float(vessel.hypotheses[0].radius_m[0]) / SIGMAS_PER_RADIUS
        return _Heed(boat.swing_m - boat.length_m / 2 + doubt_m)  # A future's width has the rest.
    if vessel.status is TrackStatus.TENTATIVE:
        # She acts only if it would be too late to get clear once the track is confirmed.
        wanted_m = _TENTATIVE_MARGIN * margin_m
        return _Heed(wanted_m, _CONFIRMING_S + clearing_s(boat, wanted_m))
    if vessel.method is not Method.STATIONARY:
        return _Heed(margin_m, by_the_rules=True)
    return _Heed(_AT_REST_MARGIN * margin_m)


def _is_mark(vessel: Prediction) -> bool:
    """Return whether this is a buoy or another fixed thing. A stopped ship with AIS is not."""
    if vessel.mmsi:
        return vessel.mmsi // 10_000_000 == _AID_PREFIX
    is_small = (vessel.particulars.length_m or 0.0) <= _LONGEST_MARK_M
    return is_small and vessel.method is Method.STATIONARY


def _carried_on(wanted: Floats, times: Floats, values: Points | Floats, *, stays: bool) -> Points:
    """Return values at the `wanted` times. Past the last, they go on at the rate that they had."""
    rate = 0.0 if stays or len(times) < 2 else (values[-1] - values[-2]) / (times[-1] - times[-2])
    return np.asarray(np.interp(wanted, times, values) + rate * np.maximum(wanted - times[-1], 0))


def _futures(
    vessel: Prediction, hypotheses: list[MapHypothesis], plane: Plane
) -> list[MapHypothesis]:
    """Return a vessel's futures. In the first she holds on, however likely she is to act."""
    if _is_mark(vessel):
        return hypotheses[:1]
    if len(hypotheses) != len(vessel.hypotheses) or vessel.route is None:
        return hypotheses
    first, back = hypotheses[0], back_to_route(vessel, plane)
    chance, others = 0.0, []
    for k, (one, given) in enumerate(zip(hypotheses, vessel.hypotheses, strict=True)):
        acts, holds_on = given.intent in _MANOEUVRES, given.intent in _HOLDING_ON
        chance += one.probability * (acts or holds_on or not k)
        if acts or (k and not holds_on):
            others.append(one)
    route = first.points + back
    # Her bow must not turn as it does in the manoeuvre. Where she is at rest, it stays as it is.
    turned = np.gradient(route) * np.gradient(first.points).conjugate()
    bows = first.bows * np.exp(1j * np.angle(turned) * (np.abs(turned) > _AT_REST_M**2))
    return [first._replace(points=route, bows=bows, probability=chance), *others]


def _owed(duty: Duty | None, route_rad: float) -> tuple[int, int, float, float, bool]:
    """Return the last five fields of a FUTURE record. `route_rad` is from true east."""
    if duty is None:
        return 0, 0, 0.0, 0.0, False
    barred_turn = duty.not_to_port - duty.not_to_starboard
    kept_rad = max(barred_turn * wrap(duty.course_rad - route_rad), 0.0)
    return duty.side, barred_turn, kept_rad, duty.tcpa_s, not duty.gives_way
