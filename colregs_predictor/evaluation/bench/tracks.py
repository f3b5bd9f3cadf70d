"""What a radar's tracks cost the node's process, without the share of ROS itself."""

import gc
import logging
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

import numpy as np

from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.core.reasons import NEEDLESS
from colregs_predictor.core.report import Position, Report, Sensor
from colregs_predictor.core.settings import Settings
from colregs_predictor.evaluation.bench.measure import CannotMeasureError, Result, in_own_process
from colregs_predictor.evaluation.bench.scenes import HELSINKI, harbour
from colregs_predictor.formats.bags.types import make_message
from colregs_predictor.formats.messages.common import header_message
from colregs_predictor.formats.messages.input_types import TRACKS, ReadContext, message_time
from colregs_predictor.formats.messages.predictions import predictions_message
from colregs_predictor.formats.messages.tracks import tracks_message
from colregs_predictor.formats.messages.transform import in_map_frame
from colregs_predictor.formats.nmea import NmeaDecoder
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.history.store import TrafficMemory
from colregs_predictor.runtime.datum import DatumResolver
from colregs_predictor.runtime.live_predictor import LivePredictor
from colregs_predictor.runtime.process import WorkerProcess

RATE_HZ = 10  # Messages a second. Each lists every track.

_LOG = logging.getLogger(__name__)
_MOST_CORES = 1 / 3  # The target.
_WATCHED_S = 120  # The tracks are this old when the timing starts.
_SETTLING_S = 2  # Not timed, since the worker has not yet answered.
_LEAD_IN_S = 30.0  # Every vessel of the harbour has reported by then.
_TENDS_PER_MESSAGE = 4  # The node looks after its worker 40 times a second.
_POSITION_NOISE_M = 5.0  # Standard deviation along each axis.
_VELOCITY_NOISE_MPS = 0.3  # Standard deviation along each axis.
_FRAME_ID = "map"


class Radar:
    """Sees the harbour's vessels as noisy, anonymous tracks, from 30 s until `duration_s`."""

    def __init__(self, vessels: int, duration_s: float) -> None:
        chart, reports = harbour(vessels, duration_s + _LEAD_IN_S)
        west, south, east, north = chart.bounds
        self.frame = MapFrame(Position((south + north) / 2, (west + east) / 2))
        fixes = defaultdict(list)
        for report in reports:
            assert report.position is not None
            fixes[report.id].append((report.time, *report.position))
        tables = (np.array(rows).T for rows in fixes.values())
        self._paths = [(times, self.frame.points(lat, lon)) for times, lat, lon in tables]
        self._random = np.random.default_rng(0)

    def reports(self, now: float) -> list[Report]:
        """Return a report of each vessel at a time."""
        before, points = np.array([np.interp([now - 1, now], *path) for path in self._paths]).T
        noise = self._random.normal(size=(2, len(points), 2)) @ [1, 1j]
        velocities = points - before + _VELOCITY_NOISE_MPS * noise[0]
        lat, lon = self.frame.geographic(points + _POSITION_NOISE_M * noise[1])
        courses_rad = self.frame.true_angles(lat, lon, np.angle(velocities))
        rows = np.column_stack([lat, lon, np.abs(velocities), courses_rad]).tolist()
        return [
            Report(
                time=now,
                id=f"track_{number}",
                position=Position(*position),
                speed_mps=speed_mps,
                course_rad=course_rad,
                accuracy_m=_POSITION_NOISE_M,
                sensor=Sensor.TRACKER,
            )
            for number, (*position, speed_mps, course_rad) in enumerate(rows)
        ]

    def message(self, now: float) -> Any:
        """Return the reports at a time as one `TrackedVesselArray`."""
        first, *others = (
            tracks_message(make_message, report, self.frame, _FRAME_ID)
            for report in self.reports(now)
        )
        first.vessels += [other.vessels[0] for other in others]
        return first


