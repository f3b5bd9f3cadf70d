"""A boat that steers by the keepout mask, with a planner that is priced as NavFn is."""

import heapq
import math
from dataclasses import dataclass

import numba
import numpy as np
from scipy.ndimage import map_coordinates

from colregs_predictor.colregs.cpa import closest_approach

OWN_MPS, TURN_RADPS, STEP_S, GOAL_M = 5.0, math.radians(4.0), 10.0, 1900.0
SHIP = {"length_m": 100.0, "beam_m": 16.0}


@dataclass(frozen=True)
class Meeting:
    """Own ship starts at 0 and is bound north. The ship holds on, from `start` at `velocity`."""

    start: complex
    velocity: complex
    side: int
    """The lawful one, or 0 for either."""
    banks_m: tuple = (-math.inf, math.inf)
    least_m: float = 100.0
    to_port_m: float = 25.0
    """How far own ship may stray to port before they have passed."""


MEETINGS = {
    **{f"head-on {east}": Meeting(east + 2000j, -5j, 1) for east in (-50, -20, 0, 20, 50)},
    "from starboard": Meeting(1100 + 1100j, -5, 1),
    "from port": Meeting(-1100 + 1100j, 5, 0),
    "overtaking": Meeting(550j, 2j, 0, to_port_m=math.inf),
    "in a channel": Meeting(-20 + 2000j, -5j, 1, banks_m=(-90, 70), least_m=60.0),
}


@numba.njit
def _potential(prices, row, column):
    """The cost from one cell to each other, by fast marching: NavFn's equation."""
    potential, done = np.full(prices.shape, 1e12), np.zeros(prices.shape, np.bool_)
    frontier = [(0.0, row, column)]
    potential[row, column] = 0.0
    while frontier:
        _, j, i = heapq.heappop(frontier)
        if done[j, i]:
            continue
        done[j, i] = True
        for y, x in (j + 1, i), (j - 1, i), (j, i + 1), (j, i - 1):
            if 0 < y < len(prices) - 1 and 0 < x < len(prices) - 1 and prices[y, x] < np.inf:
                a = min(potential[y - 1, x], potential[y + 1, x])
                b = min(potential[y, x - 1], potential[y, x + 1])
                price = prices[y, x]
                cost = min(a, b) + price
                if abs(a - b) < price:
                    cost = (a + b + math.sqrt(2 * price**2 - (a - b) ** 2)) / 2
                if cost < potential[y, x]:
                    potential[y, x] = cost
                    heapq.heappush(frontier, (cost, y, x))
    return potential


def cheapest_path(costs, corner, cell_m, start, goal):
    """Nav2 turns a mask's 0 to 100 into 0 to 254, and NavFn prices that at 50 + 0.8 times it."""
    prices = np.where(costs < 100, 50 + 0.8 * np.round(2.54 * costs), np.inf)
    here, there = ((point - corner) / cell_m - 0.5 - 0.5j for point in (start, goal))
    potential = _potential(prices, round(there.imag), round(there.real))
    assert potential[round(here.imag), round(here.real)] < 1e12, "there is no way out"
    ring, path = np.exp(1j * np.linspace(0, math.tau, 144, endpoint=False)), [here]
    while abs(path[-1] - there) > 3:
        assert len(path) < 1000
        tried = path[-1] + 2 * ring
        path.append(tried[map_coordinates(potential, [tried.imag, tried.real], order=1).argmin()])
    return corner + (np.array(path) + 0.5 + 0.5j) * cell_m


def sail(meeting, mask_at, planner=cheapest_path):
    """Steer through a meeting and check it.

    `mask_at(time, place, velocity, hers, plan)` gives the mask's costs, corner and cell.
    """
    place, heading, plan, mine, hers = 0j, 1j, None, [], []
    for step in range(100):
        mine.append(place)
        hers.append(meeting.start + meeting.velocity * step * STEP_S)
        if abs(hers[-1] - place) > np.abs(np.subtract(hers, mine)).min() + 100:
            break
        costs, corner, cell_m = mask_at(step * STEP_S, place, OWN_MPS * heading, hers[-1], plan)
        east = corner.real + cell_m * (np.arange(len(costs)) + 0.5)
        costs = np.where((meeting.banks_m[0] < east) & (east < meeting.banks_m[1]), costs, 100)
        plan = planner(costs, corner, cell_m, place, 1j * (place.imag + GOAL_M))
        aim = plan[np.argmax(np.abs(plan - place) > 1.5 * OWN_MPS * STEP_S)]
        turn = np.angle((aim - place) / heading).clip(-TURN_RADPS * STEP_S, TURN_RADPS * STEP_S)
        place += OWN_MPS * STEP_S * heading * np.exp(0.5j * turn)
        heading *= np.exp(1j * turn)
    mine = np.array(mine)
    cpa = closest_approach(mine, np.array(hers))
    assert cpa.dcpa_m >= meeting.least_m
    assert meeting.side in (0, cpa.side)
    assert mine[: int(cpa.tcpa_s / STEP_S) + 1].real.min() >= -meeting.to_port_m
    return cpa, mine
