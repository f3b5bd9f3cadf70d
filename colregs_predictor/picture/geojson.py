"""One cycle as a GeoJSON FeatureCollection. `docs/live-page.md` lists its features."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import orjson
from numpy.typing import ArrayLike

from colregs_predictor.core.garbage import collector_paused
from colregs_predictor.core.plan import Plan
from colregs_predictor.core.prediction import Cycle, Hypothesis, Intent, Prediction
from colregs_predictor.core.units import Floats
from colregs_predictor.formats.predictions import verdict_fields
from colregs_predictor.geo.flat_earth import metres_per_degree
from colregs_predictor.picture.vessels import description
from colregs_predictor.picture.words import duty_sentence, intention

FORMAT_VERSION = 1
"""Raised only if a property changes its meaning. Adding one, or a kind of feature, does not."""

_Feature = dict[str, Any]

_DECIMALS = 5  # Of a degree. The last is about a metre.
_MOST_STEPS = 30  # A longer hypothesis is thinned to this many steps, or fewer.
_MOST_PLAN_POINTS = 2000  # A longer plan is thinned.
_DISC_AHEAD_S = 120.0  # Each hypothesis has its disc drawn for this time ahead.
_CIRCLE = np.exp(2j * np.pi * (np.arange(17) % 16) / 16)  # A closed ring, counter-clockwise.
_OWN, _OTHER, _DANGER = "#0a7d36", "#1565c0", "#d1342f"  # Colours for Foxglove's map panel.
# A map panel takes a feature's `name` for HTML, so there these letters are replaced.
_NO_MARKUP = str.maketrans("<>", "\N{FULLWIDTH LESS-THAN SIGN}\N{FULLWIDTH GREATER-THAN SIGN}")


@collector_paused()
def cycle_geojson(cycle: Cycle, plan: Plan | None = None, reason: str = "") -> str:
    """Return the GeoJSON of a cycle, with own ship's plan and the planner's reason for it."""
    vessels = {one.id: one for one in (*cycle.predictions, cycle.own) if one}
    features = [
        feature
        for vessel in vessels.values()
        for feature in _vessel_features(vessel, vessels, own=vessel is cycle.own)
    ]
    features += _duty_features(cycle, vessels)
    if plan:
        features.append(_plan_feature(plan, reason))
    collection = {
        "type": "FeatureCollection",
        "format_version": FORMAT_VERSION,
        "time": cycle.time,
        "verdicts": [verdict_fields(one) for one in cycle.verdicts],
        "safe_speed_mps": cycle.safe_speed_mps,  # orjson writes infinity as null.
        "features": features,
    }
    return orjson.dumps(collection, option=orjson.OPT_SERIALIZE_NUMPY).decode()


def _vessel_features(
    vessel: Prediction, vessels: Mapping[str, Prediction], *, own: bool
) -> Iterator[_Feature]:
    first, facts = vessel.hypotheses[0], description(vessel, vessels)
    name, colour = facts.pop("name"), _OWN if own else _OTHER
    facts |= {"vessel_name": name, "own": own, "method": vessel.method.value}
    facts["report_age_s"] = round(vessel.report_age_s, 1)
    yield _feature("vessel", name, "Point", _line(first.lat[:1], first.lon[:1])[0], facts)
    for rank, future in enumerate(vessel.hypotheses):
        if future.intent is not Intent.STAY:
            yield from _future_features(vessel, rank, name, colour)
    for one in vessel.encounters:
        facts = {"id": vessel.id, "other": one.other, "situation": one.situation.value}
        facts |= {"gives_way": bool(one.gives_way), "rule": int(one.rule)}
        facts |= {"tcpa_s": round(one.tcpa_s, 1), "dcpa_m": round(one.dcpa_m, 1)}
        facts["style"] = {"color": _DANGER, "weight": 1, "dashArray": "4 4"}
        ends = _line(*zip(one.position, one.other_position, strict=True))
        yield _feature("encounter", f"{name}: closest approach", "LineString", ends, facts)


def _future_features(vessel: Prediction, rank: int, name: str, colour: str) -> Iterator[_Feature]:
    future = vessel.hypotheses[rank]
    words, chance = intention(vessel, future), round(future.probability, 3)
    label, whose = f"{name} {words} ({chance:.0%})", {"id": vessel.id, "rank": rank}
    stride = math.ceil((len(future.lat) - 1) / _MOST_STEPS)
    facts = whose | {
        "probability": chance,
        "intent": future.intent.value,
        "says": words,
        "step_s": future.step_s * stride,
        "radius_m": np.rint(future.radius_m[::stride]).astype(int),
        "style": {"color": colour, "weight": round(1 + 3 * chance, 1)},
    }
    path = _line(future.lat[::stride], future.lon[::stride])
    yield _feature("hypothesis", label, "LineString", path, facts)
    step = min(round(_DISC_AHEAD_S / future.step_s), len(future.lat) - 1)
    facts = whose | {"ahead_s": step * future.step_s, "radius_m": round(future.radius_m[step])}
    facts["style"] = {"color": colour, "weight": 1, "fillOpacity": round(0.2 * chance, 2)}
    yield _feature("disc", label, "Polygon", [_disc(future, step)], facts)


def _duty_features(cycle: Cycle, vessels: Mapping[str, Prediction]) -> Iterator[_Feature]:
    for duty in cycle.duties:
        if cycle.own and (other := vessels.get(duty.other)):
            words = duty_sentence(duty, other.particulars.name or other.id)
            facts = {"id": cycle.own.id, "other": duty.other, "situation": duty.situation.value}
            terms = {"gives_way": bool(duty.gives_way), "rule": int(duty.rule), "side": duty.side}
            times = {"act_in_s": round(duty.act_in_s, 1), "tcpa_s": round(duty.tcpa_s, 1)}
            shown = {"says": words, "style": {"color": _DANGER, "weight": 2}}
            ours, hers = cycle.own.hypotheses[0], other.hypotheses[0]
            ends = _line([ours.lat[0], hers.lat[0]], [ours.lon[0], hers.lon[0]])
            yield _feature("duty", words, "LineString", ends, {**facts, **terms, **times, **shown})


def _plan_feature(plan: Plan, reason: str) -> _Feature:
    kept = np.linspace(0, len(plan.lat) - 1, min(len(plan.lat), _MOST_PLAN_POINTS)).astype(int)
    facts = {"says": reason, "style": {"color": _OWN, "weight": 4, "dashArray": "8 8"}}
    path = _line(plan.lat[kept], plan.lon[kept])
    return _feature("plan", reason or "Own ship's plan", "LineString", path, facts)


def _feature(kind: str, name: str, shape: str, coordinates: Any, facts: dict[str, Any]) -> _Feature:
    return {
        "type": "Feature",
        "geometry": {"type": shape, "coordinates": coordinates},
        "properties": {"kind": kind, "name": name.translate(_NO_MARKUP), **facts},
    }


def _disc(future: Hypothesis, step: int) -> Floats:
    lat, lon, ring_m = future.lat[step], future.lon[step], future.radius_m[step] * _CIRCLE
    east_m, north_m = metres_per_degree(float(lat))
    return _line(np.clip(lat + ring_m.imag / north_m, -90, 90), lon + ring_m.real / max(east_m, 1))


def _line(lat: ArrayLike, lon: ArrayLike) -> Floats:
    """Return rows of longitude and latitude. Across the antimeridian, longitudes go beyond 180."""
    rows = np.array([lon, lat], float).T.copy()
    rows[:, 0] -= 360 * np.rint((rows[:, 0] - rows[0, 0]) / 360)
    return rows.round(_DECIMALS)
