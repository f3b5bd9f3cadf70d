"""The predictions file: JSON Lines, one vessel at one time on each line."""

import json
import math
from collections.abc import Iterator, Sequence
from itertools import groupby, islice
from pathlib import Path
from typing import Any, NamedTuple, TextIO

import numpy as np
import orjson

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.prediction import (
    Cycle,
    Encounter,
    Hypothesis,
    Intent,
    Method,
    Prediction,
    Situation,
    TrackStatus,
)
from colregs_predictor.core.report import Position
from colregs_predictor.core.units import KNOT_MPS, Floats, wrap
from colregs_predictor.core.verdict import Health, Verdict
from colregs_predictor.formats.document import Element, parse_document
from colregs_predictor.formats.text import read_lines

FORMAT_VERSION = 1
"""Raised only if a field changes its meaning. Adding a field does not raise it."""

_DEGREE_PLACES = 7  # Decimals of a degree in the file. The last is about a centimetre.
# The factors from SI to the file's units, for latitude, longitude, radius, heading and speed.
_FILE_UNITS = np.array([[1.0], [1.0], [1.0], [-180 / math.pi], [1 / KNOT_MPS]])
# Added after _FILE_UNITS, so that headings count from north.
_FILE_ZEROS = np.array([[0.0], [0.0], [0.0], [90.0], [0.0]])
# The steps of rounding in one file unit, for each row of _FILE_UNITS.
_STEPS_PER_UNIT = 10.0 ** np.array([[_DEGREE_PLACES], [_DEGREE_PLACES], [1], [1], [2]])
_FULL_TURN = 360 * _STEPS_PER_UNIT[3, 0]  # 360 degrees, in a heading's steps of rounding.
# Writes compact JSON, and refuses NaN.
_ENCODER = json.JSONEncoder(separators=(",", ":"), allow_nan=False)


class Line(NamedTuple):
    """One line of the file. It does not hold a prediction's particulars, route or zones."""

    source: str
    own: bool
    prediction: Prediction
    verdicts: tuple[Verdict, ...] = ()
    """The cycle's."""


def write_cycle(stream: TextIO, cycle: Cycle, source: str) -> None:
    """Write a line for own ship, if there is one, and for each other vessel."""
    predictions = [one for one in (cycle.own, *cycle.predictions) if one]
    hypotheses = _hypothesis_fields([h for one in predictions for h in one.hypotheses])
    verdicts = _ENCODER.encode([verdict_fields(one) for one in cycle.verdicts])
    lines = []
    for prediction in predictions:
        fields = _line_fields(Line(source, prediction is cycle.own, prediction))
        listed = list(islice(hypotheses, len(prediction.hypotheses)))
        text = orjson.dumps(listed, option=orjson.OPT_SERIALIZE_NUMPY).decode()
        start = _ENCODER.encode(fields)[:-1]
        lines.append(f'{start},"verdicts":{verdicts},"hypotheses":{text}}}\n')
    stream.write("".join(lines))


def read_predictions(path: str | Path) -> Iterator[Line]:
    """The lines that `write_cycle` wrote. Fields added by later releases are passed over."""
    for number, text in enumerate(read_lines(path), 1):
        if text.strip():
            line = parse_document(text, f"{path}: line {number}")
            try:
                yield _line(line)
            except InputError:
                raise
            except (ValueError, OverflowError) as error:  # a name that its Enum lacks
                raise InputError(f"{line.file}: {error}") from error


def verdict_fields(verdict: Verdict) -> dict[str, str]:
    """Return a verdict as it is written in JSON."""
    return {"source": verdict.source, "health": verdict.health.value, "cause": verdict.cause}


def _line_fields(line: Line) -> dict[str, Any]:
    prediction = line.prediction
    return {
        "format_version": FORMAT_VERSION,
        "source": line.source,
        "time": float(prediction.time),
        "id": prediction.id,
        "own": line.own,
        "method": prediction.method.value,
        "status": prediction.status.value,
        "goal_believed": prediction.goal_believed,
        "report_age_s": round(float(prediction.report_age_s), 3),
        "encounters": [_encounter_fields(encounter) for encounter in prediction.encounters],
    }


