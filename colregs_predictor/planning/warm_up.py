"""Compiling the planner ahead of its first plan, by planning a small voyage."""

import numpy as np
import shapely

from colregs_predictor.chart.chart import Features, LoadedChart, Way, WayKind
from colregs_predictor.core.prediction import Cycle, Hypothesis, Intent, Method, Prediction
from colregs_predictor.core.report import Position
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.planning.motion import State
from colregs_predictor.planning.planner import Planner
from colregs_predictor.planning.settings import PlannerSettings


def warm_up() -> None:
    """Compile, or load from disk, all that a plan needs."""
    lane = Way(WayKind.LANE, shapely.box(-0.001, -0.01, 0.001, 0.01), 0.0)
    chart = LoadedChart(Features([shapely.box(0.005, -0.002, 0.01, 0.002)], ways=[lane]))
    settings = PlannerSettings(cruise_speed_mps=5.0, length_m=30.0)
    planner = Planner.on_chart(settings, MapFrame(Position(0.0, 0.0)), chart)
    zeros = np.zeros(2)
    stays = Hypothesis(
        probability=1.0,
        intent=Intent.STAY,
        step_s=600.0,
        lat=zeros + 0.003,
        lon=zeros,
        heading_rad=zeros,
        speed_mps=zeros,
        radius_m=zeros + 10,
    )
    other = Prediction(time=0.0, id="", method=Method.STATIONARY, hypotheses=(stays,))
    planner.plan(0.0, State(0j, 0.0, 5.0), 2000 + 0j, Cycle(time=0.0, predictions=(other,)))
