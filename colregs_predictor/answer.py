"""A cycle's outcomes as predictions: on the earth, and at the steps that the user asked for."""

import cmath
from collections.abc import Sequence

import numpy as np

from colregs_predictor.chart.frame import LocalFrame
from colregs_predictor.colregs.meetings import Meeting
from colregs_predictor.colregs.zones import outline
from colregs_predictor.manoeuvre.refine import Outcome
from colregs_predictor.model.compiled import between, compiled, norm
from colregs_predictor.model.prediction import Encounter, Hypothesis, Prediction
from colregs_predictor.model.report import Position
from colregs_predictor.model.units import Floats, Points, wrap
from colregs_predictor.model.vessel import STEP_S, Branch, Vessel
from colregs_predictor.traffic.picture import Sighting

_NO_WAY_MPS = 0.01


def predictions_of(
    outcomes: Sequence[Outcome],
    sightings: Sequence[Sighting],
    frame: LocalFrame,
    time: float,
    ahead_s: Floats,
) -> list[Prediction]:
    """One prediction for each outcome, and the sighting that goes with it."""
    return [
        Prediction(
            time=time,
            id=seen.id,
            method=outcome.forecast.method,
            hypotheses=tuple(
                _hypothesis(branch, outcome.forecast.vessel, frame, ahead_s)
                for branch in outcome.forecast.branches
            ),
            encounters=tuple(
                _encounter(meeting, outcome, outcomes[meeting.other], frame)
                for meeting in sorted(outcome.meetings, key=lambda meeting: meeting.tcpa_s)
                if meeting.situation
            ),
            report_age_s=seen.age_s,
            mmsi=seen.report.mmsi,
            particulars=seen.track.particulars,
            route=None if outcome.route is None else _route(outcome.route, frame, ahead_s),
        )
        for outcome, seen in zip(outcomes, sightings, strict=True)
    ]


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


def _hypothesis(branch: Branch, vessel: Vessel, frame: LocalFrame, ahead_s: Floats) -> Hypothesis:
    points, headings, speeds = _sampled(branch.path, ahead_s, vessel.motion.course_rad)
    lat, lon = frame.to_geographic(points[:1] if vessel.stationary else points)
    headings = wrap(headings - frame.true_east(lat, lon))
    if vessel.stationary:
        lat, lon = lat.repeat(len(points)), lon.repeat(len(points))
    return Hypothesis(
        probability=branch.probability,
        intent=branch.intent,
        step_s=float(ahead_s[1]),
        lat=lat,
        lon=lon,
        heading_rad=headings,
        speed_mps=speeds,
        radius_m=np.interp(ahead_s / STEP_S, np.arange(len(branch.path)), branch.radius_m),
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
