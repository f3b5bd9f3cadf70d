"""The trained model, and its file: a numpy .npz archive of arrays, which needs no pickle."""

import json
import lzma
import zipfile
import zlib
from functools import cache
from importlib.resources import as_file, files
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.past import PAST
from colregs_predictor.hypotheses import network
from colregs_predictor.hypotheses.features import (
    Array,
    departure_features,
    other_velocities,
    path_features,
    vessel_features,
)
from colregs_predictor.hypotheses.observations import (
    BERTH,
    PARTICULARS,
    PATH,
    SURROUNDINGS,
    AtRest,
    UnderWay,
)
from colregs_predictor.hypotheses.paths import PathKind
from colregs_predictor.unpacking import Allowance

FORMAT_VERSION = 3
_ADDED_IN_VERSION = {"out_guesses": 2, "goal_": 3, "out_goal": 3}
"""By the start of a layer's name. In an older file it gets zeros, which give the old answers."""
INPUT_LAYERS = {"vessel": "vessel_1", "path": "path_1", "departure": "departure_1"}
"""The layer that takes each group of features. It has a row for each feature."""
_FORMAT = "colregs_predictor model"
_MOST_MPS = 6.0  # No other guess at a velocity is taken to differ by more.


class Model(NamedTuple):
    """The weights of both networks by layer, and what the file says of how they were trained."""

    weights: network.Weights
    notes: dict[str, Any]

    @property
    def knows_goals(self) -> bool:
        """Whether it was trained with goals. If not, it is never shown the paths to a goal."""
        return bool(self.weights["out_goal"].any())

    def trajectories(self, observed: UnderWay) -> network.Outputs:
        """Return the hypotheses of a batch of vessels under way."""
        used = int((observed.paths["kind"] >= 0).sum(1).max())
        observed = observed._replace(paths=observed.paths[:, :used])
        if not (self.knows_goals and observed.surroundings["has_goal"].any()):
            return network.trajectories(self.weights, _inputs_without_goals(observed))
        outputs = network.trajectories(self.weights, inputs_of(observed))
        rows = np.flatnonzero(observed.surroundings["has_goal"])
        hidden = _inputs_without_goals(UnderWay(*(part[rows] for part in observed)))
        told = network.Outputs(*(values[rows] for values in outputs))
        weighed = network.as_far_as_believed(told, network.trajectories(self.weights, hidden))
        for values, theirs in zip(outputs, weighed, strict=True):
            values[rows] = theirs
        return outputs

    def departure_probabilities(self, observed: AtRest) -> Array:
        """Return each stationary vessel's probability of going 300 m in about ten minutes."""
        logits = network.departure_logits(self.weights, departure_features(observed).matrix())
        return np.asarray(0.5 + 0.5 * np.tanh(logits / 2))


def inputs_of(observed: UnderWay) -> network.Inputs:
    """Return the trajectory network's inputs, as numpy arrays."""
    paths, top_mps = observed.paths, observed.surroundings["top_speed_mps"]
    guesses = other_velocities(observed.past)
    return network.Inputs(
        vessel=vessel_features(observed).matrix(),
        paths=path_features(observed).matrix(),
        unused=(paths["kind"] < 0).astype(np.float32),
        runs_m=np.stack([paths["first_run_m"], paths["second_run_m"]], 2),
        speed_mps=np.sqrt((observed.past["speed_mps"] + 0.5) * top_mps),
        guesses_mps=np.stack([guesses.real, guesses.imag], 1).clip(-_MOST_MPS, _MOST_MPS),
        has_goal=observed.surroundings["has_goal"],
    )


def _inputs_without_goals(observed: UnderWay) -> network.Inputs:
    """Return the inputs that the vessels would have if none had a goal."""
    surroundings = observed.surroundings.copy()
    surroundings["has_goal"] = 0.0
    inputs = inputs_of(observed._replace(surroundings=surroundings))
    return inputs._replace(unused=np.maximum(inputs.unused, to_goal(observed)))


def to_goal(observed: UnderWay) -> Array:
    """Return which paths lead to a stated goal, shape (vessels, paths)."""
    return np.asarray(observed.paths["kind"] == PathKind.DESTINATION)


