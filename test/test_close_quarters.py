"""Accuracy over the next minute must not slip. docs/accuracy.md has the current figures.

The baseline is constant velocity: from the last report for AIS, and for radar from a Kalman filter
that is told the true noise.
"""

from itertools import groupby
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import PchipInterpolator

from colregs_predictor.api import Position, Predictor, Report, Sensor, read_chart
from colregs_predictor.core.units import KNOT_MPS
from colregs_predictor.geo.local_frame import LocalFrame
from colregs_predictor.training.views import Sighting, kalman_filtered

CUTS = Path(__file__).with_name("data")
AHEAD_S = np.arange(0.0, 61.0, 10.0)


def table(path, frame=None):
    rows = pd.read_csv(path)
    frame = frame or LocalFrame(Position(rows.lat.median(), rows.lon.median()))
    return rows.assign(place=frame.to_local(rows.lat, rows.lon)), frame


def true_runs(tracks):
    """Each vessel's unbroken stretches under way, as her MMSI and a curve of east and north."""
    for mmsi, hers in tracks[tracks.sog_kn > 1].drop_duplicates(["mmsi", "t"]).groupby("mmsi"):
        for _, run in hers.groupby((hers.t.diff() > 130).cumsum()):
            if len(run) >= 5:
                places = run.place.to_numpy()
                yield mmsi, PchipInterpolator(run.t, np.c_[places.real, places.imag])


def through_a_tracker(name, times, plots, noise_m):
    fixes, velocities = kalman_filtered(Sighting(times, plots), noise_m**2, 0.05**2)
    return pd.DataFrame({"t": times, "id": name, "place": plots, "fix": fixes, "v": velocities})


def figures(seen, truths, view, frame, chart):
    """The error over the baseline's, and how often the discs hold after 30 s."""
    predictor, rows, latest = Predictor(chart=chart), [], {}
    seen = seen.sort_values("t", kind="stable")
    for cycle, batch in groupby(seen.itertuples(), lambda row: row.t // 10):
        for row in batch:
            latest[row.id] = row
            motion = {"speed_mps": min(abs(row.v), 50), "course_rad": np.angle(row.v)}
            report = Report(
                time=row.t,
                id=row.id,
                position=frame.position(row.place if view == "plots" else row.fix),
                sensor=Sensor.AIS_A if view == "ais" else Sensor.TRACKER,
                **({} if view == "plots" else motion),
            )
            predictor.observe(report)
        now = 10 * cycle + 10
        for prediction in predictor.predict(now).predictions:
            truth, last = truths[prediction.id], latest[prediction.id]
            if truth.x[0] + 20 <= now <= truth.x[-1] - 60 and now - last.t < 10:
                went = truth(now + AHEAD_S) @ [1, 1j]
                futures = prediction.hypotheses
                misses = np.array([abs(frame.to_local(h.lat, h.lon)[:7] - went) for h in futures])
                base = abs(last.fix + last.v * (now - last.t + AHEAD_S) - went)
                inside = any(
                    miss[3] <= h.radius_m[3] for miss, h in zip(misses, futures, strict=True)
                )
                rows.append((misses[0, 1:].mean(), base[1:].mean(), inside))
    assert len(rows) > 50
    ours, theirs, inside = np.mean(rows, 0)
    return ours / theirs, inside


# Each limit is a little beyond what is measured.
@pytest.mark.parametrize(("view", "limit"), [("ais", 0.98), ("tracks", 0.95), ("plots", 0.9)])
def test_real_gnss_radar_and_lidar(view, limit):
    tracks, frame = table(CUTS / "trondheim/tracks.csv.gz")
    truths = {str(mmsi): truth for mmsi, truth in true_runs(tracks)}
    if view == "ais":
        velocities = tracks.sog_kn * KNOT_MPS * np.exp(1j * np.radians(90 - tracks.cog_deg))
        seen = tracks.assign(id=tracks.mmsi.astype(str), fix=tracks.place, v=velocities).dropna(
            subset="v"
        )
    else:
        seen = pd.concat(
            through_a_tracker(str(mmsi), hers.t.to_numpy(), hers.place.to_numpy(), 5.0)
            for mmsi, hers in table(CUTS / "trondheim/plots.csv.gz", frame)[0].groupby("mmsi")
        )
    chart = read_chart(CUTS / "trondheim/land.geojson.gz")
    ratio, inside = figures(seen[seen.id.isin(truths)], truths, view, frame, chart)
    assert ratio <= limit
    assert inside >= 0.7


@pytest.mark.parametrize(("view", "limit"), [("tracks", 0.95), ("plots", 0.95)])
def test_radar_made_from_noaas_tracks(view, limit):
    tracks, frame = table(CUTS / "boston/tracks.csv.gz")
    random, truths, parts = np.random.default_rng(0), {}, []
    for k, (_, truth) in enumerate(true_runs(tracks[tracks.t < tracks.t.min() + 2400])):
        times, noise_m = np.arange(truth.x[0], truth.x[-1], 3.0), (3, 10, 25)[k % 3]
        plots = (truth(times) + random.normal(0, noise_m, (len(times), 2))) @ [1, 1j]
        truths[f"track {k}"] = truth
        parts.append(through_a_tracker(f"track {k}", times, plots, noise_m))
    chart = read_chart(CUTS / "boston/land.geojson.gz")
    ratio, inside = figures(pd.concat(parts), truths, view, frame, chart)
    assert ratio <= limit
    assert 0.84 <= inside <= 0.97
