"""What holds for any scene at all."""

import cmath
import math
from dataclasses import astuple, replace
from itertools import pairwise

import numpy as np
import pytest
import shapely
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from colregs_predictor.api import Intent, Method, Particulars, Position, Predictor, Report, Settings
from colregs_predictor.chart.chart import Features, LoadedChart
from colregs_predictor.core.report import MAX_SPEED_MPS
from colregs_predictor.core.vessel import STEP_S, hull_of
from colregs_predictor.geo.geodesy import GEOD
from colregs_predictor.geo.local_frame import LocalFrame

EXAMPLES = 50
seeded = settings(
    max_examples=EXAMPLES,
    derandomize=True,
    database=None,
    deadline=None,
    phases=[Phase.explicit, Phase.generate],  # Scenes are small, and shrinking takes minutes.
    suppress_health_check=list(HealthCheck),
)

CENTRES = [(58, 10), (0, 0), (-17, 180), (65, -179.99), (80, 15), (80, 180), (90, 0), (-90, 0)]
ISLAND = complex(1500, 1500)
TIMES = 0.0, 1.0, 25.0


def metres(most):
    return st.builds(complex, st.integers(-most, most), st.integers(-most, most))


def mostly(usual, *odd):
    return st.integers(0, 4).flatmap(lambda k: usual if k < 4 else st.sampled_from(odd))


places = mostly(metres(2500), 0j, ISLAND, ISLAND + 400, 30e3 + 0j, 109e3j, -500e3 + 0j, 15e6j)
angles = st.floats(-math.pi, math.pi)
sizes = mostly(st.integers(5, 400).map(float), None, 0.0, 0.01, 10_000.0)


@st.composite
def vessels(draw):
    """Place and goal in metres, and the rest of a report. Most head for the middle, and meet."""
    at = draw(places)
    inward = st.floats(-0.2, 0.2).map(lambda off: cmath.phase(-at) + off)
    said = {
        "time": draw(mostly(st.just(0.0), -200.0, -10.0, 0.5)),
        "speed_mps": draw(mostly(st.floats(2, 12), None, 0.0, 0.26, MAX_SPEED_MPS, math.nan)),
        "course_rad": draw(mostly(inward | inward | angles, None, 1e6, math.nan, math.inf)),
        "heading_rad": draw(st.none() | angles),
        "accuracy_m": draw(mostly(st.none(), 0.0, 50.0, 10_000.0)),
        "particulars": Particulars(
            length_m=draw(sizes),
            beam_m=draw(mostly(st.none(), 0.0, 0.01, 60.0, 10_000.0)),
            draught_m=draw(mostly(st.none(), 0.0, 20.0, math.nan)),
            nav_status=draw(mostly(st.none(), 1, 2, 5, 7, 8)),
        ),
    }
    return at, draw(st.none() | st.just(-at) | st.just(at) | places), said


@st.composite
def scenes(draw):
    """A chart or none, and reports."""
    frame = LocalFrame(Position(*draw(st.sampled_from(CENTRES))))
    drawn = draw(st.lists(vessels(), min_size=2, max_size=5))
    own, lost = draw(st.integers(-2, 1)), draw(st.integers(0, 30))
    reports = [
        Report(
            id=str(k),
            position=Position(math.nan, 0.0) if k == lost else frame.position(at),
            goal=None if goal is None else frame.position(goal),
            goal_is_certain=k < 3,
            own=k == own,
            **said,
        )
        for k, (at, goal, said) in enumerate(drawn)
    ]
    return draw(st.sampled_from([None, frame.centre])), reports


choices = st.builds(
    Settings,
    horizon_s=mostly(st.just(600.0), 30.0, 31.0, 95.5, 3600.0),
    step_s=mostly(st.just(10.0), 1.0, 7.3, 60.0),
    max_refined_targets=mostly(st.just(20), 0, 1),
    safety_distance_m=mostly(st.just(0.0), 1.0, 5000.0),
)


def island_near(centre):
    """About 800 m square, and in two parts where it spans the antimeridian."""
    lat, lon = LocalFrame(centre).position(ISLAND)
    rise = 400 / 111e3
    half = rise / math.cos(math.radians(lat))
    boxes = (
        shapely.box(x - half, lat - rise, x + half, lat + rise) & shapely.box(-180, -90, 180, 90)
        for x in (lon - 360, lon, lon + 360)
    )
    return LoadedChart(Features([box for box in boxes if box.area]))


def run(scene, chosen):
    """The predictions of a few cycles, so that the caches and warm starts take part."""
    charted, reports = scene
    predictor = Predictor(chosen, charted and island_near(charted))
    usable = {report.id for report in reports if predictor.observe(report) is None}
    assert usable == {report.id for report in reports if report.fault() is None}
    predictions = []
    for time in TIMES:
        cycle = predictor.predict(time)
        answered = [p for p in (*cycle.predictions, cycle.own) if p]
        assert sorted(p.id for p in answered) == sorted(usable)
        predictions += answered
    return predictions


