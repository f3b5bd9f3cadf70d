"""A simulated boat with a rudder, in a map frame."""

import cmath
import math

from colregs_predictor.core.report import OWN_ID, Report, Sensor
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.planning.boat import State
from colregs_predictor.planning.planner import Planner

_STEP_S = 1.0  # The longest step of the simulation.


class RudderBoat:
    """She answers her helm with a lag, turns only with way on, and never goes astern."""

    def __init__(
        self, state: State, turning_radius_m: float, acceleration_mps2: float, lag_s: float = 3.0
    ) -> None:
        self.state, self.turn_rate_radps, self.current = state, 0.0, 0j
        self._radius_m, self._acceleration_mps2 = turning_radius_m, acceleration_mps2
        self._lag_s = lag_s

    @property
    def velocity(self) -> complex:
        """Her velocity over the ground."""
        return cmath.rect(self.state.speed_mps, self.state.heading_rad) + self.current

    def report(self, frame: MapFrame, time: float) -> Report:
        """Return her exact report."""
        position, (speed_mps, course_rad) = (
            frame.position(self.state.position),
            cmath.polar(self.velocity),
        )
        return Report(
            time=time,
            id=OWN_ID,
            own=True,
            sensor=Sensor.TRACKER,
            position=position,
            speed_mps=speed_mps,
            course_rad=frame.true_angle(position, course_rad),
            heading_rad=frame.true_angle(position, self.state.heading_rad),
            accuracy_m=1.0,
        )

    def obey(
        self,
        planner: Planner,
        frame: MapFrame,
        time: float,
        duration_s: float,
        every_s: float = 1.0,
    ) -> None:
        """Sail by a planner's helm for a while. The planner has her report at `time` already."""
        orders = math.ceil(duration_s / every_s)
        for k in range(1, orders + 1):
            self.steer(*planner.helm(), duration_s / orders)
            planner.observe(self.report(frame, time + k * duration_s / orders))

    def steer(self, speed_mps: float, turn_rate_radps: float, duration_s: float) -> None:
        """Sail for a while, with the engine and the helm set for these values."""
        steps = math.ceil(duration_s / _STEP_S)
        for _ in range(steps):
            self._step(speed_mps, turn_rate_radps, duration_s / steps)

    def _step(self, speed_mps: float, turn_rate_radps: float, step_s: float) -> None:
        here, heading_rad, speed = self.state
        most_mps = self._acceleration_mps2 * step_s
        speed += min(max(max(speed_mps, 0.0) - speed, -most_mps), most_mps)
        wanted = min(max(turn_rate_radps, -speed / self._radius_m), speed / self._radius_m)
        self.turn_rate_radps += (wanted - self.turn_rate_radps) * min(step_s / self._lag_s, 1.0)
        heading_rad += self.turn_rate_radps * step_s
        velocity = cmath.rect(speed, heading_rad) + self.current
        self.state = State(here + velocity * step_s, heading_rad, float(speed))
