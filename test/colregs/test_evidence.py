"""Only reports are evidence: not silence, an old meeting, or the processor's load."""

import numpy as np
import pytest

from colregs_predictor.api import Intent, Method, Predictor


def crossing(sea, time=0.0, start=0.0):
    """By Rule 15, a gives way."""
    run_m = 5 * (time - start)
    return [
        sea.report("a", 1j * run_m, time=time, length_m=100),
        sea.report("b", 1500 - run_m + 1500j, 270, time=time, length_m=100),
    ]


def holds_on(predictor, reports, times):
    for report in reports:
        predictor.observe(report)
    a, _ = [predictor.predict(time) for time in times][-1].predictions
    return sum(h.probability for h in a.hypotheses if h.intent is Intent.NOT_GIVE_WAY)


def test_a_ship_is_judged_to_hold_on_by_her_reports_and_not_by_her_silence(sea):
    silent, once = (holds_on(Predictor(), crossing(sea), t) for t in (range(0, 121, 5), [120]))
    assert silent == pytest.approx(once, abs=0.02)
    predictor = Predictor()
    seen = [holds_on(predictor, crossing(sea, time), [time]) for time in range(0, 121, 30)]
    assert seen[-1] > once + 0.05


@pytest.mark.parametrize("cycles", [[0], [0, 1000, 7000]])
def test_a_new_meeting_starts_afresh(sea, cycles):
    used = Predictor()
    for report in crossing(sea):
        used.observe(report)
    for time in cycles:
        used.predict(time)
    again, fresh = (holds_on(one, crossing(sea, 7200, 7200), [7200]) for one in (used, Predictor()))
    assert again == pytest.approx(fresh, abs=0.03)


def test_a_ship_that_there_is_no_time_for_still_gives_way(sea):
    predictor = Predictor()
    others = [sea.report(name, at, speed=9.0) for name, at in (("c", 9000), ("d", -9000))]
    for report in *crossing(sea), *others:
        predictor.observe(report)
    a, b, *_ = predictor.predict(0.0, time_left=lambda: 0.0).predictions
    assert a.method is b.method is Method.DEAD_RECKONING
    assert (a.hypotheses[0].intent, b.hypotheses[0].intent) == (Intent.GIVE_WAY, Intent.STAND_ON)
    assert np.abs(sea.path(b).imag - 1500).max() < 2
    assert sea.passing_distance(a, b) > 100
