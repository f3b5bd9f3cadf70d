"""Choosing the pairs of vessels whose meeting is worth judging."""

from collections.abc import Collection, Sequence

import numpy as np

from colregs_predictor.colregs.cpa import Pair, close_pairs, measured_pairs, reckoned_cpa
from colregs_predictor.colregs.passing import is_estimated
from colregs_predictor.core.settings import Settings
from colregs_predictor.core.vessel import STEP_S, LocalPrediction

# Each vessel is watched for others within a range. Two are a pair within the sum of their ranges.
_WATCHED_M = 300.0  # The base range of a vessel under way.
_WATCHED_LENGTHS = 1.5  # A vessel's range grows by this many of her lengths.
_WATCHED_DISTANCES = 2.0  # A vessel's range is at least this many times `safety_distance_m`.
# Estimated routes matter only within this distance, plus an allowance for the two vessels' lengths.
_NEAR_M = 130.0
# A stopped vessel matters only within this distance, plus an allowance for the two vessels'
# lengths.
_NEAR_STOPPED_M = 60.0
_NEAR_END_S = 30.0  # A CPA this near to the end of the paths may really lie beyond it.


def pairs_to_judge(
    predictions: Sequence[LocalPrediction], settings: Settings, bound: Sequence[Collection[str]]
) -> list[Pair]:
    """Return the pairs that pass near each other well before their paths end.

    Own ship is also paired with each vessel that her present course brings near. `bound` has, for
    each vessel, the ids of those with whom a ruling is in force. They stay paired with her.
    """
    vessels = [one.vessel for one in predictions]
    moving = np.array([not vessel.stationary for vessel in vessels], bool)
    if not moving.any():
        return []
    paths = np.array([one.path for one in predictions])
    hulls_m = [_WATCHED_LENGTHS * vessel.hull.length_m + vessel.tow_m / 2 for vessel in vessels]
    within_m = np.maximum(
        _WATCHED_M * moving + hulls_m, _WATCHED_DISTANCES * settings.safety_distance_m
    )
    own = next((k for k, vessel in enumerate(vessels) if vessel.own), None)
    if own is not None:
        within_m[own] = max(within_m[own], hulls_m[own] + settings.margin_m)
    latest_s = STEP_S * (paths.shape[1] - 1) - _NEAR_END_S
    estimated = [is_estimated(vessel, settings) for vessel in vessels]

    def matters(pair: Pair) -> bool:
        """Only a head-on pair that lies to starboard is watched as widely as own ship is."""
        if not (estimated[pair.first] and estimated[pair.second]):
            return True
        if pair.cpa.side < 0 and (pair.first_velocity * pair.second_velocity.conjugate()).real < 0:
            return True
        gap_m = pair.cpa.dcpa_m - hulls_m[pair.first] - hulls_m[pair.second]
        return bool(gap_m < (_NEAR_M if moving[pair.second] else _NEAR_STOPPED_M))

    def meets_own(index: int, own: int) -> bool:
        mine, hers = vessels[own].motion, vessels[index].motion
        cpa = reckoned_cpa(hers.reckoned(0.0) - mine.reckoned(0.0), hers.velocity - mine.velocity)
        return bool(0 < cpa.tcpa_s < latest_s and cpa.dcpa_m < within_m[own] + within_m[index])

    pairs = close_pairs(paths, moving, within_m)
    pairs = [pair for pair in pairs if pair.cpa.tcpa_s < latest_s and matters(pair)]
    indices = {vessel.id: k for k, vessel in enumerate(vessels)}
    more = {
        (k, indices[name]) for k, names in enumerate(bound) for name in names if name in indices
    }
    if own is not None and moving[own]:
        more |= {(k, own) for k in np.flatnonzero(moving).tolist() if meets_own(k, own)}
    # As in `close_pairs`, the first of a pair is under way, and has the lower index if both are.
    more = {(min(i, j), max(i, j)) if moving[j] else (i, j) for i, j in more if moving[i]}
    more = {(i, j) for i, j in more if moving[j] or j == own} - {pair[:2] for pair in pairs}
    if more:
        pairs += measured_pairs(paths, *np.transpose(sorted(more)))
    return [p for p in pairs if not (predictions[p.first].in_tow or predictions[p.second].in_tow)]
