"""The two neural networks, written once for numpy, which runs them, and torch, which trains them.

The trajectory network gives a vessel under way three hypotheses. Each is a weighted mean of her
candidate paths, sailed at a weighted mean of their speed profiles, plus a free correction to both.
A second correction is a weighted sum of other guesses at her velocity, which undoes sensor noise.
If she has a stated goal, it also gives the log odds that she is bound there.
The departure network gives a stationary vessel's log odds of setting off.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from colregs_predictor.hypotheses.knots import KNOTS_S

Tensor: TypeAlias = Any
"""A numpy array or a torch tensor of 32-bit floats."""
Weights: TypeAlias = Mapping[str, Tensor]

HYPOTHESES = 3  # The network gives this many hypotheses for each vessel.
_KNOTS = len(KNOTS_S)  # The number of times at which a hypothesis has a point.
_VESSEL = 192  # The width of the layers that describe the vessel.
_PATH = 64  # The width of the layers that describe each path.
_KEY = 16  # The width of the keys by which paths attend to each other.
_POOLS = 2  # How many weighted means of the paths the vessel is told.
_HYPOTHESIS = 128  # The width of the layer that describes each hypothesis.
_DEPARTURE = 96  # The width of the departure network's layers.
_GUESSES = 14  # How many `other_velocities` there are.

# The time from the previous knot to each knot.
_SPANS_S = np.diff(KNOTS_S, prepend=0.0).astype(np.float32)
_ONSET = (1 - np.exp(-(KNOTS_S - _SPANS_S / 2) / 80)).astype(np.float32)
"""A correction's velocity grows from nothing, since a ship cannot change hers at once."""
# The logarithm of the usual radius at each knot, for a vessel at 1 m/s.
_LOG_USUAL_RADIUS = np.log(0.25 * KNOTS_S * (0.3 + KNOTS_S / 900)).astype(np.float32)
_CORRECTION_SHARE = 0.25  # Of her speed: the usual size of a free correction's velocity.
_GUESS_RUNS_S = np.array(
    [gain * tau * -np.expm1(-KNOTS_S / tau) for tau, gain in ((15, 0.6), (70, 0.4), (400, 0.15))],
    np.float32,
)
"""(3, knots): how far a change of velocity carries her, if it fades quickly, soon or slowly."""
_FIRST = np.eye(HYPOTHESES, dtype=np.float32)[0]  # Picks the first hypothesis.
_TO_PORT = np.array([[0.0], [1.0]], np.float32)  # Picks that part of a vector.


class Operations(NamedTuple):
    """The operations that numpy and torch spell differently."""

    activation: Callable[[Tensor], Tensor]
    softmax: Callable[[Tensor], Tensor]
    """Along the last axis."""
    exp: Callable[[Tensor], Tensor]
    constant: Callable[[np.ndarray[Any, Any]], Tensor]
    dropout: Callable[[Tensor], Tensor]


def _softmax(logits: Tensor) -> Tensor:
    weights = np.exp(logits - logits.max(-1, keepdims=True))
    return weights / weights.sum(-1, keepdims=True)


# The network's operations in numpy, for prediction.
NUMPY = Operations(lambda x: np.maximum(x, 0), _softmax, np.exp, lambda x: x, lambda x: x)


class Inputs(NamedTuple):
    """A batch for the trajectory network, of B vessels with P paths each."""

    vessel: Tensor
    """(B, vessel features)."""
    paths: Tensor
    """(B, P, path features)."""
    unused: Tensor
    """(B, P): 1 for a row that is no path."""
    runs_m: Tensor
    """(B, P, 2, knots): the run along each path at each of its speed profiles."""
    speed_mps: Tensor
    """(B,): the scale of her corrections."""
    guesses_mps: Tensor
    """(B, 2, guesses): other guesses at her velocity, less the estimated one."""
    has_goal: Tensor
    """(B,): 1 if she has a stated goal."""


