"""Rule 19: no one stands on, and no one turns to port for a vessel forward of the beam."""

import cmath

import numpy as np
import pytest

from colregs_predictor.api import InputError, Predictor, Situation
from colregs_predictor.core.units import from_compass


def meeting(sea, course_deg, miss_m=0.0, own=False, speed=5.0, **hull):
    """a steers north. After 400 s she is `miss_m` east of b."""
    start = -cmath.rect(400 * speed, from_compass(course_deg))
    return [
        sea.report("a", miss_m - 2000j, own=own, length_m=80),
        sea.report("b", start, course_deg, speed, **{"length_m": 80, **hull}),
    ]


def to_port_m(sea, found, name, course_deg):
    """How far any of her hypotheses leaves her route to port for the other, before they pass."""
    if found[name].route is None:
        return 0.0
    route = sea.frame.to_local(*found[name].route.T)
    moved = [k for k, h in enumerate(found[name].hypotheses) if h.intent.value == "give_way"]
    off = [(sea.path(found[name], k) - route)[:40] for k in moved]
    return max((np.array(off) * cmath.rect(1.0, -from_compass(course_deg))).imag.ravel(), default=0)


@pytest.mark.parametrize("own", [True, False])
@pytest.mark.parametrize("miss_m", [-60, 0, 60])
@pytest.mark.parametrize("course_deg", [60, 90, 140, 180, 220, 270, 300])
def test_both_keep_clear_and_neither_turns_to_port(sea, course_deg, miss_m, own):
    found = sea.predict(meeting(sea, course_deg, miss_m, own), restricted_visibility=True)
    duties = [(one.gives_way, one.rule) for name in "ab" for one in found[name].encounters]
    assert duties == [(True, 19)] * 2
    assert max(to_port_m(sea, found, "a", 0), to_port_m(sea, found, "b", course_deg)) < 12
    assert sea.passing_distance(found["a"], found["b"]) > 70


@pytest.mark.parametrize("hull", [{"ship_type": 36}, {"nav_status": 7}, {"nav_status": 3}])
def test_no_vessel_that_can_steer_has_priority(sea, hull):
    found = sea.predict(meeting(sea, 270, **hull), restricted_visibility=True)
    assert found["b"].encounters[0].gives_way


def test_the_setting_changes_duties_at_once_and_back(sea):
    predictor, duties = Predictor(), []
    for report in meeting(sea, 90, own=True):
        predictor.observe(report)
    for time, restricted in enumerate([False, True, False]):
        predictor.set_restricted_visibility(restricted)
        (duty,) = predictor.predict(time).duties
        duties.append((duty.rule, duty.gives_way, duty.not_to_port, duty.act_in_s > 0))
    assert duties == [(15, False, True, True), (19, True, True, False), (15, False, True, True)]
    with pytest.raises(InputError, match="restricted_visibility must be true or false"):
        predictor.set_restricted_visibility("yes")


@pytest.mark.parametrize(
    ("at", "speed", "situation", "barred"),
    [
        (20 + 600j, 2.5, Situation.OVERTAKING, (False, False)),
        (-30 - 600j, 7.5, Situation.OVERTAKEN, (True, False)),
        (30 - 600j, 7.5, Situation.OVERTAKEN, (False, True)),
    ],
)
def test_she_may_turn_to_port_to_overtake_and_never_towards_one_astern(
    sea, at, speed, situation, barred
):
    predictor = Predictor()
    predictor.set_restricted_visibility(True)
    predictor.observe(sea.report("own", 0, own=True))
    predictor.observe(sea.report("b", at, 0, speed))
    (duty,) = predictor.predict(0).duties
    assert (duty.situation, duty.gives_way) == (situation, True)
    assert (duty.not_to_port, duty.not_to_starboard) == barred
