"""The supervisor, with a scripted worker and a clock that the test moves."""

from types import SimpleNamespace

import pytest

from colregs_predictor.api import Cycle, InputError, Settings, TrafficMemory
from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.runtime import supervisor as module
from colregs_predictor.runtime.node_state import NodeState
from colregs_predictor.runtime.protocol import Done, Job, Ping, Preparing, Ready, Refused, Setup

TIMEOUT_S = 10.0
CONTEXTS = {"a": {"routes": b"stored"}}


class Worker:
    def __init__(self, rig):
        self.rig, self.sent, self.inbox, self.status, self.killed = rig, [], [], None, False
        rig.workers.append(self)

    def send(self, message):
        self.sent.append(message)

    def received(self):
        while self.inbox:
            yield self.rig.now, self.inbox.pop(0)

    def exit_status(self):
        return self.status

    def kill(self):
        self.killed = True


class Rig:
    def __init__(self, monkeypatch):
        self.now, self.workers, self.warnings = 0.0, [], []
        monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: self.now))
        monkeypatch.setattr(module, "WorkerProcess", lambda: Worker(self))
        state = NodeState(Settings(), NodeSettings(), TrafficMemory())
        state.keep_contexts(CONTEXTS)
        self.supervisor = module.Supervisor(Worker(self), state, TIMEOUT_S, self.warnings.append)

    def step(self, seconds=0.0, *said):
        self.now += seconds
        self.workers[-1].inbox += said
        answers = list(self.supervisor.poll())
        self.supervisor.tend()
        return answers


@pytest.fixture
def rig(monkeypatch):
    return Rig(monkeypatch)


def test_one_cycle_is_asked_for_at_a_time_and_timed(rig):
    assert not rig.supervisor.free
    rig.step(0, Ready())
    rig.supervisor.ask(5.0, 0.7)
    assert [type(message) for message in rig.workers[0].sent] == [Setup, Job]
    assert not rig.supervisor.free
    done = Done(0, Cycle(time=5.0, predictions=()))
    assert rig.step(0.25, done) == [(done, 0.25)]
    assert rig.supervisor.free


def test_an_idle_worker_is_kept_only_while_it_answers(rig):
    rig.step(0, Ready())
    rig.step(1.5)
    for _ in range(20):
        assert rig.step(1.5, Ping()) == []
    rig.step(TIMEOUT_S - 1)
    assert not rig.workers[0].killed
    rig.step(2)
    assert (rig.workers[0].killed, rig.supervisor.loss) == (True, "did not answer for 10 s")
    rig.step()
    assert (len(rig.workers), rig.supervisor.replaced) == (2, 1)


def test_a_starting_worker_may_take_long_but_not_be_silent(rig):
    for _ in range(20):
        rig.step(20, Preparing())
    assert not rig.warnings
    rig.step(31)
    assert rig.supervisor.loss == "hung while starting"


def test_repeated_losses_space_the_starts_out_and_then_leave_the_contexts_behind(rig):
    rests = []
    for count in range(1, 5):
        rig.workers[-1].status = -11
        rig.step()
        lost_at = rig.now
        while rig.step() == [] and len(rig.workers) == count:
            rig.now += 1
        rests.append(rig.now - lost_at)
    assert rests == [0, 1, 3, 7]
    assert [worker.sent[0].contexts for worker in rig.workers] == [CONTEXTS] * 3 + [{}] * 2


def test_a_failing_cycle_is_logged_once_and_keeps_the_worker(rig):
    rig.step(0, Ready())
    for _ in range(3):
        rig.supervisor.ask(0.0, 1.0)
        rig.step(0.1, Done(0, failure="Traceback\nValueError: bad"))
    assert (rig.supervisor.failure, len(rig.warnings)) == ("ValueError: bad", 1)
    assert not rig.workers[0].killed


def test_only_the_first_workers_refusal_stops_the_node(monkeypatch):
    with pytest.raises(InputError, match="no such chart"):
        Rig(monkeypatch).step(0, Refused("no such chart"))
    rig = Rig(monkeypatch)
    rig.step(0, Ready(), Refused("the chart is gone"))
    assert rig.supervisor.loss == "could not start: the chart is gone"
