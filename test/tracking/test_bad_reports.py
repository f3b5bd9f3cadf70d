"""Kinds of bad input that are too rare in real recordings to show in a mean error."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
from voyage import SHIP, START, Voyage, report

from colregs_predictor.api import Particulars, Sensor


def misses_m(voyage, place_at, times, name=SHIP):
    """How far off she is at some times. There must never have been a second vessel."""
    assert voyage.ids() == {str(name)}
    return [abs(voyage.place(t, name) - place_at(t)) for t in times]


def speeds_mps(voyage):
    return [states[str(SHIP)].speed_mps for states in voyage.states]


def test_a_report_that_a_second_receiver_repeats_does_not_hold_her_back():
    voyage = Voyage(lambda t: [report(t, SHIP, 8 * (t - t % 10), 8)] * (t % 10 in (0, 2)), 100)
    assert max(misses_m(voyage, lambda t: 8 * t, range(100))) < 1


def test_a_late_copy_makes_no_ghost_though_its_original_was_never_heard():
    def inputs(t):
        if t % 10 == 0 and not 100 <= t < 130:
            yield report(t, SHIP, 10 * t, 10)
        if t % 10 == 5 and t >= 45:
            yield report(t, SHIP, 10 * (t - 45), 10)

    assert max(misses_m(Voyage(inputs, 200), lambda t: 10 * t, range(200))) < 1


def test_old_reports_from_elsewhere_make_no_second_ship():
    def inputs(t):
        return [report(t, SHIP, 5 * t, 5), report(t - 60, SHIP, 5 * t + 30_000j, 5)] * (t % 10 == 0)

    assert max(misses_m(Voyage(inputs, 150), lambda t: 5 * t, range(150))) < 1


def test_a_wild_second_position_is_dropped_though_reports_are_a_minute_apart():
    voyage = Voyage(lambda t: [report(t, SHIP, 5 * t + 2500j * (t == 60), 5)] * (t % 60 == 0), 300)
    assert max(misses_m(voyage, lambda t: 5 * t, range(300))) < 1


def test_a_stray_fix_within_the_gate_hardly_moves_her():
    voyage = Voyage(lambda t: [report(t, SHIP, 5 * t + 150j * (t == 150), 5)] * (t % 10 == 0), 200)
    assert max(misses_m(voyage, lambda t: 5 * t, range(200))) < 10


def test_a_fast_craft_that_reports_no_speed_stays_within_her_gate():
    voyage = Voyage(lambda t: [report(t, SHIP, 20 * t, 0j)] * (t % 3 == 0), 120)
    assert max(misses_m(voyage, lambda t: 20 * t, range(30, 120))) < 5


def test_a_moored_ship_whose_speed_suddenly_reads_high_stays():
    voyage = Voyage(lambda t: [report(t, SHIP, 0j, 10.0 * (t >= 100))] * (t % 10 == 0), 200)
    assert max(speeds_mps(voyage)) == 0


def test_a_stuck_heading_is_not_believed_again_when_she_slows():
    more = {"heading_rad": math.pi / 2, "particulars": Particulars(antenna_forward_m=-100)}

    def antenna(t):
        return 7 * t * (1 - t / 1200)

    def inputs(t):
        return [report(t, SHIP, antenna(t), 7 * (1 - t / 600), **more)] * (t % 10 == 0)

    assert max(misses_m(Voyage(inputs, 550), lambda t: antenna(t) + 100, range(100, 550))) < 5


def test_a_long_ships_echo_is_hers_though_it_is_far_from_her_antenna():
    hull = Particulars(length_m=400, antenna_forward_m=-170)

    def inputs(t):
        heard = report(t, SHIP, 0j, 0j, heading_rad=0.0, particulars=hull)
        return [heard, report(t + 0.5, SHIP, 170, 0j, sensor=Sensor.TRACKER)] * (t % 10 == 0)

    assert max(misses_m(Voyage(inputs, 100), lambda _: 170, range(100))) < 5


def test_a_spell_of_plots_that_admit_to_being_poor_does_not_blur_the_later_ones():
    errors = np.random.default_rng(0).normal(size=(200, 2)) @ [1, 1j]

    def inputs(t):
        accuracy_m = 40.0 if 100 <= t < 160 else 2.0
        return [report(t, "r", 6 * t + accuracy_m * errors[t], accuracy_m=accuracy_m)]

    assert Voyage(inputs, 180).states[-1]["r"].accuracy_m < 2


def test_a_speed_without_a_course_is_along_her_heading_and_then_by_her_positions():
    def inputs(t):
        bare = replace(report(t, SHIP, 6j * t), speed_mps=6.0, heading_rad=math.pi / 2 + 0.2)
        return [bare] * (t % 10 == 0)

    voyage = Voyage(inputs, 61)
    first, last = (voyage.states[t][str(SHIP)].motion(START + t).velocity for t in (0, 60))
    assert first == pytest.approx(cmath.rect(6, math.pi / 2 + 0.2), abs=0.1)
    assert last == pytest.approx(6j, abs=0.1)


def test_a_stopped_boat_without_a_heading_does_not_spin_with_the_noise_of_her_fixes():
    def inputs(t):
        fix = report(t, SHIP, cmath.rect(3.0, 2.0 * t), 0j)
        return [replace(fix, course_rad=1.0)] * (t % 10 == 0)

    courses_rad = [states[str(SHIP)].course_rad for states in Voyage(inputs, 200).states]
    assert courses_rad == pytest.approx([1.0] * len(courses_rad))
