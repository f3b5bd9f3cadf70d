"""The real node under each fault that it must outlast."""

import os
import signal
import time

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: run `make test`")

from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from std_msgs.msg import Header

from colregs_predictor.msg import PredictedVesselArray, TrackedVesselArray

from .scene import START, Scene, elapsed, planned, running, track, tracks

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
ALPHA = tracks(track("a", 0.0, 0.0, east=5.0, name="ALPHA"))


def at(offset_s):
    return Header(stamp=Time(sec=START + offset_s), frame_id="map")


def ids(message):
    return [vessel.id for vessel in message.vessels]


def worker_of(scene):
    return int(scene.status("worker")[1]["pid"])


def test_a_killed_a_crashed_and_a_frozen_worker_are_replaced(bench):
    scene = Scene(bench, worker_timeout_s=2)
    scene.step_s = 0.051
    scene.latest(planned, tracked_vessels=ALPHA)
    for fault, why in (
        (signal.SIGKILL, "signal 9"),
        (signal.SIGABRT, "signal 6"),
        (signal.SIGSTOP, "did not answer"),
    ):
        lost = worker_of(scene)
        os.kill(lost, fault)
        status, _ = scene.status("worker", saying=why)
        assert status.level == ERROR
        struck = len(scene.predictions)
        assert scene.status("worker", saying="replaced")[0].level == WARN
        assert len(scene.predictions) > struck
        # She is not reported again, so the new worker has her from the node.
        since = scene.time - START
        scene.latest(lambda m, t=since: planned(m) and elapsed(m) - m.vessels[0].solution_age_s > t)
        assert all(ids(message) == ["a"] for message in scene.predictions[struck - 1 :])
        assert not running(lost)


def test_a_frozen_worker_delays_neither_a_new_vessel_nor_a_new_course(bench):
    scene = Scene(bench, worker_timeout_s=600)
    scene.latest(planned, tracked_vessels=ALPHA)
    os.kill(worker_of(scene), signal.SIGSTOP)

    message = scene.latest(lambda message: message.vessels[0].solution_age_s > 1)
    future = message.vessels[0].hypotheses[0]
    assert planned(message)
    assert len(future.x_m) == 61
    assert future.x_m[0] == pytest.approx(5 * elapsed(message), abs=1)

    # Unstamped, so that her report's age is the time since the node received it.
    new = tracks(track("b", 0.0, 9e3, east=4.0), header=Header(frame_id="map"))
    scene.latest(lambda message: "b" in ids(message), tracked_vessels=new)
    k = next(k for k, message in enumerate(scene.predictions) if "b" in ids(message))
    before, first = scene.predictions[k - 1 : k + 1]
    assert first.vessels[1].report_age_s <= elapsed(first) - elapsed(before) + 1e-3
    assert (first.vessels[1].method, first.vessels[1].solution_age_s) == ("dead_reckoning", 0)

    turned = tracks(track("a", 10.0, 0.0, north=5.0), header=Header(frame_id="map"))
    message = scene.latest(
        lambda m: m.vessels[0].method == "dead_reckoning", tracked_vessels=turned
    )
    assert message.vessels[0].hypotheses[0].y_m[-1] > 2500

    # Far more than the worker's socket holds. A tentative track lasts only while it is reported.
    flood = [*new, *turned, *tracks(*[track("c", 0.0, -9e3, north=-3.0)] * 200)]
    scene.until(lambda: int(scene.status("inputs")[1]["taken"]) > 2000, tracked_vessels=flood)
    assert ids(scene.latest(lambda message: "c" in ids(message))) == ["a", "b", "c"]
    scene.time += 11
    assert scene.status("cycle", saying="dead reckoning only", tracked_vessels=new)[0].level == WARN


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_process_is_left_behind_even_a_frozen_one(bench, stop):
    scene = Scene(bench)
    scene.latest(planned, tracked_vessels=ALPHA)  # So the worker has started.
    worker = worker_of(scene)
    assert running(worker)
    os.kill(worker, signal.SIGSTOP)
    os.killpg(scene.process.pid, stop)
    assert bench.exit_status(scene.process) == (-stop if stop == signal.SIGKILL else 0)
    bench.run("sleep", "300")
    bench.until(lambda: not running(worker))
    assert "Traceback" not in bench.log()


def test_the_node_is_not_ready_before_its_worker_and_can_be_stopped_meanwhile(bench, tmp_path):
    never = tmp_path / "places.csv"
    os.mkfifo(never)
    scene = Scene(bench, places=never)
    status, values = scene.status("worker", saying="preparing")
    assert status.level == WARN
    assert "Ready" not in bench.log()
    scene.process.terminate()
    assert bench.exit_status(scene.process) == 0
    assert not running(int(values["pid"]))


