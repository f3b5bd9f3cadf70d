import io
import json
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

from colregs_predictor import api
from colregs_predictor.api import InputError, Method, Predictor, Settings
from colregs_predictor.core.past import PAST
from colregs_predictor.hypotheses.knots import KNOTS_S, spline_basis
from colregs_predictor.hypotheses.model import read_model, shipped_model, write_model
from colregs_predictor.hypotheses.observations import PARTICULARS, PATH, SURROUNDINGS, UnderWay

DATA = Path(__file__).parents[1] / "data"

each_release = pytest.mark.parametrize(
    "release", [DATA / "release_6f19452", DATA / "release_737ff44"], ids=["version 1", "version 2"]
)


def stored(change=lambda arrays, header: None):
    """The shipped model's file, changed as a stranger's tools might."""
    stream = io.BytesIO()
    write_model(stream, shipped_model())
    arrays = dict(np.load(io.BytesIO(stream.getvalue()), allow_pickle=False))
    header = json.loads(arrays["header"].tobytes())
    change(arrays, header)
    stream = io.BytesIO()
    np.savez(stream, **arrays | {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)})
    return stream.getvalue()


def test_the_model_setting_loads_the_file(sea, write):
    def always_leaves(arrays, _):
        arrays["out_departure_bias"] = np.array([50.0])

    path = write(stored(always_leaves))
    for name, intent in ("", "stay"), (str(path), "set_off"):
        found = sea.predict([sea.report("a", 0, speed=0.0)], model=name)
        assert found["a"].hypotheses[0].intent.value == intent


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda a, h: h["features"]["path"].append("tide"), r"path features.*\(tide\)"),
        (lambda a, h: h["features"]["vessel"].pop(), "do not match its vessel features"),
        (lambda a, h: h.update(format_version=4), "version 4, and .* reads versions up to 3"),
        (lambda a, h: a.pop("out_guesses"), "is not a model.*out_guesses"),
        (lambda a, h: h.clear(), "is not a model"),
        (lambda a, h: a.pop("key"), "is not a model.*key"),
        (lambda a, h: a.update(key=a["key"][1:]), "key must be finite and of shape"),
        (lambda a, h: a.update(key=a["key"] * np.nan), "key must be finite"),
        (lambda a, h: a.update(key=np.array([{}], object)), "pickle"),
    ],
)
def test_a_model_that_does_not_match_is_refused_with_the_cause(write, change, cause):
    with pytest.raises(InputError, match=cause):
        Predictor(Settings(model=str(write(stored(change)))))


def test_features_are_matched_by_name_in_any_order(write):
    def reversed_(arrays, header):
        header["features"]["vessel"].reverse()
        arrays["vessel_1"] = arrays["vessel_1"][::-1]

    found = read_model(write(stored(reversed_))).weights["vessel_1"]
    assert (found == shipped_model().weights["vessel_1"]).all()


@each_release
def test_a_released_model_gives_what_it_gave_in_its_release(release):
    """`outputs.npz` has the records of some vessels, and what that release made of them."""
    model, then = read_model(release / "model.npz"), np.load(release / "outputs.npz")

    def records(name, dtype):
        now = np.ones(then[name].shape, dtype)  # The newer fields must make no difference.
        for field in then[name].dtype.names:
            now[field] = then[name][field]
        return now

    kinds = PAST, PARTICULARS, SURROUNDINGS, PATH
    outputs = model.trajectories(UnderWay(*map(records, UnderWay._fields, kinds)))
    for name in "path_weights", "run_m", "correction_m", "log_radius", "logits":
        assert getattr(outputs, name) == pytest.approx(then[name], rel=1e-3, abs=0.02)


@each_release
def test_a_released_model_runs_in_the_predictor(sea, release):
    reports = [sea.report("a", 5j * time, time=time) for time in range(-600, 1, 60)]
    found = sea.predict(reports, model=str(release / "model.npz"))["a"]
    assert found.method is Method.ROUTE
    assert abs(sea.path(found)[12] - 600j) < 40


def test_a_missing_cut_or_foreign_file_is_refused(write, tmp_path):
    with pytest.raises(InputError, match="cannot be read: No such file"):
        read_model(tmp_path / "absent.npz")
    with zipfile.ZipFile(tmp_path / "other.zip", "w") as archive:
        archive.writestr("a.txt", "text")
    for path in write(stored()[:9000]), write("t,mmsi\n", "table"), tmp_path / "other.zip":
        with pytest.raises(InputError, match="is not a model"):
            read_model(path)


def test_predicting_imports_no_training_library():
    script = "import sys; from colregs_predictor import api; api.Predictor().prepare(); "
    script += "print('torch' in sys.modules)"
    cwd = Path(api.__file__).parents[1]  # The package under test, whose code is compiled.
    assert subprocess.check_output([sys.executable, "-c", script], cwd=cwd).strip() == b"False"


def test_the_spline_meets_the_knots_starts_level_and_ends_straight():
    values = (KNOTS_S / 100) ** 2
    curve = values @ spline_basis(100)
    assert curve[(KNOTS_S / 10).astype(int)] == pytest.approx(values)
    assert curve[:60] == pytest.approx((np.arange(60) / 10) ** 2, abs=1e-9)
    assert np.diff(curve[72:], 2) == pytest.approx(0, abs=1e-9)
