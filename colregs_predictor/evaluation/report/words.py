"""Describes a prediction in a navigator's words."""

from collections.abc import Mapping

import numpy as np

from colregs_predictor.core.prediction import Encounter, Hypothesis, Intent, Prediction, Situation

_INTENTS = {
    Intent.STAY: "stays where she is",
    Intent.SET_OFF: "sets off",
    Intent.CROSS_LANE: "crosses the traffic lane at right angles",
    Intent.IN_TOW: "follows her tug",
    Intent.CARRY_ON: "carries on",
    Intent.TURN: "turns",
    Intent.FOLLOW_FAIRWAY: "follows the fairway",
    Intent.FOLLOW_TRAFFIC: "goes the way that others went",
    Intent.REPEAT_OWN_TRACK: "repeats her own earlier track",
    Intent.SLOW_DOWN: "slows down",
    Intent.SPEED_UP: "speeds up",
    Intent.STOP: "stops",
    Intent.TO_DESTINATION: "makes for her destination",
    Intent.FOLLOW_PLAN: "follows her plan",
    Intent.GIVE_WAY: "gives way",
    Intent.STAND_ON: "stands on",
    Intent.NOT_GIVE_WAY: "does not give way",
    Intent.AVOID: "takes avoiding action",
}
NOT_PREDICTED = "was not predicted, and is scored as constant velocity"

_SITUATIONS = {
    Situation.HEAD_ON: "head-on",
    Situation.CROSSING_GIVE_WAY: "crossing from starboard",
    Situation.CROSSING_STAND_ON: "crossing from port",
    Situation.OVERTAKING: "overtaking her",
    Situation.OVERTAKEN: "being overtaken",
}


def intention(hypothesis: Hypothesis) -> str:
    """Describe a hypothesis's intent. A turn has its size and side, to tell it from others."""
    words = _INTENTS[hypothesis.intent]
    headings_deg = np.degrees(np.unwrap(hypothesis.heading_rad))
    to_port_deg = round(headings_deg[-1] - headings_deg[0])
    if hypothesis.intent is Intent.TURN and to_port_deg:
        return f"{words} {abs(to_port_deg)}° to {'port' if to_port_deg > 0 else 'starboard'}"
    return words


def sentences(prediction: Prediction, names: Mapping[str, str]) -> list[str]:
    """Describe each encounter, the soonest first; or, with none, the likeliest intent."""
    intent = prediction.hypotheses[0].intent
    return [
        _sentence(encounter, names.get(encounter.other, encounter.other), intent)
        for encounter in sorted(prediction.encounters, key=lambda encounter: encounter.tcpa_s)
    ] or [intention(prediction.hypotheses[0])]


def _sentence(encounter: Encounter, other: str, intent: Intent) -> str:
    if not encounter.gives_way:
        duty = "stands on for"
    else:
        duty = "should give way to" if intent is Intent.NOT_GIVE_WAY else "gives way to"
    seconds = round(encounter.tcpa_s)
    when = f"{seconds} s" if seconds < 90 else f"{round(seconds / 60)} min"
    return (
        f"{duty} {other}, {_situation(encounter)}, Rule {encounter.rule};"
        f" closest {encounter.dcpa_m:.0f} m in {when}"
    )


def _situation(encounter: Encounter) -> str:
    if encounter.rule not in (9, 12, 18, 19):
        return _SITUATIONS[encounter.situation]
    # These rules give out the roles whichever side she comes from, so no side can be named.
    how = "head-on" if encounter.situation is Situation.HEAD_ON else "crossing"
    if encounter.rule == 19:
        overtakes = encounter.situation in (Situation.OVERTAKING, Situation.OVERTAKEN)
        return f"{_SITUATIONS[encounter.situation] if overtakes else how} in restricted visibility"
    if encounter.rule == 12:
        return f"{how}, both under sail"
    if encounter.rule == 9:
        return f"{how} in a narrow channel"
    return f"which has priority, {how}" if encounter.gives_way else f"having priority, {how}"
