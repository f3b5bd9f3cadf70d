"""The node's health on `/diagnostics`."""

from collections import Counter

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node
from std_msgs.msg import Header

from colregs_predictor.formats.messages.common import seconds
from colregs_predictor.model.node_settings import NodeSettings
from colregs_predictor.model.prediction import Cycle, Method
from colregs_predictor.ros.anchor import Anchor
from colregs_predictor.ros.inputs import Inputs

_OK, _WARN, _ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR

_SILENCE_S = 200.0
"""Even a vessel at anchor reports every three minutes."""

_REJECT_SHOWN_S = 10.0
"""Long enough for an operator to read."""


class Diagnostics:
    """Publishes three statuses with each cycle: inputs, map and cycle."""

    def __init__(self, node: Node, settings: NodeSettings, anchor: Anchor, inputs: Inputs) -> None:
        self._name = node.get_fully_qualified_name().lstrip("/")
        self._settings, self._anchor, self._inputs = settings, anchor, inputs
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._rejected: Counter[str] = Counter()
        self._rejected_at: dict[str, float] = {}

    def publish(self, header: Header, outcome: Cycle | Exception, took_s: float) -> None:
        """Report on a cycle, or on what stopped it."""
        statuses = [self._input_status(seconds(header.stamp)), self._map_status()]
        statuses.append(self._cycle_status(outcome, took_s))
        self._publisher.publish(DiagnosticArray(header=header, status=statuses))

    def _input_status(self, now: float) -> DiagnosticStatus:
        rejected = self._inputs.rejected()
        self._rejected_at |= dict.fromkeys(rejected - self._rejected, now)
        self._rejected = rejected
        recent = [
            why for why, time in self._rejected_at.items() if 0 <= now - time <= _REJECT_SHOWN_S
        ]
        values: dict[str, object] = {"taken": self._inputs.taken}
        values |= {f"rejected {reason}": count for reason, count in sorted(rejected.items())}
        level, text = _WARN, "no input yet"
        if self._inputs.last_taken is not None:
            age = now - self._inputs.last_taken
            values["input_age_s"] = f"{age:.1f}"
            level, text = (_WARN, "input has stopped") if age > _SILENCE_S else (_OK, "receiving")
        if recent:
            level, text = _WARN, f"dropping {'; '.join(sorted(recent))}"
        return self._status("inputs", level, text, values)

    def _map_status(self) -> DiagnosticStatus:
        chart = self._settings.chart
        text = "chart loaded" if chart else "no chart: predicting as in open water"
        return self._status("map", _OK, text, {"chart": chart, "datum": self._anchor})

    def _cycle_status(self, outcome: Cycle | Exception, took_s: float) -> DiagnosticStatus:
        values: dict[str, object] = {"cycle_time_s": f"{took_s:.3f}"}
        if isinstance(outcome, Exception):
            return self._status("cycle", _ERROR, f"no predictions: {outcome!r}", values)
        methods = Counter(vessel.method for vessel in outcome.predictions)
        values["vessels"] = len(outcome.predictions)
        values |= {f"vessels {method.value}": methods[method] for method in Method}
        values |= outcome.counts
        if took_s * self._settings.rate_hz > 1:
            advice = "slower than rate_hz: lower that or max_refined_targets"
            return self._status("cycle", _WARN, advice, values)
        return self._status("cycle", _OK, "predicting", values)

    def _status(
        self, part: str, level: bytes, text: str, values: dict[str, object]
    ) -> DiagnosticStatus:
        return DiagnosticStatus(
            level=level,
            name=f"{self._name}: {part}",
            message=text,
            hardware_id="none",
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )
