import numpy as np
import pytest

from colregs_predictor.evaluation.report.wakes import Wakes


def test_a_wake_ends_at_a_gap_and_constant_velocity_knows_no_future(sea):
    wakes = Wakes()
    for time, at, course_deg in (0, 0, 0), (60, 300, 90), (120, 600, 90), (400, 2000, 90):
        wakes.tell(sea.report("a", at, course_deg, time=time))
    times = np.array([30.0, 90, 150, 400])
    went, dead_reckoned = (
        sea.frame.to_local(*f("a", times).T) for f in (wakes.went, wakes.dead_reckoned)
    )
    assert went == pytest.approx([150, 450], abs=0.1)
    assert dead_reckoned == pytest.approx(5j * times, abs=0.1)
    assert wakes.went("a", times - 60).size == wakes.dead_reckoned("unheard", times).size == 0
