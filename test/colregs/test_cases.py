"""Small invented recordings, each of a kind of meeting that is easy to get wrong."""

from pathlib import Path

import pytest

from colregs_predictor.api import Intent, Method, Position, Predictor, read_chart, read_recording
from colregs_predictor.colregs.cpa import closest_approach
from colregs_predictor.evaluation.replay import replay
from colregs_predictor.geo.local_frame import LocalFrame

DATA = Path(__file__).parents[1] / "data/cases"


def cycles_of(name, chart=None):
    predictor = Predictor(chart=chart and read_chart(DATA / chart))
    cycles = replay(predictor, read_recording(DATA / name), 10)
    return [[*filter(None, [cycle.own]), *cycle.predictions] for cycle in cycles]


def passing(first, second):
    a, b = first.hypotheses[0], second.hypotheses[0]
    frame = LocalFrame(Position(a.lat[0], a.lon[0]))
    return closest_approach(frame.to_local(a.lat, a.lon), frame.to_local(b.lat, b.lon))


def duties(prediction):
    return [(encounter.gives_way, encounter.rule) for encounter in prediction.encounters]


def test_two_yawing_ships_pass_port_to_port_over_100_m_apart():
    passes = [(passing(*pair), pair) for pair in cycles_of("head_on_yawing.csv")]
    passes = [(cpa, pair) for cpa, pair in passes if 100 < cpa.tcpa_s < 590]
    assert len(passes) > 5
    for cpa, pair in passes:
        assert (cpa.side, cpa.dcpa_m > 100) == (1, True)
        assert all(one.method is Method.OPTIMISED for one in pair if one.encounters)
    assert sum(bool(pair[0].encounters) for _, pair in passes) > 5


def test_the_roles_change_as_soon_as_a_yachts_type_is_known():
    mine = [duties(own) for own, _ in cycles_of("yacht_type_late.nmea")]
    assert (mine[1], mine[7:28]) == ([(False, 15)], [[(True, 18)]] * 21)


def test_an_undefined_status_ends_her_priority():
    rules = [rule for own, _ in cycles_of("status_15.nmea")[2:] for _, rule in duties(own)]
    assert set(rules) == {15}


def test_either_of_two_sailing_vessels_may_give_way():
    for yacht in cycles_of("two_sailing_cross.nmea")[-1]:
        assert duties(yacht) == [(True, 12)]
        assert yacht.hypotheses[0].intent is Intent.GIVE_WAY
    assert passing(*cycles_of("two_sailing_cross.nmea")[-1]).dcpa_m > 25


def test_a_beacon_drifts_and_own_ship_keeps_clear():
    own, beacon = cycles_of("man_overboard_beacon.nmea")[-1]
    assert (duties(own), duties(beacon)) == ([(True, 18)], [(False, 18)])
    (drift,) = beacon.hypotheses
    assert drift.speed_mps == pytest.approx(0.72, abs=0.01)
    assert passing(own, beacon).dcpa_m > 100


def test_a_yacht_does_not_impede_a_tanker_that_her_draught_holds_to_the_channel():
    tanker, yacht = cycles_of("dredged_channel.csv", "dredged_channel.000")[-1]
    assert (duties(tanker), duties(yacht)) == ([(False, 9)], [(True, 9)])