class Outputs(NamedTuple):
    """H hypotheses for each vessel. Vectors are ahead and to port, in metres."""

    path_weights: Tensor
    """(B, H, P), which sum to 1 over the paths."""
    run_m: Tensor
    """(B, H, knots): how far along the mean path she is."""
    correction_m: Tensor
    """(B, H, 2, knots)."""
    log_radius: Tensor
    """(B, knots). One for all hypotheses, or an unlikely one would grow to cover all misses."""
    logits: Tensor
    """(B, H): of the probabilities."""
    goal_logit: Tensor
    """(B,): the log odds that her stated goal is true."""


def layer_shapes(
    vessel_features: int, path_features: int, departure_features: int
) -> dict[str, tuple[int, int]]:
    """Return each layer's inputs and outputs. It has a weight matrix and a bias of that name."""
    return {
        "vessel_1": (vessel_features, _VESSEL),
        "vessel_2": (_VESSEL, _VESSEL),
        "path_1": (path_features, _PATH),
        "path_given_vessel": (_VESSEL, _PATH),
        "path_2": (_PATH, _PATH),
        "query": (_PATH, _KEY),
        "key": (_PATH, _KEY),
        "attended": (_PATH, _PATH),
        "pool": (_PATH, _POOLS),
        "pooled": (_POOLS * _PATH, _VESSEL),
        "vessel_3": (_VESSEL, _VESSEL),
        "path_3": (_PATH, _PATH),
        "path_given_all": (_VESSEL, _PATH),
        "out_paths": (_PATH, 3 * HYPOTHESES),
        "hypothesis": (_VESSEL, HYPOTHESES * _HYPOTHESIS),
        "hypothesis_given_paths": (_PATH, _HYPOTHESIS),
        "hypothesis_given_speeds": (_PATH, _HYPOTHESIS),
        "out_correction": (_HYPOTHESIS, 3 * _KNOTS + 1),
        "out_guesses": (_HYPOTHESIS, 2 * _GUESSES * len(_GUESS_RUNS_S)),
        "out_radius": (_HYPOTHESIS, _KNOTS + 1),
        "goal_vessel_1": (_VESSEL, _VESSEL),
        "goal_vessel_2": (_VESSEL, _VESSEL),
        "goal_all_1": (_VESSEL, _VESSEL),
        "goal_all_2": (_VESSEL, _VESSEL),
        "goal_path_1": (_PATH, _PATH),
        "goal_path_2": (_PATH, _PATH),
        "out_goal": (_VESSEL, 1),
        "departure_1": (departure_features, _DEPARTURE),
        "departure_2": (_DEPARTURE, _DEPARTURE),
        "out_departure": (_DEPARTURE, 1),
    }


def _linear(weights: Weights) -> Callable[[str, Tensor], Tensor]:
    def layer(name: str, x: Tensor) -> Tensor:
        flat = x.reshape(-1, x.shape[-1]) @ weights[name] + weights[f"{name}_bias"]
        return flat.reshape(*x.shape[:-1], -1)

    return layer


