import numpy as np
import pytest
import shapely

from colregs_predictor.api import Intent, Method, Predictor, collision_risk
from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.hypotheses.model import Model
from colregs_predictor.risk.mask import keepout_mask

FERRY = {"length_m": 40, "ship_type": 60}
WAY_OUT = np.exp(1j * np.radians(135))


def shuttle(sea, lain_s):
    """A ferry that lies five minutes at each end of 1.5 km, and is now at the origin once more."""
    for time in np.arange(-4 * 1200, lain_s + 1, 30.0):
        phase = time % 1200
        run_m = np.interp(phase, [0, 300, 600, 900, 1200], [0, 0, 1500, 1500, 0])
        speed, course_deg = 5.0 * (phase % 600 >= 300), 315 if phase < 900 else 135
        yield sea.report("ferry", run_m * WAY_OUT, course_deg, speed, time=time, **FERRY)


def cycle_after(reports, **given):
    predictor = Predictor(**given)
    for report in reports:
        predictor.observe(report)
    return predictor.predict(report.time)


def test_a_ferry_that_is_due_to_leave_may_set_off_the_way_she_has_before(sea):
    (ferry,) = cycle_after(shuttle(sea, 210)).predictions
    chances = {h.intent: h.probability for h in ferry.hypotheses}
    assert ferry.method is Method.STATIONARY
    assert (chances.keys(), sum(chances.values())) == (
        {Intent.STAY, Intent.SET_OFF},
        pytest.approx(1),
    )
    assert chances[Intent.SET_OFF] > 0.3
    path = sea.path(ferry, list(chances).index(Intent.SET_OFF)) / WAY_OUT
    assert (abs(path[0]), path.real.max(), np.abs(path.imag).max()) == pytest.approx(
        (0, 1500, 0), abs=30
    )


def test_a_ship_that_has_lain_for_hours_only_stays(sea):
    lying = (sea.report("a", 0, speed=0.0, time=t, length_m=200) for t in range(0, 20_000, 180))
    (ship,) = cycle_after(lying).predictions
    assert [h.intent for h in ship.hypotheses] == [Intent.STAY]


@pytest.mark.parametrize(("chance", "first"), [(0.3, Intent.STAY), (0.7, Intent.SET_OFF)])
def test_she_leaves_by_the_open_water_and_first_only_if_that_is_likelier(
    sea, monkeypatch, chance, first
):
    monkeypatch.setattr(Model, "departure_probabilities", lambda *_: np.array([chance]))
    land = shapely.box(-5000, -5000, 5000, 5000) - shapely.box(-6000, -100, 100, 100)
    (ship,) = cycle_after([sea.report("a", 0, speed=0.0)], chart=sea.chart(land)).predictions
    rank = [h.intent for h in ship.hypotheses].index(Intent.SET_OFF)
    assert (ship.hypotheses[0].intent, ship.hypotheses[rank].probability) == (first, chance)
    assert sea.path(ship, rank)[-1].real < -1000
    assert not sea.line(ship, rank).intersects(land)


def test_the_collision_risk_and_the_mask_see_a_departure(sea, monkeypatch):
    frame, there = MapFrame(sea.frame.centre), 800 * WAY_OUT
    own = sea.report("own", there + 1400 * WAY_OUT * 1j, 45, 5.0, time=210.0, own=True, length_m=50)
    lat, lon = sea.frame.to_geographic(there + WAY_OUT * np.array([[1400j, -1400j]]))

    def seen(chance):
        monkeypatch.setattr(Model, "departure_probabilities", lambda *_: np.array([chance]))
        cycle = cycle_after([*shuttle(sea, 210), own])
        mask = keepout_mask(cycle, frame, NodeSettings())
        cell = (there - mask.corner) / mask.cell_m
        risk = collision_risk(cycle.predictions, [210, 770], lat, lon)[0]
        return risk > 0.01, mask.costs[int(cell.imag), int(cell.real)] > 0

    assert (seen(0.45), seen(0.0)) == ((True, True), (False, False))
