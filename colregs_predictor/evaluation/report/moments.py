"""What the page shows of one cycle: first what was predicted, and later what came of it."""

from collections.abc import Mapping, Sequence

import numpy as np

from colregs_predictor.core.prediction import Cycle, Hypothesis, Prediction
from colregs_predictor.core.units import Floats
from colregs_predictor.evaluation.cases import Case, path_at
from colregs_predictor.evaluation.figures import Row
from colregs_predictor.evaluation.report.wakes import Wakes
from colregs_predictor.picture.packing import line
from colregs_predictor.picture.vessels import description, identity
from colregs_predictor.picture.words import NOT_PREDICTED, intention


def predicted(cycle: Cycle, ahead_s: Floats) -> list[Row]:
    """Return the page's row for each vessel of a cycle, with paths sampled at `ahead_s`."""
    vessels = [p for p in (*cycle.predictions, cycle.own) if p]
    by_id = {p.id: p for p in vessels}
    return [_vessel(p, by_id, ahead_s) | {"own": p is cycle.own} for p in vessels]


def in_hindsight(
    vessels: list[Row], cases: Sequence[Case], wakes: Wakes, times: Floats
) -> list[Row]:
    """Add to the rows of `predicted` each vessel's true path, constant-velocity path and errors.

    A vessel that was scored but not predicted gets a new row.
    """
    by_id = {vessel["id"]: vessel for vessel in vessels}
    for case in cases:
        if case.id not in by_id:
            by_id[case.id] = identity(case.id, case.particulars) | {
                "at": line(wakes.dead_reckoned(case.id, times)[0]),
                "says": [NOT_PREDICTED],
                "hypotheses": [],
                "encounters": [],
            }
        by_id[case.id]["errors_m"] = [
            round(errors.mean()) for errors in (case.guesses[0].error_m, case.cv_error_m)
        ]
    for name, vessel in by_id.items():
        vessel["went"] = line(wakes.went(name, times))
        vessel["cv"] = line(wakes.dead_reckoned(name, times))
    return list(by_id.values())


def with_earlier(vessels: list[Row], earlier: list[Row]) -> list[Row]:
    """Give each row that of another run as `before`. A vessel of that run alone is added."""
    by_id = {vessel["id"]: vessel for vessel in vessels}
    for old in earlier:
        absent = {"says": [NOT_PREDICTED], "hypotheses": [], "encounters": []}
        kept = {key: old[key] for key in ("says", "hypotheses", "errors_m") if key in old}
        by_id.setdefault(old["id"], old | absent)["before"] = kept
    return list(by_id.values())


def _vessel(prediction: Prediction, by_id: Mapping[str, Prediction], ahead_s: Floats) -> Row:
    first = prediction.hypotheses[0]
    return description(prediction, by_id) | {
        "at": line([first.lat[0], first.lon[0]]),
        "hypotheses": [_hypothesis(prediction, one, ahead_s) for one in prediction.hypotheses],
        "encounters": [
            {"other": e.other, "ends": line([e.position, e.other_position]), "zone": line(e.zone)}
            for e in prediction.encounters
        ],
    }


def _hypothesis(prediction: Prediction, hypothesis: Hypothesis, ahead_s: Floats) -> Row:
    steps_s = hypothesis.step_s * np.arange(len(hypothesis.lat), dtype=np.float64)
    return {
        "intent": intention(prediction, hypothesis),
        "percent": round(100 * hypothesis.probability),
        "path": line(path_at(ahead_s, steps_s, hypothesis.lat, hypothesis.lon)),
        "radius_m": np.rint(np.interp(ahead_s, steps_s, hypothesis.radius_m)).astype(int).tolist(),
    }
