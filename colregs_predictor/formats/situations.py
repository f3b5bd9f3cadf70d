"""Traffic situations in DNV's maritime-schema JSON, versions 0.1 and 0.2."""

import logging
from datetime import datetime, timezone
from difflib import get_close_matches
from pathlib import Path

import pyproj

from colregs_predictor.formats.ais import MAX_MMSI, MAX_SOG_KN
from colregs_predictor.formats.document import Element, read_document
from colregs_predictor.model.report import Particulars, Position, Report
from colregs_predictor.model.units import KNOT_MPS, from_compass

_LOG = logging.getLogger(__name__)
_GEOD = pyproj.Geod(ellps="WGS84")
_MAX_SIZE_M = 1000

# The schema's names as AIS codes, and how those begin that say nothing of use.
_UNINFORMATIVE = "reserved", "not defined", "other", "ais sart"
_NAV_STATUSES = {
    "under way using engine": 0,
    "at anchor": 1,
    "not under command": 2,
    "restricted manoeuverability": 3,
    "restricted maneuverability": 3,
    "constrained by her draught": 4,
    "moored": 5,
    "aground": 6,
    "engaged in fishing": 7,
    "under way sailing": 8,
}
_SHIP_TYPES = {
    "wing in ground": 20,
    "fishing": 30,
    "towing": 31,
    "dredging or underwater ops": 33,
    "diving ops": 34,
    "military ops": 35,
    "sailing": 36,
    "pleasure craft": 37,
    "high speed craft": 40,
    "pilot vessel": 50,
    "search and rescue vessel": 51,
    "tug": 52,
    "port tender": 53,
    "anti-pollution": 54,
    "law enforcement": 55,
    "medical transport": 58,
    "noncombatant ship": 59,
    "passenger": 60,
    "cargo": 70,
    "tanker": 80,
}


def read_situation(path: str | Path) -> list[Report]:
    """One report for each ship, own ship first, all at `startTime` or else at time 0."""
    root = read_document(path)
    own = root.get("ownShip")
    if not own.present:
        raise own.error("is missing; a situation is in DNV's maritime-schema JSON")
    targets = root.get("targetShips")
    for name in get_close_matches("targetShips", root.value):
        if root.get(name).present and not targets.present:
            raise root.get(name).error("is not in the schema; did you mean targetShips?")
    time = _start_time(root.get("startTime"))
    reports: dict[str, Report] = {}
    for ship in own, *targets.entries():
        report = _report(ship, time, own=ship is own)
        if reports.setdefault(report.id, report) is not report:
            raise ship.get("static").get("id").error(f"is {report.id!r}, as another ship's is")
    return list(reports.values())


def _start_time(start: Element) -> float:
    if not start.present:
        return 0.0
    text = start.text().strip().replace("Z", "+00:00")
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise start.error(f"must be like 2025-08-18T17:30:00Z, not {start.value!r}") from None
    return moment.replace(tzinfo=moment.tzinfo or timezone.utc).timestamp()


def _report(ship: Element, time: float, *, own: bool) -> Report:
    initial, static = ship.get("initial"), ship.get("static")
    waypoints = ship.get("waypoints").entries()
    places = [_position(point.get("position")) for point in waypoints or [initial]]
    onward = [place for place in places if place != places[0]]
    speed_kn = _speed_kn(initial, waypoints)
    heading = initial.get("heading").optional_number(0, 360)
    course = initial.get("cog").optional_number(0, 360)
    if course is None:
        course = heading
    if course is None and onward:
        course = _GEOD.inv(places[0].lon, places[0].lat, onward[0].lon, onward[0].lat)[0]
    if course is None and speed_kn > 0:
        raise ship.error("has no course: give initial.cog, initial.heading or a second waypoint")
    mmsi = static.get("mmsi").optional_number(0, MAX_MMSI)
    return Report(
        time=time,
        id=_identity(static.get("id")),
        position=places[0],
        speed_mps=speed_kn * KNOT_MPS,
        course_rad=None if course is None else from_compass(course),
        heading_rad=None if heading is None else from_compass(heading),
        goal=onward[-1] if onward else None,
        mmsi=int(mmsi) if mmsi else None,
        own=own,
        particulars=_particulars(static, initial),
    )


def _identity(identity: Element) -> str:
    if type(identity.value) in (int, float) and identity.value % 1 == 0:
        return str(int(identity.value))
    name = identity.text().strip()
    if not name:
        raise identity.error("is empty")
    return name


def _position(position: Element) -> Position:
    return Position(
        position.get("lat", "latitude").number(-90, 90),
        position.get("lon", "longitude").number(-180, 180),
    )


def _speed_kn(initial: Element, waypoints: list[Element]) -> float:
    """The initial speed, or else the first leg's, which either of its waypoints may carry."""
    speeds = [initial.get("sog")]
    for point in waypoints[:2]:
        leg = point.get("leg")
        speeds.append(leg.get("sog"))
        speeds += [holder.get("data").get("sog").get("value") for holder in (leg, point)]
    for speed in speeds:
        if speed.present:
            return speed.number(0, MAX_SOG_KN)
    raise initial.get("sog").error("is missing, and the first leg has no sog either")


def _particulars(static: Element, initial: Element) -> Particulars:
    hull = static.get("dimensions") if static.get("dimensions").present else static

    def size(*names: str) -> float:
        return hull.get(*names).optional_number(0, _MAX_SIZE_M) or 0.0

    name = static.get("name")
    return Particulars(
        name=name.text() if name.present else None,
        length_m=size("length") or size("a") + size("b") or None,
        beam_m=size("width") or size("c") + size("d") or None,
        draught_m=size("draught", "draft") or None,
        ship_type=_code(static.get("shipType"), _SHIP_TYPES),
        nav_status=_code(initial.get("navStatus"), _NAV_STATUSES),
    )


def _code(name: Element, codes: dict[str, int]) -> int | None:
    key = name.text().strip().lower() if name.present else ""
    if key and key not in codes and not key.startswith(_UNINFORMATIVE):
        _LOG.warning("%s", name.error(f"is {name.value!r}, which is not in the schema; ignored"))
    return codes.get(key)
