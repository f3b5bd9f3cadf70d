"""The real node scores its predictions, and says how they fare."""

import os
import signal

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: run `make test`")

from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticStatus
from std_msgs.msg import Header

from .scene import START, Scene, elapsed, track, tracks

LEG_S = 20  # A cycle may come before a leg's reports, so the 30 s horizon is not always scored.
VESSELS = 12


def sail(scene, legs):
    """Send each row of velocities as one leg of the tracks, and wait for its cycle."""
    places, then = 3000.0 * np.arange(VESSELS) + 0j, START
    for velocities in legs:
        scene.time = float(int(scene.time) + LEG_S)
        places, then = places + (scene.time - then) * velocities, scene.time
        header = Header(stamp=Time(sec=int(scene.time)), frame_id="map")
        vessels = [
            track(f"r{k}", place.real, place.imag, velocity.real, velocity.imag)
            for k, (place, velocity) in enumerate(
                zip(places.tolist(), velocities.tolist(), strict=True)
            )
        ]
        seen = elapsed(scene.predictions[-1])

        def solved(message, seen=seen):
            fresh = all(vessel.report_age_s < LEG_S / 2 for vessel in message.vessels)
            answered = {vessel.method for vessel in message.vessels} - {"stationary"} == {"route"}
            return elapsed(message) > seen + LEG_S / 2 and answered and fresh

        scene.latest(solved, tracked_vessels=tracks(*vessels, header=header))


def test_the_figures_are_published_and_outlast_the_worker(bench):
    scene = Scene(bench, max_refined_targets=0)
    scene.latest(lambda message: True)
    status, values = scene.status("accuracy")
    assert (status.level, status.message, values) == (DiagnosticStatus.OK, "nothing scored yet", {})

    sail(scene, np.full((6, VESSELS), 5j))
    status, values = scene.status("accuracy", ["tracker 60 s count"])
    assert (status.level, status.message) == (DiagnosticStatus.OK, "scoring")
    assert {key.removeprefix("tracker 60 s ") for key in values if " 60 s" in key} == {
        "error_m", "cv_error_m", "held", "scale", "count"
    }  # fmt: skip
    assert float(values["tracker 60 s cv_error_m"]) < 5
    assert float(values["tracker 60 s held"]) > 0.9
    assert float(values["tracker 60 s scale"]) < 1

    # Only a worker that was handed the scores can have more of them so soon.
    count = int(values["tracker 60 s count"])
    os.kill(int(scene.status("worker")[1]["pid"]), signal.SIGKILL)
    scene.status("worker", saying="replaced")
    sail(scene, np.full((6, VESSELS), 5j))
    scene.until(lambda: int(scene.status("accuracy")[1]["tracker 60 s count"]) > count)


def test_vessels_that_no_disc_holds_raise_a_warning(bench):
    scene = Scene(bench, max_refined_targets=0)
    scene.latest(lambda message: True)
    courses = np.random.default_rng(0).uniform(-np.pi, np.pi, (17, VESSELS))
    sail(scene, 12 * np.exp(1j * courses))
    scene.until(lambda: scene.status("accuracy")[1].get("tracker 60 s scale") == "2.50")
    status, values = scene.status("accuracy", saying="radii at their upper bound")
    assert (status.level, values["tracker 60 s scale"]) == (DiagnosticStatus.WARN, "2.50")
