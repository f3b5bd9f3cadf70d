"""200 seeded meetings through the predictor and the planner, without ROS."""

import cmath
import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest
from meetings import BEAM_M, CRUISE_MPS, KINDS, LENGTH_M, faults, meeting

from colregs_predictor.api import (
    Particulars,
    Planner,
    PlannerSettings,
    Predictor,
    Report,
    Sensor,
    Settings,
)
from colregs_predictor.geo.map_frame import MapFrame

HEARD_BEFORE_S, STEP_S = 60, 2.5


class Planned(NamedTuple):
    times: np.ndarray
    points: np.ndarray
    speeds_mps: np.ndarray
    reason: str


def sail(sea, one, plans_every_s=10, seen_as=lambda cycle: cycle):
    """The times, own ship's states, and her plans."""
    frame, boat = MapFrame(sea.frame.centre), one.boat()
    chart = sea.chart(*land) if (land := one.land()) else None
    predictor = Predictor(Settings(own_length_m=12), chart)
    planner = Planner(PlannerSettings(cruise_speed_mps=CRUISE_MPS, stale_after_s=15), chart)
    planner.set_route([frame.position(one.goal)])
    planner.observe(boat.report(frame, 0.0))
    seen = {
        "sensor": Sensor.TRACKER if one.radar else Sensor.AIS_A,
        "particulars": Particulars(length_m=LENGTH_M, beam_m=BEAM_M),
    }
    time, states, plans = -HEARD_BEFORE_S, [], []
    while not one.is_over(time, boat.state):
        for k, place, velocity in one.sightings(time):
            motion = {"speed_mps": abs(velocity), "course_rad": cmath.phase(velocity)}
            position = frame.position(place)
            predictor.observe(
                Report(time=time, id=f"ship {k}", position=position, **motion, **seen)
            )
        if time >= 0:
            states.append(boat.state)
            predictor.observe(boat.report(frame, time))
            if time % plans_every_s == 0:
                advice = planner.plan(seen_as(predictor.predict(time)))
                predictor.set_plan(plan := advice.plan)
                points = frame.points(plan.lat, plan.lon)
                speeds_mps = np.abs(np.diff(points)) / np.diff(plan.times)
                plans.append(Planned(plan.times, points, speeds_mps, advice.reason))
            boat.obey(planner, frame, time, STEP_S)
        time += STEP_S
    return STEP_S * np.arange(len(states) + 1), [*states, boat.state], plans


def is_untrue(plan, one):
    """Whether a reason's side, distance or speed is not in the plan. Her route is straight."""
    if said := re.search(r"(\d+) m to (port|starboard)", plan.reason):
        to_port_m = (plan.points / one.ahead).imag
        return abs((to_port_m if said[2] == "port" else -to_port_m).max() - int(said[1])) > 15
    if re.search("stop|wait", plan.reason):
        return plan.speeds_mps.min() > 0.1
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


@pytest.mark.parametrize("seed", [0, 1, 5, 6])
def test_a_duty_that_comes_after_its_vessel_does_not_send_her_to_port(sea, seed):
    def seen_as(cycle):
        return replace(cycle, duties=()) if cycle.time < 10 else cycle

    times_s, states, plans = sail(sea, one := meeting("in a channel", seed), 2.5, seen_as)
    assert max((plan.points / one.ahead).imag.max() for plan in plans) < 5
    assert not faults(one, times_s, states, [(plan.times, plan.points) for plan in plans[4:]])


def test_the_checks_fail_for_a_boat_that_holds_on():
    one, times_s = meeting("head-on", 0), np.arange(0.0, 500, 2.5)
    states = [(CRUISE_MPS * time * one.ahead, cmath.phase(one.ahead)) for time in times_s]
    assert {"passed", "had"} <= {fault.split()[0] for fault in faults(one, times_s, states, [])}
