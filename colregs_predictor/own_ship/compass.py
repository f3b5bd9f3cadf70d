"""Own ship's true heading by time, from whichever of her sources gives it best."""

import math
from collections import deque
from dataclasses import dataclass, field

from colregs_predictor.core.measurements import Heading, HeadingKind, Variation, VariationKind
from colregs_predictor.core.verdict import is_named
from colregs_predictor.integrity.sources import Sources

KEPT_S = 30.0  # A course, speed or heading that is not repeated for so long is forgotten.

_OVERTAKEN_S = 5.0  # A compass that is this much older than another gives way to it.
_VARIATION_KEPT_S = 3600.0  # Variation changes only over many miles.
_SAME_VARIATION_DEG = 3.0  # Two models of the Earth's field differ by less.
_AGREE_DEG = 5.0  # Two compasses that differ by more disagree. It is 480 m at 3 nautical miles.
_COMPARED_S = 3.0  # Two headings that are further apart in time are not compared.
_REPEATER_LAG_S = 2.0  # In a turn, a repeated heading may be this much behind.
_LASTING_S = 5.0  # A shorter disagreement is a magnetic compass swinging.
_AT_ONCE_S = 0.5  # Two headings under one name, this near in time, may be from two compasses.
_FASTEST_TURN_DEGPS = 10.0  # Own ship turns no faster.
_TWIN_KEPT_S = 3.5  # The second compass under one name is forgotten after this much silence.
_STUCK_TURN_DEG = 30.0  # A heading is stuck if it stays the same while her course turns this far.
_HISTORY = 100  # So many of a compass's headings are kept.
_MOST_COMPASSES = 12  # This bounds the cost of a heading.


@dataclass(slots=True, eq=False)
class _Compass:
    last: Heading
    history: deque[tuple[float, float]] = field(default_factory=lambda: deque(maxlen=_HISTORY))
    """Pairs of a time and degrees, as the compass gave them."""
    disagrees_since: float | None = None
    course_deg: float | None = None
    """Her course when this heading was first given."""
    stuck: bool = False

    def degrees_at(self, time: float) -> float:
        older = (degrees for then, degrees in reversed(self.history) if then <= time)
        return next(older, self.history[0][1])

    def turn_degps(self) -> float:
        time, degrees = self.history[-1]
        return abs(_turn_deg(self.degrees_at(time - _REPEATER_LAG_S), degrees)) / _REPEATER_LAG_S


