import io
import json
from dataclasses import replace

import numpy as np
import pytest

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.prediction import (
    Cycle,
    Encounter,
    Hypothesis,
    Intent,
    Method,
    Prediction,
    Situation,
)
from colregs_predictor.core.report import Position
from colregs_predictor.formats.predictions import read_predictions, write_cycle

HYPOTHESIS = Hypothesis(
    probability=1.0,
    intent=Intent.GIVE_WAY,
    step_s=10.0,
    lat=np.array([50.77, 50.771]),
    lon=np.array([-1.1, -1.1]),
    heading_rad=np.array([np.pi / 2 + 1e-6, 0.0]),
    speed_mps=np.array([5.0, 4.0]),
    radius_m=np.array([10.0, 14.0]),
)
ENCOUNTER = Encounter(
    other="2",
    situation=Situation.HEAD_ON,
    gives_way=True,
    rule=14,
    tcpa_s=212.0,
    dcpa_m=35.0,
    position=Position(50.78, -1.1),
    other_position=Position(50.78, -1.1005),
)
OWN = Prediction(
    time=60.0,
    id='a"\nb',
    method=Method.OPTIMISED,
    hypotheses=(HYPOTHESIS,),
    encounters=(ENCOUNTER,),
)


def written():
    stream = io.StringIO()
    write_cycle(stream, Cycle(time=60.0, own=OWN, predictions=(replace(OWN, id="2"),)), "log.csv")
    return stream.getvalue()


def test_a_line_has_the_documented_fields():
    line = json.loads(written().splitlines()[1])
    assert line == {
        "format_version": 1,
        "source": "log.csv",
        "time": 60.0,
        "id": "2",
        "own": False,
        "method": "optimised",
        "status": "confirmed",
        "goal_believed": None,
        "verdicts": [],
        "report_age_s": 0.0,
        "encounters": [
            {
                "other": "2",
                "situation": "head_on",
                "gives_way": True,
                "rule": 14,
                "tcpa_s": 212.0,
                "dcpa_m": 35.0,
                "position": {"lat": 50.78, "lon": -1.1},
                "other_position": {"lat": 50.78, "lon": -1.1005},
            }
        ],
        "hypotheses": [
            {
                "probability": 1.0,
                "intent": "give_way",
                "step_s": 10.0,
                "lat": [50.77, 50.771],
                "lon": [-1.1, -1.1],
                "radius_m": [10.0, 14.0],
                "heading_deg": [0.0, 90.0],
                "sog_kn": [9.72, 7.78],
            }
        ],
    }


def test_what_is_written_reads_back_even_with_added_fields(write):
    own, other = read_predictions(write(written().replace('"own"', '"new":1,"own"')))
    assert (own.source, own.own, other.own) == ("log.csv", True, False)
    assert (own.prediction.id, own.prediction.encounters) == (OWN.id, (ENCOUNTER,))
    for name in "lat", "lon", "heading_rad", "speed_mps", "radius_m":
        read = getattr(own.prediction.hypotheses[0], name)
        assert read == pytest.approx(getattr(HYPOTHESIS, name), abs=0.003)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format_version":1', '"format_version":2', "format_version is 2"),
        ("optimised", "guessed", "'guessed' is not a valid Method"),
        ("[10.0,14.0]", "[10.0]", "radius_m must have one number for each point"),
        ("}]}", "", "not valid JSON"),
    ],
)
def test_a_bad_line_is_refused(write, old, new, message):
    with pytest.raises(InputError, match=f"input: line 1: .*{message}"):
        list(read_predictions(write(written().replace(old, new))))
