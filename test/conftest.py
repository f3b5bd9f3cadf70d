import logging
import os
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import shapely
from browsing import Reader

from colregs_predictor.api import Particulars, Position, Predictor, Report, Settings
from colregs_predictor.chart.chart import Bounds, Features, LoadedChart
from colregs_predictor.colregs.cpa import closest_approach
from colregs_predictor.core import faults
from colregs_predictor.core.units import from_compass
from colregs_predictor.core.vessel import NO_TREND, LocalVessel, Motion, hull_of
from colregs_predictor.evaluation.bench.browser import find_chromium
from colregs_predictor.geo.local_frame import LocalFrame

CHECKOUT = Path(__file__).resolve().parents[1]


@pytest.fixture(autouse=True)
def isolated_exceptions():
    """The exceptions that the product caught for one vessel. A test that expects some clears it."""
    records, log = [], logging.getLogger(faults.__name__)
    handler = logging.Handler()
    handler.emit = records.append
    log.addHandler(handler)
    yield records
    log.removeHandler(handler)
    if records:
        raise records[0].exc_info[1]


@pytest.fixture(scope="session")
def shared():
    """The folder of recordings, encounter suites and scorers that lies beside the checkout."""
    folder = CHECKOUT.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("needs ../shared/data, which is not distributed with the project")
    return folder


@pytest.fixture(scope="session")
def chromium():
    if not (program := find_chromium()):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("needs chromium on PATH")
    return program


@pytest.fixture(scope="module")
def browser(chromium, tmp_path_factory):
    with closing(Reader(chromium, tmp_path_factory.mktemp("chromium"))) as reader:
        reader.start()
        yield reader


@pytest.fixture(scope="session")
def examples():
    return CHECKOUT / "examples"


@pytest.fixture(scope="session")
def cases():
    """The folder of small invented inputs, each of a kind that is easy to get wrong."""
    return CHECKOUT / "test/data/cases"


@pytest.fixture
def write(tmp_path):
    """Write text or bytes to a scratch file and return its path."""

    def write(content, name="input"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


class Sea:
    """Scenes in metres east and north of a place, as complex numbers."""

    def __init__(self, lat=58.0, lon=10.0):
        self.frame = LocalFrame(Position(lat, lon))

    def report(self, name, at, course_deg=0.0, speed=5.0, time=0.0, goal=None, own=False, **hull):
        """A `goal` is certain, as in a test situation. A `said_goal` is only evidence."""
        certain, goal = goal is not None, hull.pop("said_goal", goal)
        return Report(
            time=time,
            id=name,
            position=self.frame.position(complex(at)),
            speed_mps=speed,
            course_rad=None if course_deg is None else from_compass(course_deg),
            goal=None if goal is None else self.frame.position(complex(goal)),
            goal_is_certain=certain,
            own=own,
            particulars=Particulars(**hull),
        )

    def northbound(self, trend=NO_TREND, **fields):
        """A vessel of unknown size at the origin, at 5 m/s."""
        return LocalVessel(
            id="her",
            motion=Motion(0j, np.pi / 2, 5.0, 0.0),
            trend=trend,
            accuracy_m=0.0,
            hull=hull_of(None, None),
            particulars=Particulars(),
            stationary=False,
            **fields,
        )

    def geographic(self, shape):
        def convert(rows):
            return np.column_stack(self.frame.to_geographic(rows[:, 0] + 1j * rows[:, 1])[::-1])

        return shapely.transform(shapely.segmentize(shape, 500), convert)

    def chart(self, *land):
        bounds = Bounds(*self.geographic(shapely.box(-20e3, -20e3, 20e3, 20e3)).bounds)
        return LoadedChart(Features([self.geographic(shape) for shape in land]), bounds)

    def predict(self, reports, *land, time=0.0, **settings):
        """Predictions by id, own ship's too."""
        predictor = Predictor(Settings(**settings), self.chart(*land) if land else None)
        for report in reports:
            assert predictor.observe(report) is None
        cycle = predictor.predict(time)
        return {p.id: p for p in (*cycle.predictions, cycle.own) if p}

    def path(self, prediction, rank=0):
        hypothesis = prediction.hypotheses[rank]
        return self.frame.to_local(hypothesis.lat, hypothesis.lon)

    def line(self, prediction, rank=0):
        path = self.path(prediction, rank)
        return shapely.linestrings(path.real, path.imag)

    def passing_distance(self, a, b):
        return closest_approach(self.path(a), self.path(b)).dcpa_m


@pytest.fixture(scope="session")
def sea():
    return Sea()


@pytest.fixture(scope="session")
def sea_at():
    return Sea
