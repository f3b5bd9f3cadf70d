"""The rules that the paper leaves out, each in a situation."""

import numpy as np
import pytest
import shapely

from colregs_predictor.api import Intent, Method, Predictor, Settings, Situation

WORLD = shapely.box(-9000, -9000, 9000, 9000)


def crossing(sea, mine=None, hers=None):
    """b comes from a's port side, so by Rule 15 alone a would stand on."""
    return [sea.report("a", -1500j, **mine or {}), sea.report("b", -1500, 90, **hers or {})]


def duty(prediction):
    (encounter,) = prediction.encounters
    return encounter.gives_way, encounter.rule


@pytest.mark.parametrize(
    "hers", [{"nav_status": status} for status in (2, 3, 7, 8)] + [{"ship_type": 36}]
)
def test_rule_18_a_ship_that_would_stand_on_passes_astern_of_a_hampered_one(sea, hers):
    found = sea.predict(crossing(sea, hers=hers), safety_distance_m=150)
    mine, theirs = (found[name].encounters[0] for name in "ab")
    assert (mine.situation, mine.gives_way, mine.rule) == (Situation.CROSSING_GIVE_WAY, True, 18)
    assert (theirs.situation, theirs.gives_way) == (Situation.CROSSING_STAND_ON, False)
    a, b = sea.path(found["a"]), sea.path(found["b"])
    assert np.abs(b.imag).max() < 8
    crosses = np.argmax(a.imag > 0)
    assert b[crosses].real > a[crosses].real + 148


@pytest.mark.parametrize(
    ("mine", "hers", "gives_way", "rule"),
    [
        ({"nav_status": 8}, {"nav_status": 7}, True, 18),
        ({"nav_status": 2}, {"nav_status": 7}, False, 18),
        ({}, {"ship_type": 36, "nav_status": 0}, False, 15),
        ({}, {"ship_type": 30}, False, 15),
    ],
)
def test_rule_18_ranks(sea, mine, hers, gives_way, rule):
    encounter = sea.predict(crossing(sea, mine, hers))["a"].encounters[0]
    assert (encounter.gives_way, encounter.rule) == (gives_way, rule)


def test_rule_18_head_on_only_the_able_ship_turns(sea):
    reports = [sea.report("a", 0), sea.report("b", 3000j, 180, nav_status=2)]
    found = sea.predict(reports, safety_distance_m=150)
    assert np.abs(sea.path(found["b"]).real).max() < 8
    assert sea.path(found["a"]).real.max() > 148


def test_rule_13_overrides_rule_18(sea):
    found = sea.predict([sea.report("a", 0, nav_status=8), sea.report("b", 700j, speed=2.5)])
    assert (found["a"].encounters[0].gives_way, found["a"].encounters[0].rule) == (True, 13)


def test_rule_17_she_acts_late_and_not_to_port_when_the_other_holds_on(sea):
    predictor, turns = Predictor(Settings(safety_distance_m=120)), {}
    for time in range(0, 400, 30):
        predictor.observe(sea.report("a", 5j * (time - 590), time=time))
        predictor.observe(sea.report("b", 5 * (time - 590), 90, time=time))
        a, b = predictor.predict(time).predictions
        turns[time] = np.abs(sea.path(a) - 5j * (time - 590 + 10 * np.arange(61)))
    assert turns[0].max() < 30, "at first she stands on"
    assert b.hypotheses[0].intent is Intent.NOT_GIVE_WAY
    assert a.method is Method.OPTIMISED
    assert turns[390][:5].max() < 1 < 50 < turns[390].max()
    assert sea.path(a).real.min() > -3
    assert sea.passing_distance(a, b) > 115


def test_rule_9_both_keep_to_their_starboard_side_of_a_narrow_channel(sea):
    land = WORLD - shapely.box(-180, -8000, 180, 8000)
    reports = [sea.report("a", -7000j, goal=7500j), sea.report("b", 7000j, 180, goal=-7500j)]
    found = sea.predict(reports, land)
    assert (sea.path(found["a"]).real[25:] > 40).all()
    assert (sea.path(found["b"]).real[25:] < -40).all()
    assert not any(sea.line(prediction).intersects(land) for prediction in found.values())


