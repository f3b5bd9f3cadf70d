"""Ships whose future is known, and predictions for them that are as wrong as a test likes."""

import json

import numpy as np
import pytest

from colregs_predictor.api import Cycle, Hypothesis, Intent, Method, Prediction
from colregs_predictor.cli.main import main
from colregs_predictor.formats.bags.predictions import predictions_bag
from colregs_predictor.formats.predictions import write_cycle


class Trial:
    """For 20 minutes, ships go east and west in lanes 100 m apart. One lies at anchor."""

    START, END, ANCHORED = 1_600_000_200, 1_600_001_400, "230000099"
    AHEAD_S = np.arange(0.0, 241, 10)

    def __init__(self, sea, folder, capsys):
        self._sea, self.folder, self._capsys = sea, folder, capsys
        self.ships = {self.ANCHORED: (-3000j, 0)}
        for k in range(4):
            self.ships[f"23000001{k}"] = -1500 * k - 1000, 5
            self.ships[f"23000002{k}"] = 1500 * k + 1000 + 100j, -5
        rows = ["t,mmsi,lat,lon,sog_kn,cog_deg,name"]
        for t in range(0, self.END - self.START + 1, 10):
            for mmsi, (at, speed) in self.ships.items():
                lat, lon = sea.frame.position(complex(at + speed * t))
                motion = f"{abs(speed) * 3600 / 1852},{90 if speed > 0 else 270}"
                rows.append(f"{self.START + t},{mmsi},{lat},{lon},{motion},<&{mmsi[-2:]}")
        self.recording = str(folder / "recording.csv")
        (folder / "recording.csv").write_text("\n".join(rows))

    def cycle(self, time, off_m=lambda mmsi, time: 20j, radius_m=50.0, has=lambda mmsi, time: True):
        predictions = []
        for mmsi, (at, speed) in self.ships.items():
            path = at + speed * (time - self.START + self.AHEAD_S) + off_m(mmsi, time) + 0j
            lat, lon, ones = *self._sea.frame.to_geographic(path), np.ones(len(path))
            only = Hypothesis(
                probability=1.0, intent=Intent.CARRY_ON, step_s=10.0, lat=lat, lon=lon,
                heading_rad=np.angle(speed) * ones, speed_mps=abs(speed) * ones,
                radius_m=radius_m * ones,
            )  # fmt: skip
            if has(mmsi, time):
                fields = {"id": mmsi, "method": Method.ROUTE, "hypotheses": (only,)}
                predictions.append(Prediction(time=time, **fields))
        return Cycle(time=time, predictions=tuple(predictions))

    def store(self, name, times=None, **how):
        """Write a cycle for each time, by default each minute. The name says in which format."""
        path = self.folder / name
        times = range(self.START, self.END + 1, 60) if times is None else times
        cycles = [self.cycle(float(time), **how) for time in times]
        if path.suffix == ".mcap":
            with predictions_bag(str(path), None, "map") as write:
                for cycle in cycles:
                    write(cycle)
        else:
            with path.open("w") as stream:
                for cycle in cycles:
                    write_cycle(stream, cycle, "recording.csv")
        return str(path)

    def run(self, command, *arguments):
        """Return the exit status, and what was printed as JSON or else the error."""
        status = main([command, self.recording, *arguments, "--json"])
        printed = self._capsys.readouterr()
        return status, printed.err if status == 2 else json.loads(printed.out)


@pytest.fixture
def trial(sea, tmp_path, capsys):
    return Trial(sea, tmp_path, capsys)
