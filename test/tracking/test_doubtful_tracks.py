"""Tracks that may be clutter, and ships whose position jumps."""

import pytest
from voyage import SHIP, Voyage, report

from colregs_predictor.api import TrackStatus


def statuses(voyage, name):
    return [states[name].status if name in states else None for states in voyage.states]


def test_a_false_track_of_two_scans_is_tentative_and_soon_gone():
    found = statuses(Voyage(lambda t: [report(t, "c", 500, 3j)] * (t in (0, 2)), 30), "c")
    assert set(found[:3]) == {TrackStatus.TENTATIVE}
    assert set(found) == {TrackStatus.TENTATIVE, None}
    assert set(found[12:]) == {None}


def test_a_false_track_of_one_scan_goes_by_the_radars_rate():
    def inputs(t):
        return [*[report(t, "r", 3j * t, 3j)] * (t % 2 == 0), *[report(t, "c", 500)] * (t == 10)]

    assert set(statuses(Voyage(inputs, 30), "c")[20:]) == {None}


@pytest.mark.parametrize("every_s", [1, 3, 30])
def test_a_real_track_is_published_from_its_first_scan_and_confirmed_by_its_third(every_s):
    voyage = Voyage(lambda t: [report(t, "r", 3j * t, 3j)] * (t % every_s == 0), 70)
    expected = [TrackStatus.TENTATIVE] * 2 * every_s + [TrackStatus.CONFIRMED] * (70 - 2 * every_s)
    assert statuses(voyage, "r") == expected


def jammed(until_s):
    def inputs(t):
        return [report(t, SHIP, 5j * t + 50_000 * (60 <= t < until_s), 5j)] * (t % 10 == 0)

    return inputs


def test_a_jammed_ship_is_one_again_when_her_position_returns():
    voyage = Voyage(jammed(400), 440)
    assert max(abs(voyage.place(t, SHIP) - 5j * t) for t in range(440)) < 20
    assert statuses(voyage, str(SHIP))[390] is TrackStatus.LOST
    assert (list(voyage.states[400]), list(voyage.verdicts[439])) == ([str(SHIP)], ["ais"])
    assert len(voyage.warnings) == 1


def test_a_ship_that_stays_beyond_her_jump_gets_her_id_back():
    voyage = Voyage(jammed(2000), 1300)
    assert list(voyage.states[-1]) == [str(SHIP)]
    assert voyage.place(1299, SHIP) == pytest.approx(5j * 1299 + 50_000, abs=20)


def test_a_ferry_that_sets_off_between_two_bare_positions_has_not_jumped():
    voyage = Voyage(lambda t: [report(t, SHIP, 15 * max(t - 600, 0))] * (t % 60 == 0), 901)
    assert (voyage.warnings, voyage.ids()) == ([], {str(SHIP)})
    assert voyage.place(900, SHIP) == pytest.approx(4500, abs=50)
