import numpy as np
import pytest

from colregs_predictor.core.prediction import Hypothesis, Intent, Method, Prediction
from colregs_predictor.core.report import Particulars, Position
from colregs_predictor.geo.map_frame import MapFrame


@pytest.fixture
def frame():
    return MapFrame(Position(0.0, 179.999))


@pytest.fixture
def ship(frame):
    """A 100 by 20 m ship at time 1000, with a straight hypothesis for each velocity."""

    def build(place, *velocities, radius_m=0.0, shares=(1.0,)):
        hypotheses = []
        for velocity, share in zip(velocities, shares, strict=True):
            lat, lon = frame.geographic(place + velocity * np.arange(0, 601, 10))
            hypotheses.append(
                Hypothesis(
                    probability=share,
                    intent=Intent.CARRY_ON,
                    step_s=10.0,
                    lat=lat,
                    lon=lon,
                    heading_rad=np.full(61, np.angle(velocity)),
                    speed_mps=np.full(61, abs(velocity)),
                    radius_m=np.full(61, radius_m),
                )
            )
        return Prediction(
            time=1000.0,
            id=str(place),
            method=Method.ROUTE if any(velocities) else Method.STATIONARY,
            hypotheses=tuple(hypotheses),
            particulars=Particulars(length_m=100.0, beam_m=20.0),
        )

    return build