class _TimedRun:
    """Drives the node's own parts in place of ROS, and sums their CPU time by stage."""

    def __init__(self, live: LivePredictor, frame: MapFrame) -> None:
        self.cpu_s: defaultdict[str, float] = defaultdict(float)
        self.counts: Counter[str] = Counter()
        self._live, self._frame = live, frame
        self._decoder, self._datum = NmeaDecoder(), DatumResolver(frame.datum, None)

    def receive(self, message: Any, now: float) -> None:
        with self._timing("read"):
            context = ReadContext(
                time=message_time(message, now),
                source=TRACKS.topic,
                own_mmsi=0,
                decoder=self._decoder,
                note=_LOG.warning,
                map_frame=lambda: self._frame,
                locate=in_map_frame,
            )
            reports = [one for item in TRACKS.items(message) for one in TRACKS.read(item, context)]
            for report in reports:
                self._datum.admit(report, cartesian=TRACKS.cartesian)
        with self._timing("observe"):
            reasons = [self._live.observe(report, now) for report in reports]
        self.counts["sent"] += len(message.vessels)
        self.counts["taken"] += sum(not reason or reason in NEEDLESS for reason in reasons)

    def tick(self, now: float) -> None:
        with self._timing("answer"):
            answer = self._live.answer(now)
        with self._timing("message"):
            header = header_message(make_message, now, _FRAME_ID)
            predictions_message(
                make_message, answer.cycle, header, self._frame, solution_ages_s=answer.ages_s
            )
        self.counts["predicted"] += len(answer.cycle.predictions)
        self.counts["solved"] += len(answer.ages_s)

    def play(self, messages: list[Any]) -> None:
        """Take in messages at their true pace, which the throttle and the scheduler depend on."""
        offset_s = time.monotonic() - message_time(messages[0], 0.0)
        for number, message in enumerate(messages, 1):
            for part in range(_TENDS_PER_MESSAGE):
                now = message_time(message, 0.0) + part / _TENDS_PER_MESSAGE / RATE_HZ
                time.sleep(max(now + offset_s - time.monotonic(), 0.0))
                if part == 0:
                    self.receive(message, now)
                with self._timing("job"):
                    self._live.tend(now)
            if number % RATE_HZ == 0:
                self.tick(now)

    @contextmanager
    def _timing(self, stage: str) -> Iterator[None]:
        began_s = time.thread_time()
        yield
        self.cpu_s[stage] += time.thread_time() - began_s


def tracks(vessels: int = 200, duration_s: int = 15) -> Result:
    """Measure the CPU time of a process that takes in tracks at 10 Hz and predicts at 1 Hz."""
    figures = in_own_process(_measure, vessels, duration_s)
    return Result(figures, figures["cores"] < _MOST_CORES)


def _measure(vessels: int, duration_s: int) -> dict[str, float]:
    start = _LEAD_IN_S + _WATCHED_S
    radar = Radar(vessels, start + _SETTLING_S + duration_s)
    messages = [
        radar.message(start + k / RATE_HZ) for k in range((_SETTLING_S + duration_s) * RATE_HZ)
    ]
    node_settings = NodeSettings(chart=str(HELSINKI))
    live = LivePredictor(Settings(), node_settings, TrafficMemory(), WorkerProcess(), _LOG.warning)
    with closing(live):
        _await_worker(live, start)
        for now in np.arange(_LEAD_IN_S, start).tolist():
            for report in radar.reports(now):
                live.state.observe(report, now)
        gc.freeze()  # As the node does when it is ready.
        _TimedRun(live, radar.frame).play(messages[: _SETTLING_S * RATE_HZ])
        node, began_s = _TimedRun(live, radar.frame), time.process_time()
        node.play(messages[_SETTLING_S * RATE_HZ :])
        cpu_s = time.process_time() - began_s
    sent = node.counts["sent"]
    return {
        "tracks": node.counts["predicted"] / duration_s,
        "reports_per_s": sent / duration_s,
        "share_taken": node.counts["taken"] / sent,
        "share_solved": node.counts["solved"] / node.counts["predicted"],
        "cores": cpu_s / duration_s,
        "report_us": 1e6 * cpu_s / sent,
        **{f"{stage}_us": 1e6 * taken_s / sent for stage, taken_s in node.cpu_s.items()},
        "other_us": 1e6 * (cpu_s - sum(node.cpu_s.values())) / sent,
    }


def _await_worker(live: LivePredictor, now: float) -> None:
    while not live.supervisor.ready:
        live.tend(now)
        if live.supervisor.losses_in_a_row:
            raise CannotMeasureError(f"the worker {live.supervisor.loss}")
        time.sleep(1 / RATE_HZ)
