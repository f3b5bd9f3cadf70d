"""200 seeded meetings through the predictor and the planner, without ROS."""

import cmath
import re

import numpy as np
import pytest
from meetings import BEAM_M, CRUISE_MPS, KINDS, LENGTH_M, faults, meeting

from colregs_predictor.api import Particulars, Plan, Predictor, Report, Sensor, Settings
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.planning.planner import Planner
from colregs_predictor.planning.settings import PlannerSettings

HEARD_BEFORE_S, PLANS_EVERY_S, STEP_S = 60, 10, 2.5


def sail(sea, one):
    """The times, own ship's states, her plans and their reasons."""
    frame, boat = MapFrame(sea.frame.centre), one.boat()
    chart = sea.chart(*land) if (land := one.land()) else None
    predictor = Predictor(Settings(own_length_m=12), chart)
    planner = Planner.on_chart(PlannerSettings(cruise_speed_mps=CRUISE_MPS), frame, chart)

    def tell(name, time, place, velocity, **fields):
        motion = {"speed_mps": abs(velocity), "course_rad": cmath.phase(velocity)}
        predictor.observe(
            Report(time=time, id=name, position=frame.position(place), **motion, **fields)
        )

    hull = Particulars(length_m=LENGTH_M, beam_m=BEAM_M)
    sensor, time, states, plans = (
        Sensor.TRACKER if one.radar else Sensor.AIS_A,
        -HEARD_BEFORE_S,
        [],
        [],
    )
    while not one.is_over(time, boat.state):
        for number, place, velocity in one.sightings(time):
            tell(f"ship {number}", time, place, velocity, sensor=sensor, particulars=hull)
        if time >= 0:
            states.append(own := boat.state)
            velocity = cmath.rect(own.speed_mps, own.course_rad)
            tell("own", time, own.position, velocity, own=True, sensor=Sensor.TRACKER, accuracy_m=1)
            if time % PLANS_EVERY_S == 0:
                plans.append(plan := planner.plan(time, own, one.goal, predictor.predict(time)))
                predictor.set_plan(Plan(*frame.geographic(plan.points), plan.times))
            boat.follow(plan.times, plan.points, time, STEP_S)
        time += STEP_S
    return STEP_S * np.arange(len(states) + 1), [*states, boat.state], plans


def is_untrue(plan, one):
    """Whether a reason's side, distance or speed is not in the plan. Her route is straight."""
    if said := re.search(r"(\d+) m to (port|starboard)", plan.reason):
        to_port_m = (plan.points / one.ahead).imag
        return abs((to_port_m if said[2] == "port" else -to_port_m).max() - int(said[1])) > 15
    if re.search("stop|wait", plan.reason):
        return plan.speeds_mps[:-1].min() > 0.1 and plan.speeds_mps[-1] > 0.1
    return "slow to" in plan.reason and plan.speeds_mps.min() > 0.95 * CRUISE_MPS


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize("kind", KINDS)
def test_she_passes_safely_and_lawfully(sea, kind, seed):
    one = meeting(kind, seed)
    times_s, states, plans = sail(sea, one)
    assert not faults(one, times_s, states, [(plan.times, plan.points) for plan in plans])
    assert not [plan.reason for plan in plans if is_untrue(plan, one)]


def test_she_stands_on_at_first_and_says_so(sea):
    _, states, plans = sail(sea, one := meeting("from port", 0))
    assert abs(states[24].position - 60 * CRUISE_MPS * one.ahead) < 5
    assert plans[0].reason.startswith("Standing on for ship 0 (Rule 17). Unless she acts, in ")
    assert plans[8].reason.startswith("Keeping clear of ship 0, who has not given way (Rule 17): ")


def test_she_gives_way_at_once_by_one_alteration_and_keeps_to_it(sea):
    _, _, plans = sail(sea, meeting("head-on", 0))
    (reason,) = {plan.reason for plan in plans[:20]}
    assert reason.startswith("Giving way to ship 0 (Rule 14): ")
    assert reason.endswith(" m to starboard.")


def test_the_checks_fail_for_a_boat_that_holds_on():
    one, times_s = meeting("head-on", 0), np.arange(0.0, 500, 2.5)
    states = [(CRUISE_MPS * time * one.ahead, cmath.phase(one.ahead)) for time in times_s]
    assert {"passed", "had"} <= {fault.split()[0] for fault in faults(one, times_s, states, [])}
