"""A whole cycle against `colregs-planner`'s, with the same vessels and chart."""

import math
from collections.abc import Sequence
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np
import shapely
from scipy.ndimage import distance_transform_edt

from colregs_predictor.chart.area import Area, fits
from colregs_predictor.chart.chart import Chart
from colregs_predictor.core.prediction import Cycle, Method
from colregs_predictor.core.report import Report
from colregs_predictor.evaluation.bench.measure import CannotMeasureError, Feed, Result
from colregs_predictor.evaluation.bench.scenes import area_of
from colregs_predictor.formats.ports import read_ports
from colregs_predictor.predictor import Predictor

_STEP_S = 5.0  # The time step of the predictor that is compared with ours.
_STEPS = 120  # The number of steps that the compared predictor predicts.
_GAP_S = 60.0  # The timed moments are at least twice this far apart.
_WARM_CYCLES = 10  # The number of warm cycles that are timed at each moment.
_LEAST_RATIO = 5.0  # The target: our predictor is this many times faster than the compared one.
_FINEST_M = 16.0  # The smallest cell of the grid that the compared predictor is given.
_MOST_CELLS_ACROSS = 3000  # The most cells across the grid that the compared predictor is given.


def planner(reports: Sequence[Report], chart: Chart, moments: int = 20) -> Result:
    """At moments spread over a recording: ours after a gap, ours once a second, and theirs."""
    if not fits(chart):
        raise CannotMeasureError("the chart is too large to compare on; cut it to 200 km across")
    area = area_of(chart)
    theirs = _Theirs(area)
    predictor = Predictor(chart=chart, ports=read_ports())
    predictor.prepare()
    feed = Feed(predictor, reports)
    first, last = reports[0].time + 2 * _GAP_S, reports[-1].time - _WARM_CYCLES
    rows = []
    for time in np.arange(first, last, max((last - first) / moments, 2 * _GAP_S)).tolist():
        feed.cycle(time - _GAP_S)
        cycle, gap_s = feed.cycle(time)
        warm_s = np.mean([feed.cycle(time + 1 + k)[1] for k in range(_WARM_CYCLES)])
        if moving := sum(p.method is not Method.STATIONARY for p in cycle.predictions):
            rows.append((len(cycle.predictions), moving, warm_s, gap_s, theirs.cycle_s(cycle)))
    if not rows:
        raise CannotMeasureError("the recording needs three minutes of vessels under way")
    vessels, under_way, warm, gap, other = np.array(rows).T
    ratio = float(np.median(other / warm))
    figures: dict[str, float] = {
        "moments": len(rows),
        "vessels": float(np.median(vessels)),
        "moving": float(np.median(under_way)),
        "planner_ms": 1000 * float(np.median(other)),
        "cycle_ms": 1000 * float(np.median(warm)),
        "cycle_after_gap_ms": 1000 * float(np.median(gap)),
        "ratio": ratio,
        "ratio_after_gap": float(np.median(other / gap)),
    }
    return Result(figures, ratio >= _LEAST_RATIO)


class _Theirs:
    """`VesselPredictor` with its defaults. It takes north before east, and turns clockwise."""

    def __init__(self, area: Area) -> None:
        try:
            from colregs_planner.prediction.predictor import VesselPredictor
            from colregs_planner.prediction.vo_rollout import VOAgentConfig
            from colregs_planner.seachart.hazard import HazardMap
            from colregs_planner.vessel.state import VesselState
        except ImportError as error:
            raise CannotMeasureError(
                f"needs `pip install colregs-planner==0.1.3`: {error}"
            ) from None
        self._frame = area.frame
        self._predictor, self._state = VesselPredictor, VesselState
        self._config = partial(VOAgentConfig, hazards=_hazards(HazardMap, area))

    def cycle_s(self, cycle: Cycle) -> float:
        """How long it takes to predict a cycle's vessels from where they then were."""
        states = {}
        for prediction in cycle.predictions:
            now = prediction.hypotheses[0]
            at = complex(self._frame.to_local(now.lat[0], now.lon[0]))
            compass_rad = math.pi / 2 - float(now.heading_rad[0])
            states[prediction.id] = self._state(
                at.imag, at.real, compass_rad, float(now.speed_mps[0])
            )
        # It keeps a vessel on the course on which it first saw her, so each moment has a new one.
        # These are what it makes of a default config, which it would copy and so rebuild the map.
        configs = {
            name: self._config(
                nominal_psi=state.psi,
                ref_speed=max(state.speed, 0.1),
                origin_north=state.north,
                origin_east=state.east,
            )
            for name, state in states.items()
        }
        predictor = self._predictor(_STEP_S, _STEPS, agent_configs=configs)
        predictor.update(states)
        began = perf_counter()
        predictor.update(states)
        predictor.predict()
        return perf_counter() - began


def _hazards(hazard_map: Any, area: Area) -> Any:
    """Its signed distances, by a distance transform: `from_polygons` is slow on a whole chart."""
    low, high = area.charted
    cell_m = max(abs(high - low) / _MOST_CELLS_ACROSS, _FINEST_M)
    east, north = np.arange(low.real, high.real, cell_m), np.arange(low.imag, high.imag, cell_m)
    ashore = shapely.contains_xy(area.waters().land, east[None, :], north[:, None])
    if not ashore.any():
        return None
    distance = cell_m * (distance_transform_edt(~ashore) - distance_transform_edt(ashore))
    return hazard_map((low.imag, low.real), cell_m, distance.astype(np.float32), polygons=[])
