"""A cycle's outcomes as predictions: on the earth, and at the steps that the user asked for."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice

import numpy as np

from colregs_predictor.colregs.cpa import closest_approach
from colregs_predictor.colregs.local_encounter import LocalEncounter
from colregs_predictor.colregs.zones import outline, zone_round
from colregs_predictor.core.geometry import interpolate, norm, towards
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.plan import Response
from colregs_predictor.core.prediction import Encounter, Hypothesis, Intent, Method, Prediction
from colregs_predictor.core.report import Position
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.core.vessel import STEP_S, LocalPrediction
from colregs_predictor.geo.local_frame import LocalFrame
from colregs_predictor.optimisation.stage import Outcome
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
    hypotheses = _hypotheses([outcome.prediction for outcome in outcomes], frame, ahead_s)
    listed = {outcome.index: _listed(outcome, ahead_s[-1]) for outcome in outcomes}
    encounters = _encounters(listed, everyone, frame)
    return [
        Prediction(
            time=time,
            id=(vessel := outcome.prediction.vessel).id,
            method=outcome.prediction.method,
            hypotheses=tuple(islice(hypotheses, len(outcome.prediction.hypotheses))),
            encounters=tuple(islice(encounters, len(listed[outcome.index]))),
            report_age_s=vessel.motion.age_s,
            mmsi=states[vessel.id].identity.mmsi,
            particulars=vessel.particulars,
            route=None if outcome.route is None else _route(outcome.route, frame, ahead_s),
        )
        for outcome in outcomes
    ]


@compiled
def _sampled(
    paths: Points, radii_m: Floats, courses_rad: Floats, ahead_s: Floats
) -> tuple[Points, Points, Floats, Floats]:
    """Return positions, directions, speeds and radii at `ahead_s`, for paths (rows, steps).

    A vessel that has stopped keeps her direction, which starts as `courses_rad`.
    """
    shape = len(paths), len(ahead_s)
    points, directions = np.empty(shape, np.complex128), np.empty(shape, np.complex128)
    speeds, radii = np.empty(shape), np.empty(shape)
    for row, path in enumerate(paths):
        direction = towards(courses_rad[row])
        for k, time_s in enumerate(ahead_s):
            index = time_s / STEP_S
            before, after = interpolate(path, index - 0.5), interpolate(path, index + 0.5)
            points[row, k] = here = interpolate(path, index)
            speeds[row, k] = (norm(after - here) + norm(here - before)) / STEP_S
            if speeds[row, k] > _NO_WAY_MPS:
                direction = after - before
            directions[row, k], step = direction, min(int(index), len(path) - 2)
            radii[row, k] = radii_m[row, step]
            radii[row, k] += (radii_m[row, step + 1] - radii_m[row, step]) * (index - step)
    return points, directions, speeds, radii


def _hypotheses(
    local: Sequence[LocalPrediction], frame: LocalFrame, ahead_s: Floats
) -> Iterator[Hypothesis]:
    """Yield every prediction's hypotheses in turn, converted all at once."""
    rows = [hypothesis for one in local for hypothesis in one.hypotheses]
    points, directions, speeds, radii = _sampled(
        np.array([hypothesis.path for hypothesis in rows]),
        np.array([hypothesis.radius_m for hypothesis in rows]),
        np.array([one.vessel.motion.course_rad for one in local for _ in one.hypotheses]),
        ahead_s,
    )
    stays = np.array([hypothesis.intent is Intent.STAY for hypothesis in rows])
    columns = np.empty((len(rows), 5, len(ahead_s)))
    columns[:, 3], columns[:, 4] = speeds, radii
    # A vessel that stays is converted at one point.
    for chosen, steps in (stays, slice(1)), (~stays, slice(None)):
        places = points[chosen, steps]
        columns[chosen, 0], columns[chosen, 1] = frame.to_geographic(places)
        columns[chosen, 2] = np.angle(directions[chosen, steps] * frame.true_east(places).conj())
    step_s = float(ahead_s[1])
    for hypothesis, shared in zip(rows, columns, strict=True):
        hers = shared.copy()  # So that keeping one prediction does not keep the whole cycle.
        yield Hypothesis(
            probability=hypothesis.probability,
            intent=hypothesis.intent,
            step_s=step_s,
            lat=hers[0],
            lon=hers[1],
            heading_rad=hers[2],
            speed_mps=hers[3],
            radius_m=hers[4],
        )


def _route(route: Points, frame: LocalFrame, ahead_s: Floats) -> Floats:
    points = np.interp(ahead_s, STEP_S * np.arange(len(route)), route)
    return np.array(frame.to_geographic(points)).T


def _listed(outcome: Outcome, horizon_s: float) -> list[LocalEncounter]:
    """Return her encounters under the rules, soonest first.

    One that lies past the horizon needs a manoeuvre to be listed, unless it keeps the full
    distance, as own ship's do.
    """
    listed = [
        one
        for one in outcome.encounters
        if one.first.duty and (one.cpa.tcpa_s <= horizon_s or one.lacking_m > 0 or one.is_full)
    ]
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