def test_time_may_pause_leap_and_jump_back(bench):
    scene = Scene(bench)
    scene.latest(planned, tracked_vessels=ALPHA)

    scene.step_s, step_s = 0.0, scene.step_s
    assert scene.status("clock", saying="paused")[0].level == WARN
    scene.step_s = step_s
    assert scene.status("clock", saying="running")[0].level == OK

    scene.time += 600
    later = tracks(track("a", 0.0, 7e3, east=5.0), track("b", 0.0, 0.0, east=5.0), header=at(600))
    scene.latest(lambda m: ids(m) == ["a", "b"] and planned(m), tracked_vessels=later)

    scene.time = float(START)
    message = scene.latest(lambda m: elapsed(m) < 100 and planned(m), tracked_vessels=ALPHA)
    assert ids(message) == ["a"]
    assert message.vessels[0].hypotheses[0].y_m[0] == pytest.approx(0, abs=1)
    assert scene.status("clock")[1]["jumps_back"] == "1"
    assert scene.status("worker")[1]["replaced"] == "0"


def test_a_stamp_far_in_the_future_is_refused_and_ages_nobody(bench):
    scene = Scene(bench)
    scene.latest(planned, tracked_vessels=ALPHA)
    early = tracks(track("a", 9e3, 0.0), track("b", 0.0, 0.0), header=at(86_400))
    reason = "rejected tracked_vessels: stamped in the future"
    assert scene.status("inputs", [reason], tracked_vessels=early)[0].level == WARN
    since = scene.time - START
    message = scene.latest(lambda message: elapsed(message) > since)
    assert ids(message) == ["a"]
    assert message.vessels[0].report_age_s == pytest.approx(elapsed(message), abs=1e-3)


def test_past_the_vessel_limit_the_nearest_are_kept(bench):
    scene = Scene(bench, max_vessels=10)
    far_first = [track(f"{k:02}", 0.0, 500.0 * k, east=5.0) for k in range(20, 0, -1)]
    crowd = tracks(track("own", 0.0, 0.0, east=5.0, own_ship=True), *far_first)
    reason = "rejected tracked_vessels: too many vessels"
    assert scene.status("inputs", [reason], tracked_vessels=crowd)[0].level == WARN
    nearest = [f"{k:02}" for k in range(1, 10)]
    assert scene.latest(lambda m: ids(m) == nearest, tracked_vessels=crowd).has_own_ship


def test_a_flood_from_one_vessel_is_cut_and_the_others_are_heard(bench):
    scene = Scene(bench, max_reports_per_s=10)
    flood = tracks(*[track("loud", 0.0, 0.0)] * 100, track("quiet", 0.0, 900.0))
    reason = "rejected tracked_vessels: more than max_reports_per_s"
    assert scene.status("inputs", [reason], tracked_vessels=flood)[0].level == WARN
    assert ids(scene.latest(lambda message: len(message.vessels) > 1)) == ["loud", "quiet"]


def test_under_overload_everyone_is_predicted_and_diagnostics_say_so(bench):
    scene = Scene(bench, solver="reference", max_refined_targets=200)
    lanes = [(k % 2 * 2 - 1, 300.0 * (k // 2)) for k in range(60)]
    crowd = tracks(*(track(str(k), 1e3 * s, y, east=-6.0 * s) for k, (s, y) in enumerate(lanes)))
    scene.latest(lambda message: len(message.vessels) == 60, tracked_vessels=crowd)
    scene.diagnostics.clear()
    status, values = scene.status("cycle", saying="overloaded")
    assert status.level != OK
    assert int(values["simplified"]) > 0
    assert values["vessels"] == "60"


def test_on_the_wall_clock_the_node_publishes_and_reports_its_work(bench):
    predictions = bench.listen(PredictedVesselArray, "colregs_predictor/predictions")
    diagnostics = bench.listen(DiagnosticArray, "diagnostics")
    tracker = bench.node.create_publisher(TrackedVesselArray, "tracked_vessels", 1)
    began = time.monotonic()

    def send_unstamped():
        # The vessel must really move. If it only claimed a speed, it would be seen as stationary.
        moving = track("a", 5.0 * (time.monotonic() - began), 0.0, east=5.0)
        tracker.publish(*tracks(moving, header=Header(frame_id="map")))

    bench.start("predictor_node", rate_hz=5)
    bench.until(lambda: any(map(planned, predictions)), send_unstamped)
    values = {pair.key for status in diagnostics[-1].status for pair in status.values}
    wanted = "input_age_s vessels cycle_time_s route_cache_hits solver_failures fallbacks"
    assert values >= set(wanted.split())
