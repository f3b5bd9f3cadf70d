"""A simulated boat with a rudder, and the autopilot by which she follows a timed plan."""

import cmath
import math

import numpy as np

from colregs_predictor.core.units import Floats, Points
from colregs_predictor.planning.motion import State

_STEP_S = 1.0  # The longest step of the simulation.
_LEAST_AIM_M = 15.0  # The autopilot steers for no point that is nearer than this.
_SPEED_AHEAD_S = 4.0  # It takes the speed that the plan has this far ahead.
_LEAST_AIM_S = 12.0  # It steers for the point that the plan has at least this far ahead.
_AIM_LAGS = 4.0  # A sluggish ship aims this many of her helm's lags ahead, or she would weave.


class RudderBoat:
    """She answers her helm with a lag, turns only with way on, and never goes astern."""

    def __init__(
        self, state: State, turning_radius_m: float, acceleration_mps2: float, lag_s: float = 3.0
    ) -> None:
        self.state, self.turn_rate_radps = state, 0.0
        self._radius_m, self._acceleration_mps2 = turning_radius_m, acceleration_mps2
        self._lag_s = lag_s

    def follow(self, times: Floats, points: Points, time: float, duration_s: float) -> None:
        """Sail a timed path from `time` for a while. At its end she stops."""
        steps = math.ceil(duration_s / _STEP_S)
        aim_s = max(_LEAST_AIM_S, _AIM_LAGS * self._lag_s)
        for k in range(steps):
            now, here = time + k * duration_s / steps, self.state.position
            soon = now + _SPEED_AHEAD_S
            wanted = np.interp([soon - 0.5, soon + 0.5, now + aim_s], times, points)
            before, after, aim = wanted.tolist()
            if abs(aim - here) < _LEAST_AIM_M:
                far = points[(times > now) & (np.abs(points - here) >= _LEAST_AIM_M)]
                aim = far[0] if len(far) else here + cmath.rect(1.0, self.state.course_rad)
            off_rad = cmath.phase((aim - here) * cmath.rect(1.0, -self.state.course_rad))
            # Pure pursuit: an arc to that point turns through twice the angle to it.
            self.steer(abs(after - before), 2 * off_rad / aim_s, duration_s / steps)

    def steer(self, speed_mps: float, turn_rate_radps: float, step_s: float) -> None:
        """Sail for one short step, with the engine and the helm set for these values."""
        here, course_rad, speed = self.state
        most_mps = self._acceleration_mps2 * step_s
        speed += min(max(max(speed_mps, 0.0) - speed, -most_mps), most_mps)
        wanted = min(max(turn_rate_radps, -speed / self._radius_m), speed / self._radius_m)
        self.turn_rate_radps += (wanted - self.turn_rate_radps) * min(step_s / self._lag_s, 1.0)
        course_rad += self.turn_rate_radps * step_s
        self.state = State(here + cmath.rect(speed * step_s, course_rad), course_rad, float(speed))
