"""Sensors that fail, through the running node."""

import time
from collections import defaultdict
from importlib import import_module

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: run `make test`")

import rclpy
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from nav_msgs.msg import Odometry
from rclpy.serialization import deserialize_message
from rosgraph_msgs.msg import Clock
from sensor_cases import DATUM, FOLDER, RIGHT, START
from std_msgs.msg import Header, String

from colregs_predictor.api import TrackStatus, cycle_from_message
from colregs_predictor.formats.bags.bag import read_records
from colregs_predictor.formats.bags.types import deserialise
from colregs_predictor.formats.nmea.fields import time_of_day
from colregs_predictor.msg import PredictedVesselArray, TrackedVesselArray, VerdictArray

from .scene import track

TICK_S = 0.05


def stamp(t):
    return Time(sec=START + int(t), nanosec=round(t % 1 * 1e9))


def in_log(name):
    """Return a log's lines by the second of their arrival, which its RMC gives."""
    messages, t = defaultdict(list), 0
    for line in (FOLDER / name).read_text().splitlines():
        if "RMC," in line:
            t = round(time_of_day(line.split(",")[1].encode()) - START % 86400)
        if line.startswith("\\c:") and "steps_back" not in name:
            t = int(line[3:13]) - START
        messages[t].append(("nmea", String(data=line)))
    return messages


def in_bag(name):
    messages = defaultdict(list)
    for record in read_records(FOLDER / name):
        package, _, kind = record.type_name.split("/")
        if package == "nmea_msgs":
            message = String(data=deserialise(record).sentence)
        else:
            message = deserialize_message(
                record.data, getattr(import_module(f"{package}.msg"), kind)
            )
        messages[round(record.received - START)].append((record.topic.rpartition("/")[2], message))
    return messages


class Boat:
    """Gives the node each second's messages once it has published for that second."""

    def __init__(self, bench, messages):
        self._bench, self._messages, self._t = bench, messages, 0
        parameters = {"datum": f"'{DATUM}'", "nmea_type": "string", "rate_hz": round(1 / TICK_S)}
        bench.start("predictor_node", use_sim_time=True, **parameters)
        self._predictions = bench.listen(PredictedVesselArray, "colregs_predictor/predictions")
        self._verdicts = bench.listen(VerdictArray, "colregs_predictor/verdicts")
        self._diagnostics = bench.listen(DiagnosticArray, "diagnostics")
        self._clock = bench.node.create_publisher(Clock, "clock", 1)
        kinds = {topic: type(one) for listed in messages.values() for topic, one in listed}
        self._topics = {t: bench.node.create_publisher(kind, t, 99) for t, kind in kinds.items()}
        ends = self._clock, *self._topics.values()
        bench.until(
            lambda: "Ready." in bench.log() and all(e.get_subscription_count() for e in ends)
        )
        early = iter(range(-10_000, 0))
        bench.until(
            lambda: self._predictions and self._verdicts,
            lambda: self._clock.publish(Clock(clock=stamp(next(early)))),
        )

    def sail_to(self, end):
        """Return the cycle just after a second, once the worker has solved it."""
        for t in range(self._t, end + 1):
            self._tick(t)
            for topic, message in self._messages[t]:
                self._topics[topic].publish(message)
        self._t = end + 1
        for k in range(1, round(1 / TICK_S)):
            time.sleep(0.03 * k)
            message = self._tick(end + k * TICK_S)
            vessels = [*message.vessels, *[message.own_ship] * message.has_own_ship]
            solved = (
                v.method != "dead_reckoning" and v.solution_age_s < k * TICK_S for v in vessels
            )
            if k > 2 and all(solved):
                break
        return cycle_from_message(message, verdicts=self._verdicts[-1])

    def status(self, part):
        """Return the next status of a part."""
        self._diagnostics.clear()
        self._bench.until(lambda: self._diagnostics)
        return next(one for one in self._diagnostics[-1].status if one.name.endswith(f": {part}"))

    def _tick(self, t):
        """Set the clock, and return the newest predictions. A busy node may skip a tick."""
        self._clock.publish(Clock(clock=stamp(t)))
        until = time.monotonic() + 0.5
        while time.monotonic() < until and self._predictions[-1].header.stamp != stamp(t):
            rclpy.spin_once(self._bench.node, timeout_sec=0.01)
        time.sleep(0.005)
        return self._predictions[-1]


@pytest.mark.parametrize("name", RIGHT)
def test_the_result_is_right(bench, name):
    boat = Boat(bench, in_bag(name) if name.endswith(".mcap") else in_log(name))
    RIGHT[name]({t: boat.sail_to(t) for t in (10, 80, 100, 180, 210, 240)})


def test_a_tracker_that_falls_silent_is_named_and_its_ship_carried_on(bench):
    messages = defaultdict(list)
    for t in range(200):
        header = Header(stamp=stamp(t), frame_id="map")
        messages[t].append(("odom", Odometry(header=header)))
        vessels = [track("r7", 2000.0 - 5 * t, 0.0, east=-5.0)] * (t >= 20)
        if not 30 < t <= 150:
            messages[t].append(
                ("tracked_vessels", TrackedVesselArray(header=header, vessels=vessels))
            )
    boat = Boat(bench, messages)
    boat.sail_to(19)
    assert boat.status("tracked_vessels").level == DiagnosticStatus.OK, "the sea is only empty"

    boat.sail_to(40)
    status = boat.status("tracked_vessels")
    assert status.level == DiagnosticStatus.ERROR
    assert "tracked_vessels is silent" in status.message
    assert "tracked_vessels is silent" in bench.log()
    assert boat.status("odom").level == DiagnosticStatus.OK
    assert "not scored" in boat.status("accuracy").message
    assert [one.status for one in boat.sail_to(150).predictions] == [TrackStatus.LOST]

    assert [one.status for one in boat.sail_to(153).predictions] == [TrackStatus.CONFIRMED]
    assert boat.status("tracked_vessels").level == DiagnosticStatus.OK
