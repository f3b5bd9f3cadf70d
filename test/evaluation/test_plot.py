from dataclasses import replace

import matplotlib
import numpy as np
import pytest
import shapely
from matplotlib.colors import to_rgb
from matplotlib.image import imread

from colregs_predictor.chart.chart import Features, LoadedChart, Shallow
from colregs_predictor.core.prediction import Cycle
from colregs_predictor.evaluation.plot import plot_cycles
from colregs_predictor.formats.ais import ais_report
from colregs_predictor.formats.charts import read_chart
from colregs_predictor.predictor import Predictor

LAND, OWN_SHIP = "#e9dfc1", "#d1342f"


def cycle_of(**fields):
    predictor = Predictor()
    place = {"lat": 60.135, "lon": 24.94, "sog_kn": 10, "cog_deg": 90}
    predictor.observe(replace(ais_report(time=0, mmsi=1, **place | fields), own=True))
    return predictor.predict(0)


def pixels(path, colour):
    return (np.abs(imread(path)[..., :3] - to_rgb(colour)).max(axis=-1) < 0.01).sum()


def test_land_is_drawn_only_from_a_chart(examples, tmp_path):
    chart = read_chart(examples / "charts/helsinki.geojson")
    plot_cycles([cycle_of()], chart, tmp_path / "coast.png", ["coast"])
    plot_cycles([cycle_of()], None, tmp_path / "sea.png", ["sea"])
    assert pixels(tmp_path / "coast.png", LAND) > 10_000
    assert pixels(tmp_path / "sea.png", LAND) < 10


def test_shallows_are_tinted_by_depth_and_deep_water_is_not(tmp_path):
    bank, deep = shapely.box(24.9, 60.14, 25.1, 60.2), shapely.box(24.9, 60.0, 25.1, 60.14)
    chart = LoadedChart(Features([], [Shallow(3.0, bank), Shallow(90.0, deep)]))
    plot_cycles([cycle_of()], chart, tmp_path / "a.png", ["a"])
    assert pixels(tmp_path / "a.png", "#bfdef2") > 10_000
    assert pixels(tmp_path / "a.png", "#f2f8fc") > 10_000


@pytest.mark.parametrize("fields", [{}, {"lon": 179.99}, {"lat": 85}, {"sog_kn": 0}])
def test_own_ship_is_in_view_anywhere(examples, tmp_path, fields):
    chart = read_chart(examples / "charts/helsinki.geojson")
    plot_cycles([cycle_of(**fields)], chart, tmp_path / "a.png", ["a"])
    assert pixels(tmp_path / "a.png", OWN_SHIP) > 5


def test_names_and_titles_stay_plain_text(tmp_path):
    cycles = [cycle_of(name=r"$\frac$ <b>"), Cycle(time=0, predictions=())]
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        plot_cycles(cycles, None, tmp_path / "a.svg", [r"$\left$", "empty"])
    drawing = (tmp_path / "a.svg").read_text()
    assert r"$\frac$ &lt;b&gt;" in drawing
    assert r">$\left$<" in drawing
    assert "No vessels" in drawing