def trajectories(weights: Weights, inputs: Inputs, ops: Operations = NUMPY) -> Outputs:
    """Run the trajectory network."""
    layer, act, (batch, count) = _linear(weights), ops.activation, inputs.unused.shape
    masked = inputs.unused[:, None] * -1e4

    def given_goal(name: str, x: Tensor) -> Tensor:
        """Add layers that only a vessel with a goal uses, so that goals cost the others nothing."""
        if not inputs.has_goal.any():
            return x
        change = layer(f"goal_{name}_2", ops.dropout(act(layer(f"goal_{name}_1", x))))
        return x + change * inputs.has_goal.reshape(batch, *[1] * (x.ndim - 1))

    vessel = act(layer("vessel_1", inputs.vessel))
    vessel = given_goal("vessel", vessel + act(layer("vessel_2", ops.dropout(vessel))))
    paths = act(layer("path_1", inputs.paths) + layer("path_given_vessel", vessel)[:, None])
    paths = given_goal("path", paths)
    # Each path is judged in view of the others, and the vessel in view of them all.
    likeness = layer("query", paths) @ layer("key", paths).swapaxes(1, 2) * _KEY**-0.5
    others = ops.softmax(likeness + masked) @ paths
    paths = paths + act(layer("path_2", paths) + layer("attended", others))
    pooled = ops.softmax(layer("pool", paths).swapaxes(1, 2) + masked) @ paths
    vessel = given_goal("all", vessel + act(layer("pooled", pooled.reshape(batch, -1))))
    vessel = ops.dropout(vessel + act(layer("vessel_3", ops.dropout(vessel))))
    paths = act(layer("path_3", paths) + layer("path_given_all", vessel)[:, None])
    scores = layer("out_paths", paths).swapaxes(1, 2) + masked
    path_weights = ops.softmax(scores[:, :HYPOTHESES])
    speed_weights = ops.softmax(scores[:, HYPOTHESES:].reshape(batch, HYPOTHESES, 2 * count))
    by_path = speed_weights.reshape(batch, HYPOTHESES, 2, count).sum(2)
    hypotheses = act(
        layer("hypothesis", vessel).reshape(batch, HYPOTHESES, -1)
        + layer("hypothesis_given_paths", path_weights @ paths)
        + layer("hypothesis_given_speeds", by_path @ paths)
    )
    free, spread = layer("out_correction", hypotheses), layer("out_radius", hypotheses)
    # One gain scales all of a hypothesis's corrections, so that a steady ship's can be tiny.
    speed_mps = inputs.speed_mps[:, None, None]
    gain_mps = _CORRECTION_SHARE * speed_mps * ops.exp(free[..., -1:].clip(-6, 2))
    changes = free[..., :-1].reshape(batch, HYPOTHESES, 3, _KNOTS) * gain_mps[..., None]
    changes_m = (changes * ops.constant(_SPANS_S * _ONSET)).cumsum(-1)
    trust = layer("out_guesses", hypotheses).reshape(batch, HYPOTHESES, 2, _GUESSES, -1)
    guessed_m = (trust * inputs.guesses_mps[:, None, :, :, None]).sum(3) @ ops.constant(
        _GUESS_RUNS_S
    )
    runs_m = inputs.runs_m.swapaxes(1, 2).reshape(batch, 2 * count, _KNOTS)
    return Outputs(
        path_weights=path_weights,
        run_m=(speed_weights @ runs_m + changes_m[:, :, 0] + guessed_m[:, :, 0]).clip(0, None),
        correction_m=changes_m[:, :, 1:] + guessed_m * ops.constant(_TO_PORT),
        log_radius=spread[..., :-1].mean(1)
        + ops.constant(_LOG_USUAL_RADIUS)
        + (speed_mps[:, 0] ** 0.5 - 1),
        logits=spread[..., -1],
        goal_logit=layer("out_goal", vessel)[:, 0],
    )


def as_far_as_believed(told: Outputs, untold: Outputs, ops: Operations = NUMPY) -> Outputs:
    """Return the outputs for vessels with a goal, given those for the same vessels without it.

    The first hypothesis leaves its goal-less place only by the probability that the goal is true.
    On held-out training waters this halves a wrong goal's harm, for a tenth of a true one's gain.
    """
    doubt = 1 / (1 + ops.exp(told.goal_logit.clip(-20, 20)))
    back = (doubt[:, None] * ops.constant(_FIRST))[..., None]
    return told._replace(
        path_weights=told.path_weights + back * (untold.path_weights - told.path_weights),
        run_m=told.run_m + back * (untold.run_m - told.run_m),
        correction_m=told.correction_m
        + back[..., None] * (untold.correction_m - told.correction_m),
    )


def departure_logits(weights: Weights, features: Tensor, ops: Operations = NUMPY) -> Tensor:
    """Run the departure network on features (B, departure features); the result is (B,)."""
    layer = _linear(weights)
    hidden = ops.dropout(ops.activation(layer("departure_1", features)))
    hidden = ops.dropout(hidden + ops.activation(layer("departure_2", hidden)))
    return layer("out_departure", hidden)[:, 0]
