"""Where the vessels really went, as straight legs between their reported positions."""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from colregs_predictor.core.units import Floats, Points
from colregs_predictor.geo.flat_earth import flat_offset
from colregs_predictor.geo.local_frame import LocalFrame
from colregs_predictor.tracking.state import VesselState

LONGEST_LEG_S = 180.0  # In a longer gap between two reports, her position is not known.

_LEAP_RUNS = 2.0  # A leg is a leap if it is over this many times the run at the vessel's speed.
_LEAP_MARGIN_M = 150.0  # Added to the limit for a leap, to allow for a radar's noise.
_LEAST_SPEED_MPS = 2.5  # A vessel that is slow at both ends of a leg may have moved between them.


class Trail(NamedTuple):
    """One vessel's run of positions without a leap."""

    number: int
    """No other trail has this number."""
    first_id: str
    """The id under which she was first seen. It stays the same through leaps and new ids."""
    last: VesselState


class Trails:
    """Follows the live vessels through changes of id, and collects their new legs."""

    def __init__(self) -> None:
        self.by_id: dict[str, Trail] = {}
        self._numbers = count()
        self._legs: list[tuple[float, ...]] = []

    def follow(self, states: Sequence[VesselState]) -> None:
        """Take in one cycle's states. A vessel that is not among them is forgotten."""
        before, self.by_id = self.by_id, {}
        unknown = []
        for state in states:
            name = state.identity.id
            if (trail := before.pop(name, None)) is None:
                unknown.append(state)
            else:
                self.by_id[name] = trail if trail.last is state else self._extended(trail, state)
        for state in unknown:
            alias = next((name for name in state.identity.aliases if name in before), None)
            self.by_id[state.id] = (
                Trail(next(self._numbers), state.id, state)
                if alias is None
                else self._extended(before.pop(alias), state)
            )

    def take_positions(
        self, numbers: NDArray[np.int64], times: Floats, frame: LocalFrame
    ) -> tuple[NDArray[np.intp], Points, Floats]:
        """Look up pairs of a trail's number and a time in the new legs, and forget those legs.

        Return the indices of the pairs that lie on a leg. For each of those, also return the
        position, and the seconds to the nearer end of the leg.
        """
        legs, self._legs = np.array(sorted(self._legs)).reshape(-1, 7), []
        number, start, end = legs.T[:3]
        # Complex numbers are ordered by the real part first: here by trail, and then by time.
        rows = np.searchsorted(number + 1j * end, numbers + 1j * times)
        found = np.flatnonzero(rows < len(legs))
        found = found[(number[rows[found]] == numbers[found]) & (start[rows[found]] < times[found])]
        rows = rows[found]
        first, last = frame.to_local(legs[rows, 3::2], legs[rows, 4::2]).T
        share = (times[found] - start[rows]) / (end[rows] - start[rows])
        bridged_s = np.minimum(share, 1 - share) * (end[rows] - start[rows])
        return found, first + share * (last - first), bridged_s

    def _extended(self, trail: Trail, state: VesselState) -> Trail:
        last = trail.last
        leg_s = state.report_time - last.report_time
        if leg_s <= 0:
            return trail
        run_m = max(last.speed_mps, state.speed_mps, _LEAST_SPEED_MPS) * leg_s
        leg_m = abs(flat_offset(*last.position, *state.position))
        # Written so that NaN is a leap too. Nothing predicted before a leap is scored after it.
        if not leg_m <= _LEAP_RUNS * run_m + _LEAP_MARGIN_M:
            return Trail(next(self._numbers), trail.first_id, state)
        if leg_s <= LONGEST_LEG_S:
            self._legs.append(
                (trail.number, last.report_time, state.report_time, *last.position, *state.position)
            )
        return Trail(trail.number, trail.first_id, state)
