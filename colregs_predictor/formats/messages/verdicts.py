"""`VerdictArray`."""

from dataclasses import replace
from typing import Any

from colregs_predictor.core.prediction import Cycle, TrackStatus
from colregs_predictor.core.verdict import Health, Verdict
from colregs_predictor.formats.messages.common import MakeMessage, with_field


def verdicts_message(make_message: MakeMessage, cycle: Cycle, header: Any) -> Any:
    """Convert a cycle's verdicts, and the statuses of its vessels, to a `VerdictArray`."""
    vessels = [one for one in (cycle.own, *cycle.predictions) if one]
    verdicts = [
        make_message(
            "colregs_predictor/msg/Verdict",
            source=verdict.source,
            health=verdict.health.value,
            cause=verdict.cause,
        )
        for verdict in cycle.verdicts
    ]
    return make_message(
        "colregs_predictor/msg/VerdictArray",
        header=header,
        verdicts=verdicts,
        tentative_ids=[one.id for one in vessels if one.status is TrackStatus.TENTATIVE],
        lost_ids=[one.id for one in vessels if one.status is TrackStatus.LOST],
    )


def with_verdicts(cycle: Cycle, message: Any) -> Cycle:
    """Return a cycle with the verdicts and statuses of a `VerdictArray`."""
    statuses = dict.fromkeys(message.tentative_ids, TrackStatus.TENTATIVE)
    statuses |= dict.fromkeys(message.lost_ids, TrackStatus.LOST)
    return replace(
        with_field(cycle, "status", statuses),
        verdicts=tuple(
            Verdict(source=one.source, health=Health(one.health), cause=one.cause)
            for one in message.verdicts
        ),
    )
