"""Describes a prediction in a navigator's words.

Who gives way comes from the ruling. What a vessel does, and how two pass, is measured on the
published trajectories.
"""

import cmath
import math
import re
from collections.abc import Mapping

import numpy as np

from colregs_predictor.colregs.cpa import closest_approach
from colregs_predictor.core.geometry import direction_at, interpolate
from colregs_predictor.core.prediction import (
    Duty,
    Encounter,
    Hypothesis,
    Intent,
    Prediction,
    Situation,
)
from colregs_predictor.core.units import Floats, Points, wrap
from colregs_predictor.core.vessel import STEP_S
from colregs_predictor.geo.flat_earth import flat_offsets
from colregs_predictor.routing.path_follower import project_onto

_MANOEUVRES = Intent.GIVE_WAY, Intent.AVOID
_ASIDE_M = 10.0  # A vessel that leaves her route by less is not said to alter course.
_FORE_AND_AFT_RAD = math.radians(30.0)  # Within this of the bow or the stern is ahead or astern.
_BEFORE_AN_ID = re.compile("way to |on for |clear of ")  # In a planner's reason.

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
    Situation.CROSSING_GIVE_WAY: "crossing",
    Situation.CROSSING_STAND_ON: "crossing",
    Situation.OVERTAKING: "overtaking her",
    Situation.OVERTAKEN: "being overtaken",
}
# What these rules add to the situation.
_CIRCUMSTANCES = {
    9: " in a narrow channel",
    10: " in a traffic lane",
    12: ", both under sail",
    19: " in restricted visibility",
}


def intention(prediction: Prediction, hypothesis: Hypothesis) -> str:
    """Describe a hypothesis's intent. A turn or a manoeuvre has its size and side."""
    words = _INTENTS[hypothesis.intent]
    if hypothesis.intent in _MANOEUVRES:
        first = prediction.hypotheses[0]
        lat, lon = (first.lat, first.lon) if prediction.route is None else prediction.route.T
        path, route = _points(first, hypothesis.lat, hypothesis.lon), _points(first, lat, lon)
        aside_m = max((_to_port_m(route, point) for point in path), key=abs)
        if abs(aside_m) >= _ASIDE_M:
            return f"{words}, {abs(aside_m):.0f} m to {_side(aside_m)} of her route"
    if hypothesis.intent is Intent.TURN and (
        to_port_deg := round(math.degrees(wrap(np.diff(hypothesis.heading_rad)).sum()))
    ):
        return f"{words} {abs(to_port_deg)}° to {_side(to_port_deg)}"
    return words


def sentences(prediction: Prediction, vessels: Mapping[str, Prediction]) -> list[str]:
    """Describe each encounter, the soonest first; or, with none, the likeliest intent.

    `vessels` has the predictions of the same cycle, by id.
    """
    return [
        _sentence(prediction.hypotheses[0], encounter, vessels[encounter.other])
        for encounter in sorted(prediction.encounters, key=lambda encounter: encounter.tcpa_s)
        if encounter.other in vessels
    ] or [intention(prediction, prediction.hypotheses[0])]


def duty_sentence(duty: Duty, name: str) -> str:
    """Say who gives way, and what own ship owes the vessel of this name."""
    meeting = f"{_SITUATIONS[duty.situation]}{_CIRCUMSTANCES.get(duty.rule, '')}, Rule {duty.rule}"
    if duty.gives_way:
        parts = [f"Own ship gives way to {name} ({meeting})"]
    elif duty.act_in_s > 0:
        parts = [f"{name} is to give way ({meeting})", f"stand on for {_soon(duty.act_in_s)}"]
    else:
        parts = [f"{name} is to give way ({meeting})", "own ship must keep clear now"]
    if duty.side and duty.act_in_s <= 0:
        parts.append(f"leave her to {_side(duty.side)}")
    barred = {"port": duty.not_to_port, "starboard": duty.not_to_starboard}
    if sides := " or ".join(side for side, is_barred in barred.items() if is_barred):
        parts.append(f"no turn to {sides}")
    return f"{'; '.join(parts)}; closest in {_soon(duty.tcpa_s)}."


