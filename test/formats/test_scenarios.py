import json
import math

import pytest

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.report import Particulars
from colregs_predictor.core.units import KNOT_MPS, to_compass
from colregs_predictor.formats.scenarios import read_scenario


def ship(identity=1, **members):
    places = [(0, 10), (0, 10.1), (0.2, 10.1)]
    waypoints = [{"position": {"lat": lat, "lon": lon}, "leg": {"sog": 8}} for lat, lon in places]
    return {"static": {"id": identity}, "waypoints": waypoints, **members}


@pytest.fixture
def read(write):
    return lambda **document: read_scenario(write(json.dumps(document)))


def test_ships_run_from_their_first_waypoint_to_their_last(read):
    own, target = read(ownShip=ship(), targetShips=[ship("b")], startTime="1970-01-02T00:00:00Z")
    assert [(r.id, r.own, r.time) for r in (own, target)] == [
        ("1", True, 86400),
        ("b", False, 86400),
    ]
    assert (own.position, own.goal, own.speed_mps) == ((0, 10), (0.2, 10.1), 8 * KNOT_MPS)


@pytest.mark.parametrize(
    ("initial", "course_deg"), [({"cog": 0, "heading": 20}, 0), ({"heading": 20}, 20), ({}, 90)]
)
def test_course_is_cog_then_heading_then_the_first_leg(read, initial, course_deg):
    (own,) = read(ownShip=ship(initial=initial))
    assert to_compass(own.course_rad) == pytest.approx(course_deg, abs=1e-9)


def test_particulars_become_ais_codes(read):
    hull = {"a": 70, "b": 30, "width": 20, "draught": 6}
    static = {"id": 1, "name": "A", "shipType": "Tanker", "dimensions": hull}
    (own,) = read(ownShip=ship(static=static, initial={"navStatus": "Not under command"}))
    assert own.particulars == Particulars(
        name="A", length_m=100, beam_m=20, draught_m=6, ship_type=80, nav_status=2
    )


def test_a_status_outside_the_schema_is_ignored_aloud(read, caplog):
    (own,) = read(ownShip=ship(1.0, initial={"navStatus": "Anchored"}))
    assert (own.id, own.particulars.nav_status) == ("1", None)
    assert "ownShip.initial.navStatus is 'Anchored'" in caplog.text


def test_the_older_schema_needs_no_waypoints(read):
    initial = {"position": {"latitude": 58, "longitude": 10}, "sog": 5, "cog": 90}
    (own,) = read(ownShip={"static": {"id": "a", "length": 40}, "initial": initial})
    assert (own.position, own.goal, own.particulars.length_m) == ((58, 10), None, 40)


@pytest.mark.parametrize(
    ("target", "message"),
    [
        (ship(1), "static.id is '1', as another ship's is"),
        (ship(None), "static.id is missing"),
        (ship(2, initial={"sog": "8"}), "initial.sog must be a number, not '8'"),
        (ship(2, initial={"cog": math.nan}), "initial.cog must be from 0 to 360"),
        (ship(2, waypoints=[{"position": {"lat": 95, "lon": 0}}]), "lat must be from -90 to 90"),
        (ship(2, waypoints=[{"position": {"lat": 0, "lon": 0}}]), "initial.sog is missing"),
        (ship(2, waypoints=ship()["waypoints"][:1]), "has no course"),
    ],
)
def test_a_bad_ship_is_refused_by_place(read, target, message):
    with pytest.raises(InputError, match=rf"input: targetShips\[0\].*{message}"):
        read(ownShip=ship(), targetShips=[target])


def test_a_misspelt_list_of_targets_is_not_taken_for_an_empty_sea(read):
    with pytest.raises(InputError, match=r"target_ships .*targetShips"):
        read(ownShip=ship(), target_ships=[ship(2)])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{}", "ownShip is missing"),
        ('{\n"ownShip": }', "not valid JSON.*line 2"),
        ('{"ownShip": 1, "ownShip": 2}', "given twice"),
        ("[" * 100_000, "not valid JSON"),
    ],
    ids=["empty", "broken", "repeated member", "bottomless"],
)
def test_other_files_are_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        read_scenario(write(text))


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"initial": {"COG": 5}}, "ownShip.initial.COG is not in the schema; did you mean cog"),
        ({"initial": {"haeding": 5}}, "did you mean heading"),
        ({"static": {"id": 1, "dimension": {"length": 9}}}, "did you mean dimensions"),
        ({"static": {"id": "\ud800"}}, "half a surrogate pair"),
    ],
)
def test_a_misspelling_is_not_taken_for_an_omission(read, members, message):
    with pytest.raises(InputError, match=message):
        read(ownShip=ship(**members))


def test_day_and_month_are_not_guessed(read):
    assert read(ownShip=ship(), startTime="13/01/1970 00:00:00.5")[0].time == 12 * 86400 + 0.5
    with pytest.raises(InputError, match="day and month cannot be told apart"):
        read(ownShip=ship(), startTime="01/02/2024 10:00:00")
