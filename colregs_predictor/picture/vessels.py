"""What every page says of a vessel."""

from collections.abc import Mapping
from typing import Any

from colregs_predictor.core.prediction import Method, Prediction
from colregs_predictor.core.report import Particulars
from colregs_predictor.core.units import KNOT_MPS, to_compass
from colregs_predictor.picture.words import sentences


def identity(vessel_id: str, known: Particulars) -> dict[str, Any]:
    """Return who a vessel is. Her `name` is her id if she has none."""
    return {
        "id": vessel_id,
        "name": known.name or vessel_id,
        "length_m": known.length_m,
        "destination": known.destination,
    }


def description(prediction: Prediction, vessels: Mapping[str, Prediction]) -> dict[str, Any]:
    """Return who a vessel is, and what she does. `vessels` has her cycle's predictions, by id."""
    first = prediction.hypotheses[0]
    return identity(prediction.id, prediction.particulars) | {
        "moving": prediction.method is not Method.STATIONARY,
        "heading_deg": round(to_compass(float(first.heading_rad[0]))) % 360,
        "speed_kn": round(float(first.speed_mps[0]) / KNOT_MPS, 1),
        "status": prediction.status.value,
        "says": sentences(prediction, vessels),
    }
