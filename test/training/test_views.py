"""A recording as radar, a tracker, quick AIS and a simulator would show it."""

from collections import defaultdict

import numpy as np
import pytest

from colregs_predictor.api import Sensor
from colregs_predictor.training.truth import Truth
from colregs_predictor.training.views import Sighting, in_views, kalman_filtered
from colregs_predictor.training.voyages import simulated, voyages_of


def circling(sea, name="a", times=range(0, 3000, 20)):
    """A ship at 5 m/s on a circle of 5 km."""
    return [
        sea.report(name, 5000 * np.exp(1j * t / 1000), -np.degrees(t / 1000), time=t, length_m=80)
        for t in times
    ]


def test_a_voyage_passes_through_the_reports_and_ends_at_a_gap(sea):
    times = [*range(0, 600, 20), *range(1000, 1600, 20)]
    first, second = voyages_of(circling(sea, times=times), np.random.default_rng(0))
    assert (first.start, first.end, second.start) == (0, 580, 1000)
    place = sea.frame.point(first.frame.position(complex(first.track(110.0))))
    assert place == pytest.approx(5000 * np.exp(0.11j), abs=0.2)
    times = np.linspace(0, 580, 100)
    assert np.abs(first.track(times, 1)) == pytest.approx(5, abs=0.01)
    assert first.turn_rate_radps(times).mean() == pytest.approx(0.001, rel=0.05)


def test_a_simulated_voyage_has_one_speed_and_straight_legs(sea):
    random, times = np.random.default_rng(1), np.arange(0, 3000, 20)
    weaving = (
        5j * np.minimum(times, 1500) + 5 * np.maximum(times - 1500, 0) + 8 * np.sin(times / 50)
    )
    reports = [sea.report("a", at, None, None, t) for t, at in zip(times, weaving, strict=True)]
    voyage = simulated(*voyages_of(reports, random), random)
    velocities = voyage.track(voyage.track.x, 1)
    assert np.ptp(np.abs(velocities)) < 0.02
    assert np.mean(np.abs(np.angle(velocities[1:] / velocities[:-1])) < 1e-4) > 0.8
    assert velocities[[0, -1]] == pytest.approx([5j, 5], abs=0.1)


def test_the_tracker_settles_on_a_steady_velocity():
    times = 2.5 * np.arange(100)
    positions, velocities = kalman_filtered(Sighting(times, 7 + 3j * times), 100.0, 0.01)
    assert (positions[-1], velocities[-1]) == pytest.approx((7 + 3j * times[-1], 3j), abs=0.01)


def test_every_kind_of_view_is_shown_near_its_truth_and_radar_mostly_without_identity(sea):
    random = np.random.default_rng(0)
    voyages = voyages_of([one for k in range(15) for one in circling(sea, str(k))], random)
    reports, behind = in_views(voyages, 1.0, random)
    truth, by_id, kinds = Truth.of_voyages(behind), defaultdict(list), defaultdict(list)
    for report in reports:
        by_id[report.id].append(report)
    for name, hers in by_id.items():
        first = hers[0]
        off_m = abs(truth.offsets(name, first.time, np.zeros(1), first.position)[0])
        assert not off_m > 500
        kind = "exact" if off_m < 0.01 else (first.sensor, first.speed_mps is not None)
        kinds[kind].append(first.particulars.length_m is None)
    radar = kinds[Sensor.TRACKER, False] + kinds[Sensor.TRACKER, True]
    assert {"exact", (Sensor.AIS_A, True)} < {kind for kind, seen in kinds.items() if seen}
    assert min(len(kinds[Sensor.TRACKER, claims]) for claims in (False, True)) > 5
    assert np.mean(radar) > 0.6
