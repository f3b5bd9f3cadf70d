"""Applying scales to the radii of a path."""

from colregs_predictor.core.jit import compiled_leaf
from colregs_predictor.core.units import Floats


@compiled_leaf
def scale_radii(radii_m: Floats, scales: Floats, age_steps: float) -> None:
    """Scale one path's radii in place. No radius is below the last.

    `scales` has a value for each step after her report, and the path starts `age_steps` after that.
    """
    largest_m, last = 0.0, len(scales) - 1
    for step in range(len(radii_m)):
        index = min(max(step + age_steps, 0.0), last)
        k = min(int(index), last - 1)
        scale = scales[k] + (scales[k + 1] - scales[k]) * (index - k)
        radii_m[step] = largest_m = max(radii_m[step] * scale, largest_m)
