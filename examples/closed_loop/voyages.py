"""The voyages that are compared. No ship's track comes from the predictor."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from foresight import report_of
from planner import STEP_S, UNDER_WAY_MPS, State
from simulation import RANGE_M, Ship, Voyage, sail
from water import Water

from colregs_predictor import api

_KNOT_MPS = 1852 / 3600
_CLOSE_M, _SIDESTEP_S, _SIDESTEPS_M = 200.0, 120.0, (120.0, 60.0, 30.0)
_PAST_S, _VOYAGE_S = 1200.0, 600.0
_KEPT_UNDER_WAY_S, _KEPT_STOPPED_S = 240.0, 1080.0
_LEAST_MPS, _IN_COMPANY_M, _MET_M = 5 * _KNOT_MPS, 200.0, 500.0


def encounters(scenario: Path, chart: Path) -> Iterator[Voyage]:
    """Own ship takes each ship's place in turn, and the others sail a script."""
    document = json.loads(scenario.read_text())
    entries = [document["ownShip"], *document["targetShips"]]
    water = Water(chart, **entries[0]["waypoints"][0]["position"])
    alone = [_voyage_of(entry, water) for entry in entries]
    direct = [_sailed(voyage) for voyage in alone]
    ships = [_keeping_clear(ship, direct, water) for ship in direct]
    for voyage in alone:
        others = tuple(ship for ship in ships if ship.id != voyage.name)
        yield replace(voyage, name=f"{scenario.stem}: {voyage.name}", others=others)


def _voyage_of(entry: dict[str, Any], water: Water) -> Voyage:
    start, goal = (complex(water.points(**entry["waypoints"][k]["position"])) for k in (0, -1))
    initial, size = entry["initial"], entry["static"]["dimensions"]
    state = State(start, np.radians(90 - initial["cog"]), initial["sog"] * _KNOT_MPS)
    hull = api.Particulars(length_m=float(size["length"]), beam_m=float(size["width"]))
    return Voyage(entry["static"]["name"], water, state, goal, hull)


def _sailed(voyage: Voyage) -> Ship:
    """Her way round the land with nobody about, from one step before the start."""
    position, course_rad, speed_mps = voyage.start
    before = position - STEP_S * speed_mps * np.exp(1j * course_rad)
    positions = np.array([before, *(state.position for state in sail(voyage, lambda *_: []))])
    return _scripted(voyage.name, positions, voyage.hull, voyage.water)


def _scripted(name: str, positions: np.ndarray, hull: api.Particulars, water: Water) -> Ship:
    """A ship that reports at every step from one before the start, with her way over the last."""
    times_s = STEP_S * np.arange(-1, len(positions) - 1)
    velocities = np.diff(positions, prepend=2 * positions[0] - positions[1]) / STEP_S
    reports = tuple(
        report_of(name, time_s, State(position, np.angle(velocity), abs(velocity)), hull, water)
        for time_s, position, velocity in zip(times_s, positions, velocities, strict=True)
    )
    return Ship(name, reports, times_s, positions, velocities, np.full(len(times_s), STEP_S), hull)


def _keeping_clear(ship: Ship, fleet: list[Ship], water: Water) -> Ship:
    """She steps to starboard, as far as the land allows, for each ship that she gives way to."""
    times_s, velocity = ship.times_s, np.gradient(ship.positions, STEP_S)
    share = np.zeros(len(times_s))
    for other in fleet:
        ranges_m = np.nan_to_num(abs(other.at(times_s) - ship.positions), nan=np.inf)
        k = ranges_m.argmin()
        if other is ship or ranges_m[k] > _CLOSE_M:
            continue
        relative = other.velocities[other.latest(times_s[k])] / velocity[k]
        angle_deg = np.degrees(np.angle(relative))
        head_on, from_starboard = abs(angle_deg) > 160, angle_deg > 20
        if head_on or from_starboard or (abs(angle_deg) <= 20 and abs(relative) < 0.9):
            share = np.fmax(share, np.exp(-(((times_s - times_s[k]) / _SIDESTEP_S) ** 2)))
    share *= (times_s / 60).clip(0, 1)
    for sidestep_m in _SIDESTEPS_M:
        positions = ship.positions - 1j * sidestep_m * share * velocity / abs(velocity)
        if not water.aground(positions).any():
            return _scripted(ship.id, positions, ship.hull, water)
    return ship


