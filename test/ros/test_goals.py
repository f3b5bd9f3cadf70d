"""Goals in tracks, through the running node."""

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: run `make test`")

from geometry_msgs.msg import Point

from colregs_predictor.api import cycle_from_message
from colregs_predictor.msg import GoalBeliefs

from .scene import Scene, track, tracks


def test_the_node_says_which_goals_it_believes(bench):
    scene = Scene(bench, datum="'58.0, 10.0'")
    beliefs = bench.listen(GoalBeliefs, "colregs_predictor/goals")
    ships = [track(name, 4000.0 * k, 0.0, north=5.0) for k, name in enumerate("abc")]
    for ship, north_m in zip(ships, (8000.0, -8000.0), strict=False):
        ship.has_goal, ship.goal = True, Point(x=ship.position.x, y=north_m)

    def beliefs_of(message):
        whole = (one for one in beliefs if one.believed_ids and one.doubted_ids)
        return next((one for one in whole if one.header == message.header), None)

    scene.until(lambda: any(map(beliefs_of, scene.predictions)), tracked_vessels=tracks(*ships))
    message = next(filter(beliefs_of, scene.predictions))
    cycle = cycle_from_message(message, goals=beliefs_of(message))
    found = {one.id: one.goal_believed for one in cycle.predictions}
    assert found == {"a": True, "b": False, "c": None}
