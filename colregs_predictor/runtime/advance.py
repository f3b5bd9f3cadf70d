"""Moving predictions on to a later time, over the same horizon."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from colregs_predictor.core.prediction import Hypothesis, Prediction
from colregs_predictor.core.units import Floats


def advanced(predictions: Sequence[Prediction], time: float) -> list[Prediction]:
    """Predictions of one step and horizon, from `time`. Past its end a path carries straight on."""
    futures = [future for vessel in predictions for future in vessel.hypotheses]
    if not futures:
        return []
    ages_s = [max(time - vessel.time, 0.0) for vessel in predictions]
    counts = [len(vessel.hypotheses) for vessel in predictions]
    moved = iter(_hypotheses(futures, np.repeat(ages_s, counts)))
    return [
        replace(
            vessel,
            time=time,
            hypotheses=tuple(next(moved) for _ in vessel.hypotheses),
            encounters=tuple(
                replace(one, tcpa_s=max(one.tcpa_s - age_s, 0.0)) for one in vessel.encounters
            ),
            route=None if vessel.route is None else _route(vessel.route, age_s / futures[0].step_s),
        )
        for vessel, age_s in zip(predictions, ages_s, strict=True)
    ]


def _hypotheses(futures: Sequence[Hypothesis], ages_s: Floats) -> list[Hypothesis]:
    lat, lon, heading, speed, radius = (
        np.array([getattr(future, name) for future in futures])
        for name in ("lat", "lon", "heading_rad", "speed_mps", "radius_m")
    )
    index = np.arange(lat.shape[1]) + ages_s[:, None] / futures[0].step_s
    held = np.minimum(index, lat.shape[1] - 1)
    lat, lon = _places(lat, lon, index)
    heading, speed = _at(heading, held, period=2 * np.pi), _at(speed, held)
    radius = np.maximum(_at(radius, index), _at(radius, held))
    return [
        Hypothesis(
            probability=future.probability,
            intent=future.intent,
            step_s=future.step_s,
            lat=lat[k],
            lon=lon[k],
            heading_rad=heading[k],
            speed_mps=speed[k],
            radius_m=radius[k],
        )
        for k, future in enumerate(futures)
    ]


def _route(route: Floats, steps: float) -> Floats:
    index = np.arange(len(route), dtype=np.float64)[None] + steps
    lat, lon = _places(route[None, :, 0], route[None, :, 1], index)
    return np.column_stack([lat[0], lon[0]])


def _places(lat: Floats, lon: Floats, index: Floats) -> tuple[Floats, Floats]:
    return np.clip(_at(lat, index), -90, 90), _at(lon, index, period=360.0)


def _at(rows: Floats, index: Floats, period: float | None = None) -> Floats:
    """Each row at fractional indices, and linear beyond its end. Angles have a `period`."""
    whole = np.minimum(index.astype(int), rows.shape[1] - 2)
    start = np.take_along_axis(rows, whole, axis=1)
    rise = np.take_along_axis(rows, whole + 1, axis=1) - start
    if period:
        rise -= period * np.round(rise / period)
    values = start + rise * (index - whole)
    return np.asarray(values - period * np.round(values / period) if period else values)
