"""Goals in tables, and whether they are believed in what is written."""

import json

import pytest

from colregs_predictor.api import Position, cycle_from_message, read_recording
from colregs_predictor.cli.main import main
from colregs_predictor.formats.bags.bag import read_records
from colregs_predictor.formats.bags.types import deserialise
from colregs_predictor.formats.predictions import read_predictions

HEADER = "t,mmsi,lat,lon,sog,cog,goal_lat,goal_lon"
BELIEFS = {"230000001": True, "230000002": False, "230000003": None}


@pytest.fixture
def three_ships(write):
    """All sail north. One's goal is ahead, one's is astern, and one has none."""
    rows = [
        f"{1_700_000_000 + t},{mmsi},{60 + t * 4.6e-5},{lon},10,0,{goal}"
        for t in range(0, 301, 30)
        for mmsi, lon, goal in zip(
            BELIEFS, (20, 20.1, 20.2), ("60.1,20", "59.9,20.1", ","), strict=True
        )
    ]
    return str(write("\n".join([HEADER, *rows]), "ships.csv"))


@pytest.mark.parametrize(
    ("cells", "goal", "warns"),
    [
        ("60.5,-20.25", Position(60.5, -20.25), False),
        ("60°30'N,20°15'W", Position(60.5, -20.25), False),
        (",", None, False),
        ("N/A,N/A", None, False),
        ("91,181", None, False),
        ("60.5,", None, True),
        ("Kiel,20", None, True),
        ("160,20", None, True),
    ],
)
def test_a_row_is_used_whatever_its_goal(write, caplog, cells, goal, warns):
    (report,) = read_recording(write(f"{HEADER}\n1700000000,230000001,60,20,10,0,{cells}"))
    assert (report.position, report.goal, report.goal_is_certain) == ((60, 20), goal, False)
    assert ("some goals are not" in caplog.text) is warns


def test_a_predictions_file_says_which_goals_are_believed(three_ships, tmp_path):
    out = tmp_path / "out.jsonl"
    assert main(["replay", three_ships, "--out", str(out)]) == 0
    lines = map(json.loads, out.read_text().splitlines())
    assert {line["id"]: line["goal_believed"] for line in lines} == BELIEFS
    read = [line.prediction for line in read_predictions(out)]
    assert {one.id: one.goal_believed for one in read} == BELIEFS


def test_so_does_a_bag(three_ships, tmp_path):
    assert main(["replay", three_ships, "--out", str(tmp_path / "out.mcap")]) == 0
    last = {record.topic: deserialise(record) for record in read_records(tmp_path / "out.mcap")}
    goals = last["/colregs_predictor/goals"]
    cycle = cycle_from_message(last["/colregs_predictor/predictions"], goals=goals)
    assert {one.id: one.goal_believed for one in cycle.predictions} == BELIEFS


def test_convert_says_that_an_ais_message_cannot_carry_a_goal(three_ships, tmp_path, caplog):
    assert main(["convert", three_ships, str(tmp_path / "bag")]) == 0
    assert "does not keep a goal, for which only a TrackedVessel has a field" in caplog.text
