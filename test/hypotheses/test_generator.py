import cmath
import math
from collections import Counter

import numpy as np
import pytest
import shapely

from colregs_predictor.chart.area import Area
from colregs_predictor.core.context import VesselContext
from colregs_predictor.core.vessel import NO_TREND
from colregs_predictor.history.index import HistoryIndex
from colregs_predictor.history.store import TrafficMemory
from colregs_predictor.hypotheses.generator import CandidateGenerator
from colregs_predictor.hypotheses.goals import StatedGoal
from colregs_predictor.hypotheses.observations import point_along
from colregs_predictor.hypotheses.paths import PathKind
from colregs_predictor.hypotheses.speed_profiles import SpeedProfile, runs_along

NOW = 10_000.0
STEADY = NO_TREND._replace(mean_velocity=5 + 0j)
ISLAND = shapely.Point(100, 1500).buffer(400)


@pytest.fixture
def generate(sea):
    """The candidates of a vessel at the origin, northbound at 5 m/s."""

    def run(*land, fixes=(), trend=STEADY, goal=None, **fields):
        area, memory = Area(sea.frame.centre, sea.chart(*land) if land else None), TrafficMemory()
        for name, place, time in fixes:
            memory.learn(sea.report(name, place, time=time))
        history = HistoryIndex(memory, area.frame)
        history.update()
        vessel = sea.northbound(trend, **fields)
        generator = CandidateGenerator(area, history, 61, Counter())
        stated = goal and StatedGoal(goal)
        return generator.generate(vessel, VesselContext(area.frame.centre), NOW, goal=stated)

    return run


def rows(found, kind):
    return np.flatnonzero(found.paths.kinds == kind)


def at_present_speed(found, row):
    vessel, paths = found.vessel, found.paths
    runs_m = runs_along(paths, row, SpeedProfile.HOLD, vessel.motion, vessel.trend, vessel.hull, 61)
    return np.array([point_along(paths, row, run_m) for run_m in runs_m])


def origin(found, row, name):
    return found.paths.origins[row][name]


def turns(found, kind):
    """Each path's change of course by its end, in radians to port."""
    curves = found.paths.curves[rows(found, kind)]
    return np.angle((curves[:, -1] - curves[:, -2]) / 1j)


def line(points):
    return shapely.linestrings(points.real, points.imag)


def lying(name, place, since=0):
    return [(name, place, since + t) for t in range(0, 181, 30)]


def northbound(name, east_m, seconds, at=0.0):
    return [(name, east_m + 5j * t, at + t) for t in seconds]


def test_the_first_candidate_is_constant_velocity(generate):
    found = generate()
    assert at_present_speed(found, 0) == pytest.approx(50j * np.arange(61), abs=1e-6)
    for kind in PathKind.ROUND_LAND, PathKind.DESTINATION, PathKind.BERTH, PathKind.PASSAGE:
        assert not len(rows(found, kind))


def test_kinematic_paths_turn_as_far_as_their_closed_forms(generate):
    found = generate(trend=STEADY._replace(turn_radps=0.01, mean_velocity=cmath.rect(5, -0.3)))
    assert turns(found, PathKind.MEAN_COURSE) == pytest.approx([-0.3])
    assert turns(found, PathKind.TURNING) == pytest.approx([0.01 * 60], abs=1e-3)
    veers = [0.9, -0.9]
    assert turns(found, PathKind.VEERING) == pytest.approx(veers, abs=2e-3)
    strides_m = np.abs(np.diff(found.paths.curves[rows(found, PathKind.VEERING)]))
    assert strides_m == pytest.approx(found.paths.stride_m)


def test_straight_on_stops_at_an_island_and_a_route_goes_round_it(generate):
    found = generate(ISLAND)
    assert found.paths.stop_m[0] == pytest.approx(1500 - math.sqrt(400**2 - 100**2), abs=25)
    (row,) = rows(found, PathKind.ROUND_LAND)
    trajectory = at_present_speed(found, row)
    assert line(trajectory).distance(ISLAND) > 10
    assert trajectory[-1].imag > 2500
    assert trajectory.real.min() < -300, "the short way is west of the island"


