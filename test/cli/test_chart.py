import json
import os
import sys

import pytest
import shapely

from colregs_predictor.api import read_chart
from colregs_predictor.cli.main import main
from colregs_predictor.core.report import Position
from colregs_predictor.formats.charts.coastline import write_coastline


def is_land(path, lat, lon):
    chart = read_chart(path)
    return shapely.contains_xy(chart.within(chart.bounds).land, lon, lat).any()


def test_a_cut_across_the_antimeridian_has_both_sides(tmp_path):
    boxes = (179.8, -17.1, 180, -17), (-180, -17.1, -179, -17), (0, -17.1, 1, -17)
    world, path = shapely.MultiPolygon([shapely.box(*box) for box in boxes]), tmp_path / "a.geojson"
    with path.open("w") as stream:
        assert write_coastline(stream, world, Position(-17.0, 179.95), 30_000) == 2
    assert [is_land(path, -17.05, lon) for lon in (179.9, -179.9, -179.5)] == [True, True, False]
    west, _, east, _ = json.loads(path.read_text())["bbox"]
    assert (west, east) == pytest.approx((179.67, -179.77), abs=0.01)


def test_sydney_is_cut_from_the_world(tmp_path, capsys):
    if not os.environ.get("EXTRAS_EXPECTED"):
        pytest.importorskip("roaring_landmask", reason="needs the chart extra")
    path = tmp_path / "sydney.geojson"
    assert main(["chart", "--around", "-33.85,151.26", str(path)]) == 0
    assert [is_land(path, -33.87, lon) for lon in (151.207, 151.35)] == [True, False]
    assert "OpenStreetMap" in json.loads(path.read_text())["attribution"]
    assert "OpenStreetMap" in capsys.readouterr().err


def test_without_the_extra_it_says_what_to_install(tmp_path, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "roaring_landmask", None)
    assert main(["chart", "--around", "60,25", str(tmp_path / "a.geojson")]) == 2
    error = capsys.readouterr().err
    assert "pip install roaring-landmask" in error
    assert "On arm64" in error
    assert not list(tmp_path.iterdir())


def test_a_position_off_the_earth_is_refused(capsys):
    with pytest.raises(SystemExit):
        main(["chart", "--around", "151,-33", "a.geojson"])
    assert "must be LAT,LON" in capsys.readouterr().err
