"""Telling a wrong clock from a queue, at any rate of messages and with uneven delays."""

import random

import pytest

from colregs_predictor.integrity.sources import Sources
from colregs_predictor.integrity.stamps import StampCheck

INTERVALS_S = [0.05, 1.0, 2.5, 10.0]


def corrections(stamps, arrivals):
    """Yield the time at which each message is read, and what is added to its stamp."""
    sources = Sources({}, warn=lambda _: None)
    check = StampCheck(sources)
    for stamp, arrival in zip(stamps, arrivals, strict=True):
        sources.now = max(sources.now, arrival)
        yield sources.now, check.correction_s("tracks", stamp, from_afar=False)


@pytest.mark.parametrize("pace", [1.5, 5, 40, 10_000])
@pytest.mark.parametrize("interval_s", INTERVALS_S)
def test_a_queue_that_empties_is_never_taken_for_a_wrong_clock(interval_s, pace):
    chance = random.Random(0)
    for _ in range(10):
        waited_s = chance.uniform(30, 200)
        stamps = [k * interval_s - waited_s for k in range(int((waited_s + 30) / interval_s))]
        arrivals = [max(one + chance.random(), (one + waited_s) / pace) for one in stamps]
        assert not any(correction_s for _, correction_s in corrections(stamps, arrivals))


@pytest.mark.parametrize("jitter_s", [0.0, 0.1, 0.8])
@pytest.mark.parametrize("interval_s", INTERVALS_S)
def test_a_wrong_clock_is_corrected_within_ten_seconds_or_three_intervals(interval_s, jitter_s):
    chance = random.Random(0)
    for _ in range(10):
        ahead_s = chance.choice([-1, 1]) * chance.uniform(35, 3000)
        times = [k * interval_s for k in range(int(60 / interval_s))]
        arrivals = [time + chance.uniform(0, jitter_s) for time in times]
        found = corrections([time + ahead_s for time in times], arrivals)
        later = [correction_s for now, correction_s in found if now >= max(10, 3 * interval_s)]
        assert later
        assert max(abs(correction_s + ahead_s) for correction_s in later) <= jitter_s + 1e-6


@pytest.mark.parametrize(
    ("ahead_s", "from_afar", "mistimed"),
    [(20, False, True), (-20, False, False), (3, False, False), (300, True, False)],
    ids=["believed", "late", "barely ahead", "dropped as in the future"],
)
def test_only_stamps_that_were_wrongly_believed_spoil_tracks(ahead_s, from_afar, mistimed):
    sources = Sources({}, warn=lambda _: None)
    check = StampCheck(sources)
    for t in range(20):
        sources.now = t
        check.correction_s("tracks", t + ahead_s * (t < 10), from_afar=from_afar)
    assert ("tracks" in check.mistimed) == mistimed
