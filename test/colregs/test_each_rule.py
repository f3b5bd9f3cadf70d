"""One table for each rule. A row reads: my vessel, the other, my situation, and the answer."""

import math

import pytest

from colregs_predictor.api import Situation
from colregs_predictor.colregs import rules
from colregs_predictor.colregs.category import Category
from colregs_predictor.colregs.rules import PORT, STARBOARD, Meeting, Party
from colregs_predictor.colregs.ruling import ruling_on

VESSELS = {
    "launch": (Category.POWER, 12),
    "ferry": (Category.POWER, 60),
    "ship": (Category.POWER, 200),
    "yacht": (Category.SAILING, 25),
    "trawler": (Category.FISHING, 30),
    "deep tanker": (Category.CONSTRAINED, 250),
    "dredger": (Category.RESTRICTED, 120),
    "hulk": (Category.UNABLE, 80),
}
SITUATIONS = {
    "head-on": Situation.HEAD_ON,
    "she is to starboard": Situation.CROSSING_GIVE_WAY,
    "she is to port": Situation.CROSSING_STAND_ON,
    "I overtake": Situation.OVERTAKING,
    "she overtakes": Situation.OVERTAKEN,
}
GIVE_WAY, STAND_ON, DOES_NOT_APPLY = True, False, None


def meeting(me, other, situation, water="open sea", bearing_deg=0):
    """In "a lane" only the other vessel follows it. In "across a channel" I cross it."""
    room_m = 120 if "channel" in water else 5000
    mine = room_m, water != "across a channel", False, math.radians(bearing_deg)
    hers = room_m, True, water == "a lane", 0.0
    return Meeting(Party(*VESSELS[me], *mine), Party(*VESSELS[other], *hers), SITUATIONS[situation])


def table(names, *rows):
    return pytest.mark.parametrize(names, rows)


@table(
    "visibility_m, braking_mps2",
    (100, 0.2),
    (1000, 0.2),
    (2000, 0.02),
)
def test_rule_6_she_stops_in_half_the_distance_that_she_can_see(visibility_m, braking_mps2):
    speed_mps = rules.rule_6_safe_speed(visibility_m, braking_mps2)
    assert 10 * speed_mps + speed_mps**2 / (2 * braking_mps2) == pytest.approx(visibility_m / 2)


def test_rule_6_leaves_her_steerage_way():
    assert rules.rule_6_safe_speed(10, 0.01) == 1.5


@table(
    "tcpa_s, dcpa_m, in_doubt, risk",
    (300, 100, False, True),
    (300, 500, False, False),
    (300, 500, True, True),
    (0, 100, True, False),
)
def test_rule_7_with_a_limit_of_200_m(tcpa_s, dcpa_m, in_doubt, risk):
    assert rules.rule_7_risk_of_collision(tcpa_s, dcpa_m, 200, in_doubt=in_doubt) is risk


@table(
    "situation, range_m, closing, over",
    ("head-on", 1900, True, False),
    ("head-on", 80, False, False),
    ("head-on", 120, False, True),
    ("I overtake", 120, False, False),
    ("I overtake", 320, False, True),
)
def test_rule_8d_with_a_safe_distance_of_100_m(situation, range_m, closing, over):
    assert (
        rules.rule_8d_past_and_clear(SITUATIONS[situation], range_m, 100, closing=closing) is over
    )


@table(
    "me, other, situation, water, must_not_impede",
    ("launch", "ship", "head-on", "a channel", True),
    ("launch", "ship", "she overtakes", "a channel", True),
    ("yacht", "ship", "she is to port", "a channel", True),
    ("launch", "ship", "head-on", "open sea", False),
    ("launch", "ferry", "head-on", "a channel", False),
    ("trawler", "launch", "head-on", "a channel", True),
    ("ferry", "ship", "she is to port", "across a channel", True),
    ("ship", "ship", "she is to port", "across a channel", True),
    ("ship", "ship", "she is to port", "a channel", False),
    ("ferry", "ship", "head-on", "a channel", False),
    ("ferry", "ship", "she overtakes", "a channel", False),
)
def test_rule_9(me, other, situation, water, must_not_impede):
    assert rules.rule_9_narrow_channel(meeting(me, other, situation, water)) is must_not_impede


@table(
    "me, other, water, must_not_impede",
    ("launch", "ship", "a lane", True),
    ("yacht", "ferry", "a lane", True),
    ("trawler", "launch", "a lane", True),
    ("ferry", "ship", "a lane", False),
    ("yacht", "launch", "a lane", False),
    ("launch", "yacht", "a lane", False),
    ("launch", "ship", "open sea", False),
)
def test_rule_10(me, other, water, must_not_impede):
    found = rules.rule_10_traffic_lane(meeting(me, other, "she is to port", water))
    assert found is must_not_impede


@table(
    "me, other, answer",
    ("yacht", "yacht", GIVE_WAY),
    ("yacht", "launch", DOES_NOT_APPLY),
)
def test_rule_12(me, other, answer):
    assert rules.rule_12_sailing_vessels(meeting(me, other, "she is to port")) is answer


@table(
    "me, other, situation, answer",
    ("yacht", "ship", "I overtake", GIVE_WAY),
    ("dredger", "launch", "I overtake", GIVE_WAY),
    ("launch", "yacht", "she overtakes", STAND_ON),
    ("launch", "hulk", "she overtakes", DOES_NOT_APPLY),
    ("launch", "ship", "head-on", DOES_NOT_APPLY),
)
def test_rule_13(me, other, situation, answer):
    assert rules.rule_13_overtaking(meeting(me, other, situation)) is answer