def test_rule_9_a_small_craft_does_not_impede_a_ship_in_the_channel(sea):
    land = WORLD - shapely.box(-8000, -200, 8000, 200) - shapely.box(-150, -8000, 150, 8000)
    reports = crossing(sea, {"length_m": 10, "goal": 5000j}, {"length_m": 200, "goal": 5000})
    encounter = sea.predict(reports, land)["a"].encounters[0]
    assert (encounter.gives_way, encounter.rule) == (True, 9)


def test_with_no_room_to_turn_she_gives_way_by_slowing(sea):
    land = WORLD - shapely.box(-8000, -30, 8000, 30) - shapely.box(-30, -8000, 30, 8000)
    reports = [sea.report("a", -1500j, goal=5000j), sea.report("b", 1500, 270, goal=-5000)]
    found = sea.predict(reports, land, safety_distance_m=200)
    assert found["a"].method is Method.OPTIMISED
    assert found["a"].hypotheses[0].speed_mps.min() < 4.2
    assert not sea.line(found["a"]).intersects(land)
    assert sea.passing_distance(found["a"], found["b"]) > 194


@pytest.mark.parametrize(("ship_type", "at"), [(52, 250j), (31, 250j), (50, 30 + 20j)])
def test_a_tug_with_her_tow_or_a_pilot_alongside_is_no_encounter(sea, ship_type, at):
    def pair(kind):
        ship = sea.report("a", 0, speed=3.6, length_m=150)
        return sea.predict([ship, sea.report("b", at, 358, speed=3.0, ship_type=kind)])

    assert pair(70)["a"].encounters
    assert [(p.encounters, p.method) for p in pair(ship_type).values()] == [((), Method.ROUTE)] * 2


def test_a_ship_not_under_command_gives_way_to_no_one_even_when_overtaking(sea):
    found = sea.predict([sea.report("a", 0, nav_status=2), sea.report("b", 700j, speed=2.5)])
    assert [found[name].encounters[0].gives_way for name in "ab"] == [False, True]
    assert np.abs(sea.path(found["a"]).real).max() < 8
    assert sea.passing_distance(found["a"], found["b"]) > 30


@pytest.mark.parametrize(
    ("statuses", "gives_way", "rule"),
    [((3, 3), [False, True], 15), ((2, 3), [False, True], 18), ((3, 2), [True, False], 18)],
)
def test_of_two_hampered_ships_one_that_can_steer_gives_way(sea, statuses, gives_way, rule):
    found = sea.predict(crossing(sea, *({"nav_status": status} for status in statuses)))
    assert [duty(found[name]) for name in "ab"] == [(one, rule) for one in gives_way]
    assert sea.passing_distance(found["a"], found["b"]) > 29


def test_rule_14_holds_between_two_restricted_ships(sea):
    found = sea.predict(
        [sea.report("a", 0, nav_status=3), sea.report("b", 3e3j, 180, nav_status=3)]
    )
    assert [duty(found[name]) for name in "ab"] == [(True, 14)] * 2


def test_rule_13_binds_a_restricted_overtaker(sea):
    found = sea.predict([sea.report("a", 0, nav_status=3), sea.report("b", 700j, speed=2.5)])
    assert [duty(found[name]) for name in "ab"] == [(True, 13), (False, 13)]
    assert found["a"].hypotheses[0].intent is Intent.GIVE_WAY


@pytest.mark.parametrize(
    "hull", [{"ship_type": 80, "length_m": 250}, {"length_m": 120}, {"ship_type": 52}]
)
def test_status_8_makes_no_ship_a_sailing_vessel(sea, hull):
    found = sea.predict(crossing(sea, hers={"nav_status": 8, **hull}))
    assert [duty(found[name]) for name in "ab"] == [(False, 15), (True, 15)]


