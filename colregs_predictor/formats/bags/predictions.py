"""Predictions as a bag of the node's output topics."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.prediction import Cycle
from colregs_predictor.core.report import Position
from colregs_predictor.core.verdict import Health
from colregs_predictor.formats.bags.types import GEOJSON, make_message
from colregs_predictor.formats.bags.writer import write_bag
from colregs_predictor.formats.messages.common import header_message
from colregs_predictor.formats.messages.goals import goals_message
from colregs_predictor.formats.messages.predictions import predictions_message
from colregs_predictor.formats.messages.verdicts import verdicts_message
from colregs_predictor.geo.map_frame import MapFrame

_TOPIC = "/colregs_predictor/predictions"
_VERDICTS_TOPIC = "/colregs_predictor/verdicts"
_GOALS_TOPIC = "/colregs_predictor/goals"
_GEOJSON_TOPIC = "/colregs_predictor/geojson"


@contextmanager
def predictions_bag(
    path: str, frame: MapFrame | None, frame_id: str, draw: Callable[[Cycle], str] | None = None
) -> Iterator[Callable[[Cycle], None]]:
    """Open a bag at `path`, and yield a function that writes one cycle to it.

    Without a `frame`, the datum is the first predicted position. Verdicts are written from the
    first that is not good, and beliefs in goals only in the cycles that have any. So a bag of sound
    input without goals holds one topic, as its readers may expect. With `draw`, each cycle is also
    written as the GeoJSON that it returns.
    """
    doubted = False
    with write_bag(path) as write:

        def write_cycle(cycle: Cycle) -> None:
            nonlocal frame, doubted
            futures = [one.hypotheses[0] for one in (cycle.own, *cycle.predictions) if one]
            places = [Position(float(one.lat[0]), float(one.lon[0])) for one in futures]
            if places and not frame:
                frame = MapFrame(places[0])
            plane = frame or MapFrame(Position(0, 0))
            if not all(map(plane.reaches, places)):
                raise InputError(f"{path}: a vessel is too far from the datum for one map frame")
            header = header_message(make_message, cycle.time, frame_id)
            doubted = doubted or any(one.health is not Health.GOOD for one in cycle.verdicts)
            if doubted:
                write(_VERDICTS_TOPIC, verdicts_message(make_message, cycle, header))
            goals = goals_message(make_message, cycle, header)
            if goals.believed_ids or goals.doubted_ids:
                write(_GOALS_TOPIC, goals)
            if draw:
                write(_GEOJSON_TOPIC, make_message(GEOJSON, geojson=draw(cycle)), header)
            write(
                _TOPIC,
                predictions_message(make_message, cycle, header, plane, has_datum=bool(frame)),
            )

        yield write_cycle
