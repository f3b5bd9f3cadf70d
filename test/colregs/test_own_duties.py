"""Own ship's duties through a whole meeting, from reports ten seconds apart."""

import cmath
import math

import pytest
import shapely

from colregs_predictor.api import Predictor, Settings, Situation
from colregs_predictor.chart.chart import Bounds, Features, LoadedChart, Way, WayKind
from colregs_predictor.core.units import to_compass

BOAT = {"length_m": 12, "beam_m": 4}
SHIP = {"length_m": 200, "beam_m": 32, "ship_type": 80}
CHANNEL = shapely.box(-9000, -9000, 9000, 9000) - shapely.box(-120, -9001, 120, 9001)


def met(sea, mine, start, hers, seconds, *, hulls=(BOAT, SHIP), own=True, chart=None, **settings):
    """Each cycle, with the range. I start at 0. A velocity is a number or a function of time."""
    predictor, places, found = Predictor(Settings(**settings), chart), [0j, start], []
    for time in range(0, seconds, 10):
        range_m = abs(places[1] - places[0])
        for k, (name, velocity) in enumerate((("me", mine), ("other", hers))):
            velocity = velocity(time) if callable(velocity) else complex(velocity)  # noqa: PLW2901
            motion = to_compass(cmath.phase(velocity)), abs(velocity), time
            predictor.observe(sea.report(name, places[k], *motion, own=own and not k, **hulls[k]))
            places[k] += 10 * velocity
        found.append((predictor.predict(time), range_m))
    return found


def last_duty(*arguments, **options):
    (duty,) = met(*arguments, **options)[-1][0].duties
    return duty


def lane(sea):
    """A lane that runs north."""
    bounds = Bounds(*sea.geographic(shapely.box(-15e3, -15e3, 15e3, 15e3)).bounds)
    way = Way(WayKind.LANE, sea.geographic(shapely.box(-700, -9000, 700, 9000)), 0.0)
    return LoadedChart(Features([], ways=[way]), bounds)


@pytest.mark.parametrize(
    ("mine", "hers", "water", "gives_way", "rule"),
    [
        (BOAT, SHIP, "channel", True, 9),
        ({"length_m": 25, "ship_type": 36}, SHIP, "channel", True, 9),
        ({"length_m": 30, "nav_status": 7}, {"length_m": 40}, "channel", True, 9),
        (BOAT, SHIP, "lane", True, 10),
        ({"length_m": 60}, SHIP | {"nav_status": 4}, "open", True, 18),
        ({"length_m": 60}, SHIP, "channel", False, 13),
        (BOAT, SHIP, "open", False, 13),
    ],
)
def test_she_who_must_not_impede_keeps_that_duty_when_overtaken(
    sea, mine, hers, water, gives_way, rule
):
    chart = {"channel": sea.chart(CHANNEL), "lane": lane(sea), "open": None}[water]
    duty = last_duty(sea, 4j, -1500j, 7j, 60, hulls=(mine, hers), chart=chart)
    assert (duty.situation, duty.gives_way, duty.rule) == (Situation.OVERTAKEN, gives_way, rule)
    assert (duty.act_in_s == 0) == gives_way


@pytest.mark.parametrize("mine", [BOAT, {"length_m": 30, "ship_type": 36}])
@pytest.mark.parametrize(("northbound", "gives_way"), [(True, True), (False, False)])
def test_small_craft_do_not_impede_a_ship_that_goes_with_a_lane(sea, mine, northbound, gives_way):
    """She comes from my port side. If she stems the lane, she is not following it."""
    sense = 1 if northbound else -1
    duty = last_duty(
        sea, -sense * 2, sense * (-400 - 1400j), sense * 7j, 20, hulls=(mine, SHIP), chart=lane(sea)
    )
    assert (duty.gives_way, duty.rule == 10) == (gives_way, gives_way)
    assert duty.side == -gives_way, "she passes astern of the ship"


@pytest.mark.parametrize("east_m", [-80, 0, 80])
@pytest.mark.parametrize("hulls", [(BOAT, BOAT), (BOAT, SHIP), (SHIP, BOAT)])
@pytest.mark.parametrize("in_channel", [False, True])
def test_head_on_she_may_not_turn_to_port(sea, east_m, hulls, in_channel):
    chart = sea.chart(CHANNEL) if in_channel else None
    duty = last_duty(sea, 4j, east_m / 2 + 2500j, -4j, 20, hulls=hulls, chart=chart)
    assert (duty.situation, duty.not_to_port, duty.side) == (Situation.HEAD_ON, True, 1)


def turning(velocity, to_starboard_deg):
    return lambda time: (
        velocity * cmath.rect(1, -math.radians(to_starboard_deg) * (20 <= time < 90))
    )


@pytest.mark.parametrize("own", [True, False])
@pytest.mark.parametrize(
    ("start", "hers", "turns_deg", "rule"),
    [
        (2000j, -4j, (35, 35), 14),
        (2000j, -4j, (70, 70), 14),
        (1000 + 1000j, -4, (50, 40), 15),
        (-1000 + 1000j, 4, (30, 60), 15),
        (500j, 2j, (25, -25), 13),
    ],
)
def test_a_duty_lasts_until_they_are_past_and_clear_though_both_turn(
    sea, own, start, hers, turns_deg, rule
):
    velocities = turning(4j, turns_deg[0]), turning(hers, turns_deg[1])
    cycles = met(sea, velocities[0], start, velocities[1], 700, hulls=(BOAT, BOAT), own=own)
    duties = [cycle.duties if own else cycle.predictions[0].encounters for cycle, _ in cycles]
    nearest = min(range(len(cycles)), key=lambda k: cycles[k][1])
    assert cycles[nearest][1] > 150, "the turns have ended the risk"
    assert len({(duty.rule, duty.gives_way) for (duty,) in duties[: nearest - 1]}) == 1
    assert duties[0][0].rule == rule
    assert not duties[-1]


def test_she_stands_on_to_the_end_for_a_ship_that_has_given_way(sea):
    cycles = met(sea, 4j, -1600 + 1600j, lambda time: 4 * (-1j if time >= 30 else 1), 200)
    assert all(cycle.duties[0].act_in_s > 0 for cycle, _ in cycles)


def test_in_fog_she_has_a_safe_speed_which_suits_her_size_and_the_visibility(sea):
    def safe_mps(hull=BOAT, **settings):
        cycle, _ = met(sea, 4j, 2000j, -4j, 10, hulls=(hull, SHIP), **settings)[0]
        assert cycle.duties[0].safe_speed_mps == cycle.safe_speed_mps
        return cycle.safe_speed_mps

    in_fog = {"restricted_visibility": True}
    assert safe_mps() == math.inf
    assert safe_mps(SHIP, **in_fog) < safe_mps(**in_fog) < 4 < safe_mps(visibility_m=1000, **in_fog)


def test_the_margin_sets_when_a_duty_begins_and_when_she_acts(sea):
    def acts_in_s(margin_m):
        return last_duty(sea, 4j, -2400 + 2400j, 4, 10, margin_m=margin_m).act_in_s

    assert acts_in_s(30) > acts_in_s(100) + 60 > acts_in_s(200) + 120
    wide = [met(sea, 4j, -900 + 3000j, -4j, 10, margin_m=m)[0][0].duties for m in (100, 1000)]
    assert list(map(len, wide)) == [0, 1]
