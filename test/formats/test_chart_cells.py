import gzip
import math
import struct

import pytest
import shapely

from colregs_predictor.api import InputError, Position, read_chart
from colregs_predictor.chart.area import Area
from colregs_predictor.formats.charts.gdal import Dataset

BASE = "US5WA22M.000"


@pytest.fixture(scope="module")
def cell(shared):
    return {file.name: file.read_bytes() for file in (shared / "data/charts/US5WA22M").iterdir()}


def saved(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


def depths(path):
    chart = read_chart(path)
    return sorted((s.depth_m, s.area.area) for s in chart.within(chart.bounds).shallows)


@pytest.fixture(scope="module")
def updated(shared):
    return depths(shared / "data/charts/US5WA22M" / BASE)


def test_a_cell_gives_land_drying_banks_and_dredged_depths(shared, updated):
    chart = read_chart(shared / "data/charts/US5WA22M")
    land = chart.within(chart.bounds).land
    assert shapely.contains_xy(land, -122.46, 47.25).any()
    assert not shapely.contains_xy(land, -122.45, 47.285).any()
    assert {-1.65, 15.2} <= {round(depth_m, 2) for depth_m, _ in updated}


def test_updates_are_applied_gzipped_or_each_in_its_folder(cell, updated, tmp_path):
    assert depths(saved(tmp_path / "base", {BASE: cell[BASE]})) != updated
    packed = {f"{name[-1]}/{name}.gz": gzip.compress(data, 1) for name, data in cell.items()}
    assert depths(saved(tmp_path / "set", packed)) == updated


def test_a_missing_update_is_reported(cell, tmp_path, caplog):
    read_chart(saved(tmp_path, {name: data for name, data in cell.items() if name[-1] != "3"}))
    assert "update 003 is missing" in caplog.text


@pytest.mark.parametrize(("scale", "wins"), [(90_000, False), (5_000, True)])
def test_the_larger_scale_wins(cell, updated, tmp_path, scale, wins):
    at = cell[BASE].index(struct.pack("<I", 15_000))
    other = cell[BASE][:at] + struct.pack("<I", scale) + cell[BASE][at + 4 :]
    expected = depths(saved(tmp_path / "other", {"A.000": other})) if wins else updated
    assert depths(saved(tmp_path, cell | {"other/A.000": other})) == expected


@pytest.mark.parametrize("share", [0.0001, 0.5, 0.99])
def test_a_cell_cut_short_is_refused(cell, write, share):
    with pytest.raises(InputError, match=BASE):
        read_chart(write(cell[BASE][: int(share * len(cell[BASE]))], BASE))


def test_an_update_alone_is_refused(cell, write):
    with pytest.raises(InputError, match="not a base cell"):
        read_chart(write(cell["US5WA22M.001"], "US5WA22M.001"))


def test_booms_and_a_dangerous_wreck_are_obstacles(shared):
    path = shared / "data/charts/US5WA22M" / BASE
    chart, cell = read_chart(path), Dataset(path, BASE)
    features = chart.within(chart.bounds)
    blocked = shapely.union_all(
        [*features.land, *(one.area for one in features.shallows if one.depth_m <= 0)]
    )
    booms = [s for s, row in cell.rows("OBSTRN", ["CATOBS"]) if row.get("CATOBS") == 10]
    wrecks = [
        shape
        for shape, row in cell.rows("WRECKS", ["CATWRK", "VALSOU"])
        if row.get("CATWRK") == 2 and math.isnan(row.get("VALSOU", math.nan))
    ]
    assert (len(booms) >= 5, len(wrecks) >= 1) == (True, True)
    assert all(blocked.intersects(shape.representative_point()) for shape in booms + wrecks)


def cancelled(update):
    """The update with an edition number of 0. That follows the cell's name in its header."""
    return update.replace(b".001\x1f40\x1f1\x1f", b".001\x1f0\x1f01\x1f", 1)


def test_a_cancelled_cell_is_named_as_such(cell, cases, tmp_path, caplog):
    saved(tmp_path, {BASE: cell[BASE], "US5WA22M.001": cancelled(cell["US5WA22M.001"])})
    with pytest.raises(InputError, match=rf"{BASE}: has been cancelled"):
        read_chart(tmp_path)
    chart = read_chart(saved(tmp_path, {"B.000": (cases / "depth_unknown.000").read_bytes()}))
    assert (chart.bounds.west > 0, "has been cancelled" in caplog.text) == (True, True)


def test_cells_count_where_there_are_any_and_a_coastline_elsewhere(cases, write):
    path = cases / "depth_unknown.000"
    west, south, east, north = read_chart(path).bounds
    land = write(shapely.to_geojson(shapely.box(west - 1, south, east, north)))
    for chart in read_chart(path, land), read_chart(land, path), read_chart(f"{path}:{land}"):
        shapes, lat = chart.within(chart.bounds).land, (south + north) / 2
        assert shapely.contains_xy(shapes, west - 0.5, lat).any()
        assert not shapely.contains_xy(shapes, (west + east) / 2, lat).any()


def test_cells_whose_shallows_buffer_to_an_invalid_shape_still_make_an_area(shared):
    chart = read_chart(shared / "data/charts/baltimore")
    area = Area(Position(39.213, -76.540), chart)
    assert all(waters.land.is_valid for waters in area.waters_up_to(18))
