"""A cycle's outcomes as predictions: on the earth, and at the steps that the user asked for."""

import cmath
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

import numpy as np

from colregs_predictor.chart.frame import LocalFrame
from colregs_predictor.colregs.approach import closest_approach
from colregs_predictor.colregs.meetings import Meeting
from colregs_predictor.colregs.zones import outline
from colregs_predictor.manoeuvre.refine import Outcome
from colregs_predictor.model.compiled import between, compiled, norm
from colregs_predictor.model.plan import Response
from colregs_predictor.model.prediction import Encounter, Hypothesis, Prediction
from colregs_predictor.model.report import Position
from colregs_predictor.model.units import Floats, Points, wrap
from colregs_predictor.model.vessel import STEP_S, Forecast
from colregs_predictor.traffic.sighting import Sighting

_NO_WAY_MPS = 0.01


def predictions_of(
    outcomes: Sequence[Outcome],
    sightings: Mapping[str, Sighting],
    frame: LocalFrame,
    time: float,
    ahead_s: Floats,
) -> dict[str, Prediction]:
    """The predictions by id, for the vessels that there are sightings of."""
    wanted = [outcome for outcome in outcomes if outcome.forecast.vessel.id in sightings]
    hypotheses = _hypotheses([outcome.forecast for outcome in wanted], frame, ahead_s)
    seen_as = (sightings[outcome.forecast.vessel.id] for outcome in wanted)
    return {
        seen.id: Prediction(
            time=time,
            id=seen.id,
            method=outcome.forecast.method,
            hypotheses=tuple(islice(hypotheses, len(outcome.forecast.branches))),
            encounters=tuple(
                _encounter(meeting, outcome, outcomes[meeting.other], frame)
                for meeting in sorted(outcome.meetings, key=lambda meeting: meeting.tcpa_s)
                if meeting.situation
            ),
            report_age_s=seen.age_s,
            mmsi=seen.mmsi,
            particulars=seen.track.particulars,
            route=None if outcome.route is None else _route(outcome.route, frame, ahead_s),
        )
        for outcome, seen in zip(wanted, seen_as, strict=True)
    }


@compiled
def _sampled(path: Points, ahead_s: Floats, heading_rad: float) -> tuple[Points, Floats, Floats]:
    """Positions, headings and speeds. A vessel that has stopped keeps her heading."""
    points = np.empty(len(ahead_s), np.complex128)
    headings, speeds = np.empty(len(ahead_s)), np.empty(len(ahead_s))
    for k, index in enumerate(ahead_s / STEP_S):
        before, after = between(path, index - 0.5), between(path, index + 0.5)
        points[k] = between(path, index)
        speeds[k] = (norm(after - points[k]) + norm(points[k] - before)) / STEP_S
        if speeds[k] > _NO_WAY_MPS:
            heading_rad = cmath.phase(after - before)
        headings[k] = heading_rad
    return points, headings, speeds


def _hypotheses(
    forecasts: Sequence[Forecast], frame: LocalFrame, ahead_s: Floats
) -> Iterator[Hypothesis]:
    """Every forecast's hypotheses in turn, converted all at once."""
    rows = [(forecast.vessel, branch) for forecast in forecasts for branch in forecast.branches]
    if not rows:
        return
    sampled = (_sampled(branch.path, ahead_s, vessel.motion.course_rad) for vessel, branch in rows)
    points, headings, speeds = map(np.array, zip(*sampled, strict=True))
    moving = np.array([not vessel.stationary for vessel, _ in rows])
    lat, lon = (
        first.repeat(len(ahead_s), axis=1) for first in frame.to_geographic(points[:, :1].copy())
    )
    lat[moving], lon[moving] = frame.to_geographic(points[moving])
    headings = wrap(headings - frame.true_east(lat, lon))
    indices, own_steps = ahead_s / STEP_S, np.arange(len(rows[0][1].path))
    for k, (_, branch) in enumerate(rows):
        # Copies, so that keeping one prediction does not keep the whole cycle.
        yield Hypothesis(
            probability=branch.probability,
            intent=branch.intent,
            step_s=float(ahead_s[1]),
            lat=lat[k].copy(),
            lon=lon[k].copy(),
            heading_rad=headings[k].copy(),
            speed_mps=speeds[k].copy(),
            radius_m=np.interp(indices, own_steps, branch.radius_m),
        )


def _route(route: Points, frame: LocalFrame, ahead_s: Floats) -> Floats:
    return np.column_stack(frame.to_geographic(_sampled(route, ahead_s, 0.0)[0]))


def _encounter(meeting: Meeting, mine: Outcome, hers: Outcome, frame: LocalFrame) -> Encounter:
    assert meeting.situation is not None
    places = [
        between(side.forecast.path if side.route is None else side.route, meeting.tcpa_s / STEP_S)
        for side in (mine, hers)
    ]
    zone = mine.zones.get(meeting.other) if meeting.gives_way else None
    points = np.concatenate([places, outline(zone, meeting.tcpa_s) if zone else []])
    lat, lon = frame.to_geographic(points)
    here, there, *corners = map(Position, lat.tolist(), lon.tolist())
    return Encounter(
        other=hers.forecast.vessel.id,
        situation=meeting.situation,
        gives_way=meeting.gives_way,
        rule=meeting.rule,
        tcpa_s=meeting.tcpa_s,
        dcpa_m=meeting.dcpa_m,
        position=here,
        other_position=there,
        zone=tuple(corners),
    )


def responses_of(
    outcomes: Sequence[Outcome], predictions: Mapping[str, Prediction]
) -> tuple[Response, ...]:
    """Each other vessel's prediction, with her closest approaches to own ship."""
    own = next(outcome.forecast for outcome in outcomes if outcome.forecast.vessel.own)
    responses = []
    for forecast in (outcome.forecast for outcome in outcomes if outcome.forecast is not own):
        tcpa_s, dcpa_m = zip(
            *(closest_approach(own.path, b.path) for b in forecast.branches), strict=True
        )
        responses.append(
            Response(prediction=predictions[forecast.vessel.id], tcpa_s=tcpa_s, dcpa_m=dcpa_m)
        )
    return tuple(responses)
