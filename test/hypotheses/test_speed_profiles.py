import math

import numpy as np
import pytest

from colregs_predictor.core.vessel import NO_TREND, STEP_S, Motion, hull_of
from colregs_predictor.hypotheses.paths import PathKind, empty_paths
from colregs_predictor.hypotheses.speed_profiles import (
    SpeedProfile,
    profiles_for,
    runs_along,
    top_speed,
)

TIMES = STEP_S * np.arange(61)
EASTBOUND = Motion(0j, 0.0, 5.0, 0.0)
TREND = NO_TREND._replace(acceleration_mps2=0.01, mean_velocity=4 + 0j, cruising_mps=8.0)


def runs(kind=PathKind.STRAIGHT, motion=EASTBOUND, trend=TREND, stop_m=math.inf, their_mps=0.0):
    """Metres run along one eastbound path at TIMES, by speed profile."""
    paths = empty_paths(1, 70, 80.0)
    paths.kinds[0], paths.curves[0], paths.stop_m[0] = kind, 80.0 * np.arange(70), stop_m
    paths.progress_m[0] = their_mps * STEP_S * np.arange(140)
    profiles = list(SpeedProfile)[: None if their_mps else -2]
    hull = hull_of(30.0, None)
    return {one: runs_along(paths, 0, one, motion, trend, hull, len(TIMES)) for one in profiles}


def settling(start_mps, end_mps, time_constant_s):
    """The integral of a speed that settles exponentially."""
    lag_s = time_constant_s * (1 - np.exp(-TIMES / time_constant_s))
    return end_mps * TIMES + (start_mps - end_mps) * lag_s


@pytest.mark.parametrize(
    ("profile", "expected"),
    [
        (SpeedProfile.HOLD, 5 * TIMES),
        (SpeedProfile.TREND, settling(5, 5.7, 70)),
        (SpeedProfile.SLOW, settling(5, 2.75, 90)),
        (SpeedProfile.MEAN, settling(5, 4, 25)),
        (SpeedProfile.SPEED_UP, settling(5, 8, 90)),
    ],
)
def test_the_run_is_the_integral_of_the_speed(profile, expected):
    assert runs()[profile] == pytest.approx(expected, abs=0.3)


def test_a_hard_deceleration_stops_her_and_does_not_send_her_astern():
    run = runs(trend=TREND._replace(acceleration_mps2=-1.0))[SpeedProfile.TREND]
    assert run == pytest.approx(settling(5, 0, 70), abs=0.5)


def test_she_brakes_to_rest_where_the_path_ends():
    found = runs(stop_m=1000.0)
    assert max(run.max() for run in found.values()) == pytest.approx(1000)
    run = found[SpeedProfile.HOLD]
    expected_mps = np.minimum(5, np.sqrt(2 * 5 / 130 * (1000 - run[:-1])))
    assert np.diff(run) == pytest.approx(np.minimum(STEP_S * expected_mps, 1000 - run[:-1]))


def test_a_passage_is_replayed_in_proportion_or_at_its_own_speed():
    found = runs(PathKind.PASSAGE, their_mps=7.0)
    assert found[SpeedProfile.AS_THEY_DID_IN_PROPORTION] == pytest.approx(5 * TIMES)
    assert found[SpeedProfile.AS_THEY_DID] == pytest.approx(settling(5, 7, 90))


@pytest.mark.parametrize("kind", PathKind)
def test_only_a_passage_is_offered_at_the_speeds_of_another_vessel(kind):
    assert (SpeedProfile.AS_THEY_DID in profiles_for(kind)) == (kind is PathKind.PASSAGE)


@pytest.mark.parametrize(
    ("speed_mps", "trend", "expected"),
    [
        (10.0, {}, 11.2),
        (2.0, {}, 3.6),
        (3.0, {}, 4.5),
        (5.0, {"cruising_mps": 9.0}, 9.0),
        (5.0, {"acceleration_mps2": 0.02}, 8.0),
        (5.0, {"acceleration_mps2": 1.0}, 11.0),
    ],
)
def test_top_speed(speed_mps, trend, expected):
    motion = EASTBOUND._replace(speed_mps=speed_mps)
    assert top_speed(motion, NO_TREND._replace(**trend)) == pytest.approx(expected)
