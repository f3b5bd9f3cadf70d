"""A cycle drawn for RViz."""

from collections.abc import Iterable, Iterator

import numpy as np
import shapely
from geometry_msgs.msg import Pose, Vector3
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from colregs_predictor.chart.map_frame import MapFrame
from colregs_predictor.formats.messages.common import point_message
from colregs_predictor.model.prediction import Cycle, Method, Prediction
from colregs_predictor.model.units import Points
from colregs_predictor.ros.make import make

_Colour = tuple[float, float, float]
_METHOD_COLOURS: dict[Method, _Colour] = {
    Method.OPTIMISED: (1.0, 0.6, 0.0),
    Method.ROUTE: (0.2, 0.6, 1.0),
    Method.DEAD_RECKONING: (0.7, 0.5, 0.9),
    Method.STATIONARY: (0.6, 0.6, 0.6),
}
_OWN_COLOUR, _DANGER_COLOUR, _TEXT_COLOUR = (0.1, 0.9, 0.3), (1.0, 0.2, 0.2), (1.0, 1.0, 1.0)
_LINE_M, _TEXT_M = 4.0, 30.0
_UNKNOWN_LENGTH_M, _LENGTH_TO_BEAM = 20.0, 4.0
_HULL = np.array([0.5, 0.25 + 0.5j, -0.5 + 0.5j, -0.5 - 0.5j, 0.25 - 0.5j, 0.5])
"""An outline of unit length and beam, with the bow along x."""


def draw(cycle: Cycle, header: Header, frame: MapFrame) -> MarkerArray:
    """Markers that replace the last cycle's, so that a vessel's vanish with her."""
    markers = [Marker(action=Marker.DELETEALL)]
    for vessel in cycle.predictions:
        markers += _vessel(vessel, frame, _METHOD_COLOURS[vessel.method])
    if cycle.own:
        markers += _vessel(cycle.own, frame, _OWN_COLOUR)
    for number, marker in enumerate(markers):
        marker.header, marker.id = header, number
    return MarkerArray(markers=markers)


def _vessel(vessel: Prediction, frame: MapFrame, colour: _Colour) -> Iterator[Marker]:
    likeliest, hull = vessel.hypotheses[0], vessel.particulars
    place = likeliest.lat[0], likeliest.lon[0]
    centre = complex(frame.points(*place))
    bow = np.exp(1j * frame.map_angles(*place, likeliest.heading_rad[0]))
    length = hull.length_m or _UNKNOWN_LENGTH_M
    beam = hull.beam_m or length / _LENGTH_TO_BEAM
    yield _line("hulls", centre + bow * (length * _HULL.real + 1j * beam * _HULL.imag), colour)
    yield Marker(
        ns="names",
        type=Marker.TEXT_VIEW_FACING,
        text=hull.name or vessel.id,
        pose=Pose(position=point_message(make, centre + 1j * (length / 2 + _TEXT_M))),
        scale=Vector3(z=_TEXT_M),
        color=_rgba(_TEXT_COLOUR),
    )
    if vessel.method is not Method.STATIONARY:
        for future in vessel.hypotheses:
            path = frame.points(future.lat, future.lon)
            yield _line(
                "hypotheses", _corners(path), colour, opacity=0.2 + 0.8 * future.probability
            )
    for encounter in vessel.encounters:
        ends = np.array([encounter.position, encounter.other_position])
        yield _line("closest_approach", frame.points(*ends.T), _DANGER_COLOUR)
        if encounter.zone:
            ring = np.array([*encounter.zone, encounter.zone[0]])
            yield _line("zones", frame.points(*ring.T), _DANGER_COLOUR, opacity=0.5)


def _corners(path: Points) -> Points:
    """Only the points that show, since each is a message to build."""
    line = shapely.linestrings(path.real, path.imag)
    x, y = shapely.get_coordinates(shapely.simplify(line, _LINE_M / 2, preserve_topology=False)).T
    return np.asarray(x + 1j * y)


def _line(group: str, points: Iterable[complex], colour: _Colour, opacity: float = 1.0) -> Marker:
    return Marker(
        ns=group,
        type=Marker.LINE_STRIP,
        points=[point_message(make, point) for point in points],
        scale=Vector3(x=_LINE_M),
        color=_rgba(colour, opacity),
    )


def _rgba(colour: _Colour, opacity: float = 1.0) -> ColorRGBA:
    red, green, blue = colour
    return ColorRGBA(r=red, g=green, b=blue, a=float(opacity))
