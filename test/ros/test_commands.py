"""Which of Nav2's requests change own ship's route."""

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: run `make test`")

from action_msgs.msg import GoalStatus

from colregs_predictor.ros.commands import Command


def navigating(route):
    command = Command(may_steer=True)
    command.hear_navigator("any", [GoalStatus(status=GoalStatus.STATUS_EXECUTING)])
    command.route, takes = command.route_for(route, 0j)
    command.is_nav2s = takes
    return command


def test_a_route_begins_where_she_is_and_stays_when_nav2_drops_the_goals_that_she_has_passed():
    command = navigating((100, 200, 300))
    assert command.route_for((200, 300), 120j) == ((0, 100, 200, 300), True)


def test_a_preview_between_the_navigators_requests_changes_nothing_but_a_new_goal_does():
    command = navigating((100,))
    takes = [command.route_for((goal,), 0j)[1] for goal in (100, 900, 100, 900, 100, 500, 500)]
    assert takes == [True, False, True, False, True, False, True]


def test_no_request_takes_her_off_a_route_that_she_steers_herself():
    command = Command(may_steer=True)
    command.take((100,))
    assert not any(command.route_for((goal,), 0j)[1] for goal in (900, 900, 100))
    assert command.steers


def test_a_request_alone_never_makes_the_node_steer():
    command = Command(may_steer=True)
    command.route, command.is_nav2s = command.route_for((100,), 0j)
    assert (command.route, command.steers) == ((100,), False)
