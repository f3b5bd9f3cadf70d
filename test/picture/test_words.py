import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely

from colregs_predictor.api import Intent, Predictor, Settings, Situation, read_chart, read_recording
from colregs_predictor.evaluation.replay import replay
from colregs_predictor.geo.geodesy import GEOD
from colregs_predictor.picture.words import intention, sentences

CHECKOUT = Path(__file__).parents[2]
SENTENCE = re.compile(r"(?P<duty>.+? (?:to|for|of)) .*Rule (?P<rule>\d+); (?P<passing>.*)")
CLOSEST = re.compile(r"closest (\d+) m in (\d+) (s|min), with her (.*)")


@pytest.fixture(scope="module")
def crossing(sea):
    """X crosses from starboard, and the vessel that is described gives way."""
    found = sea.predict(
        [sea.report("1", -1000j), sea.report("X", 1000, 270)], safety_distance_m=150
    )
    return found["1"], found


def said(crossing, intent=Intent.GIVE_WAY, **ruling):
    mine, vessels = crossing
    encounters = (replace(mine.encounters[0], **ruling),) if ruling else ()
    hypotheses = (replace(mine.hypotheses[0], intent=intent),)
    return sentences(replace(mine, encounters=encounters, hypotheses=hypotheses), vessels)[0]


@pytest.mark.parametrize(
    ("situation", "gives_way", "rule", "words"),
    [
        ("overtaking", True, 13, "gives way to X, overtaking her"),
        ("overtaken", False, 13, "stands on for X, being overtaken"),
        ("crossing_give_way", True, 12, "gives way to X, crossing, both under sail"),
        ("head_on", True, 14, "gives way to X, head-on"),
        ("crossing_give_way", True, 15, "gives way to X, crossing from starboard"),
        ("crossing_stand_on", False, 15, "stands on for X, crossing"),  # X is not to port.
        ("crossing_give_way", True, 9, "gives way to X, crossing in a narrow channel"),
        ("crossing_stand_on", False, 9, "stands on for X, crossing in a narrow channel"),
        ("head_on", True, 9, "gives way to X, head-on in a narrow channel"),
        ("overtaken", True, 9, "gives way to X, being overtaken in a narrow channel"),
        ("crossing_give_way", True, 10, "gives way to X, crossing in a traffic lane"),
        ("crossing_give_way", True, 18, "gives way to X, which has priority, crossing"),
        ("crossing_stand_on", False, 18, "stands on for X, having priority, crossing"),
        ("overtaken", True, 18, "gives way to X, which has priority, being overtaken"),
        ("head_on", False, 18, "stands on for X, having priority, head-on"),
        ("head_on", True, 19, "gives way to X, head-on in restricted visibility"),
    ],
)
def test_every_duty_has_its_sentence(crossing, situation, gives_way, rule, words):
    intent = Intent.GIVE_WAY if gives_way else Intent.STAND_ON
    found = said(crossing, intent, situation=Situation(situation), gives_way=gives_way, rule=rule)
    assert found.startswith(f"{words}, Rule {rule}; closest ")


def test_the_pass_is_that_of_the_published_paths_and_not_of_the_routes(sea, crossing):
    mine, vessels = crossing
    assert mine.encounters[0].dcpa_m < 5
    closest_m = sea.passing_distance(mine, vessels["X"])
    assert sentences(mine, vessels) == [
        f"gives way to X, crossing from starboard, Rule 15; closest {closest_m:.0f} m in 3 min,"
        " with her to port"
    ]
    assert sentences(vessels["X"], vessels)[0].startswith("stands on for 1, crossing from port")


def test_the_soonest_comes_first_and_a_vessel_has_her_name(sea):
    far, near = sea.report("2", 3000j, 180), sea.report("3", 800 + 800j, 270)
    near = replace(near, particulars=replace(near.particulars, name="NEAR"))
    found = sea.predict([sea.report("1", 0), far, near])
    assert [text.split(",")[0] for text in sentences(found["1"], found)] == [
        "gives way to NEAR",
        "gives way to 2",
    ]


@pytest.mark.parametrize(
    ("gives_way", "intent", "words"),
    [
        (True, Intent.NOT_GIVE_WAY, "should give way to X"),
        (True, Intent.CARRY_ON, "is to keep clear of X"),
        (False, Intent.AVOID, "need not give way to X"),
    ],
)
def test_she_is_not_said_to_do_what_her_path_does_not(crossing, gives_way, intent, words):
    assert said(crossing, intent, gives_way=gives_way).startswith(words)


def test_every_intent_has_its_own_words(crossing):
    assert len({said(crossing, intent) for intent in Intent}) == len(Intent)


