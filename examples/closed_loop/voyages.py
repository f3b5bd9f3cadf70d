"""The voyages that are compared. No ship's track comes from the predictor."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from planner import STEP_S, State
from simulation import Ship, Voyage, sail, true_future
from water import Water

from colregs_predictor.api import Report, read_recording

_KNOT_MPS = 1852 / 3600
_CLOSE_M, _SIDESTEP_S, _SIDESTEPS_M = 200.0, 120.0, (120.0, 60.0, 30.0)
_FIRST_S, _VOYAGE_S, _PER_WINDOW = 240.0, 600.0, 2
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
    hull = {"length_m": float(size["length"]), "beam_m": float(size["width"])}
    return Voyage(entry["static"]["name"], water, state, goal, hull)


def _sailed(voyage: Voyage) -> Ship:
    """Her way round the land with nobody about, from one step before the start."""
    position, course_rad, speed_mps = voyage.start
    before = position - STEP_S * speed_mps * np.exp(1j * course_rad)
    positions = np.array([before, *(state.position for state in sail(voyage, true_future))])
    return Ship(voyage.name, STEP_S * np.arange(-1, len(positions) - 1), positions, voyage.hull)


def _keeping_clear(ship: Ship, fleet: list[Ship], water: Water) -> Ship:
    """She steps to starboard, as far as the land allows, for each ship that she gives way to."""
    times_s, velocity = ship.times_s, np.gradient(ship.positions, STEP_S)
    share = np.zeros(len(times_s))
    for other in fleet:
        ranges_m = np.nan_to_num(abs(other.at(times_s) - ship.positions), nan=np.inf)
        k = ranges_m.argmin()
        if other is ship or ranges_m[k] > _CLOSE_M:
            continue
        relative = other.velocity(times_s[k]) / velocity[k]
        angle_deg = np.degrees(np.angle(relative))
        head_on, from_starboard = abs(angle_deg) > 160, angle_deg > 20
        if head_on or from_starboard or (abs(angle_deg) <= 20 and abs(relative) < 0.9):
            share = np.fmax(share, np.exp(-(((times_s - times_s[k]) / _SIDESTEP_S) ** 2)))
    share *= (times_s / 60).clip(0, 1)
    for sidestep_m in _SIDESTEPS_M:
        positions = ship.positions - 1j * sidestep_m * share * velocity / abs(velocity)
        if not water.aground(positions).any():
            return replace(ship, positions=positions)
    return ship


def recorded(recording: Path, chart: Path) -> Iterator[Voyage]:
    """In each ten minutes, own ship takes the places of the two vessels that met most others."""
    heard: dict[str, list[Report]] = defaultdict(list)
    for report in read_recording(recording):
        if report.position:
            heard[report.id].append(report)
    times = [report.time for reports in heard.values() for report in reports]
    middle = np.median([reports[0].position for reports in heard.values()], axis=0)
    water = Water(chart, *middle)
    for start in np.arange(min(times) + _FIRST_S, max(times) - _VOYAGE_S, _VOYAGE_S):
        ships = [_ship_of(reports, water, start) for reports in heard.values()]
        for ship in _busiest(ships, water):
            # Her own datum keeps the map's axes true where she sails.
            here = min(heard[ship.id], key=lambda report: abs(report.time - start)).position
            local = Water(chart, *here)
            fleet = {name: _ship_of(reports, local, start) for name, reports in heard.items()}
            name = f"minute {(start - min(times)) / 60:.0f}: {ship.id}"
            yield _in_place_of(fleet.pop(ship.id), list(fleet.values()), local, name)


def _ship_of(reports: list[Report], water: Water, start: float) -> Ship:
    times, kept = np.unique([report.time for report in reports], return_index=True)
    positions = water.points(*np.transpose([report.position for report in reports]))
    known = reports[0].particulars
    hull = {
        "length_m": known.length_m or 0.0,
        "beam_m": known.beam_m or 0.0,
        "ship_type": known.ship_type or 0,
    }
    return Ship(reports[0].id, times - start, positions[kept], hull)


def _busiest(ships: list[Ship], water: Water) -> list[Ship]:
    """Of those that make 5 kn throughout, start alone and stay off the chart's land."""
    times_s = np.arange(0, _VOYAGE_S + 1, STEP_S)
    tracks = np.array([ship.at(times_s) for ship in ships])
    speeds = np.array([abs(ship.velocity(times_s)) for ship in ships])
    met = {}
    for k in np.flatnonzero((speeds > _LEAST_MPS).all(axis=1)):
        ranges_m = np.delete(np.where(speeds > 1, abs(tracks - tracks[k]), np.inf), k, axis=0)
        if ranges_m[:, 0].min() > _IN_COMPANY_M and not water.aground(tracks[k]).any():
            met[k] = (ranges_m < _MET_M).any(axis=1).sum()
    return [ships[k] for k in sorted(met, key=lambda k: (-met[k], ships[k].id))[:_PER_WINDOW]]


def _in_place_of(ship: Ship, others: list[Ship], water: Water, name: str) -> Voyage:
    times_s = np.arange(0, _VOYAGE_S + 1, STEP_S)
    velocity = ship.velocity(times_s)
    start = State(complex(ship.at(0)), np.angle(velocity[0]), abs(velocity).mean())
    moving = tuple(other for other in others if (abs(other.velocity(times_s)) > 1).any())
    return Voyage(name, water, start, complex(ship.at(_VOYAGE_S)), ship.hull, moving)
