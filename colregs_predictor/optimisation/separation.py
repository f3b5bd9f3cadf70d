"""Keeping every pair apart by sidesteps, which cost far less than a solve.

All pairs are settled together before any solve. So each optimal control problem starts on the right
side of a partner that has already done her part, and a cycle that ends early leaves none half done.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from colregs_predictor.chart.area import DRAUGHTS_M
from colregs_predictor.chart.waters import Waters
from colregs_predictor.colregs.local_encounter import LocalEncounter, Role
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import LocalPrediction, LocalVessel
from colregs_predictor.optimisation import rounds
from colregs_predictor.optimisation.rounds import PASS, ROLE, Flags, Scene

_OWN_DUTY_ROUNDS = 4  # In these first rounds, only the vessels whose duty it is move.
_SHARED_ROUNDS = 4  # The number of rounds in which a stand-on vessel helps too.
_LAST_ROUNDS = 16  # The number of last rounds, which keep hulls clear on whichever side they are.
_LONGEST_PASSING_S = 120.0  # A sidestep is held at most this long before and after the CPA.
_SLOWEST_CLOSING_MPS = 0.1  # Keeps the time of passing finite.
_GRIDS = len(DRAUGHTS_M) + 2  # Compiled code takes a fixed number: one for each kind of water.


class Separation:
    """One cycle's first paths. `paths` starts as the routes, and `separate` changes it."""

    def __init__(
        self,
        predictions: Sequence[LocalPrediction],
        encounters: Sequence[LocalEncounter],
        waters_of: Callable[[LocalVessel], Waters],
    ) -> None:
        self.paths = [prediction.path for prediction in predictions]
        self.encounters = list(encounters)
        self._numbers = {encounter: number for number, encounter in enumerate(encounters)}
        if encounters:
            self._scene = _scene_of(predictions, encounters, waters_of)

    def separate(self) -> None:
        """Move the paths until each pair keeps its side and distance, as far as that can be.

        Where one vessel's sides could not all be had, some of `encounters` are changed.
        """
        if not self.encounters:
            return
        scene, indices = self._scene, self._scene.roles["index"]
        paths, lacking = scene.routes.copy(), np.array([e.lacking_m > 0 for e in self.encounters])

        def by_own_duty() -> tuple[Flags, Flags]:
            due = lacking | (paths != scene.routes).any(1)[indices].any(1)
            short, tries = rounds.settle(scene, paths, due, _OWN_DUTY_ROUNDS, rounds.OWN_DUTY)
            return short, self._touching(short) & (tries > 1)

        unsettled, in_the_way = by_own_duty()
        if self._yield_sides(in_the_way):
            again = indices[in_the_way].ravel()
            paths[again], lacking = scene.routes[again], lacking | in_the_way
            unsettled, _ = by_own_duty()
        for count, mode in (_SHARED_ROUNDS, rounds.SHARED), (_LAST_ROUNDS, rounds.LAST_RESORT):
            unsettled, _ = rounds.settle(scene, paths, unsettled, count, mode)
        moved = (paths != scene.routes).any(1) & np.isfinite(paths).all(1)
        for index in np.flatnonzero(moved).tolist():
            self.paths[index] = paths[index]

    def alternative(self, encounter: LocalEncounter, role: Role, side: int) -> Points:
        """Return a vessel's path if she did her part of a pass on a side, and nothing else."""
        if 0 < role.share < 1:
            goal_m = encounter.distance_m - side * encounter.cpa.side * encounter.cpa.dcpa_m
            return self._stepped(encounter, role, side, goal_m / 2, waits=True)
        number, k = self._numbers[encounter], int(role.index == encounter.second.index)
        return rounds.alone(self._scene, number, k, side, _OWN_DUTY_ROUNDS)

    def lawful_turn(self, encounter: LocalEncounter, role: Role) -> Points:
        """Return a vessel's path if she opened the usual distance on the side she owes own ship."""
        side, distance_m = encounter.owed_side, encounter.usual_distance_m
        return self._stepped(encounter, role, side, distance_m, waits=False)

    def _stepped(
        self, encounter: LocalEncounter, role: Role, side: int, opening_m: float, *, waits: bool
    ) -> Points:
        scene, cpa = self._scene, encounter.cpa
        number, k = self._numbers[encounter], int(role.index == encounter.second.index)
        towards = side * cpa.abeam
        return rounds.stepped_once(scene, number, k, towards, float(opening_m), cpa.tcpa_s, waits)

    def _touching(self, pairs: Flags) -> Flags:
        """Return which pairs have a vessel in common with any of `pairs`."""
        indices = self._scene.roles["index"]
        return np.asarray(np.isin(indices, indices[pairs]).any(1))

    def _yield_sides(self, in_the_way: Flags) -> bool:
        """Reverse each side that no rule gives, and that is in the way of a lawful one.

        Return whether there was any.
        """
        sides = np.array([(one.side, one.approach.lawful_side) for one in self.encounters])
        lawful = sides.prod(1) > 0
        yielding = in_the_way & ~lawful & (sides[:, 0] != 0) & self._touching(in_the_way & lawful)
        for number in np.flatnonzero(yielding).tolist():
            old = self.encounters[number]
            self.encounters[number] = new = replace(old, side=-old.side, other_side_probability=0.0)
            self._numbers[new], self._scene.passes["side"][number] = number, new.side
        return bool(yielding.any())


def _scene_of(
    predictions: Sequence[LocalPrediction],
    encounters: Sequence[LocalEncounter],
    waters_of: Callable[[LocalVessel], Waters],
) -> Scene:
    """Return the records that the compiled rounds work on."""
    passes, roles = [], []
    numbers: dict[Waters, int] = {}
    for one in encounters:
        first, second = predictions[one.first.index].vessel, predictions[one.second.index].vessel
        closing_mps = max(abs(first.motion.velocity - second.motion.velocity), _SLOWEST_CLOSING_MPS)
        passing_s = min(one.distance_m / closing_mps, _LONGEST_PASSING_S)
        passes.append((one.side, one.distance_m, one.clearance_m, one.cpa.abeam, passing_s))
        for (index, duty, *part), vessel in (one.first, first), (one.second, second):
            stands_on = duty is not None and not duty.acts_first
            grid = numbers.setdefault(waters_of(vessel), len(numbers))
            roles.append((index, *part, stands_on, vessel.motion.age_s, grid, *vessel.hull))
    grids = [waters.grid for waters in numbers]
    return Scene(
        np.array(passes, PASS),
        np.array(roles, ROLE).reshape(-1, 2),
        np.array([prediction.path for prediction in predictions]),
        tuple(grids + grids[:1] * (_GRIDS - len(grids))),
    )
