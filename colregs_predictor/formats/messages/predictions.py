"""`PredictedVesselArray`."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.prediction import (
    Cycle,
    Encounter,
    Hypothesis,
    Intent,
    Method,
    Prediction,
    Situation,
)
from colregs_predictor.core.report import Position
from colregs_predictor.formats.messages.common import (
    MakeMessage,
    particulars_fields,
    planar,
    point_message,
    read_particulars,
    seconds,
)
from colregs_predictor.formats.messages.duties import with_duties, with_own_limits
from colregs_predictor.formats.messages.goals import with_goals
from colregs_predictor.formats.messages.verdicts import with_verdicts
from colregs_predictor.geo.map_frame import MapFrame

_ABSURD = 1e9  # No time, distance, angle or speed in a cycle is as large. NaN is not less.


def predictions_message(
    make_message: MakeMessage,
    cycle: Cycle,
    header: Any,
    frame: MapFrame,
    *,
    has_datum: bool = True,
    solution_ages_s: Mapping[str, float] | None = None,
) -> Any:
    """Convert a cycle to a `PredictedVesselArray` with points in `frame`.

    `has_datum` says whether the frame's datum is a real place, and not a stand-in.
    """
    datum = frame.datum if has_datum else Position(0, 0)
    everyone, ages_s = [*cycle.predictions, cycle.own or _NOBODY], solution_ages_s or {}
    futures = _hypothesis_messages(
        make_message, [one for v in everyone for one in v.hypotheses], frame
    )
    *vessels, own = (
        _vessel_message(make_message, vessel, futures, ages_s.get(vessel.id, 0.0), frame)
        for vessel in everyone
    )
    return make_message(
        "colregs_predictor/msg/PredictedVesselArray",
        header=header,
        has_datum=has_datum,
        datum_latitude_deg=float(datum.lat),
        datum_longitude_deg=float(datum.lon),
        vessels=vessels,
        has_own_ship=cycle.own is not None,
        own_ship=own,
    )


_NOBODY = Prediction(time=0.0, id="", method=Method.STATIONARY, hypotheses=())


def _vessel_message(
    make_message: MakeMessage,
    vessel: Prediction,
    futures: Iterator[Any],
    solution_age_s: float,
    frame: MapFrame,
) -> Any:
    """A `PredictedVessel`, whose hypotheses are the next of `futures`."""
    route = np.empty(0, complex) if vessel.route is None else frame.points(*vessel.route.T)
    return make_message(
        "colregs_predictor/msg/PredictedVessel",
        id=vessel.id,
        mmsi=vessel.mmsi or 0,
        method="" if vessel is _NOBODY else vessel.method.value,
        report_age_s=float(vessel.report_age_s),
        solution_age_s=float(solution_age_s),
        hypotheses=[next(futures) for _ in vessel.hypotheses],
        encounters=[_encounter_message(make_message, one, frame) for one in vessel.encounters],
        route_x_m=route.real,
        route_y_m=route.imag,
        **particulars_fields(vessel.particulars),
    )


def _hypothesis_messages(
    make_message: MakeMessage, hypotheses: Sequence[Hypothesis], frame: MapFrame
) -> Iterator[Any]:
    """Yield a message for each hypothesis. Projecting all at once is several times quicker."""
    lat, lon, true_rad = (
        np.concatenate([getattr(one, name) for one in hypotheses])
        for name in ("lat", "lon", "heading_rad")
    )
    points, headings = frame.points(lat, lon), frame.map_angles(lat, lon, true_rad)
    end = 0
    for hypothesis in hypotheses:
        start, end = end, end + len(hypothesis.lat)
        yield make_message(
            "colregs_predictor/msg/Hypothesis",
            probability=float(hypothesis.probability),
            intent=hypothesis.intent.value,
            step_s=float(hypothesis.step_s),
            x_m=points.real[start:end],
            y_m=points.imag[start:end],
            heading_rad=headings[start:end],
            speed_mps=hypothesis.speed_mps,
            radius_m=hypothesis.radius_m,
        )


def _encounter_message(make_message: MakeMessage, encounter: Encounter, frame: MapFrame) -> Any:
    return make_message(
        "colregs_predictor/msg/Encounter",
        other=encounter.other,
        situation=encounter.situation.value,
        gives_way=bool(encounter.gives_way),
        rule=int(encounter.rule),
        tcpa_s=float(encounter.tcpa_s),
        dcpa_m=float(encounter.dcpa_m),
        position=point_message(make_message, complex(frame.points(*encounter.position))),
        other_position=point_message(
            make_message, complex(frame.points(*encounter.other_position))
        ),
    )


def cycle_from_message(
    message: Any, duties: Any = None, verdicts: Any = None, goals: Any = None, limits: Any = None
) -> Cycle:
    """Convert a `PredictedVesselArray` to a cycle. The message has no zones or counts.

    `duties` is the `DutyArray` with the same stamp, if own ship's duties are wanted. `verdicts` is
    the `VerdictArray`, if the verdicts and each vessel's status are. `goals` is the `GoalBeliefs`,
    if each vessel's `goal_believed` is. `limits` is the `OwnLimits`, if own ship's margin and safe
    speed are.
    """
    if not message.has_datum:
        raise InputError("no datum")
    frame = MapFrame(Position(message.datum_latitude_deg, message.datum_longitude_deg))
    time = seconds(message.header.stamp)
    cycle = Cycle(
        time=time,
        predictions=tuple(_read_vessel(vessel, time, frame) for vessel in message.vessels),
        own=_read_vessel(message.own_ship, time, frame) if message.has_own_ship else None,
    )
    cycle = cycle if verdicts is None else with_verdicts(cycle, verdicts)
    cycle = cycle if goals is None else with_goals(cycle, goals)
    cycle = cycle if duties is None else with_duties(cycle, duties, frame)
    return cycle if limits is None else with_own_limits(cycle, limits)


def checked_cycle(cycle: Cycle) -> Cycle:
    """Return a cycle that came from outside, or raise InputError if it cannot be a predictor's."""
    vessels = [one for one in (cycle.own, *cycle.predictions) if one]
    if len({one.id for one in vessels}) < len(vessels):
        raise InputError("a vessel is in it twice")
    for vessel in vessels:
        if not (vessel.hypotheses and all(map(_is_a_path, vessel.hypotheses))):
            raise InputError(f"vessel {vessel.id!r} has a hypothesis that is no path, or has none")
        sizes_m = vessel.particulars.length_m, vessel.particulars.beam_m
        numbers = [vessel.report_age_s, *filter(None, sizes_m)]
        numbers += [] if vessel.route is None else [np.abs(vessel.route).max()]
        for one in vessel.encounters:
            numbers += one.tcpa_s, one.dcpa_m, *one.position, *one.other_position
        if not all(abs(number) < _ABSURD for number in numbers):
            raise InputError(
                f"vessel {vessel.id!r} has an impossible age, size, route or encounter"
            )
    return cycle


