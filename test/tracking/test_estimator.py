"""The estimator against closed forms, and against known noise and false claims."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import expm

from colregs_predictor.api import Particulars, Sensor, Settings
from colregs_predictor.core.past import FIT_MEMORIES_S
from colregs_predictor.core.report import MAX_SPEED_MPS
from colregs_predictor.core.units import KNOT_MPS, from_compass, to_compass
from colregs_predictor.tracking import imm, line_fits
from colregs_predictor.tracking.estimator import first_estimate, next_estimate
from colregs_predictor.tracking.tracker import Tracker


def gaussian(size, seed=0):
    return np.random.default_rng(seed).normal(size=(size, 2)) @ [1, 1j]


@pytest.fixture
def seen(sea):
    """Reports at some times and places, with a claimed velocity for each or for all, or none."""

    def reports(times, places, claims=None, sensor=Sensor.TRACKER, name="a", **more):
        return [
            replace(
                sea.report(name, place, None, None, float(time)),
                speed_mps=None if claim is None else abs(claim),
                course_rad=None if not claim else cmath.phase(claim),
                sensor=sensor,
                **more,
            )
            for time, place, claim in np.broadcast(times, places, np.array(claims, object))
        ]

    return reports


def estimates(reports):
    found = [first_estimate(reports[0])]
    for report in reports[1:]:
        found.append(next_estimate(found[-1], report))
    return found


def states(reports):
    tracker = Tracker(Settings())
    for report in sorted(reports, key=lambda report: report.time):
        tracker.observe(report)
    return tracker.states(report.time)


@pytest.mark.parametrize("elapsed_s", [0.1, 2.5, 90.0])
def test_singers_model_is_the_solution_of_its_differential_equation(elapsed_s):
    noise, acceleration, tau = 0.01, 0.1, 20.0
    drift = np.array([[0, 1, 0], [0, 0, 1], [0, 0, -1 / tau]])
    density = np.diag([0, noise, 2 * acceleration**2 / tau])
    van_loan = expm(np.block([[-drift, density], [0 * drift, drift.T]]) * elapsed_s)
    step = van_loan[3:, 3:].T
    mode = np.zeros((8, 6))
    mode[:6], mode[6, ::2] = np.eye(6), (0, 4, 0.02)  # At 4 m/s the table's values hold.
    imm._sail(mode, elapsed_s, noise, acceleration, tau)
    assert mode[6, ::2] == pytest.approx(step @ (0, 4, 0.02))
    assert mode[:6:2, ::2] == pytest.approx(step @ step.T + step @ van_loan[:3, 3:])


def test_an_update_is_kalmans():
    root = np.random.default_rng(0).normal(size=(6, 6))
    covariance, row = root @ root.T, np.array([0, 0, 0.6, 0.8, 0, 0])
    modes = imm.started(0j, 1.0)
    modes[:, :6] = covariance
    imm.measure(modes, imm.VELOCITY, 0.6 + 0.8j, 1.5, 0.25)
    gain = covariance @ row / (row @ covariance @ row + 0.25)
    assert modes[1, 6] == pytest.approx(1.5 * gain)
    assert modes[1, :6] == pytest.approx(covariance - np.outer(gain, row @ covariance))


def test_a_line_fit_is_weighted_least_squares():
    times = 2.5 * np.arange(-80, 1)
    places, sums = 5j * times + 10 * gaussian(81), line_fits.NO_FITS
    for step in np.diff(places, prepend=0):
        sums = line_fits.with_position(sums, 2.5, step, 1.0)
    weights = np.exp(times / FIT_MEMORIES_S[3])
    slope, start = np.polyfit(times, places, 1, w=weights**0.5)
    residual_m = np.average(abs(places - start - slope * times) ** 2, weights=weights) ** 0.5
    assert line_fits.fitted(sums, 3, slope) == pytest.approx(
        (start - places[-1], slope, residual_m)
    )


@pytest.mark.parametrize("noise_m", [1, 5, 30])
def test_unstated_noise_is_learnt_and_the_stated_uncertainty_is_about_right(seen, noise_m):
    times = 2.5 * np.arange(400)
    found = estimates(seen(times, 6 * times + noise_m * gaussian(400)))[40:]
    assert np.median([e.position_noise.variance**0.5 for e in found]) == pytest.approx(
        noise_m, rel=0.2
    )
    errors = np.array([abs(e.best.velocity - 6) / e.best.velocity_error_mps for e in found])
    assert np.mean(errors < 2.15) > 0.88
    assert np.median(errors) > 0.3


def test_noise_that_is_longer_one_way_is_learnt_as_such(seen):
    times, error = 2.5 * np.arange(200), gaussian(200)
    places = 6 * times + (40 * error.real + 4j * error.imag) * cmath.rect(1, 0.5)
    axis, along, across = estimates(seen(times, places))[-1].position_noise.ellipse()
    assert cmath.phase(axis) == pytest.approx(0.5, abs=0.1)
    assert along > 3 * across


def test_a_position_counts_by_its_stated_accuracy(sea, seen):
    times = 2.0 * np.arange(30)
    reports, moved_m = seen(times, 5j * times + 6 * (times == 58), accuracy_m=2.0), {}
    for accuracy_m in 2.0, 30.0:
        last = estimates([*reports[:-1], replace(reports[-1], accuracy_m=accuracy_m)])[-1]
        moved_m[accuracy_m] = sea.frame.point(last.position).real
    assert moved_m[2.0] > 20 * moved_m[30.0] > 0


@pytest.mark.parametrize("every_s", [2, 10, 30, 90])
def test_a_clean_ais_report_is_taken_at_once_through_a_turn(sea, seen, every_s):
    times = np.arange(0.0, 720.0)
    velocities = 6 * np.exp(1j * np.radians(np.clip(times - 300, 0, 90)))
    places = velocities.cumsum() - velocities / 2
    given = [values[::every_s] for values in (times, places, velocities)]
    for estimate, place, velocity in zip(
        estimates(seen(*given, sensor=Sensor.AIS_A)), *given[1:], strict=True
    ):
        assert abs(sea.frame.point(estimate.position) - place) < 1
        assert abs(estimate.best.velocity - velocity) < 0.1


@pytest.mark.parametrize("to_port", [1, -1])
@pytest.mark.parametrize("every_s", [6, 30])
def test_a_reported_rate_of_turn_shows_a_turn_sooner(seen, to_port, every_s):
    times, rate = np.arange(0.0, 313.0), to_port * math.radians(0.3)
    velocities = 7 * np.exp(1j * rate * np.clip(times - 300, 0, None))
    chosen = slice(312 % every_s, None, every_s)
    reports = seen(times[chosen], velocities.cumsum()[chosen], velocities[chosen], Sensor.AIS_A)
    told = [replace(one, turn_rate_radps=rate * (one.time > 300)) for one in reports]
    without, found = (estimates(given)[-1].turn_rate_radps / rate for given in (reports, told))
    assert without + 0.15 < found
    assert 0.75 < found < 1.1


def test_a_rate_of_turn_that_is_stuck_is_not_believed(seen):
    times = 6.0 * np.arange(60)
    reports = seen(times, 7 * times, 7, Sensor.AIS_A, turn_rate_radps=math.radians(0.4))
    assert abs(estimates(reports)[-1].turn_rate_radps) < math.radians(0.02)


@pytest.mark.parametrize("sensor", [Sensor.AIS_A, Sensor.TRACKER])
@pytest.mark.parametrize("every_s", [0.2, 3, 30])
@pytest.mark.parametrize("claim", [0, -4, 4j, 40, 4 + 1.5j])
def test_positions_outrank_a_velocity_from_any_source(seen, sensor, every_s, claim):
    times = np.arange(0, 150.1, every_s)
    (state,) = states(seen(times, 4 * times + gaussian(len(times)), claim, sensor))
    assert abs(cmath.rect(state.speed_mps, state.course_rad) - 4) < 0.25
    assert state.trend.cruising_mps < 5


def test_a_mended_velocity_is_believed_again(seen):
    times = 3.0 * np.arange(60)
    found = estimates(seen(times, 4 * times, np.where(times < 90, 0, 4)))
    assert [found[k].believes_velocity for k in (29, 40)] == [False, True]


def test_one_bad_position_belies_no_velocity(seen):
    times = 10.0 * np.arange(30)
    found = estimates(seen(times, 5 * times + 90j * (times == 200), 5, Sensor.AIS_A))
    assert all(abs(estimate.best.velocity - 5) < 0.2 for estimate in found)


@pytest.mark.parametrize(("speed", "reports"), [(MAX_SPEED_MPS, 1), (MAX_SPEED_MPS, 9), (20, 2)])
@pytest.mark.parametrize("every_s", [10, 180])
def test_a_moored_ship_stays_whatever_her_speed_reads(seen, speed, reports, every_s):
    (state,) = states(seen(every_s * np.arange(reports), 0j, speed, Sensor.AIS_A))
    assert state.stationary


@pytest.mark.parametrize("seed", range(5))
def test_a_noisy_radar_tells_a_buoy_from_a_fast_boat(seen, seed):
    times = 2.5 * np.arange(120)
    noise = 25 * gaussian(120, seed)
    speeds = [abs(e.best.velocity) for e in estimates(seen(times, 12 * KNOT_MPS * times + noise))]
    assert min(speeds[8:]) > 3
    assert states(seen(times, noise))[0].stationary


def test_a_ship_that_swings_at_anchor_stays_and_one_that_drags_does_not(seen):
    times, anchored = 30.0 * np.arange(30), Particulars(nav_status=1, length_m=180)
    for places, stationary in (60j * np.sin(times / 90), True), (0.7 * times, False):
        claims = np.gradient(places, times)
        (state,) = states(seen(times, places, claims, Sensor.AIS_A, particulars=anchored))
        assert state.stationary is stationary


@pytest.mark.parametrize(
    ("heading_deg", "speed", "bow_deg"),
    [(0, 7, 270), (90, 7, 270), (262, 7, 262), (90, 1, 90), (0, 0.6, 0)],
)
def test_a_heading_is_believed_if_a_ship_can_move_so(sea, seen, heading_deg, speed, bow_deg):
    times, hull = 10.0 * np.arange(-9, 1), Particulars(length_m=300, antenna_forward_m=-100)
    more = {"particulars": hull, "heading_rad": from_compass(heading_deg)}
    (state,) = states(seen(times, -speed * times, -speed, Sensor.AIS_A, **more))
    assert to_compass(cmath.phase(sea.frame.point(state.position) * 1j)) == pytest.approx(
        (bow_deg - 90) % 360, abs=1
    )


@pytest.mark.parametrize(
    ("range_m", "off", "vessels"), [(8000, 200j, 1), (8000, 200, 2), (800, 200j, 2)]
)
def test_a_radars_bearing_may_err_more_with_range_but_not_its_range(seen, range_m, off, vessels):
    times = 3.0 * np.arange(20)
    reports = seen(times, 0j, 0, name="own_ship", own=True)
    reports += seen(times, range_m + 5j * times + off, 5j, name="echo")
    reports += seen(times, range_m + 5j * times, 5j, Sensor.AIS_A, "1", mmsi=1)
    assert sum(not state.identity.own for state in states(reports)) == vessels


def test_a_track_under_her_mmsi_does_not_shake_her_ais(sea, seen):
    times = 2.0 * np.arange(60)
    reports = seen(times[::5], 5j * times[::5], 5j, Sensor.AIS_A, mmsi=1)
    reports += seen(times + 0.5, 5j * (times + 0.5) + 40 + 8 * gaussian(60), mmsi=1)
    (state,) = states(reports)
    assert sea.frame.point(state.position) == pytest.approx(5j * state.report_time, abs=1)
