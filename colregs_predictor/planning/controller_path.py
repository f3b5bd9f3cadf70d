"""A plan as a line for a path-following controller, such as Nav2's. Points are complex."""

import numpy as np

from colregs_predictor.core.geometry import distances_along
from colregs_predictor.core.units import Floats, Points
from colregs_predictor.planning.guidance import STOPPED_MPS

_SPACING_M = 5.0  # Nav2's controllers want poses this close together.
_DENSE_M = 1000.0  # The poses are that close for this distance, which is as far as they look.


def to_the_goal(points: Points, route_ahead: Points, near_m: float) -> Points:
    """Return a plan's line, led on to the route's end if it stops more than `near_m` short.

    Nav2 would take a shorter one for an arrival.
    """
    is_short = abs(points[-1] - route_ahead[-1]) > near_m
    return np.append(points, route_ahead if is_short else route_ahead[-1])


def through_the_water(
    line: Points, times: Floats, heading_rad: Floats, current: complex, steered_m: float
) -> Points:
    """Return a line whose first `steered_m` are her track through the water.

    A controller steers by her heading, and knows no current. If she heads along this line, the
    current takes her along the plan. `times` and `heading_rad` are those of the first points.
    """
    if abs(current) < STOPPED_MPS:
        return line
    in_water = line[: len(times)] - current * (times - times[0])
    count = int(np.searchsorted(distances_along(in_water), steered_m)) + 1
    if count > len(times):  # She stems the current, and holds her last heading.
        count, short_m = len(times), steered_m - distances_along(in_water)[-1]
        in_water = np.append(in_water, in_water[-1] + short_m * np.exp(1j * heading_rad[-1]))
        return np.append(in_water, line[count:])
    return np.append(in_water[:count], line[count:])


def short_of_a_false_arrival(line: Points, near_m: float) -> Points:
    """Return a line that ends far from own ship, if she is near its end with far still to go.

    Nav2 would end a round trip as it began.
    """
    apart_m = np.abs(line - line[0])
    if apart_m[-1] < near_m < apart_m.max() / 2:
        return line[: int(apart_m.argmax()) + 1]
    return line


def evenly_spaced(line: Points) -> Points:
    """Return a line with its points close together at first."""
    along_m = distances_along(line)
    near_m = np.arange(0.0, min(along_m[-1], _DENSE_M), _SPACING_M)
    wanted_m = np.concatenate([near_m, np.unique(along_m[along_m > _DENSE_M])[:-1], along_m[-1:]])
    return np.asarray(np.interp(wanted_m, along_m, line))
