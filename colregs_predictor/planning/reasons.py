"""Why own ship does what she plans, in words.

Her part comes from the duty, and what she does is measured on the planned trajectory.
"""

import numpy as np

from colregs_predictor.planning.avoidance import Cause
from colregs_predictor.planning.guidance import STOPPED_MPS
from colregs_predictor.planning.motion import HORIZON_S, Setting, Trajectory

_SLOWED = 0.95  # Under this share of her cruising speed she is said to slow.


def reason_for(
    manoeuvre: np.void | None, sailed: Trajectory, setting: Setting, cause: Cause
) -> str:
    """Give the reason for a MANOEUVRE record, or for having none."""
    other, duty = cause
    if manoeuvre is None:
        if setting.has_arrived:
            return "Keeping station."
        if duty and duty.act_in_s > 0:
            return f"Standing on for {duty.other} (Rule {duty.rule})."
        return "Following the route."
    action, start_s = _action_in(sailed, manoeuvre, setting), round(manoeuvre["start_s"])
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


def _action_in(sailed: Trajectory, manoeuvre: np.void, setting: Setting) -> str:
    """Describe what a trajectory does during a manoeuvre, which may be less than that asks."""
    steps, cruise_mps = len(sailed.points) - 1, setting.boat.cruise_mps
    step_s = HORIZON_S / steps
    first, last = (min(int(manoeuvre[key] / step_s), steps) for key in ("start_s", "end_s"))
    if setting.has_arrived:
        away_m = np.abs(sailed.points[: last + 1] - setting.route.points[-1]).max()
        return f"move {round(away_m, -1):.0f} m from the station"
    offset_m, parts = round(float(max(sailed.to_port_m[first:], key=abs)), -1), []
    is_refuge = manoeuvre["is_refuge"]
    if offset_m and (manoeuvre["offset_m"] or is_refuge):
        parts.append(f"{abs(offset_m):.0f} m to {'port' if offset_m > 0 else 'starboard'}")
    last = max(last - 1, 0)
    made_good = abs(sailed.points[last + 1] - sailed.points[last]) / step_s
    if made_good < STOPPED_MPS:
        short_m = round(abs(setting.route.points[-1] - sailed.points[last]), -1)
        parts.append("stop" if is_refuge else f"wait {short_m:.0f} m from the goal")
    elif (share := sailed.orders_mps[last] / cruise_mps) < _SLOWED:
        parts.append(f"slow to {round(share, 1):.0%} of cruising speed")
    return " and ".join(parts) or "hold the route"
