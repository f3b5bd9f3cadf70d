"""JSON and JSON Lines, as the public AIS services and gpsd give them."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.measurements import Observation
from colregs_predictor.formats.services.documents import (
    Entry,
    entries_in,
    looks_like_json,
    starts_as_json,
)
from colregs_predictor.formats.services.flat import flat_records
from colregs_predictor.formats.services.messages import is_message, read_messages
from colregs_predictor.formats.table.records import read_records
from colregs_predictor.formats.tally import Tally

__all__ = ["looks_like_json", "read_json", "starts_as_json"]

_LOOKED_AT = 50
"""The layout is known by this many first objects."""
_OTHERS = {
    "pgn": "is NMEA 2000, as canboat's JSON; its n2kd converts that to NMEA 0183",
    "updates": "is Signal K; its signalk-to-nmea0183 and n2kais-to-nmea0183 plugins give NMEA 0183",
    "ownShip": "is a traffic situation, which `predict` takes",
    "hypotheses": "is a predictions file, not a recording",
}
"""By a member that gives it away: what is not read."""


def read_json(lines: Iterable[bytes], source: str, tally: Tally) -> Iterator[Observation]:
    """Return the reports in JSON, in the file's order. The layout is known by the first objects."""
    entries = entries_in(lines, source, tally)
    first: list[Entry] = list(islice(entries, _LOOKED_AT))
    for member, refusal in _OTHERS.items():
        if first and all(member in entry.value for entry in first[1:] or first):
            raise InputError(f"{source}: {refusal}")
    if any(is_message(entry.value) for entry in first):
        return read_messages(chain(first, entries), source, tally)
    return read_records(flat_records(chain(first, entries), source, tally), source, tally)
