"""The predictions in a bag: the node's own, or those that `replay` wrote."""

import logging
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.prediction import Cycle
from colregs_predictor.core.report import Position
from colregs_predictor.formats.bags.bag import read_records
from colregs_predictor.formats.bags.record import Record
from colregs_predictor.formats.bags.types import CLOCK, PREDICTIONS, deserialise
from colregs_predictor.formats.messages.common import seconds
from colregs_predictor.formats.messages.predictions import checked_cycle, cycle_from_message

_LOG = logging.getLogger(__name__)


class Published(NamedTuple):
    """A `PredictedVesselArray` that is still serialised, and the bag's last `/clock` before it."""

    record: Record
    clock: Record | None

    def recorded_at(self) -> float:
        """Return when it was recorded, on the simulated clock if the bag has one."""
        if self.clock:
            with suppress(InputError):
                return seconds(deserialise(self.clock).clock)
        return self.record.received


def published(path: Path, *, warn: bool) -> Iterator[Published]:
    """Yield the messages on a bag's first topic of predictions."""
    topics: dict[str, None] = {}
    clock = None
    for record in read_records(path, warn=warn):
        if record.type_name == CLOCK:
            clock = record
        elif record.type_name == PREDICTIONS and not record.topic.endswith("/datum"):
            topics[record.topic] = None
            if record.topic == next(iter(topics)):
                yield Published(record, clock)
    if warn and len(topics) > 1:
        first, *others = map(repr, topics)
        _LOG.warning("%s: read the predictions on %s, and not %s", path, first, ", ".join(others))


def placed_cycle(message: Any, datum: Position | None) -> Cycle:
    """Convert a message to a cycle. `datum` places one that has none of its own."""
    if not message.has_datum:
        if datum is None and (message.vessels or message.has_own_ship):
            raise InputError("it has no datum: set datum to 'LAT, LON'")
        message.datum_latitude_deg, message.datum_longitude_deg = datum or (0.0, 0.0)
        message.has_datum = True
    with np.errstate(all="ignore"):  # What is not finite is refused.
        return checked_cycle(cycle_from_message(message))
