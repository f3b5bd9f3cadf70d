"""A boat that steers by the mask steers lawfully. test/ros/test_steering.py does this over DDS."""

import cmath
import math

import numpy as np
import pytest
from steering import MEETINGS, SHIP, Meeting, sail

from colregs_predictor.api import Intent, Plan, Predictor, Settings
from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.core.prediction import Cycle
from colregs_predictor.core.units import to_compass
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.risk.mask import LETHAL, keepout_mask

MORE = {
    "head-on, fast": Meeting(30 + 3000j, -10j, 1),
    "head-on, slow": Meeting(30 + 1400j, -2j, 1),
    "head-on, 8 degrees off": Meeting(1000j + cmath.rect(1000, 1.43), cmath.rect(-5, 1.43), 1),
    "clear to starboard": Meeting(300 + 2000j, -5j, -1),
    "from starboard, she would pass astern": Meeting(1200 + 1100j, -5, 1),
    "from starboard, fast": Meeting(2000 + 1000j, -10, 1),
    "from starboard, slow": Meeting(400 + 1000j, -2, 1),
    "from the starboard bow": Meeting(1100j + cmath.rect(1100, 0.8), cmath.rect(-5, 0.8), 1),
    "from port, she would pass ahead": Meeting(-1030 + 1100j, 5, 0),
    "from port, fast": Meeting(-2200 + 1100j, 10, 0),
    "from port, fast and a little late": Meeting(-2220 + 1100j, 10, 0),
    "from port, fast and a little early": Meeting(-1940 + 1100j, 9, 0),
    "from port, slow": Meeting(-440 + 1100j, 2, 0),
    "overtaken": Meeting(10 - 900j, 9j, 0, to_port_m=math.inf),
    "overtaking in a channel": Meeting(20 + 550j, 2j, -1, (-120, 45), 80.0, math.inf),
}


def report(sea, name, time, place, velocity, **fields):
    course_deg = to_compass(cmath.phase(velocity))
    return sea.report(name, place, course_deg, abs(velocity), time, **fields)


def masks_in(sea, meeting, hull=SHIP, in_fog=False, margin_m=100.0, **settings):
    predictor = Predictor(Settings(restricted_visibility=in_fog, margin_m=margin_m))
    frame = MapFrame(sea.frame.centre)

    def mask_at(time, place, velocity, hers, plan):
        predictor.observe(report(sea, "own", time, place, velocity, own=True))
        predictor.observe(report(sea, "ship", time, hers, meeting.velocity, **hull))
        predictor.set_plan(None if plan is None else Plan(*frame.geographic(plan)))
        mask = keepout_mask(predictor.predict(time), frame, NodeSettings(**settings))
        return mask.costs, mask.corner, mask.cell_m

    return mask_at


@pytest.mark.parametrize("name", MEETINGS | MORE)
def test_she_passes_on_the_lawful_side_and_well_clear(sea, name):
    meeting = (MEETINGS | MORE)[name]
    sail(meeting, masks_in(sea, meeting))


def test_she_passes_astern_of_a_fishing_vessel_to_port(sea):
    meeting = Meeting(-440 + 1100j, 2, -1, to_port_m=math.inf)
    sail(meeting, masks_in(sea, meeting, SHIP | {"nav_status": 7}))


@pytest.mark.parametrize("name", ["margin_m", "keepout_margin_m"])
def test_without_duties_she_takes_the_cheaper_side_and_keeps_the_margin(sea, name):
    meeting = Meeting(80 + 2000j, -5j, -1, least_m=200.0, to_port_m=math.inf)
    sail(meeting, masks_in(sea, meeting, keepout_duties=False, **{name: 200.0}))


def test_the_side_is_kept_when_own_ship_has_begun_the_wrong_way(sea):
    def wrong_side_is_barred(predictor, time, course_deg):
        predictor.observe(sea.report("own", 5 * time, course_deg, time=time, own=True))
        predictor.observe(sea.report("ship", 3000 - 5 * time, 270, time=time, **SHIP))
        mask = keepout_mask(predictor.predict(time), MapFrame(sea.frame.centre), NodeSettings())
        cell = (1600 + 500j - mask.corner) / mask.cell_m
        return mask.costs[int(cell.imag), int(cell.real)] == LETHAL - 1

    predictor = Predictor()
    assert not wrong_side_is_barred(Predictor(), 10, 78)
    assert wrong_side_is_barred(predictor, 0, 90)
    assert wrong_side_is_barred(predictor, 10, 78)


def test_in_fog_she_turns_to_starboard_early_for_a_ship_from_port(sea):
    meeting = Meeting(-1100 + 1100j, 5, 0)
    in_fog, in_sight = (sail(meeting, masks_in(sea, meeting, in_fog=f))[1] for f in (True, False))
    assert abs(in_sight[4].real) < 10 < 20 < in_fog[4].real


def test_moored_ships_all_round_leave_a_way_out(frame, ship):
    ring = [ship(cmath.rect(150, angle), 0) for angle in np.linspace(0, math.tau, 24)]
    cycle = Cycle(time=1000.0, predictions=tuple(ring), own=ship(0, 0))
    assert keepout_mask(cycle, frame, NodeSettings()).costs.max() == LETHAL - 1


@pytest.mark.parametrize("to_port_m", [60, 200, 400])
def test_an_unlawful_plan_leaves_her_lawful_turn_among_her_hypotheses(sea, to_port_m):
    predictor = Predictor()
    predictor.observe(sea.report("own", 0, own=True))
    predictor.observe(sea.report("ship", 2000j, 180, **SHIP))
    points = np.array([0, -to_port_m + 600j, -to_port_m + 1400j, 3000j])
    predictor.set_plan(Plan(*sea.frame.to_geographic(points)))
    ship = predictor.predict(0.0).predictions[0]
    assert any(
        h.intent is Intent.GIVE_WAY and h.probability > 0.15 and sea.path(ship, k).real.min() < -50
        for k, h in enumerate(ship.hypotheses)
    )


def test_the_settings_give_own_ships_size(sea):
    predictor = Predictor(Settings(own_length_m=12, own_draught_m=2))
    predictor.observe(sea.report("own", 0, own=True, length_m=80, beam_m=4))
    predictor.observe(sea.report("ship", 5000))
    cycle = predictor.predict(0.0)
    hull = cycle.own.particulars
    assert (hull.length_m, hull.beam_m, hull.draught_m) == (12, 4, 2)
    assert cycle.predictions[0].particulars.length_m is None
