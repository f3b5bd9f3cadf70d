"""Which vessels are refined, and in what order."""

from collections.abc import Sequence

from colregs_predictor.colregs.meetings import Meeting
from colregs_predictor.model.vessel import Forecast


def targets(
    forecasts: Sequence[Forecast], meetings: Sequence[Sequence[Meeting]], most: int
) -> list[int]:
    """The riskiest vessels, riskiest first. Any risk to own ship outranks all others."""
    risks = {
        index: max(
            m.risk + (forecasts[m.other].vessel.own or forecasts[index].vessel.own)
            for m in mine
            if m.at_risk
        )
        for index, mine in enumerate(meetings)
        if any(meeting.at_risk for meeting in mine)
    }
    return sorted(risks, key=lambda index: -risks[index])[:most]


def give_way_first(ranked: Sequence[int], meetings: Sequence[Sequence[Meeting]]) -> list[int]:
    """The targets in order of risk, each after those that give way to her.

    A stand-on vessel then sees their manoeuvres, and can hold her course and speed.
    """
    order: list[int] = []
    waiting = set(ranked)

    def place(index: int) -> None:
        if index in waiting:
            waiting.remove(index)
            for meeting in meetings[index]:
                if meeting.situation and not meeting.gives_way:
                    place(meeting.other)
            order.append(index)

    for index in ranked:
        place(index)
    return order
