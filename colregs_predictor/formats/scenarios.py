"""Scenarios: "traffic situation" files in DNV's maritime-schema JSON, versions 0.1 and 0.2."""

import logging
import re
from collections.abc import Callable
from pathlib import Path

from colregs_predictor.core.report import Particulars, Position, Report
from colregs_predictor.core.units import KNOT_MPS, from_compass
from colregs_predictor.formats.ais import MAX_MMSI, MAX_SOG_KN, UNDEFINED_STATUS, defined_status
from colregs_predictor.formats.document import Element, read_document
from colregs_predictor.formats.names import nav_status_code, ship_type_code
from colregs_predictor.formats.times import unix_time
from colregs_predictor.geo.geodesy import GEOD

_LOG = logging.getLogger(__name__)
_MAX_SIZE_M = 1000  # No dimension of a hull is larger.

_MEMBERS = {
    # What is read of each object, so that a misspelling is not taken for something left out.
    "": ("ownShip", "targetShips", "startTime"),
    "ownShip": ("initial", "static", "waypoints"),
    "targetShips": ("initial", "static", "waypoints"),
    "initial": ("position", "sog", "cog", "heading", "navStatus"),
    "static": ("id", "mmsi", "name", "shipType", "dimensions"),
    "dimensions": ("length", "width", "draught"),
    "waypoints": ("position", "leg"),
    "leg": ("sog",),
}


def read_scenario(path: str | Path) -> list[Report]:
    """One report for each ship, own ship first, all at `startTime` or else at time 0."""
    root = read_document(path)
    _check_spelling(root, "")
    own = root.get("ownShip")
    if not own.present:
        raise own.error("is missing; a situation is in DNV's maritime-schema JSON")
    targets = root.get("targetShips")
    time = _start_time(root.get("startTime"))
    reports: dict[str, Report] = {}
    for ship in own, *targets.entries():
        report = _report(ship, time, own=ship is own)
        if reports.setdefault(report.id, report) is not report:
            raise ship.get("static").get("id").error(f"is {report.id!r}, as another ship's is")
    return list(reports.values())


def _check_spelling(element: Element, kind: str) -> None:
    if isinstance(element.value, list):
        for entry in element.entries():
            if isinstance(entry.value, dict):
                _check_spelling(entry, kind)
    elif isinstance(element.value, dict):
        for name in _MEMBERS.get(kind, ()):
            if written := element.misspelling_of(name):
                raise element.get(written).error(f"is not in the schema; did you mean {name}?")
            _check_spelling(element.get(name), name)


def _start_time(start: Element) -> float:
    if not start.present:
        return 0.0
    text = start.text().strip()
    try:
        return unix_time(f"{text} 00:00" if re.fullmatch(r"\d{4}-\d\d-\d\d", text) else text)
    except ValueError as error:
        raise start.error(f"must be {error}, not {text[:40]!r}") from None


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
        course = GEOD.inv(places[0].lon, places[0].lat, onward[0].lon, onward[0].lat)[0]
    if course is None and speed_kn > 0:
        raise ship.error("has no course: give initial.cog, initial.heading or a second waypoint")
    mmsi = static.get("mmsi").optional_number(0, MAX_MMSI)
    status = _code(initial.get("navStatus"), nav_status_code)
    return Report(
        time=time,
        id=_identity(static.get("id")),
        position=places[0],
        speed_mps=speed_kn * KNOT_MPS,
        course_rad=None if course is None else from_compass(course),
        heading_rad=None if heading is None else from_compass(heading),
        goal=onward[-1] if onward else None,
        goal_is_certain=bool(onward),
        mmsi=int(mmsi) if mmsi else None,
        own=own,
        particulars=_particulars(static, status),
        status_undefined=status == UNDEFINED_STATUS,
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


def _particulars(static: Element, status: int | None) -> Particulars:
    hull = static.get("dimensions") if static.get("dimensions").present else static

    def size(*names: str) -> float:
        return hull.get(*names).optional_number(0, _MAX_SIZE_M) or 0.0

    name = static.get("name")
    return Particulars(
        name=name.text() if name.present else None,
        length_m=size("length") or size("a") + size("b") or None,
        beam_m=size("width") or size("c") + size("d") or None,
        draught_m=size("draught", "draft") or None,
        ship_type=_code(static.get("shipType"), ship_type_code),
        nav_status=defined_status(status),
    )


def _code(name: Element, code_of: Callable[[str], int | None]) -> int | None:
    try:
        return code_of(name.text()) if name.present else None
    except KeyError:
        _LOG.warning("%s", name.error(f"is {name.value!r}, which is not in the schema; ignored"))
        return None
