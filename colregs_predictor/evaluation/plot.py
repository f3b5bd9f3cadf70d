"""Plots of cycles: what was predicted, and why, beside constant velocity."""

import itertools
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely
from matplotlib.axes import Axes
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path as Outline
from shapely.geometry.polygon import orient

from colregs_predictor.chart.chart import Bounds, Chart
from colregs_predictor.core.errors import InputError
from colregs_predictor.core.prediction import Cycle, Hypothesis, Intent, Method, Prediction
from colregs_predictor.core.report import Position
from colregs_predictor.core.text import printable
from colregs_predictor.core.units import Floats
from colregs_predictor.formats.output import atomic_output

_WATER = "#f2f8fc"  # The colour of deep water.
_INK = "#37474f"  # The colour of text, and of vessels that have no colour of their own.
_OWN = "#d1342f"  # The colour of own ship.
# The colours that the other vessels take in turn.
_OTHERS = "#1565c0", "#00897b", "#7b1fa2", "#8d6e00", "#455a64", "#c2185b"
# The style of land.
_LAND: dict[str, Any] = {"facecolor": "#e9dfc1", "edgecolor": "#a89968", "linewidth": 0.5}
_SHALLOWS = {10.0: "#dcedf8", 5.0: "#bfdef2", 0.0: "#c5d8b5"}
"""The colour of what is less deep than this, in metres."""
# The style of an encounter's zone.
_ZONE: dict[str, Any] = {"facecolor": "#ff980038", "edgecolor": "#ef8a00", "linewidth": 0.8}
_RADII: dict[str, Any] = {"alpha": 0.06, "linewidth": 0}  # The style of the uncertainty discs.
_LIKELIEST: dict[str, Any] = {"linewidth": 1.8}  # The style of a vessel's likeliest hypothesis.
# The style of a vessel's other hypotheses.
_LESS_LIKELY: dict[str, Any] = {"linewidth": 0.9, "alpha": 0.6}
# The style of a route before any manoeuvre.
_ROUTE: dict[str, Any] = {"linewidth": 1.0, "linestyle": (0, (5, 3))}
# The style of the constant-velocity prediction.
_CONSTANT_VELOCITY: dict[str, Any] = {"linewidth": 1.2, "linestyle": (0, (1, 2))}
# The style of a closest approach.
_APPROACH: dict[str, Any] = {"color": "black", "linewidth": 0.8, "marker": "x", "markersize": 5}

_PANEL_IN = (8.0, 5.8)  # The width and height of one panel, in inches.
_LEGEND_IN = 0.5  # The height of the legend, in inches.
_DPI = 130  # The resolution of the picture, unless that would make it too wide.
_MAX_PIXELS = 6000  # The greatest width of the picture.
_VIEW_SHAPE = np.array([1.5, 1.0])  # The ratio of a view's width to its height.
_MIN_HALF_VIEW_KM = 0.25  # A view reaches at least this far from its middle.
_MAX_NAMES = 12  # With more vessels than this, only own ship is named.
_MAX_NAME_LENGTH = 32  # A longer name is cut to this many characters.
# The outline of a vessel's marker, pointing east.
_ARROWHEAD = np.array([1, -0.7 + 0.55j, -0.35, -0.7 - 0.55j, 1])


def image_format(path: str | Path) -> str:
    """Return the image format for a file's suffix, or raise InputError if there is none."""
    kind = Path(path).suffix.lstrip(".").lower()
    if kind not in FigureCanvasBase.get_supported_filetypes() or kind == "pgf":  # that needs TeX
        raise InputError(f"{path}: a picture's name must end in .png, .svg, .pdf or the like")
    return kind


def plot_cycles(
    cycles: Sequence[Cycle], chart: Chart | None, path: str | Path, titles: Sequence[str]
) -> None:
    """Draw one titled panel for each cycle, north up, and write the image to `path`."""
    kind = image_format(path)
    columns = max(math.ceil(math.sqrt(len(cycles))), 1)
    rows = max(math.ceil(len(cycles) / columns), 1)
    width_in, height_in = columns * _PANEL_IN[0], rows * _PANEL_IN[1] + _LEGEND_IN
    # Room is made by hand: matplotlib 3.6, which Ubuntu 24.04 has, cannot put a legend "outside".
    legend = _LEGEND_IN / height_in
    layout = ConstrainedLayoutEngine(rect=(0, legend, 1, 1 - legend))
    figure = Figure(figsize=(width_in, height_in), layout=layout)
    for index, (cycle, title) in enumerate(zip(cycles, titles, strict=True), 1):
        axes = figure.add_subplot(rows, columns, index, facecolor=_WATER, aspect="equal")
        axes.set_title(printable(title), parse_math=False, fontsize=11, color=_INK)
        _draw_cycle(axes, cycle, chart)
    figure.legend(
        handles=_legend(),
        loc="lower center",
        ncols=4 if columns == 1 else 7,
        frameon=False,
        fontsize=8.5,
    )
    with atomic_output(path) as draft:
        figure.savefig(draft, format=kind, dpi=min(_DPI, _MAX_PIXELS / width_in))


