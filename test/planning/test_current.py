"""She finds the current, and sails over the ground."""

import cmath
from dataclasses import replace

import numpy as np
import pytest
import shapely

from colregs_predictor.planning.controller_path import through_the_water

BANKS = [shapely.box(40, -3000, 900, 6000), shapely.box(-900, -3000, -40, 6000)]


def found(advice):
    return cmath.rect(advice.drift_mps, advice.set_rad)


@pytest.mark.parametrize("current", [1, -1.5, 1j, -1j, 0.7 - 0.7j, 0])
def test_she_finds_set_and_drift_and_keeps_to_her_leg_between_banks(trip, current):
    boat = trip(0, 3000j, land=BANKS, current=current)
    wake = boat.sail(150)
    assert abs(found(boat.advices[-1]) - current) < 0.1
    assert np.abs(wake.real).max() < 12
    assert np.abs(wake.real[90:]).max() < 1
    heading = cmath.rect(4, boat.advices[-1].heading_rad[10])
    assert (heading + current).real == pytest.approx(0, abs=0.1)


@pytest.mark.parametrize(
    "lacking",
    [
        lambda report: replace(report, speed_mps=4.0, course_rad=report.heading_rad),
        lambda report: replace(report, speed_mps=0.0),
        lambda report: replace(report, speed_mps=None, course_rad=None),
        lambda report: replace(report, heading_rad=None),
    ],
    ids=["twist with only x", "twist of zero", "no velocity", "no compass"],
)
def test_she_keeps_to_her_leg_with_less_data(trip, lacking):
    boat = trip(0, 3000j, current=1)
    boat.report_at = lambda time: lacking(boat.boat.report(boat.frame, time))
    assert np.abs(boat.sail(200).real[120:]).max() < 3


def test_she_follows_a_current_that_changes(trip):
    boat = trip(0, 4000j, current=1)
    boat.sail(200)
    for current in np.linspace(1, -1, 30):
        boat.boat.current = current
        boat.sail(2)
    boat.sail(120)
    assert np.abs(np.real(boat.wake)).max() < 15
    assert abs(found(boat.advices[-1]) + 1) < 0.1


def test_a_boat_that_nobody_steers_by_the_helm_is_not_taken_to_be_in_a_current(trip):
    boat = trip(0, 3000j)
    for time in range(60):
        boat.boat.steer(1.0, 0.0, 1.0)
        boat.planner.observe(boat.report_at(time))
        advice = boat.planner.plan(boat.cycle_at(time))
    assert advice.drift_mps < 0.15


def test_a_current_that_she_cannot_stem_is_warned_of(trip):
    boat = trip(0, 3000j, current=-2.5j, cruise_speed_mps=2.0)
    boat.sail(120)
    assert "the current is faster than own ship" in boat.advices[-1].warnings


@pytest.mark.parametrize("current", [1, -1])
def test_a_controller_that_knows_no_current_is_led_along_the_plan(trip, current):
    boat = trip(0, 3000j, current=current)
    boat.sail(100)
    advice = boat.advices[-1]
    points = boat.points(advice)
    line = through_the_water(points, advice.plan.times, advice.heading_rad, found(advice), 100.0)
    assert (cmath.rect(4, cmath.phase(line[3] - line[0])) + current).real == pytest.approx(
        0, abs=0.1
    )
    assert line[-1] == points[-1]
