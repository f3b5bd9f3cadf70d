"""Time the live node's messages in a crowded harbour, while its worker is killed and frozen."""

import argparse
import os
import signal
import subprocess
import sys
import time
from collections import Counter, deque
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import rclpy
from ament_index_python.packages import get_package_prefix
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.serialization import deserialize_message

from colregs_predictor.core.report import Report
from colregs_predictor.evaluation.bench.scenes import HELSINKI, harbour
from colregs_predictor.formats.charts import read_chart
from colregs_predictor.formats.messages.ais import ais_message
from colregs_predictor.formats.messages.input_types import AIS_QUEUE
from colregs_predictor.msg import AisReport, PredictedVesselArray
from colregs_predictor.ros.make_message import make_message
from colregs_predictor.ros.readiness import Readiness

_PACKAGE = "colregs_predictor"  # The ROS package of the node.
_PERIOD_S = 1.0  # The node's period of publishing.
_LONGEST_GAP_PERIODS = 1.2  # The target for the longest gap between two messages.
_LEAD_IN_S = 30.0
"""Every vessel has reported within this long, so these reports are sent at once."""

_FAULTS = (0.2, signal.SIGKILL), (0.5, signal.SIGSTOP)
"""At which share of the run the worker gets which signal."""


class Observer:
    """The node's source of reports, and its subscriber."""

    def __init__(self, process: "subprocess.Popen[bytes]") -> None:
        self.arrivals: list[float] = []
        self.faults: list[float] = []
        self.vessels: list[int] = []
        self.methods: Counter[str] = Counter()
        self.ages_s: list[float] = []
        self.values: dict[str, str] = {}
        self.ticks_s: list[float] = []
        self.peak_bytes = 0
        self._process = process
        self.node = node = rclpy.create_node("keep_time")
        self.ais = node.create_publisher(AisReport, "ais", AIS_QUEUE)
        # Raw, so that the time of arrival does not include unpacking.
        topic = f"{_PACKAGE}/predictions"
        node.create_subscription(PredictedVesselArray, topic, self._on_predictions, 10, raw=True)
        node.create_subscription(DiagnosticArray, "/diagnostics", self._on_diagnostics, 10)

    def listen(self) -> None:
        """Take in what has come."""
        if self._process.poll() is not None:
            sys.exit("error: the node stopped early; its reason is above")
        rclpy.spin_once(self.node, timeout_sec=0.02)

    def _on_predictions(self, raw: bytes) -> None:
        self.arrivals.append(time.monotonic())
        vessels = deserialize_message(raw, PredictedVesselArray).vessels
        self.vessels.append(len(vessels))
        self.methods.update(vessel.method for vessel in vessels)
        self.ages_s += [vessel.solution_age_s for vessel in vessels if vessel.solution_age_s]

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        self.values = {pair.key: pair.value for status in message.status for pair in status.values}
        self.ticks_s.append(float(self.values.get("tick_time_s", 0)))
        resident = _resident_bytes(self._process.pid) + _resident_bytes(int(self.values["pid"]))
        self.peak_bytes = max(self.peak_bytes, resident)


def _resident_bytes(pid: int) -> int:
    with suppress(OSError):
        return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    return 0


def _play(observer: Observer, reports: deque[Report], duration_s: float) -> None:
    start, faults = time.time(), deque(_FAULTS)
    while (elapsed_s := time.time() - start) < duration_s:
        while reports and reports[0].time <= elapsed_s:
            report = reports.popleft()
            observer.ais.publish(
                ais_message(make_message, replace(report, time=start + report.time))
            )
        if faults and elapsed_s >= faults[0][0] * duration_s:
            os.kill(int(observer.values["pid"]), faults.popleft()[1])
            observer.faults.append(time.monotonic())
        observer.listen()


def _summarise(observer: Observer, vessels: int) -> bool:
    gaps = np.diff(observer.arrivals) / _PERIOD_S
    gap, gap_ended = gaps.max(), observer.arrivals[gaps.argmax() + 1] - observer.arrivals[0]
    faults = " and ".join(f"{when - observer.arrivals[0]:.0f}" for when in observer.faults)
    since_full = observer.vessels[int(np.argmax(observer.vessels)) :]
    total, replaced = observer.methods.total(), int(observer.values["replaced"])
    shares = ", ".join(f"{n / total:.0%} {method}" for method, n in observer.methods.most_common())
    print(f"Messages: {len(observer.vessels)}. Longest gap: {gap:.3f} periods.")
    print(f"It ended {gap_ended:.0f} s after the first message; the faults came at {faults} s.")
    print(f"Fewest vessels once all were heard: {min(since_full)} of {vessels}. Methods: {shares}.")
    print(f"Median solution age: {np.median(observer.ages_s):.2f} s.")
    print(f"Tick: median {np.median(observer.ticks_s):.3f} s, most {max(observer.ticks_s):.3f} s.")
    print(f"Workers replaced: {replaced} after {len(_FAULTS)} faults.")
    print(f"Peak resident memory of node and worker: {observer.peak_bytes / 1e6:.0f} MB.")
    return bool(
        gap <= _LONGEST_GAP_PERIODS and min(since_full) == vessels and replaced == len(_FAULTS)
    )


def main() -> int:
    """The exit status is 1 if the node was late, lost a vessel or did not replace its worker."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("duration_s", type=float, nargs="?", default=300.0, help="default: 300")
    parser.add_argument("--chart", type=Path, default=HELSINKI, help="default: Helsinki")
    parser.add_argument("--vessels", type=int, default=200, choices=range(1, 201), metavar="N")
    given = parser.parse_args()
    if not 40 <= given.duration_s <= 86_400:
        parser.error("duration_s must be from 40 to 86400, to leave time for both faults")
    chart = read_chart(given.chart)
    scene = harbour(given.vessels, given.duration_s + _LEAD_IN_S, start=-_LEAD_IN_S, chart=chart)
    executable = Path(get_package_prefix(_PACKAGE), "lib", _PACKAGE, "predictor_node")
    rclpy.init()
    launched = time.monotonic()
    with subprocess.Popen([executable, "--ros-args", "-p", f"chart:='{given.chart}'"]) as process:
        try:
            observer = Observer(process)
            readiness = Readiness(observer.node)
            while not readiness.is_active(_PACKAGE):
                observer.listen()
            print(f"Start to ready: {time.monotonic() - launched:.1f} s.")
            while not observer.arrivals:
                observer.listen()
            _play(observer, deque(scene.reports), given.duration_s)
            observer.arrivals.append(time.monotonic())  # a node that fell silent has a gap too
        finally:
            process.terminate()
    rclpy.shutdown()
    return 0 if _summarise(observer, given.vessels) else 1


if __name__ == "__main__":
    sys.exit(main())
