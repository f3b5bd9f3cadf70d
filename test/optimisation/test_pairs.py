"""A meeting is predicted as a whole."""

from itertools import combinations, count

import numpy as np
import pytest

from colregs_predictor.api import (
    Intent,
    Method,
    Particulars,
    Predictor,
    Report,
    Settings,
    TrafficMemory,
)
from colregs_predictor.colregs.cpa import closest_approach
from colregs_predictor.colregs.zones import Zone, respects
from colregs_predictor.optimisation import solvers

SHIP = {"length_m": 100, "beam_m": 16}


def head_on_pairs(sea, pairs):
    return [
        sea.report(f"{k:02}{name}", 9000 * k + north, course_deg, **SHIP)
        for k in range(pairs)
        for name, north, course_deg in (("a", 0, 0), ("b", 3000j, 180))
    ]


def assert_port_to_port(sea, predictions, least_m):
    for a, b in zip(predictions[::2], predictions[1::2], strict=True):
        cpa = closest_approach(sea.path(a), sea.path(b))
        assert (cpa.side, cpa.dcpa_m > least_m) == (1, True), a.id
        for one in a, b:
            assert np.ptp(sea.path(one).real) > 0.3 * least_m, "each does her part"


def test_pairs_past_the_limit_of_targets_are_still_kept_apart(sea):
    found = list(sea.predict(head_on_pairs(sea, 5), max_refined_targets=4).values())
    assert_port_to_port(sea, found, 100)
    assert sorted(p.method.value for p in found) == ["optimised"] * 4 + ["route"] * 6
    assert {p.hypotheses[0].intent for p in found} == {Intent.GIVE_WAY}


@pytest.mark.parametrize("calls_in_time", range(1, 5))
def test_a_budget_that_ends_leaves_no_pair_half_settled(sea, calls_in_time):
    predictor = Predictor()
    for report in head_on_pairs(sea, 6):
        predictor.observe(report)
    predictor.predict(0.0)  # The routes are now at hand, so only solves use the budget.
    calls = count()
    cycle = predictor.predict(0.0, time_left=lambda: float(next(calls) < calls_in_time))
    assert cycle.counts["simplified"] > 0
    assert_port_to_port(sea, cycle.predictions, 100)
    methods = [p.method for p in cycle.predictions]
    assert methods[::2] == methods[1::2]


@pytest.mark.parametrize("seed", range(8))
def test_no_two_first_hypotheses_collide_in_a_crowd(sea, seed):
    random = np.random.default_rng(seed)
    bearings, speeds = random.permutation(36)[:8] * 10.0, random.uniform(3, 8, 8)
    starts = -300 * speeds * np.exp(1j * np.radians(90 - bearings))
    reports = [sea.report(str(k), starts[k], bearings[k], speeds[k]) for k in range(8)]
    for a, b in combinations(sea.predict(reports, max_refined_targets=3).values(), 2):
        assert sea.passing_distance(a, b) > 25, (a.id, b.id)


def test_ships_well_to_starboard_of_each_other_stay_so(sea):
    found = sea.predict([sea.report("a", 0), sea.report("b", 250 + 1500j, 180)])
    assert closest_approach(*map(sea.path, found.values())).side == -1
    assert np.ptp(sea.path(found["a"]).real) < 5


def test_where_the_side_is_in_doubt_the_other_is_a_hypothesis_too(sea):
    def sides(offset_m):
        a, b = sea.predict([sea.report("a", 0), sea.report("b", offset_m + 2000j, 180)]).values()
        return [
            closest_approach(sea.path(a, i), sea.path(b, j)).side
            for i in range(len(a.hypotheses))
            for j in range(len(b.hypotheses))
        ]

    last_to_port = max(offset_m for offset_m in range(0, 400, 10) if sides(offset_m)[0] == 1)
    assert 0 < last_to_port < 300
    assert set(sides(last_to_port)) == set(sides(last_to_port + 10)) == {1, -1}


