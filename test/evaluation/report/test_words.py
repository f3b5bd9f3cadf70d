import numpy as np
import pytest

from colregs_predictor.core.prediction import (
    Encounter,
    Hypothesis,
    Intent,
    Method,
    Prediction,
    Situation,
)
from colregs_predictor.core.report import Position
from colregs_predictor.evaluation.report.words import sentences


def said(*encounters, intent=Intent.CARRY_ON, headings_deg=(0, 0)):
    zeros = dict.fromkeys(("lat", "lon", "speed_mps", "radius_m"), np.zeros(2))
    hypothesis = Hypothesis(
        probability=1, intent=intent, step_s=10, heading_rad=np.radians(headings_deg), **zeros
    )
    prediction = Prediction(
        time=0, id="1", method=Method.ROUTE, hypotheses=(hypothesis,), encounters=encounters
    )
    return sentences(prediction, {"2": "X"})


def meeting(situation="head_on", gives_way=True, rule=14, tcpa_s=185.0, other="2"):
    return Encounter(
        other=other,
        situation=Situation(situation),
        gives_way=gives_way,
        rule=rule,
        tcpa_s=tcpa_s,
        dcpa_m=40.3,
        position=Position(0, 0),
        other_position=Position(0, 0),
    )


@pytest.mark.parametrize(
    ("situation", "gives_way", "rule", "words"),
    [
        ("overtaking", True, 13, "gives way to X, overtaking her"),
        ("overtaken", False, 13, "stands on for X, being overtaken"),
        ("crossing_give_way", True, 12, "gives way to X, crossing, both under sail"),
        ("head_on", True, 14, "gives way to X, head-on"),
        ("crossing_give_way", True, 15, "gives way to X, crossing from starboard"),
        ("crossing_stand_on", False, 15, "stands on for X, crossing from port"),
        ("crossing_give_way", True, 9, "gives way to X, crossing in a narrow channel"),
        ("crossing_stand_on", False, 9, "stands on for X, crossing in a narrow channel"),
        ("head_on", True, 9, "gives way to X, head-on in a narrow channel"),
        ("head_on", False, 9, "stands on for X, head-on in a narrow channel"),
        ("crossing_give_way", True, 18, "gives way to X, which has priority, crossing"),
        ("crossing_stand_on", False, 18, "stands on for X, having priority, crossing"),
        ("head_on", True, 18, "gives way to X, which has priority, head-on"),
        ("head_on", False, 18, "stands on for X, having priority, head-on"),
    ],
)
def test_every_duty_has_its_sentence(situation, gives_way, rule, words):
    expected = f"{words}, Rule {rule}; closest 40 m in 3 min"
    assert said(meeting(situation, gives_way, rule)) == [expected]


def test_the_soonest_comes_first_and_a_nameless_vessel_is_her_id():
    first, _ = said(meeting(), meeting(tcpa_s=20, other="3"))
    assert first == "gives way to 3, head-on, Rule 14; closest 40 m in 20 s"


def test_one_expected_to_hold_on_is_not_said_to_give_way():
    assert said(meeting(), intent=Intent.NOT_GIVE_WAY)[0].startswith("should give way to X")


def test_every_intent_has_its_own_words():
    assert len({said(intent=intent)[0] for intent in Intent}) == len(Intent)


def test_a_turn_has_a_side():
    assert said(intent=Intent.TURN, headings_deg=(170, -160)) == ["turns 30° to port"]
    assert said(intent=Intent.TURN, headings_deg=(90, 45)) == ["turns 45° to starboard"]
