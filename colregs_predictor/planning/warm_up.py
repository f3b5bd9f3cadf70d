"""Compiling the planner ahead of its first plan, by planning a small voyage."""

import numpy as np
import shapely

from colregs_predictor.chart.chart import Features, LoadedChart, Way, WayKind
from colregs_predictor.core.prediction import Cycle, Hypothesis, Intent, Method, Prediction
from colregs_predictor.core.report import OWN_ID, Position, Report
from colregs_predictor.planning.planner import Planner
from colregs_predictor.planning.settings import PlannerSettings


def warm_up() -> None:
    """Compile, or load from disk, all that a plan needs."""
    lane = Way(WayKind.LANE, shapely.box(-0.001, -0.01, 0.001, 0.01), 0.0)
    chart = LoadedChart(Features([shapely.box(0.005, -0.002, 0.01, 0.002)], ways=[lane]))
    planner = Planner(PlannerSettings(cruise_speed_mps=5.0, length_m=30.0), chart)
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
    planner.observe(Report(time=0.0, id=OWN_ID, position=Position(0.0, 0.0), own=True))
    # The goal is just off the island, so that it has to be moved.
    planner.set_route([Position(0.0, 0.01015)])
    planner.plan(Cycle(time=0.0, predictions=(other,)))
    planner.helm()
