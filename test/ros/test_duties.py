"""Own ship's duties, fog while the node runs, and the paper's method in the node."""

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: run `make test`")

from nav_msgs.msg import Odometry
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter

from colregs_predictor.api import cycle_from_message
from colregs_predictor.msg import Duty, DutyArray

from .scene import IN_MAP, Scene, track, tracks


def test_fog_comes_down_and_lifts(bench):
    def change(name, value):
        parameters = [Parameter(name, value=value).to_parameter_msg()]
        return bench.parameter_service(SetParameters, "set_parameters", parameters=parameters)

    def duties_become(*wanted):
        scene.latest(
            lambda m: (
                tuple((e.rule, e.gives_way) for v in m.vessels for e in v.encounters) == wanted
            ),
            tracked_vessels=tracks(
                track("a", 0.0, -1500.0, north=5.0), track("b", 1500.0, 0.0, east=-5.0)
            ),
        )

    scene = Scene(bench)
    duties_become((15, True), (15, False))
    assert change("restricted_visibility", True).results[0].successful
    duties_become((19, True), (19, True))
    assert change("restricted_visibility", False).results[0].successful
    duties_become((15, True), (15, False))
    assert "except for restricted_visibility" in change("horizon_s", 300.0).results[0].reason


@pytest.mark.parametrize("algorithm", ["default", "paper"])
def test_own_ships_duties_come_with_each_prediction(bench, algorithm):
    scene = Scene(bench, algorithm=algorithm, datum="'58.0, 10.0'")
    arrays, eastbound = bench.listen(DutyArray, "colregs_predictor/duties"), Odometry(header=IN_MAP)
    eastbound.twist.twist.linear.x = 5.0
    others = tracks(
        track("ahead", 2500.0, 0.0, east=-5.0), track("port", 2000.0, 2000.0, north=-5.0)
    )

    def duties_of(message):
        return next((a for a in arrays if a.header == message.header and a.duties[1:]), None)

    scene.until(
        lambda: any(map(duties_of, scene.predictions)), tracked_vessels=others, odom=[eastbound]
    )
    message = next(filter(duties_of, scene.predictions))
    ahead, port = duties_of(message).duties
    assert (ahead.other, ahead.rule, ahead.side, ahead.act_in_s) == ("ahead", 14, Duty.SIDE_PORT, 0)
    assert (port.rule, port.gives_way, port.not_to_port) == (15, False, True)
    assert port.act_in_s == pytest.approx(port.tcpa_s - 180, abs=25)
    assert port.course_rad == pytest.approx(0, abs=0.01)
    cycle = cycle_from_message(message, duties_of(message))
    assert [duty.other for duty in cycle.duties] == ["ahead", "port"]
    assert ({len(v.hypotheses) for v in message.vessels} == {1}) == (algorithm == "paper")