class _Panel:
    """A view in kilometres, centred on the vessels that move."""

    def __init__(self, axes: Axes, vessels: Sequence[Prediction]) -> None:
        self.axes = axes
        paths = [hypothesis for vessel in vessels for hypothesis in vessel.hypotheses]
        lat, lon = np.concatenate([np.c_[path.lat, path.lon] for path in paths]).T
        # Centred in two steps, since longitudes cannot be averaged across the antimeridian.
        first = _plane(lat[0], lon[0])
        spread = np.array(first(lon, lat))
        east, north = (spread.min(axis=1) + spread.max(axis=1)) / 2
        middle_lon, middle_lat = first(east, north, inverse=True)
        self._plane = _plane(middle_lat, middle_lon)
        reach_km = 1.2 * float(abs(self.km(lat, lon) / _VIEW_SHAPE).max())
        self._half_km = wide, high = max(reach_km, _MIN_HALF_VIEW_KM) * _VIEW_SHAPE
        axes.set(xlim=(-wide, wide), ylim=(-high, high))
        axes.set_xlabel(f"km east of {middle_lon:.4f}°", fontsize=8, color=_INK)
        axes.set_ylabel(f"km north of {middle_lat:.4f}°", fontsize=8, color=_INK)
        axes.tick_params(labelsize=8, colors=_INK)

    def km(self, lat: Floats, lon: Floats) -> Floats:
        """Convert positions to (east, north) rows in kilometres."""
        # Squeezed, because with numpy 1 pyproj warns of an array of one element.
        return np.column_stack(self._plane(np.squeeze(lon), np.squeeze(lat)))

    def places(self, places: Sequence[Position] | Floats) -> Floats:
        """Rows of east and north, from rows of latitude and longitude."""
        return self.km(*np.array(places).T)

    def bounds(self) -> Bounds:
        """Return a box somewhat larger than the view, so that no cut edge of land shows."""
        east, north = np.meshgrid(*np.outer(self._half_km, np.linspace(-1.1, 1.1, 5)))
        lon, lat = self._plane(east, north, inverse=True)
        if np.ptp(lon) > 180:
            return Bounds(-180, lat.min(), 180, lat.max())
        return Bounds(lon.min(), lat.min(), lon.max(), lat.max())

    def fill(self, shapes: Iterable[shapely.Geometry], **style: Any) -> None:
        """Fill polygons that are in kilometres, leaving their holes open."""
        parts = shapely.get_parts(shapely.get_parts(list(shapes)))
        rings = shapely.get_rings([orient(part) for part in parts if part.area > 0] or [None])
        outlines = [Outline(shapely.get_coordinates(ring), closed=True) for ring in rings]
        if outlines:
            self.axes.add_artist(PathPatch(Outline.make_compound_path(*outlines), **style))


def _plane(lat: float, lon: float) -> pyproj.Proj:
    return pyproj.Proj(proj="aeqd", ellps="WGS84", lat_0=lat, lon_0=lon, units="km")


def _draw_cycle(axes: Axes, cycle: Cycle, chart: Chart | None) -> None:
    vessels = list(filter(None, (*cycle.predictions, cycle.own)))  # own ship last, so on top
    if not vessels:
        axes.text(0.5, 0.5, "No vessels", ha="center", color=_INK)
        axes.set(xticks=[], yticks=[])
        return
    moving = [vessel for vessel in vessels if vessel.method is not Method.STATIONARY]
    panel = _Panel(axes, moving or vessels)
    land = _draw_chart(panel, chart) if chart else []
    colours = itertools.cycle(_OTHERS)
    for vessel in vessels:
        own = vessel is cycle.own
        if vessel.method is Method.STATIONARY and not own:
            colour = _INK
        else:
            colour = _OWN if own else next(colours)
        _draw_vessel(panel, vessel, colour, land)
        if own or len(vessels) <= _MAX_NAMES:
            _draw_name(panel, vessel, colour)
        # Own ship's encounters are the story; everyone's at once would hide it.
        if own or cycle.own is None:
            _draw_encounters(panel, vessel)


def _draw_chart(panel: _Panel, chart: Chart) -> list[shapely.Geometry]:
    """Draw the shallows and the land, and return the land in kilometres."""
    bounds = panel.bounds()
    features = chart.within(bounds)
    layers = [
        ([s.area for s in features.shallows if s.depth_m < depth_m], {"fc": colour, "lw": 0})
        for depth_m, colour in _SHALLOWS.items()
    ]
    for shapes, style in *layers, (features.land, _LAND):
        cuts = (shapely.intersection(shape, shapely.box(*bounds)) for shape in shapes)
        flat = [shapely.transform(cut, lambda c: panel.places(c[:, ::-1])) for cut in cuts]
        panel.fill(flat, zorder=1, **style)
    return flat


