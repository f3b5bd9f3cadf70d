"""The declared settings as ROS parameters."""

from typing import Any, TypeVar

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.node import Node

from colregs_predictor.core.declarations import Declaration, declarations, unknown_setting
from colregs_predictor.core.node_settings import ROS_PARAMETERS, NodeSettings
from colregs_predictor.core.settings import Settings

_Record = TypeVar("_Record", Settings, NodeSettings)


def declare_settings(node: Node) -> tuple[Settings, NodeSettings]:
    """Declare every setting, read-only. A bad name or value raises InputError, which names it.

    The node must have been made with `automatically_declare_parameters_from_overrides`, the only
    way in which rclpy shows a misspelt name.
    """
    known = declarations(Settings) | declarations(NodeSettings)
    given = {}
    for name, parameter in node.get_parameters_by_prefix("").items():
        if name in known:
            given[name] = parameter.value
            node.undeclare_parameter(name)
        elif name.partition(".")[0] not in ROS_PARAMETERS:
            raise unknown_setting(name, [*known, *ROS_PARAMETERS])
    return _declare(node, Settings, given), _declare(node, NodeSettings, given)


def _declare(node: Node, record: type[_Record], given: dict[str, Any]) -> _Record:
    declared = declarations(record)
    settings = record(**{name: value for name, value in given.items() if name in declared})
    for name, declaration in declared.items():
        value = getattr(settings, name)
        node.declare_parameter(name, value, _descriptor(declaration), ignore_override=True)
    return settings


def _descriptor(declared: Declaration) -> ParameterDescriptor:
    descriptor = ParameterDescriptor(
        description=declared.meaning,
        additional_constraints=" or ".join(declared.choices),
        read_only=True,
    )
    if declared.limits:
        low, high = declared.limits
        if isinstance(declared.default, float):
            limits = FloatingPointRange(from_value=float(low), to_value=float(high))
            descriptor.floating_point_range = [limits]
        else:
            descriptor.integer_range = [IntegerRange(from_value=int(low), to_value=int(high))]
    return descriptor