def series(hypothesis):
    h = hypothesis
    return np.array([h.lat, h.lon, h.heading_rad, h.speed_mps, h.radius_m])


@pytest.fixture(scope="module", autouse=True)
def _compiled():
    Predictor().prepare()


@seeded
@given(scenes(), choices)
def test_output_is_finite_and_probabilities_sum_to_one(scene, chosen):
    for prediction in run(scene, chosen):
        probabilities = [h.probability for h in prediction.hypotheses]
        assert sum(probabilities) == pytest.approx(1)
        assert all(a >= b >= 0 for a, b in pairwise(probabilities))
        for h in prediction.hypotheses:
            assert np.isfinite(series(h)).all()
            assert (len(h.lat) - 1) * h.step_s >= chosen.horizon_s - 1e-6
            assert (np.abs(h.lat) <= 90).all()
            assert (np.abs(h.lon) <= 180).all()
            assert min(h.speed_mps.min(), h.radius_m.min()) >= 0
        assert prediction.route is None or np.isfinite(prediction.route).all()
        for e in prediction.encounters:
            assert np.isfinite([(e.tcpa_s, e.dcpa_m), e.position, e.other_position, *e.zone]).all()


def keeps_limits(lat, lon, hull, top_mps):
    """Measured on the ellipsoid, with 1% for the plane in which she was planned."""
    out, back, strides = GEOD.inv(lon[:-1], lat[:-1], lon[1:], lat[1:])
    speeds = strides / STEP_S
    turns = np.radians(np.abs((out[1:] - back[:-1]) % 360 - 180))
    under_way = np.minimum(strides[:-1], strides[1:]) > 0.01
    assert (turns[under_way] <= 1.01 * hull.turn_rate_radps * STEP_S).all()
    assert (np.abs(np.diff(speeds)) <= 1.01 * hull.acceleration_mps2 * STEP_S).all()
    assert speeds.max() <= 1.01 * top_mps


def test_optimised_paths_keep_their_turn_and_speed_limits():
    checked = []

    @settings(seeded, max_examples=2 * EXAMPLES)  # Only some scenes have a solve.
    @given(scenes(), choices)
    def check(scene, chosen):
        for p in run(scene, replace(chosen, step_s=STEP_S)):
            if p.method is not Method.OPTIMISED:
                continue
            # The manoeuvre takes the place of her route, or goes beside it if she may hold on.
            holds_on = p.hypotheses[0].intent is Intent.NOT_GIVE_WAY
            h = p.hypotheses[0]
            h = next(h for h in p.hypotheses if h.intent is Intent.GIVE_WAY) if holds_on else h
            lat, lon = p.route.T
            fastest = max(GEOD.inv(lon[:-1], lat[:-1], lon[1:], lat[1:])[2].max() / STEP_S, 0.5)
            hull = hull_of(p.particulars.length_m, p.particulars.beam_m)
            keeps_limits(h.lat, h.lon, hull, 1.02 * fastest)
            checked.append(p.id)

    check()
    assert len(checked) >= EXAMPLES / 2


def numbers_of(one):
    return [one.tcpa_s, one.dcpa_m, *np.ravel([one.position, one.other_position, *one.zone])]


def assert_same(mine, hers):
    """To the last bit, where numpy allows that.

    Before 2.0.2 its last bit can depend on where an array lies in memory (numpy's pull request
    26972). The networks work in 32 bits, so that can show in the seventh digit.
    """
    slack = 0 if np.lib.NumpyVersion(np.__version__) >= "2.0.2" else 1e-6
    np.testing.assert_allclose(mine, hers, rtol=slack, atol=slack)


@seeded
@given(scenes(), choices, st.data())
def test_the_order_of_the_vessels_changes_nothing(scene, chosen, data):
    charted, reports = scene
    shuffled = data.draw(st.permutations(reports).filter(lambda order: order != reports))
    for a, b in zip(run(scene, chosen), run((charted, shuffled), chosen), strict=True):
        assert (a.id, a.method) == (b.id, b.method)
        for mine, hers in zip(a.encounters, b.encounters, strict=True):
            assert astuple(mine)[:4] == astuple(hers)[:4]  # The other vessel, and the ruling.
            assert_same(numbers_of(mine), numbers_of(hers))
        for mine, hers in zip(a.hypotheses, b.hypotheses, strict=True):
            assert mine.intent == hers.intent
            assert_same(mine.probability, hers.probability)
            assert_same(series(mine), series(hers))
