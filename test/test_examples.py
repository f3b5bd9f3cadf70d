"""The paper's four encounters on real coastlines, with default settings."""

from functools import cache

import numpy as np
import pyproj
import pytest
import shapely

from colregs_predictor.core.prediction import Method
from colregs_predictor.formats.charts import read_chart
from colregs_predictor.formats.scenarios import read_scenario
from colregs_predictor.predictor import Predictor

GOTHENBURG = "gothenburg_two_head_on"
PIHLAJASAARI = "pihlajasaari_give_way"
PASSAGE = "helsinki_passage_head_on"
OVERTAKING = "helsinki_overtaking_then_head_on"
SECONDS = np.arange(601.0)


class Scene:
    """An example's likeliest paths each second, in metres: east is real and north imaginary."""

    def __init__(self, examples, name):
        port = "gothenburg" if name == GOTHENBURG else "helsinki"
        chart = read_chart(examples / f"charts/{port}.geojson")
        self.reports = {r.id: r for r in read_scenario(examples / f"situations/{name}.json")}
        predictor = Predictor(chart=chart)
        for report in self.reports.values():
            predictor.observe(report)
        cycle = predictor.predict(0.0)
        self.own = cycle.own
        lat, lon = self.reports["1"].position
        self.plane = pyproj.Proj(proj="aeqd", lat_0=lat, lon_0=lon)
        self.paths = {p.id: self._path(p.hypotheses[0]) for p in (cycle.own, *cycle.predictions)}
        land = shapely.union_all(chart.within(chart.bounds).land)
        self.land = shapely.transform(land, lambda points: np.c_[self.plane(*points.T)])

    def _path(self, hypothesis):
        east, north = self.plane(hypothesis.lon, hypothesis.lat)
        return np.interp(SECONDS, np.arange(len(east)) * hypothesis.step_s, east + 1j * north)

    def aground(self, path):
        return shapely.LineString(np.c_[path.real, path.imag]).intersects(self.land)

    def passing(self, other):
        """The second of own ship's closest approach, its distance, and the side the other is on."""
        own = self.paths["1"]
        apart = self.paths[other] - own
        second = int(abs(apart).argmin())
        bearing = np.angle(apart[second] / np.gradient(own)[second])
        return second, abs(apart[second]), "port" if bearing > 0 else "starboard"


@pytest.fixture(scope="module")
def scene(examples):
    return cache(lambda name: Scene(examples, name))


@pytest.mark.parametrize("name", [GOTHENBURG, PIHLAJASAARI, PASSAGE, OVERTAKING])
def test_own_ship_is_optimised_and_everyone_keeps_off_the_land(scene, name):
    example = scene(name)
    assert example.own.method is Method.OPTIMISED
    assert [ship for ship, path in example.paths.items() if example.aground(path)] == []


@pytest.mark.parametrize(
    ("name", "other", "situation", "side"),
    [
        (GOTHENBURG, "2", "head_on", "port"),
        (GOTHENBURG, "3", "head_on", "port"),
        (PIHLAJASAARI, "2", "crossing_give_way", "port"),  # astern of her
        (PASSAGE, "2", "head_on", "port"),
        (OVERTAKING, "2", "overtaking", "starboard"),  # on her port side, nearer the goal
        (OVERTAKING, "3", "head_on", "port"),
    ],
)
def test_each_encounter_is_named_and_passed_on_the_right_side(scene, name, other, situation, side):
    example = scene(name)
    named = {encounter.other: encounter.situation.value for encounter in example.own.encounters}
    second, distance_m, passed_on = example.passing(other)
    assert (named.get(other), passed_on) == (situation, side)
    assert 0 < second < SECONDS[-1]
    assert distance_m > sum(example.reports[ship].particulars.beam_m for ship in ("1", other))


@pytest.mark.parametrize("name", [GOTHENBURG, PASSAGE])
def test_constant_velocity_would_hit_the_island(scene, name):
    own = scene(name).reports["1"]
    assert scene(name).aground(own.speed_mps * np.exp(1j * own.course_rad) * SECONDS)


def test_the_ferry_off_pihlajasaari_stands_on(scene):
    ferry = scene(PIHLAJASAARI).paths["2"]
    assert np.ptp(ferry.real) < 20


def test_the_overtaking_comes_before_the_head_on(scene):
    assert scene(OVERTAKING).passing("2")[0] < scene(OVERTAKING).passing("3")[0]
