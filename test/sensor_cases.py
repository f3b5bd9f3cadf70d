"""The right results for the logs in `data/sensors`, which hold by replay and through the node.

In each, own ship steers north at 8 kn. A check takes the cycles by seconds from the start.
"""

from pathlib import Path

from colregs_predictor.api import Health, Position, TrackStatus
from colregs_predictor.core.units import KNOT_MPS
from colregs_predictor.geo.geodesy import offset_between

FOLDER = Path(__file__).parent / "data/sensors"
START = 1750000020
DATUM = "56.1037, 4.1043"
OWN_AT_180 = 56.11035, 4.10430
SHIP_AT_180, SHIP_AT_240 = (56.12587, 4.14599), (56.12587, 4.14004)


def miss_m(vessel, place):
    first = vessel.hypotheses[0]
    return abs(offset_between(Position(first.lat[0], first.lon[0]), Position(*place)))


def faults(cycle):
    return " | ".join(str(one) for one in cycle.verdicts if one.health is not Health.GOOD)


def radar_by_dead_reckoning(cause):
    def check(cycles):
        (target,) = cycles[240].predictions
        assert miss_m(target, SHIP_AT_240) < 150
        assert target.hypotheses[0].radius_m[0] > 50
        assert target.encounters
        assert cycles[240].own.status is TrackStatus.LOST
        assert not faults(cycles[80])
        assert cause in faults(cycles[100])
        assert "nmea:radar is doubtful" in faults(cycles[240])

    return check


def feed_falls_behind(cycles):
    for time in 180, 210, 240:
        (target,) = cycles[time].predictions
        assert abs(target.hypotheses[0].speed_mps[0] / KNOT_MPS - 18) < 1.5
        assert [one.gives_way for one in cycles[time].own.encounters] == [True]
        assert "nmea:ais is late" in faults(cycles[time])
    assert not faults(cycles[80])


def own_ship_in_place(*words):
    def check(cycles):
        assert miss_m(cycles[180].own, OWN_AT_180) < 50
        assert cycles[180].own.encounters
        assert all(word in faults(cycles[180]) for word in words)
        assert words or not faults(cycles[180])

    return check


def radar_in_place(within_m, word=""):
    def check(cycles):
        (target,) = cycles[180].predictions
        assert target.id == "radar-1"
        assert miss_m(target, SHIP_AT_180) < within_m
        assert word in faults(cycles[180]) if word else not faults(cycles[180])

    return check


def jammed(cycles):
    ship = next(one for one in cycles[240].predictions if one.id == "219000101")
    assert miss_m(ship, SHIP_AT_240) < 200
    assert ship.status is TrackStatus.LOST
    assert ship.encounters
    assert "219000101 has jumped" in faults(cycles[240])


def one_target_throughout(cycles):
    assert len({one.id for cycle in cycles.values() for one in cycle.predictions}) == 1
    assert all(cycle.own and cycle.predictions for time, cycle in cycles.items() if time > 0)


def two_compasses(cycles):
    one_target_throughout(cycles)
    assert "compasses disagree by 8 degrees" in faults(cycles[10])


def no_encounter(cycles):
    (boat,) = cycles[180].predictions
    assert boat.encounters == cycles[180].own.encounters == ()


RIGHT = {
    "radar_own_position_frozen.nmea": radar_by_dead_reckoning("frozen"),
    "radar_after_fix_lost.nmea": radar_by_dead_reckoning("no fix"),
    "ais_feed_falls_behind.nmea": feed_falls_behind,
    "odom_origin_elsewhere.mcap": own_ship_in_place("odom is doubtful", "disagree", "datum"),
    "odom_stamps_behind.mcap": own_ship_in_place("odom is doubtful", "stamps", "clock"),
    "ship_jammed_far_away.nmea": jammed,
    "own_gps_in_local_datum.nmea": own_ship_in_place(),
    "radar_with_own_ship_on_fix.mcap": radar_in_place(50),
    "variation_sent_as_zero.nmea": radar_in_place(100, "variation"),
    "two_compasses.nmea": two_compasses,
    "logger_time_steps_back.nmea": one_target_throughout,
    "size_fields_at_maximum.nmea": no_encounter,
    "gps_without_checksums.nmea": own_ship_in_place(),
}
