import cmath

import numpy as np
import pytest
import shapely

from colregs_predictor.api import Intent, Method, Predictor, Settings
from colregs_predictor.chart.waters import Waters
from colregs_predictor.colregs.zones import Zone
from colregs_predictor.core.units import from_compass
from colregs_predictor.optimisation import solvers
from colregs_predictor.optimisation.obstacles import separation
from colregs_predictor.optimisation.validation import is_valid


def collision(sea, course_deg, speed=5.0, after_s=300, **mine):
    """Vessel a heads north at 5 m/s, and b would hit her."""
    start = 5j * after_s - cmath.rect(speed * after_s, from_compass(course_deg))
    return [sea.report("a", 0, **mine), sea.report("b", start, course_deg, speed)]


def test_head_on_both_turn_to_starboard(sea):
    found = sea.predict(collision(sea, 180), safety_distance_m=150)
    assert sea.path(found["a"]).real.max() > 50
    assert sea.path(found["b"]).real.min() < -50
    assert sea.passing_distance(found["a"], found["b"]) > 148


def test_the_give_way_vessel_passes_astern_and_the_other_stands_on(sea):
    found = sea.predict(collision(sea, 270), safety_distance_m=150)
    a, b = sea.path(found["a"]), sea.path(found["b"])
    crossing = np.argmax(a.imag > 1500)
    assert a[crossing].real > b[crossing].real + 150
    assert np.abs(b - (1500 + 1500j - 50 * np.arange(61))).max() < 30
    assert [found[name].hypotheses[0].intent for name in "ab"] == [Intent.GIVE_WAY, Intent.STAND_ON]


def test_a_vessel_that_owes_own_ship_the_way_may_not_give_it(sea):
    found = sea.predict(collision(sea, 90, own=True), safety_distance_m=150)
    assert {Intent.GIVE_WAY, Intent.NOT_GIVE_WAY} <= {h.intent for h in found["b"].hypotheses}


def test_an_anchored_vessel_stays_put_and_is_an_obstacle(sea):
    anchored = sea.report("b", 1500j, speed=0.6, nav_status=1, length_m=100)
    found = sea.predict([sea.report("a", 0), anchored])
    assert found["b"].method is Method.STATIONARY
    assert np.abs(sea.path(found["b"]) - 1500j).max() < 0.01
    assert found["a"].method is Method.OPTIMISED
    # Another ship is predicted to pass as near as real ones do: 0.55 of the two lengths, or 72 m.
    assert sea.passing_distance(found["a"], found["b"]) > 70
    found = sea.predict([sea.report("a", 0, own=True), anchored])
    assert sea.passing_distance(found["a"], found["b"]) > 100, "own ship keeps the full distance"


def test_a_manoeuvre_keeps_off_the_shore(sea):
    shore = shapely.box(110, -2000, 2000, 5000)
    found = sea.predict(collision(sea, 180), shore, safety_distance_m=200)
    assert {p.method for p in found.values()} == {Method.OPTIMISED}
    assert sea.line(found["a"]).distance(shore) > 5
    assert sea.passing_distance(found["a"], found["b"]) > 194


def test_a_vessel_that_starts_inside_a_zone_gets_no_nearer(sea):
    found = sea.predict([sea.report("a", 0, 5), sea.report("b", 80, 355)], safety_distance_m=200)
    assert found["a"].method is Method.OPTIMISED
    assert sea.passing_distance(found["a"], found["b"]) > 70


def test_no_targets_means_no_manoeuvre(sea):
    found = sea.predict(collision(sea, 180), max_refined_targets=0)
    assert Method.OPTIMISED not in {p.method for p in found.values()}
    assert sea.passing_distance(found["a"], found["b"]) < 8


def test_a_solution_is_kept_until_a_new_report_and_then_starts_the_next(sea):
    predictor = Predictor(Settings(safety_distance_m=150))
    for report in collision(sea, 270):
        predictor.observe(report)
    counts = [predictor.predict(time).counts for time in (0.0, 1.0)]
    predictor.observe(sea.report("a", 10j, time=2.0))
    counts.append(predictor.predict(2.0).counts)
    kinds = "cold_starts", "solutions_kept", "warm_starts"
    assert [[kind for kind in kinds if kind in one] for one in counts] == [[kind] for kind in kinds]


def test_a_failed_solve_falls_back_to_a_sidestep(sea, monkeypatch):
    monkeypatch.setattr(solvers, "optimise", lambda *_, **__: None)
    found = sea.predict(collision(sea, 180))
    assert {p.method for p in found.values()} == {Method.ROUTE}
    assert found["a"].encounters
    assert sea.passing_distance(found["a"], found["b"]) > 30


def test_the_solvers_agree_on_single_encounters(sea):
    apart = []
    for course in range(0, 360, 18):
        reports = collision(sea, course, speed=8.0 if course % 36 else 2.5)
        fast, reference = (
            sea.predict(reports, solver=name, safety_distance_m=150)
            for name in ("fast", "reference")
        )
        assert {p.method for p in (*fast.values(), *reference.values())} == {Method.OPTIMISED}
        apart.append(max(np.abs(sea.path(fast[n]) - sea.path(reference[n])).max() for n in "ab"))
    assert max(apart) < 10


def test_separation_is_the_distance_from_rectangle_to_segment():
    for ax, ay, bx, by in np.random.default_rng(2).uniform(-10, 10, (500, 4)):
        exact = shapely.box(-3, -1, 3, 1).distance(shapely.LineString([(ax, ay), (bx, by)]))
        assert max(separation(complex(ax, ay), complex(bx, by), 3.0, 1.0)[0], 0) == pytest.approx(
            exact
        )


def test_verification_looks_between_the_points():
    north, sea = 100j * np.arange(5), Waters(shapely.Polygon())
    crossing = Zone(150j + 150 - 100.0 * np.arange(5), 1 + 0j, 0.0, 50.0, side=0)
    assert np.abs(crossing.path - north).min() > 50
    assert not is_valid(north, north, [crossing], sea)
    assert is_valid(north, north, [], sea)
    assert not is_valid(north, north + 500, [], Waters(shapely.box(-20, 140, 20, 143)))


@pytest.mark.parametrize("offset_m", [20, 80, 130])
def test_head_on_from_the_wrong_side_still_passes_port_to_port(sea, offset_m):
    reports = [sea.report("a", 0), sea.report("b", offset_m + 3500j, 180)]
    found = sea.predict(reports, safety_distance_m=100)
    a, b = sea.path(found["a"]), sea.path(found["b"])
    assert a[35].real > b[35].real + 95
    assert a.real.min() > -5
