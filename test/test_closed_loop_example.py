"""The example planner, in one process and without ROS."""

import importlib
import sys
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from colregs_predictor import api


@pytest.fixture(scope="module")
def example(examples):
    folder = examples / "closed_loop"
    names = ("water", "planner", "simulation", "foresight", "voyages")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        yield SimpleNamespace(**{name: importlib.import_module(name) for name in names})
    for name in names:
        del sys.modules[name]


@pytest.fixture(scope="module")
def voyage(example, examples):
    """Holding her course, this boat would pass the ferry at about 20 m."""
    found = example.voyages.encounters(
        examples / "situations/pihlajasaari_give_way.json", examples / "charts/helsinki.geojson"
    )
    return next(one for one in found if "Motor boat" in one.name)


def sailed(example, voyage, foresee):
    return example.simulation.score(voyage, example.simulation.sail(voyage, foresee))


def test_own_ship_arrives_afloat_and_clear_on_the_predictions(example, voyage):
    run = sailed(example, voyage, example.foresight.InProcess(voyage).foresee)

    assert sailed(example, voyage, lambda *_: [])["passing_m"] < 50
    assert (run["arrived"], run["aground"]) == (True, False)
    assert run["passing_m"] > 100


def test_a_wide_radius_gets_more_room_than_a_narrow_one(example, voyage):
    def passing_m(radius_m):
        def widened(ship):
            (one,) = ship.hypotheses
            one = replace(one, radius_m=np.full(len(one.lat), radius_m))
            return replace(ship, hypotheses=(one,))

        def foresee(*now):
            return [widened(ship) for ship in example.foresight.true_future(voyage.water, *now)]

        return sailed(example, voyage, foresee)["passing_m"]

    assert passing_m(150.0) > passing_m(1.0) + 30


def test_constant_velocity_knows_no_later_report(example, voyage):
    ferry = voyage.others[0]
    later = ferry.times_s > 35
    moved = replace(ferry, positions=ferry.positions + 500 * later)

    first, second = example.foresight.constant_velocity(voyage.water, 35.0, None, [ferry, moved])

    assert np.array_equal(first.hypotheses[0].lon, second.hypotheses[0].lon)


@pytest.mark.parametrize("content", ["", "{", "[]", '{"type": "Polygon"}', b"\xff\xfe"])
def test_a_malformed_chart_is_named(example, write, content):
    with pytest.raises(api.InputError, match=r"bad\.geojson"):
        example.water.Water(write(content, "bad.geojson"), 60.0, 25.0)
