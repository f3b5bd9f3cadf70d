"""A satellite receiver's sentences: RMC, GGA, GLL, VTG and DTM.

Each method takes a sentence's fields and its source's name. It raises ValueError if they are
malformed.
"""

from colregs_predictor.core.measurements import (
    BadFix,
    Measurement,
    Variation,
    VariationKind,
    Velocity,
)
from colregs_predictor.core.report import OWN_ID, Position, Report
from colregs_predictor.core.units import DAY_S, KNOT_MPS
from colregs_predictor.formats.ais import direction_rad, position_of, speed_mps
from colregs_predictor.formats.nmea.compass import easterly_deg, variation_between
from colregs_predictor.formats.nmea.fields import angle_in, number_in, position_in, time_of_day
from colregs_predictor.formats.nmea.heard import Heard, Reading, Source
from colregs_predictor.formats.nmea.receiver import rmc_reading

_NO_FIX_QUALITIES = b"", b"0"  # GGA's qualities for "no fix".
# What is wrong with a fix, by GGA's quality or by the mode of RMC and GLL.
_POOR = {
    b"6": "estimated", b"7": "entered by hand", b"8": "simulated",
    b"E": "estimated", b"M": "entered by hand", b"S": "simulated",
}  # fmt: skip
_POOR_HDOP = 5.0  # Above this the satellites lie badly.
# DTM's codes of the datums that are within about 20 m of WGS 84.
_NEAR_WGS_84 = b"W84", b"W72", b"S85", b"P90", b"C00", b""
_FOLLOWS_S = 60.0  # One sentence comes within this time of the one before.
_MOST_TIMES = 64  # So many of the latest times are remembered, to know a clock that has stopped.


def own_fix(
    source: str,
    position: Position,
    sog_kn: float | None = None,
    cog_deg: float | None = None,
    utc_second: float | None = None,
) -> Report:
    """Return a receiver's fix as own ship's report, as yet without a time."""
    return Report(
        time=0.0,
        id=OWN_ID,
        position=position_of(*position),
        speed_mps=speed_mps(sog_kn),
        course_rad=direction_rad(cog_deg),
        own=True,
        source=source,
        utc_second=utc_second,
    )


def no_fix(source: str) -> Heard:
    """Return what a sentence says when its receiver has no fix."""
    bad = BadFix(source=source, cause="it has no fix")
    return Heard(measurements=(bad,), passed_over="own ship without a fix")