@table(
    "situation, by_rule_14, by_rule_15, barred_by_rule_17",
    ("head-on", GIVE_WAY, DOES_NOT_APPLY, 0),
    ("she is to starboard", DOES_NOT_APPLY, GIVE_WAY, 0),
    ("she is to port", DOES_NOT_APPLY, STAND_ON, PORT),
    ("she overtakes", DOES_NOT_APPLY, DOES_NOT_APPLY, 0),
)
def test_rules_14_15_and_17(situation, by_rule_14, by_rule_15, barred_by_rule_17):
    two_ferries = meeting("ferry", "ferry", situation)
    assert rules.rule_14_head_on(two_ferries) is by_rule_14
    assert rules.rule_15_crossing(two_ferries) is by_rule_15
    assert rules.rule_17c_barred_turn(two_ferries) == barred_by_rule_17


@table(
    "me, other, answer, must_not_impede",
    ("ship", "yacht", GIVE_WAY, False),
    ("yacht", "trawler", GIVE_WAY, False),
    ("trawler", "dredger", GIVE_WAY, False),
    ("dredger", "hulk", GIVE_WAY, False),
    ("hulk", "hulk", STAND_ON, False),
    ("trawler", "ship", STAND_ON, False),
    ("ferry", "ship", DOES_NOT_APPLY, False),
    ("ferry", "deep tanker", DOES_NOT_APPLY, True),
    ("yacht", "deep tanker", STAND_ON, True),
    ("dredger", "deep tanker", STAND_ON, False),
)
def test_rule_18(me, other, answer, must_not_impede):
    crossing = meeting(me, other, "she is to port")
    assert rules.rule_18_responsibilities(crossing) is answer
    assert rules.rule_18d_constrained(crossing) is must_not_impede


@table(
    "me, situation, her_bearing_to_port_deg, answer, barred",
    ("yacht", "she is to port", 45, GIVE_WAY, PORT),
    ("ship", "she is to starboard", -45, GIVE_WAY, PORT),
    ("ship", "I overtake", 5, GIVE_WAY, 0),
    ("ship", "she overtakes", 150, GIVE_WAY, PORT),
    ("ship", "she overtakes", -150, GIVE_WAY, STARBOARD),
    ("hulk", "head-on", 0, STAND_ON, PORT),
)
def test_rule_19(me, situation, her_bearing_to_port_deg, answer, barred):
    in_fog = meeting(me, "ferry", situation, bearing_deg=her_bearing_to_port_deg)
    assert rules.rule_19_restricted_visibility(in_fog) is answer
    assert rules.rule_19d_barred_turn(in_fog) == barred


@table(
    "me, other, situation, water, mine, hers",
    ("yacht", "ship", "I overtake", "open sea", "gives way by 13", "stands on by 13"),
    ("yacht", "ship", "head-on", "open sea", "stands on by 18", "gives way by 18"),
    ("yacht", "ship", "head-on", "a channel", "gives way by 9", "stands on by 9"),
    ("yacht", "ship", "she is to port", "a lane", "gives way by 10", "stands on by 10"),
    ("launch", "ship", "she is to port", "a lane", "gives way by 10", "waits by 15"),
    ("launch", "ship", "head-on", "a channel", "gives way by 9", "waits by 14"),
    ("launch", "ship", "she overtakes", "a channel", "gives way by 9", "waits by 13"),
    ("launch", "ship", "she overtakes", "a lane", "gives way by 10", "waits by 13"),
    ("ferry", "deep tanker", "she overtakes", "open sea", "gives way by 18", "waits by 13"),
    ("launch", "dredger", "she overtakes", "a channel", "gives way by 9", "waits by 13"),
    ("launch", "ship", "she overtakes", "open sea", "stands on by 13", "gives way by 13"),
    ("launch", "ship", "I overtake", "a channel", "gives way by 13", "stands on by 13"),
    ("launch", "dredger", "she is to port", "a channel", "gives way by 18", "stands on by 18"),
    ("dredger", "ship", "she is to port", "across a channel", "stands on by 18", "gives way by 18"),
)
def test_which_rule_prevails(me, other, situation, water, mine, hers):
    """A vessel that "waits" must keep out of the way too, but is not to be impeded (Rule 8(f))."""

    def words(part):
        what = "gives way" if part.acts_first else "waits" if part.gives_way else "stands on"
        return f"{what} by {part.rule}"

    met = meeting(me, other, situation, water)
    assert list(map(words, ruling_on(met, 1.0, in_sight=True).parts)) == [mine, hers]
    assert list(map(words, ruling_on(met.mirrored(), -1.0, in_sight=True).parts)) == [hers, mine]


@table(
    "me, other, situation, water, barred",
    ("ferry", "ship", "head-on", "open sea", PORT),
    ("launch", "ship", "head-on", "a channel", PORT),
    ("ship", "launch", "head-on", "a channel", PORT),
    ("ferry", "trawler", "head-on", "open sea", 0),
    ("ferry", "ship", "she is to port", "open sea", PORT),
    ("ferry", "trawler", "she is to port", "open sea", 0),
    ("ferry", "ship", "she is to starboard", "open sea", 0),
    ("ferry", "ship", "I overtake", "open sea", 0),
)
def test_which_turn_is_barred(me, other, situation, water, barred):
    mine, _ = ruling_on(meeting(me, other, situation, water), 1.0, in_sight=True).parts
    assert mine.barred_turn == barred
