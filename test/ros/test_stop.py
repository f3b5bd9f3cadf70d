"""A signal ends a process wherever it lands."""

import sys

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2: run `make test`")

# rclpy's futures have a finaliser, so a running node is often inside one.
WITH_A_FINALISER = """
import signal, sys, time
from colregs_predictor.ros.process import run

class Finalised:
    def __del__(self):
        {finaliser}

def work():
    Finalised()
    time.sleep({work_s})
    print("The work ran to its end.")

sys.exit(run(work))
"""


@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM"])
def test_a_signal_inside_a_finaliser_ends_the_process_quietly(bench, stop):
    program = WITH_A_FINALISER.format(finaliser=f"signal.raise_signal(signal.{stop})", work_s=30)
    assert bench.exit_status(bench.run(sys.executable, "-c", program)) == 0
    assert "ran to its end" not in bench.log()
    assert "Traceback" not in bench.log()


def test_another_error_inside_a_finaliser_is_shown_and_ends_nothing(bench):
    program = WITH_A_FINALISER.format(finaliser="1 / 0", work_s=3)
    assert bench.exit_status(bench.run(sys.executable, "-c", program)) == 0
    assert "ran to its end" in bench.log()
    assert "ZeroDivisionError" in bench.log()


WHILE_READING = """
import signal, sys, rclpy
from std_msgs.msg import String
from colregs_predictor.ros.inbox import Inbox
from colregs_predictor.ros.process import run

def work():
    node, message = rclpy.create_node("reader"), String()
    inbox, publisher = Inbox(node, lambda: True), node.create_publisher(String, "news", 1)
    inbox.listen(String, "news", print, 1, news=True)
    String.__init__ = lambda _: signal.raise_signal(signal.SIGTERM)
    while True:
        publisher.publish(message)
        inbox.catch_up()

sys.exit(run(work))
"""


def test_a_signal_while_a_message_is_read_ends_the_process_quietly(bench):
    assert bench.exit_status(bench.run(sys.executable, "-c", WHILE_READING)) == 0
    assert "Traceback" not in bench.log()
