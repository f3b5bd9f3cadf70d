import math
import pickle
from dataclasses import replace

from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.core.prediction import Method
from colregs_predictor.core.report import Particulars, Position, Report, Sensor
from colregs_predictor.core.settings import Settings
from colregs_predictor.history.store import TrafficMemory
from colregs_predictor.runtime.node_state import NodeState
from colregs_predictor.runtime.worker_service import WorkerService

START = 10_000.0


def fix(name, time):
    here = Position(60 + 4e-5 * time, 25.0)
    return Report(time=START + time, id=name, position=here, speed_mps=4.5, course_rad=1.57)


def state_of(*reports):
    state = NodeState(Settings(), NodeSettings(), TrafficMemory())
    for report in reports:
        assert state.observe(report, report.time) is None
    return state


def worker_for(state):
    """A real worker service that is sent what a worker process would be."""
    return WorkerService(lambda: pickle.loads(pickle.dumps(state.setup())))


def cycle_of(worker, state, time):
    done = worker.do(pickle.loads(pickle.dumps(state.job(time, math.inf))))
    assert not done.failure
    state.keep_contexts(pickle.loads(pickle.dumps(done.contexts)))
    return done.cycle


def test_a_worker_is_sent_each_state_and_each_point_of_history_once():
    named = Report(time=START, id="a", particulars=Particulars(name="AURA"))
    state = state_of(named, *(fix("a", time) for time in range(1000)), fix("b", 999))
    assert len(state.setup().history) == 51
    first = state.job(START + 1000, 1.0)
    assert ([s.identity.particulars.name for s in first.changed], len(first.history)) == (
        ["AURA", None],
        0,
    )
    state.observe(fix("b", 1020), START + 1020)
    second = state.job(START + 1020, 1.0)
    assert (second.ids, [s.id for s in second.changed], len(second.history)) == (
        ["a", "b"],
        ["b"],
        1,
    )


def test_a_new_worker_knows_a_radar_track_by_the_mmsi_of_her_expired_ais(sea):
    state = state_of(replace(sea.report("230000001", 0, time=START), mmsi=230000001))
    for time in range(0, 600, 10):
        radar = sea.report("r7", 5j * time, time=START + time)
        state.observe(replace(radar, sensor=Sensor.TRACKER), START + time)
        state.vessels(START + time)
    (vessel,) = cycle_of(worker_for(state), state, START + 590).predictions
    assert (vessel.id, vessel.method) == ("230000001", Method.ROUTE)


def test_a_new_worker_knows_who_gives_way(sea):
    """b overtakes, and then draws so far ahead that the bearings alone would make it a crossing."""
    state = state_of()

    def duty_of_b(worker, time, at, course_deg):
        for name, *motion in ("a", 3j * time, 0, 3.0), ("b", at, course_deg, 6.0):
            assert state.observe(sea.report(name, *motion, time=START + time), START + time) is None
        encounter = cycle_of(worker, state, START + time).predictions[1].encounters[0]
        return encounter.gives_way, encounter.rule

    first = worker_for(state)
    assert duty_of_b(first, 0, 60 - 500j, 0) == (True, 13)
    assert duty_of_b(first, 80, 90 - 20j, 0) == (True, 13)
    assert duty_of_b(worker_for(state), 160, 120 + 440j, 305) == (True, 13)
    forgetful = WorkerService(lambda: state.setup(with_contexts=False))
    assert duty_of_b(forgetful, 160, 120 + 440j, 305) == (False, 15)


def test_a_jump_back_keeps_what_was_known_by_then():
    state = state_of(fix("a", 0), fix("b", 70), fix("a", 100), fix("c", 100))
    known = [(one.id, one.report_time, one.position) for one in state.vessels(START + 60)]
    assert known == [(r.id, r.time, r.position) for r in (fix("a", 0), fix("b", 70))]
    assert state.job(START + 60, 1.0).epoch == 1


def test_stamps_far_from_the_clock_are_refused():
    state = state_of()
    assert state.observe(fix("a", 31), START) == "stamped in the future"
    assert state.observe(fix("a", -3601), START) == "stamped over an hour ago"
    assert state.observe(fix("a", 29), START) is None
