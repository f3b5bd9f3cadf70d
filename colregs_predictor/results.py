"""A cycle's outcomes as predictions: on the earth, and at the steps that the user asked for."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from colregs_predictor.colregs.cpa import closest_approach
from colregs_predictor.colregs.local_encounter import LocalEncounter
from colregs_predictor.colregs.zones import outline, zone_round
from colregs_predictor.core.geometry import interpolate, norm, towards, turn_between
from colregs_predictor.core.jit import compiled_leaf
from colregs_predictor.core.plan import Response
from colregs_predictor.core.prediction import Duty, Encounter, Hypothesis, Method, Prediction
from colregs_predictor.core.report import Position
from colregs_predictor.core.units import Floats, Points, wrap
from colregs_predictor.core.vessel import STEP_S, LocalPrediction
from colregs_predictor.geo.local_frame import LocalFrame
from colregs_predictor.geo.stereographic import ConformalSphere, east_at, position_of
from colregs_predictor.optimisation.outcome import Outcome
from colregs_predictor.tracking.state import VesselState

_NO_WAY_MPS = 0.01


def to_predictions(
    outcomes: Sequence[Outcome],
    everyone: Sequence[Outcome],
    states: Mapping[str, VesselState],
    frame: LocalFrame,
    time: float,
    ahead_s: Floats,
) -> list[Prediction]:
    """Return the predictions for some outcomes. Their encounters refer to `everyone` by index."""
    blank = np.tile(ahead_s, (5, 1))
    listed = {outcome.index: _listed(outcome) for outcome in outcomes}
    encounters = _encounters(listed, everyone, frame)
    routes = _routes([one.route for one in outcomes if one.route is not None], frame, ahead_s)
    return [
        Prediction(
            time=time,
            id=(vessel := outcome.prediction.vessel).id,
            method=outcome.prediction.method,
            hypotheses=tuple(_hypotheses(outcome.prediction, frame, blank)),
            encounters=tuple(islice(encounters, len(listed[outcome.index]))),
            report_age_s=vessel.motion.age_s,
            mmsi=states[vessel.id].identity.mmsi,
            particulars=vessel.particulars,
            route=None if outcome.route is None else next(routes),
            status=states[vessel.id].status,
            goal_believed=outcome.prediction.goal_believed,
        )
        for outcome in outcomes
    ]


@compiled_leaf
def _sample(
    rows: Floats, sphere: ConformalSphere, path: Points, radii_m: Floats, course_rad: float
) -> None:
    """Fill `rows` with a path's latitudes, longitudes, headings, speeds and radii.

    `rows` has shape (5, times), and its first row comes in holding the seconds ahead. A vessel
    that has stopped keeps her direction, which starts as `course_rad`.
    """
    direction = towards(course_rad)
    for k in range(rows.shape[1]):
        index = rows[0, k] * (1 / STEP_S)
        before, after = interpolate(path, index - 0.5), interpolate(path, index + 0.5)
        here, step = interpolate(path, index), min(int(index), len(path) - 2)
        rows[0, k], rows[1, k] = position_of(sphere, here)
        rows[3, k] = (norm(after - here) + norm(here - before)) * (1 / STEP_S)
        if rows[3, k] > _NO_WAY_MPS:
            direction = after - before
        rows[2, k] = turn_between(east_at(sphere, here), direction)
        rows[4, k] = radii_m[step] + (radii_m[step + 1] - radii_m[step]) * (index - step)


def _hypotheses(local: LocalPrediction, frame: LocalFrame, blank: Floats) -> Iterator[Hypothesis]:
    """Yield a prediction's hypotheses. Each row of `blank`, shape (5, times), is the times."""
    course_rad, step_s = local.vessel.motion.course_rad, float(blank[0, 1])
    for one in local.hypotheses:
        _sample(rows := blank.copy(), frame.sphere, one.path, one.radius_m, course_rad)
        yield Hypothesis(
            probability=one.probability,
            intent=one.intent,
            step_s=step_s,
            lat=rows[0],
            lon=rows[1],
            heading_rad=rows[2],
            speed_mps=rows[3],
            radius_m=rows[4],
        )