def recorded(recording: Path, chart: Path, most: int) -> Iterator[Voyage]:
    """Own ship takes a vessel's place for ten minutes: up to `most` times, evenly spread."""
    heard: dict[str, dict[float, api.Report]] = defaultdict(dict)
    for report in api.read_recording(recording):
        if report.position and not report.fault():
            heard[report.id][report.time] = report
    if not heard:
        raise api.InputError(f"{recording} has no positions")
    tracks = [tuple(reports.values()) for reports in heard.values()]
    water = Water(chart, *np.median([track[0].position for track in tracks], axis=0))
    fleet = [_ship_of(track, water) for track in tracks]
    first_s, last_s = min(s.times_s[0] for s in fleet), max(s.times_s[-1] for s in fleet)
    places = [
        (start_s, ship)
        for start_s in np.arange(first_s + _PAST_S, last_s - _VOYAGE_S, _VOYAGE_S)
        for ship in _replaceable(fleet, water, start_s)
    ]
    for k in np.linspace(0, len(places) - 1, min(most, len(places))).round().astype(int):
        start_s, ship = places[k]
        name = f"{recording.parent.name}/{recording.name} minute {(start_s - first_s) / 60:.0f}"
        yield _in_place_of(ship, fleet, water, start_s, f"{name}: {ship.id}")


def _ship_of(reports: tuple[api.Report, ...], water: Water) -> Ship:
    """Her track in Unix seconds. A velocity that is not reported is that since the last report."""
    times_s = np.array([report.time for report in reports])
    positions = water.points(*np.transpose([report.position for report in reports]))
    speeds, courses = np.array([(r.speed_mps, r.course_rad) for r in reports], dtype=float).T
    reported = speeds * np.exp(1j * (courses + water.east_rad(positions)))
    made_good = np.append(0, np.diff(positions) / np.diff(times_s))
    velocities = np.where(np.isfinite(reported), reported, made_good)
    kept_s = np.where(abs(velocities) > UNDER_WAY_MPS, _KEPT_UNDER_WAY_S, _KEPT_STOPPED_S)
    hull = reports[0].particulars
    return Ship(reports[0].id, reports, times_s, positions, velocities, kept_s, hull)


def _replaceable(fleet: list[Ship], water: Water, start_s: float) -> Iterator[Ship]:
    """The vessels that make 5 kn throughout, start alone, meet another and stay off the land."""
    times_s = start_s + np.arange(0, _VOYAGE_S + 1, STEP_S)
    tracks = np.array([ship.at(times_s) for ship in fleet])
    speeds = np.array([ship.speed_mps(times_s) for ship in fleet])
    for k in np.flatnonzero((speeds > _LEAST_MPS).all(axis=1)):
        ranges_m = np.where(speeds > UNDER_WAY_MPS, abs(tracks - tracks[k]), np.inf)
        ranges_m[k] = np.inf
        meets = ranges_m[:, 0].min() > _IN_COMPANY_M and ranges_m.min() < _MET_M
        gets_somewhere = abs(tracks[k, -1] - tracks[k, 0]) > speeds[k].mean() * _VOYAGE_S / 2
        if meets and gets_somewhere and not water.aground(tracks[k]).any():
            yield fleet[k]


def _in_place_of(ship: Ship, fleet: list[Ship], water: Water, start_s: float, name: str) -> Voyage:
    """The voyage of `ship` from `start_s`, among the others. None of her own reports is kept."""
    times_s = start_s + np.arange(0, _VOYAGE_S + 1, STEP_S)
    track = ship.at(times_s)
    start = State(track[0], np.angle(track[1] - track[0]), ship.speed_mps(times_s).mean())
    others = []
    for other in fleet:
        during = (other.times_s > start_s - _PAST_S) & (other.times_s < start_s + 3 * _VOYAGE_S)
        if other is not ship and (abs(other.positions[during, None] - track) < RANGE_M).any():
            others.append(replace(other, times_s=other.times_s - start_s))
    return Voyage(name, water, start, track[-1], ship.hull, tuple(others), start_s)
