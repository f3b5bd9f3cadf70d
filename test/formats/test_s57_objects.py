import math

import pytest

from colregs_predictor.formats.charts.s57_objects import DRY_LAND, depth_over, direction_of

UNKNOWN = math.nan
STRUCTURES = "OILBAR", "LOGPON", "MORFAC", "PYLONS", "OFSPLF", "CAUSWY", "DAMCON", "PONTON"


@pytest.mark.parametrize(
    ("name", "attributes", "depth_m"),
    [
        ("DEPARE", {"DRVAL1": 0}, UNKNOWN),
        ("DEPARE", {"DRVAL1": 0, "DRVAL2": 0}, UNKNOWN),
        ("DEPARE", {"DRVAL1": 2.5}, UNKNOWN),
        ("DEPARE", {}, UNKNOWN),
        ("DEPARE", {"DRVAL1": 0, "DRVAL2": 2}, 1),
        ("DEPARE", {"DRVAL1": -2}, -2),
        ("DRGARE", {"DRVAL1": 12}, 12),
        ("DRGARE", {"DRVAL1": 0}, UNKNOWN),
        ("WRECKS", {"CATWRK": 2, "WATLEV": 3}, 0),
        ("WRECKS", {"CATWRK": 2, "VALSOU": 7.5}, 7.5),
        ("WRECKS", {"CATWRK": 1, "WATLEV": 3}, UNKNOWN),
        ("WRECKS", {"CATWRK": 5, "WATLEV": 2}, DRY_LAND),
        ("OBSTRN", {"CATOBS": 10}, DRY_LAND),
        ("OBSTRN", {"WATLEV": 7}, DRY_LAND),
        ("UWTROC", {"WATLEV": 3}, 0),
        ("MORFAC", {"CATMOR": 7}, UNKNOWN),
        ("SLCONS", {"watlev": "3"}, UNKNOWN),
        *((name, {}, DRY_LAND) for name in STRUCTURES),
    ],
)
def test_the_depth_over_an_object(name, attributes, depth_m):
    assert depth_over(name, attributes) == pytest.approx(depth_m, nan_ok=True)


@pytest.mark.parametrize(
    ("name", "attributes", "bearing_deg"),
    [
        ("TSSLPT", {"ORIENT": 360}, 0),
        ("TSSLPT", {}, None),
        ("FAIRWY", {"ORIENT": 45, "TRAFIC": 3}, 45),
        ("FAIRWY", {"ORIENT": 45, "TRAFIC": 4}, None),
        ("RECTRC", {"ORIENT": 45}, None),
    ],
)
def test_the_direction_of_a_way(name, attributes, bearing_deg):
    assert direction_of(name, attributes) == bearing_deg