class Compasses:
    """A magnetic heading is used only once the variation is known, since that may be 20°."""

    def __init__(self, sources: Sources, preferred: str) -> None:
        self._sources, self._preferred = sources, preferred
        self._all: list[_Compass] = []
        self._variations: dict[VariationKind, Variation] = {}
        self._doubt = -math.inf, 0.0

    def heading_deg(self, time: float) -> float | None:
        """Return her true heading at a time, clockwise from north."""
        used = self._used(time)
        return None if used is None else self._true_deg(used, time)

    def doubt_deg(self, time: float) -> float:
        """Return by how much another compass, which may be the right one, has lately differed."""
        seen, degrees = self._doubt
        return degrees if abs(time - seen) <= _OVERTAKEN_S else 0.0

    def lacks_variation(self, time: float) -> bool:
        """Return whether only the variation is missing for a true heading."""
        return self._used(time) is None and any(one.last.magnetic for one in self._fresh(time))

    def add(self, heading: Heading, course_deg: float | None) -> None:
        """Take in a heading, and own ship's course over ground if she is under way."""
        name = heading.source, heading.kind
        its = [one for one in self._all if (one.last.source, one.last.kind) == name]
        if heading.degrees is None:
            self._all = [one for one in self._all if one not in its]
            return
        compass = self._compass_of(heading, heading.degrees, its)
        if heading.degrees != compass.last.degrees or course_deg is None:
            compass.stuck &= heading.degrees == compass.last.degrees
            compass.course_deg = course_deg
        elif compass.course_deg is None:
            compass.course_deg = course_deg
        elif heading.kind is not HeadingKind.REPORT:  # The tracker checks those.
            compass.stuck |= abs(_turn_deg(compass.course_deg, course_deg)) > _STUCK_TURN_DEG
        compass.last = heading
        compass.history.append((heading.time, heading.degrees))
        if compass.stuck:
            self._sources.doubt(heading.source, "its heading is stuck, though own ship has turned")
        elif len(self._all) > 1:
            self._compare(compass, heading.time)

    def add_variation(self, variation: Variation) -> None:
        """Take in a variation, and compare it with the others."""
        self._variations[variation.kind] = variation
        used = self._variation(variation.time)
        differs = used and abs(used.east_deg - variation.east_deg) > _SAME_VARIATION_DEG
        compass = self._used(variation.time) if differs else None
        if used and compass and compass.last.magnetic:
            self._sources.doubt(
                compass.last.source,
                f"the magnetic variation is {_in_words(used)}, which is used, "
                f"but {_in_words(variation)}",
            )

    def _compass_of(self, heading: Heading, degrees: float, its: list[_Compass]) -> _Compass:
        """Return the compass that gave a heading. Two may share a name."""
        turns_deg = {one: abs(_turn_deg(one.history[-1][1], degrees)) for one in its}
        compass = min(its, key=turns_deg.__getitem__, default=None)
        if compass and (age_s := abs(heading.time - compass.last.time)) < _AT_ONCE_S:
            possible = turns_deg[compass] <= _AGREE_DEG + _FASTEST_TURN_DEGPS * age_s
            compass = compass if possible or len(its) > 1 else None
        gone = [one for one in its if heading.time - one.last.time > _TWIN_KEPT_S]
        self._all = [one for one in self._all if one is compass or one not in gone]
        if compass is None:
            self._all = [*self._all[: _MOST_COMPASSES - 1], compass := _Compass(heading)]
        return compass

    def _compare(self, compass: _Compass, time: float) -> None:
        used = self._used(time)
        if used is None or used is compass or abs(time - used.last.time) > _COMPARED_S:
            return
        if compass.last.magnetic and self._variation(time) is None:
            return
        apart_deg = abs(_turn_deg(self._true_deg(used, time), self._true_deg(compass, time)))
        lag_s = _REPEATER_LAG_S + abs(time - used.last.time)
        if apart_deg <= _AGREE_DEG + lag_s * used.turn_degps():
            compass.disagrees_since = None
        elif compass.disagrees_since is None:
            compass.disagrees_since = time
        elif time - compass.disagrees_since >= _LASTING_S:
            cause = (
                f"own ship's compasses disagree by {apart_deg:.0f} degrees: "
                f"{used.last.source} is used, and not {compass.last.source}"
            )
            self._sources.doubt(compass.last.source, cause)
            if self._standing(compass) == self._standing(used):  # Either may be the wrong one.
                self._sources.doubt(used.last.source, cause)
                self._doubt = time, apart_deg

    def _fresh(self, time: float) -> list[_Compass]:
        return [one for one in self._all if abs(time - one.last.time) < KEPT_S and not one.stuck]

    def _used(self, time: float) -> _Compass | None:
        """Return the best compass that is still heard. Of two alike, the first stays in use."""
        usable = [
            one for one in self._fresh(time) if not one.last.magnetic or self._variation(time)
        ]
        if len(usable) < 2:
            return usable[0] if usable else None
        latest = max(one.last.time for one in usable)
        heard = (one for one in usable if latest - one.last.time <= _OVERTAKEN_S)
        return max(heard, key=self._standing)

    def _standing(self, compass: _Compass) -> tuple[bool, int]:
        last = compass.last
        return is_named(last.source, self._preferred), -last.kind

    def _true_deg(self, compass: _Compass, time: float) -> float:
        variation = self._variation(time) if compass.last.magnetic else None
        # The second modulo is for a sum a hair below zero, which the first rounds up to 360.
        return (compass.degrees_at(time) + (variation.east_deg if variation else 0.0)) % 360 % 360

    def _variation(self, time: float) -> Variation | None:
        """Return the best variation. Equipment that does not know it may send zero."""
        fresh = (v for v in self._variations.values() if abs(time - v.time) < _VARIATION_KEPT_S)
        return min(fresh, key=lambda one: (not one.east_deg, one.kind), default=None)


def _turn_deg(from_deg: float, to_deg: float) -> float:
    return math.remainder(to_deg - from_deg, 360)


def _in_words(variation: Variation) -> str:
    side = "W" if variation.east_deg < 0 else "E"
    return f"{abs(variation.east_deg):.1f} {side} from {variation.source}"
