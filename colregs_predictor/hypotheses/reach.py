"""How long a vessel's paths must be, and which waters they lie in."""

import math

from colregs_predictor.chart.area import Area, draught_of
from colregs_predictor.chart.clearance import CELL_M, CHART_WRONG_M, clearance
from colregs_predictor.chart.waters import Waters
from colregs_predictor.core.vessel import STEP_S, LocalVessel
from colregs_predictor.hypotheses.knots import PREDICTED_STEPS
from colregs_predictor.hypotheses.speed_profiles import top_speed

_SPARE_S = 100.0  # Paths are this much longer than a cycle needs, to serve until her next report.
_COVER_MARGIN = 1.3  # The grid is filled to this multiple of her reach, since paths stray.


def path_points(vessel: LocalVessel, steps: int) -> int:
    """Return how many points a path needs to span her report's age and `steps` more."""
    spare = math.ceil((max(vessel.motion.age_s, 0.0) + _SPARE_S) / STEP_S)
    return max(steps, PREDICTED_STEPS) + spare


def waters_for(area: Area, steps: int, vessel: LocalVessel) -> Waters:
    """Return the waters open to a vessel's draught, with the grid filled as far as she goes.

    Where the chart gives her too little water, the tide is up or her draught is stale, and
    she gets the deepest class that floats there. If she is well inland, the chart is wrong
    and she gets open water.
    """
    here, speed_mps = vessel.motion.position, top_speed(vessel.motion, vessel.trend)
    reach_m = _COVER_MARGIN * speed_mps * STEP_S * path_points(vessel, steps)
    draught_m = draught_of(vessel.particulars.draught_m, vessel.hull.length_m)
    waters, *deeper = area.waters_up_to(draught_m)
    waters.cover(here, reach_m)
    for deeper_waters in reversed(deeper):
        deeper_waters.cover(here, CELL_M)
        if clearance(deeper_waters.grid, here) > 0:
            deeper_waters.cover(here, reach_m)
            return deeper_waters
    wrong = clearance(waters.grid, here) < -CHART_WRONG_M
    return area.open_water if wrong else waters
