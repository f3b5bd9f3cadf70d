import math

import numpy as np
import pytest

from colregs_predictor.core.report import Particulars, Sensor
from colregs_predictor.formats.ais import ais_report


def report(**fields):
    return ais_report(**{"time": 5.0, "mmsi": 230_000_001, **fields})


def test_knots_and_compass_degrees_become_si():
    read = report(lat=60.1, lon=24.9, sog_kn=36, cog_deg=0, heading_deg=90, class_b=True)
    assert (read.id, read.position, read.sensor) == ("230000001", (60.1, 24.9), Sensor.AIS_B)
    assert (read.speed_mps, read.course_rad, read.heading_rad) == pytest.approx(
        (18.52, math.pi / 2, 0)
    )


@pytest.mark.parametrize(
    "fields",
    [
        {"lat": 91, "lon": 181},
        {"lat": 60, "lon": 181},
        {"lat": math.nan, "lon": 10},
        {"sog_kn": 102.3},
        {"sog_kn": float(np.float32(102.3))},
        {"sog_kn": -1},
        {"sog_kn": math.nan},
        {"sog_kn": math.inf},
        {"cog_deg": 360},
        {"heading_deg": 511},
        {"heading_deg": 456},
        {"length_m": 0, "beam_m": 0, "draught_m": 0, "to_bow_m": 0, "to_stern_m": 0},
        {"ship_type": 0, "nav_status": 15},
        {"name": "@@@@", "destination": "  "},
    ],
)
def test_not_available_is_unknown(fields):
    assert report(**fields) == report()


def test_the_extremes_that_mean_something_are_kept():
    read = report(sog_kn=102.2, nav_status=0, destination="KIEL @@X")
    assert read.fault() is None
    assert read.speed_mps == pytest.approx(52.576, abs=1e-3)
    assert read.particulars == Particulars(nav_status=0, destination="KIEL")


def test_the_antenna_is_placed_from_the_centre_of_the_hull():
    hull = report(to_bow_m=80, to_stern_m=20, to_port_m=4, to_starboard_m=16).particulars
    assert hull == Particulars(length_m=100, beam_m=20, antenna_forward_m=-30, antenna_port_m=6)


def test_a_size_with_no_reference_point_leaves_the_antenna_unknown():
    hull = report(to_bow_m=0, to_stern_m=100, to_port_m=0, to_starboard_m=20).particulars
    assert hull == Particulars(length_m=100, beam_m=20)


def test_an_impossible_mmsi_is_only_an_id_and_an_impossible_position_a_fault():
    assert (report(mmsi=0).id, report(mmsi=0).mmsi, report(mmsi=0).fault()) == ("0", None, None)
    assert report(lat=120, lon=30).fault() == "impossible position"
