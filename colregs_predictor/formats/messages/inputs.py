"""Converts a report to a message for one of the node's input topics."""

from collections.abc import Iterator
from typing import Any

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.report import Report, Sensor
from colregs_predictor.formats.messages.ais import ais_message, has_number
from colregs_predictor.formats.messages.common import MakeMessage
from colregs_predictor.formats.messages.input_types import AIS, TRACKS
from colregs_predictor.formats.messages.tracks import tracks_message
from colregs_predictor.geo.map_frame import MapFrame


def goes_as_track(report: Report) -> bool:
    """Return whether a report is a tracker's, or has an id that no `AisReport` can hold."""
    return report.sensor is Sensor.TRACKER or not (report.own or has_number(report))


def input_message(
    make_message: MakeMessage, report: Report, frame: MapFrame | None, frame_id: str
) -> tuple[str, Any]:
    """Return the topic and message for a report, or raise InputError if none can carry it.

    `frame` is None if there is no datum. Own ship then goes on `ais`, whatever her sensor.
    """
    is_track = goes_as_track(report)
    if is_track and frame:
        return TRACKS.topic, tracks_message(make_message, report, frame, frame_id)
    if is_track and not report.own:
        raise InputError("no datum")
    return AIS.topic, ais_message(make_message, report)


def lost_in_message(report: Report, topic: str) -> Iterator[str]:
    """Yield a phrase for each part of a report that its message on a topic cannot carry."""
    is_track = topic == TRACKS.topic
    if is_track and report.turn_rate_radps is not None:
        yield "a rate of turn, for which a TrackedVessel has no field"
    if is_track and report.sensor is not Sensor.TRACKER:
        yield "the AIS class, as an id that is no number can only be a track's"
    if report.goal and not is_track:
        yield "a goal, for which only a TrackedVessel has a field"
    elif report.goal and report.goal_is_certain:
        yield "the certainty of a goal, which the setting trust_goals restores"
