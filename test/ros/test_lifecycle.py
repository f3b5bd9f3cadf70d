"""The real node, driven as Nav2's lifecycle manager does: by id, and then asked for its state."""

import json
import os

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: run `make test`")

from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState, GetState

from colregs_predictor.formats.memory import read_history
from colregs_predictor.srv import WhatIf

from .scene import Scene, northbound, planned, running


class Manager:
    def __init__(self, scene):
        self._scene = scene
        self._change = scene.bench.client(ChangeState, "change_state")
        self._get = scene.bench.client(GetState, "get_state")

    def ask(self, name):
        transition = Transition(id=getattr(Transition, f"TRANSITION_{name.upper()}"))
        return self._change.call_async(ChangeState.Request(transition=transition))

    def change(self, name):
        return self._scene.reply(self.ask(name)).success, self.state()

    def state(self):
        return self._scene.reply(self._get.call_async(GetState.Request())).current_state.label


def test_a_manager_takes_it_through_every_state_and_round_again(bench, tmp_path):
    scene = Scene(bench, autostart=False, memory_file=tmp_path / "memory")
    manager, what_if = Manager(scene), bench.client(WhatIf, "what_if")
    assert manager.change("activate") == (False, "unconfigured")
    assert manager.change("configure") == (True, "inactive")
    scene.status("inputs", saying="receiving", ais=[northbound(2, 60.0, 25.0)])
    scene.status("cycle", saying="inactive")
    assert not scene.predictions
    assert scene.reply(what_if.call_async(WhatIf.Request())).message == "the node is not active"

    assert manager.change("activate") == (True, "active")
    assert scene.latest(planned).vessels[0].id == "2"
    assert manager.change("deactivate") == (True, "inactive")
    scene.status("cycle", saying="inactive")
    scene.predictions.clear()
    scene.diagnostics.clear()
    worker = int(scene.status("worker")[1]["pid"])
    assert not scene.predictions

    assert manager.change("cleanup") == (True, "unconfigured")
    assert not running(worker)
    assert len(read_history(tmp_path / "memory")) == 1
    bench.until(lambda: not bench.node.count_subscribers("ais"))

    assert manager.change("configure") == (True, "inactive")
    assert manager.change("activate") == (True, "active")
    assert [v.id for v in scene.latest(planned, ais=[northbound(3, 60.0, 25.1)]).vessels] == ["3"]
    worker = int(scene.status("worker")[1]["pid"])
    assert manager.change("active_shutdown") == (True, "finalized")
    assert not running(worker)
    assert len(read_history(tmp_path / "memory")) == 2
    scene.process.terminate()
    assert bench.exit_status(scene.process) == 0
    assert "Traceback" not in bench.log()


def test_a_bad_chart_fails_configure_and_a_mended_one_passes(bench, tmp_path):
    chart = tmp_path / "land.geojson"
    scene = Scene(bench, autostart=False, chart=chart)
    manager = Manager(scene)
    assert manager.change("configure") == (False, "unconfigured")
    assert f"Could not configure: {chart}" in bench.log()

    land = {"type": "Polygon", "coordinates": [[[20, 60], [20.01, 60], [20, 60.01], [20, 60]]]}
    shapes = land, {"type": "Point", "coordinates": [20, 60]}
    features = [{"type": "Feature", "properties": {}, "geometry": shape} for shape in shapes]
    chart.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    assert manager.change("configure") == (True, "inactive")
    (workers_warning,) = (line for line in bench.log().splitlines() if "only polygons" in line)
    assert "[WARN]" in workers_warning


def test_it_answers_while_configuring_and_gives_up_on_workers_that_die(bench, tmp_path):
    os.mkfifo(tmp_path / "never.csv")
    scene = Scene(bench, autostart=False, places=tmp_path / "never.csv")
    manager, killed = Manager(scene), set()
    configuring = manager.ask("configure")
    scene.status("worker", saying="preparing")
    assert manager.change("configure") == (False, "configuring")
    assert manager.change("on_configure_success") == (False, "configuring")

    def kill_each_worker():
        if (pid := int(scene.status("worker")[1]["pid"])) not in killed:
            killed.add(pid)
            os.kill(pid, 9)

    bench.until(configuring.done, kill_each_worker)
    assert (configuring.result().success, manager.state()) == (False, "unconfigured")
    assert "no worker starts: the last was ended by signal 9" in bench.log()


def test_it_starts_itself_and_outlives_a_manager_that_tries_too(bench):
    scene = Scene(bench)
    manager = Manager(scene)
    scene.until(lambda: manager.state() == "active")  # It publishes dead reckoning before that.
    assert manager.change("configure") == (False, "active")
    assert scene.latest(planned, ais=[northbound(2, 60.0, 25.0)]).vessels[0].id == "2"
