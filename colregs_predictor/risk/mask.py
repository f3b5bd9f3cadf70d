"""The keepout mask: each cell costs by the chance of meeting a vessel there, and by the rules."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.core.prediction import Cycle, Method
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.risk.duty_costs import OwnShip, Target, add_duty_costs
from colregs_predictor.risk.map_hypotheses import (
    MapHypothesis,
    back_to_route,
    chance_within,
    duties_on_map,
    map_hypotheses_of,
)
from colregs_predictor.risk.painting import paint

LETHAL = 100  # The cost of a cell that a planner must not enter.
_LETHAL_CHANCE = 0.25
"""The chance of contact at which a cell's cost reaches LETHAL. Below it, cost is in proportion."""

_LEAST_CHANCE = 0.01
"""Below this the water is left free, or wide radii would put a cost on all of it."""

_LEAST_SPEED_MPS = 2.0
"""Own ship is taken to make at least this speed, so that at rest she still reaches every cell."""

_SLACK_S = 10.0  # Own ship may reach a cell early or late by this time.
_SLACK_SHARE = 0.1  # This share of the time ahead is added to _SLACK_S.

_SAMPLES_PER_SIGMA = 1.5
"""Where the error is wide, one sample serves several cells."""

_PEAK_DENSITY = 0.8
"""About 2 / sqrt(2 pi): the chance at the keel is at most this times half width over sigma."""

_FREE_CELLS = 1.5
"""The margin round own ship that is always left free, in cells."""


class Mask(NamedTuple):
    """A square grid of costs from 0 to LETHAL, indexed [north, east].

    `corner` is its south-west corner in the map frame, in metres.
    """

    corner: complex
    cell_m: float
    costs: NDArray[np.int8]


class _Own(NamedTuple):
    """Own ship, with `place` measured from the mask's corner.

    Without an own ship all the fields are 0, so that every cell is reached at once.
    """

    place: complex
    seconds_per_m: float
    length_m: float


