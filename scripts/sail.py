"""Sail a simulated boat through recorded traffic by the real nodes, and draw an animation."""

import cmath
import sys
import textwrap
from collections import deque
from contextlib import AbstractContextManager
from pathlib import Path
from subprocess import Popen
from typing import NamedTuple

import numpy as np
import rclpy
import shapely
from demo_processes import DEMO, running
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from colregs_predictor.api import Position, read_chart, read_recording
from colregs_predictor.chart.area import Area
from colregs_predictor.evaluation.rudder_boat import RudderBoat
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.planning.boat import State
from colregs_predictor.ros.simulation import (
    PLANNER_PARAMETERS,
    PREDICTOR_PARAMETERS,
    Answer,
    Simulation,
)

_DATUM = Position(40.662, -74.043)  # The middle of the picture, in New York's Upper Bay.
_START = -380 - 1500j  # Own ship starts here, in metres east and north of the datum.
_GOAL = 250 + 700j  # Own ship's goal, in metres east and north of the datum.
_SPEED_MPS = 7.0  # Her cruising speed.
_LISTENING_S = 30.0  # She sets off this long after the recording begins.
_STEP_S = 10.0  # The time between two frames.
_ARRIVED_M = 60.0  # She has arrived within this.
_HALF_VIEW_M = 1700.0  # The picture reaches this far from the datum.
_SHOWN_STEPS = 19  # Predictions are drawn for three minutes.
_FRAME_MS = 350  # Each frame is shown for this long.
_OWN = "#0a7d36"  # The colour of own ship.
_OTHERS = "#c2410c"  # The colour of the traffic.


class Moment(NamedTuple):
    """Own ship, and what the nodes answered."""

    time: float
    own: State
    answer: Answer


def _running(
    executable: str, *flags: str, **parameters: object
) -> AbstractContextManager[Popen[bytes]]:
    given = [word for name, value in parameters.items() for word in ("-p", f"{name}:={value}")]
    return running(executable, *flags, "--ros-args", *given)


def _sail() -> list[Moment]:
    reports, moments = deque(read_recording(DEMO / "tracks.csv.gz")), []
    boat = RudderBoat(State(_START, cmath.phase(_GOAL - _START), _SPEED_MPS), 65.0, 0.25)
    chart, datum = f"'{DEMO / 'land.geojson'}'", f"'{_DATUM.lat}, {_DATUM.lon}'"
    with (
        # On any free port. The node prints the page's address.
        _running("picture_node", "--page=0", f"--chart={DEMO / 'land.geojson'}", use_sim_time=True),
        _running(
            "predictor_node", chart=chart, datum=datum, own_length_m=12, **PREDICTOR_PARAMETERS
        ) as predictor,
        _running(
            "planner_node", chart=chart, cruise_speed_mps=_SPEED_MPS, **PLANNER_PARAMETERS
        ) as planner,
    ):
        simulation = Simulation(
            rclpy.create_node("simulation"),
            MapFrame(_DATUM),
            lambda: predictor.poll() is None and planner.poll() is None,
        )
        for time in np.arange(reports[0].time + _LISTENING_S, reports[-1].time, _STEP_S).tolist():
            news = [reports.popleft() for _ in range(sum(one.time <= time for one in reports))]
            answer = simulation.step(time, boat, _GOAL, news)
            moments.append(Moment(time, boat.state, answer))
            if abs(boat.state.position - _GOAL) < _ARRIVED_M:
                break
            simulation.sail(boat, time, _STEP_S)
    return moments


def _draw_boat(axes: Axes, at: complex, course_rad: float, length_m: float, colour: str) -> None:
    hull = at + cmath.rect(max(length_m, 110), course_rad) * np.array(
        [0.5, -0.5 + 0.2j, -0.5 - 0.2j]
    )
    axes.fill(hull.real, hull.imag, color=colour, zorder=5)


def _frame(moments: list[Moment], land: shapely.Geometry) -> Image.Image:
    """Draw the last of some moments, with own ship's wake."""
    time, own, answer = moments[-1]
    canvas = FigureCanvasAgg(figure := Figure(figsize=(5.6, 6.3), dpi=100))
    axes = figure.add_axes((0, 0, 1, 5.6 / 6.3), facecolor="#e8f2f8", xticks=[], yticks=[])
    axes.set(xlim=(-_HALF_VIEW_M, _HALF_VIEW_M), ylim=(-_HALF_VIEW_M, _HALF_VIEW_M))
    for part in shapely.get_parts(land):
        axes.fill(*part.exterior.xy, color="#d9d2b8")
    for vessel in answer.predictions.vessels:
        first = vessel.hypotheses[0]
        if vessel.method == "stationary":
            axes.plot(first.x_m[0], first.y_m[0], "o", color="0.55", markersize=4)
            continue
        here = complex(first.x_m[0], first.y_m[0])
        _draw_boat(axes, here, first.heading_rad[0], vessel.length_m, _OTHERS)
        for one in vessel.hypotheses:
            x, y, width = one.x_m[:_SHOWN_STEPS], one.y_m[:_SHOWN_STEPS], 0.6 + 3 * one.probability
            axes.plot(x, y, color=_OTHERS, linewidth=width, alpha=0.7)
    wake = np.array([one.own.position for one in moments])
    axes.plot(wake.real, wake.imag, color=_OWN, linewidth=2, label="Own ship's wake")
    axes.plot(answer.points.real, answer.points.imag, "--", color=_OWN, label="Her plan")
    axes.plot([], [], color=_OTHERS, linewidth=2.5, label="Predicted, 3 minutes")
    axes.plot(_GOAL.real, _GOAL.imag, "*", color=_OWN, markersize=14, label="Her goal")
    _draw_boat(axes, own.position, own.heading_rad, 0.0, _OWN)
    axes.legend(loc="lower right", fontsize=9)
    credit = "3.4 km across. AIS: NOAA. Land: © OpenStreetMap contributors"
    axes.text(0.01, 0.01, credit, transform=axes.transAxes, fontsize=6.5, color="0.35")
    minutes, seconds = divmod(round(time - moments[0].time), 60)
    words = textwrap.fill(f"{minutes}:{seconds:02}  {answer.reason}", 62)
    figure.text(0.02, 0.985, words, va="top", fontsize=11, parse_math=False)
    canvas.draw()
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB").quantize(32)


def _draw(moments: list[Moment], image: Path) -> None:
    land = Area(_DATUM, read_chart(DEMO / "land.geojson")).waters().land
    first, *rest = (_frame(moments[: k + 1], land) for k in range(len(moments)))
    image.parent.mkdir(parents=True, exist_ok=True)
    first.save(image, save_all=True, append_images=rest, duration=_FRAME_MS, loop=0)
    left_m = abs(moments[-1].own.position - _GOAL)
    print(f"She sailed for {len(rest) * _STEP_S:.0f} s, to {left_m:.0f} m from her goal: {image}")


if __name__ == "__main__":
    rclpy.init()
    try:
        _draw(_sail(), Path(sys.argv[1]))
    except RuntimeError as error:
        sys.exit(f"error: {error}")
    rclpy.shutdown()
