import json
from pathlib import Path

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: run `make test`")

from ament_index_python.packages import get_package_share_directory
from rclpy.serialization import deserialize_message
from rosbags.rosbag2 import Reader
from rosgraph_msgs.msg import Clock

from colregs_predictor.cli.main import main
from colregs_predictor.core.prediction import Cycle
from colregs_predictor.core.report import Particulars, Position, Report, Sensor
from colregs_predictor.formats.bags import types
from colregs_predictor.formats.bags.writer import write_bag
from colregs_predictor.formats.messages import input_types
from colregs_predictor.formats.messages.common import header_message, seconds, stamp_message
from colregs_predictor.formats.messages.inputs import input_message
from colregs_predictor.formats.messages.predictions import predictions_message
from colregs_predictor.formats.recording import read_recording
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.msg import AisReport, PredictedVesselArray
from colregs_predictor.ros.make_message import make_message

START, SPAN_S = 1_700_000_040, 60
FRAME = MapFrame(Position(60, 20))
TOLERANCE_M = 10.0


def messages_in(bag, kind):
    with Reader(bag) as reader:
        return [deserialize_message(bytes(data), kind) for _, _, data in reader.messages()]


def test_a_converted_bag_deserialises_with_rclpy(demo, tmp_path):
    assert main(["convert", str(demo / "tracks.csv.gz"), str(tmp_path / "bag")]) == 0
    messages = messages_in(tmp_path / "bag", AisReport)
    assert [(one.mmsi, one.header.stamp.sec, one.latitude_deg) for one in messages] == [
        (one.mmsi, one.time, one.position.lat) for one in read_recording(demo / "tracks.csv.gz")
    ]


@pytest.mark.parametrize(
    "kind", [input_types.AIS.type_name, input_types.TRACKS.type_name, types.PREDICTIONS]
)
def test_type_hashes_are_those_that_ros_generates(kind):
    share = Path(get_package_share_directory("colregs_predictor"))
    generated = json.loads((share.parent / f"{kind}.json").read_text())["type_hashes"]
    assert {"type_name": kind, "hash_string": types.typestore().hash_rihs01(kind)} in generated


def record_a_meeting(bag):
    """Own ship head-on to a radar track, and a vessel on AIS that meets no one."""
    vessels = [
        (0j, 6j, {"id": "own_ship", "own": True, "sensor": Sensor.TRACKER}),
        (50 + 4000j, -6j, {"id": "radar", "sensor": Sensor.TRACKER}),
        (9000 + 0j, 5 + 0j, {"id": "230000001", "mmsi": 230000001}),
    ]
    with write_bag(bag) as write:
        header = header_message(types.make_message, START)
        nobody = Cycle(time=START, predictions=())
        write("/predictions", predictions_message(types.make_message, nobody, header, FRAME))
        for elapsed_s in range(0, SPAN_S + 1, 5):
            for start, velocity, identity in vessels:
                report = Report(
                    time=START + elapsed_s,
                    position=FRAME.position(start + velocity * elapsed_s),
                    speed_mps=abs(velocity),
                    course_rad=float(np.angle(velocity)),
                    particulars=Particulars(length_m=100, beam_m=16),
                    **identity,
                )
                write(*input_message(types.make_message, report, FRAME, "map"))


def likeliest_paths(message):
    return {
        vessel.id: np.array(vessel.hypotheses[0].x_m) + 1j * np.array(vessel.hypotheses[0].y_m)
        for vessel in (*message.vessels, message.own_ship)
    }


def test_a_bag_through_the_node_gives_what_replay_gives(bench, tmp_path):
    bag, out = tmp_path / "trial", f"{tmp_path}/predictions/"
    record_a_meeting(bag)
    predictions = bench.listen(PredictedVesselArray, "colregs_predictor/predictions")
    bench.start("predictor_node", use_sim_time=True, datum="60.0, 20.0")
    played = bench.listen(Clock, "clock")
    player = bench.start("player", bag, "--rate", "20")
    bench.until(lambda: player.poll() is not None)
    assert player.returncode == 0

    # The clock steps on slowly until an answer is fresh, however busy the machine is.
    clock = bench.node.create_publisher(Clock, "clock", 1)
    bench.until(lambda: predictions and clock.get_subscription_count())
    ticks = iter(np.arange(seconds(played[-1].clock) + 1, START + 1000, 0.1))

    def fresh():
        live = predictions[-1]
        elapsed_s = seconds(live.header.stamp) - START - SPAN_S
        solved = {"optimised", "route"}.issuperset(one.method for one in live.vessels)
        return solved and all(one.solution_age_s < elapsed_s for one in live.vessels) and live

    live = bench.until(
        fresh, lambda: clock.publish(Clock(clock=stamp_message(make_message, next(ticks))))
    )

    assert main(["replay", str(bag), "--every", "5", "--out", out]) == 0
    offline = messages_in(out, PredictedVesselArray)[-1]
    assert seconds(offline.header.stamp) == START + SPAN_S
    assert [(one.id, one.method) for one in live.vessels] == [
        (one.id, one.method) for one in offline.vessels
    ]
    assert [one.method for one in offline.vessels] == ["route", "optimised"]
    expected, late_s = likeliest_paths(offline), seconds(live.header.stamp) - START - SPAN_S
    for name, path in likeliest_paths(live).items():
        times = 10.0 * np.arange(len(path))
        shared = times + late_s <= times[-1]
        apart_m = abs(path - np.interp(times + late_s, times, expected[name]))[shared]
        assert apart_m.max() < TOLERANCE_M, name
