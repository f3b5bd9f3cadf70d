"""Run the node and the player as separate processes, and draw what the node published."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, timezone
from pathlib import Path

import numpy as np
import rclpy
from ament_index_python.packages import get_package_prefix, get_package_share_directory

from colregs_predictor.colregs.responsibility import is_overtaking
from colregs_predictor.core.prediction import Cycle, Method, Prediction
from colregs_predictor.evaluation.plot import plot_cycles
from colregs_predictor.formats.charts import read_chart
from colregs_predictor.formats.messages.predictions import cycle_from_message
from colregs_predictor.formats.recording import read_recording
from colregs_predictor.msg import PredictedVesselArray

_PACKAGE = "colregs_predictor"
_DEMO = Path(get_package_share_directory(_PACKAGE)) / "demo"
_CHART = _DEMO / "land.geojson"
_SHOWN_S, _SOONEST_S, _CLOSE_M = 240.0, 100.0, 100.0


@contextmanager
def _running(executable: str, *arguments: str | Path) -> Iterator["subprocess.Popen[bytes]"]:
    path = Path(get_package_prefix(_PACKAGE)) / "lib" / _PACKAGE / executable
    with subprocess.Popen([path, *arguments]) as process:
        try:
            yield process
        finally:
            process.terminate()


def _listen() -> list[PredictedVesselArray]:
    """What the node publishes while the recording plays."""
    received: list[PredictedVesselArray] = []
    listener = rclpy.create_node("demo")
    listener.create_subscription(
        PredictedVesselArray, f"{_PACKAGE}/predictions", received.append, 10
    )
    parameters = "--params-file", _DEMO / "predictor.yaml", "-p", f"chart:='{_CHART}'"
    with (
        _running("predictor_node", "--ros-args", *parameters) as node,
        _running("player", _DEMO / "tracks.csv.gz", "--rate", "10") as player,
    ):
        while node.poll() is None and player.poll() is None:
            rclpy.spin_once(listener, timeout_sec=0.2)
        if node.poll() is not None or player.poll():
            sys.exit("error: the node or the player stopped early; its reason is above")
    return received


def _meetings(cycle: Cycle) -> Iterator[tuple[float, Cycle, Prediction, Prediction]]:
    """Yield the pairs that were optimised to pass within minutes, each after its interest."""
    optimised = {one.id: one for one in cycle.predictions if one.method is Method.OPTIMISED}
    for vessel in optimised.values():
        for encounter in vessel.encounters:
            other = optimised.get(encounter.other)
            soon = _SOONEST_S < encounter.tcpa_s < _SHOWN_S - _SOONEST_S / 2
            # In overtaking the two paths lie on one another, and make a poor picture.
            if other and soon and not is_overtaking(encounter.situation):
                slower_mps = min(one.hypotheses[0].speed_mps[0] for one in (vessel, other))
                yield slower_mps / (_CLOSE_M + encounter.dcpa_m), cycle, vessel, other


def _cut_short(vessel: Prediction, other: Prediction) -> Prediction:
    """Return the part of her prediction that is shown, with only her encounter with `other`."""
    steps = round(_SHOWN_S / vessel.hypotheses[0].step_s) + 1
    columns = "lat", "lon", "heading_rad", "speed_mps", "radius_m"
    return replace(
        vessel,
        hypotheses=tuple(
            replace(one, **{name: getattr(one, name)[:steps] for name in columns})
            for one in vessel.hypotheses
        ),
        route=None if vessel.route is None else vessel.route[:steps],
        encounters=tuple(one for one in vessel.encounters if one.other == other.id),
    )


def _draw(received: list[PredictedVesselArray], image: Path) -> None:
    """Draw the closest meeting of two ships with good way on, and what they then did."""
    reports = list(read_recording(_DEMO / "tracks.csv.gz"))
    cycles = [cycle_from_message(message) for message in received if message.vessels]
    meetings = [m for c in cycles if c.time + _SHOWN_S <= reports[-1].time for m in _meetings(c)]
    if not meetings:
        sys.exit("error: the node published no encounter")
    _, cycle, first, second = max(meetings, key=lambda meeting: meeting[0])
    pair = _cut_short(first, second), _cut_short(second, first)
    tracks = {
        one.id: np.array(
            [
                report.position
                for report in reports
                if report.id == one.id
                and -one.report_age_s - 1 < report.time - cycle.time <= _SHOWN_S
            ]
        )
        for one in pair
    }
    when = f"{datetime.fromtimestamp(cycle.time, timezone.utc):%Y-%m-%d %H:%M:%S} UTC"
    title = f"New York, {when}. AIS: NOAA. Land: © OpenStreetMap contributors"
    image.parent.mkdir(parents=True, exist_ok=True)
    plot_cycles([replace(cycle, predictions=pair)], read_chart(_CHART), image, [title], tracks)
    print(
        f"Received {len(received)} messages of up to {max(len(c.predictions) for c in cycles)} "
        f"vessels. {image} shows two that meet."
    )


if __name__ == "__main__":
    rclpy.init()
    _draw(_listen(), Path(sys.argv[1]))
    rclpy.shutdown()
