"""Draws the runs, one voyage to a panel."""

import math
from pathlib import Path

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from planner import STEP_S, State
from simulation import Voyage, score

Runs = dict[str, list[State]]
_STYLES = {
    "predicted": {"color": "#1565c0", "linewidth": 2},
    "constant velocity": {"color": "#d84315", "linewidth": 2},
    "true future": {"color": "black", "linewidth": 1, "linestyle": ":"},
}


def draw(results: list[tuple[Voyage, Runs]], path: Path) -> None:
    """Own ship's tracks start at the dot. The other ships' are grey, and end in a square."""
    columns = min(len(results), 5)
    rows = math.ceil(len(results) / columns)
    figure = Figure((3.6 * columns + 0.4, 3.9 * rows + 0.3), layout="constrained")
    for k, (voyage, runs) in enumerate(results):
        _panel(figure.add_subplot(rows, columns, k + 1), voyage, runs)
    figure.supxlabel("Metres. Land: © OpenStreetMap contributors", fontsize=8)
    figure.savefig(path, dpi=90)


def _panel(axes: Axes, voyage: Voyage, runs: Runs) -> None:
    for part in shapely.get_parts(voyage.water.land):
        axes.fill(*shapely.get_coordinates(shapely.get_exterior_ring(part)).T, color="#e6dcbe")
    times_s = STEP_S * np.arange(max(map(len, runs.values())))
    for ship in voyage.others:
        track = ship.at(times_s)
        track = track[np.isfinite(track)]
        axes.plot(track.real, track.imag, "-s", color="0.6", lw=1, ms=3, markevery=slice(-1, None))
    for name, style in _STYLES.items():
        track = np.array([state.position for state in runs[name]])
        label = "{}: {passing_m:.0f} m, {turning_deg:.0f}°".format(
            name, **score(voyage, runs[name])
        )
        axes.plot(track.real, track.imag, marker="o", markevery=[0], label=label, **style)
    middle = (voyage.start.position + voyage.goal) / 2
    half_m = abs(voyage.goal - middle) + 300
    axes.set_xlim(middle.real - half_m, middle.real + half_m)
    axes.set_ylim(middle.imag - half_m, middle.imag + half_m)
    axes.set_aspect("equal")
    axes.set_title(voyage.name, fontsize=9, parse_math=False)
    axes.tick_params(labelsize=7)
    axes.legend(fontsize=8, loc="lower left")
