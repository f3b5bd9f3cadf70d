"""`GoalBeliefs`."""

from dataclasses import replace
from typing import Any

from colregs_predictor.core.prediction import Cycle, Prediction
from colregs_predictor.formats.messages.common import MakeMessage


def goals_message(make_message: MakeMessage, cycle: Cycle, header: Any) -> Any:
    """Convert the beliefs in a cycle's goals to a `GoalBeliefs`."""
    vessels = [one for one in (cycle.own, *cycle.predictions) if one]
    return make_message(
        "colregs_predictor/msg/GoalBeliefs",
        header=header,
        believed_ids=[one.id for one in vessels if one.goal_believed],
        doubted_ids=[one.id for one in vessels if one.goal_believed is False],
    )


def with_goals(cycle: Cycle, message: Any) -> Cycle:
    """Return a cycle whose predictions have the beliefs of a `GoalBeliefs`."""
    beliefs = dict.fromkeys(message.believed_ids, True) | dict.fromkeys(message.doubted_ids, False)

    def marked(vessel: Prediction) -> Prediction:
        return replace(vessel, goal_believed=beliefs[vessel.id]) if vessel.id in beliefs else vessel

    return replace(
        cycle,
        predictions=tuple(map(marked, cycle.predictions)),
        own=cycle.own and marked(cycle.own),
    )
