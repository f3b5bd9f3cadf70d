"""Why own ship does what she plans, in words."""

import numpy as np

from colregs_predictor.core.prediction import Duty


def reason_for(manoeuvre: np.void | None, other: str | None, duty: Duty | None) -> str:
    """Describe a MANOEUVRE record, with its times from now. It is for the vessel `other`."""
    if manoeuvre is None:
        if duty and duty.act_in_s > 0:
            return f"Standing on for {duty.other} (Rule {duty.rule})."
        return "Following the route."
    action, start_s = _action(manoeuvre), round(manoeuvre["start_s"])
    if other is None:
        return f"Keeping off the shore: {action}."
    if start_s > 0:
        return f"Standing on for {other} (Rule 17). Unless she acts, in {start_s} s: {action}."
    if duty is None or duty.act_in_s > 0:
        return f"Keeping clear of {other}: {action}."
    if duty.gives_way:
        return f"Giving way to {other} (Rule {duty.rule}): {action}."
    return f"Keeping clear of {other}, who has not given way (Rule 17): {action}."


def _action(manoeuvre: np.void) -> str:
    offset_m, speed, parts = manoeuvre["offset_m"], manoeuvre["speed"], []
    if offset_m:
        parts.append(f"{abs(offset_m):.0f} m to {'port' if offset_m > 0 else 'starboard'}")
    if speed < 1:
        parts.append(f"slow to {speed:.0%} of cruising speed" if speed else "stop")
    return " and ".join(parts) or f"wait {manoeuvre['short_m']:.0f} m short of the goal"