def _routes(routes: Sequence[Points], frame: LocalFrame, ahead_s: Floats) -> Iterator[Floats]:
    """Yield each route as rows of latitude and longitude, converted all at once."""
    times_s = STEP_S * np.arange(len(routes[0]))
    points = np.array([np.interp(ahead_s, times_s, route) for route in routes])
    for rows in np.stack(frame.to_geographic(points), axis=-1):
        yield rows.copy()  # So that keeping one prediction does not keep the whole cycle.


def _listed(outcome: Outcome) -> list[LocalEncounter]:
    """Return her encounters under the rules, soonest first."""
    listed = [one for one in outcome.encounters if one.first.duty]
    return sorted(listed, key=lambda one: one.cpa.tcpa_s)


def _encounters(
    listed: Mapping[int, Sequence[LocalEncounter]], everyone: Sequence[Outcome], frame: LocalFrame
) -> Iterator[Encounter]:
    """Yield the encounters listed for each vessel's index in turn, converted all at once."""
    rows = [(everyone[index], one) for index, hers in listed.items() for one in hers]
    points = [_points_of(mine, encounter, everyone) for mine, encounter in rows]
    lat, lon = frame.to_geographic(np.array(list(chain.from_iterable(points)), complex))
    positions = map(Position, lat.tolist(), lon.tolist())
    for (mine, encounter), local in zip(rows, points, strict=True):
        role, other = encounter.roles(mine.index)
        assert role.duty is not None
        here, there, *corners = islice(positions, len(local))
        yield Encounter(
            other=everyone[other.index].prediction.vessel.id,
            situation=role.duty.situation,
            gives_way=role.duty.gives_way,
            rule=role.duty.rule,
            tcpa_s=encounter.cpa.tcpa_s,
            dcpa_m=encounter.cpa.dcpa_m,
            position=here,
            other_position=there,
            zone=tuple(corners),
        )


def _points_of(
    mine: Outcome, encounter: LocalEncounter, everyone: Sequence[Outcome]
) -> list[complex]:
    """Return the two vessels' places at their routes' CPA, then the zone if she was held to one."""
    role, other = encounter.roles(mine.index)
    hers, tcpa_s = everyone[other.index], encounter.cpa.tcpa_s
    routes = [one.prediction.path if one.route is None else one.route for one in (mine, hers)]
    points = [interpolate(route, tcpa_s / STEP_S) for route in routes]
    if role.duty and role.duty.gives_way and mine.prediction.method is Method.OPTIMISED:
        zone = zone_round(hers.prediction.path, encounter, mine.index, complex(routes[0][0]))
        points += outline(zone, tcpa_s).tolist()
    return points


def to_duties(outcomes: Sequence[Outcome], frame: LocalFrame) -> tuple[Duty, ...]:
    """Return own ship's duties, the soonest first, with their courses from true east."""
    own = next((one for one in outcomes if one.prediction.vessel.own), None)
    if own is None:
        return ()
    east_rad = float(np.angle(frame.true_east(own.prediction.path[:1]))[0])
    duties = sorted(filter(None, (e.own_duty for e in own.encounters)), key=lambda d: d.tcpa_s)
    return tuple(replace(one, course_rad=wrap(one.course_rad - east_rad)) for one in duties)


def to_responses(
    outcomes: Sequence[Outcome], predictions: Mapping[str, Prediction], horizon_s: float
) -> tuple[Response, ...]:
    """Return each other vessel's prediction, with her closest approaches to own ship."""
    own = next(outcome.prediction for outcome in outcomes if outcome.prediction.vessel.own)
    steps, responses = math.ceil(horizon_s / STEP_S) + 1, []
    for one in (outcome.prediction for outcome in outcomes):
        if one is not own and one.vessel.id in predictions:
            cpas = [closest_approach(own.path[:steps], h.path[:steps]) for h in one.hypotheses]
            responses.append(
                Response(
                    prediction=predictions[one.vessel.id],
                    tcpa_s=tuple(cpa.tcpa_s for cpa in cpas),
                    dcpa_m=tuple(cpa.dcpa_m for cpa in cpas),
                )
            )
    return tuple(responses)
