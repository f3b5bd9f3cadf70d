"""Why own ship does what she plans, in words.

Her part comes from the duty, and what she does is measured on the planned trajectory.
"""

import numpy as np

from colregs_predictor.core.prediction import Duty
from colregs_predictor.planning.motion import STEP_S, STEPS, Trajectory

_STOPPED_MPS = 0.1  # At a lower speed she is said to stop.
_SLOWED = 0.95  # Under this share of her cruising speed she is said to slow.


def reason_for(action: str | None, start_s: int, other: str | None, duty: Duty | None) -> str:
    """Give the reason for an action that begins in `start_s`, for the vessel `other`."""
    if action is None:
        if duty and duty.act_in_s > 0:
            return f"Standing on for {duty.other} (Rule {duty.rule})."
        return "Following the route."
    when = f"in {start_s} s: {action}" if start_s else action
    if other is None:
        return f"Keeping off the shore: {when}."
    if start_s and duty and not duty.gives_way:
        return f"Standing on for {other} (Rule 17). Unless she acts, {when}."
    if duty is None or duty.act_in_s > 0:
        return f"Keeping clear of {other}: {when}."
    if duty.gives_way:
        return f"Giving way to {other} (Rule {duty.rule}): {when}."
    return f"Keeping clear of {other}, who has not given way (Rule 17): {when}."


def action_in(sailed: Trajectory, manoeuvre: np.void, goal: complex, cruise_mps: float) -> str:
    """Describe what a trajectory does during a MANOEUVRE, which may be less than that asks."""
    first, last = (min(int(manoeuvre[key] / STEP_S), STEPS) for key in ("start_s", "end_s"))
    offset_m = round(float(max(sailed.to_port_m[first:], key=abs)), -1)
    parts, speed_mps = [], sailed.speeds_mps[last]
    if offset_m and manoeuvre["offset_m"]:
        parts.append(f"{abs(offset_m):.0f} m to {'port' if offset_m > 0 else 'starboard'}")
    if speed_mps < _STOPPED_MPS:
        short_m = round(abs(goal - sailed.points[last]), -1)
        parts.append(f"wait {short_m:.0f} m short of the goal" if manoeuvre["speed"] else "stop")
    elif speed_mps < _SLOWED * cruise_mps:
        parts.append(f"slow to {round(speed_mps / cruise_mps, 1):.0%} of cruising speed")
    return " and ".join(parts) or "hold the route"
