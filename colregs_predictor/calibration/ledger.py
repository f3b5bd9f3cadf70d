"""Predictions that wait for their time to come, and their scores when it has."""

from collections.abc import Sequence
from typing import Any, TypeAlias
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.calibration.radii import scale_radii
from colregs_predictor.calibration.trails import LONGEST_LEG_S, Trails
from colregs_predictor.core.prediction import Prediction
from colregs_predictor.core.units import Floats
from colregs_predictor.geo.local_frame import LocalFrame
from colregs_predictor.tracking.state import to_local_vessels

Records: TypeAlias = NDArray[Any]
"""A numpy array with named fields."""

# The score of one prediction at one horizon.
SCORE = np.dtype(
    [
        ("vessel", np.uint32),  # A checksum of her first id.
        ("weight_s", np.float32),  # How much of her voyage this score stands for.
        ("needed_scale", np.float32),  # The least scale at which one of her discs holds her.
        ("held", np.bool_),  # Whether one of the published discs held her.
        ("error_m", np.float32),  # Of her first hypothesis.
        ("cv_error_m", np.float32),  # Of constant velocity.
    ]
)

_HYPOTHESES = 3  # The most that a vessel has. If she has fewer, her last one is repeated.
_LEAST_RADIUS_M = 0.01  # Avoids a division by zero.
# A prediction is scored only if its report is no older than this share of the horizon.
_FRESH_SHARE = 0.5
# A score needs a later report within this share of the horizon from the scored time.
_BRIDGED_SHARE = 0.5
_LATE_S = 60.0  # A report may arrive this long after its time.

# A prediction at one horizon that waits for its score.
_ENTRY = np.dtype(
    [
        ("trail", np.int64),
        ("vessel", np.uint32),
        ("weight_s", np.float32),
        ("group", np.int64),
        ("due", np.float64),
        ("horizon_s", np.float32),
        # Her hypotheses, then constant velocity. Degrees outlast a move of the working area.
        ("lat", np.float64, _HYPOTHESES + 1),
        ("lon", np.float64, _HYPOTHESES + 1),
        ("unscaled_m", np.float32, _HYPOTHESES),
        ("published_m", np.float32, _HYPOTHESES),
    ]
)


class Ledger:
    """Keeps one entry for each prediction and horizon. The horizons are `ahead_s[steps]`."""

    def __init__(self, ahead_s: Floats, steps: Sequence[int]) -> None:
        self.trails = Trails()
        self._steps, self._horizons_s = steps, ahead_s[steps]
        self._entries: Records = np.empty(0, _ENTRY)

    def add(
        self,
        predictions: Sequence[Prediction],
        scales: Floats,
        groups: Sequence[int],
        weight_s: float,
        frame: LocalFrame,
    ) -> None:
        """Keep one cycle's predictions, whose radii are not yet scaled. `trails` has their states.

        `scales` has a value for each step. `groups` has a number for each horizon, which `settle`
        returns with the scores.
        """
        time, trails = predictions[0].time, [self.trails.by_id[one.id] for one in predictions]
        hypotheses = [
            one.hypotheses[min(rank, len(one.hypotheses) - 1)]
            for one in predictions
            for rank in range(_HYPOTHESES)
        ]
        new = np.empty((len(predictions), len(self._steps)), _ENTRY)
        new["trail"] = [[trail.number] for trail in trails]
        new["vessel"] = [[crc32(trail.first_id.encode(errors="replace"))] for trail in trails]
        new["weight_s"], new["group"], new["due"] = weight_s, groups, time + self._horizons_s
        new["horizon_s"] = self._horizons_s

        new["lat"][..., :-1] = self._at_horizons(np.array([one.lat for one in hypotheses]))
        new["lon"][..., :-1] = self._at_horizons(np.array([one.lon for one in hypotheses]))
        vessels = to_local_vessels([trail.last for trail in trails], frame, time)
        now, velocity = np.array([(v.motion.reckoned(0.0), v.motion.velocity) for v in vessels]).T
        reckoned = now[:, None] + velocity[:, None] * self._horizons_s
        new["lat"][..., -1], new["lon"][..., -1] = frame.to_geographic(reckoned)

        radii_m = np.array([one.radius_m for one in hypotheses])
        new["unscaled_m"] = self._at_horizons(radii_m)
        ages_s = np.array([one.report_age_s for one in predictions], float)
        for row, age_s in zip(radii_m, ages_s.repeat(_HYPOTHESES), strict=True):
            scale_radii(row, scales, age_s / hypotheses[0].step_s)
        new["published_m"] = self._at_horizons(radii_m)
        fresh = ages_s[:, None] <= _FRESH_SHARE * self._horizons_s
        self._entries = np.concatenate([self._entries, new[fresh]])

    def settle(self, time: float, frame: LocalFrame) -> tuple[NDArray[np.int64], Records]:
        """Score the entries whose truth is now known. Return their groups and their SCOREs.

        Those entries are dropped, and so are any whose truth can no longer come.
        """
        entries = self._entries
        found, truth, bridged_s = self.trails.take_positions(
            entries["trail"], entries["due"], frame
        )
        waiting = entries["due"] > time - LONGEST_LEG_S - _LATE_S
        waiting[found] = False
        self._entries, settled = entries[waiting], entries[found]

        with np.errstate(invalid="ignore"):
            misses_m = np.abs(frame.to_local(settled["lat"], settled["lon"]) - truth[:, None])
        scores = np.empty(len(settled), SCORE)
        scores["vessel"], scores["weight_s"] = settled["vessel"], settled["weight_s"]
        scores["error_m"], scores["cv_error_m"] = misses_m[:, 0], misses_m[:, -1]
        scores["held"] = (misses_m[:, :-1] <= settled["published_m"]).any(axis=1)
        radii_m = np.maximum(settled["unscaled_m"], _LEAST_RADIUS_M)
        scores["needed_scale"] = (misses_m[:, :-1] / radii_m).min(axis=1)
        sound = np.isfinite(scores["needed_scale"] + scores["cv_error_m"])
        sound &= bridged_s <= _BRIDGED_SHARE * settled["horizon_s"]
        return settled["group"][sound], scores[sound]

    def _at_horizons(self, rows: Floats) -> Floats:
        """Turn (vessels * hypotheses, steps) into (vessels, horizons, hypotheses)."""
        return rows[:, self._steps].reshape(-1, _HYPOTHESES, len(self._steps)).swapaxes(1, 2)
