"""The sentences that give own ship's heading and rate of turn.

Each reader takes a sentence's fields and its source's name. It raises ValueError if they are
malformed.
"""

from colregs_predictor.core.measurements import (
    Heading,
    HeadingKind,
    TurnRate,
    Variation,
    VariationKind,
)
from colregs_predictor.formats.ais import turn_rate_radps
from colregs_predictor.formats.nmea.fields import angle_in, number_in
from colregs_predictor.formats.nmea.heard import Heard


def read_hdt(fields: list[bytes], source: str) -> Heard:
    """Read a true heading, from HDT or THS."""
    _, degrees, *flag = fields
    true_deg = None if flag == [b"V"] else angle_in(degrees)
    return Heard(measurements=(heading_of(source, HeadingKind.HDT, true_deg),))


def read_hdg(fields: list[bytes], source: str) -> Heard:
    """Read a compass heading, with its deviation and the variation."""
    degrees, deviation_deg = angle_in(fields[1]), easterly_deg(fields[2:4])
    if degrees is not None and 0 <= degrees < 360:
        degrees = (degrees + (deviation_deg or 0.0)) % 360
    heading = heading_of(source, HeadingKind.HDG, degrees, magnetic=True)
    if (east_deg := easterly_deg(fields[4:6])) is None:
        return Heard(measurements=(heading,))
    variation = Variation(source=source, kind=VariationKind.HDG, east_deg=east_deg)
    return Heard(measurements=(variation, heading))


def read_hdm(fields: list[bytes], source: str) -> Heard:
    """Read a magnetic heading, which has been corrected for deviation."""
    heading = heading_of(source, HeadingKind.HDM, angle_in(fields[1]), magnetic=True)
    return Heard(measurements=(heading,))


def read_vhw(fields: list[bytes], source: str) -> Heard:
    """Read the heading that a speed log repeats: true, magnetic or both."""
    _, true, _, magnetic, *_ = fields
    true_deg, magnetic_deg = angle_in(true), angle_in(magnetic)
    degrees = magnetic_deg if true_deg is None else true_deg
    heading = heading_of(source, HeadingKind.VHW, degrees, magnetic=true_deg is None)
    return Heard(measurements=(*variation_between(true_deg, magnetic_deg, source), heading))


def read_rot(fields: list[bytes], source: str) -> Heard:
    """Read a rate of turn, in degrees a minute to starboard."""
    _, deg_per_min, *flag = fields
    radps = None if flag == [b"V"] else turn_rate_radps(number_in(deg_per_min))
    return Heard(measurements=(TurnRate(source=source, radps=radps),))


def heading_of(
    source: str, kind: HeadingKind, degrees: float | None, *, magnetic: bool = False
) -> Heading:
    """Return a heading, in which impossible degrees are unknown."""
    degrees = degrees if degrees is not None and 0 <= degrees <= 360 else None
    return Heading(source=source, kind=kind, degrees=degrees, magnetic=magnetic)


def variation_between(
    true_deg: float | None, magnetic_deg: float | None, source: str
) -> tuple[Variation, ...]:
    """Return the variation from one direction given both ways. Equal ones show only a copy."""
    if true_deg is None or magnetic_deg is None or true_deg == magnetic_deg:
        return ()
    east_deg = (true_deg - magnetic_deg + 180) % 360 - 180
    return (Variation(source=source, kind=VariationKind.DIFFERENCE, east_deg=east_deg),)


def easterly_deg(fields: list[bytes]) -> float | None:
    """Return the degrees east in two fields such as 14.0 and W, or None if they hold none."""
    number, side = [*fields, b"", b""][:2]
    if side not in (b"E", b"W"):
        return 0.0 if number and not number.strip(b"0.") else None
    degrees = number_in(number)
    if degrees is None or abs(degrees) > 180:
        return None
    return -abs(degrees) if side == b"W" else degrees
