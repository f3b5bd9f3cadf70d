"""Own ship sails one voyage by the planner and its helm."""

from typing import NamedTuple

import numpy as np
from foresight import CYCLE_S, Foresight
from voyages import STEP_S, VOYAGE_STEPS, Voyage, Water, line_of

from colregs_predictor import api
from colregs_predictor.core.geometry import distances_along
from colregs_predictor.evaluation.rudder_boat import RudderBoat
from colregs_predictor.planning.boat import State
from colregs_predictor.planning.planner import begin_in

_SPACING_M = 10.0  # Her progress along the route is measured to this.
_ORDERS_EVERY_S = 2.5  # The helm is read this often.
_WATCHED_M = 900.0  # The planner is told of the vessels that come this near to her route ahead.
_REJOINING = 0.27  # At 30°, each metre off her route lengthens her way by this much.


class Ship(NamedTuple):
    """How own ship handles."""

    length_m: float
    turn_rate_degps: float
    acceleration_mps2: float
    lag_s: float


SHIPS = {"agile": Ship(12.0, 6.0, 0.25, 2.0), "heavy": Ship(80.0, 1.0, 0.07, 6.0)}


class Run(NamedTuple):
    """What came of a voyage."""

    passing_m: float
    """The least distance between her centre and that of a vessel under way."""
    time_s: float
    aground: bool


def sail(water: Water, voyage: Voyage, ship: Ship, foresight: Foresight, margin_m: float) -> Run:
    """Sail until she has come the voyage's length along the route, or for twice its time."""
    settings = api.PlannerSettings(
        cruise_speed_mps=voyage.speed_mps,
        turn_rate_degps=ship.turn_rate_degps,
        length_m=ship.length_m,
        draught_m=0.5,  # The charts have no depths.
        margin_m=margin_m,
        stale_after_s=CYCLE_S,
    )
    begin_in(planner := api.Planner(settings, water.chart), water.area)
    planner.set_route([water.frame.position(point) for point in voyage.route])
    corners_m = distances_along(voyage.route)
    along_m = np.arange(0.0, corners_m[-1], _SPACING_M)
    route = np.interp(along_m, corners_m, voyage.route)
    start = State(complex(route[0]), float(np.angle(route[1] - route[0])), voyage.speed_mps)
    radius_m = voyage.speed_mps / np.radians(ship.turn_rate_degps)
    boat, track, nearest = RudderBoat(start, radius_m, *ship[2:]), [start.position], 0
    planner.observe(boat.report(water.frame, float(water.times[voyage.start])))
    for step in range(2 * VOYAGE_STEPS - 1):
        time = float(water.times[voyage.start + step])
        if time % CYCLE_S == 0:
            planner.plan(foresight.near(time, route[nearest::30], _WATCHED_M))
        boat.obey(planner, water.frame, time, STEP_S, _ORDERS_EVERY_S)
        track.append(boat.state.position)
        nearest = int(np.abs(route - track[-1]).argmin())
        if along_m[nearest] >= voyage.length_m:
            break
    left_m = voyage.length_m - along_m[nearest] + _REJOINING * abs(route[nearest] - track[-1])
    apart = water.tracks[:, voyage.start : voyage.start + len(track)] - track
    before, legs = apart[:, :-1], np.diff(apart)
    with np.errstate(invalid="ignore"):
        shares = (-(before * legs.conj()).real / (np.abs(legs) ** 2 + 1e-9)).clip(0, 1)
    return Run(
        passing_m=float(np.nanmin(np.abs(before + legs * shares), initial=np.inf)),
        time_s=STEP_S * (len(track) - 1) + left_m / voyage.speed_mps,
        aground=bool(water.land.intersects(line_of(np.array(track)))),
    )
