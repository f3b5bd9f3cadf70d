"""The input topics, from real publishers to a list of the reports that are taken."""

import time
from dataclasses import replace

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: run `make test`")

import rclpy
from geometry_msgs.msg import Point
from std_msgs.msg import Header

from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.core.report import Position, Report
from colregs_predictor.formats.messages import input_types
from colregs_predictor.ros import inputs as inputs_module
from colregs_predictor.ros.tf_lookup import TfLookup
from colregs_predictor.runtime.datum import DatumResolver

from .scene import northbound, track, tracks


class Receiver:
    """Stands where the predictor does, and fails on a vessel called `unobservable`."""

    def __init__(self, bench):
        self.ids, self._node = [], bench.node
        datum, tf = DatumResolver(Position(60, 20), None), TfLookup(bench.node, "map")
        self.inputs = inputs_module.Inputs(bench.node, NodeSettings(), 0, datum, tf, self)

    def observe(self, report, now):
        if not isinstance(report, Report):
            return
        if report.id == "unobservable":
            raise KeyError(report.id)
        self.ids.append(report.id)

    def send(self, topic, message, until):
        """Best effort may lose a message, so it is sent again each second."""
        publisher = self._node.create_publisher(type(message), topic, 1)
        for _ in range(60):
            publisher.publish(message)
            again = time.monotonic() + 1
            while time.monotonic() < again:
                rclpy.spin_once(self._node, timeout_sec=0.02)
                self.inputs.read_on()
                if until():
                    return
        pytest.fail(f"taken: {self.ids}; dropped: {self.inputs.rejected()}")


@pytest.mark.parametrize(
    ("name", "error"), [("unreadable", "ZeroDivisionError"), ("unobservable", "KeyError")]
)
def test_an_unexpected_error_costs_one_track_and_not_its_batch(bench, monkeypatch, name, error):
    def read_track(one, *arguments, real=input_types.read_track):
        return 1 / 0 if one.id == "unreadable" else real(one, *arguments)

    monkeypatch.setattr(input_types, "read_track", read_track)
    receiver = Receiver(bench)
    (batch,) = tracks(*(track(identity, 0.0, 0.0) for identity in ("a", name, "b")))
    receiver.send("tracked_vessels", batch, lambda: "b" in receiver.ids)
    assert receiver.ids[:2] == ["a", "b"]
    assert receiver.inputs.rejected().keys() == {f"tracked_vessels: internal error ({error})"}


def test_an_unexpected_error_in_a_transform_is_counted(bench, monkeypatch):
    monkeypatch.setattr(TfLookup, "locate", lambda *_: 1 / 0)
    receiver = Receiver(bench)
    (batch,) = tracks(track("a", 0.0, 0.0), header=Header(frame_id="radar"))
    receiver.send("tracked_vessels", batch, receiver.inputs.rejected)
    assert set(receiver.inputs.rejected()) == {
        "tracked_vessels: internal error (ZeroDivisionError)"
    }
    receiver.send("ais", northbound(230000001, 60.0, 20.0), lambda: receiver.ids)


def test_one_row_in_the_table_adds_an_input_type(bench, monkeypatch):
    def read_point(message, context):
        return [Report(time=context.time, id="p", position=Position(message.y, message.x))]

    kind = replace(
        input_types.AIS, topic="point", type_name="geometry_msgs/msg/Point", read=read_point
    )
    monkeypatch.setattr(inputs_module, "INPUT_TYPES", (*input_types.INPUT_TYPES, kind))
    receiver = Receiver(bench)
    receiver.send("point", Point(x=20.0, y=60.0), lambda: "p" in receiver.ids)
