import math
from dataclasses import replace

import numpy as np
import pytest

from colregs_predictor.api import InputError, Method, Position, Predictor, Settings
from colregs_predictor.geo.geodesy import GEOD


@pytest.mark.parametrize(("lat", "lon"), [(58, 10), (80, 179.99), (-30, -70)])
def test_open_water_is_constant_velocity_from_the_common_time(sea_at, lat, lon):
    sea = sea_at(lat, lon)
    hypothesis = sea.predict([sea.report("a", 0, 70, 6.0)], time=20.0)["a"].hypotheses[0]
    ones = np.ones(61)
    cv = GEOD.fwd(lon * ones, lat * ones, 70 * ones, 6.0 * (20 + 10 * np.arange(61)))
    assert GEOD.inv(*cv[:2], hypothesis.lon, hypothesis.lat)[2].max() < 36, "1% of her run"
    assert hypothesis.speed_mps == pytest.approx(6.0, abs=0.15)
    assert hypothesis.heading_rad[0] == pytest.approx(math.radians(20), abs=0.01)


def test_a_vessel_beyond_the_working_area_is_dead_reckoned(sea):
    found = sea.predict([sea.report("own", 0, own=True), sea.report("far", 400_000j)])
    assert found["far"].method is Method.DEAD_RECKONING


def test_a_bad_report_is_refused_with_its_reason_and_harms_no_one(sea):
    predictor, good = Predictor(), sea.report("a", 0)
    assert predictor.observe(good) is None
    assert predictor.observe(replace(good, position=Position(math.nan, 0))) == "impossible position"
    assert predictor.observe(replace(good, id="b", speed_mps=math.inf)) == "impossible speed"
    assert [p.id for p in predictor.predict(0.0).predictions] == ["a"]


def test_a_silent_vessel_expires(sea):
    assert not sea.predict([sea.report("a", 0)], time=1000.0)


def test_the_points_reach_the_horizon_at_the_chosen_step(sea):
    hypothesis = sea.predict([sea.report("a", 0)], horizon_s=90, step_s=4)["a"].hypotheses[0]
    assert (hypothesis.step_s, len(hypothesis.lat)) == (4.0, 24)


def test_a_setting_out_of_range_is_refused_by_name():
    with pytest.raises(InputError, match="horizon_s must be from 30 to 3600"):
        Settings(horizon_s=-1)
