"""The closed-loop study, on an invented water in which ferries cross a lane."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import shapely

from colregs_predictor import api

RUN = Path(__file__).parents[1] / "examples/closed_loop/run.py"


def run(*arguments):
    # As a script, with the package under test first on the path.
    code = f"import runpy, sys; sys.path.append({str(RUN.parent)!r}); runpy.run_path({str(RUN)!r}, run_name='__main__')"  # noqa: E501
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, text=True, check=False, cwd=Path(api.__file__).parents[1]
    )


@pytest.fixture
def water(sea, tmp_path):
    rows = ["t,mmsi,lat,lon,sog_kn,cog_deg,length_m"]
    for number, start_s in enumerate(range(0, 2700, 300)):
        way, course_deg = (1j, 0) if number % 2 else (1, 90)
        for time in np.arange(start_s, start_s + 800, 30):
            lat, lon = sea.frame.position(complex(way * 5 * (time - start_s - 300)))
            rows.append(
                f"{1600000000 + time},{230000001 + number},{lat},{lon},9.72,{course_deg},40"
            )
    (tmp_path / "tracks.csv.gz").write_text("\n".join(rows))
    island = shapely.geometry.mapping(sea.geographic(shapely.box(-3000, 1500, -2000, 2500)))
    (tmp_path / "land.geojson").write_text(json.dumps(island))
    return tmp_path


@pytest.mark.parametrize("sensor", [[], ["--radar"]])
def test_either_foresight_keeps_her_clear_of_ships_that_hold_on(water, sensor):
    done = run(water / "runs.csv", water, "--voyages", 4, *sensor)
    assert "In 4 voyages with a margin of 100 m" in done.stdout, done.stderr
    with (water / "runs.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["margin_m"] == "100.0"]

    def least_m(foresight):
        return min(float(row["passing_m"]) for row in rows if row["foresight"] == foresight)

    assert least_m("none") < 90 < min(least_m("predicted"), least_m("constant velocity"))
    assert {row["aground"] for row in rows} == {"False"}


def test_a_folder_without_its_files_is_named(tmp_path):
    done = run(tmp_path / "runs.csv", tmp_path)
    assert (done.returncode, "land.geojson" in done.stderr) == (2, True)
