import pickle

from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.core.report import Particulars, Position, Report
from colregs_predictor.core.settings import Settings
from colregs_predictor.history.store import TrafficMemory
from colregs_predictor.runtime.node_state import NodeState
from colregs_predictor.tracking.tracker import Tracker

START = 10_000.0


def fix(name, time):
    here = Position(60 + 4e-5 * time, 25.0)
    return Report(time=START + time, id=name, position=here, speed_mps=4.5, course_rad=1.57)


def watch_of(*reports):
    watch = NodeState(Settings(), NodeSettings(), TrafficMemory())
    for report in reports:
        assert watch.observe(report, report.time) is None
    return watch


def test_a_new_worker_gets_the_picture_and_learns_nothing_twice():
    named = Report(time=START, id="a", particulars=Particulars(name="AURA"))
    watch = watch_of(named, *(fix("a", time) for time in range(1000)))
    memory, picture = pickle.loads(watch.setup().memory), Tracker(Settings())
    points, recent = len(memory), watch.recent()
    for report in map(pickle.loads, recent):
        picture.observe(report)
        memory.learn(report)
    (seen,) = picture.at(START + 1000)
    assert (seen.report, seen.track.particulars.name) == (fix("a", 999), "AURA")
    assert len(memory) == points == 50
    assert len(recent) < 50
    assert watch.news() == []


def test_a_jump_back_keeps_what_was_known_by_then():
    watch = watch_of(fix("a", 0), fix("b", 70), fix("a", 100), fix("c", 100))
    assert [seen.report for seen in watch.at(START + 60)] == [fix("a", 0), fix("b", 70)]
    assert watch.epoch == 1
    assert {pickle.loads(packed).id for packed in watch.news()} == {"a", "b"}


def test_stamps_far_from_the_clock_are_refused():
    watch = watch_of()
    assert watch.observe(fix("a", 31), START) == "stamped in the future"
    assert watch.observe(fix("a", -3601), START) == "stamped over an hour ago"
    assert watch.observe(fix("a", 29), START) is None
