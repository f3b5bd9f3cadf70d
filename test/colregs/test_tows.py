"""A tug and her tow are one vessel, and nothing that cannot steer gives way."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
import shapely

from colregs_predictor.api import Intent, Particulars, Predictor, Sensor, collision_risk
from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.core.units import from_compass, to_compass
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.risk.mask import LETHAL, keepout_mask

TOWING = {"ship_type": 32, "nav_status": 11, "length_m": 30}


def tow(sea, line_m=650, tug=TOWING, time=0.0, radar=False, **barge):
    """A tow makes 3 m/s to the west. The middle of its line is at the origin after 400 s."""
    east_m = 3 * (400 - time)
    towed = sea.report("barge", east_m + line_m / 2, 270, 3.0, time, **barge)
    towed = replace(towed, sensor=Sensor.TRACKER) if radar else towed
    return [sea.report("tug", east_m - line_m / 2, 270, 3.0, time, **tug), towed]


def crosses_between(path, tug, barge):
    """Whether a path crosses the line that joins two others, at the same times."""
    along = (path - tug) / (barge - tug)
    changes = np.flatnonzero(np.diff(np.sign(along.imag)))
    shares = along.imag[changes] / (along.imag[changes] - along.imag[changes + 1])
    at = along.real[changes] + shares * np.diff(along.real)[changes]
    return bool(((at > 0) & (at < 1)).any())


@pytest.mark.parametrize("own", [True, False])
@pytest.mark.parametrize("course_deg", [0, 35, 65, 120, 180, 230, 320])
@pytest.mark.parametrize(("line_m", "radar"), [(250, False), (650, True), (1100, False)])
def test_no_path_passes_between_a_tug_and_her_tow(sea, own, course_deg, line_m, radar):
    start = -cmath.rect(5 * 400, from_compass(course_deg))
    boat = sea.report("boat", start, course_deg, own=own)
    found = sea.predict([boat, *tow(sea, line_m, radar=radar)])
    tug, barge = sea.path(found["tug"]), sea.path(found["barge"])
    assert (
        crosses_between(start * (1 - np.arange(61) / 40), tug, barge)
        or found["tug"].route is not None
    )
    assert not crosses_between(sea.path(found["boat"]), tug, barge)
    assert np.abs(tug - barge) == pytest.approx(line_m, abs=5)
    assert {h.intent for h in found["barge"].hypotheses} == {Intent.IN_TOW}
    assert not found["barge"].encounters


def test_a_barge_does_not_cut_across_the_land_inside_a_bend(sea):
    river = shapely.LineString([(4000, 0), (400, 0), (400, 4000)]).buffer(90)
    land = shapely.box(-3000, -3000, 4000, 4000) - river
    tug, barge = tow(sea)
    tug = replace(tug, goal=sea.frame.position(400 + 3500j), goal_is_certain=True)
    found = sea.predict([tug, barge], land)["barge"]
    path = sea.path(found)
    assert (found.hypotheses[0].intent, path[-1].imag > 500) == (Intent.IN_TOW, True)
    assert not shapely.contains_xy(land, path.real, path.imag).any()


@pytest.mark.parametrize(
    ("tug", "barge", "line_m", "in_tow"),
    [
        (TOWING, {"ship_type": 80, "nav_status": 0}, 900, True),
        ({"ship_type": 52, "nav_status": 3}, {"ship_type": 70}, 900, True),
        ({"ship_type": 52}, {}, 500, True),
        ({"ship_type": 31}, {"ship_type": 90}, 500, True),
        ({"ship_type": 31}, {"ship_type": 31}, 500, False),
        ({"ship_type": 31}, {"ship_type": 70}, 500, False),
        ({"ship_type": 52}, {"ship_type": 70, "length_m": 200}, 200, False),
        ({"ship_type": 31, "nav_status": 12}, {}, 500, False),
        ({"ship_type": 70}, {}, 500, False),
        (TOWING, {"own": True}, 500, False),
        (TOWING, {}, 2500, False),
    ],
)
def test_who_is_in_tow(sea, tug, barge, line_m, in_tow):
    found = sea.predict(tow(sea, line_m, tug, **barge))["barge"]
    assert (found.hypotheses[0].intent is Intent.IN_TOW) == in_tow


@pytest.mark.parametrize(("at", "speed"), [(600 + 400j, 3.0), (600, 4.5), (-600, 3.0)])
def test_a_vessel_beside_a_tug_or_faster_or_ahead_is_not_in_tow(sea, at, speed):
    found = sea.predict([sea.report("tug", 0, 270, 3.0, **TOWING), sea.report("b", at, 270, speed)])
    assert found["b"].hypotheses[0].intent is not Intent.IN_TOW


def test_a_barge_stays_in_tow_while_her_tug_turns(sea):
    predictor, tug, barge, course_rad = Predictor(), 0j, 500 + 0j, math.pi
    for time in range(0, 600, 10):
        course_rad += math.radians(5) * (100 <= time < 220)
        tug += cmath.rect(30, course_rad)
        run = tug + 500 * (barge - tug) / abs(barge - tug) - barge
        barge += run
        predictor.observe(sea.report("tug", tug, to_compass(course_rad), 3.0, time, **TOWING))
        predictor.observe(sea.report("b", barge, to_compass(cmath.phase(run)), abs(run) / 10, time))
        assert predictor.predict(time).predictions[0].hypotheses[0].intent is Intent.IN_TOW


@pytest.mark.parametrize(
    ("tug", "seen", "astern_m", "barred"),
    [
        (TOWING, True, 330, True),
        (TOWING, False, 330, True),
        ({"ship_type": 31}, False, 170, True),
        ({"ship_type": 52}, True, 330, True),
        ({"ship_type": 52}, False, 330, False),
        ({"ship_type": 70}, True, 330, False),
    ],
)
def test_the_risk_and_the_mask_hold_the_line(sea, tug, seen, astern_m, barred):
    predictor, crossing_at = Predictor(), 3 * 40 - 325 + astern_m
    for time in range(180, 301, 10):
        for report in tow(sea, tug=tug, time=time)[: 1 + seen]:
            predictor.observe(report)
    predictor.observe(sea.report("own", crossing_at - 300j, 0, 0.0, 300, own=True))
    cycle, ahead_s = predictor.predict(300), np.arange(0.0, 121, 10)
    lat, lon = sea.frame.to_geographic(crossing_at + 5j * (ahead_s[None] - 60))
    risk = collision_risk(cycle.predictions, 300 + ahead_s, lat, lon, length_m=12, beam_m=4)
    assert (risk > 0.8) if barred else (risk < 0.02)
    mask = keepout_mask(cycle, MapFrame(sea.frame.centre), NodeSettings(keepout_speed_mps=5))
    cell = (crossing_at - mask.corner) / mask.cell_m
    assert (mask.costs[int(cell.imag), int(cell.real)] == LETHAL) == barred


def test_own_ship_leaves_room_astern_of_a_tug_whose_tow_is_not_seen(sea):
    def astern_m(**tug):
        own = sea.report("own", 250 - 2000j, own=True)
        found = sea.predict([own, sea.report("tug", 1200, 270, 3.0, **tug)], horizon_s=900)
        mine, hers = sea.path(found["own"]), sea.path(found["tug"])
        return (mine - hers)[np.argmax(mine.imag > hers.imag)].real

    assert astern_m(ship_type=52) < 400 < 600 < astern_m(**TOWING)


@pytest.mark.parametrize(
    ("mmsi", "heading_deg", "speed", "hull", "gives_way"),
    [
        (219000101, 90, 1.0, {"name": "ANNA"}, True),
        (219000101, None, 1.0, {"name": "BUOY TENDER", "length_m": 40}, True),
        (123456789, None, 2.5, {}, True),
        (123456789, None, 1.0, {}, False),
        (992191234, None, 1.0, {}, False),
        (412000001, None, 1.0, {"name": "20881-12-8V1", "length_m": 30}, False),
        (412000001, None, 1.0, {"name": "net 4", "ship_type": 30}, False),
        (219000101, 10, 1.0, {"length_m": 180, "nav_status": 0}, False),
        (219000101, None, 0.45, {"length_m": 180}, False),
    ],
)
def test_what_cannot_steer_gives_way_to_no_one(sea, mmsi, heading_deg, speed, hull, gives_way):
    other = replace(sea.report("b", -300 * speed, 90, speed), particulars=Particulars(**hull))
    other = replace(other, mmsi=mmsi, heading_rad=heading_deg and from_compass(heading_deg))
    found = sea.predict([sea.report("own", -1500j, own=True), other])
    assert [found[name].encounters[0].gives_way for name in ("b", "own")] == [
        gives_way,
        not gives_way,
    ]
    assert (Intent.GIVE_WAY in {h.intent for h in found["b"].hypotheses}) == gives_way
    alone = sea.path(sea.predict([other])["b"])
    assert gives_way or np.abs(sea.path(found["b"]) - alone).max() < 2
