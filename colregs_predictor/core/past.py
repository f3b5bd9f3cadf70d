"""A vessel's last twenty minutes and her stops, as one record of fixed size."""

import numpy as np

LAGS_S = np.array([10.0, 20.0, 40.0, 70.0, 110.0, 160.0, 240.0, 360.0, 540.0, 800.0, 1200.0])
"""The times before her last report at which her past is sampled."""

PAST = np.dtype(
    [
        # At each lag, or at her oldest fix if that is later. Her last position is the origin, her
        # course (or heading, if she lies still) the real axis, and port the imaginary one.
        ("position", np.complex64, len(LAGS_S)),
        ("velocity", np.complex64, len(LAGS_S)),
        ("heading_rad", np.float32, len(LAGS_S)),  # NaN if unknown.
        ("sampled_s", np.float32),  # How far back there are fixes.
        ("speed_mps", np.float32),  # As reported, even if she counts as stationary.
        ("last_heading_rad", np.float32),
        ("interval_s", np.float32),  # Between her last two fixes; 0 if she has one.
        ("tracked_s", np.float32),  # Since she was first heard.
        ("phase_s", np.float32),  # Since she last arrived at a stop, or left one.
        ("off_stop_m", np.float32),  # From where she stopped; NaN once she has left.
        ("stops", np.float32),  # How many times she was seen to arrive at one.
        ("last_stop_s", np.float32),  # How long her last finished stop took; 0 if none.
        ("last_run_s", np.float32),  # How long her last finished run took; 0 if none.
        ("since_moving_s", np.float32),  # Since she was last under way; infinite if never.
    ]
)

NO_PAST = bytes(PAST.itemsize)
