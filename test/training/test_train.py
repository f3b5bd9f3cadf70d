import os
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

from colregs_predictor.api import read_chart, read_recording
from colregs_predictor.cli.main import main
from colregs_predictor.hypotheses import network
from colregs_predictor.hypotheses.features import path_features, vessel_features
from colregs_predictor.hypotheses.generator import CandidateGenerator
from colregs_predictor.hypotheses.model import read_model, shipped_model
from colregs_predictor.training.cases import cases_of, selected, split_off_the_end
from colregs_predictor.training.hindsight import GoalKind
from colregs_predictor.training.truth import Truth

needs_torch = pytest.mark.skipif(
    not (find_spec("torch") or os.environ.get("EXTRAS_EXPECTED")), reason="needs the train extra"
)


def bend(sea, side=1):
    """A ship every four minutes comes north and turns 90 degrees, to starboard or to port."""
    places = np.concatenate([150j * np.arange(-30, 0), side * 150.0 * np.arange(40)])
    return sorted(
        (
            sea.report(f"ship{k}", place, 0 if step < 30 else side * 90, time=240.0 * k + 30 * step)
            for k in range(12)
            for step, place in enumerate(places)
        ),
        key=lambda report: report.time,
    )


@pytest.fixture(scope="module")
def training_cut():
    return Path(__file__).parents[1] / "data/charleston"


@pytest.fixture(scope="module")
def harbour(training_cut):
    reports = list(read_recording(training_cut / "tracks.csv.gz"))
    return cases_of("cut", reports, read_chart(training_cut / "land.geojson.gz"), 300, seed=0)


def test_the_truth_is_unknown_from_a_gap_on(sea):
    truth = Truth(sea.report("a", 5j * time, time=time) for time in (0, 100, 200, 900, 1000))
    found = truth.offsets("a", 50.0, np.array([100.0, 150.0, 200.0, 900.0]))
    assert found[:2] == pytest.approx([500j, 750j], abs=0.1)
    assert np.isnan(found[2:]).all()


def test_a_case_has_the_outcome_in_her_own_frame_and_no_passage_from_the_future(sea):
    cases = cases_of("bend", bend(sea), None, 10_000, seed=0).under_way
    # The first replay is of the recording as it is, and ends where time starts again.
    as_recorded = np.arange(len(cases.time)) <= np.argmax(np.diff(cases.time) < 0)
    ends = cases.outcome[as_recorded & np.isfinite(cases.outcome[:, -1]), -1]
    assert (ends.real.max(), ends.imag.max()) == pytest.approx((3600, 0), abs=5)
    assert ends.imag.min() < -3000, "starboard is negative"
    assert not cases.observed.paths["recorded_s"][as_recorded & (cases.time < 240)].any()


def test_the_mirror_signs_give_the_features_of_a_mirrored_recording(sea_at):
    sea = sea_at(0.0, 0.0)
    # The first cases are of the recording as it is. The later ones have noise of their own.
    right, left = (
        selected(cases_of("", bend(sea, side), None, 1500, seed=0).under_way, slice(100))
        for side in (1, -1)
    )
    on_her_track = right.goal_kind <= GoalKind.WAYPOINT  # The other goals are placed at random.
    right, left = selected(right, on_her_track), selected(left, on_her_track)
    features = vessel_features(right.observed)
    mirrored, unsided = (
        features.matrix() * features.mirror_signs(),
        features.names().index("unmirrored"),
    )
    mirrored[:, unsided] *= -1
    assert vessel_features(left.observed).matrix() == pytest.approx(mirrored, abs=0.02)
    features, straight = path_features(right.observed), slice(3)
    mirrored = features.matrix() * features.mirror_signs()
    # The traffic runs along the edges of the lanes' cells, which are not mirror images.
    exact = [not name.startswith("lane_use") for name in features.names()]
    assert path_features(left.observed).matrix()[:, straight][..., exact] == pytest.approx(
        mirrored[:, straight][..., exact], abs=0.3
    )


def test_no_case_that_is_fitted_sees_into_those_held_out(sea):
    fitted, held_out = split_off_the_end(cases_of("bend", bend(sea), None, 500, seed=0))
    assert fitted.under_way.time.max() + 720 < held_out.under_way.time.min()


@needs_torch
def test_torch_and_numpy_give_the_same_hypotheses(harbour):
    import torch

    from colregs_predictor.training import batches, trainer

    model = shipped_model()
    cases, ops = batches.TrajectorySet([harbour.under_way]), trainer._operations(0.0)
    weights = {name: torch.tensor(value) for name, value in model.weights.items()}
    told, untold = (
        network.trajectories(weights, next(cases.in_order(with_goals=shown))[0], ops)
        for shown in (True, False)
    )
    trained = network.as_far_as_believed(told, untold, ops)
    run = model.trajectories(harbour.under_way.observed)
    for name in "run_m", "correction_m":
        assert getattr(run, name) == pytest.approx(getattr(trained, name).numpy(), abs=10)


@needs_torch
def test_training_from_nothing_learns_a_bend_that_it_was_not_shown(sea):
    from colregs_predictor.training.trainer import score, train

    right, left = (cases_of("bend", bend(sea, side), None, 1000, seed=0) for side in (1, -1))
    assert score(train([right], epochs=40, seed=0), left).ratio < 0.7


