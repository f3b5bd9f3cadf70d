"""`marine_ais_msgs/AISContact` over real DDS, with a message package that is built here."""

import os
import subprocess
import sys
import sysconfig
from pathlib import Path
from textwrap import dedent

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: run `make test`")

from colregs_predictor.formats.messages.ais_contact import CONTACT_LAYOUTS

from .scene import Scene, northbound

PACKAGE_XML = """<package format="3">
  <name>marine_ais_msgs</name>
  <version>0.0.0</version>
  <description>For a test.</description>
  <maintainer email="nobody@example.org">Nobody</maintainer>
  <license>Apache-2.0</license>
  <member_of_group>rosidl_interface_packages</member_of_group>
</package>
"""
CMAKE_LISTS = """cmake_minimum_required(VERSION 3.16)
project(marine_ais_msgs)
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(geometry_msgs REQUIRED)
file(GLOB messages RELATIVE ${CMAKE_SOURCE_DIR} msg/*.msg)
rosidl_generate_interfaces(marine_ais_msgs ${messages}
  DEPENDENCIES builtin_interfaces geometry_msgs std_msgs)
# The C++ files share their headers, so they compile much faster as one.
foreach(part c cpp fastrtps_c fastrtps_cpp)
  set_target_properties(marine_ais_msgs__rosidl_typesupport_${part} PROPERTIES UNITY_BUILD ON)
endforeach()
ament_package()
"""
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


def prepend(monkeypatch, variable, folder):
    monkeypatch.setenv(variable, str(folder), prepend=os.pathsep)


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """Build the package for the processes that start from now on.

    To save a second build it holds geographic_msgs' two types too, which changes no byte sent.
    """
    source, build, prefix = (tmp_path / name for name in ("source", "build", "install"))
    (source / "msg").mkdir(parents=True)
    (source / "package.xml").write_text(PACKAGE_XML)
    (source / "CMakeLists.txt").write_text(CMAKE_LISTS)
    for name, layout in CONTACT_LAYOUTS.items():
        text = dedent(layout).replace("geographic_msgs/", "")
        (source / "msg" / f"{Path(name).name}.msg").write_text(text)
    options = f"-DCMAKE_INSTALL_PREFIX={prefix}", f"-DPython3_EXECUTABLE={sys.executable}"
    subprocess.run(["cmake", "-S", source, "-B", build, *options], check=True)
    subprocess.run(["cmake", "--build", build, "-j2", "--target", "install"], check=True)
    modules = sysconfig.get_path("purelib", "posix_prefix", {"base": prefix})
    prepend(monkeypatch, "PYTHONPATH", modules)
    prepend(monkeypatch, "LD_LIBRARY_PATH", prefix / "lib")
    prepend(monkeypatch, "AMENT_PREFIX_PATH", prefix)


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
