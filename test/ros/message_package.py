"""Builds another project's message package, which PyPI does not have."""

import os
import subprocess
import sys
import sysconfig

PACKAGE_XML = """<package format="3">
  <name>NAME</name>
  <version>0.0.0</version>
  <description>For a test.</description>
  <maintainer email="nobody@example.org">Nobody</maintainer>
  <license>Apache-2.0</license>
  <member_of_group>rosidl_interface_packages</member_of_group>
</package>
"""
CMAKE_LISTS = """cmake_minimum_required(VERSION 3.16)
project(NAME)
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(geometry_msgs REQUIRED)
file(GLOB messages RELATIVE ${CMAKE_SOURCE_DIR} msg/*.msg)
rosidl_generate_interfaces(NAME ${messages}
  DEPENDENCIES builtin_interfaces geometry_msgs std_msgs)
# The C++ files share their headers, so they compile much faster as one.
foreach(part c cpp fastrtps_c fastrtps_cpp)
  set_target_properties(NAME__rosidl_typesupport_${part} PROPERTIES UNITY_BUILD ON)
endforeach()
ament_package()
"""


def prepend(monkeypatch, variable, folder):
    monkeypatch.setenv(variable, str(folder), prepend=os.pathsep)


def install(name, layouts, folder, monkeypatch):
    """Build a package of these `.msg` texts, for the processes that start from now on."""
    source, build, prefix = (folder / part for part in ("source", "build", "install"))
    (source / "msg").mkdir(parents=True)
    (source / "package.xml").write_text(PACKAGE_XML.replace("NAME", name))
    (source / "CMakeLists.txt").write_text(CMAKE_LISTS.replace("NAME", name))
    for kind, text in layouts.items():
        (source / "msg" / f"{kind}.msg").write_text(text)
    options = f"-DCMAKE_INSTALL_PREFIX={prefix}", f"-DPython3_EXECUTABLE={sys.executable}"
    subprocess.run(["cmake", "-S", source, "-B", build, *options], check=True)
    subprocess.run(["cmake", "--build", build, "-j2", "--target", "install"], check=True)
    modules = sysconfig.get_path("purelib", "posix_prefix", {"base": prefix})
    prepend(monkeypatch, "PYTHONPATH", modules)
    prepend(monkeypatch, "LD_LIBRARY_PATH", prefix / "lib")
    prepend(monkeypatch, "AMENT_PREFIX_PATH", prefix)