def test_a_goal_adds_routes_and_changes_no_other_candidate(generate):
    fixes = lying("other", 100 + 600j)
    plain, found = generate(ISLAND, fixes=fixes), generate(ISLAND, fixes=fixes, goal=-3000 + 3000j)
    others = len(plain.paths.kinds)
    assert (found.paths.curves[:others] == plain.paths.curves).all()
    assert list(rows(found, PathKind.DESTINATION)) == [others, others + 1, others + 2]
    held, briefly, at_once = (at_present_speed(found, others + k)[12].real for k in range(3))
    assert at_once < briefly < held < 1, "she turns to port sooner or later"
    assert line(found.paths.curves[-1]).distance(shapely.Point(-1900, 1900)) < 150


def test_she_comes_to_rest_at_a_berth_ahead_and_not_at_one_astern(generate):
    berth = 300 + 1500j
    found = generate(fixes=lying("a", berth) + lying("b", -1000j))
    (row,) = rows(found, PathKind.BERTH)
    assert at_present_speed(found, row)[-2:] == pytest.approx([berth, berth], abs=10)
    assert origin(found, row, "angle_rad") == pytest.approx(-math.atan2(300, 1500), abs=1e-3)


def test_a_berth_that_she_used_under_an_alias_ranks_first(generate):
    fixes = lying("other", -300 + 1500j) + lying("radar 7", 400 + 1500j)
    found = generate(fixes=fixes, aliases=("radar 7",))
    first, second = rows(found, PathKind.BERTH)
    assert at_present_speed(found, first)[-1] == pytest.approx(400 + 1500j, abs=10)
    assert [origin(found, row, "own") for row in (first, second)] == [1, 0]


def test_a_passage_starts_at_her_position_and_converges_on_the_past_track(generate):
    found = generate(fixes=northbound("other", 120, range(-300, 1500, 30)))
    (row,) = rows(found, PathKind.PASSAGE)
    along_m = found.paths.stride_m * np.arange(61)
    expected = 120 * (1 - np.exp(-along_m / 5 / 400)) + 1j * along_m
    assert found.paths.curves[row, :61] == pytest.approx(expected, abs=0.1)
    assert found.paths.stop_m[row] == math.inf
    assert origin(found, row, "offset_m") == pytest.approx(-120, abs=0.1)


def test_the_worst_passages_go_if_there_are_more_paths_than_the_network_takes(
    generate, monkeypatch
):
    fixes = [fix for k in range(3) for fix in northbound(str(k), 40 * k, range(-300, 1500, 30))]
    everything = generate(fixes=fixes).paths
    monkeypatch.setattr(
        "colregs_predictor.hypotheses.generator.MOST_PATHS", len(everything.kinds) - 1
    )
    assert np.array_equal(generate(fixes=fixes).paths.curves, everything.curves[:-1])


def test_a_passage_that_ended_in_a_stop_ends_there(generate):
    fixes = northbound("other", 120, range(-300, 301, 30)) + lying("other", 120 + 1500j, 330)
    found = generate(fixes=fixes)
    (row,) = rows(found, PathKind.PASSAGE)
    assert found.paths.stop_m[row] == pytest.approx(1500, abs=0.1)
    assert at_present_speed(found, row)[-1] == pytest.approx(120 + 1500j, abs=15)


def test_a_passage_over_charted_land_is_believed(generate):
    found = generate(ISLAND, fixes=northbound("other", 0, range(-300, 1500, 30)))
    (row,) = rows(found, PathKind.PASSAGE)
    assert origin(found, row, "over_land") == 1
    assert at_present_speed(found, row)[-1] == pytest.approx(3000j, abs=1)


@pytest.mark.parametrize(("aliases", "count"), [((), 1), (("radar 6", "radar 7"), 0)])
def test_her_fresh_trail_under_an_alias_is_not_offered_as_a_passage(generate, aliases, count):
    found = generate(fixes=northbound("radar 7", 0, range(-300, 1, 30), NOW), aliases=aliases)
    assert len(rows(found, PathKind.PASSAGE)) == count