@pytest.mark.parametrize("side", [1, -1])
def test_local_custom_outweighs_the_rule(sea, side):
    memory = TrafficMemory()
    for k, step in np.ndindex(6, 60):
        north = 1 if k % 2 else -1
        at = 70 * side * north + 1500j + 100j * north * (step - 30)
        memory.learn(sea.report(f"past{k}", at, time=-9000.0 + 20 * step))
    predictor = Predictor(memory=memory)
    for report in sea.report("a", 0), sea.report("b", 3000j, 180):
        predictor.observe(report)
    assert closest_approach(*map(sea.path, predictor.predict(0.0).predictions)).side == side


@pytest.mark.parametrize(
    ("off_m", "respected"), [(110, True), (90, False), (-110, False), (-2000, False)]
)
def test_a_pass_on_the_wrong_side_of_a_rule_14_zone_does_not_verify(off_m, respected):
    north = 50j * np.arange(61)
    zone = Zone(3000j - north, axis=-1 + 0j, reach_m=400.0, margin_m=100.0, side=1)
    assert respects(north + off_m, zone) is respected


def test_a_solve_that_runs_out_of_iterations_is_counted_and_not_published(sea, monkeypatch):
    monkeypatch.setattr(solvers, "_MOST_ITERATIONS", {"fast": 1})
    monkeypatch.setattr(solvers, "_solver", lambda _, size, __: solvers.Fast(size))
    predictor = Predictor(Settings(safety_distance_m=150))
    for report in head_on_pairs(sea, 1):
        predictor.observe(report)
    cycle = predictor.predict(0.0)
    assert (cycle.counts["solver_failures"], cycle.counts["fallbacks"]) == (4, 2)
    assert {p.method for p in cycle.predictions} == {Method.ROUTE}
    assert_port_to_port(sea, cycle.predictions, 148)


@pytest.mark.parametrize("seed", range(6))
def test_in_a_press_of_slow_craft_no_one_is_sent_round_in_loops(sea, seed):
    random = np.random.default_rng(seed)
    reports = [
        sea.report(
            str(k), complex(*random.normal(0, 60, 2)), random.normal(0, 15), 1.6, length_m=30
        )
        for k in range(8)
    ]
    found = sea.predict(
        reports, algorithm="colregs_predictor.algorithms:WITHOUT_SOLVE", safety_distance_m=150
    )
    moved = [one for one in found.values() if one.route is not None]
    assert moved
    for one in moved:
        steps, route = np.diff(sea.path(one)), np.diff(sea.frame.to_local(*one.route.T))
        assert np.abs(steps).max() < 1.2 * np.abs(route).max()
        assert np.ptp(np.unwrap(np.angle(steps[np.abs(steps) > 1]))) < 2 * np.pi


def test_the_counts_tell_a_solve_from_a_route_that_was_clear(sea):
    predictor = Predictor(Settings(safety_distance_m=150))
    for report in sea.report("a", 0), sea.report("b", 1500 + 1500j, 270):
        predictor.observe(report)
    counts = predictor.predict(0.0).counts
    assert (counts["targets"], counts["solved"], counts["already_clear"]) == (2, 1, 1)


def test_a_pair_is_predicted_alike_until_either_reports_and_anew_when_one_does(sea):
    predictor = Predictor()
    for report in sea.report("a", 0), sea.report("b", 1500 + 1500j, 270):
        predictor.observe(report)

    def encounter_at(time):
        return predictor.predict(time).predictions[0].encounters[0]

    first, later = encounter_at(0.0), encounter_at(4.0)
    assert (later.rule, later.gives_way) == (first.rule, first.gives_way) == (15, True)
    assert later.tcpa_s == pytest.approx(first.tcpa_s - 4, abs=0.5)
    predictor.observe(Report(time=5.0, id="a", particulars=Particulars(nav_status=7)))
    assert (encounter_at(5.0).rule, encounter_at(6.0).gives_way) == (18, False)
