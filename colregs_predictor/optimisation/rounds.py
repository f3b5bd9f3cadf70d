"""The compiled rounds in which pairs of vessels sidestep, until each pair passes as it should."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.chart.clearance import Grid
from colregs_predictor.colregs.cpa import Cpa, closest_approach
from colregs_predictor.core.geometry import dot, interpolate
from colregs_predictor.core.jit import compiled
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import STEP_S, Hull
from colregs_predictor.optimisation.sidestep import Sidestep, sidestepped

Records: TypeAlias = NDArray[Any]
Flags: TypeAlias = NDArray[np.bool_]

PASS = np.dtype(
    [
        ("side", np.int64),
        ("distance_m", float),
        ("clearance_m", float),
        ("abeam", complex),  # At the CPA of the two routes.
        ("passing_s", float),  # For how long before and after the CPA they stay clear.
    ],
    align=True,
)
"""What the rounds need of a `LocalEncounter`."""

ROLE = np.dtype(
    [
        ("index", np.int64),
        ("share", float),
        ("able", bool),
        ("waits_s", float),
        ("barred_turn", np.int64),
        ("stands_on", bool),
        ("age_s", float),  # Of the vessel's last report.
        ("grid", np.int64),  # The place of her waters in `Scene.grids`.
        *((name, float) for name in Hull._fields),
    ],
    align=True,
)
"""What the rounds need of a `Role` and its vessel."""

# Who moves in a round.
OWN_DUTY = 0  # Only the vessels whose duty it is.
SHARED = 1  # A stand-on vessel helps too.
LAST_RESORT = 2  # The side or distance cannot be had. Hulls are kept clear on either side.

AIM = 1.05  # A sidestep aims at this multiple of the distance, so that few rounds are needed.
_TOLERANCE = 0.02  # A pair that lacks less than this share of its distance is settled.
_LAST_RESORT_STEP = 1 / 3  # Of the clearance. Each try adds this much to the next sidestep.


class Scene(NamedTuple):
    """All pairs of one cycle. `routes` has shape (vessels, steps)."""

    passes: Records
    """PASS records, shape (pairs,)."""
    roles: Records
    """ROLE records, shape (pairs, 2)."""
    routes: Points
    grids: tuple[Grid, ...]


@compiled
def settle(
    scene: Scene, paths: Points, due: Flags, rounds: int, mode: int
) -> tuple[Flags, NDArray[np.int64]]:
    """Change `paths` in place, for some rounds, beginning with the pairs that are `due`.

    Return which pairs are still too close, and in how many rounds each was opened.
    """
    count = len(scene.passes)
    due, touched, tries = due.copy(), due.copy(), np.zeros(count, np.int64)
    for _ in range(rounds):
        stepped = np.zeros(len(paths), np.bool_)
        for pair in range(count):
            if due[pair]:
                tries[pair] += _open(scene, paths, stepped, pair, mode, tries[pair])
        for pair in range(count):
            due[pair] = False
            for role in scene.roles[pair]:
                if stepped[role["index"]]:
                    due[pair] = touched[pair] = True
    for pair in range(count):
        if touched[pair]:
            least_m = _TOLERANCE * scene.passes[pair]["distance_m"]
            touched[pair] = _lacking(scene, paths, pair, False)[0] > least_m
    return touched, tries


@compiled
def _open(scene: Scene, paths: Points, stepped: Flags, pair: int, mode: int, tries: int) -> bool:
    """Let each of a pair sidestep once if they pass too close, and return whether either did."""
    roles, wanted = scene.roles[pair], scene.passes[pair]
    leader, opened = int(roles[1]["share"] > roles[0]["share"]), False
    for k in (leader, 1 - leader):
        role = roles[k]
        if not role["able"] or (mode == OWN_DUTY and not role["share"]):
            continue
        lacking_m, side, cpa = _lacking(scene, paths, pair, mode == LAST_RESORT)
        if lacking_m <= 0:
            break
        opening_m = lacking_m + (AIM - 1) * wanted["distance_m"]
        if mode == LAST_RESORT:  # Ever wider, which frees a vessel that is caught between two.
            opening_m = lacking_m + _LAST_RESORT_STEP * wanted["clearance_m"] * (1 + tries)
        elif role["share"] and not opened:
            opening_m *= role["share"]
        towards = side * cpa.abeam
        if side == cpa.side and cpa.dcpa_m > 1.0:
            first, second = paths[roles[0]["index"]], paths[roles[1]["index"]]
            at = cpa.tcpa_s / STEP_S
            towards = (interpolate(second, at) - interpolate(first, at)) * (1 / cpa.dcpa_m)
        # If a late manoeuvre was not enough, only a stand-on vessel still waits.
        waits = mode == OWN_DUTY or (mode == SHARED and role["stands_on"])
        wish = _wish(scene, pair, k, towards, opening_m, cpa.tcpa_s, waits, mode == LAST_RESORT)
        path = _stepped(scene, pair, k, paths[role["index"]], wish)
        for step in range(len(path)):
            paths[role["index"], step] = path[step]
        stepped[role["index"]] = opened = True
    return opened


@compiled
def _lacking(scene: Scene, paths: Points, pair: int, hulls_only: bool) -> tuple[float, int, Cpa]:
    """Return the metres that a pair's paths lack, the side to open them on, and their CPA."""
    roles, wanted = scene.roles[pair], scene.passes[pair]
    cpa = closest_approach(paths[roles[0]["index"]], paths[roles[1]["index"]])
    if hulls_only:
        return min(wanted["distance_m"], wanted["clearance_m"]) - cpa.dcpa_m, cpa.side, cpa
    same_pass = dot(cpa.abeam, wanted["abeam"]) > 0
    side = wanted["side"] if wanted["side"] and same_pass else cpa.side
    return wanted["distance_m"] - side * cpa.side * cpa.dcpa_m, side, cpa


