import signal

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: run `make test`")

from rosgraph_msgs.msg import Clock

from colregs_predictor.formats.recording import read_recording
from colregs_predictor.msg import AisReport, PredictedVesselArray


def test_every_report_is_played_in_order_with_the_clock(bench, demo):
    recording = list(read_recording(demo / "tracks.csv.gz"))
    played = []
    bench.node.create_subscription(AisReport, "ais", played.append, len(recording))
    clock = bench.listen(Clock, "clock")
    player = bench.start("player", demo / "tracks.csv.gz", "--rate", "200", "--any-subscriber")
    bench.until(lambda: len(played) == len(recording) and clock)

    assert [(one.mmsi, one.header.stamp.sec, one.latitude_deg) for one in played] == [
        (report.mmsi, report.time, report.position.lat) for report in recording
    ]
    times = [tick.clock.sec for tick in clock]
    assert times == sorted(times)
    assert times[0] >= recording[0].time
    assert bench.exit_status(player) == 0


def test_it_says_once_that_an_ais_message_cannot_carry_a_goal(bench, write):
    rows = [f"{1_700_000_000 + t},230000001,60,20,0,0,60.1,20" for t in range(3)]
    recording = write("\n".join(["t,mmsi,lat,lon,sog,cog,goal_lat,goal_lon", *rows]), "ship.csv")
    bench.listen(AisReport, "ais")
    player = bench.start("player", recording, "--rate", "200", "--any-subscriber")
    assert bench.exit_status(player) == 0
    assert "3 played" in bench.log()
    assert bench.log().count("Some reports lose a goal") == 1


def test_real_traffic_is_predicted_from_the_player(bench, demo):
    predictions = bench.listen(PredictedVesselArray, "colregs_predictor/predictions")
    recorded_too = bench.listen(AisReport, "ais")  # As `ros2 bag record -a` would.
    bench.start("player", demo / "tracks.csv.gz", "--rate", "10")
    bench.until(lambda: "Waiting for an active predictor" in bench.log())
    config = "--ros-args", "--params-file", demo / "predictor.yaml"
    node = bench.start("predictor_node", *config, chart=demo / "land.geojson")
    bench.until(lambda: recorded_too)
    assert bench.log().index("Ready.") < bench.log().index("Playing at")

    def busy():
        methods = [vessel.method for vessel in predictions[-1].vessels] if predictions else []
        return len(methods) > 50 and {"optimised", "stationary"} <= set(methods)

    bench.until(busy)
    recorded = {report.id for report in read_recording(demo / "tracks.csv.gz")}
    assert {vessel.id for vessel in predictions[-1].vessels} <= recorded
    node.send_signal(signal.SIGTERM)
    assert bench.exit_status(node) == 0


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [(["missing.csv"], "missing.csv"), (["missing.csv", "--rate", "0"], "--rate must be from")],
)
def test_bad_arguments_are_refused(bench, arguments, complaint):
    assert bench.exit_status(bench.start("player", *arguments)) == 2
    assert complaint in bench.log()