def free_mask(centre: complex, size_m: float, cell_m: float) -> Mask:
    """Return a mask of zeros round `centre`, aligned to whole cells so costs do not flicker."""
    cells = round(size_m / cell_m)
    column, row = (math.floor(along / cell_m) - cells // 2 for along in (centre.real, centre.imag))
    return Mask(complex(column, row) * cell_m, cell_m, np.zeros((cells, cells), np.int8))


def keepout_mask(cycle: Cycle, frame: MapFrame, settings: NodeSettings) -> Mask:
    """Return the mask round own ship for one cycle's predictions and duties.

    Each cell is judged at the time when own ship would reach it, sailing straight there.
    Without own ship the mask lies round the datum, and shows the vessels where they are now.
    """
    size_m, cell_m = settings.keepout_size_m, settings.keepout_resolution_m
    vessels = map_hypotheses_of(cycle.predictions, frame)
    if not (cycle.own and (mine := map_hypotheses_of([cycle.own], frame, with_tows=False)[0])):
        mask = free_mask(0j, size_m, cell_m)
        mask.costs[:] = _chance_costs(mask, vessels, _Own(0j, 0.0, 0.0), cycle.time)
        return mask
    present_mps = max(float(cycle.own.hypotheses[0].speed_mps[0]), _LEAST_SPEED_MPS)
    mask, length_m = free_mask(complex(mine[0].points[0]), size_m, cell_m), mine[0].hull.length_m
    speed_mps = settings.keepout_speed_mps or present_mps
    own = OwnShip(complex(mine[0].points[0]) - mask.corner, speed_mps)
    chances = _chance_costs(mask, vessels, _Own(own.place, 1 / own.speed_mps, length_m), cycle.time)
    duties, soft = duties_on_map(cycle, frame) if settings.keepout_duties else {}, chances.copy()
    is_set = settings.keepout_margin_m != NodeSettings.keepout_margin_m
    margin_m = settings.keepout_margin_m if is_set else cycle.margin_m
    for prediction, hypotheses in zip(cycle.predictions, vessels, strict=True):
        if prediction.method is Method.STATIONARY or not hypotheses:
            continue
        first = hypotheses[0]
        if np.abs(first.points - mask.corner - size_m / 2 * (1 + 1j)).min() < size_m:
            clearance_m = (first.hull.beam_m + length_m) / 2
            target = Target(
                times=first.times - cycle.time,
                points=first.points + back_to_route(prediction, frame) - mask.corner,
                clearance_m=clearance_m,
                distance_m=clearance_m + margin_m,
                half_length_m=first.hull.length_m / 2,
            )
            add_duty_costs(soft, cell_m, own, target, duties.get(prediction.id))
    mask.costs[:] = np.where(chances < LETHAL, np.minimum(soft, LETHAL - 1), LETHAL)
    _leave_a_way_out(mask, own.place, length_m)
    return mask


def _chance_costs(
    mask: Mask, vessels: list[list[MapHypothesis]], own: _Own, time: float
) -> NDArray[np.float32]:
    """Return the cost of each cell by the chance of touching a vessel there."""
    chances = np.zeros(mask.costs.shape, np.float32)
    for hypothesis in (one for hypotheses in vessels for one in hypotheses):
        here = hypothesis._replace(
            times=hypothesis.times - time, points=hypothesis.points - mask.corner
        )
        _add_hypothesis(chances, mask.cell_m, here, own)
    chances[chances < _LEAST_CHANCE] = 0
    return np.asarray(np.minimum(chances / _LETHAL_CHANCE, 1) * LETHAL)


def _leave_a_way_out(mask: Mask, own_place: complex, own_length_m: float) -> None:
    """Free the cells round own ship, and make nothing lethal if lethal cells enclose her.

    A planner refuses to start from a lethal cell, and own ship moves between masks.
    """
    costs, middles_m = mask.costs, mask.cell_m * (np.arange(len(mask.costs)) + 0.5)
    x, y = middles_m - own_place.real, middles_m - own_place.imag
    costs[x**2 + y[:, None] ** 2 <= (own_length_m / 2 + _FREE_CELLS * mask.cell_m) ** 2] = 0
    regions = ndimage.label(costs < LETHAL)[0]
    hers = regions == regions[np.abs(y).argmin(), np.abs(x).argmin()]
    if not (hers[[0, -1]].any() or hers[:, [0, -1]].any()):
        np.minimum(costs, LETHAL - 1, out=costs)


def _add_hypothesis(
    chances: NDArray[np.float32],
    cell_m: float,
    hypothesis: MapHypothesis,
    own: _Own,
) -> None:
    """Add to each cell the chance that one hypothesis has its vessel there when own ship arrives.

    The hypothesis's times count from the cycle's, and its points from the mask's corner.

    The vessel is a line along her keel, lengthened by her run while own ship may be early or late.
    Own ship may cross it at any angle, so its width is the vessel's beam plus own ship's length.
    """
    half_width_m = max((hypothesis.hull.beam_m + own.length_m) / 2, cell_m)
    step_s = hypothesis.times[1] - hypothesis.times[0]
    runs_m = np.abs(
        np.diff(hypothesis.points, append=2 * hypothesis.points[-1] - hypothesis.points[-2])
    )
    half_keels_m = hypothesis.hull.length_m / 2 + runs_m / step_s * (
        _SLACK_S + _SLACK_SHARE * np.maximum(hypothesis.times, 0)
    )
    # `tails` is how many sigmas from the keel the chance falls to a tenth of _LEAST_CHANCE.
    peaks = hypothesis.probability * np.minimum(
        _PEAK_DENSITY * half_width_m / hypothesis.sigmas_m, 1
    )
    tails = np.sqrt(2 * np.log(np.maximum(peaks / (_LEAST_CHANCE / 10), 1)))
    reaches_m = half_keels_m + half_width_m + runs_m + tails * hypothesis.sigmas_m
    early_s = np.abs(hypothesis.points - own.place) * own.seconds_per_m - hypothesis.times
    met = (np.abs(early_s) <= reaches_m * own.seconds_per_m + step_s) & (tails > 0)
    met[-1] |= hypothesis.stays and early_s[-1] > 0
    if not met.any():
        return

    def chance_at(cells: Points) -> Floats:
        arrivals_s = np.abs(cells - own.place) * own.seconds_per_m
        steps = ((arrivals_s - hypothesis.times[0]) / step_s + 0.5).astype(int)
        apart = cells - np.interp(arrivals_s, hypothesis.times, hypothesis.points)
        aboard = apart * hypothesis.bows.take(steps, mode="clip").conj()
        beyond_m = np.maximum(np.abs(aboard.real) - half_keels_m.take(steps, mode="clip"), 0)
        sigmas_m = np.interp(arrivals_s, hypothesis.times, hypothesis.sigmas_m)
        found = chance_within(half_width_m, np.hypot(beyond_m, aboard.imag), sigmas_m)
        return (
            hypothesis.probability
            * found
            * (hypothesis.stays or arrivals_s <= hypothesis.times[-1])
        )

    strides = hypothesis.sigmas_m[met] / (_SAMPLES_PER_SIGMA * cell_m)
    paint(chances, cell_m, chance_at, hypothesis.points[met], reaches_m[met], strides)
