"""A 12 m boat with a rudder meets 100 m ships that hold on, and what is demanded of her."""

import cmath
import math
from dataclasses import dataclass

import numpy as np
import shapely

from colregs_predictor.evaluation.rudder_boat import RudderBoat
from colregs_predictor.planning.boat import State

CRUISE_MPS, LENGTH_M, BEAM_M = 4.0, 100.0, 16.0
KINDS = (
    "head-on", "from starboard", "from port", "overtaking", "overtaken", "two at once",
    "in a channel", "goal at the meeting",
)  # fmt: skip


@dataclass
class Meeting:
    """Own ship starts at the origin, bound along `ahead`. Ships are (start, velocity)."""

    kind: str
    ahead: complex
    goal: complex
    ships: list
    radar: bool
    random: np.random.Generator
    half_width_m: float = math.inf

    def boat(self):
        return RudderBoat(State(0j, cmath.phase(self.ahead), CRUISE_MPS), 45.0, 0.2)

    def land(self):
        if self.half_width_m == math.inf:
            return []
        ends = [(end.real, end.imag) for end in (-8000 * self.ahead, 8000 * self.ahead)]
        channel = shapely.LineString(ends).buffer(self.half_width_m)
        return [shapely.box(-9000, -9000, 9000, 9000) - channel]

    def sightings(self, time_s):
        """Noisy (number, position, velocity): by AIS every 30 s, or by radar every 2.5 s."""
        if time_s % (2.5 if self.radar else 30):
            return []
        noise_m, noise_mps = (12.0, 0.3) if self.radar else (5.0, 0.12)
        noise = self.random.normal(size=(len(self.ships), 2, 2)) @ [1, 1j]
        return [
            (k, start + velocity * time_s + noise_m * off, velocity + noise_mps * slip)
            for k, ((start, velocity), (off, slip)) in enumerate(
                zip(self.ships, noise, strict=True)
            )
        ]

    def is_over(self, time_s, own):
        return abs(own.position - self.goal) < 40 or time_s > 1500


def meeting(kind, seed):
    """A variant at any angle to the grid. On her straight course own ship would all but hit."""
    random = np.random.default_rng([seed, KINDS.index(kind)])
    ahead, meets_s = cmath.rect(1.0, random.uniform(0, math.tau)), random.uniform(260, 340)
    place = CRUISE_MPS * meets_s

    def ship(how, miss_m=40.0):
        course_deg, speeds = {
            "head-on": (180 + random.uniform(-4, 4), (4, 8)),
            "from starboard": (random.uniform(55, 140), (4, 8)),
            "from port": (-random.uniform(55, 140), (4, 8)),
            "overtaking": (random.uniform(-6, 6), (1.5, 2.2)),
            "overtaken": (random.uniform(-10, 10), (7, 9)),
            "along": (180, (4, 7)),
        }[how]
        velocity = cmath.rect(random.uniform(*speeds), math.radians(course_deg))
        at = place + 1j * random.uniform(-miss_m, miss_m)
        return (at - velocity * meets_s) * ahead, velocity * ahead

    goal, half_width_m = place + (1900 if kind == "overtaking" else 700), math.inf
    if kind == "two at once":
        ships = [ship("head-on"), ship(random.choice(["from starboard", "from port"]))]
    elif kind == "in a channel":
        ships, half_width_m = [ship("along", 25.0)], random.uniform(110, 200)
    elif kind == "goal at the meeting":
        ships, goal = [ship(random.choice(["head-on", "from starboard", "from port"]))], place
    else:
        ships = [ship(kind)]
    return Meeting(kind, ahead, goal * ahead, ships, bool(seed % 2), random, half_width_m)


def side_of(mine, hers):
    """The side on which a plan passes a ship at the same times, or 0 if it does not."""
    bearings = np.unwrap(np.angle(hers - mine))
    drawn = bearings[-1] - bearings[0]
    return int(np.sign(drawn)) if abs(drawn) > math.pi / 2 else 0


def faults(one, times_s, states, plans):
    """What she did wrong. `plans` are (times, points), in seconds from the start."""
    mine, courses = (np.array([state[k] for state in states]) for k in (0, 1))
    to_port_deg = np.degrees(np.angle(np.exp(1j * courses) / one.ahead))
    found = [] if abs(mine[-1] - one.goal) < 40 else ["did not arrive"]
    if np.abs((mine / one.ahead).imag).max() > one.half_width_m - 8:
        found.append("aground")
    for start, velocity in one.ships:
        aboard = (mine - start - velocity * times_s) * abs(velocity) / velocity
        beyond = np.maximum(np.abs([aboard.real, aboard.imag]).T - [LENGTH_M / 2, BEAM_M / 2], 0)
        gaps_m = np.hypot(*beyond.T)
        passes = int(gaps_m.argmin())
        if gaps_m.min() < (80 if one.half_width_m == math.inf else 40):
            found.append(f"passed {gaps_m.min():.0f} m off")
        if one.kind == "overtaking":  # She may come nearer again as she rejoins her route.
            passes = int(np.argmax(aboard.real > LENGTH_M))
        ahead_m = aboard.real[1:][np.diff(np.sign(aboard.imag)) != 0] - LENGTH_M / 2
        if ((ahead_m > 0) & (ahead_m < 300)).any():
            found.append("crossed the bow")
        if one.kind != "overtaken" and to_port_deg[: passes + 1].max() > 10:
            found.append(f"turned {to_port_deg[: passes + 1].max():.0f} degrees to port")
        head_on = (velocity / one.ahead).real < -0.99 * abs(velocity)
        if head_on and -to_port_deg[: np.argmax(np.abs(aboard) < 1200) + 1].min() < 15:
            found.append("had not turned by 1,200 m")
        sides = {
            side_of(points, start + velocity * times)
            for times, points in plans
            if times[0] < times_s[passes]
        }
        if {1, -1} <= sides:
            found.append("changed sides")
    return found
