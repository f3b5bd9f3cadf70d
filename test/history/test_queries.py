import math

import numpy as np
import pytest

from colregs_predictor.core.vessel import Motion
from colregs_predictor.history.index import HistoryIndex
from colregs_predictor.history.queries import passages, stopping_places, track_from
from colregs_predictor.history.store import TrafficMemory, vessel_key

NORTHBOUND = Motion(0j, math.pi / 2, 5.0, 0.0)
LATER = 10_000.0


def sailing(name, through=0j, velocity=5j, at=0.0, before_s=615, after_s=615):
    """Fixes every 30 s on a straight track that passes `through` at time `at`."""
    return [(name, through + velocity * t, at + t) for t in range(-before_s, after_s + 1, 30)]


def lying(name, place, since=0.0):
    return [(name, place, since + t) for t in range(0, 181, 30)]


def keys(*names):
    return np.array([vessel_key(name) for name in names])


@pytest.fixture
def index(sea):
    def build(*tracks):
        memory = TrafficMemory()
        for track in tracks:
            for name, place, time in track:
                memory.learn(sea.report(name, place, time=time))
        history = HistoryIndex(memory, sea.frame)
        history.update()
        return history.arrays

    return build


def test_an_empty_history_has_no_passages_and_no_stopping_places(index):
    assert not len(passages(index(), NORTHBOUND, keys("her"), keys(), LATER))
    assert not len(stopping_places(index(), 0j, 5000.0, keys("her")))


def test_a_passage_is_measured_against_her_motion(index):
    direction = 1j * np.exp(0.2j)
    arrays = index(sailing("other", through=110j * direction, velocity=6 * direction))
    (found,) = passages(arrays, NORTHBOUND, keys("her"), keys(), LATER)
    assert found["distance_m"] == pytest.approx(110, abs=0.01)
    assert found["angle_rad"] == pytest.approx(0.2, abs=1e-4)
    assert found["speed_mps"] == pytest.approx(6, abs=1e-3)
    assert found["fraction"] == pytest.approx(0.5, abs=1e-3)
    assert (found["sense"], found["own"]) == (1, False)
    expected = 0.5**2 + (0.2 / math.radians(22)) ** 2 + (math.log(1.2) / 0.6) ** 2
    assert found["mismatch"] == pytest.approx(expected, abs=1e-3)


def test_a_reciprocal_track_is_offered_reversed_and_crossing_or_distant_ones_not_at_all(index):
    arrays = index(
        sailing("reciprocal", velocity=-5j),
        sailing("crossing", velocity=5),
        sailing("distant", through=890),
    )
    (found,) = passages(arrays, NORTHBOUND, keys("her"), keys(), LATER)
    assert found["sense"] == -1
    assert found["mismatch"] == pytest.approx(1, abs=1e-3)


def test_only_the_best_passages_are_kept_and_the_best_comes_first(index):
    offsets = np.random.default_rng(0).permutation(20) * 30.0
    arrays = index(*(sailing(f"v{offset}", through=offset) for offset in offsets))
    found = passages(arrays, NORTHBOUND, keys("her"), keys(), LATER)
    assert found["distance_m"] == pytest.approx(np.arange(12) * 30.0, abs=0.01)


@pytest.mark.parametrize("stored_as", ["mmsi", "radar 7"])
def test_her_fresh_trail_is_no_passage_under_any_of_her_ids(index, stored_as):
    arrays = index(sailing(stored_as, before_s=300, after_s=0))
    assert len(passages(arrays, NORTHBOUND, keys("stranger"), keys(), 0.0)) == 1
    assert not len(passages(arrays, NORTHBOUND, keys("mmsi", "radar 7"), keys(), 0.0))


@pytest.mark.parametrize("velocity", [5j, -5j])
def test_own_ships_trail_is_a_passage_for_others_only_once_it_is_old(index, velocity):
    arrays = index(sailing("us", velocity=velocity, before_s=300, after_s=0))
    assert not len(passages(arrays, NORTHBOUND, keys("her"), keys("us"), 100.0))
    assert len(passages(arrays, NORTHBOUND, keys("her"), keys("us"), LATER)) == 1


def test_an_old_passage_stored_under_two_of_her_ids_is_one_and_her_own(index):
    arrays = index(sailing("mmsi"), sailing("radar 7", through=20))
    assert list(passages(arrays, NORTHBOUND, keys("stranger"), keys(), LATER)["own"]) == [
        False,
        False,
    ]
    (found,) = passages(arrays, NORTHBOUND, keys("mmsi", "radar 7"), keys(), LATER)
    assert found["own"]
    assert found["mismatch"] == pytest.approx(-2, abs=1e-3)


@pytest.mark.parametrize("sense", [1.0, -1.0])
def test_a_track_is_followed_either_way_and_extrapolated_past_its_end(index, sense):
    arrays = index(sailing("other", before_s=105, after_s=105))
    (found,) = passages(arrays, NORTHBOUND, keys("her"), keys(), LATER)
    track, recorded = track_from(arrays, found, sense, 30, 10.0)
    assert track == pytest.approx(sense * 50j * np.arange(30), abs=0.1)
    assert recorded == 11


def test_a_track_that_ends_in_a_stop_stays_there(index):
    arrays = index(sailing("other", after_s=105) + lying("other", 525j, since=135))
    (found,) = passages(arrays, NORTHBOUND, keys("her"), keys(), LATER)
    track, recorded = track_from(arrays, found, 1.0, 60, 10.0)
    assert track == pytest.approx(1j * np.minimum(50 * np.arange(60), 525), abs=0.1)
    assert recorded == 60


def test_near_stops_merge_at_their_mean_and_those_under_an_alias_are_her_own(index):
    arrays = index(
        lying("other", 400 + 300j),
        lying("radar 7", 460 + 380j),
        lying("other 2", 800 + 300j),
        lying("out of range", 900 + 900j),
    )
    found = np.sort(stopping_places(arrays, 0j, 1000.0, keys("mmsi", "radar 7")), order="stops")
    assert found["position"] == pytest.approx([800 + 300j, 430 + 340j], abs=0.01)
    assert list(found["stops"]) == [1, 2]
    assert list(found["own_stops"]) == [0, 1]
