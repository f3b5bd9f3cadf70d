import gzip
import struct

import pytest
import shapely

from colregs_predictor.api import InputError, read_chart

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
