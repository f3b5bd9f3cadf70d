"""The other vessels' futures, as the arrays that the search reads."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.core.prediction import Cycle, Duty, Intent, Method, Prediction
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.planning.motion import STEP_S, STEPS, Boat
from colregs_predictor.risk.map_hypotheses import MapHypothesis, back_to_route, map_hypotheses_of

STRIDE = 2  # The others are sampled at every second point of own ship's trajectory.
WATCHED_M = 600.0  # A vessel that passes farther off than this, beyond the margin, is ignored.
NOWHERE = 1e8 + 0j  # Where a vessel is once her prediction has ended.

_AHEAD_S = STEP_S * np.arange(0, STEPS + 1, STRIDE)
_AT_REST_MARGIN = 0.25  # A vessel that lies still gets this share of the margin.
_AT_REST_M = 1.0  # A step of a prediction that is shorter than this has no direction.
_MANOEUVRES = (Intent.GIVE_WAY, Intent.AVOID)
_HOLDING_ON = (Intent.NOT_GIVE_WAY, Intent.STAND_ON)

FUTURE = np.dtype(
    [
        ("probability", float),
        ("half_length_m", float),
        ("half_width_m", float),  # Half her beam, and half own ship's length.
        ("margin_m", float),
        ("holds_on", bool),  # Whether this is the future that the rules are judged by.
        ("kept_side", np.int64),  # The side that the last plan took.
        ("side", np.int64),  # The lawful side, as in `Duty`.
        ("barred_turn", np.int64),  # 1 if own ship is not to turn to port, -1 to starboard.
        ("tcpa_s", float),  # As in `Duty`.
    ],
    align=True,
)
"""One future of one vessel."""


class Traffic(NamedTuple):
    """One row for each future. The last three arrays have shape (futures, times)."""

    futures: NDArray[np.void]
    points: Points
    bows: Points
    sigmas_m: Floats


def traffic_of(
    cycle: Cycle,
    frame: MapFrame,
    time: float,
    here: complex,
    boat: Boat,
    margin_m: float,
    kept_sides: Mapping[str, int],
) -> tuple[Traffic, list[str]]:
    """Return the futures that own ship could come near from `here`, and each one's vessel's id."""
    duties, times = {duty.other: duty for duty in cycle.duties}, time + _AHEAD_S
    reach_m = boat.cruise_mps * _AHEAD_S + margin_m + WATCHED_M
    rows, columns, ids = [], [], []
    on_map = map_hypotheses_of(cycle.predictions, frame)
    for vessel, hypotheses in zip(cycle.predictions, on_map, strict=True):
        under_way = vessel.method is not Method.STATIONARY
        for k, one in enumerate(_futures(vessel, hypotheses, frame)):
            beyond = None if one.stays else NOWHERE
            points = np.interp(times, one.times, one.points, right=beyond)
            if (np.abs(points - here) < reach_m + one.hull.length_m).any():
                holds_on = under_way and not k
                owed = kept_sides.get(vessel.id, 0), *_owed(duties.get(vessel.id))
                sizes = one.hull.length_m / 2, (one.hull.beam_m + boat.length_m) / 2
                wanted_m = margin_m * (1.0 if under_way else _AT_REST_MARGIN)
                rows.append((one.probability, *sizes, wanted_m, holds_on, *owed))
                bows, sigmas_m = (np.interp(times, one.times, a) for a in (one.bows, one.sigmas_m))
                columns.append((points, np.exp(1j * np.angle(bows)), sigmas_m))
                ids.append(vessel.id)
    table = np.array(columns, complex).reshape(-1, 3, len(times))
    arrays = table[:, 0].copy(), table[:, 1].copy(), table[:, 2].real.copy()
    return Traffic(np.array(rows, FUTURE), *arrays), ids


def _futures(
    vessel: Prediction, hypotheses: list[MapHypothesis], frame: MapFrame
) -> list[MapHypothesis]:
    """Return a vessel's futures. In the first she holds on, however likely she is to act."""
    if len(hypotheses) != len(vessel.hypotheses) or vessel.route is None:
        return hypotheses
    first, back = hypotheses[0], back_to_route(vessel, frame)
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


def _owed(duty: Duty | None) -> tuple[int, int, float]:
    """Return the last three fields of a FUTURE record."""
    if duty is None:
        return 0, 0, 0.0
    return duty.side, duty.not_to_port - duty.not_to_starboard, duty.tcpa_s
