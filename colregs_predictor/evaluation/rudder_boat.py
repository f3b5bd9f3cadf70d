"""A simulated boat with a rudder, and the autopilot by which she follows a timed plan."""

import cmath
import math

import numpy as np

from colregs_predictor.core.units import Floats, Points
from colregs_predictor.planning.motion import State

_STEP_S = 1.0  # The longest step of the simulation.
_AIM_S = 12.0  # The autopilot steers for the point that the plan has this far ahead.
_LEAST_AIM_M = 15.0  # The autopilot never steers for a point that is nearer than this.
_SPEED_AHEAD_S = 4.0  # The autopilot takes the speed that the plan has this far ahead.
_HELM_S = 5.0  # The autopilot asks for a turn that would end the error of course in this time.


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
        for k in range(steps):
            now, here = time + k * duration_s / steps, self.state.position
            soon = now + _SPEED_AHEAD_S
            wanted = np.interp([soon - 0.5, soon + 0.5, now + _AIM_S], times, points)
            before, after, aim = wanted.tolist()
            if abs(aim - here) < _LEAST_AIM_M:
                far = points[(times > now) & (np.abs(points - here) >= _LEAST_AIM_M)]
                aim = far[0] if len(far) else here + cmath.rect(1.0, self.state.course_rad)
            off_rad = cmath.phase((aim - here) * cmath.rect(1.0, -self.state.course_rad))
            helm_s = max(_HELM_S, 2 * self._lag_s)
            self.steer(abs(after - before), off_rad / helm_s, duration_s / steps)

    def steer(self, speed_mps: float, turn_rate_radps: float, step_s: float) -> None:
        """Sail for one short step, with the engine and the helm set for these values."""
        here, course_rad, speed = self.state
        most_mps = self._acceleration_mps2 * step_s
        speed += min(max(max(speed_mps, 0.0) - speed, -most_mps), most_mps)
        wanted = min(max(turn_rate_radps, -speed / self._radius_m), speed / self._radius_m)
        self.turn_rate_radps += (wanted - self.turn_rate_radps) * min(step_s / self._lag_s, 1.0)
        course_rad += self.turn_rate_radps * step_s
        self.state = State(here + cmath.rect(speed * step_s, course_rad), course_rad, float(speed))
