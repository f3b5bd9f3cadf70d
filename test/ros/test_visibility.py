"""Restricted visibility is the one setting that changes while the node runs."""

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: run `make test`")

from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter

from .scene import Scene, track, tracks


def test_fog_comes_down_and_lifts(bench):
    def change(name, value):
        parameters = [Parameter(name, value=value).to_parameter_msg()]
        return bench.parameter_service(SetParameters, "set_parameters", parameters=parameters)

    def duties_become(*wanted):
        scene.latest(
            lambda m: (
                tuple((e.rule, e.gives_way) for v in m.vessels for e in v.encounters) == wanted
            ),
            tracks=tracks(track("a", 0.0, -1500.0, north=5.0), track("b", 1500.0, 0.0, east=-5.0)),
        )

    scene = Scene(bench)
    duties_become((15, True), (15, False))
    assert change("restricted_visibility", True).results[0].successful
    duties_become((19, True), (19, True))
    assert change("restricted_visibility", False).results[0].successful
    duties_become((15, True), (15, False))
    assert "except for restricted_visibility" in change("horizon_s", 300.0).results[0].reason
