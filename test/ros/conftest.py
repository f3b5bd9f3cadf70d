"""Drives the installed executables, as other processes, over real DDS."""

import os
import signal
import subprocess
import time
from itertools import count
from pathlib import Path

import pytest

# Read when rclpy starts and when a message is built, here and in every process started from here.
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ["ROS_DOMAIN_ID"] = str(1 + os.getpid() % 100)
os.environ["ROS_PYTHON_CHECK_FIELDS"] = "1"

PATIENCE_S = 300
"""Only ends a test that would hang; the first start compiles."""

_namespaces = count()


class Bench:
    """A node of the test's own in a fresh namespace, and the processes that it talks to."""

    def __init__(self, folder):
        import rclpy

        self.namespace = f"/test_{os.getpid()}_{next(_namespaces)}"
        self.node = rclpy.create_node("bench", namespace=self.namespace)
        self._log = folder / "processes.log"
        self._processes = []

    def run(self, *command):
        with self._log.open("a") as log:
            process = subprocess.Popen(
                command, stdout=log, stderr=log, cwd=self._log.parent, start_new_session=True
            )
        self._processes.append(process)
        return process

    def start(self, executable, *arguments, **parameters):
        from ament_index_python.packages import get_package_prefix

        path = Path(get_package_prefix("colregs_predictor"), "lib/colregs_predictor", executable)
        ros = ["--ros-args", "-r", f"__ns:={self.namespace}"]
        for topic in ("clock", "diagnostics"):
            ros += ["-r", f"/{topic}:={self.namespace}/{topic}"]
        for name, value in parameters.items():
            ros += ["-p", f"{name}:={value}"]
        return self.run(path, *arguments, *ros)

    def log(self):
        return self._log.read_text()

    def listen(self, kind, topic):
        received = []
        self.node.create_subscription(kind, topic, received.append, 100)
        return received

    def until(self, condition, repeating=lambda: None):
        """The first true value of `condition`. Best-effort input is sent by `repeating`."""
        import rclpy

        deadline = time.monotonic() + PATIENCE_S
        while not (result := condition()):
            assert time.monotonic() < deadline, self.log()
            assert any(process.poll() is None for process in self._processes), self.log()
            repeating()
            pause = time.monotonic() + 0.1
            while time.monotonic() < pause:
                rclpy.spin_once(self.node, timeout_sec=0.02)
        return result

    def parameter_service(self, kind, name, **request):
        client = self.node.create_client(kind, f"colregs_predictor/{name}")
        self.until(client.service_is_ready)
        # A reply is lost if the server has not yet found this client, so ask until one comes.
        calls = []
        return self.until(
            lambda: next((call.result() for call in calls if call.done()), None),
            lambda: calls.append(client.call_async(kind.Request(**request))),
        )

    def client(self, kind, name):
        """A client whose replies are known to arrive. It is tried with an empty request."""
        client, calls = self.node.create_client(kind, f"colregs_predictor/{name}"), []
        self.until(client.service_is_ready)
        self.until(
            lambda: any(call.done() for call in calls),
            lambda: calls.append(client.call_async(kind.Request())),
        )
        return client

    def exit_status(self, process):
        return process.wait(PATIENCE_S)

    def close(self):
        for process in self._processes:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
                process.wait()
        self.node.destroy_node()


@pytest.fixture(scope="session")
def ros():
    rclpy = pytest.importorskip("rclpy", reason="needs ROS 2: run `make test`")
    rclpy.init()
    yield
    rclpy.shutdown()


@pytest.fixture
def bench(ros, tmp_path):
    bench = Bench(tmp_path)
    yield bench
    bench.close()


@pytest.fixture
def other_bench(ros, tmp_path):
    (folder := tmp_path / "other").mkdir()
    bench = Bench(folder)
    yield bench
    bench.close()


@pytest.fixture
def demo():
    return Path(__file__).parents[2] / "demo"
