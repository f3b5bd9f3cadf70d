"""Reports as a bag of the node's input topics."""

from collections import Counter
from collections.abc import Iterable

from colregs_predictor.core.prediction import Cycle
from colregs_predictor.core.report import Position, Report
from colregs_predictor.formats.bags.types import make_message
from colregs_predictor.formats.bags.writer import Write
from colregs_predictor.formats.messages.input_types import ODOMETRY, TRACKS
from colregs_predictor.formats.messages.inputs import goes_as_track, input_message, lost_in_message
from colregs_predictor.formats.messages.own_sensors import own_sensor_message
from colregs_predictor.formats.messages.predictions import predictions_message
from colregs_predictor.geo.map_frame import MapFrame

_DATUM_TOPIC = "/colregs_predictor/datum"
_DATUM_DECIMALS = 4
"""A datum that is chosen is rounded to this many decimals of a degree, to be easy to type."""


def frame_at_first_track(reports: Iterable[Report]) -> MapFrame | None:
    """Return a frame whose datum is near the first target that needs one, or None if none does."""
    for report in reports:
        if (place := report.position) and not report.own and goes_as_track(report):
            return MapFrame(Position(*(round(degrees, _DATUM_DECIMALS) for degrees in place)))
    return None


class InputWriter:
    """Writes reports to a bag. `written` counts them by topic, and `lost` what they had to lose."""

    def __init__(self, write: Write, frame: MapFrame | None, frame_id: str) -> None:
        self.written: Counter[str] = Counter()
        self.lost: Counter[str] = Counter()
        self.datum: Position | None = None
        """The datum, once a message that needs it has been written."""
        self._write, self._frame, self._frame_id = write, frame, frame_id

    def add(self, report: Report) -> None:
        """Write a report, or raise InputError if no message can carry it."""
        arguments = make_message, report, self._frame, self._frame_id
        topic, message = own_sensor_message(*arguments) or input_message(*arguments)
        if self._frame and not self.datum and topic in (TRACKS.topic, ODOMETRY.topic):
            # Predictions are the only message with a datum, and the bag reader looks there.
            nobody = Cycle(time=report.time, predictions=())
            datum = predictions_message(make_message, nobody, message.header, self._frame)
            self._write(_DATUM_TOPIC, datum)
            self.datum = self._frame.datum
        self._write(f"/{topic}", message)
        self.written[f"/{topic}"] += 1
        self.lost.update(lost_in_message(report, topic))
