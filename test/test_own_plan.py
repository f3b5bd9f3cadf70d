import numpy as np
import pytest

from colregs_predictor.api import InputError, Intent, Plan, Predictor, Settings

TIMES = np.arange(0.0, 601.0, 20.0)
NORTH = 5j * TIMES


@pytest.fixture
def plan(sea):
    return lambda places, times=None: Plan(
        *sea.frame.to_geographic(np.asarray(places, complex)), times
    )


@pytest.fixture
def head_on(sea):
    def make(own=True):
        predictor = Predictor(Settings(safety_distance_m=150))
        predictor.observe(sea.report("b", 3000j, 180))
        if own:
            predictor.observe(sea.report("own", 0, own=True))
        return predictor

    return make


def test_the_others_react_to_the_plan_and_not_to_her_course(sea, plan, head_on):
    predictor = head_on()
    assert predictor.predict(0.0).predictions[0].encounters
    predictor.set_plan(plan([0, 300j, 1500 + 1500j]))
    cycle = predictor.predict(0.0)
    assert not cycle.predictions[0].encounters
    assert cycle.own.hypotheses[0].intent is Intent.FOLLOW_PLAN
    assert sea.path(cycle.own)[-1] == pytest.approx(1500 + 1500j, abs=1)


def test_if_the_plan_holds_on_the_other_opens_the_whole_distance(sea, plan, head_on):
    predictor = head_on()
    predictor.set_plan(plan(NORTH, TIMES))
    cycle = predictor.predict(0.0)
    assert np.abs(sea.path(cycle.own).real).max() < 0.1
    assert sea.passing_distance(cycle.own, cycle.predictions[0]) > 148


@pytest.mark.parametrize(
    ("places", "times"), [(NORTH + 900, None), (NORTH - 3100j, None), (NORTH, TIMES - 700)]
)
def test_a_plan_that_she_has_left_or_finished_is_ignored(plan, head_on, places, times):
    predictor = head_on()
    predictor.set_plan(plan(places, times))
    assert predictor.predict(0.0).own.hypotheses[0].intent is not Intent.FOLLOW_PLAN


@pytest.mark.parametrize("own", [True, False])
def test_what_if_gives_responses_and_closest_approaches(plan, head_on, own):
    predictor = head_on(own)
    predictor.predict(0.0)
    (holding,), (turning,) = (predictor.what_if(plan(p, TIMES)) for p in (NORTH, NORTH + 2 * TIMES))
    by_intent = dict(
        zip((h.intent for h in holding.prediction.hypotheses), holding.dcpa_m, strict=True)
    )
    assert by_intent[Intent.GIVE_WAY] > 148
    assert by_intent[Intent.NOT_GIVE_WAY] < 5
    assert holding.tcpa_s[0] == pytest.approx(300, abs=10)
    assert not turning.prediction.encounters
    assert turning.dcpa_m[0] == pytest.approx(3000 * 2 / np.hypot(2, 10), abs=5)


def test_what_if_changes_no_later_prediction(sea, plan, head_on):
    asked, untouched = head_on(), head_on()
    for time in 0.0, 1.0, 2.0:
        cycles = asked.predict(time), untouched.predict(time)
        asked.what_if(plan(NORTH + 2 * TIMES, TIMES))
        asked.what_if(plan(NORTH, TIMES))
    a, b = (cycle.predictions[0] for cycle in cycles)
    assert (sea.path(a) == sea.path(b)).all()
    assert [h.probability for h in a.hypotheses] == [h.probability for h in b.hypotheses]
    assert cycles[0].counts == cycles[1].counts


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        (([1], [1]), "from 2 to"),
        (([1, 2], [1, np.nan]), "impossible position"),
        (([1, 2], [1, 2], [5, 5]), "must increase"),
    ],
)
def test_a_bad_plan_is_refused_with_the_cause(columns, cause):
    with pytest.raises(InputError, match=cause):
        Plan(*columns)