def test_rule_8_f_a_ship_constrained_by_her_draught_is_not_impeded_and_keeps_her_duty(sea):
    found = sea.predict(crossing(sea, hers={"nav_status": 4}), safety_distance_m=150)
    assert [duty(found[name]) for name in "ab"] == [(True, 18), (True, 15)]
    assert np.abs(sea.path(found["b"]).imag).max() < 8
    assert sea.passing_distance(found["a"], found["b"]) > 145


@pytest.mark.parametrize("boat_m", [15, 25, 60])
@pytest.mark.parametrize(("from_m", "ships"), [(440, (True, 15)), (-440, (False, 9))])
def test_rule_9_d_no_one_crosses_a_channel_ahead_of_a_ship_who_keeps_her_own_duty(
    sea, boat_m, from_m, ships
):
    land = WORLD - shapely.box(-480, -8000, 480, 8000)
    ship = sea.report("own", -1100j, own=True, length_m=250)
    boat = sea.report("boat", from_m, 270 if from_m > 0 else 90, 2.0, length_m=boat_m)
    found = sea.predict([ship, boat], land)
    assert (duty(found["own"]), duty(found["boat"])) == (ships, (True, 9))


def test_rule_9_d_gives_no_priority_to_a_large_ferry_that_crosses(sea):
    land = WORLD - shapely.box(-240, -8000, 240, 8000)
    coaster = sea.report("own", -500j, own=True, length_m=60)
    found = sea.predict([coaster, sea.report("ferry", -200, 90, 2.0, length_m=110)], land)
    assert (duty(found["own"]), duty(found["ferry"])) == ((False, 15), (True, 15))


@pytest.mark.parametrize("ferry_mps", [1.0, 1.5])
def test_duties_follow_her_reported_course_though_she_is_expected_to_stop(sea, ferry_mps):
    predictor = Predictor(chart=sea.chart(WORLD - shapely.box(-230, -8000, 230, 8000)))
    for time in range(-60, 1, 10):
        slowing = ferry_mps - time / 60
        east_m = 180 - ferry_mps * time + time**2 / 120
        predictor.observe(sea.report("ferry", east_m, 270, slowing, time, ship_type=60))
        predictor.observe(sea.report("own", 4j * (time - 180 / ferry_mps), 0, 4.0, time, own=True))
    cycle = predictor.predict(0)
    assert cycle.predictions[0].hypotheses[0].speed_mps[18] < ferry_mps / 2
    assert duty(cycle.own) == (True, 15)
    assert [(one.other, one.gives_way, one.act_in_s) for one in cycle.duties] == [
        ("ferry", True, 0)
    ]


def test_rule_9_c_a_fishing_vessel_does_not_impede_even_a_small_one_in_a_channel(sea):
    land = WORLD - shapely.box(-8000, -150, 8000, 150) - shapely.box(-100, -8000, 100, 8000)
    reports = crossing(sea, {"nav_status": 7, "goal": 5000j}, {"length_m": 25, "goal": 5000})
    encounter = sea.predict(reports, land)["a"].encounters[0]
    assert (encounter.gives_way, encounter.rule) == (True, 9)


def test_rule_13_lasts_until_she_is_past_and_clear(sea):
    predictor, rules = Predictor(Settings(safety_distance_m=100)), []
    for time in range(0, 400, 20):
        predictor.observe(sea.report("a", 120 + 1j * (6 * time - 400), speed=6.0, time=time))
        predictor.observe(sea.report("b", 3j * time, speed=3.0, time=time))
        encounters = predictor.predict(time).predictions[0].encounters
        rules += [(one.gives_way, one.rule) for one in encounters] or [None]
    assert rules[:11] == [(True, 13)] * 11, "she is abeam after 133 s, and 200 m ahead after 200 s"
    assert rules[13:] == [None] * 7


def test_a_pilot_boat_coming_alongside_is_no_encounter(sea):
    ship = sea.report("a", 0, speed=4.0, length_m=200)
    for ship_type, encounters in (50, 0), (37, 1):
        boat = sea.report("b", -500j, speed=5.2, length_m=15, ship_type=ship_type)
        assert len(sea.predict([ship, boat])["a"].encounters) == encounters
