"""Finding a tug's tow. The two are one vessel under the rules, and nobody passes between them."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from colregs_predictor.core.report import Particulars
from colregs_predictor.core.units import KNOT_MPS, Points
from colregs_predictor.core.vessel import Hull

_TOWING = 31  # An AIS ship type. In some waters every tug has it, whatever she is doing.
_LONG_TOW = 32  # The AIS ship type for a tow of over 200 m.
_TUG = 52  # The AIS ship type of a tug.
_TUG_TYPES = (_TOWING, _LONG_TOW, _TUG)  # The AIS ship types of vessels that may have a tow.
# The AIS ship types of vessels with engines. A barge seldom has one.
_POWERED_TYPES = range(20, 90)
_RESTRICTED = 3  # An AIS status. A tug sends it when her tow hampers her.
_TOWING_ASTERN = 11  # The AIS status for towing astern.
_PUSHING = 12  # The AIS status for pushing ahead or towing alongside.

_FASTEST_TOW_MPS = 12 * KNOT_MPS  # A faster tug has nothing in tow.
_ROOM_M = {_TOWING: 200.0, _LONG_TOW: 500.0}  # By type: the length of a tow that is not seen.
# The length of a tow that is not seen, if the tug's status says "towing".
_ROOM_BY_STATUS_M = 300.0
_OCEAN_LINE_M = 1500.0  # The longest towline of a tug that says that she is towing.
_COASTAL_LINE_M = 800.0  # The longest towline of a tug that does not say that she is towing.
_HARBOUR_LINE_M = 300.0  # The longest towline to a vessel that has an engine.
_IN_LINE_RAD = math.radians(22.0)  # A tug and her tow both move within this angle of the towline.
_TAUT_MPS = 0.45  # The length of a towline changes no faster than this.
_KEPT = 3.0  # A vessel stays in tow until she is this many times beyond the limits for a tow.


class Sighting(NamedTuple):
    """One vessel at the present time, in a plane."""

    position: complex
    velocity: complex
    hull: Hull
    particulars: Particulars
    own: bool
    was_in_tow: bool


class Tow(NamedTuple):
    """A tug and all that follows her, by their places in the list of sightings."""

    tug: int
    astern: complex
    """The unit vector from the tug to the end of her tow."""
    length_m: float
    """From her stern to that end."""
    beam_m: float
    """Of the widest of them."""
    barges: tuple[int, ...]
    """Those that cannot steer. A ship that a harbour tug assists is not among them."""


def may_tow(particulars: Particulars) -> bool:
    """Return whether a vessel's type or status says that she may have a tow astern."""
    status = particulars.nav_status
    return status == _TOWING_ASTERN or (particulars.ship_type in _TUG_TYPES and status != _PUSHING)


def find_tows(sightings: Sequence[Sighting]) -> list[Tow]:
    """Return each tug under way that has a tow, or says that she has."""
    positions, taken, tows = np.array([one.position for one in sightings]), set[int](), []
    for index, tug in enumerate(sightings):
        if may_tow(tug.particulars) and 0 < abs(tug.velocity) < _FASTEST_TOW_MPS:
            near = np.flatnonzero(np.abs(positions - tug.position) < 2 * _OCEAN_LINE_M).tolist()
            towed = [k for k in near if k not in taken and _is_towed(sightings[k], tug)]
            if tow := _tow_of(index, towed, sightings):
                tows.append(tow)
                taken.update(towed)
    return tows


def trailed(path: Points, start: complex) -> Points:
    """Return the track of a point that starts at `start` and is towed along a path."""
    line_m, track = abs(start - path[0]), [complex(start)]
    for ahead in path[1:].tolist():
        line = track[-1] - ahead
        track.append(ahead + line * (line_m / abs(line)) if abs(line) > line_m else track[-1])
    return np.array(track)


def _says_towing(tug: Particulars) -> bool:
    return tug.ship_type == _LONG_TOW or tug.nav_status in (_TOWING_ASTERN, _RESTRICTED)


def _cannot_steer(towed: Particulars, tug: Particulars) -> bool:
    return _says_towing(tug) or towed.ship_type not in _POWERED_TYPES


def _is_towed(other: Sighting, tug: Sighting) -> bool:
    """Return whether another vessel moves as she would on a taut line from the tug's stern."""
    line = tug.position - other.position
    if other.own or may_tow(other.particulars) or not (line and other.velocity):
        return False
    longest_m = _OCEAN_LINE_M if _says_towing(tug.particulars) else _COASTAL_LINE_M
    if not _cannot_steer(other.particulars, tug.particulars):
        longest_m = _HARBOUR_LINE_M
    leeway = _KEPT if other.was_in_tow else 1.0
    level = line.conjugate() / abs(line)
    return (
        abs(line) - (tug.hull.length_m + other.hull.length_m) / 2 < longest_m
        and abs(((tug.velocity - other.velocity) * level).real) < leeway * _TAUT_MPS
        and abs(cmath.phase(tug.velocity * level)) < leeway * _IN_LINE_RAD
        and abs(cmath.phase(other.velocity * level)) < leeway * _IN_LINE_RAD
    )


def _tow_of(index: int, towed: Sequence[int], sightings: Sequence[Sighting]) -> Tow | None:
    tug = sightings[index]
    if not towed:
        length_m = _ROOM_M.get(tug.particulars.ship_type or 0, 0.0)
        if tug.particulars.nav_status in (_TOWING_ASTERN, _RESTRICTED):
            length_m = max(length_m, _ROOM_BY_STATUS_M)
        astern = -tug.velocity / abs(tug.velocity)
        return Tow(index, astern, length_m, tug.hull.beam_m, ()) if length_m else None
    last = max((sightings[k] for k in towed), key=lambda one: abs(one.position - tug.position))
    line = last.position - tug.position
    return Tow(
        tug=index,
        astern=line / abs(line),
        length_m=max(abs(line) + (last.hull.length_m - tug.hull.length_m) / 2, 0.0),
        beam_m=max(sightings[k].hull.beam_m for k in (index, *towed)),
        barges=tuple(k for k in towed if _cannot_steer(sightings[k].particulars, tug.particulars)),
    )
