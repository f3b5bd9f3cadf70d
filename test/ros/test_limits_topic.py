"""Own ship's margin and safe speed, through the running node."""

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: run `make test`")

from colregs_predictor.api import InputError, cycle_from_message
from colregs_predictor.msg import OwnLimits

from .scene import Scene, track, tracks


def test_the_node_publishes_the_margin_and_in_fog_a_safe_speed(bench):
    scene = Scene(bench, datum="'58.0, 10.0'", margin_m=40.0, restricted_visibility=True)
    limits = bench.listen(OwnLimits, "colregs_predictor/limits")

    def limits_of(message):
        return next((one for one in limits if one.header == message.header), None)

    ship = tracks(track("a", 4000.0, 0.0, north=5.0))
    scene.until(lambda: any(map(limits_of, scene.predictions)), tracked_vessels=ship)
    message = next(filter(limits_of, scene.predictions))
    cycle = cycle_from_message(message, limits=limits_of(message))
    assert cycle.margin_m == 40
    assert 1.5 <= cycle.safe_speed_mps < 4
    with pytest.raises(InputError, match=r"a margin of 0\.0 m"):
        cycle_from_message(message, limits=OwnLimits())
