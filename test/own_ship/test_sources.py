"""Own ship from several sources, of which one fails."""

import cmath
import math

import pytest
from voyage import NORTH, SHIP, Voyage, checked, hdt, own, report, rmc, ttm, vdm

from colregs_predictor.api import Health, TrackStatus

EAST_OF_HER = 30


def odom_and_fix(odom):
    """`odom(t)` is where the odometry puts her, or None. The fix is a little to one side."""

    def inputs(t):
        if (at := odom(t)) is not None:
            yield own(t, at)
        yield own(t, NORTH * t + EAST_OF_HER, None, "fix")

    return inputs


FAULTS = {
    "silent": lambda t: None,
    "frozen": lambda t: NORTH * 30,
    "jumped": lambda t: NORTH * t + 400,
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_fix_stands_in_for_odometry_until_that_recovers(fault):
    voyage = Voyage(odom_and_fix(lambda t: FAULTS[fault](t) if 30 < t < 90 else NORTH * t), 140)
    assert 30 < voyage.faulty("odom")[0] <= 40
    assert voyage.faulty("odom")[-1] < 110
    assert not voyage.faulty("fix")
    east_m = [(voyage.place(t) - NORTH * t).real for t in (30, 80, 139)]
    assert east_m == pytest.approx([0, EAST_OF_HER, 0], abs=5)
    assert max(abs(voyage.place(t) - NORTH * t) for t in range(140)) < 2 * EAST_OF_HER
    assert voyage.ids() == {"own_ship"}


def test_the_preferred_source_is_used():
    voyage = Voyage(odom_and_fix(lambda t: NORTH * t), 30, own_source="fix")
    assert voyage.place(29) == pytest.approx(NORTH * 29 + EAST_OF_HER, abs=3)
    assert not voyage.warnings


def test_a_preferred_source_that_never_comes_is_missed():
    voyage = Voyage(odom_and_fix(lambda t: NORTH * t), 40, own_source="gps")
    assert voyage.faulty("gps", Health.SILENT)[0] == 31
    assert voyage.place(39) == pytest.approx(NORTH * 39, abs=3)


def test_her_ais_heard_far_from_her_odometry_questions_the_datum():
    def inputs(t):
        return [own(t, NORTH * t + 800), *[report(t, SHIP, NORTH * t, NORTH)] * (t % 10 == 0)]

    assert "datum" in Voyage(inputs, 30, own_mmsi=SHIP).verdicts[-1]["odom"].cause


def test_odometry_is_kept_where_the_tracks_share_its_frame():
    def inputs(t):
        return [*odom_and_fix(lambda t: NORTH * t + 800)(t), report(t, "r7", 2000, 0j)]

    voyage = Voyage(inputs, 30)
    assert voyage.place(29) == pytest.approx(NORTH * 29 + 800, abs=3)
    assert "datum" in voyage.verdicts[-1]["odom"].cause


def test_a_boat_that_stops_dead_has_not_frozen():
    voyage = Voyage(lambda t: [own(t, NORTH * min(t, 30), NORTH * (t < 30))], 90)
    assert not voyage.warnings
    assert voyage.place(89) == pytest.approx(NORTH * 30, abs=3)


def test_odometry_that_is_reset_is_followed():
    voyage = Voyage(lambda t: [own(t, NORTH * t + 5000 * (t >= 60))], 70)
    assert voyage.place(65) == pytest.approx(NORTH * 65 + 5000, abs=3)
    assert "jumped by 5000 m" in voyage.warnings[0]


def test_a_jammed_gps_does_not_carry_her_off():
    voyage = Voyage(lambda t: [rmc(t, NORTH * t + 90_000 * (60 <= t < 200))], 230)
    assert max(abs(voyage.place(t) - NORTH * t) for t in range(230)) < 20
    assert voyage.faulty("nmea:gps:GP")[0] == 60
    statuses = [voyage.states[t]["own_ship"].status for t in (100, 229)]
    assert statuses == [TrackStatus.LOST, TrackStatus.CONFIRMED]
    assert voyage.verdicts[229]["nmea:gps:GP"].health is Health.GOOD


def turning(t):
    """Return her place and velocity, if she turns to starboard from 60 s to 120 s, onto east."""
    rate_radps = math.radians(1.5)
    velocity = NORTH * cmath.rect(1, -rate_radps * min(max(t - 60, 0), 60))
    arc = (velocity - NORTH) / (-1j * rate_radps)
    return NORTH * min(t, 60) + arc + velocity * max(t - 120, 0), velocity


def test_without_a_fix_she_and_her_radars_targets_are_reckoned_by_the_compass():
    def inputs(t):
        at, velocity = turning(t)
        heading_deg = 90 - math.degrees(cmath.phase(velocity))
        yield rmc(t, at, velocity, status="A" if t < 40 else "V")
        yield hdt(heading_deg)
        yield ttm(3000j - at, 0j, heading_deg)

    voyage = Voyage(inputs, 200)
    assert voyage.place(199) == pytest.approx(turning(199)[0], abs=40)
    assert voyage.place(199, "radar-1") == pytest.approx(3000j, abs=40)
    assert voyage.states[199]["radar-1"].accuracy_m > 40


def test_a_stuck_compass_gives_way_to_one_that_turns():
    def inputs(t):
        at, velocity = turning(t)
        heading_deg = 90 - math.degrees(cmath.phase(velocity))
        magnetic = checked(f"$HCHDG,{heading_deg + 2:.1f},,,2.0,W")
        return [rmc(t, at, velocity), hdt(0), magnetic, ttm(3000j - at, 0j, heading_deg)]

    voyage = Voyage(inputs, 200)
    assert "stuck" in voyage.verdicts[-1]["nmea:compass:HE"].cause
    assert voyage.place(199, "radar-1") == pytest.approx(3000j, abs=20)


def test_a_radar_whose_compass_dies_says_so_and_its_targets_are_carried_on():
    def inputs(t):
        return [rmc(t, NORTH * t), *[hdt(0)] * (t < 30), ttm(3000j - NORTH * t, 0j, 0)]

    voyage = Voyage(inputs, 200)
    assert voyage.faulty("nmea:compass:HE", Health.SILENT)[0] <= 40
    assert "heading" in voyage.verdicts[-1]["nmea:radar"].cause
    assert voyage.states[-1]["radar-1"].status is TrackStatus.LOST


def test_two_compasses_under_one_talker_id_are_told_apart():
    def inputs(t):
        compasses = [hdt(0), hdt(9)][:: -1 if t % 3 == 1 else 1]
        return [rmc(t, NORTH * t), *compasses, ttm(3000j - NORTH * t, 0j, 0)]

    voyage = Voyage(inputs, 60)
    assert voyage.ids() == {"own_ship", "radar-1"}
    assert voyage.place(59, "radar-1") == pytest.approx(3000j, abs=10)
    assert voyage.faulty("nmea:compass:HE")[0] <= 10


def feed(t, talker="AI", away_m=0):
    ships = (k for k in range(4) if t % 10 == k)
    return [vdm(t, away_m + 2000 + 900j * k + 5 * t, 5, SHIP + k, talker=talker) for k in ships]


STRAYS = {
    "once": lambda t: [*feed(t), *[rmc(t, 0j)] * (t == 50)],
    "fixed, and late": lambda t: [*feed(t), *[rmc(t, 0j, 0j)] * (t >= 50)],
    "moving, with shore stations": lambda t: [*feed(t, "BS"), *[rmc(t, NORTH * t)] * (t >= 50)],
    "moving, far away": lambda t: [*feed(t, away_m=4e5), *[rmc(t, NORTH * t)] * (t >= 50)],
    "fixed, with shore stations": lambda t: [rmc(t, 0j, 0j), *feed(t, "BS")],
}


@pytest.mark.parametrize("stray", STRAYS)
def test_a_gps_in_a_networks_feed_is_not_own_ship(stray):
    voyage = Voyage(STRAYS[stray], 120)
    assert not any(state.identity.own for states in voyage.states[1:] for state in states.values())
    assert "own_source" in voyage.warnings[0]
    named = Voyage(STRAYS[stray], 60, own_source="nmea:gps")
    assert named.states[50]["own_ship"].identity.own


def test_a_gps_in_the_feed_does_not_take_over_from_odometry():
    def inputs(t):
        return [*[own(t, NORTH * t)] * (t < 90), *feed(t), *[rmc(t, 3000 + NORTH * t)] * (t >= 50)]

    voyage = Voyage(inputs, 150)
    assert max(abs(voyage.place(t) - NORTH * t) for t in range(150)) < 10


@pytest.mark.parametrize(
    "gps",
    [
        lambda t: [rmc(t, NORTH * t)] * (t >= 50),
        lambda t: [rmc(t, 0j, 0j, status="A" if t >= 50 else "V")],
    ],
    ids=["switched on under way", "slow to find a fix"],
)
def test_own_ships_gps_may_start_after_her_ais(gps):
    assert Voyage(lambda t: [*feed(t), *gps(t)], 60).states[52]["own_ship"].identity.own


def test_a_local_datum_without_its_offset_is_warned_of():
    voyage = Voyage(lambda t: [checked("$GPDTM,999,,,,,,,W84"), rmc(t, NORTH * t)], 5)
    assert "datum" in voyage.verdicts[0]["nmea:gps:GP"].cause
