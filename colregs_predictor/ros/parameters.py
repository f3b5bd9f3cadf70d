"""The declared settings as ROS parameters."""

import sys
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from itertools import pairwise
from typing import Any, TypeVar

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.node import Node
from rclpy.parameter import Parameter

from colregs_predictor.core.declarations import Declaration, declarations, unknown_setting
from colregs_predictor.core.errors import InputError
from colregs_predictor.core.node_settings import ROS_PARAMETERS, NodeSettings
from colregs_predictor.core.settings import Settings
from colregs_predictor.formats.parameters import shared_names

_Record = TypeVar("_Record")

_DECLARED = declarations(Settings) | declarations(NodeSettings)
_ALSO_LISTS = "chart", "datum"
_LIVE = "restricted_visibility"  # The one setting that can be changed while the node runs.


class Parameters:
    """Declares every setting. A bad name or value at the start raises InputError, which names it.

    The node must have been made with `automatically_declare_parameters_from_overrides`, the only
    way in which rclpy shows a misspelt name. Settings can be changed while `may_change` is true.
    """

    def __init__(self, node: Node, may_change: Callable[[], bool]) -> None:
        self._node, self._may_change = node, may_change
        _declare(node, _records(_given(node, _DECLARED)), read_only=False)
        node.add_on_set_parameters_callback(self._check)

    def settings(self) -> tuple[Settings, NodeSettings]:
        """Return the settings as the parameters now have them."""
        return _records(self._values())

    def _values(self) -> dict[str, Any]:
        return {name: self._node.get_parameter(name).value for name in _DECLARED}

    def _check(self, parameters: list[Parameter]) -> SetParametersResult:
        if changes := {one.name: one.value for one in parameters if one.name in _DECLARED}:
            try:
                if changes.keys() != {_LIVE} and not self._may_change():
                    raise InputError(
                        "settings can be changed only while the node is unconfigured, "
                        f"except for {_LIVE}"
                    )
                _records(self._values() | changes)
            except InputError as error:
                return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)


def declared_once(node: Node, kind: type[_Record]) -> _Record:
    """Declare a record's settings as parameters that cannot be changed, and return the record."""
    record = kind(**_given(node, declarations(kind)))
    _declare(node, [record], read_only=True)
    return record


def _given(node: Node, known: Collection[str]) -> dict[str, Any]:
    """Return the values that the node was started with, and leave them undeclared."""
    given = {}
    for name, parameter in node.get_parameters_by_prefix("").items():
        if name in known:
            given[name] = parameter.value
            node.undeclare_parameter(name)
        elif (group := name.partition(".")[0]) not in ROS_PARAMETERS:
            unknown = unknown_setting(name, [*known, *ROS_PARAMETERS])
            if group not in _for_every_node():
                raise unknown
            node.get_logger().warning(f"A parameter is left to other nodes, as {unknown}")
    return given


def _declare(node: Node, records: Iterable[object], *, read_only: bool) -> None:
    for record in records:
        for name, declared in declarations(record).items():
            descriptor = _descriptor(declared)
            descriptor.read_only = read_only
            node.declare_parameter(name, getattr(record, name), descriptor, ignore_override=True)


def _records(values: Mapping[str, Any]) -> tuple[Settings, NodeSettings]:
    def of(record: type) -> dict[str, Any]:
        return {name: values[name] for name in declarations(record) if name in values}

    return Settings(**of(Settings)), NodeSettings(**of(NodeSettings))


def _for_every_node() -> set[str]:
    """Return the names that the parameter files give to all nodes. rclpy does not tell them."""
    names: set[str] = set()
    for flag, path in pairwise(sys.argv):
        if flag == "--params-file":
            with suppress(InputError):
                names |= shared_names(path)
    return names


def _descriptor(declared: Declaration) -> ParameterDescriptor:
    descriptor = ParameterDescriptor(
        description=declared.meaning,
        additional_constraints=" or ".join(declared.choices),
        dynamic_typing=declared.name in _ALSO_LISTS,
    )
    if declared.limits:
        low, high = declared.limits
        if isinstance(declared.default, float):
            limits = FloatingPointRange(from_value=float(low), to_value=float(high))
            descriptor.floating_point_range = [limits]
        else:
            descriptor.integer_range = [IntegerRange(from_value=int(low), to_value=int(high))]
    return descriptor