@pytest.mark.parametrize(
    ("headings_deg", "words"),
    [((170, -160), "turns 30° to port"), ((90, 45), "turns 45° to starboard")],
)
def test_a_turn_has_a_side(crossing, headings_deg, words):
    mine, _ = crossing
    turn = replace(mine.hypotheses[0], intent=Intent.TURN, heading_rad=np.radians(headings_deg))
    assert intention(mine, turn) == words


def each_second(values):
    return np.interp(np.arange(601), 10 * np.arange(61), values)


def wrong_about_the_pass(mine, hers, passing):
    """Measured on the ellipsoid, a second at a time."""
    tracks = [each_second(values) for one in (mine, hers) for values in (one.lon, one.lat)]
    azimuths_deg, _, ranges_m = GEOD.inv(*tracks)
    slack_m = 2 + 0.002 * ranges_m.min()
    if not (found := CLOSEST.fullmatch(passing)):
        at = 0 if passing.endswith("drawing apart") else -1
        said_m = float(passing.split()[0])
        return max(abs(said_m - ranges_m[at]), ranges_m[at] - ranges_m.min()) > slack_m
    unit_s = 60 if found[3] == "min" else 1
    then = np.abs(np.arange(601) - int(found[2]) * unit_s) <= unit_s / 2 + 2
    at = np.flatnonzero(then)[ranges_m[then].argmin()]
    slack_m += np.abs(np.diff(ranges_m)).max() / 2
    if max(abs(int(found[1]) - ranges_m[at]), ranges_m[at] - ranges_m.min()) > slack_m:
        return True
    to_port_rad = np.radians(90 - azimuths_deg[at]) - mine.heading_rad[round(at / 10)]
    said_deg = {"to port": 90, "to starboard": -90, "ahead": 0, "astern": 180}[found[4]]
    return ranges_m[at] > 25 and np.cos(to_port_rad - np.radians(said_deg)) < 0.2


def wrong_about_the_manoeuvre(sea, vessel, hypothesis):
    if not (found := re.search(r"(\d+) m to (\w+) of her route", intention(vessel, hypothesis))):
        return False
    route = sea.path(vessel) if vessel.route is None else sea.frame.to_local(*vessel.route.T)
    line = shapely.linestrings(route.real, route.imag)
    path = sea.frame.to_local(hypothesis.lat, hypothesis.lon)
    band = line.buffer((int(found[1]) + 3) * (1 if found[2] == "port" else -1), single_sided=True)
    points = shapely.points(path.real, path.imag)
    reached = shapely.distance(points, line) > 0.9 * int(found[1]) - 3
    return not (reached & shapely.dwithin(points, band, 0.5 * int(found[1]))).any()


@pytest.mark.parametrize("algorithm", ["default", "paper"])
def test_words_and_geometry_agree_over_a_whole_recording(sea_at, algorithm):
    predictor = Predictor(Settings(algorithm=algorithm), read_chart(CHECKOUT / "demo/land.geojson"))
    wrong, duties = [], []
    for cycle in replay(predictor, read_recording(CHECKOUT / "demo/tracks.csv.gz"), 20):
        vessels = {one.id: one for one in cycle.predictions}
        for vessel in (one for one in cycle.predictions if one.encounters):
            first, texts = vessel.hypotheses[0], sentences(vessel, vessels)
            sea = sea_at(first.lat[0], first.lon[0])
            if any(wrong_about_the_manoeuvre(sea, vessel, one) for one in vessel.hypotheses):
                wrong.append([intention(vessel, one) for one in vessel.hypotheses])
            owes = any(one.gives_way for one in vessel.encounters)
            if first.intent in (Intent.GIVE_WAY, Intent.NOT_GIVE_WAY, Intent.STAND_ON):
                assert owes == (first.intent is not Intent.STAND_ON)
            for encounter, text in zip(vessel.encounters, texts, strict=True):
                other, words = vessels[encounter.other], SENTENCE.fullmatch(text)
                (back,) = (one for one in other.encounters if one.other == vessel.id)
                assert encounter.gives_way or back.gives_way or 18 in (encounter.rule, back.rule)
                duties.append(words["duty"])
                if words["duty"] == "gives way to":
                    assert encounter.gives_way
                    assert vessel.route is not None
                elif words["duty"] == "stands on for":
                    assert not encounter.gives_way
                if wrong_about_the_pass(first, other.hypotheses[0], words["passing"]):
                    wrong.append(text)
    assert not wrong
    assert min(duties.count("gives way to"), duties.count("stands on for")) > 50