def _is_a_path(one: Hypothesis) -> bool:
    columns = one.lat, one.lon, one.radius_m, one.heading_rad, one.speed_mps
    if len({len(column) for column in columns}) > 1 or len(one.lat) < 2:
        return False
    lat, lon, *others = np.abs(columns).max(axis=1).tolist()
    is_timed = 0 < one.step_s < _ABSURD and 0 <= one.probability <= 1
    return is_timed and lat <= 90 and lon <= 360 and all(most < _ABSURD for most in others)


def _read_vessel(message: Any, time: float, frame: MapFrame) -> Prediction:
    route = np.asarray(message.route_x_m) + 1j * np.asarray(message.route_y_m)
    return Prediction(
        time=time,
        id=message.id,
        mmsi=message.mmsi or None,
        method=Method(message.method),
        report_age_s=message.report_age_s,
        hypotheses=tuple(_read_hypothesis(one, frame) for one in message.hypotheses),
        encounters=tuple(_read_encounter(one, frame) for one in message.encounters),
        route=np.column_stack(frame.geographic(route)) if route.size else None,
        particulars=read_particulars(message),
    )


def _read_hypothesis(message: Any, frame: MapFrame) -> Hypothesis:
    lat, lon = frame.geographic(np.asarray(message.x_m) + 1j * np.asarray(message.y_m))
    return Hypothesis(
        probability=message.probability,
        intent=Intent(message.intent),
        step_s=message.step_s,
        lat=lat,
        lon=lon,
        heading_rad=frame.true_angles(lat, lon, message.heading_rad),
        speed_mps=np.asarray(message.speed_mps),
        radius_m=np.asarray(message.radius_m),
    )


def _read_encounter(message: Any, frame: MapFrame) -> Encounter:
    return Encounter(
        other=message.other,
        situation=Situation(message.situation),
        gives_way=message.gives_way,
        rule=message.rule,
        tcpa_s=message.tcpa_s,
        dcpa_m=message.dcpa_m,
        position=frame.position(planar(message.position)),
        other_position=frame.position(planar(message.other_position)),
    )
