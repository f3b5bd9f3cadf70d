"""`marine_ais_msgs/AISContact` over real DDS, with a message package that is built here."""

import sys
from pathlib import Path
from textwrap import dedent

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: run `make test`")

from colregs_predictor.formats.messages.ais_contact import CONTACT_LAYOUTS

from .message_package import install, prepend
from .scene import Scene, northbound

# The package can be loaded only by a process that starts after it is built.
PUBLISHER = """
import sys, time, pathlib, rclpy, rclpy.serialization
from marine_ais_msgs.msg import AISContact

rclpy.init()
topic = rclpy.create_node("receiver").create_publisher(AISContact, sys.argv[1], 10)
data = pathlib.Path(sys.argv[2]).read_bytes()
ship, aircraft = (rclpy.serialization.deserialize_message(data, AISContact) for _ in range(2))
ship.header.stamp.sec = 0
aircraft.id, aircraft.position_message_id = 219900009, 9
while True:
    topic.publish(aircraft)
    topic.publish(ship)
    time.sleep(0.2)
"""


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """To save a second build it holds geographic_msgs' two types too, which changes no byte."""
    layouts = {
        Path(name).name: dedent(layout).replace("geographic_msgs/", "")
        for name, layout in CONTACT_LAYOUTS.items()
    }
    install("marine_ais_msgs", layouts, tmp_path, monkeypatch)


@pytest.mark.usefixtures("installed")
def test_a_contact_is_predicted_and_an_aircraft_is_not(bench, cases):
    scene = Scene(bench, datum="56, 4")
    topic = f"{bench.namespace}/ais/contacts"
    bench.run(sys.executable, "-c", PUBLISHER, topic, cases / "ais_contact.cdr")
    scene.until(lambda: any("ais/contacts: aircraft" in str(one) for one in scene.diagnostics[-1:]))
    (vessel,) = scene.latest().vessels
    assert (vessel.mmsi, vessel.name, vessel.length_m) == (219900002, "INVENTED", 100)
    assert "marine_ais_msgs" not in bench.log()


@pytest.mark.parametrize(("missing", "warns"), [("marine_ais_msgs", False), ("its_part", True)])
def test_the_node_runs_without_the_package(bench, tmp_path, monkeypatch, missing, warns):
    # This hides the real package too, on a machine that has it.
    (tmp_path / "marine_ais_msgs.py").write_text(f"raise ModuleNotFoundError(name={missing!r})")
    prepend(monkeypatch, "PYTHONPATH", tmp_path)
    scene = Scene(bench, datum="60, 20")
    assert scene.latest(ais=[northbound(230000001, 60.0, 20.0)]).vessels[0].mmsi == 230000001
    assert not bench.node.count_subscribers("ais/contacts")
    assert ("Not reading ais/contacts" in bench.log()) == warns