def test_goals_in_hindsight_are_where_she_went_unless_they_are_wrong(sea):
    reports = [*bend(sea), *(replace(one, id=f"port {one.id}") for one in bend(sea, -1))]
    cases = cases_of("", sorted(reports, key=lambda one: one.time), None, 1500, seed=0).under_way
    goals, ends = cases.observed.surroundings["goal"], cases.outcome[:, -1]
    turns = (abs(ends.imag) > 1000) & (abs(goals.imag) > 1000)
    on_her_side = {
        kind: np.mean((goals.imag * ends.imag > 0)[turns & (cases.goal_kind == kind)])
        for kind in (GoalKind.BERTH, GoalKind.WAYPOINT, GoalKind.WRONG)
    }
    assert on_her_side[GoalKind.BERTH] == on_her_side[GoalKind.WAYPOINT] == 1
    assert on_her_side[GoalKind.WRONG] < 0.5


@needs_torch
def test_a_hidden_goal_leaves_the_inputs_of_a_vessel_without_one(sea, monkeypatch):
    from colregs_predictor.training.batches import TrajectorySet

    def outputs():
        cases = selected(cases_of("", bend(sea), None, 300, seed=0).under_way, slice(60))
        inputs, _ = next(TrajectorySet([cases]).in_order(with_goals=False))
        hidden = network.Inputs(*(part.numpy() for part in inputs))
        model = shipped_model()
        return network.trajectories(model.weights, hidden), model.trajectories(cases.observed)

    hidden, _ = outputs()
    generate = CandidateGenerator.generate
    monkeypatch.setattr(CandidateGenerator, "generate", lambda *given, **_: generate(*given[:4]))
    _, without = outputs()
    assert hidden.run_m == pytest.approx(without.run_m, abs=10)
    assert hidden.correction_m == pytest.approx(without.correction_m, abs=10)


@needs_torch
def test_training_an_old_model_teaches_it_which_way_a_goal_leads(sea):
    from colregs_predictor.training.trainer import score, train

    reports = [*bend(sea), *(replace(one, id=f"port {one.id}") for one in bend(sea, -1))]
    reports.sort(key=lambda one: one.time)
    fitted, other = (cases_of("fork", reports, None, 1500, seed) for seed in (0, 1))
    old = read_model(Path(__file__).parents[1] / "data/release_737ff44/model.npz")
    new = train([fitted], epochs=15, seed=0, start=old, goals_only=True)
    before, after = score(old, other), score(new, other)
    assert (old.knows_goals, new.knows_goals) == (False, True)
    assert before.ratio_true_goal == 1
    assert after.ratio_true_goal < 0.94  # As is asked of a berth on real traffic.
    assert after.ratio == pytest.approx(before.ratio, rel=1e-5)


def test_goals_only_needs_a_model_to_start_from(caplog):
    assert main(["train", "anything", "--goals-only", "--out", "model.npz"]) == 2
    assert "--goals-only needs --start-from" in caplog.text


@needs_torch
def test_train_is_seeded_starts_from_the_shipped_model_and_reports(training_cut, tmp_path, capsys):
    def trained(name, seed):
        arguments = ["--start-from", "shipped", "--cases", "200", "--epochs", "2", "--seed", seed]
        assert main(["train", str(training_cut), "--out", str(tmp_path / name), *arguments]) == 0
        return (tmp_path / name).read_bytes()

    assert trained("a.npz", "1") == trained("b.npz", "1") != trained("c.npz", "2")
    header, before, after = capsys.readouterr().out.splitlines()[:3]
    assert (header.split()[:3], before.split()[1], after.split()[1]) == (
        ["Held", "out", "cases"],
        "before",
        "trained",
    )
    moved = read_model(tmp_path / "a.npz").weights["key"] - shipped_model().weights["key"]
    assert 0 < np.abs(moved).max() < 0.02


@needs_torch
@pytest.mark.parametrize("spoilt", [True, False])
def test_train_warns_when_its_result_is_worse_than_its_start(
    training_cut, tmp_path, caplog, monkeypatch, spoilt
):
    from colregs_predictor.training import trainer

    monkeypatch.setattr(trainer, "_FINE_TUNING_RATE", 0.05 if spoilt else 1e-8)
    out, arguments = tmp_path / "model.npz", ["--start-from", "shipped", "--cases", "600"]
    arguments += ["--held-out", str(training_cut)]
    assert main(["train", str(training_cut), "--out", str(out), *arguments]) == 0
    assert ("is worse than the model that it started from" in caplog.text) is spoilt
    assert read_model(out).notes["waters"] == ["charleston"]


@needs_torch
def test_a_radars_log_and_a_model_of_version_1_can_be_trained_on(training_cut, tmp_path, caplog):
    data, out = training_cut.parent, tmp_path / "model.npz"
    arguments = ["--start-from", str(data / "release_6f19452/model.npz"), "--out", str(out)]
    log = str(data / "trondheim/plots.csv.gz")
    assert main(["train", log, "--held-out", log, *arguments]) == 0
    assert "could not be compared" in caplog.text, "no run there lasts ten minutes"
    assert read_model(out).notes["cases"][0] > 0
    assert read_model(out).weights["out_guesses"].any()


@needs_torch
def test_too_short_a_recording_is_refused_and_nothing_is_written(examples, tmp_path, caplog):
    demo = examples.parent / "demo"
    assert main(["train", str(demo), "--out", str(tmp_path / "model.npz")]) == 2
    assert "too little to train on" in caplog.text
    assert not list(tmp_path.iterdir())


def test_without_torch_train_names_the_extra(monkeypatch, caplog):
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    assert main(["train", "anything", "--out", "model.npz"]) == 2
    assert "'.[train]'" in caplog.text
