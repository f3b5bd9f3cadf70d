"""The node's health on `/diagnostics`. `docs/real-time.md` says what to do about each message."""

import math
import time
from collections import Counter
from collections.abc import Iterator

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node
from std_msgs.msg import Header

from colregs_predictor.calibration.record import SensorKind
from colregs_predictor.chart.fit import chart_fault
from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.core.prediction import Cycle, Method
from colregs_predictor.core.report import Sensor
from colregs_predictor.core.verdict import Health, Verdict, input_of
from colregs_predictor.formats.messages.common import seconds
from colregs_predictor.ros.inputs import Inputs, with_hint
from colregs_predictor.runtime.datum import DatumResolver
from colregs_predictor.runtime.live_predictor import LivePredictor
from colregs_predictor.runtime.prediction_cache import Answer

_OK = DiagnosticStatus.OK
_WARN = DiagnosticStatus.WARN
_ERROR = DiagnosticStatus.ERROR
_State = tuple[bytes, str]

_LEVELS = {Health.GOOD: _OK, Health.LATE: _WARN, Health.DOUBTFUL: _WARN, Health.SILENT: _ERROR}

_SILENCE_S = 200.0
"""Even a vessel at anchor reports every three minutes."""

_SHOWN_S = 10.0
"""Long enough for an operator to read."""

_AT_LEAST_EVERY_S = 1.5  # Without ticks, the statuses are published this often.
_STILL_S = 2.0  # A clock that has not moved for this long is paused.
_LATE_TICKS = 5
"""One tick that overruns its period is a warning, and this many in a row an error."""

_COUNTS = (
    "simplified", "over_limit", "route_cache_hits", "routes_planned", "targets", "solved",
    "already_clear", "fallbacks", "solutions_kept", "sidestepped", "warm_starts", "cold_starts",
    "searched_starts", "solver_failures", "failed_verification", "exceptions",
)  # fmt: skip


