"""Own ship's true heading, from whichever sentences give it.

Each method that takes a sentence's fields raises ValueError if they are malformed.
"""

from enum import IntEnum
from typing import NamedTuple

from colregs_predictor.formats.nmea.fields import KEPT_S, angle_in, number_in
from colregs_predictor.formats.nmea.stopwatch import Stopwatch

_OVERTAKEN_S = 5.0  # A source that is this much older than another gives way to it.
_VARIATION_KEPT_S = 3600.0  # Variation changes only over many miles.


class HeadingSource(IntEnum):
    """The most trusted first. Those from HDG on are magnetic."""

    HDT = 0
    OSD = 1
    VDO = 2
    HDG = 3
    HDM = 4
    VHW = 5


class VariationSource(IntEnum):
    """The most trusted first. The last is the difference of a true and a magnetic direction."""

    HDG = 0
    RMC = 1
    DIFFERENCE = 2


class _Heading(NamedTuple):
    heard_s: float
    elapsed_s: float
    degrees: float
    magnetic: bool


class Compass:
    """A magnetic heading is used only once the variation is known, since that may be 20°."""

    def __init__(self, stopwatch: Stopwatch) -> None:
        self._stopwatch = stopwatch
        self._headings: dict[HeadingSource, _Heading] = {}
        self._variations: dict[VariationSource, tuple[float, float]] = {}

    def heading_deg(self, now_s: float) -> float | None:
        """Return her true heading by the best source that is still heard."""
        variation_deg = self._variation_deg()
        usable = [
            one for one in self._fresh(now_s) if variation_deg is not None or not one.magnetic
        ]
        if not usable:
            return None
        latest_s = max(one.elapsed_s for one in usable)
        best = next(one for one in usable if latest_s - one.elapsed_s <= _OVERTAKEN_S)
        # The second modulo is for a sum a hair below zero, which the first rounds up to 360.
        return (best.degrees + (variation_deg or 0.0) * best.magnetic) % 360 % 360

    def lacks_variation(self, now_s: float) -> bool:
        """Return whether only the variation is missing for a true heading."""
        return self.heading_deg(now_s) is None and bool(self._fresh(now_s))

    def note(
        self, source: HeadingSource, degrees: float | None, now_s: float, *, magnetic: bool = False
    ) -> None:
        """Take a heading. An empty or impossible one ends what that source said before."""
        if degrees is None or not 0 <= degrees <= 360:
            self._headings.pop(source, None)
        else:
            self._headings[source] = _Heading(now_s, self._stopwatch.elapsed_s, degrees, magnetic)

    def note_variation(self, source: VariationSource, east_deg: float | None) -> None:
        """Take a variation, if there is one."""
        if east_deg is not None:
            self._variations[source] = self._stopwatch.elapsed_s, east_deg

    def note_difference(self, true_deg: float | None, magnetic_deg: float | None) -> None:
        """Take the variation from one direction given both ways. Equal ones show only a copy."""
        if true_deg is not None and magnetic_deg is not None and true_deg != magnetic_deg:
            self.note_variation(VariationSource.DIFFERENCE, true_deg - magnetic_deg)

    def hdt(self, fields: list[bytes], now_s: float) -> None:
        """Read a true heading, from HDT or THS."""
        _, degrees, *flag = fields
        self.note(HeadingSource.HDT, None if flag == [b"V"] else angle_in(degrees), now_s)

    def hdg(self, fields: list[bytes], now_s: float) -> None:
        """Read a compass heading, with its deviation and the variation."""
        degrees, deviation_deg = angle_in(fields[1]), easterly_deg(fields[2:4])
        self.note_variation(VariationSource.HDG, easterly_deg(fields[4:6]))
        if degrees is not None and 0 <= degrees < 360:
            degrees = (degrees + (deviation_deg or 0.0)) % 360
        self.note(HeadingSource.HDG, degrees, now_s, magnetic=True)

    def hdm(self, fields: list[bytes], now_s: float) -> None:
        """Read a magnetic heading, which has been corrected for deviation."""
        self.note(HeadingSource.HDM, angle_in(fields[1]), now_s, magnetic=True)

    def vhw(self, fields: list[bytes], now_s: float) -> None:
        """Read the heading that a speed log repeats: true, magnetic or both."""
        _, true, _, magnetic, *_ = fields
        true_deg, magnetic_deg = angle_in(true), angle_in(magnetic)
        self.note_difference(true_deg, magnetic_deg)
        degrees = magnetic_deg if true_deg is None else true_deg
        self.note(HeadingSource.VHW, degrees, now_s, magnetic=true_deg is None)

    def _fresh(self, now_s: float) -> list[_Heading]:
        ranked = (self._headings[source] for source in sorted(self._headings))
        return [one for one in ranked if abs(now_s - one.heard_s) < KEPT_S]

    def _variation_deg(self) -> float | None:
        for _, (heard_s, east_deg) in sorted(self._variations.items()):
            if self._stopwatch.elapsed_s - heard_s < _VARIATION_KEPT_S:
                return east_deg
        return None


def easterly_deg(fields: list[bytes]) -> float | None:
    """Return the degrees east in two fields such as 14.0 and W, or None if they hold none."""
    number, side = [*fields, b"", b""][:2]
    if side not in (b"E", b"W"):
        return 0.0 if number and not number.strip(b"0.") else None
    degrees = number_in(number)
    if degrees is None or abs(degrees) > 180:
        return None
    return -abs(degrees) if side == b"W" else degrees
