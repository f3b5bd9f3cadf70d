"""Invented voyages with faulty equipment, second by second through a lookout.

Places are metres east and north of HERE, as complex numbers, and times are seconds from START.
"""

import cmath
from datetime import datetime, timezone

from pyais.encode import encode_dict
from pyais.util import compute_checksum

from colregs_predictor.api import Health, Position, Report, Sensor, Settings
from colregs_predictor.core.units import KNOT_MPS, to_compass
from colregs_predictor.formats.nmea import NmeaDecoder
from colregs_predictor.geo.geodesy import moved, offset_between
from colregs_predictor.lookout import Lookout

START = 1750000020
HERE = Position(56.1, 4.1)
NORTH = 4j
SHIP = 219000101


def checked(body):
    return f"{body}*{compute_checksum(body + '*'):02X}"


def _course_deg(velocity):
    return round(to_compass(cmath.phase(velocity)), 1) % 360


def rmc(t, at, velocity=NORTH, talker="GP", status="A"):
    lat, lon = moved(HERE, at)
    place = f"{int(lat):02d}{lat % 1 * 60:07.4f},N,{int(lon):03d}{lon % 1 * 60:07.4f},E"
    when, knots = datetime.fromtimestamp(START + t, timezone.utc), abs(velocity) / KNOT_MPS
    motion = f"{knots:.1f},{_course_deg(velocity):.1f}"
    return checked(f"${talker}RMC,{when:%H%M%S},{status},{place},{motion},{when:%d%m%y},,")


def hdt(degrees, talker="HE"):
    return checked(f"${talker}HDT,{degrees % 360:.1f},T")


def ttm(offset, velocity, heading_deg=None, number=1, status="T"):
    """A radar target, with a relative bearing if a heading is given."""
    bearing_deg = (_course_deg(offset) - (heading_deg or 0)) % 360
    place = f"{abs(offset) / 1852:.3f},{bearing_deg:.1f},{'T' if heading_deg is None else 'R'}"
    motion = f"{abs(velocity) / KNOT_MPS:.1f},{_course_deg(velocity):.1f},T"
    return checked(f"$RATTM,{number},{place},{motion},,,N,,{status},")


def vdm(t, at, velocity, mmsi=SHIP, second=None, talker="AI"):
    lat, lon = moved(HERE, at)
    fields = {"type": 1, "mmsi": mmsi, "lat": lat, "lon": lon, "heading": 511}
    fields |= {"speed": round(abs(velocity) / KNOT_MPS, 1), "course": _course_deg(velocity)}
    (line,) = encode_dict(fields | {"second": t % 60 if second is None else second})
    return checked(f"!{talker}VDM{line[6:-3]}")


def report(t, name, at, velocity=None, **more):
    """A tracker's report, or an AIS report if `name` is an MMSI."""
    speed_mps, course_rad = (None, None) if velocity is None else cmath.polar(velocity)
    kind = {"mmsi": name} if isinstance(name, int) else {"sensor": Sensor.TRACKER}
    motion = {"position": moved(HERE, at), "speed_mps": speed_mps, "course_rad": course_rad}
    return Report(time=START + t, id=str(name), **motion | kind | more)


def own(t, at, velocity=NORTH, source="odom"):
    return report(t, "own_ship", at, velocity, own=True, source=source)


class Voyage:
    """Runs `inputs(t)`, which yields lines of NMEA and observations, and keeps each second."""

    def __init__(self, inputs, seconds, clock_ahead_s=0, **settings):
        self.warnings, self.states, self.verdicts = [], [], []
        self._ahead_s, decoder = clock_ahead_s, NmeaDecoder()
        lookout = Lookout(Settings(**settings), warn=self.warnings.append)
        for t in range(seconds):
            now = START + t + clock_ahead_s
            for item in inputs(t):
                for one in decoder.feed(item, now) if isinstance(item, str) else [item]:
                    lookout.observe(one, now)
            self.states.append({state.id: state for state in lookout.states(now)})
            self.verdicts.append({one.source: one for one in lookout.sources.verdicts()})

    def faulty(self, source, health=None):
        """Return the seconds at which a source is not good, or has this health."""
        found = ((t, verdicts.get(source)) for t, verdicts in enumerate(self.verdicts))
        bad = ((t, one) for t, one in found if one and one.health is not Health.GOOD)
        return [t for t, one in bad if health in (None, one.health)]

    def place(self, t, name="own_ship"):
        """Return where a vessel is reckoned to be."""
        state = self.states[t][str(name)]
        run = state.motion(START + t + self._ahead_s).reckoned(0.0)
        return offset_between(HERE, state.position) + run

    def ids(self):
        return {name for states in self.states for name in states}
