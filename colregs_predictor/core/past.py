"""A vessel's last twenty minutes, her stops and how well she is seen, as one record."""

import numpy as np

LAGS_S = np.array([10.0, 20.0, 40.0, 70.0, 110.0, 160.0, 240.0, 360.0, 540.0, 800.0, 1200.0])
"""The times before her last report at which her past is sampled."""

FIT_MEMORIES_S = np.array([4.0, 8.0, 16.0, 32.0, 64.0, 128.0, 256.0])
"""The time constants of the straight lines that are fitted to her positions."""

PAST = np.dtype(
    [
        # At each lag, or at her oldest fix if that is later. Her last position is the origin, her
        # course (or heading, if she lies still) the real axis, and port the imaginary one.
        ("position", np.complex64, len(LAGS_S)),
        ("velocity", np.complex64, len(LAGS_S)),
        ("heading_rad", np.float32, len(LAGS_S)),  # NaN if unknown.
        ("sampled_s", np.float32),  # How far back there are fixes.
        ("speed_mps", np.float32),  # Even if she counts as stationary.
        ("last_heading_rad", np.float32),
        ("interval_s", np.float32),  # Between her last two fixes; 0 if she has one.
        ("tracked_s", np.float32),  # Since she was first heard.
        ("phase_s", np.float32),  # Since she last arrived at a stop, or left one.
        ("off_stop_m", np.float32),  # From where she stopped; NaN once she has left.
        ("stops", np.float32),  # How many times she was seen to arrive at one.
        ("last_stop_s", np.float32),  # How long her last finished stop took; 0 if none.
        ("last_run_s", np.float32),  # How long her last finished run took; 0 if none.
        ("since_moving_s", np.float32),  # Since she was last under way; infinite if never.
        ("turning_s", np.float32),  # For how long she has been turning the same way.
        # From the estimator. Errors are standard deviations, and vectors have the same axes.
        ("remote", np.float32),  # 1 if she is seen by radar or the like.
        ("believed", np.float32),  # 1 if she reports a velocity that her positions bear out.
        ("position_noise_m", np.float32),
        ("velocity_noise_mps", np.float32),
        ("position_error_m", np.float32),
        ("velocity_error_mps", np.float32),
        ("acceleration_error_mps2", np.float32),
        ("steady", np.float32),  # The probability of that mode.
        ("acceleration", np.complex64),
        ("reported_position", np.complex64),
        ("reported_velocity", np.complex64),  # Her estimated one if there is none to believe.
        ("shown_velocity", np.complex64),  # By her positions alone.
        ("fit_position", np.complex64, len(FIT_MEMORIES_S)),
        ("fit_velocity", np.complex64, len(FIT_MEMORIES_S)),
        ("fit_residual_m", np.float32, len(FIT_MEMORIES_S)),
    ]
)

NO_PAST = bytes(PAST.itemsize)
