import importlib
import json
import pickle
from dataclasses import replace

import numpy as np
import pytest

from colregs_predictor.api import Cycle, Hypothesis, Intent, Method, Prediction
from colregs_predictor.cli.main import main
from colregs_predictor.evaluation.evaluate import evaluate
from colregs_predictor.evaluation.figures import figures
from colregs_predictor.evaluation.passing import PassBook


def meeting(sea, abeam_m=100, apart_m=3050, times=range(0, 661, 30)):
    """One ship goes east and one west, `abeam_m` north of her. They close at 10 m/s."""
    for t in times:
        yield sea.report("east", 5 * t, 90, time=t)
        yield sea.report("west", apart_m - 5 * t + abeam_m * 1j, 270, time=t)


def westbound(sea, north_m):
    ones = np.ones(61)
    lat, lon = sea.frame.to_geographic(3050 - 50 * np.arange(61) + north_m * 1j)
    path = Hypothesis(
        probability=1.0, intent=Intent.CARRY_ON, step_s=10, lat=lat, lon=lon,
        heading_rad=np.pi * ones, speed_mps=5 * ones, radius_m=ones,
    )  # fmt: skip
    return Prediction(time=0, id="west", method=Method.ROUTE, hypotheses=(path,))


def judged(reports, *predictions, horizon_s=600, time=0.0):
    """The figures of one cycle."""
    book, reports = PassBook(horizon_s), list(reports)
    for report in reports[:2]:
        book.tell(report)
    book.ask(Cycle(time=time, predictions=predictions))
    for report in reports[2:]:
        book.tell(report)
    return figures(replace(evaluate([]), passing=book.close()))["passing"]


@pytest.mark.parametrize("lon", [10, 179.99])
@pytest.mark.parametrize(
    ("true_m", "predicted_m", "right", "collisions"),
    [(100, 60, 1, 0), (100, -60, 0, 0), (-100, -20, 1, 1), (-20, 30, 0, 0)],
)
def test_a_head_on_pass(sea_at, lon, true_m, predicted_m, right, collisions):
    sea = sea_at(58, lon)
    assert judged(meeting(sea, true_m), westbound(sea, predicted_m)) == {
        "passes": 1,
        "side_right": right,
        "cv_side_right": 1,
        "head_on_passes": 1,
        "head_on_side_right": right,
        "cv_head_on_side_right": 1,
        "head_on_port_to_port": true_m > 0,
        "collisions": collisions,
        "cv_collisions": abs(true_m) < 25,
        "true_collisions": abs(true_m) < 25,
    }


@pytest.mark.parametrize(
    ("scene", "horizon_s", "passes"),
    [
        ({"abeam_m": 510}, 600, 0),
        ({"apart_m": 1150}, 600, 0),
        ({"apart_m": 1250}, 600, 1),
        ({"apart_m": 5950}, 600, 0),
        ({"apart_m": 7050, "times": range(0, 961, 30)}, 900, 1),
        ({}, 325, 1),
        ({}, 300, 0),
        ({}, 30, 0),
        ({"times": range(0, 721, 180)}, 600, 1),
        ({"times": range(0, 901, 181)}, 600, 0),
        ({"times": range(0, 571, 30)}, 600, 0),
        ({"times": range(-91, 700, 100)}, 600, 0),
    ],
)
def test_a_pass_is_close_inside_the_horizon_and_wholly_recorded(sea, scene, horizon_s, passes):
    found = judged(meeting(sea, **scene), horizon_s=horizon_s)
    assert (found["passes"], found["side_right"]) == (passes, passes or None)
    json.dumps(found, allow_nan=False)


def test_only_whole_minutes_are_judged(sea):
    assert judged(meeting(sea), time=20.0)["passes"] == 0


def test_what_is_kept_does_not_grow_with_the_recording(sea):
    book, sizes = PassBook(600), []
    for t in range(0, 7200, 60):
        for report in meeting(sea, times=[t]):
            book.tell(report)
        book.ask(Cycle(time=t, predictions=()))
        sizes.append(len(pickle.dumps(book)))
    assert sizes[-1] < 1.1 * sizes[30]
    assert book.close()["passes"] == 4  # 305, 245, 185 and 125 s ahead


@pytest.mark.filterwarnings("ignore:Conversion of an array:DeprecationWarning")  # The scorer's
def test_the_figures_agree_with_the_independent_scorer(shared, tmp_path, capsys, monkeypatch):
    pandas = pytest.importorskip("pandas", reason="the scorer needs pandas")
    monkeypatch.syspath_prepend(shared / "tools")
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    scorer = importlib.import_module("score_planning")
    water, out = shared / "data/waters/solent", tmp_path / "predictions.jsonl"
    flags = f"--out={out}", "--set=max_refined_targets=0", "--json"
    assert main(["evaluate", f"{water}/tracks.csv.gz", *flags]) == 0
    ours = json.loads(capsys.readouterr().out)["passing"]

    pairs = pandas.DataFrame(scorer.passes(scorer.read(water, out)))
    passed = pairs[pairs.passes]
    head_on = passed[passed.head_on]
    assert len(head_on) > 20
    assert ours == pytest.approx(
        {
            "passes": len(passed),
            "side_right": (passed.ours_port == passed.true_port).mean(),
            "cv_side_right": (passed.cv_port == passed.true_port).mean(),
            "head_on_passes": len(head_on),
            "head_on_side_right": (head_on.ours_port == head_on.true_port).mean(),
            "cv_head_on_side_right": (head_on.cv_port == head_on.true_port).mean(),
            "head_on_port_to_port": head_on.true_port.mean(),
            "collisions": pairs.ours_collides.sum(),
            "cv_collisions": pairs.cv_collides.sum(),
            "true_collisions": pairs.true_collides.sum(),
        }
    )
