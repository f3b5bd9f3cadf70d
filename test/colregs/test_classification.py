import cmath
import math

import numpy as np
import pytest

from colregs_predictor.api import Predictor, Settings, Situation
from colregs_predictor.colregs.classification import MIRROR, classify
from colregs_predictor.colregs.cpa import closest_approach

HALF_ANGLE = math.radians(5)


@pytest.mark.parametrize(
    ("offset", "hers", "expected"),
    [
        (1000j, -5j, Situation.HEAD_ON),
        (1000j, 2j, Situation.OVERTAKING),
        (-1000j, 9j, Situation.OVERTAKEN),
        (1000 + 1000j, -5, Situation.CROSSING_GIVE_WAY),
        (-1000 + 1000j, 5, Situation.CROSSING_STAND_ON),
    ],
)
def test_the_five_situations(offset, hers, expected):
    assert classify(offset, 5j, complex(hers), HALF_ANGLE) is expected


def test_two_vessels_are_never_told_contradictory_roles():
    for a, b, c in np.random.default_rng(0).uniform(-math.pi, math.pi, (5000, 3)):
        offset, mine, hers = cmath.rect(900, a), cmath.rect(5, b), cmath.rect(7, c)
        assert (
            classify(-offset, hers, mine, HALF_ANGLE)
            is MIRROR[classify(offset, mine, hers, HALF_ANGLE)]
        )


def test_closest_approach_is_exact_between_the_points():
    times = np.arange(61) * 10.0
    tcpa_s, dcpa_m, side, _ = closest_approach(5j * times, 40 + 1230j - 5j * times)
    assert side == -1, "starboard to starboard"
    assert (tcpa_s, dcpa_m) == pytest.approx((123.0, 40.0))


def test_a_course_that_wavers_round_the_limit_does_not_change_the_roles(sea):
    settings = Settings(head_on_half_angle_deg=5, safety_distance_m=300)
    predictor, seen, afresh = Predictor(settings), [], []
    for time, course in enumerate([176, 173, 176, 173]):
        reports = [sea.report("a", 0, time=time), sea.report("b", 4000j, course, time=time)]
        for report in reports:
            predictor.observe(report)
        seen.append(predictor.predict(time).predictions[0].encounters[0].situation)
        first_sight = sea.predict(
            reports, time=time, head_on_half_angle_deg=5, safety_distance_m=300
        )
        afresh.append(first_sight["a"].encounters[0].situation)
    assert set(seen) == {Situation.HEAD_ON}
    assert len(set(afresh)) == 2
