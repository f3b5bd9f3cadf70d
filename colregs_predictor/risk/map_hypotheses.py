"""Hypotheses projected into a map frame, and the probability of passing close to one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from colregs_predictor.colregs.tows import Sighting, Tow, find_tows, may_tow, trailed
from colregs_predictor.core.prediction import Cycle, Duty, Intent, Method, Prediction
from colregs_predictor.core.units import SIGMAS_PER_RADIUS, Floats, Points, wrap
from colregs_predictor.core.vessel import Hull, hull_of
from colregs_predictor.geo.map_frame import MapFrame

_LEAST_M = 1e-6  # No length that is divided by is less.


class Projection(Protocol):
    """A `MapFrame`, or another plane that has these of its methods."""

    def points(self, lat: ArrayLike, lon: ArrayLike) -> Points:
        """Return latitudes and longitudes in degrees as points."""

    def map_angles(self, lat: ArrayLike, lon: ArrayLike, true_rad: ArrayLike) -> Floats:
        """Return angles from true east as angles from the x axis."""


class MapHypothesis(NamedTuple):
    """One hypothesis of one vessel, in a map frame. Each array has shape (steps,).

    `times` are in seconds and `points` in metres. `bows` are her headings as unit vectors, and
    `sigmas_m` is the standard deviation of her position along any one axis.
    """

    probability: float
    hull: Hull
    times: Floats
    points: Points
    bows: Points
    sigmas_m: Floats
    stays: bool = False
    """Whether she remains at her last point beyond the horizon."""


def map_hypotheses_of(
    predictions: Sequence[Prediction], frame: Projection, *, with_tows: bool = True
) -> list[list[MapHypothesis]]:
    """Return a list of hypotheses in `frame` for each prediction, in the same order.

    All points are projected in one call, for speed. A hypothesis that cannot be is left out.
    A tug's hypotheses are those of one long hull, from her bow to the end of her tow.
    """
    if not predictions:
        return []
    lat, lon, true_rad = (
        np.concatenate([getattr(one, name) for vessel in predictions for one in vessel.hypotheses])
        for name in ("lat", "lon", "heading_rad")
    )
    points, bows = frame.points(lat, lon), np.exp(1j * frame.map_angles(lat, lon, true_rad))
    vessels: list[list[MapHypothesis]] = []
    end = 0
    for vessel in predictions:
        hull = hull_of(vessel.particulars.length_m, vessel.particulars.beam_m)
        vessels.append([])
        for one in vessel.hypotheses:
            start, end = end, end + len(one.lat)
            if not np.isfinite(points[start:end]).all():
                continue  # she is on the far side of the Earth
            times = vessel.time + one.step_s * np.arange(end - start, dtype=np.float64)
            sigmas_m = np.maximum(one.radius_m / SIGMAS_PER_RADIUS, _LEAST_M)
            vessels[-1].append(
                MapHypothesis(
                    one.probability,
                    hull,
                    times,
                    points[start:end],
                    bows[start:end],
                    sigmas_m,
                    vessel.method is Method.STATIONARY and one.intent is not Intent.SET_OFF,
                )
            )
    if with_tows and any(may_tow(one.particulars) for one in predictions):
        _add_tows(vessels, predictions)
    return vessels


def _add_tows(vessels: list[list[MapHypothesis]], predictions: Sequence[Prediction]) -> None:
    placed, sightings = [k for k, hypotheses in enumerate(vessels) if hypotheses], []
    for k in placed:
        first, likeliest = vessels[k][0], predictions[k].hypotheses[0]
        velocity = complex(first.bows[0] * likeliest.speed_mps[0])
        known, in_tow = predictions[k].particulars, likeliest.intent is Intent.IN_TOW
        sightings.append(
            Sighting(complex(first.points[0]), velocity, first.hull, known, False, in_tow)
        )
    for tow in find_tows(sightings):
        vessels[placed[tow.tug]] = [_with_tow(one, tow) for one in vessels[placed[tow.tug]]]


def _with_tow(tug: MapHypothesis, tow: Tow) -> MapHypothesis:
    end = trailed(tug.points, tug.points[0] + tow.astern * tow.length_m)
    return tug._replace(
        hull=tug.hull._replace(length_m=tug.hull.length_m + tow.length_m, beam_m=tow.beam_m),
        points=(tug.points + end) / 2,
        bows=np.exp(1j * np.angle(tug.points - end)),
    )


def back_to_route(prediction: Prediction, frame: Projection) -> Points | complex:
    """Return the offsets that take a vessel's manoeuvre out of her first hypothesis."""
    if prediction.route is None:
        return 0j
    first = prediction.hypotheses[0]
    return frame.points(*prediction.route.T) - frame.points(first.lat, first.lon)


def east_on_map(vessel: Prediction, frame: MapFrame) -> float:
    """Return the angle from the map's x axis to true east, where a vessel is."""
    first = vessel.hypotheses[0]
    return float(frame.map_angles(first.lat[:1], first.lon[:1], np.zeros(1))[0])


def duties_on_map(cycle: Cycle, frame: MapFrame) -> dict[str, Duty]:
    """Return own ship's duties by the other's id, with their courses from the map's x axis."""
    east_rad = east_on_map(cycle.own, frame) if cycle.own and cycle.duties else 0.0
    return {d.other: replace(d, course_rad=wrap(d.course_rad + east_rad)) for d in cycle.duties}


def units(vectors: Points) -> Points:
    """Return unit vectors; east for one that has no direction."""
    size = np.abs(vectors)
    return np.where(size > _LEAST_M, vectors / np.maximum(size, _LEAST_M), 1)


def chance_within(half_width_m: Floats | float, miss_m: Floats, sigma_m: Floats) -> Floats:
    """Return P(|d| < half_width_m) for a passing distance d ~ Normal(miss_m, sigma_m)."""
    near, far = (half_width_m - miss_m) / sigma_m, (-half_width_m - miss_m) / sigma_m
    return np.asarray(ndtr(near) - ndtr(far))
