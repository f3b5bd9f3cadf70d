"""The planner's side of the node: tracks and /clock out, predictions in, in lock step."""

import os
import subprocess
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np
import rclpy
from ament_index_python.packages import get_package_prefix
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point, Vector3
from planner import State
from rclpy.node import Node
from rosgraph_msgs.msg import Clock
from simulation import REPLAN_S, Ship, Voyage

from colregs_predictor import api
from colregs_predictor.msg import PredictedVesselArray, TrackedVessel, TrackedVesselArray

_EPOCH_S = 1_600_000_000
_TICK_S = 0.05
"""The node publishes only when time moves, so the clock creeps on by this while it solves."""

_TRACKED_BEFORE_S, _PATIENCE_S, _POLL_S = 180.0, 300.0, 0.06
_runs = count()


@contextmanager
def linked(voyage: Voyage) -> Iterator["Link"]:
    """A node for this voyage alone, since one that had seen it before would remember the tracks."""
    namespace = f"/closed_loop_{os.getpid()}_{next(_runs)}"
    parameters = {
        "use_sim_time": "true",
        "rate_hz": 1 / _TICK_S,
        "chart": f"'{voyage.water.chart}'",
        "datum": f"'{voyage.water.datum}'",
    }
    command = [
        Path(get_package_prefix("colregs_predictor"), "lib/colregs_predictor/predictor_node"),
        *("--ros-args", "--log-level", "warn", "-r", f"__ns:={namespace}"),
        *("-r", f"/clock:={namespace}/clock"),
        *(word for name, value in parameters.items() for word in ("-p", f"{name}:={value}")),
    ]
    node = rclpy.create_node("planner", namespace=namespace)
    with subprocess.Popen(command) as process:
        try:
            yield Link(node, process, voyage)
        finally:
            process.terminate()
            node.destroy_node()


class Link:
    """Simulated time waits for the node, however slow the machine is."""

    def __init__(self, node: Node, process: "subprocess.Popen[bytes]", voyage: Voyage) -> None:
        self._node, self._process, self._voyage = node, process, voyage
        self.methods: Counter[str] = Counter()
        """How the predictions were made. Much dead reckoning means that the node lacked time."""
        self._clock = node.create_publisher(Clock, "clock", 1)
        self._tracks = node.create_publisher(TrackedVesselArray, "tracked_vessels", 1)
        self._now_s, self._latest = 0.0, PredictedVesselArray()
        node.create_subscription(
            PredictedVesselArray, "colregs_predictor/predictions", self._receive, 1
        )
        self._until(self._tracks.get_subscription_count, lambda: None)

    def foresee(self, time_s: float, own: State, ships: list[Ship]) -> list[api.Prediction]:
        """Report every ship, and wait for predictions that were solved with those reports."""
        tracks = self._tracks_message(time_s, own, ships)
        self._now_s = max(self._now_s, time_s)

        def report() -> None:
            self._tracks.publish(tracks)  # the node's input is best effort
            self._tick()

        self._until(lambda: self._heard(time_s), report)
        heard_s = _seconds(self._latest.header.stamp)
        self._until(lambda: self._solved_since(heard_s), self._tick)
        in_sight = {ship.id for ship in ships}
        vessels = [v for v in api.cycle_from_message(self._latest).predictions if v.id in in_sight]
        self.methods.update(vessel.method.value for vessel in vessels)
        return [replace(vessel, time=vessel.time - _EPOCH_S) for vessel in vessels]

    def _heard(self, time_s: float) -> bool:
        reported_s = _seconds(self._latest.header.stamp) - self._latest.own_ship.report_age_s
        return self._latest.has_own_ship and reported_s > time_s - _TICK_S / 2

    def _solved_since(self, time_s: float) -> bool:
        # An age of 0 is also that of dead reckoning while there is no solution.
        age_s = self._latest.own_ship.solution_age_s
        return age_s > 0 and _seconds(self._latest.header.stamp) - age_s > time_s - _TICK_S / 2

    def _tracks_message(self, time_s: float, own: State, ships: list[Ship]) -> TrackedVesselArray:
        velocity, goal = own.speed_mps * np.exp(1j * own.course_rad), self._voyage.goal
        own_track = _track("own", time_s, own.position, velocity, self._voyage.hull)
        own_track.own_ship = own_track.has_goal = True
        own_track.goal = Point(x=goal.real, y=goal.imag)
        # The first message also carries what the tracker saw before the voyage.
        times_s = [time_s] if time_s else np.arange(-_TRACKED_BEFORE_S, 1, REPLAN_S)
        others = [
            _track(ship.id, then_s, *ship.reckoned(then_s), ship.hull)
            for then_s in times_s
            for ship in ships
            if np.isfinite(ship.reckoned(then_s)[0])
        ]
        message = TrackedVesselArray(vessels=[*others, own_track])
        message.header.frame_id = "map"
        return message

    def _receive(self, message: PredictedVesselArray) -> None:
        self._latest = message

    def _tick(self) -> None:
        self._now_s += _TICK_S
        self._clock.publish(Clock(clock=_stamp(self._now_s)))

    def _until(self, done: Callable[[], object], repeat: Callable[[], None]) -> None:
        deadline = time.monotonic() + _PATIENCE_S
        while not done():
            if self._process.poll() is not None or time.monotonic() > deadline:
                raise SystemExit("error: the node stopped or does not answer; its log is above")
            repeat()
            pause = time.monotonic() + _POLL_S
            while not done() and (left_s := pause - time.monotonic()) > 0:
                rclpy.spin_once(self._node, timeout_sec=left_s)


def _track(
    name: str, time_s: float, position: complex, velocity: complex, hull: api.Particulars
) -> TrackedVessel:
    return TrackedVessel(
        id=name,
        stamp=_stamp(time_s),
        has_position=True,
        position=Point(x=float(position.real), y=float(position.imag)),
        has_velocity=True,
        velocity=Vector3(x=float(velocity.real), y=float(velocity.imag)),
        length_m=float(hull.length_m or 0),
        beam_m=float(hull.beam_m or 0),
        ship_type=hull.ship_type or 0,
    )


def _stamp(time_s: float) -> Time:
    seconds, milliseconds = divmod(round(1000 * time_s), 1000)
    return Time(sec=_EPOCH_S + seconds, nanosec=milliseconds * 1_000_000)


def _seconds(stamp: Time) -> float:
    return stamp.sec - _EPOCH_S + stamp.nanosec / 1e9
