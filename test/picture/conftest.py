from dataclasses import replace

import pytest

from colregs_predictor.api import Particulars, Predictor, Settings, Verdict

MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="session")
def meeting(sea_at):
    """Makes a cycle: own ship goes north, a ship crosses from starboard, and one lies at anchor."""

    def meeting(lat=58.0, lon=10.0, range_m=900):
        sea, predictor = sea_at(lat, lon), Predictor(Settings(horizon_s=max(300, range_m / 4)))
        for report, name, length_m in (
            (sea.report("own", -1j * range_m, 0, own=True), None, 20),
            (sea.report("230000001", range_m, 270), MARKUP, 80),
            (sea.report("230000002", -700 - 600j, None, 0.0), "AT REST", 30),
        ):
            known = Particulars(name=name, destination=name, length_m=length_m)
            predictor.observe(replace(report, time=1_700_000_000, particulars=known))
        verdicts = Verdict(source="ais"), Verdict(source="odom")
        return replace(predictor.predict(1_700_000_000), verdicts=verdicts)

    return meeting