def _encounter_fields(encounter: Encounter) -> dict[str, Any]:
    return {
        "other": encounter.other,
        "situation": encounter.situation.value,
        "gives_way": bool(encounter.gives_way),
        "rule": int(encounter.rule),
        "tcpa_s": round(float(encounter.tcpa_s), 1),
        "dcpa_m": round(float(encounter.dcpa_m), 1),
        "position": _position_fields(encounter.position),
        "other_position": _position_fields(encounter.other_position),
    }


def _position_fields(position: Position) -> dict[str, float]:
    return {name: round(float(v), _DEGREE_PLACES) for name, v in position._asdict().items()}


def _hypothesis_fields(hypotheses: Sequence[Hypothesis]) -> Iterator[dict[str, Any]]:
    """Yield each hypothesis's fields, rounded and in the file's units, converted all at once."""
    for _, run in groupby(hypotheses, lambda h: len(h.lat)):
        alike = list(run)
        table = np.array([(h.lat, h.lon, h.radius_m, h.heading_rad, h.speed_mps) for h in alike])
        if not math.isfinite(table.sum() + sum(h.probability + h.step_s for h in alike)):
            raise ValueError("a hypothesis is not finite")
        table = np.rint((table * _FILE_UNITS + _FILE_ZEROS) * _STEPS_PER_UNIT)
        table[:, 3] -= _FULL_TURN * np.floor(table[:, 3] / _FULL_TURN)
        for h, columns in zip(alike, table / _STEPS_PER_UNIT, strict=True):
            yield {
                "probability": float(h.probability),
                "intent": h.intent.value,
                "step_s": float(h.step_s),
                "lat": columns[0],
                "lon": columns[1],
                "radius_m": columns[2],
                "heading_deg": columns[3],
                "sog_kn": columns[4],
            }


def _line(line: Element) -> Line:
    version = line.get("format_version")
    if version.number() != FORMAT_VERSION:
        raise version.error(f"is {version.value}, and this release reads {FORMAT_VERSION}")
    hypotheses = tuple(map(_hypothesis, line.get("hypotheses").entries()))
    if not hypotheses:
        raise line.get("hypotheses").error("is missing or empty")
    status, believed = line.get("status"), line.get("goal_believed")
    prediction = Prediction(
        status=TrackStatus.CONFIRMED if status.value is None else TrackStatus(status.text()),
        goal_believed=None if believed.value is None else _flag(believed),
        time=line.get("time").number(),
        id=line.get("id").text(),
        method=Method(line.get("method").text()),
        report_age_s=line.get("report_age_s").number(),
        encounters=tuple(map(_encounter, line.get("encounters").entries())),
        hypotheses=hypotheses,
    )
    verdicts = tuple(map(_verdict, line.get("verdicts").entries()))
    return Line(line.get("source").text(), _flag(line.get("own")), prediction, verdicts)


def _verdict(verdict: Element) -> Verdict:
    return Verdict(
        source=verdict.get("source").text(),
        health=Health(verdict.get("health").text()),
        cause=verdict.get("cause").text(),
    )


def _encounter(encounter: Element) -> Encounter:
    return Encounter(
        other=encounter.get("other").text(),
        situation=Situation(encounter.get("situation").text()),
        gives_way=_flag(encounter.get("gives_way")),
        rule=int(encounter.get("rule").number()),
        tcpa_s=encounter.get("tcpa_s").number(),
        dcpa_m=encounter.get("dcpa_m").number(),
        position=_position(encounter.get("position")),
        other_position=_position(encounter.get("other_position")),
    )


def _flag(flag: Element) -> bool:
    if not isinstance(flag.value, bool):
        raise flag.error("must be true or false")
    return flag.value


def _position(position: Element) -> Position:
    return Position(position.get("lat").number(-90, 90), position.get("lon").number(-180, 180))


def _hypothesis(hypothesis: Element) -> Hypothesis:
    lat = hypothesis.get("lat").numbers()

    def column(name: str) -> Floats:
        numbers = lat if name == "lat" else hypothesis.get(name).numbers()
        if not numbers or len(numbers) != len(lat):
            raise hypothesis.get(name).error("must have one number for each point")
        return np.array(numbers)

    return Hypothesis(
        probability=hypothesis.get("probability").number(0, 1),
        intent=Intent(hypothesis.get("intent").text()),
        step_s=hypothesis.get("step_s").number(),
        lat=column("lat"),
        lon=column("lon"),
        radius_m=column("radius_m"),
        heading_rad=wrap(np.radians(90 - column("heading_deg"))),
        speed_mps=column("sog_kn") * KNOT_MPS,
    )
