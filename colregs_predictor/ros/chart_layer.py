"""Publishing the chart round own ship, drawn by a process of its own.

Reading a chart can block Python's interpreter for seconds, so a thread would delay ticks.
"""

import ast
import os
import pkgutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from rclpy.serialization import serialize_message

from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.core.report import Position
from colregs_predictor.formats.charts import read_chart
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.runtime.process import ONE_THREAD

_START = (
    "import sys; sys.path[:] = sys.argv[3:]; "
    "from colregs_predictor.ros.chart_layer import main; main(*sys.argv[1:3])"
)


class ChartLayer:
    """Draws for a subscriber, and again whenever own ship has moved `moved_m`.

    `draw` takes the chart, the map frame, its name, the centre and the arguments of `tend`.
    """

    def __init__(
        self,
        publisher: Any,
        draw: Callable[..., Any],
        moved_m: float,
        settings: NodeSettings,
        warn: Callable[[str], object],
    ) -> None:
        self._publisher, self._draw = publisher, f"{draw.__module__}:{draw.__name__}"
        self._moved_m, self._settings, self._warn = moved_m, settings, warn
        self._drawing: tuple[subprocess.Popen[bytes], TemporaryDirectory[str]] | None = None
        self._drawn: tuple[MapFrame, complex, tuple[float, ...]] | None = None

    def tend(self, frame: MapFrame, own: complex | None, *arguments: float) -> None:
        """Publish a drawing that is done, or begin one that is due. This never waits."""
        if self._drawing:
            self._finish(*self._drawing)
        elif self._settings.chart and self._publisher.get_subscription_count():
            last = (
                self._drawn[1] if self._drawn and self._drawn[::2] == (frame, arguments) else None
            )
            if last is None or (own is not None and abs(own - last) > self._moved_m):
                self._drawn = frame, own or 0j, arguments
                self._begin(frame, own or 0j, arguments)

    def close(self) -> None:
        """Kill the drawing process, if there is one, and remove its file."""
        if self._drawing:
            (process, folder), self._drawing = self._drawing, None
            process.kill()
            process.wait()
            folder.cleanup()

    def _begin(self, frame: MapFrame, centre: complex, arguments: tuple[float, ...]) -> None:
        chart, frame_id = self._settings.chart, self._settings.map_frame
        task = self._draw, chart, tuple(map(float, frame.datum)), frame_id, centre, arguments
        try:
            folder = TemporaryDirectory()
            process = subprocess.Popen(
                [sys.executable, "-c", _START, repr(task), f"{folder.name}/message", *sys.path],
                stdin=subprocess.DEVNULL,
                env=os.environ | ONE_THREAD,
                start_new_session=True,  # Ctrl-C is for the node, which then ends this.
            )
            self._drawing = process, folder
        except OSError as error:
            self._warn(f"The land could not be drawn: {error}")

    def _finish(
        self, process: "subprocess.Popen[bytes]", folder: "TemporaryDirectory[str]"
    ) -> None:
        if (status := process.poll()) is not None:
            if status:
                self._warn(f"The land of {self._settings.chart} was not drawn.")
            else:
                self._publisher.publish(Path(folder.name, "message").read_bytes())
            self.close()


def main(task: str, output: str) -> None:
    """In the child process: draw, and write the serialised message to `output`."""
    os.nice(10)
    draw, chart, datum, frame_id, centre, arguments = ast.literal_eval(task)
    frame = MapFrame(Position(*datum))
    message = pkgutil.resolve_name(draw)(read_chart(chart), frame, frame_id, centre, *arguments)
    Path(output).write_bytes(serialize_message(message))
