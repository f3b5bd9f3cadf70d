"""Where a recorded track is known between two fixes. Scoring and training share this rule."""

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.core.units import Floats
from colregs_predictor.geo.geodesy import GEOD

LONGEST_GAP_S = 180.0  # Across a longer silence, where a vessel went is unknown.
# A vessel at rest reports seldom, so her position is known across this silence.
LONGEST_REST_S = 600.0
_REST_M = 50.0  # A vessel was at rest if her next fix is nearer than this.


def gaps_in(times: Floats, lat: Floats, lon: Floats) -> NDArray[np.bool_]:
    """Return, for each of the n - 1 legs between n fixes, whether her path on it is unknown."""
    silent_s = np.diff(times)
    gaps = silent_s > LONGEST_GAP_S
    for k in np.flatnonzero(gaps & (silent_s <= LONGEST_REST_S)):
        gaps[k] = GEOD.inv(lon[k], lat[k], lon[k + 1], lat[k + 1])[2] >= _REST_M
    return gaps
