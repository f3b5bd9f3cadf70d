"""Own ship's plan and the what-if service."""

import os
import signal

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: run `make test`")

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point, Pose, PoseStamped
from nav_msgs.msg import Path
from scipy.spatial.transform import Rotation
from std_msgs.msg import Header

from colregs_predictor.core.report import Position
from colregs_predictor.formats.messages.transform import Transform
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.ros.plans import read_path
from colregs_predictor.runtime.what_if_queue import MOST_WAITING
from colregs_predictor.srv import WhatIf

from .scene import IN_MAP, START, Scene, elapsed, planned, track, tracks

HEAD_ON = tracks(
    track("own", 0.0, 0.0, north=5.0, own_ship=True), track("b", 0.0, 3000.0, north=-5.0)
)
AWAY = [0j, 300j, 300j, 1500 + 1500j]
FRAME = MapFrame(Position(60.0, 20.0))


def path(points, times=None, header=IN_MAP):
    stamps = [Time(sec=START + int(t), nanosec=int(t % 1 * 1e9)) for t in times or [0] * 9]
    poses = [
        PoseStamped(header=Header(stamp=stamp), pose=Pose(position=Point(x=p.real, y=p.imag)))
        for p, stamp in zip(points, stamps, strict=False)
    ]
    return Path(header=header, poses=poses)


def candidate(east_mps=0.0, **fields):
    sound = {"time_s": [0.0, 600.0], "x_m": [0.0, 600 * east_mps], "y_m": [0.0, 3000.0]}
    return WhatIf.Request(**({"header": IN_MAP} | sound | fields))


def follows_plan(message):
    return message.has_own_ship and message.own_ship.hypotheses[0].intent == "follow_plan"


@pytest.mark.parametrize(
    ("times", "timed"),
    [
        ([0, 60, 70, 400], True),
        ([0, 0, 0, 0], False),
        ([0, 1e-5, 2e-5, 3e-5], False),
        ([0, 0.5, 1, 1.5], False),
        ([0, 70, 60, 400], False),
    ],
)
def test_a_path_is_timed_only_if_its_stamps_can_be_kept(times, timed):
    assert (read_path(path(AWAY, times), FRAME, None).times is not None) == timed


def test_a_path_in_another_frame_is_placed():
    placed = Transform(Rotation.from_euler("z", np.pi / 2), np.array([100.0, 0, 0]))
    plan = read_path(path(AWAY), FRAME, placed)
    assert FRAME.points(plan.lat, plan.lon) == pytest.approx(100 + 1j * np.array(AWAY), abs=0.01)


def test_the_plan_is_reacted_to_outlives_a_worker_and_is_cleared(bench):
    scene = Scene(bench)
    scene.latest(lambda m: planned(m) and m.vessels[0].encounters, tracked_vessels=HEAD_ON)
    message = scene.latest(follows_plan, plan=[path(AWAY)])
    assert not message.vessels[0].encounters
    assert message.own_ship.hypotheses[0].x_m[-1] == pytest.approx(1500, abs=5)

    scene.status("inputs", saying="plan: a plan has an impossible", plan=[path([0j, np.nan + 0j])])
    elsewhere = path(AWAY, header=Header(frame_id="elsewhere"))
    scene.status("inputs", saying="plan: frame_id is not map", plan=[elsewhere])
    os.kill(int(scene.status("worker")[1]["pid"]), signal.SIGKILL)
    scene.status("worker", saying="replaced")
    since = scene.time - START
    message = scene.latest(lambda m: planned(m) and elapsed(m) - m.own_ship.solution_age_s > since)
    assert follows_plan(message)

    assert not follows_plan(scene.latest(lambda m: m.vessels[0].encounters, plan=[Path()]))


def test_what_if_answers_or_says_why_not(bench):
    scene = Scene(bench, safety_distance_m=150.0, worker_timeout_s=600)
    client = bench.client(WhatIf, "what_if")
    scene.latest(lambda message: True)
    scene.until(lambda: scene.reply(client.call_async(candidate())).success)
    scene.latest(planned, tracked_vessels=HEAD_ON)
    holding, turning = (scene.reply(client.call_async(candidate(east))) for east in (0.0, 2.0))
    intents = [future.intent for future in holding.vessels[0].hypotheses]
    assert (holding.vessels[0].id, holding.approaches[0].id) == ("b", "b")
    assert holding.approaches[0].dcpa_m[intents.index("give_way")] > 145
    assert holding.approaches[0].tcpa_s[0] + elapsed(holding) == pytest.approx(300, abs=15)
    assert turning.approaches[0].dcpa_m[0] == pytest.approx(3000 * 2 / np.hypot(2, 10), abs=5)
    since = scene.time - START
    message = scene.latest(lambda m: planned(m) and elapsed(m) - m.own_ship.solution_age_s > since)
    assert message.vessels[0].encounters
    assert not follows_plan(message)

    for fields, why in (
        ({"x_m": [0.0]}, "one length"),
        ({"time_s": [], "x_m": [], "y_m": []}, "from 2 to"),
        ({"x_m": [0.0, np.nan]}, "impossible position"),
        ({"x_m": [0.0, 1e300]}, "impossible position"),
        ({"time_s": [5.0, 5.0]}, "must increase"),
        ({"time_s": [900.0, 901.0]}, "faster than"),
        ({"header": Header(stamp=Time(sec=5))}, "over already"),
        ({"header": Header(frame_id="odom")}, "frame_id is not map"),
    ):
        reply = scene.reply(client.call_async(candidate(**fields)))
        assert not reply.success
        assert why in reply.message

    worker = int(scene.status("worker")[1]["pid"])
    os.kill(worker, signal.SIGSTOP)
    calls = [client.call_async(candidate()) for _ in range(MOST_WAITING + 1)]
    assert "waiting already" in scene.reply(calls.pop()).message
    ticks = len(scene.predictions)
    scene.until(lambda: len(scene.predictions) > ticks + 2)
    os.kill(worker, signal.SIGKILL)
    assert {scene.reply(call).message for call in calls} == {"the worker was ended by signal 9"}
    scene.until(lambda: scene.reply(client.call_async(candidate())).success)
