"""A cycle drawn for RViz."""

from collections.abc import Iterable, Iterator

import numpy as np
import shapely
from geometry_msgs.msg import Pose, Vector3
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from colregs_predictor.core.prediction import (
    Cycle,
    Encounter,
    Intent,
    Method,
    Prediction,
    TrackStatus,
)
from colregs_predictor.core.text import printable
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import hull_of
from colregs_predictor.formats.messages.common import point_message
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.ros.make_message import make_message

_Colour = tuple[float, float, float]
_METHOD_COLOURS: dict[Method, _Colour] = {
    Method.OPTIMISED: (1.0, 0.6, 0.0),
    Method.ROUTE: (0.2, 0.6, 1.0),
    Method.DEAD_RECKONING: (0.7, 0.5, 0.9),
    Method.STATIONARY: (0.6, 0.6, 0.6),
}
_OWN_COLOUR = 0.1, 0.9, 0.3  # Green.
_DANGER_COLOUR = 1.0, 0.2, 0.2  # Red, for closest approaches and zones.
_TEXT_COLOUR = 1.0, 1.0, 1.0  # White.
_LINE_M = 6.0  # The width of a line.
_TEXT_M = 50.0  # The height of a letter.
_MOST_LETTERS = 40  # A longer name is cut.
# A hull's corners, in lengths ahead and beams to port.
_OUTLINE = np.array([0.5, 0.25 + 0.5j, -0.5 + 0.5j, -0.5 - 0.5j, 0.25 - 0.5j])
_HULL = _OUTLINE[[0, 1, 2, 0, 2, 3, 0, 3, 4]]
"""The triangles of a hull of unit length and beam, with the bow along x."""


def draw(cycle: Cycle, header: Header, frame: MapFrame) -> MarkerArray:
    """Return a cycle's RViz markers. They replace the last cycle's, so none is left behind."""
    markers = [Marker(action=Marker.DELETEALL)]
    everyone = [(vessel, _METHOD_COLOURS[vessel.method]) for vessel in cycle.predictions]
    if cycle.own:
        everyone.insert(0, (cycle.own, _OWN_COLOUR))
    met: set[frozenset[str]] = set()
    for vessel, colour in everyone:
        markers += _vessel(vessel, frame, colour)
        for encounter in vessel.encounters:
            if encounter.zone:
                ring = np.array([*encounter.zone, encounter.zone[0]])
                markers.append(_line("zones", frame.points(*ring.T), _DANGER_COLOUR, opacity=0.5))
            if (pair := frozenset((vessel.id, encounter.other))) not in met:
                met.add(pair)
                markers += _closest_approach(encounter, frame)
    for number, marker in enumerate(markers):
        marker.header, marker.id = header, number
    return MarkerArray(markers=markers)


def _vessel(vessel: Prediction, frame: MapFrame, colour: _Colour) -> Iterator[Marker]:
    likeliest = vessel.hypotheses[0]
    place = likeliest.lat[0], likeliest.lon[0]
    centre = complex(frame.points(*place))
    bow = np.exp(1j * frame.map_angles(*place, likeliest.heading_rad[0]))
    hull = hull_of(vessel.particulars.length_m, vessel.particulars.beam_m)
    corners = centre + bow * (hull.length_m * _HULL.real + 1j * hull.beam_m * _HULL.imag)
    yield Marker(
        ns="hulls",
        type=Marker.TRIANGLE_LIST,
        points=[point_message(make_message, corner) for corner in corners],
        scale=Vector3(x=1.0, y=1.0, z=1.0),
        color=_rgba(colour),
    )
    name, above = vessel.particulars.name or vessel.id, centre + 1j * (hull.length_m / 2 + _TEXT_M)
    if vessel.status is TrackStatus.LOST:
        name += " (lost)"
    if vessel.method is Method.STATIONARY:
        # Berths lie close together, and their names would hide the ships that move.
        yield _text("names", name, above, colour, _TEXT_M / 2)
    else:
        yield _text("names", name, above, _TEXT_COLOUR)
    for future in (one for one in reversed(vessel.hypotheses) if one.intent is not Intent.STAY):
        path, weight = _corners(frame.points(future.lat, future.lon)), future.probability
        yield _line("hypotheses", path, colour, 0.3 + 0.7 * weight, _LINE_M * (0.5 + 1.5 * weight))


def _closest_approach(encounter: Encounter, frame: MapFrame) -> Iterator[Marker]:
    ends = frame.points(*np.array([encounter.position, encounter.other_position]).T)
    yield _line("closest_approach", ends, _DANGER_COLOUR)
    minutes, seconds = divmod(max(round(encounter.tcpa_s), 0), 60)
    words = f"{encounter.dcpa_m:.0f} m in {minutes}:{seconds:02}"
    yield _text("closest_approach", words, complex(ends.mean()) - 2j * _TEXT_M, _TEXT_COLOUR)


def _text(
    group: str, text: str, place: complex, colour: _Colour, size_m: float = _TEXT_M
) -> Marker:
    return Marker(
        ns=group,
        type=Marker.TEXT_VIEW_FACING,
        text=printable(text[:_MOST_LETTERS]),
        pose=Pose(position=point_message(make_message, place)),
        scale=Vector3(z=size_m),
        color=_rgba(colour),
    )


def _corners(path: Points) -> Points:
    """Return only the points of a path that change its look, since each costs a message."""
    line = shapely.linestrings(path.real, path.imag)
    x, y = shapely.get_coordinates(shapely.simplify(line, _LINE_M / 3, preserve_topology=False)).T
    return np.asarray(x + 1j * y)


def _line(
    group: str,
    points: Iterable[complex],
    colour: _Colour,
    opacity: float = 1.0,
    width_m: float = _LINE_M,
) -> Marker:
    return Marker(
        ns=group,
        type=Marker.LINE_STRIP,
        points=[point_message(make_message, point) for point in points],
        scale=Vector3(x=float(width_m)),
        color=_rgba(colour, opacity),
    )


def _rgba(colour: _Colour, opacity: float = 1.0) -> ColorRGBA:
    red, green, blue = colour
    return ColorRGBA(r=red, g=green, b=blue, a=float(opacity))
