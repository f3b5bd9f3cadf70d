"""Made-up harbour traffic of any size, the same for the same seed."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from colregs_predictor.chart.area import Area
from colregs_predictor.chart.chart import Bounds, Chart, Features, LoadedChart
from colregs_predictor.chart.clearance import clearances
from colregs_predictor.core.report import Particulars, Position, Report, Sensor
from colregs_predictor.core.units import KNOT_MPS, Floats, Points, wrap
from colregs_predictor.core.vessel import hull_of
from colregs_predictor.formats.charts import read_chart

HELSINKI = Path(__file__).with_name("data") / "helsinki.geojson.gz"
VESSELS_PER_CHART = 200  # The traffic on one copy of the chart.

_FIRST_MMSI = 230_000_001  # The vessels are numbered from this.
_STEP_S = 5.0  # Between the points of a voyage.
_LEAST_ROOM_M = 20.0  # A vessel keeps this far from the land.
_TRIED_RAD = np.radians(np.arange(-90.0, 91.0, 15.0))  # The turns by which she may avoid land.
_LOOKOUT_S = np.arange(10.0, 181.0, 10.0)  # The times ahead at which she looks for it.
_ALTERS_EVERY_S = 400.0  # The mean time between her alterations of course.
_MOST_DRAWS = 50  # After so many draws that give no voyage, the chart is refused.


class _Kind(NamedTuple):
    share: float
    length_m: tuple[float, float]
    speed_kn: tuple[float, float]
    ship_type: int
    sensor: Sensor


_KINDS = (
    _Kind(0.35, (8, 18), (4, 14), 37, Sensor.AIS_B),  # pleasure craft
    _Kind(0.40, (15, 45), (7, 14), 60, Sensor.AIS_A),  # harbour ferries
    _Kind(0.15, (80, 180), (8, 14), 70, Sensor.AIS_A),  # cargo ships
    _Kind(0.10, (150, 210), (12, 20), 60, Sensor.AIS_A),  # sea ferries
)


class Scene(NamedTuple):
    """A chart, and the reports of the vessels on it in time order."""

    chart: Chart
    reports: list[Report]


class _Voyage(NamedTuple):
    kind: _Kind
    length_m: float
    path: Points


def harbour(
    vessels: int = VESSELS_PER_CHART,
    duration_s: float = 360.0,
    *,
    seed: int = 0,
    start: float = 0.0,
    chart: Chart | None = None,
) -> Scene:
    """Vessels under way from the time `start`, on Helsinki's chart unless another is given.

    They keep off the land but take no notice of each other. All have reported within 30 s. For
    each VESSELS_PER_CHART more, a copy of the chart is laid alongside, so the density stays.
    """
    chart = chart or read_chart(HELSINKI)
    area = area_of(chart)
    offsets = _offsets(area, math.ceil(vessels / VESSELS_PER_CHART))
    random = np.random.default_rng(seed)
    voyages = _voyages(area, math.ceil(duration_s / _STEP_S) + 1, random)
    reports: list[Report] = []
    for k in range(vessels):
        voyage = next(voyages)
        voyage = voyage._replace(path=voyage.path + offsets[k // VESSELS_PER_CHART])
        reports += _reports(voyage, _FIRST_MMSI + k, area, start, duration_s, random.random())
    reports.sort(key=lambda report: report.time)
    return Scene(_tiled(area, offsets) if len(offsets) > 1 else chart, reports)


def area_of(chart: Chart) -> Area:
    """The working area round a chart's middle, with its grid filled."""
    west, south, east, north = chart.bounds
    area = Area(Position((south + north) / 2, (west + east) / 2), chart)
    area.waters().cover(0j, abs(area.charted[1]))
    return area


def places_afloat(area: Area, tries: int, room_m: float, random: np.random.Generator) -> Points:
    """Draw `tries` random points on the chart, and return those `room_m` or more from land."""
    low, high = area.charted
    east = random.uniform(low.real, high.real, tries)
    places: Points = np.asarray(east + 1j * random.uniform(low.imag, high.imag, tries), complex)
    return np.asarray(places[_afloat(area, places, room_m)])


def _afloat(area: Area, points: Points, room_m: Floats | float) -> NDArray[np.bool_]:
    low, high = area.charted
    room = clearances(area.waters().grid, points.ravel()).reshape(points.shape)
    inside = (low.real < points.real) & (points.real < high.real)
    return (room > room_m) & inside & (low.imag < points.imag) & (points.imag < high.imag)


