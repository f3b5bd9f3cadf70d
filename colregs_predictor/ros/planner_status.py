"""What the planner's node says of itself: on `~/reason`, on `/diagnostics` and in its log."""

import re
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node
from std_msgs.msg import String

from colregs_predictor.core.units import to_compass
from colregs_predictor.planning.advice import Advice, PlanStatus

_FIGURE = re.compile(r"\d+( m| s|%)")  # A reason is not logged again if only these have changed.
_SOUND = PlanStatus.UNDER_WAY, PlanStatus.ON_STATION, PlanStatus.NO_ROUTE  # Others are errors.


class PlannerStatus:
    """Publishes the latest advice in words."""

    def __init__(self, node: Node) -> None:
        self._node, self._logged = node, ""
        self._reasons = node.create_publisher(String, "~/reason", 1)
        self._diagnostics = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._status = DiagnosticStatus(
            name=f"{node.get_fully_qualified_name().lstrip('/')}: planner",
            level=DiagnosticStatus.WARN,
            message="preparing",
            hardware_id="none",
        )

    def tell(self, advice: Advice, **values: Any) -> None:
        """Publish the reason for an advice. `values` go into the next diagnostics with it."""
        self._reasons.publish(String(data=advice.reason))
        if (kind := _FIGURE.sub("", advice.reason)) != self._logged:
            self._logged = kind
            self._node.get_logger().info(advice.reason)
        level = DiagnosticStatus.WARN if advice.warnings else DiagnosticStatus.OK
        self._status.level = level if advice.status in _SOUND else DiagnosticStatus.ERROR
        self._status.message = advice.reason
        values = {"status": advice.status.value, **values}
        if advice.plan:
            values["set_deg"] = f"{to_compass(advice.set_rad):.0f}"
            values["drift_mps"] = f"{advice.drift_mps:.2f}"
        self._status.values = [KeyValue(key=key, value=str(one)) for key, one in values.items()]

    def publish(self) -> None:
        """Publish the diagnostics."""
        message = DiagnosticArray(status=[self._status])
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._diagnostics.publish(message)
