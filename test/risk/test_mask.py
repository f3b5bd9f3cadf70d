import numpy as np
import pytest

from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.core.prediction import Cycle
from colregs_predictor.risk.mask import LETHAL, keepout_mask


@pytest.fixture
def costs(frame):
    def at(own, vessels, places, speed_mps=0.0):
        cycle = Cycle(time=1000.0, predictions=tuple(vessels), own=own)
        settings = NodeSettings(
            keepout_speed_mps=speed_mps, keepout_margin_m=0, keepout_duties=False
        )
        mask = keepout_mask(cycle, frame, settings)
        assert mask.costs.shape == (400, 400)
        cells = (np.array(places) - mask.corner) / mask.cell_m
        return mask.costs[cells.imag.astype(int), cells.real.astype(int)].tolist()

    return at


def test_a_crossing_ship_is_marked_where_they_would_meet_and_not_where_she_is(costs, ship):
    crossing = [ship(1000 - 1000j, 5j, radius_m=20)]
    assert costs(ship(0, 5), crossing, [1000, 1000 - 1000j, 1000j]) == [LETHAL, 0, 0]
    assert costs(ship(0, 5), crossing, [1000, 1000 - 450j], speed_mps=10) == [0, LETHAL]


def test_cost_falls_with_probability_and_with_doubt(costs, ship):
    unlikely = ship(1000 - 1000j, -5j, 5j, shares=(0.8, 0.2))
    assert costs(ship(0, 5), [unlikely], [1000]) == pytest.approx([80], abs=1)
    # Within 60 m of her keel, at a standard deviation of 466 m, is a chance of 0.102.
    vague = ship(1000 - 1000j, 5j, radius_m=1000)
    assert costs(ship(0, 5), [vague], [1000]) == pytest.approx([41], abs=1)


def test_own_cell_is_free_even_alongside_and_far_from_the_datum(costs, ship):
    here = -30_003 + 7007j
    assert costs(ship(here, 0), [ship(here + 30, 0)], [here, here + 90]) == [0, LETHAL]


def test_stopped_she_plans_for_getting_under_way(costs, ship):
    assert costs(ship(0, 0), [ship(400 - 1000j, 5j)], [400]) == [LETHAL]


def test_beyond_the_horizon_only_what_lies_still_is_marked(costs, ship):
    vessels = [ship(1800, 0), ship(-1800 - 600j, 1j)]
    assert costs(ship(0, 2), vessels, [1800, -1800]) == [LETHAL, 0]


def test_without_own_ship_vessels_are_where_they_are_now(costs, ship):
    assert costs(None, [ship(0, 5), ship(9000j, 5)], [0, 1000, 1990j]) == [LETHAL, 0, 0]
    assert costs(None, [], [0]) == [0]