@compiled
def _wish(
    scene: Scene,
    pair: int,
    k: int,
    first_to_second: complex,
    opening_m: float,
    tcpa_s: float,
    waits: bool,
    either_way: bool,
) -> Sidestep:
    """Return the sidestep by which vessel `k`, 0 or 1, of a pair moves away from the other."""
    role = scene.roles[pair, k]
    # Unless she waits she begins at her last report, so that her path stays until the next.
    start_s = role["waits_s"] if waits and role["waits_s"] else -max(role["age_s"], 0.0)
    return Sidestep(
        first_to_second if k else -first_to_second,
        opening_m,
        start_s,
        tcpa_s,
        scene.passes[pair]["passing_s"],
        0 if either_way else role["barred_turn"],
    )


@compiled
def _stepped(scene: Scene, pair: int, k: int, path: Points, wish: Sidestep) -> Points:
    """Return a path of a pair's vessel `k` with a sidestep, unless she could not sail it."""
    role = scene.roles[pair, k]
    hull = Hull(
        role["length_m"], role["beam_m"], role["turn_rate_radps"], role["acceleration_mps2"]
    )
    grid, route = scene.grids[role["grid"]], scene.routes[role["index"]]
    moved, unfit = sidestepped(grid, path, route, hull, wish)
    return path if unfit else moved


@compiled
def alone(scene: Scene, pair: int, k: int, side: int, rounds: int) -> Points:
    """Return the path on which a pair's vessel `k` opens the whole distance on a side."""
    roles, distance_m = scene.roles[pair], scene.passes[pair]["distance_m"]
    path: Points = scene.routes[roles[k]["index"]]
    other = scene.routes[roles[1 - k]["index"]]
    for _ in range(rounds):
        cpa = closest_approach(other, path) if k else closest_approach(path, other)
        lacking_m = distance_m - side * cpa.side * cpa.dcpa_m
        if lacking_m <= 0:
            break
        opening_m = lacking_m + (AIM - 1) * distance_m
        wish = _wish(scene, pair, k, side * cpa.abeam, opening_m, cpa.tcpa_s, True, False)
        path = _stepped(scene, pair, k, path, wish)
    return path


@compiled
def stepped_once(
    scene: Scene, pair: int, k: int, towards: complex, opening_m: float, tcpa_s: float, waits: bool
) -> Points:
    """Return the route of a pair's vessel `k` with one sidestep. The arguments are `_wish`'s."""
    wish = _wish(scene, pair, k, towards, opening_m, tcpa_s, waits, False)
    return _stepped(scene, pair, k, scene.routes[scene.roles[pair, k]["index"]], wish)
