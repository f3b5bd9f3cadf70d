"""New routes through the archipelago."""

import cmath
import math
from collections import Counter
from time import perf_counter

import numpy as np

from colregs_predictor.core.context import VesselContext
from colregs_predictor.core.report import Particulars
from colregs_predictor.core.vessel import LocalVessel, Motion, Trend, hull_of
from colregs_predictor.evaluation.bench.measure import Result
from colregs_predictor.evaluation.bench.scenes import HELSINKI, area_of, places_afloat
from colregs_predictor.formats.charts import read_chart
from colregs_predictor.history.index import HistoryIndex
from colregs_predictor.history.store import TrafficMemory
from colregs_predictor.routing.route_cache import Goal, RouteCache

_APART_M = 20_000.0  # The distance from a route's start to its goal.
_TOLERANCE_M = 100.0  # A goal's distance may differ from _APART_M by this much.
_ROOM_M = 60.0  # Starts and goals lie at least this far from the shore.
_PLACES = 4000  # The number of random places from which starts and goals are taken.
_SPEED_MPS = 6.0  # The speed of the ferry whose routes are planned.
_MOST_MS = 20.0  # The target for the median time to plan a route.


def route(routes: int = 50) -> Result:
    """Time A* between places 20 km apart that have land between them and a way through."""
    area = area_of(read_chart(HELSINKI))
    waters = area.waters()
    planner = RouteCache(area.charted, HistoryIndex(TrafficMemory(), area.frame), Counter())
    places = places_afloat(area, _PLACES, _ROOM_M, np.random.default_rng(0))
    taken_ms: list[float] = []
    lengths_m, no_way = [], 0
    for k, here in enumerate(places.tolist()):
        goals = places[np.abs(np.abs(places - here) - _APART_M) < _TOLERANCE_M].tolist()
        if not goals or not waters.length_ashore(np.array([here, goals[0]])):
            continue
        vessel = _ferry(str(k), here, cmath.phase(goals[0] - here))
        began = perf_counter()
        found = planner.route_to(
            vessel, VesselContext(area.frame.centre), Goal("goal", goals[0]), waters
        )
        taken_s = perf_counter() - began
        if found.reached:
            taken_ms.append(1000 * taken_s)
            lengths_m.append(np.abs(np.diff(found.waypoints)).sum())
        else:
            no_way += 1
        if len(taken_ms) > routes:
            break
    del taken_ms[0], lengths_m[0]  # The first loaded the compiled code.
    median_ms = float(np.median(taken_ms))
    figures: dict[str, float] = {
        "routes": len(taken_ms),
        "pairs_with_no_way": no_way,
        "median_length_m": float(np.median(lengths_m)),
        "median_ms": median_ms,
        "p90_ms": float(np.percentile(taken_ms, 90)),
    }
    return Result(figures, median_ms < _MOST_MS)


def _ferry(name: str, here: complex, course_rad: float) -> LocalVessel:
    return LocalVessel(
        id=name,
        motion=Motion(here, course_rad, _SPEED_MPS, 0.0),
        trend=Trend(0.0, 0.0, _SPEED_MPS, 0.0, 0.0, 0.0, 0j, 0.0, _SPEED_MPS, math.inf),
        accuracy_m=0.0,
        hull=hull_of(None, None),
        particulars=Particulars(),
        stationary=False,
    )
