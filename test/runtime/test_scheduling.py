from dataclasses import replace

import pytest

from colregs_predictor.core.report import Position, Report
from colregs_predictor.runtime.cycle_scheduler import CycleScheduler
from colregs_predictor.runtime.throttle import Throttle


@pytest.mark.parametrize("period_s", [1.0, 10.0])
def test_one_cycle_starts_just_in_time_for_the_next_tick_on_the_wall_clock(period_s):
    pacer = CycleScheduler(period_s, longest_budget_s=5.0)
    pacer.solved(0.2)
    pacer.ticked(0.0)
    assert pacer.start(0.0)
    pacer.ticked(1.0)
    assert [pacer.start(clock_s) for clock_s in (1.1, 1.6, 1.7, 1.8)] == [False, False, True, False]
    assert pacer.budget_s == pytest.approx(0.7)


def test_a_flood_leaves_room_for_own_ship_and_those_near_her():
    throttle = Throttle(per_s=10, near_m=6000, own_mmsi=7)
    own = Report(time=0.0, id="7", mmsi=7, position=Position(60.0, 179.99))
    far = [Report(time=0.0, id=f"far{k}", position=Position(61.0, 179.99)) for k in range(100)]
    near = [replace(one, id=f"near{one.id}", position=Position(60.0, -179.99)) for one in far]

    def admitted(reports, clock_s=0.0):
        return sum(throttle.admits(report, clock_s) for report in reports)

    assert [admitted(some) for some in ([own], far[:1] * 99, far, near, [own])] == [
        1,
        20,
        10,
        10,
        1,
    ]
    assert admitted(far, 2.0) == 10
