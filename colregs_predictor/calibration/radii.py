"""Applying scales to the radii of a path."""

from colregs_predictor.core.jit import compiled_leaf
from colregs_predictor.core.units import Floats


@compiled_leaf
def scale_radii(radii_m: Floats, scales: Floats) -> None:
    """Multiply one path's radii by a scale for each step, in place. No radius is below the last."""
    largest_m = 0.0
    for step in range(len(radii_m)):
        radii_m[step] = largest_m = max(radii_m[step] * scales[step], largest_m)
