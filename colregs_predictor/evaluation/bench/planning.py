"""Own ship's plans in a crowd."""

from time import perf_counter

import numpy as np
import shapely

from colregs_predictor.chart.chart import Bounds, Features, LoadedChart
from colregs_predictor.core.report import Position
from colregs_predictor.evaluation.bench.measure import Feed, Result
from colregs_predictor.evaluation.bench.scenes import harbour
from colregs_predictor.evaluation.rudder_boat import RudderBoat
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.planning.boat import State
from colregs_predictor.planning.planner import Planner
from colregs_predictor.planning.settings import PlannerSettings
from colregs_predictor.planning.warm_up import warm_up
from colregs_predictor.predictor import Predictor

_SEA = Bounds(-0.0225, -0.0225, 0.0225, 0.0225)  # The traffic stays in this square of 5 km.
_ISLAND = shapely.box(0.005, -0.003, 0.01, 0.003)  # It lies between own ship and her goal.
_START = State(-1500 + 0j, 0.0, 4.0)  # Own ship starts here, bound east.
_GOAL = _START.position + 20_000  # Her goal is far off, behind the island.
_WATCHED_S = 60.0  # The predictor listens for this long before own ship starts.
_EVERY_S = 5.0  # The time between two plans.
_MOST_MS = 200.0  # The target for one plan.


def plan(vessels: int = 50, plans: int = 100) -> Result:
    """Time each plan of a boat that crosses the traffic. The first includes her route."""
    warm_up()
    chart, frame = LoadedChart(Features([_ISLAND]), _SEA), MapFrame(Position(0.0, 0.0))
    predictor = Predictor(chart=chart)
    feed = Feed(predictor, harbour(vessels, _WATCHED_S + plans * _EVERY_S, chart=chart).reports)
    planner = Planner(PlannerSettings(cruise_speed_mps=_START.speed_mps), chart)
    planner.set_route([frame.position(_GOAL)])
    boat, taken_ms, duties = RudderBoat(_START, 45.0, 0.2), [], []
    planner.observe(boat.report(frame, _WATCHED_S))
    for time in (_WATCHED_S + _EVERY_S * np.arange(plans)).tolist():
        feed.catch_up(time)
        predictor.observe(boat.report(frame, time))
        cycle, began = predictor.predict(time), perf_counter()
        planner.plan(cycle)
        taken_ms.append(1000 * (perf_counter() - began))
        duties.append(len(cycle.duties))
        boat.obey(planner, frame, time, _EVERY_S)
    figures: dict[str, float] = {
        "vessels": len(cycle.predictions),
        "most_duties": max(duties),
        "first_ms": taken_ms[0],
        "median_ms": float(np.median(taken_ms)),
        "most_ms": max(taken_ms),
    }
    return Result(figures, max(taken_ms) < _MOST_MS)
