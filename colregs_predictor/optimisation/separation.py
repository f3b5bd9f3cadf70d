"""Keeping every pair apart by sidesteps, which cost far less than a solve.

All pairs are settled together before any solve. So each optimal control problem starts on the right
side of a partner that has already done her part, and a cycle that ends early leaves none half done.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence, Set
from dataclasses import replace

from colregs_predictor.chart.waters import Waters
from colregs_predictor.colregs.cpa import Cpa, closest_approach
from colregs_predictor.colregs.local_encounter import LocalEncounter, Role
from colregs_predictor.core.faults import FaultGuard
from colregs_predictor.core.geometry import interpolate
from colregs_predictor.core.units import Points
from colregs_predictor.core.vessel import STEP_S, LocalPrediction, LocalVessel
from colregs_predictor.optimisation.sidestep import Sidestep, sidestepped

_OWN_DUTY_ROUNDS, _SHARED_ROUNDS, _LAST_ROUNDS = 4, 4, 16
"""In the first rounds only those whose duty it is move. In the last, where a side or the distance
could not be had, hulls are kept clear on whichever side they are."""

_TOLERANCE = 0.02
_AIM = 1.05
"""A sidestep aims at this multiple of the distance, so that few rounds are needed."""
_LONGEST_PASSING_S = 120.0


class Separation:
    """One cycle's first paths. `paths` starts as the routes, and `separate` changes it."""

    def __init__(
        self,
        predictions: Sequence[LocalPrediction],
        waters_of: Callable[[LocalVessel], Waters],
    ) -> None:
        self._routes = [prediction.path for prediction in predictions]
        self.paths = self._routes.copy()
        self._predictions, self._waters_of = predictions, waters_of
        self._numbers: defaultdict[int, list[int]] = defaultdict(list)
        """For each vessel's index, the places of her encounters in the list."""

    def separate(
        self, encounters: Sequence[LocalEncounter], faults: FaultGuard
    ) -> list[LocalEncounter]:
        """Move the paths until each pair keeps its side and distance, as far as that can be.

        Return the encounters. Where one vessel's sides could not all be had, some are changed.
        """
        for number, one in enumerate(encounters):
            self._numbers[one.first.index].append(number)
            self._numbers[one.second.index].append(number)
        unsettled, tries = self._settle(encounters, faults, _OWN_DUTY_ROUNDS)
        troubled = {role.index for one in unsettled for role in (one.first, one.second)}
        in_the_way = [one for one in encounters if _involves(one, troubled) and tries[one] > 1]
        if yielding := [one for one in in_the_way if _side_may_yield(one, in_the_way)]:
            encounters = [
                replace(one, side=-one.side, other_side_probability=0.0) if one in yielding else one
                for one in encounters
            ]
            for index in {role.index for one in in_the_way for role in (one.first, one.second)}:
                self.paths[index] = self._routes[index]
            unsettled, _ = self._settle(encounters, faults, _OWN_DUTY_ROUNDS)
        for rounds, last_resort in (_SHARED_ROUNDS, False), (_LAST_ROUNDS, True):
            if unsettled:
                unsettled, _ = self._settle(encounters, faults, rounds, unsettled, last_resort)
        return list(encounters)

    def _settle(
        self,
        encounters: Sequence[LocalEncounter],
        faults: FaultGuard,
        rounds: int,
        left_over: Sequence[LocalEncounter] | None = None,
        last_resort: bool = False,
    ) -> tuple[list[LocalEncounter], Counter[LocalEncounter]]:
        """Return the pairs that some rounds leave too close, and how often each was opened.

        For pairs that are `left_over`, a stand-on vessel helps too.
        """
        due = left_over or [e for e in encounters if e.lacking_m > 0 or self._has_moved(e)]
        touched, tries = dict.fromkeys(due), Counter[LocalEncounter]()
        for _ in range(rounds):
            moved: set[int] = set()
            for encounter in due:
                with faults.isolating("Separating two vessels"):
                    movers = self._open(
                        encounter, left_over is not None, last_resort, tries[encounter]
                    )
                    tries[encounter] += bool(movers)
                    moved |= movers
            due = [encounters[k] for k in sorted({k for i in moved for k in self._numbers[i]})]
            touched |= dict.fromkeys(due)
        short = [e for e in touched if self._lacking(e, False)[0] > _TOLERANCE * e.distance_m]
        return short, tries

    def alternative(self, encounter: LocalEncounter, role: Role, side: int) -> Points:
        """Return her path if she did her part of a pass on a side, and nothing else."""
        route, other = (self._predictions[r.index].path for r in encounter.roles(role.index))
        goal_m = encounter.distance_m - side * encounter.cpa.side * encounter.cpa.dcpa_m
        if role.share and role.share < 1:
            return self._stepped(route, role, encounter, side * encounter.cpa.abeam, goal_m / 2)
        path = route
        for _ in range(_OWN_DUTY_ROUNDS):
            cpa = closest_approach(
                *((path, other) if role.index == encounter.first.index else (other, path))
            )
            lacking_m = encounter.distance_m - side * cpa.side * cpa.dcpa_m
            if lacking_m > 0:
                opening_m = lacking_m + (_AIM - 1) * encounter.distance_m
                path = self._stepped(path, role, encounter, side * cpa.abeam, opening_m, cpa)
        return path

    def lawful_turn(self, encounter: LocalEncounter, role: Role) -> Points:
        """Return her path if she opened the full distance on the side that she owes own ship."""
        towards = encounter.owed_side * encounter.cpa.abeam
        route, free = self._routes[role.index], role._replace(waits_s=0.0)
        return self._stepped(route, free, encounter, towards, encounter.full_distance_m)

    def _has_moved(self, encounter: LocalEncounter) -> bool:
        a, b = encounter.first.index, encounter.second.index
        return not (self.paths[a] is self._routes[a] and self.paths[b] is self._routes[b])

    def _open(
        self, encounter: LocalEncounter, all_help: bool, last_resort: bool, tries: int
    ) -> set[int]:
        """Let each of a pair sidestep once if they pass too close, and return who moved."""
        roles = sorted((encounter.first, encounter.second), key=lambda role: -role.share)
        movers = [r for r in roles if r.able and (r.share or all_help or last_resort)]
        moved = set()
        for role in movers:
            lacking_m, side, cpa = self._lacking(encounter, last_resort)
            if lacking_m <= 0:
                break
            share = role.share if role is movers[0] and role.share and not last_resort else 1.0
            spare_m = (_AIM - 1) * encounter.distance_m
            if last_resort:  # Ever wider, which frees a vessel that is caught between two others.
                spare_m = encounter.clearance_m * (1 + tries) / 3
            opening_m = share * (lacking_m + spare_m)
            free = role._replace(not_to_port=False, waits_s=0.0) if last_resort else role
            if all_help and (role.duty is None or role.duty.gives_way):
                free = free._replace(waits_s=0.0)  # A late manoeuvre was not enough.
            towards = side * cpa.abeam if side != cpa.side else self._bearing(encounter, cpa)
            self.paths[role.index] = self._stepped(
                self.paths[role.index], free, encounter, towards, opening_m, cpa
            )
            moved.add(role.index)
        return moved

    def _lacking(self, encounter: LocalEncounter, last_resort: bool) -> tuple[float, int, Cpa]:
        """Return the metres that a pair's paths lack, the side to open them on, and their CPA."""
        cpa = closest_approach(
            self.paths[encounter.first.index], self.paths[encounter.second.index]
        )
        if last_resort:
            return min(encounter.distance_m, encounter.clearance_m) - cpa.dcpa_m, cpa.side, cpa
        same_pass = (cpa.abeam * encounter.cpa.abeam.conjugate()).real > 0
        side = encounter.side if encounter.side and same_pass else cpa.side
        return encounter.distance_m - side * cpa.side * cpa.dcpa_m, side, cpa

    def _bearing(self, encounter: LocalEncounter, cpa: Cpa) -> complex:
        """Return the direction from the first vessel to the second at their CPA."""
        first, second = (
            interpolate(self.paths[role.index], cpa.tcpa_s / STEP_S)
            for role in (encounter.first, encounter.second)
        )
        return (second - first) / cpa.dcpa_m if cpa.dcpa_m > 1.0 else cpa.side * cpa.abeam

    def _stepped(
        self,
        path: Points,
        role: Role,
        encounter: LocalEncounter,
        first_to_second: complex,
        opening_m: float,
        cpa: Cpa | None = None,
    ) -> Points:
        """Return her path moved away from the other vessel; unchanged if that would ground her."""
        prediction, tcpa_s = self._predictions[role.index], (cpa or encounter.cpa).tcpa_s
        vessel, grid = prediction.vessel, self._waters_of(prediction.vessel).grid
        other = self._predictions[encounter.roles(role.index)[1].index].vessel
        closing_mps = max(abs(vessel.motion.velocity - other.motion.velocity), 0.1)
        wish = Sidestep(
            away=complex(
                -first_to_second if role.index == encounter.first.index else first_to_second
            ),
            opening_m=float(opening_m),
            # From her last report, so that the path stays as it is until the next.
            start_s=float(role.waits_s or -max(vessel.motion.age_s, 0.0)),
            tcpa_s=tcpa_s,
            passing_s=float(min(encounter.distance_m / closing_mps, _LONGEST_PASSING_S)),
            not_to_port=role.not_to_port,
        )
        moved, grounds = sidestepped(grid, path, prediction.path, vessel.hull, wish)
        return path if grounds else moved


def _involves(encounter: LocalEncounter, indices: Set[int]) -> bool:
    return encounter.first.index in indices or encounter.second.index in indices


def _side_may_yield(encounter: LocalEncounter, rivals: Sequence[LocalEncounter]) -> bool:
    """Return whether a side is against the rules, and in the way of a lawful one of either ship."""
    indices = {encounter.first.index, encounter.second.index}
    return encounter.side * encounter.approach.lawful_side < 0 and any(
        one.side * one.approach.lawful_side > 0 and _involves(one, indices) for one in rivals
    )
