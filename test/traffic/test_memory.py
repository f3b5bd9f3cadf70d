import numpy as np

from colregs_predictor.traffic import memory as ring
from colregs_predictor.traffic.atlas import Atlas, lane_use
from colregs_predictor.traffic.memory import TrafficMemory, points_since
from colregs_predictor.traffic.recall import stopping_places


def test_the_oldest_points_make_way(sea, monkeypatch):
    monkeypatch.setattr(ring, "CAPACITY", 50)
    memory = TrafficMemory()
    atlas = Atlas(memory, sea.frame)
    for k in range(200):
        memory.learn(sea.report("a", 150j * k, time=30.0 * k))
    atlas.update()
    assert len(memory) == 50
    assert points_since(memory, 0)[1][0, ring.TIME] == 30.0 * 150
    assert (
        lane_use(atlas.pages.lanes, 10 + 27_000j, 1j)
        + lane_use(atlas.pages.lanes, -10 + 27_000j, 1j)
        > 0
    )
    assert (
        lane_use(atlas.pages.lanes, 10 + 3000j, 1j) + lane_use(atlas.pages.lanes, -10 + 3000j, 1j)
        == 0
    )


def test_a_day_at_a_berth_is_one_stopping_place_and_few_points(sea):
    memory = TrafficMemory()
    for time in range(0, 86_400, 180):
        memory.learn(sea.report("a", 400 + 300j, speed=0.0, time=time))
    atlas = Atlas(memory, sea.frame)
    atlas.update()
    assert len(memory) == 2
    assert np.allclose(stopping_places(atlas.pages, 0j, 1000.0, 0.0), [[400, 300, 1, 0]])
