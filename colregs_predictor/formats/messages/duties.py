"""`DutyArray` and `OwnLimits`."""

import math
from dataclasses import replace
from typing import Any

from colregs_predictor.colregs.duties import limited
from colregs_predictor.core.errors import InputError
from colregs_predictor.core.prediction import Cycle, Duty, Situation
from colregs_predictor.core.units import wrap
from colregs_predictor.formats.messages.common import MakeMessage
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.risk.map_hypotheses import duties_on_map, east_on_map


def duties_message(make_message: MakeMessage, cycle: Cycle, header: Any, frame: MapFrame) -> Any:
    """Convert own ship's duties in a cycle to a `DutyArray`."""
    duties = [
        make_message(
            "colregs_predictor/msg/Duty",
            other=duty.other,
            situation=duty.situation.value,
            gives_way=bool(duty.gives_way),
            rule=int(duty.rule),
            side=int(duty.side),
            not_to_port=bool(duty.not_to_port),
            not_to_starboard=bool(duty.not_to_starboard),
            course_rad=float(duty.course_rad),
            act_in_s=float(duty.act_in_s),
            tcpa_s=float(duty.tcpa_s),
        )
        for duty in duties_on_map(cycle, frame).values()
    ]
    return make_message("colregs_predictor/msg/DutyArray", header=header, duties=duties)


def limits_message(make_message: MakeMessage, cycle: Cycle, header: Any) -> Any:
    """Convert own ship's margin and safe speed in a cycle to an `OwnLimits`."""
    return make_message(
        "colregs_predictor/msg/OwnLimits",
        header=header,
        margin_m=float(cycle.margin_m),
        safe_speed_mps=float(cycle.safe_speed_mps),
    )


def with_own_limits(cycle: Cycle, message: Any) -> Cycle:
    """Return a cycle with the margin and the safe speed of an `OwnLimits`."""
    margin_m, speed_mps = message.margin_m, message.safe_speed_mps
    if not (0 < margin_m < math.inf and speed_mps > 0):
        raise InputError(f"a margin of {margin_m} m or a safe speed of {speed_mps} m/s is no limit")
    return limited(cycle, margin_m, speed_mps)


def with_duties(cycle: Cycle, message: Any, frame: MapFrame) -> Cycle:
    """Return a cycle with the duties of a `DutyArray`."""
    if not cycle.own:
        return cycle
    east_rad = east_on_map(cycle.own, frame)
    duties = tuple(
        Duty(
            other=one.other,
            situation=Situation(one.situation),
            gives_way=one.gives_way,
            rule=one.rule,
            side=one.side,
            not_to_port=one.not_to_port,
            not_to_starboard=one.not_to_starboard,
            course_rad=wrap(one.course_rad - east_rad),
            act_in_s=one.act_in_s,
            tcpa_s=one.tcpa_s,
        )
        for one in message.duties
    )
    return replace(cycle, duties=duties)
