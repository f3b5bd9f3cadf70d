"""The collision risk of many candidate trajectories at once."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.prediction import Prediction
from colregs_predictor.core.report import Position
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import Hull, hull_of
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.risk.map_hypotheses import (
    MapHypothesis,
    chance_within,
    map_hypotheses_of,
    units,
)

_NEGLIGIBLE_SIGMAS = 5.0
"""A leg that clears the other hull by this many standard deviations has no risk."""

_STILL_M = 1e-6
"""A leg shorter than this has no direction."""


def collision_risk(
    predictions: Iterable[Prediction],
    times: ArrayLike,
    lat: ArrayLike,
    lon: ArrayLike,
    *,
    length_m: float | None = None,
    beam_m: float | None = None,
) -> Floats:
    """For each candidate trajectory of own ship, the chance from 0 to 1 that she touches a vessel.

    `lat` and `lon` are candidates x points. `times`, in Unix seconds, has that shape or is one row
    for all. `length_m` and `beam_m` are own ship's. Only the time that is predicted is judged.
    """
    vessels = list(predictions)
    times, lat, lon = _numbers("times", times), _numbers("lat", lat), _numbers("lon", lon)
    _check_candidates(times, lat, lon)
    for name, size in ("length_m", length_m), ("beam_m", beam_m):
        if size is not None and not 0 < size < math.inf:
            raise InputError(f"{name} must be positive and finite, not {size}")
    if not len(lat):
        return np.zeros(0)
    times = np.atleast_2d(times)
    _check_overlap(vessels, times)
    frame = MapFrame(Position(float(lat[0, 0]), float(lon[0, 0])))
    points = frame.points(lat, lon)
    if not np.isfinite(points).all():
        raise InputError("the candidates lie on opposite sides of the Earth")
    return risk_in_plane(
        map_hypotheses_of(vessels, frame), times, points, hull_of(length_m, beam_m)
    )


def risk_in_plane(
    vessels: Sequence[Sequence[MapHypothesis]], times: Floats, points: Points, own: Hull
) -> Floats:
    """Return the collision risk of each of own ship's trajectories, shape (candidates,).

    risk = 1 - prod over vessels (1 - sum over hypotheses (probability * chance of contact))

    `points`, in metres, has shape (candidates, points). `times`, in seconds, has that shape or is
    one row for all.
    """
    clear = np.ones(len(points))
    if knots := [hypothesis.times for hypotheses in vessels for hypothesis in hypotheses]:
        times, points = _with_knots(times, points, np.unique(np.concatenate(knots)))
    bows = _bows(points)
    for hypotheses in vessels:
        clear *= 1 - np.minimum(
            sum(one.probability * _contact(one, times, points, bows, own) for one in hypotheses),
            1.0,
        )
    return 1 - clear


def _numbers(name: str, values: ArrayLike) -> Floats:
    try:
        numbers = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numbers, in rows of one length") from None
    if not np.isfinite(numbers).all():
        raise InputError(f"{name} must be finite")
    return numbers


def _check_candidates(times: Floats, lat: Floats, lon: Floats) -> None:
    if lat.ndim != 2 or lat.shape != lon.shape or lat.shape[1] < 2:
        raise InputError(
            "lat and lon must both be candidates x points, with 2 points or more, "
            f"not {lat.shape} and {lon.shape}"
        )
    if times.shape not in (lat.shape, lat.shape[1:]):
        raise InputError(f"times must be {lat.shape[1:]} or {lat.shape}, not {times.shape}")
    if (np.diff(times) <= 0).any():
        raise InputError("times must increase along each candidate")
    if (np.abs(lat) > 90).any() or (np.abs(lon) > 180).any():
        raise InputError("lat must be within 90 degrees and lon within 180")


def _check_overlap(vessels: Sequence[Prediction], times: Floats) -> None:
    """Reject a candidate wholly outside the predicted time, which would look perfectly safe."""
    if not vessels:
        return
    first = min(vessel.time for vessel in vessels)
    last = max(v.time + one.step_s * (len(one.lat) - 1) for v in vessels for one in v.hypotheses)
    if (outside := (times[:, -1] <= first) | (times[:, 0] >= last)).any():
        raise InputError(
            f"the times of candidate {outside.argmax()} are all outside the predictions', "
            f"which are Unix seconds {first:.0f} to {last:.0f}"
        )


def _with_knots(times: Floats, points: Points, knots: Floats) -> tuple[Floats, Points]:
    """Return the trajectories' times and points, with a point added at each time in `knots`.

    The knots are the hypotheses' times, so that on each leg both vessels then go straight.
    """
    if len(times) == 1:
        merged = np.union1d(times, np.clip(knots, times[0, 0], times[0, -1]))[None]
    else:
        merged = np.sort(np.hstack([times, np.clip(knots, times[:, :1], times[:, -1:])]))
    rows = zip(
        np.broadcast_to(merged, (len(points), merged.shape[1])),
        np.broadcast_to(times, points.shape),
        points,
        strict=True,
    )
    return merged, np.array([np.interp(*row) for row in rows])


def _bows(points: Points) -> Points:
    """Return own ship's heading on each leg as a unit vector, shape (candidates, points - 1).

    At rest she keeps the heading of her last moving leg, or else takes that of her first.
    """
    legs = np.diff(points)
    moving = np.abs(legs) > _STILL_M
    latest = np.where(moving, np.arange(legs.shape[1]), moving.argmax(axis=1)[:, None])
    return units(np.take_along_axis(legs, np.maximum.accumulate(latest, axis=1), axis=1))


def _contact(
    hypothesis: MapHypothesis, times: Floats, points: Points, bows: Points, own: Hull
) -> Floats:
    """Return each candidate's chance of contact under one hypothesis, shape (candidates,).

    It is the chance on the candidate's worst leg. Legs that stay far off are not computed.
    """
    apart = points - np.interp(times, hypothesis.times, hypothesis.points)
    sigmas_m = np.interp(times, hypothesis.times, hypothesis.sigmas_m)
    reach_m = sum(math.hypot(hull.length_m, hull.beam_m) for hull in (own, hypothesis.hull)) / 2
    ranges_m, legs = np.abs(apart), np.diff(apart)
    least_m = (ranges_m[:, :-1] + ranges_m[:, 1:] - np.abs(legs)) / 2
    near = least_m < reach_m + _NEGLIGIBLE_SIGMAS * np.maximum(sigmas_m[:, :-1], sigmas_m[:, 1:])
    near &= (times[:, :-1] >= hypothesis.times[0]) & (times[:, 1:] <= hypothesis.times[-1])
    near &= np.diff(times) > 0
    start, leg = apart[:, :-1][near], legs[near]
    share = np.clip(-_dot(start, leg) / np.maximum(np.abs(leg), _STILL_M) ** 2, 0, 1)
    began, took = (np.broadcast_to(t, near.shape)[near] for t in (times[:, :-1], np.diff(times)))
    closest = began + share * took
    other_bow = units(np.interp(closest, hypothesis.times, hypothesis.bows))
    miss_m, half_width_m = _passing(start, leg, [(own, bows[near]), (hypothesis.hull, other_bow)])
    chances = np.zeros(near.shape)
    sigma_m = np.interp(closest, hypothesis.times, hypothesis.sigmas_m)
    chances[near] = chance_within(half_width_m, miss_m, sigma_m)
    return np.asarray(chances.max(axis=1))


def _passing(
    start: Points, leg: Points, hulls: Sequence[tuple[Hull, Points]]
) -> tuple[Floats, Floats]:
    """Return each leg's miss distance, and the one below which the hulls touch, in metres.

    A leg of relative motion runs from `start` to `start + leg`. `hulls` holds the two hulls, each
    with its heading on every leg. All the arrays have shape (legs,).

    Both distances are measured across the motion. A leg that stops short of the other hull shows a
    gap along one of the hulls' own axes (the separating axis theorem), and misses by that much.
    """

    def breadth_m(axis: Points) -> Floats:
        """Return the sum of the two hulls' half extents along a unit vector."""
        halves = [
            hull.length_m / 2 * np.abs(_dot(axis, bow))
            + hull.beam_m / 2 * np.abs(_dot(axis, 1j * bow))
            for hull, bow in hulls
        ]
        return halves[0] + halves[1]

    across = units(np.where(np.abs(leg) > _STILL_M, 1j * leg, start))
    half_width_m, miss_m = breadth_m(across), np.abs(_dot(start, across))
    for axis in (turn * bow for _, bow in hulls for turn in (1, 1j)):
        gap_m = np.abs(_dot(start + leg / 2, axis)) - np.abs(_dot(leg, axis)) / 2 - breadth_m(axis)
        miss_m = np.where(gap_m > 0, np.maximum(miss_m, half_width_m + gap_m), miss_m)
    return miss_m, half_width_m


def _dot(a: Points, b: Points) -> Floats:
    return np.asarray(a.real * b.real + a.imag * b.imag)