class Gps:
    """Reads one input's receivers. Positions in a local datum are converted to WGS 84."""

    def __init__(self) -> None:
        self.has_no_fix = False
        """Whether the latest sentence said so. A receiver's clock may then be wrong."""
        self._shifts: dict[str, Position | None] = {}
        """By source, the degrees from WGS 84 to its datum, or None if they are unknown."""
        self._fixing: set[str] = set()
        self._times: dict[tuple[bytes, float], None] = {}

    def rmc(self, fields: list[bytes], source: str) -> Heard:
        """Read a position, course, speed, date and magnetic variation."""
        name, clock, status, *rest = fields
        mode = b"".join(rest[9:10])
        if status != b"A" or mode == b"N":
            return self._no_fix(source)
        sog, cog, date, *_ = rest[4:]
        heard = self._fix(source, name, rest[:4], clock, _POOR.get(mode), sog, cog)
        if (east_deg := easterly_deg(rest[7:9])) is not None:
            variation = Variation(source=source, kind=VariationKind.RMC, east_deg=east_deg)
            heard = heard._replace(measurements=(variation, *heard.measurements))
        if heard.reading and (dated := rmc_reading(date, clock)):
            return heard._replace(reading=dated._replace(station=int.from_bytes(name[1:3], "big")))
        return heard

    def gga(self, fields: list[bytes], source: str) -> Heard:
        """Read a position."""
        name, clock, *place, quality = fields[:7]
        if quality in _NO_FIX_QUALITIES:
            return self._no_fix(source)
        hdop = number_in(b"".join(fields[8:9])) or 0.0
        poor = f"poor, with an HDOP of {hdop:g}" if hdop > _POOR_HDOP else None
        return self._fix(source, name, place, clock, _POOR.get(quality, poor))

    def gll(self, fields: list[bytes], source: str) -> Heard:
        """Read a position. The oldest form has no time or status."""
        name, place = fields[0], fields[1:5]
        clock, status, mode = [*fields[5:], b"", b"", b""][:3]
        if status == b"V" or mode == b"N" or not b"".join(place):
            return self._no_fix(source)
        return self._fix(source, name, place, clock, _POOR.get(mode))

    def vtg(self, fields: list[bytes], source: str) -> Heard:
        """Read a course and speed."""
        if fields[9:10] == [b"N"]:
            return Heard()
        # The oldest form has no letters between its four numbers.
        cog, magnetic, knots, kmh = fields[1:5] if len(fields) == 5 else fields[1:9:2]
        sog_kn, cog_deg = number_in(knots), angle_in(cog)
        if sog_kn is None and (speed_kmh := number_in(kmh)) is not None:
            sog_kn = speed_kmh / 3.6 / KNOT_MPS
        velocity = Velocity(
            source=source, speed_mps=speed_mps(sog_kn), course_rad=direction_rad(cog_deg)
        )
        # Some receivers write 0 for a course that they do not know.
        variations = variation_between(cog_deg or None, angle_in(magnetic) or None, source)
        return Heard(measurements=(*variations, velocity))

    def dtm(self, fields: list[bytes], source: str) -> Heard:
        """Read the datum of the positions that follow, and its offset from a reference datum."""
        _, local, _, north, north_south, east, east_west, _, reference = [*fields, b""][:9]
        shift = Position(
            (number_in(north) or 0.0) / (-60 if north_south == b"S" else 60),
            (number_in(east) or 0.0) / (-60 if east_west == b"W" else 60),
        )
        if local in _NEAR_WGS_84:
            self._shifts[source] = Position(0.0, 0.0)
        else:
            self._shifts[source] = shift if any(shift) and reference in _NEAR_WGS_84 else None
        return Heard()

    def _no_fix(self, source: str) -> Heard:
        self.has_no_fix = True
        return no_fix(source)

    def _fix(
        self,
        source: str,
        name: bytes,
        place: list[bytes],
        clock: bytes,
        poor: str | None,
        sog: bytes = b"",
        cog: bytes = b"",
    ) -> Heard:
        position, seconds = position_in(place), time_of_day(clock)
        motion, self.has_no_fix = (number_in(sog), angle_in(cog)), False
        faults: list[Measurement] = []
        if poor:
            faults.append(BadFix(source=source, cause=f"its fix is {poor}"))
        if (shift := self._shift(source)) is None:
            cause = "it is set to a local datum, and does not give the offset from WGS 84"
            faults.append(BadFix(source=source, cause=cause))
        elif any(shift) and any(position):
            position = Position(
                position.lat - shift.lat, (position.lon - shift.lon + 180) % 360 - 180
            )
        second = None if seconds is None else seconds % 60
        heard = Heard(own_fix(source, position, *motion, second), measurements=tuple(faults))
        if seconds is None or not any(position) or self._is_stale(name, seconds):
            return heard
        return heard._replace(second=second, reading=Reading(seconds, Source.TIME_OF_DAY))

    def _shift(self, source: str) -> Position | None:
        """Return a receiver's datum. Its DTM may come under a talker id that gives no fixes."""
        self._fixing.add(source)
        if source in self._shifts:
            return self._shifts[source]
        others = (shift for name, shift in self._shifts.items() if name not in self._fixing)
        return next(others, Position(0.0, 0.0))

    def _is_stale(self, name: bytes, seconds: float) -> bool:
        """Return whether a time may be a receiver's that has hung.

        It has been given before, or it is a sentence's first and does not follow on from another's.
        """
        repeated = self._times.pop((name, seconds), True) is None
        latest = next(reversed(self._times), None)
        is_first = all(name != other for other, _ in self._times)
        self._times[name, seconds] = None
        if len(self._times) > _MOST_TIMES:
            del self._times[next(iter(self._times))]
        stray = is_first and latest is not None and (seconds - latest[1]) % DAY_S > _FOLLOWS_S
        return repeated or stray
