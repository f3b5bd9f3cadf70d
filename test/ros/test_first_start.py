"""The node is not blind while its worker prepares."""

import json
import os
import signal

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: run `make test`")

from nav_msgs.msg import OccupancyGrid

from colregs_predictor.ros.readiness import Readiness

from .scene import Scene, northbound, planned

LAND = [[24.9, 60.01], [25.1, 60.01], [25.1, 60.02], [24.9, 60.02], [24.9, 60.01]]


def test_with_nothing_compiled_it_dead_reckons_to_the_shore_and_says_so(
    bench, write, tmp_path, monkeypatch
):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "empty"))
    chart = write(json.dumps({"type": "Polygon", "coordinates": [LAND]}), "land.geojson")
    scene = Scene(bench, chart=chart, keepout_size_m=2000.0)
    masks = bench.listen(OccupancyGrid, "colregs_predictor/keepout_mask")
    ais = [northbound(2, 60.007, 25.0)]
    message = scene.latest(ais=ais)
    assert (message.vessels[0].method, message.datum_latitude_deg) == ("dead_reckoning", 60.015)
    scene.until(lambda: masks and max(masks[-1].data) > 0, ais=ais)
    scene.status("cycle", saying="dead reckoning only, while the worker compiles")
    scene.latest(lambda m: m.vessels and m.vessels[0].hypotheses[0].speed_mps[-1] == 0, ais=ais)
    assert "Ready." not in bench.log()
    scene.process.send_signal(signal.SIGINT)
    assert (bench.exit_status(scene.process), "Traceback" in bench.log()) == (0, False)


def test_it_is_active_only_when_ready_and_then_plans_for_the_vessels_it_has_heard(bench, tmp_path):
    os.mkfifo(places := tmp_path / "places.csv")  # The worker waits until this is written.
    scene, readiness = Scene(bench, places=places), Readiness(bench.node)
    assert scene.latest(ais=[northbound(2, 60.0, 25.0)]).vessels[0].method == "dead_reckoning"
    assert not readiness.is_active("colregs_predictor")
    assert "Ready." not in bench.log()
    places.write_text("name,lat,lon\nHOME,60.1,25.0\n")
    bench.until(lambda: readiness.is_active("colregs_predictor"))
    assert "Ready." in bench.log()
    assert scene.latest(planned).vessels[0].id == "2"