def _voyages(area: Area, steps: int, random: np.random.Generator) -> Iterator[_Voyage]:
    """Voyages without end. One that came too near the land is left out."""
    fruitless = 0
    while fruitless < _MOST_DRAWS:
        fruitless += 1
        starts = places_afloat(area, VESSELS_PER_CHART, 3 * _LEAST_ROOM_M, random)
        drawn = random.choice(len(_KINDS), len(starts), p=[kind.share for kind in _KINDS])
        kinds = [_KINDS[k] for k in drawn]
        lengths = np.array([round(random.uniform(*kind.length_m)) for kind in kinds], float)
        speeds = KNOT_MPS * np.array([random.uniform(*kind.speed_kn) for kind in kinds])
        paths = _sailed(area, starts, lengths, speeds, steps, random)
        for k in np.flatnonzero(_afloat(area, paths, _LEAST_ROOM_M).all(axis=1)):
            fruitless = 0
            yield _Voyage(kinds[k], float(lengths[k]), paths[k])
    raise ValueError("the chart has too little water to sail in")


def _sailed(
    area: Area,
    starts: Points,
    lengths: Floats,
    speeds: Floats,
    steps: int,
    random: np.random.Generator,
) -> Points:
    """Simulate vessels that alter course at random and steer for the nearest clear water."""
    most_turn = _STEP_S * np.array([hull_of(length, None).turn_rate_radps for length in lengths])
    room_m = (2 * _LEAST_ROOM_M + lengths / 2)[:, None, None]
    course = wanted = random.uniform(-math.pi, math.pi, len(starts))
    path = [starts]
    for _ in range(steps):
        alters = random.random(len(starts)) < _STEP_S / _ALTERS_EVERY_S
        wanted = wanted + alters * random.normal(0.0, 0.5, len(starts))
        velocities = speeds[:, None] * np.exp(1j * (wanted[:, None] + _TRIED_RAD))
        ahead = path[-1][:, None, None] + velocities[..., None] * _LOOKOUT_S
        clear = _afloat(area, ahead, room_m).cumprod(axis=2).sum(axis=2)
        wanted = wanted + _TRIED_RAD[(clear - 2 * np.abs(_TRIED_RAD)).argmax(axis=1)]
        course = course + np.clip(wrap(wanted - course) / 3, -most_turn / 2, most_turn / 2)
        path.append(path[-1] + _STEP_S * speeds * np.exp(1j * course))
    return np.stack(path, axis=1)


def _reports(
    voyage: _Voyage, mmsi: int, area: Area, start: float, duration_s: float, phase: float
) -> list[Report]:
    kind, length_m, path = voyage
    velocities = np.gradient(path, _STEP_S)
    # The intervals of ITU-R M.1371 on a steady course.
    every_s = 6.0 if abs(velocities[0]) > 14 * KNOT_MPS else 10.0
    every_s = 30.0 if kind.sensor is Sensor.AIS_B else every_s
    times, sailed_s = (
        np.arange(phase * every_s, duration_s, every_s),
        _STEP_S * np.arange(len(path)),
    )
    lat, lon = area.frame.to_geographic(np.interp(times, sailed_s, path))
    velocity = np.interp(times, sailed_s, velocities)
    courses = np.angle(velocity / area.frame.true_east(area.frame.to_local(lat, lon)))
    hull = Particulars(length_m=length_m, beam_m=length_m / 5, ship_type=kind.ship_type)
    rows = np.column_stack([start + times, np.abs(velocity), courses, lat, lon]).tolist()
    return [
        Report(
            time=time,
            id=str(mmsi),
            mmsi=mmsi,
            position=Position(*place),
            speed_mps=speed,
            course_rad=course,
            heading_rad=course,
            sensor=kind.sensor,
            particulars=hull,
        )
        for time, speed, course, *place in rows
    ]


def _offsets(area: Area, copies: int) -> Points:
    """Where the copies of the chart lie: in rows, round the original's middle."""
    size, columns = area.charted[1] - area.charted[0], math.ceil(math.sqrt(copies or 1))
    row, column = np.divmod(np.arange(max(copies, 1)), columns)
    return np.asarray(
        size.real * (column - column.max() / 2) + 1j * size.imag * (row - row.max() / 2)
    )


def _tiled(area: Area, offsets: Points) -> Chart:
    low, high = area.charted
    land = area.waters().land.intersection(shapely.box(low.real, low.imag, high.real, high.imag))
    parts = shapely.get_parts(shapely.segmentize(land, 1000.0))

    def moved(offset: complex) -> list[shapely.Geometry]:
        def geographic(rows: Floats) -> Floats:
            lat, lon = area.frame.to_geographic(rows[:, 0] + 1j * rows[:, 1] + offset)
            return np.column_stack([lon, lat])

        return list(shapely.make_valid(shapely.transform(parts, geographic)))

    corners = np.add.outer(
        offsets, [low, high, low.real + 1j * high.imag, high.real + 1j * low.imag]
    )
    lat, lon = area.frame.to_geographic(corners.ravel())
    bounds = Bounds(lon.min(), lat.min(), lon.max(), lat.max())
    return LoadedChart(Features([part for offset in offsets for part in moved(offset)]), bounds)
