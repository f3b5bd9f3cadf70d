import gc
import gzip
import shutil
import subprocess
import sys
import tempfile

import numpy as np
import pyogrio.raw
import pyproj
import pytest
import shapely

from colregs_predictor.api import InputError, Position, read_chart
from colregs_predictor.chart.area import Area
from colregs_predictor.chart.chart import Bounds
from colregs_predictor.formats import charts

ATOLL = shapely.box(24, 60, 24.3, 60.3) - shapely.box(24.1, 60.1, 24.2, 60.2)
WORLD = Bounds(-180, -90, 180, 90)


def save(path, *shapes, crs="EPSG:4326", **options):
    wkb, kind = shapely.to_wkb(np.array(shapes)), shapes[0].geom_type
    pyogrio.raw.write(str(path), wkb, [], [], geometry_type=kind, crs=crs, **options)
    return path


def projected(shape, crs):
    plane = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
    return shapely.transform(shape.segmentize(0.01), lambda p: np.c_[plane.transform(*p.T)])


def land_of(path, bounds=WORLD):
    return shapely.union_all(read_chart(path).within(bounds).land)


def gzipped(path):
    packed = path.with_name(path.name + ".gz")
    packed.write_bytes(gzip.compress(path.read_bytes()))
    path.unlink()
    return packed


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:4230", "EPSG:3857", "EPSG:3035", "EPSG:32635"])
@pytest.mark.parametrize("suffix", ["shp", "gpkg", "geojson"])
def test_any_format_in_any_system_gives_the_same_land(tmp_path, suffix, crs):
    path = save(tmp_path / f"land.{suffix}", projected(ATOLL, crs), crs=crs)
    assert shapely.hausdorff_distance(land_of(path), ATOLL) < 2e-5
    assert land_of(path).area == pytest.approx(ATOLL.area, rel=1e-4)


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "geojson"])
def test_a_chart_is_known_zipped_gzipped_or_misnamed(tmp_path, suffix):
    folder = tmp_path / "coast"
    folder.mkdir()
    path = save(folder / f"land.{suffix}", ATOLL)
    assert land_of(shutil.make_archive(tmp_path / "a", "zip", tmp_path, "coast")).equals(ATOLL)
    path.rename(folder / "land.bin")
    assert land_of(folder / "land.bin").equals(ATOLL)
    for file in list(folder.iterdir()):
        gzipped(file)
    assert land_of(folder / "land.bin.gz").equals(ATOLL)


def test_a_crossed_ring_is_repaired(tmp_path):
    bow_tie = shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])
    assert land_of(save(tmp_path / "a.gpkg", bow_tie)).area == pytest.approx(2)


@pytest.mark.parametrize("suffix", ["shp", "gpkg", "geojson"])
def test_a_worldwide_file_is_read_only_round_the_area(tmp_path, monkeypatch, suffix):
    islands = [shapely.box(lon, 0, lon + 1, 1) for lon in range(-180, 180, 4)]
    monkeypatch.setattr(charts, "_MOST_GEOJSON_BYTES", 100)
    read, fetched = pyogrio.raw.read, []
    monkeypatch.setattr(
        pyogrio.raw, "read", lambda *a, **k: fetched.append(read(*a, **k)) or fetched[-1]
    )
    land = land_of(save(tmp_path / f"a.{suffix}", *islands), Bounds(7, -1, 10, 2))
    assert land.area == pytest.approx(1)
    assert sum(len(wkb) for _, _, wkb, _ in fetched) == 1


@pytest.mark.parametrize("kind", ["split", "0 to 360", "EPSG:3832", "EPSG:32760", "EPSG:3857"])
def test_an_island_on_the_antimeridian_is_whole(tmp_path, kind):
    whole = shapely.box(179.9, -17, 180.1, -16.9)
    halves = [shapely.box(179.9, -17, 180, -16.9), shapely.box(-180, -17, -179.9, -16.9)]
    shapes = halves if kind in ("split", "EPSG:3857") else [whole]
    crs = kind if kind.startswith("EPSG") else "EPSG:4326"
    path = save(tmp_path / "a.gpkg", *(projected(shape, crs) for shape in shapes), crs=crs)
    land = Area(Position(-17, 179.8), read_chart(path)).waters().land
    assert land.area == pytest.approx(
        abs(pyproj.Geod(ellps="WGS84").geometry_area_perimeter(whole)[0]), rel=1e-3
    )


def test_of_several_layers_the_land_must_be_named(tmp_path):
    path = save(tmp_path / "a.gpkg", shapely.box(0, 0, 1, 1), layer="parks")
    save(path, shapely.box(2, 2, 3, 3), layer="lakes")
    with pytest.raises(InputError, match=r"several layers .*lakes"):
        read_chart(path)
    assert land_of(save(path, ATOLL, layer="Land")).equals(ATOLL)


@pytest.mark.parametrize(
    ("shape", "crs", "lost", "message"),
    [
        (ATOLL, "EPSG:4326", "a.prj", "names no coordinate system"),
        (ATOLL, "EPSG:4326", "a.shx", "needs its .shx"),
        (ATOLL, "EPSG:32635", "a.dbf", "cannot be in .*UTM"),
        (shapely.box(4e5, 6e6, 5e5, 7e6), "EPSG:4326", "a.dbf", "cannot be in WGS 84"),
        (ATOLL, 'LOCAL_CS["yard",UNIT["metre",1]]', "a.dbf", "not tied to the Earth"),
        (ATOLL.boundary, "EPSG:4326", "a.dbf", "not coastlines"),
    ],
)
def test_what_would_be_misread_is_refused(tmp_path, shape, crs, lost, message):
    path = save(tmp_path / "a.shp", shape, crs=crs)
    (tmp_path / lost).unlink()
    with pytest.raises(InputError, match=f"a.shp: .*{message}"):
        read_chart(path)


@pytest.mark.parametrize("name", ["a.shp", "a.gpkg", "a.shp.zip"])
def test_a_file_cut_short_is_refused(tmp_path, name):
    path = save(tmp_path / name, ATOLL)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(InputError, match=f"{name}: "):
        land_of(path)


def test_unpacked_files_go_with_the_chart(tmp_path, monkeypatch):
    path = gzipped(save(tmp_path / "a.gpkg", ATOLL))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    chart = read_chart(path)
    assert len(list(tmp_path.iterdir())) == 2
    del chart
    gc.collect()
    assert list(tmp_path.iterdir()) == [path]


def test_geojson_does_not_load_gdal(examples):
    code = (
        "import sys; from colregs_predictor.formats.charts import read_chart;"
        "read_chart(sys.argv[1]); sys.exit('pyogrio' in sys.modules)"
    )
    chart = examples / "charts/helsinki.geojson"
    subprocess.run([sys.executable, "-c", code, chart], check=True, cwd=examples.parent)
