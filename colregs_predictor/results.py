"""A cycle's outcomes as predictions: on the earth, and at the steps that the user asked for."""

import cmath
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

import numpy as np

from colregs_predictor.colregs.cpa import closest_approach
from colregs_predictor.colregs.encounters import LocalEncounter
from colregs_predictor.colregs.zones import outline
from colregs_predictor.core.geometry import interpolate, norm
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.plan import Response
from colregs_predictor.core.prediction import Encounter, Hypothesis, Prediction
from colregs_predictor.core.report import Position
from colregs_predictor.core.units import Floats, Points, wrap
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
    return [
        Prediction(
            time=time,
            id=(vessel := outcome.prediction.vessel).id,
            method=outcome.prediction.method,
            hypotheses=tuple(islice(hypotheses, len(outcome.prediction.hypotheses))),
            encounters=tuple(
                _encounter(encounter, outcome, everyone[encounter.other], frame)
                for encounter in sorted(outcome.encounters, key=lambda encounter: encounter.tcpa_s)
                if encounter.situation
            ),
            report_age_s=vessel.motion.age_s,
            mmsi=states[vessel.id].identity.mmsi,
            particulars=vessel.particulars,
            route=None if outcome.route is None else _route(outcome.route, frame, ahead_s),
        )
        for outcome in outcomes
    ]


@compiled
def _sampled(path: Points, ahead_s: Floats, heading_rad: float) -> tuple[Points, Floats, Floats]:
    """Return positions, headings and speeds. A vessel that has stopped keeps her heading."""
    points = np.empty(len(ahead_s), np.complex128)
    headings, speeds = np.empty(len(ahead_s)), np.empty(len(ahead_s))
    for k, index in enumerate(ahead_s / STEP_S):
        before, after = interpolate(path, index - 0.5), interpolate(path, index + 0.5)
        points[k] = interpolate(path, index)
        speeds[k] = (norm(after - points[k]) + norm(points[k] - before)) / STEP_S
        if speeds[k] > _NO_WAY_MPS:
            heading_rad = cmath.phase(after - before)
        headings[k] = heading_rad
    return points, headings, speeds


def _hypotheses(
    local: Sequence[LocalPrediction], frame: LocalFrame, ahead_s: Floats
) -> Iterator[Hypothesis]:
    """Yield every prediction's hypotheses in turn, converted all at once."""
    rows = [(one.vessel, hypothesis) for one in local for hypothesis in one.hypotheses]
    if not rows:
        return
    sampled = (
        _sampled(hypothesis.path, ahead_s, vessel.motion.course_rad) for vessel, hypothesis in rows
    )
    points, headings, speeds = map(np.array, zip(*sampled, strict=True))
    moving = np.array([not vessel.stationary for vessel, _ in rows])
    lat, lon = (
        first.repeat(len(ahead_s), axis=1) for first in frame.to_geographic(points[:, :1].copy())
    )
    lat[moving], lon[moving] = frame.to_geographic(points[moving])
    headings = wrap(headings - frame.true_east(lat, lon))
    indices, own_steps = ahead_s / STEP_S, np.arange(len(rows[0][1].path))
    for k, (_, hypothesis) in enumerate(rows):
        # Copies, so that keeping one prediction does not keep the whole cycle.
        yield Hypothesis(
            probability=hypothesis.probability,
            intent=hypothesis.intent,
            step_s=float(ahead_s[1]),
            lat=lat[k].copy(),
            lon=lon[k].copy(),
            heading_rad=headings[k].copy(),
            speed_mps=speeds[k].copy(),
            radius_m=np.interp(indices, own_steps, hypothesis.radius_m),
        )


def _route(route: Points, frame: LocalFrame, ahead_s: Floats) -> Floats:
    return np.column_stack(frame.to_geographic(_sampled(route, ahead_s, 0.0)[0]))


def _encounter(
    encounter: LocalEncounter, mine: Outcome, hers: Outcome, frame: LocalFrame
) -> Encounter:
    assert encounter.situation is not None
    places = [
        interpolate(
            side.prediction.path if side.route is None else side.route, encounter.tcpa_s / STEP_S
        )
        for side in (mine, hers)
    ]
    zone = mine.zones.get(encounter.other) if encounter.gives_way else None
    points = np.concatenate([places, outline(zone, encounter.tcpa_s) if zone else []])
    lat, lon = frame.to_geographic(points)
    here, there, *corners = map(Position, lat.tolist(), lon.tolist())
    return Encounter(
        other=hers.prediction.vessel.id,
        situation=encounter.situation,
        gives_way=encounter.gives_way,
        rule=encounter.rule,
        tcpa_s=encounter.tcpa_s,
        dcpa_m=encounter.dcpa_m,
        position=here,
        other_position=there,
        zone=tuple(corners),
    )


def to_responses(
    outcomes: Sequence[Outcome], predictions: Mapping[str, Prediction]
) -> tuple[Response, ...]:
    """Return each other vessel's prediction, with her closest approaches to own ship."""
    own = next(outcome.prediction for outcome in outcomes if outcome.prediction.vessel.own)
    responses = []
    for one in (
        outcome.prediction
        for outcome in outcomes
        if outcome.prediction.vessel.id in predictions and outcome.prediction is not own
    ):
        tcpa_s, dcpa_m = zip(
            *(closest_approach(own.path, b.path) for b in one.hypotheses), strict=True
        )
        responses.append(
            Response(prediction=predictions[one.vessel.id], tcpa_s=tcpa_s, dcpa_m=dcpa_m)
        )
    return tuple(responses)