class Diagnostics:
    """Publishes with each tick, and on the wall clock when there are none."""

    def __init__(self, node: Node, settings: NodeSettings, live: LivePredictor) -> None:
        self.active = False
        self._node = node
        self._name = node.get_fully_qualified_name().lstrip("/")
        self._settings, self._live = settings, live
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._begun: tuple[DatumResolver, Inputs] | None = None
        self._rejected: Counter[str] = Counter()
        self._logged: set[str] = set()
        self._rejected_at: dict[str, float] = {}
        self._answer = Answer(Cycle(time=0.0, predictions=()), {}, 0)
        self._tick_s, self._late_ticks = 0.0, 0
        self._published = self._jumped = -math.inf
        self._now, self._moved, self._epoch = 0.0, time.monotonic(), 0

    def begin(self, datum_resolver: DatumResolver, inputs: Inputs) -> None:
        """The node has subscribed. Until now only the worker has had a status."""
        self._begun = datum_resolver, inputs

    def close(self) -> None:
        """Destroy the publisher."""
        self._node.destroy_publisher(self._publisher)

    def publish_tick(self, header: Header, answer: Answer, took_s: float) -> None:
        """Report on a tick."""
        self._answer, self._tick_s = answer, took_s
        self._late_ticks = self._late_ticks + 1 if took_s * self._settings.rate_hz > 1 else 0
        self._published = -math.inf
        self.publish_if_due(header)

    def publish_if_due(self, header: Header) -> None:
        """Call this often."""
        now, wall = seconds(header.stamp), time.monotonic()
        if now != self._now:
            self._now, self._moved = now, wall
        if self._epoch != self._live.state.epoch:
            self._epoch, self._jumped = self._live.state.epoch, wall
        if wall - self._published < _AT_LEAST_EVERY_S:
            return
        self._published = wall
        statuses = [self._worker_status(wall)]
        if self._begun:
            datum_resolver, inputs = self._begun
            statuses += [self._input_status(inputs, wall), self._map_status(datum_resolver)]
            statuses += [self._cycle_status(), self._clock_status(wall), self._accuracy_status()]
            statuses += self._source_statuses()
        self._publisher.publish(DiagnosticArray(header=header, status=statuses))

    def _input_status(self, inputs: Inputs, wall: float) -> DiagnosticStatus:
        rejected = inputs.rejected()
        self._rejected_at |= dict.fromkeys(rejected - self._rejected, wall)
        self._rejected = rejected
        recent = [why for why, when in self._rejected_at.items() if wall - when <= _SHOWN_S]
        values: dict[str, object] = {"taken": inputs.taken}
        values |= {f"rejected {reason}": count for reason, count in sorted(rejected.items())}
        values |= {f"passed over {kind}": n for kind, n in sorted(inputs.passed_over().items())}
        state = _WARN, "no input yet"
        if inputs.last_taken is not None:
            age = abs(self._now - inputs.last_taken)
            values["input_age_s"] = f"{age:.1f}"
            state = (_WARN, "input has stopped") if age > _SILENCE_S else (_OK, "receiving")
        if recent:
            state = _WARN, f"dropping {'; '.join(map(with_hint, sorted(recent)))}"
        return self._status("inputs", state, values)

    def _source_statuses(self) -> Iterator[DiagnosticStatus]:
        """Yield a status under the name of each input that has been heard, or is awaited."""
        by_input: dict[str, list[Verdict]] = {}
        for verdict in self._live.state.lookout.sources.verdicts():
            by_input.setdefault(input_of(verdict.source), []).append(verdict)
        for name, verdicts in by_input.items():
            faults = "; ".join(str(one) for one in verdicts if one.health is not Health.GOOD)
            state = max(_LEVELS[one.health] for one in verdicts), faults or "good"
            yield self._status(name, state, {one.source: one.health.value for one in verdicts})

    def _map_status(self, datum_resolver: DatumResolver) -> DiagnosticStatus:
        chart = self._settings.chart
        text = "chart loaded" if chart else "no chart: predicting as in open water"
        if (fault := chart_fault(self._live.counts)) and fault not in self._logged:
            self._logged.add(fault)
            self._node.get_logger().warning(f"{chart}: {fault}")
        state = (_WARN, fault) if fault else (_OK, text)
        return self._status("map", state, {"chart": chart, "datum": datum_resolver})

    def _clock_status(self, wall: float) -> DiagnosticStatus:
        state = _OK, "running"
        if wall - self._moved > _STILL_S:
            state = _WARN, "time is paused" if self._now else "waiting for /clock"
        elif wall - self._jumped <= _SHOWN_S:
            state = _WARN, "time jumped back"
        return self._status("clock", state, {"jumps_back": self._epoch})

    def _accuracy_status(self) -> DiagnosticStatus:
        values: dict[str, object] = {}
        worse, too_small = [], []
        # The scores compare a source with itself, so they say nothing while it is in doubt.
        doubted = {
            sensor is Sensor.TRACKER for sensor in self._live.state.lookout.doubted_sensors()
        }
        unscored = [kind for kind in SensorKind if (kind is SensorKind.TRACKER) in doubted]
        for group, (scores, scale, figures) in self._live.state.scorecard.items():
            if figures is None or group.sensor in unscored:
                continue
            name = f"{group.sensor.value} {group.horizon_s:g} s"
            values |= {
                f"{name} error_m": f"{figures.error_m:.1f}",
                f"{name} cv_error_m": f"{figures.cv_error_m:.1f}",
                f"{name} held": f"{figures.held:.2f}",
                f"{name} scale": f"{scale:.2f}",
                f"{name} count": len(scores),
            }
            if figures.worse_than_cv:
                worse.append(name)
            if figures.at_upper_bound:
                too_small.append(name)
        faults = {
            "worse than constant velocity": worse,
            "radii at their upper bound": too_small,
            "not scored while a source is not good": [kind.value for kind in unscored],
        }
        text = "; ".join(f"{fault}: {', '.join(names)}" for fault, names in faults.items() if names)
        state = (_WARN, text) if text else (_OK, "scoring" if values else "nothing scored yet")
        return self._status("accuracy", state, values)

    def _worker_status(self, wall: float) -> DiagnosticStatus:
        worker = self._live.supervisor
        state = _OK, "working"
        if not worker.working and worker.loss:
            state = _ERROR, f"not planning: the worker {worker.loss}"
        elif not worker.working:
            state = _WARN, "preparing"
        elif wall - worker.lost_at <= 3 * _SHOWN_S:
            state = _WARN, f"replaced: the last worker {worker.loss}"
        return self._status("worker", state, {"pid": worker.pid, "replaced": worker.replaced})

    def _cycle_status(self) -> DiagnosticStatus:
        if not self.active:
            return self._status("cycle", (_WARN, "inactive"), {})
        live, (cycle, ages_s, contradicted) = self._live, self._answer
        methods = Counter(vessel.method for vessel in cycle.predictions)
        values: dict[str, object] = {
            "cycle_time_s": f"{live.cycle_s:.3f}",
            "budget_s": f"{live.scheduler.budget_s:.3f}",
            "tick_time_s": f"{self._tick_s:.3f}",
            "oldest_solution_s": f"{max(ages_s.values(), default=0.0):.2f}",
            "vessels": len(cycle.predictions),
        }
        values |= {f"vessels {method.value}": methods[method] for method in Method}
        values |= {"contradicted": contradicted} | {key: live.counts[key] for key in _COUNTS}
        levels, texts = zip(*(list(self._cycle_faults()) or [(_OK, "predicting")]), strict=True)
        return self._status("cycle", (max(levels), "; ".join(texts)), values)

    def _cycle_faults(self) -> Iterator[_State]:
        live, (cycle, ages_s, contradicted) = self._live, self._answer
        counts = live.counts
        if live.supervisor.failure:
            yield _ERROR, f"planning fails: {live.supervisor.failure}"
        if self._late_ticks:
            level = _ERROR if self._late_ticks >= _LATE_TICKS else _WARN
            yield level, "publishing is slower than rate_hz: lower that or max_vessels"
        if not live.supervisor.ready:
            yield _WARN, "dead reckoning only, while the worker compiles and prepares"
        elif cycle.predictions and not ages_s and not contradicted:
            yield _WARN, "no fresh solution: dead reckoning only"
        if counts["simplified"]:
            yield _WARN, f"overloaded: {counts['simplified']} vessels got a simpler method"
        if counts["exceptions"]:
            yield _WARN, "planning fails for some vessels: they get a simpler method"
        if counts["over_limit"]:
            yield _WARN, "more vessels than max_vessels: the least risky are left out"
        if counts["fallbacks"] > max(counts["solved"], 1):
            yield _WARN, "most solves fail: those vessels only sidestep"

    def _status(self, part: str, state: _State, values: dict[str, object]) -> DiagnosticStatus:
        return DiagnosticStatus(
            level=state[0],
            name=f"{self._name}: {part}",
            message=state[1],
            hardware_id="none",
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )
