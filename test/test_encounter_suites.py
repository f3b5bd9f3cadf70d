"""Two public suites of open-water encounters: DNV's 55 situations and Imazu's 22 cases."""

import csv
import json
import subprocess
import sys

import numpy as np
import pyproj
import pytest

from colregs_predictor.cli.main import main
from colregs_predictor.core.report import Position, Report
from colregs_predictor.core.settings import Settings
from colregs_predictor.core.units import from_compass
from colregs_predictor.predictor import Predictor

SETTINGS = {
    "horizon_s": 2400,
    "head_on_half_angle_deg": 5,
    "colregs_distance_m": 20_000,
    "safety_distance_m": 200,
}
CLEAR_M = 0.95 * SETTINGS["safety_distance_m"]
PLANE = pyproj.Proj(proj="aeqd", lat_0=58, lon_0=3)


@pytest.fixture(scope="module", params=["default", "paper"])
def settings(request):
    return SETTINGS | {"algorithm": request.param}


@pytest.fixture(scope="module")
def dnv_score(shared, settings, tmp_path_factory):
    folder, out = shared / "data/encounters/dnv", tmp_path_factory.mktemp("dnv") / "p.jsonl"
    situations = sorted(map(str, folder.glob("*.json")))
    flags = [f"--set={name}={value}" for name, value in settings.items()]
    assert main(["predict", *situations, *flags, "--out", str(out)]) == 0
    scorer = [sys.executable, shared / "tools/score_encounters.py", folder, out]
    *misses, counts = subprocess.check_output(scorer, text=True).splitlines()
    return json.loads(counts), misses


@pytest.mark.parametrize(
    ("check", "cases"),
    [("label", 140), ("clear", 140), ("side", 56), ("gets_there", 55), ("stands_on", 2)],
)
def test_dnv(dnv_score, check, cases):
    counts, misses = dnv_score
    assert counts[check] == [cases, cases], [miss for miss in misses if f": {check}:" in miss]


def imazu_report(row):
    def place(prefix):
        east, north = float(row[f"{prefix}east_m"]), float(row[f"{prefix}north_m"])
        lon, lat = PLANE(east, north, inverse=True)
        return Position(lat, lon)

    return Report(
        time=0.0,
        id=row["ship"],
        own=row["ship"] == "0",
        position=place(""),
        goal=place("goal_"),
        goal_is_certain=True,
        speed_mps=float(row["sog_mps"]),
        course_rad=from_compass(float(row["cog_deg"])),
    )


def each_second(prediction):
    likeliest = prediction.hypotheses[0]
    east, north = PLANE(likeliest.lon, likeliest.lat)
    times = np.arange(len(east)) * likeliest.step_s
    return np.interp(np.arange(SETTINGS["horizon_s"] + 1), times, east + 1j * north)


@pytest.mark.parametrize("case", range(1, 23))
def test_imazu_own_ship_keeps_her_safety_distance(shared, settings, case):
    predictor = Predictor(Settings(**settings))
    with (shared / "data/encounters/imazu.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if int(row["case"]) == case]
    for row in rows:
        predictor.observe(imazu_report(row))
    cycle = predictor.predict(0.0)
    own = each_second(cycle.own)
    passing_m = {other.id: abs(each_second(other) - own).min() for other in cycle.predictions}
    assert len(passing_m) == len(rows) - 1
    assert min(passing_m.values()) >= CLEAR_M, passing_m