def _up_to_shore(ends: Floats, land: Sequence[shapely.Geometry]) -> Floats:
    """Return the two ends of a line, cut where it first meets a shore."""
    line = shapely.LineString(ends)
    hits = shapely.get_coordinates(shapely.intersection(line, shapely.boundary([None, *land])))
    return np.array([ends[0], min([ends[1], *hits], key=lambda end: math.dist(ends[0], end))])


def _draw_vessel(
    panel: _Panel, vessel: Prediction, colour: str, land: Sequence[shapely.Geometry]
) -> None:
    axes, likeliest = panel.axes, vessel.hypotheses[0]
    path = panel.km(likeliest.lat, likeliest.lon)
    if vessel.method is Method.STATIONARY:
        axes.plot(*path[0], "o", color=colour, markersize=2.5, zorder=4)
        for leaving in (one for one in vessel.hypotheses if one.intent is Intent.SET_OFF):
            axes.plot(*panel.km(leaving.lat, leaving.lon).T, color=colour, zorder=3, **_LESS_LIKELY)
        return
    panel.fill([_swept_area(panel, vessel.hypotheses)], color=colour, zorder=0.5, **_RADII)
    bow = np.exp(1j * likeliest.heading_rad[0])
    run = bow * likeliest.speed_mps[0] * likeliest.step_s * (len(path) - 1) / 1000
    straight = _up_to_shore(np.array([path[0], path[0] + (run.real, run.imag)]), land)
    axes.plot(*straight.T, color=colour, zorder=3, **_CONSTANT_VELOCITY)
    if vessel.route is not None:
        axes.plot(*panel.places(vessel.route).T, color=colour, zorder=3, **_ROUTE)
    for other in vessel.hypotheses[1:]:
        axes.plot(*panel.km(other.lat, other.lon).T, color=colour, zorder=3, **_LESS_LIKELY)
    axes.plot(*path.T, color=colour, zorder=4, **_LIKELIEST)
    arrowhead = _ARROWHEAD * bow
    marker = Outline(np.c_[arrowhead.real, arrowhead.imag], closed=True)
    axes.plot(*path[0], marker=marker, markersize=15, color=colour, mec="white", mew=0.6, zorder=6)


def _swept_area(panel: _Panel, hypotheses: Sequence[Hypothesis]) -> shapely.Geometry:
    """The discs of all hypotheses, joined from each step to the next."""
    pieces = []
    for hypothesis in hypotheses:
        centres = shapely.points(panel.km(hypothesis.lat, hypothesis.lon))
        discs = shapely.buffer(centres, hypothesis.radius_m / 1000, quad_segs=12)
        pieces.extend(shapely.convex_hull(shapely.union(discs[:-1], discs[1:])))
    return shapely.union_all(pieces)


def _draw_name(panel: _Panel, vessel: Prediction, colour: str) -> None:
    likeliest = vessel.hypotheses[0]
    east, north = panel.km(likeliest.lat[:1], likeliest.lon[:1])[0]
    name = printable(vessel.particulars.name or vessel.id)[:_MAX_NAME_LENGTH]
    panel.axes.annotate(
        name,
        (east, north),
        xytext=(0, -15 if math.sin(likeliest.heading_rad[0]) > 0 else 15),  # clear of her path
        textcoords="offset points",
        ha="center",
        va="center",
        fontsize=8.5,
        color=colour,
        parse_math=False,
        bbox={"boxstyle": "round,pad=0.15", "color": "white", "alpha": 0.7, "linewidth": 0},
        zorder=7,
    ).set_in_layout(False)


def _draw_encounters(panel: _Panel, vessel: Prediction) -> None:
    for encounter in vessel.encounters:
        if len(encounter.zone) >= 3:
            panel.fill([shapely.Polygon(panel.places(encounter.zone))], zorder=2, **_ZONE)
        ends = panel.places([encounter.position, encounter.other_position])
        panel.axes.plot(*ends.T, zorder=5, **_APPROACH)


def _legend() -> list[Line2D | Patch]:
    return [
        Line2D([], [], label="prediction", color=_INK, **_LIKELIEST),
        Line2D([], [], label="less likely", color=_INK, **_LESS_LIKELY),
        Patch(label="uncertainty", color=_INK, **_RADII),
        Line2D([], [], label="route", color=_INK, **_ROUTE),
        Line2D([], [], label="constant velocity", color=_INK, **_CONSTANT_VELOCITY),
        Line2D([], [], label="closest approach", **_APPROACH),
        Patch(label="forbidden zone", **_ZONE),
    ]
