"""`GoalBeliefs`."""

from typing import Any

from colregs_predictor.core.prediction import Cycle
from colregs_predictor.formats.messages.common import MakeMessage, with_field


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
    return with_field(cycle, "goal_believed", beliefs)
