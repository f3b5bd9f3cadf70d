"""Sending the vessels' states from the node to its worker."""

import pickle
from time import perf_counter

import numpy as np

from colregs_predictor.core.settings import Settings
from colregs_predictor.evaluation.bench.measure import Result
from colregs_predictor.evaluation.bench.scenes import harbour
from colregs_predictor.predictor import Predictor
from colregs_predictor.tracking.state import VesselState, changed_states
from colregs_predictor.tracking.tracker import Tracker

_WATCHED_S = 60  # The vessels have reported for this long before the timing.
_MOST_MS = 100.0  # The target for sending one second's changes.


def send(vessels: int = 5000, cycles: int = 10) -> Result:
    """Time the tracker's states being built, pickled and unpickled, a second apart.

    As in the node, only the states that have changed are sent. The first time that is all of them.
    """
    tracker = Tracker(Settings(max_vessels=vessels + 1))
    Predictor().prepare()
    reports = harbour(vessels, _WATCHED_S + cycles).reports[::-1]
    sent: dict[str, VesselState] = {}
    taken_ms, sizes_kb = [], []
    for time in range(_WATCHED_S, _WATCHED_S + cycles + 1):
        while reports and reports[-1].time <= time:
            tracker.observe(reports.pop())
        began = perf_counter()
        before, sent = sent, {state.id: state for state in tracker.states(time)}
        message = pickle.dumps((list(sent), changed_states(before, sent)))
        pickle.loads(message)
        taken_ms.append(1000 * (perf_counter() - began))
        sizes_kb.append(len(message) / 1000)
    figures: dict[str, float] = {
        "vessels": len(sent),
        "all_ms": taken_ms[0],
        "all_kb": sizes_kb[0],
        "each_second_ms": float(np.median(taken_ms[1:])),
        "each_second_kb": float(np.median(sizes_kb[1:])),
    }
    return Result(figures, figures["each_second_ms"] < _MOST_MS)