@cache
def feature_names() -> dict[str, list[str]]:
    """Return the names of the inputs that this release computes, by network input."""
    past, particulars = np.ones(1, PAST), np.ones(1, PARTICULARS)
    under_way = UnderWay(past, particulars, np.ones(1, SURROUNDINGS), np.ones((1, 1), PATH))
    return {
        "vessel": vessel_features(under_way).names(),
        "path": path_features(under_way).names(),
        "departure": departure_features(AtRest(past, particulars, np.ones(1, BERTH))).names(),
    }


def weight_shapes() -> dict[str, tuple[int, ...]]:
    """Return the shape of every array of weights."""
    layers = network.layer_shapes(*map(len, feature_names().values()))
    return {**layers, **{f"{name}_bias": (outputs,) for name, (_, outputs) in layers.items()}}


def write_model(stream: IO[bytes], model: Model) -> None:
    """Write a model. The same model gives the same bytes."""
    header = {
        "format": _FORMAT,
        "format_version": FORMAT_VERSION,
        "features": feature_names(),
        "notes": model.notes,
    }
    arrays = {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)}
    arrays |= {name: np.asarray(model.weights[name], np.float32) for name in weight_shapes()}
    with zipfile.ZipFile(stream, "w") as archive:
        for name, array in arrays.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w") as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


def read_model(path: str | Path) -> Model:
    """Return the model in a file of this or an earlier release. A bad one raises InputError.

    Features and layers that are newer than the file get weights of zero, and so have no effect.
    """
    try:
        file = Path(path).expanduser()
        with zipfile.ZipFile(file) as archive:
            Allowance(path, file.stat().st_size, held=True).measure_zip(archive)

            def array(name: str) -> Array:
                with archive.open(f"{name}.npy") as member:
                    return np.lib.format.read_array(member, allow_pickle=False)

            header = json.loads(array("header").tobytes())
            _check_header(header, path)
            version = header["format_version"]
            lacking = tuple(start for start, since in _ADDED_IN_VERSION.items() if version < since)
            weights = {
                name: np.zeros(shape, np.float32)
                if name.startswith(lacking)
                else array(name).astype(np.float32)
                for name, shape in weight_shapes().items()
            }
            for group, layer in INPUT_LAYERS.items():
                weights[layer] = _by_name(weights[layer], header["features"][group], group)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from error
    except (
        zipfile.BadZipFile,
        zlib.error,
        lzma.LZMAError,
        EOFError,
        KeyError,
        MemoryError,  # An array's header may claim any shape.
        RuntimeError,  # As for an archive with a password.
        TypeError,
        ValueError,
    ) as error:
        raise InputError(f"{path}: is not a model that `train` wrote: {error}") from error
    for name, shape in weight_shapes().items():
        if weights[name].shape != shape or not np.isfinite(weights[name]).all():
            raise InputError(f"{path}: {name} must be finite and of shape {shape}")
    return Model(weights, header.get("notes", {}))


@cache
def shipped_model() -> Model:
    """Return the model that comes with the package."""
    with as_file(files("colregs_predictor.hypotheses") / "model.npz") as path:
        return read_model(path)


def _check_header(header: dict[str, Any], path: str | Path) -> None:
    if header["format"] != _FORMAT:
        raise ValueError(f"its format is {header['format']!r}")
    if header["format_version"] not in range(1, FORMAT_VERSION + 1):
        raise InputError(
            f"{path}: is a model of version {header['format_version']}, "
            f"and this release reads versions up to {FORMAT_VERSION}"
        )
    for group, known in feature_names().items():
        if unknown := sorted(set(header["features"][group]) - set(known)):
            raise InputError(
                f"{path}: was trained on {group} features that this release does not compute "
                f"({', '.join(unknown[:5])}); it needs a later release"
            )


def _by_name(stored: Array, names: list[str], group: str) -> Array:
    """Return an input layer with a row for each of this release's features, in their order."""
    if stored.ndim != 2 or not len(stored) == len(names) == len(set(names)):
        raise ValueError(f"its weights do not match its {group} features")
    known = feature_names()[group]
    layer = np.zeros((len(known), stored.shape[1]), np.float32)
    layer[[known.index(name) for name in names]] = stored
    return layer
