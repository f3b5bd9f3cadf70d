import numpy as np

from colregs_predictor.history import store as ring
from colregs_predictor.history.index import HistoryIndex, lane_use
from colregs_predictor.history.queries import stopping_places
from colregs_predictor.history.store import TrafficMemory, points_since


def test_the_oldest_points_make_way(sea, monkeypatch):
    monkeypatch.setattr(ring, "CAPACITY", 50)
    memory = TrafficMemory()
    history = HistoryIndex(memory, sea.frame)
    for k in range(200):
        memory.learn(sea.report("a", 150j * k, time=30.0 * k))
    history.update()
    assert len(memory) == 50
    assert points_since(memory, 0)[1][0, ring.TIME] == 30.0 * 150
    assert (
        lane_use(history.arrays.lanes, 10 + 27_000j, 1j)
        + lane_use(history.arrays.lanes, -10 + 27_000j, 1j)
        > 0
    )
    assert (
        lane_use(history.arrays.lanes, 10 + 3000j, 1j)
        + lane_use(history.arrays.lanes, -10 + 3000j, 1j)
        == 0
    )


def test_a_day_at_a_berth_is_one_stopping_place_and_few_points(sea):
    memory = TrafficMemory()
    for time in range(0, 86_400, 180):
        memory.learn(sea.report("a", 400 + 300j, speed=0.0, time=time))
    history = HistoryIndex(memory, sea.frame)
    history.update()
    assert len(memory) == 2
    (place,) = stopping_places(history.arrays, 0j, 1000.0, np.zeros(1))
    assert abs(place["position"] - (400 + 300j)) < 0.01
    assert (place["stops"], place["own_stops"]) == (1, 0)
