"""A neural network of 3,459 parameters that scores candidates, and one of 214 that scales radii.

Each has one hidden layer of rectified linear units. `scripts/fit` trains them on recorded traffic
and writes fitted.json; docs/accuracy.md says how.
"""

import json
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np

from colregs_predictor.core.units import Floats


class Scorer(NamedTuple):
    """score = clues · direct + max(clues · by_clue + situation · by_situation + bias, 0) · out"""

    direct: Floats
    by_clue: Floats
    by_situation: Floats
    bias: Floats
    out: Floats

    def __call__(self, clues: Floats, situation: Floats) -> Floats:
        """A score for each row of clues."""
        hidden = clues @ self.by_clue
        hidden += situation @ self.by_situation + self.bias
        return np.asarray(clues @ self.direct + np.maximum(hidden, 0.0, out=hidden) @ self.out)


class Fitted(NamedTuple):
    """Scores that are the logarithms of a candidate's weight and of a radius over the spread."""

    weight: Scorer
    radius: Scorer


def fitted_from(document: dict[str, Any]) -> Fitted:
    """The functions in a parsed fitted.json."""
    return Fitted._make(
        Scorer._make(np.array(document[name][part]) for part in Scorer._fields)
        for name in Fitted._fields
    )


@cache
def shipped() -> Fitted:
    """The functions that come with the package."""
    return fitted_from(
        json.loads((files("colregs_predictor.hypotheses") / "fitted.json").read_text())
    )