def with_names(reason: str, names: Mapping[str, str]) -> str:
    """Return a planner's reason with the vessel's name in place of her id."""
    if found := _BEFORE_AN_ID.search(reason):
        start, rest = reason[: found.end()], reason[found.end() :]
        for vessel_id, name in names.items():
            if rest.startswith(tuple(vessel_id + after for after in (" (", ",", ": "))):
                return start + name + rest[len(vessel_id) :]
    return reason


def _sentence(mine: Hypothesis, encounter: Encounter, other: Prediction) -> str:
    if not encounter.gives_way:
        acts = mine.intent in _MANOEUVRES
        duty = "need not give way to" if acts else "stands on for"
    elif mine.intent is Intent.NOT_GIVE_WAY:
        duty = "should give way to"
    else:
        duty = "gives way to" if mine.intent is Intent.GIVE_WAY else "is to keep clear of"
    hers = other.hypotheses[0]
    paths = _points(mine, mine.lat, mine.lon), _points(mine, hers.lat, hers.lon)
    return (
        f"{duty} {other.particulars.name or other.id},"
        f" {_situation(encounter, _bearing_rad(mine, *paths, 0.0))}, Rule {encounter.rule};"
        f" {_passing(mine, *paths)}"
    )


def _situation(encounter: Encounter, bearing_rad: float) -> str:
    """Name the situation. The other vessel is now `bearing_rad` to port of the bow."""
    words = _SITUATIONS[encounter.situation]
    if encounter.rule == 18:
        return f"{'which has' if encounter.gives_way else 'having'} priority, {words}"
    # Round a bend, or once she has crossed, she does not lie on the side that the rule took.
    if encounter.rule == 15 and (bearing_rad < 0) == encounter.gives_way:
        return f"{words} from {_side(bearing_rad)}"
    return words + _CIRCUMSTANCES.get(encounter.rule, "")


def _passing(mine: Hypothesis, path: Points, hers: Points) -> str:
    """Say how near two paths come, when, and where the other vessel then lies."""
    cpa = closest_approach(path, hers)
    index = cpa.tcpa_s / STEP_S
    if not index:
        return f"{cpa.dcpa_m:.0f} m off and drawing apart"
    when = _soon(index * mine.step_s)
    if index >= len(path) - 1:
        return f"{cpa.dcpa_m:.0f} m off in {when} and still closing"
    bearing_rad = _bearing_rad(mine, path, hers, index)
    where = f"to {_side(bearing_rad)}"
    if abs(math.sin(bearing_rad)) < math.sin(_FORE_AND_AFT_RAD):
        where = "ahead" if math.cos(bearing_rad) > 0 else "astern"
    return f"closest {cpa.dcpa_m:.0f} m in {when}, with her {where}"


def _bearing_rad(mine: Hypothesis, path: Points, hers: Points, index: float) -> float:
    """Return the other vessel's bearing from the bow at a step, positive to port."""
    offset = interpolate(hers, index) - interpolate(path, index)
    return cmath.phase(offset * cmath.rect(1.0, -mine.heading_rad[round(index)]))


def _to_port_m(route: Points, point: complex) -> float:
    index = project_onto(route, point)[0]
    return float(((point - interpolate(route, index)) / direction_at(route, index)).imag)


def _points(origin: Hypothesis, lat: Floats, lon: Floats) -> Points:
    """Return positions in metres east and north of where a hypothesis starts."""
    return flat_offsets(float(origin.lat[0]), float(origin.lon[0]), lat, lon)


def _soon(seconds: float) -> str:
    return f"{round(seconds)} s" if round(seconds) < 90 else f"{round(seconds / 60)} min"


def _side(to_port: float) -> str:
    return "port" if to_port > 0 else "starboard"
