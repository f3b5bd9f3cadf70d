"""A simulated boat that sails by the planner's helm. Points are complex, in metres."""

import cmath
from dataclasses import replace

import numpy as np
import pytest
import shapely

from colregs_predictor.api import Cycle, Planner, PlannerSettings
from colregs_predictor.evaluation.rudder_boat import RudderBoat
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.planning.boat import State


class Trip:
    """She starts at the origin, northbound at her cruising speed, and is not told the current.

    `cycle_at` and `report_at` can be replaced, to give her traffic or faults.
    """

    def __init__(self, sea, *route, land=(), current=0j, start=0j, heading_deg=90, **settings):
        settings = {"cruise_speed_mps": 4.0, "length_m": 12.0} | settings
        speed_mps, length_m = settings["cruise_speed_mps"], settings["length_m"]
        self.frame, self.land = MapFrame(sea.frame.centre), shapely.union_all(land)
        self.planner = Planner(PlannerSettings(**settings), sea.chart(*land) if land else None)
        self.planner.set_route([self.frame.position(point) for point in route])
        state = State(complex(start), np.radians(heading_deg), speed_mps)
        self.boat = RudderBoat(state, 3.3 * length_m, 0.7 / length_m**0.5, max(length_m / 5, 1))
        self.boat.current, self.time, self.wake, self.advices = current, 0, [complex(start)], []
        self.orders = []

    def cycle_at(self, time):
        return Cycle(time=time, predictions=())

    def report_at(self, time):
        return self.boat.report(self.frame, time)

    def advice(self, cycle=None):
        """Her first plan, without sailing."""
        self.planner.observe(self.report_at(0.0))
        return self.planner.plan(cycle or self.cycle_at(0.0))

    def points(self, advice):
        return self.frame.points(advice.plan.lat, advice.plan.lon)

    def sail(self, seconds):
        """Sail on, and return this part of her wake, with a point for each second."""
        for time in range(self.time, self.time + seconds):
            if report := self.report_at(time):
                self.planner.observe(report)
            if time % 5 == 0 and (cycle := self.cycle_at(time)):
                self.advices.append(self.planner.plan(cycle, time))
            self.orders.append(self.planner.helm(time))
            self.boat.steer(*self.orders[-1], 1.0)
            self.wake.append(self.boat.state.position)
        self.time += seconds
        return np.array(self.wake[-seconds:])

    def room_m(self, points):
        return self.land.distance(shapely.linestrings(points.real, points.imag))


@pytest.fixture
def trip(sea):
    return lambda *route, **options: Trip(sea, *route, **options)


@pytest.fixture
def ship(sea):
    """Returns a function that gives, at a time, the report of a ship that passes a place."""

    def ship(meets, at_s, velocity, name="230000001", length_m=100.0, **fields):
        course_deg = 90 - np.degrees(cmath.phase(velocity))

        def report(time):
            at = meets + velocity * (time - at_s)
            plain = sea.report(name, at, course_deg, abs(velocity), time, length_m=length_m)
            return replace(
                plain, mmsi=int(name) if len(name) == 9 and name.isdigit() else None, **fields
            )

        return report

    return ship
