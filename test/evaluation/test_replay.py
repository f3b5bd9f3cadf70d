import io
from collections import Counter
from dataclasses import replace

import pytest

from colregs_predictor.api import read_chart, read_ports, read_recording
from colregs_predictor.core.errors import InputError
from colregs_predictor.evaluation.replay import replay
from colregs_predictor.formats.ais import ais_report
from colregs_predictor.formats.predictions import write_cycle
from colregs_predictor.predictor import Predictor


def northbound(*times):
    return [
        ais_report(time=t, mmsi=1, lat=60 + t % 1000 * 4.6e-5, lon=25, sog_kn=10, cog_deg=0)
        for t in times
    ]


@pytest.mark.parametrize(
    ("times", "cycles"),
    [((), []), ((1, 59), []), ((60,), [60]), ((50, 130), [60, 120]), ((0, 180), [0, 60, 120, 180])],
)
def test_cycles_fall_on_whole_multiples(times, cycles):
    assert [cycle.time for cycle in replay(Predictor(), northbound(*times), 60)] == cycles


def test_a_cycle_sees_the_reports_up_to_and_including_its_time():
    reports = [replace(r, id=str(r.time), mmsi=None) for r in northbound(59, 60, 60.001)]
    (cycle,) = replay(Predictor(), reports, 60)
    assert [prediction.id for prediction in cycle.predictions] == ["59", "60"]


@pytest.mark.parametrize("own", [False, True])
def test_years_of_silence_are_skipped(own):
    reports = [replace(report, own=own) for report in northbound(0, 6e8)]
    times = [
        cycle.time for _, cycle in zip(range(200), replay(Predictor(), reports, 60), strict=False)
    ]
    assert times[-1] == 6e8


def test_cutting_off_the_future_changes_no_earlier_prediction(examples):
    demo = examples.parent / "demo"
    chart, reports = read_chart(demo / "land.geojson"), list(read_recording(demo / "tracks.csv.gz"))

    def written(seconds):
        stream, part = io.StringIO(), [r for r in reports if r.time <= reports[0].time + seconds]
        for cycle in replay(Predictor(chart=chart, ports=read_ports()), part, 60):
            write_cycle(stream, cycle, "demo")
        return stream.getvalue().splitlines()

    cut, whole = written(190), written(310)
    assert any('"optimised"' in line for line in cut)
    assert len(whole) > len(cut)
    assert whole[: len(cut)] == cut


def test_refused_reports_are_counted():
    rejected = Counter()
    list(
        replay(
            Predictor(), [*northbound(0), ais_report(time=1, mmsi=7, lat=95, lon=0)], 60, rejected
        )
    )
    assert rejected == {"impossible position": 1}


def test_the_interval_must_be_positive():
    with pytest.raises(InputError, match="above 0 s"):
        list(replay(Predictor(), northbound(0), 0))
