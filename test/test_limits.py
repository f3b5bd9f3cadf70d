import math
from itertools import count

import pytest
import shapely

from colregs_predictor.api import InputError, Method, Predictor, Settings
from colregs_predictor.chart import area


def told(reports, **settings):
    predictor = Predictor(Settings(**settings))
    return predictor, [predictor.observe(report) for report in reports]


def crowd(sea, time=0.0):
    """Own ship, one on a collision course with her, and eight that are harmless."""
    return [
        sea.report("own", 5j * time, time=time, own=True),
        sea.report("threat", 3000j - 5j * time, 180, time=time),
        *(sea.report(f"far{k}", 9000 + 3000 * k + 5j * time, time=time) for k in range(8)),
    ]


def test_out_of_time_the_riskiest_come_first_and_all_are_answered(sea):
    cycle = told(crowd(sea))[0].predict(0.0, time_left=lambda: 0.0)
    methods = {p.id: p.method for p in cycle.predictions}
    assert methods.pop("threat") is Method.OPTIMISED
    assert list(methods.values()) == [Method.DEAD_RECKONING] * 8
    assert cycle.counts["simplified"] == 8


def test_no_vessel_is_starved(sea):
    predictor, served = Predictor(), set()
    for time in range(0, 100, 10):
        for report in crowd(sea, time):
            predictor.observe(report)
        calls = count()
        cycle = predictor.predict(time, time_left=lambda calls=calls: 1.0 - 0.3 * next(calls))
        assert cycle.counts["simplified"] > 0
        served |= {p.id for p in cycle.predictions if p.method is not Method.DEAD_RECKONING}
    assert len(served) == 9


def test_past_the_limit_the_nearest_vessels_are_kept(sea):
    predictor, refusals = told(crowd(sea)[::-1], max_vessels=4)
    cycle = predictor.predict(0.0)
    assert [p.id for p in cycle.predictions] == ["far0", "far1", "threat"]
    assert (cycle.own.id, cycle.counts["over_limit"], any(refusals)) == ("own", 6, False)
    assert predictor.observe(sea.report("farther", 50_000)) == "too many vessels"
    assert predictor.observe(sea.report("close", 500)) is None
    assert [p.id for p in predictor.predict(0.0).predictions] == ["close", "far0", "threat"]


def test_a_report_from_the_future_costs_no_one_her_track(sea):
    wrong = sea.report("threat", 0, time=1e9)
    predictor, _ = told([*crowd(sea), wrong, *crowd(sea, 1.0)])
    predictions = predictor.predict(2.0).predictions
    assert [p.report_age_s for p in predictions] == [1.0] * 9


def test_after_time_jumps_back_the_tracker_fills_again(sea):
    predictor, _ = told(crowd(sea, 5000.0))
    predictor.predict(5000.0)
    assert not predictor.predict(0.0).predictions
    for report in crowd(sea, 1.0):
        predictor.observe(report)
    assert len(predictor.predict(1.0).predictions) == 9


def test_a_prediction_that_is_kept_is_advanced(sea):
    predictor, _ = told([sea.report("a", 0)])
    first, later = (sea.path(predictor.predict(time).predictions[0]) for time in (0.0, 3.0))
    assert later[:-1] == pytest.approx(first[:-1] + 0.3 * (first[1:] - first[:-1]), abs=0.01)
    assert later[0] == pytest.approx(15j, abs=0.2)


def test_too_detailed_a_chart_is_refused_with_the_limit(sea, monkeypatch):
    monkeypatch.setattr(area, "MOST_CORNERS", 50)
    with pytest.raises(InputError, match="the limit is 50"):
        sea.predict([sea.report("a", 0)], shapely.Point(0, 3000).buffer(500))


def test_a_time_that_is_no_number_is_refused():
    with pytest.raises(InputError, match="must be finite"):
        Predictor().predict(math.nan)
