"""Learning how noisy a sensor's positions or velocities are, from the values themselves.

Each value is compared with the straight line through the one before and the one after it (Gasser,
Sroka and Jennen-Steinmetz, 1986). That needs no filter, so a wrong filter cannot spoil it.
"""

import cmath
import math
from typing import NamedTuple

_REMEMBERED = 40.0  # The estimate is a mean over about this many values.
_PRIOR_WEIGHT = 0.7  # The first guess counts as this many values.
_MOST_RATIO = 12.0  # One value counts as at most this many times the variance so far.
_SHAPE_TRUSTED = 0.8  # The share of the measured elongation that is believed.
_SHAPE_FROM = 8.0  # After this many values, half of _SHAPE_TRUSTED is believed.


class Noise(NamedTuple):
    """The noise of a series of vectors, which are complex numbers."""

    variance: float
    """Along one axis, as a mean over all directions."""
    elongation: complex = 0j
    """Half the mean of the squared error. Its angle is twice that of the noisiest direction."""
    weight: float = _PRIOR_WEIGHT
    step: complex = 0j
    """From the last value but one to the last."""
    step_s: float = 0.0

    def updated(self, step: complex, step_s: float, bend: float) -> "Noise":
        """Return the noise after one more value, which is `step` on from the last.

        `bend` is the standard deviation of the series' true second derivative. The more a real bend
        could explain, the less is learnt.
        """
        variance, elongation, weight, earlier, earlier_s = self
        if earlier_s > 0:
            share, lever_s2 = earlier_s / (earlier_s + step_s), earlier_s * step_s / 2
            error = earlier * (1 - share) - step * share
            spread = 1 + share**2 + (1 - share) ** 2
            square = error * error / (2 * spread)
            size = abs(square)
            counts = (1 + (bend * lever_s2) ** 2 / (spread * variance)) ** -2
            if size > _MOST_RATIO * variance:
                square, size = square * (_MOST_RATIO * variance / size), _MOST_RATIO * variance
            weight = min(weight + counts, _REMEMBERED)
            variance += (size - variance) * counts / weight
            elongation += (square - elongation) * counts / weight
        return Noise(variance, elongation, weight, step, step_s)

    def at_least(self, variance: float) -> "Noise":
        """Return this noise, raised to a variance if it is lower."""
        return self if self.variance >= variance else Noise(variance, *self[1:])

    def ellipse(self, least_variance: float = 0.0) -> tuple[complex, float, float]:
        """Return the noisiest direction as a unit vector, and the variances along and across it."""
        size, angle_rad = cmath.polar(self.elongation)
        size *= _SHAPE_TRUSTED * self.weight / (self.weight + _SHAPE_FROM)
        return (
            complex(math.cos(angle_rad / 2), math.sin(angle_rad / 2)),
            max(self.variance + size, least_variance),
            max(self.variance - size, least_variance),
        )
