"""Whatever worked with a release still works.

The releases are commits 26a03ff, 6f19452 and 737ff44. Each has a folder with files that it wrote,
and with its public facts in `surface.json`. Every stored fact must still be true, so an addition
passes, and a removal or a change fails.
`ros/test_release_graph.py` does the same for the topics and services of the running nodes.
"""

import dataclasses
import json
import math
import shutil
from pathlib import Path

import pytest
import shapely
import yaml
from boat import reports_in_bag
from public_surface import (
    broken,
    command_facts,
    launch_facts,
    package_facts,
    signature_facts,
    surface,
)

from colregs_predictor import api
from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.formats.bags import read_bag
from colregs_predictor.formats.bags.bag import sound_messages
from colregs_predictor.formats.bags.types import PREDICTIONS, typestore
from colregs_predictor.formats.parameters import read_parameters
from colregs_predictor.formats.predictions import read_predictions
from colregs_predictor.formats.tally import Tally
from colregs_predictor.geo.map_frame import MapFrame
from colregs_predictor.history import store

CHECKOUT = Path(__file__).resolve().parents[1]
FIRST = CHECKOUT / "test/data/release_26a03ff"
SECOND = CHECKOUT / "test/data/release_6f19452"
THIRD = CHECKOUT / "test/data/release_737ff44"
DUTIES = "colregs_predictor/msg/DutyArray"
START = 1_700_000_000  # The Unix time at or near which the stored recordings begin.

each_release = pytest.mark.parametrize(
    "release", [FIRST, SECOND, THIRD], ids=lambda path: path.name
)
each_later_release = pytest.mark.parametrize("release", [SECOND, THIRD], ids=lambda path: path.name)


@each_release
def test_nothing_public_is_removed_or_changed(release):
    stored, now = json.loads((release / "surface.json").read_text()), surface(CHECKOUT)
    assert all(stored.values())
    found = {part: broken(facts, now[part]) for part, facts in stored.items()}
    assert found == {part: {} for part in stored}


@pytest.mark.parametrize(
    ("function", "passes"),
    [
        (lambda a, b=1, c=2, *, d=3: None, True),
        (lambda a: None, False),
        (lambda a, b=2: None, False),
        (lambda a, renamed=1: None, False),
        (lambda a, c=2, b=1: None, False),
        (lambda a, *, b=1: None, False),
        (lambda a, b=1, *, required: None, False),
    ],
)
def test_only_an_optional_addition_to_a_signature_passes(function, passes):
    then = dict(signature_facts("f", lambda a, b=1: None))
    assert (not broken(then, dict(signature_facts("f", function)))) == passes


@pytest.mark.parametrize(
    ("now", "passes"),
    [([1, 9], True), ([0, math.inf], True), ([2, 9], False), ([0, 8], False), (None, False)],
)
def test_a_range_may_only_widen(now, passes):
    assert (not broken({"rate_hz": [1, 9]}, {"rate_hz": now})) == passes


@pytest.mark.parametrize(
    ("facts", "file", "old", "new", "lost"),
    [
        (launch_facts, "launch/demo.launch.py", '"10"', '"20"', "demo.launch.py rate"),
        (
            launch_facts,
            "launch/predictor.launch.py",
            '("nmea_source", ""',
            '("source", ""',
            "replay.launch.py nmea_source",
        ),
        (
            launch_facts,
            "launch/predictor.launch.py",
            '("chart", "",',
            '("datum", None, ""), ("chart", "",',
            "predictor.launch.py requires",
        ),
        (package_facts, "CMakeLists.txt", "(player ", "(play ", "executable player"),
        (package_facts, "CMakeLists.txt", "config demo", "config", "shared file demo/land.geojson"),
        (package_facts, "setup.py", '"chart"', '"charts"', "pip extra chart"),
        (package_facts, "setup.cfg", "-predictor =", " =", "pip executable colregs-predictor"),
        (
            command_facts,
            "colregs_predictor/ros/nmea_bridge_node.py",
            '"--config"',
            '"--params"',
            "nmea_bridge --config",
        ),
    ],
)
def test_a_change_to_a_source_file_breaks_its_fact(tmp_path, facts, file, old, new, lost):
    for folder in ("launch", "config", "demo", "colregs_predictor/ros"):
        shutil.copytree(CHECKOUT / folder, tmp_path / folder)
    for name in ("CMakeLists.txt", "setup.py", "setup.cfg"):
        shutil.copy(CHECKOUT / name, tmp_path)
    then = dict(facts(tmp_path))
    (tmp_path / file).write_text((CHECKOUT / file).read_text().replace(old, new))
    assert lost in broken(then, dict(facts(tmp_path)))


@each_release
def test_its_parameter_file_opens(release, write):
    path = release / "parameters.yaml"
    (section,) = yaml.safe_load(path.read_text()).values()
    settings, named = read_parameters(path)
    assert named == {"chart": "", "history": "", "places": "", "datum": "", "map_frame": "map"}
    read = dataclasses.asdict(settings) | dataclasses.asdict(NodeSettings(**named))
    assert broken(section["ros__parameters"], read) == {}
    # The file has the defaults, so only an edited copy shows that its values are taken.
    edited = write(path.read_text().replace("horizon_s: 600", "horizon_s: 300"))
    assert read_parameters(edited)[0].horizon_s == 300


@pytest.mark.parametrize(
    ("name", "bag"),
    [
        ("AisReport", FIRST / "bag.mcap"),
        ("TrackedVesselArray", FIRST / "bag.mcap"),
        ("PredictedVesselArray", FIRST / "bag.mcap"),
        ("DutyArray", THIRD / "duties.mcap"),
    ],
)
def test_recorded_messages_keep_their_type_hashes(name, bag):
    """A type's hash covers the types within it. Even a new field would cut off recorded bags."""
    type_hash = typestore().hash_rihs01(f"colregs_predictor/msg/{name}")
    assert type_hash.encode() in bag.read_bytes()


def test_the_first_releases_traffic_memory_opens():
    memory = api.read_history(FIRST / "traffic.memory")
    assert len(memory) == 3
    columns = [store.TIME, store.LAT, store.LON, store.VESSEL, store.LENGTH, store.BACK, store.STOP]
    assert store.points_since(memory, 0)[1][:, columns].tolist() == [
        [START, 60, 25, 12345, 80, 0, 0],
        [START + 30, 60.001, 25, 12345, 80, 1, 0],
        [START + 90, 60.001, 25, 12345, 80, 1, 1],
    ]


def test_the_first_releases_bag_opens():
    def motion(report):
        at = MapFrame(api.Position(60, 20)).points(*report.position)
        return complex(at), report.speed_mps, report.course_rad

    ais, sentence, text, target, own = reports_in_bag(FIRST / "bag.mcap", Tally())
    assert (ais.mmsi, ais.time, ais.position) == (230000001, START, (60, 20))
    assert sentence.mmsi == text.mmsi == 230000002
    assert text.position == pytest.approx((60.1, 20.1))
    assert motion(target) == pytest.approx((1000 + 100j, 5, math.pi / 2), abs=1e-3)
    assert (own.own, *motion(own)) == pytest.approx((True, 50j, 3, math.pi / 2), abs=1e-3)
    ((_, message),) = sound_messages(FIRST / "bag.mcap", PREDICTIONS)
    (vessel,) = api.cycle_from_message(message).predictions
    assert (vessel.mmsi, vessel.hypotheses[0].lat[0]) == (230000001, pytest.approx(60))


def test_the_first_releases_predictions_file_opens():
    own, other = read_predictions(FIRST / "predictions.jsonl")
    assert (own.own, own.prediction.id, other.own, other.prediction.id) == (True, "1", False, "2")
    assert own.source == "examples/situations/pihlajasaari_give_way.json"
    assert (own.prediction.time, own.prediction.method) == (0, api.Method.OPTIMISED)
    (encounter,) = own.prediction.encounters
    assert (encounter.other, encounter.situation) == ("2", api.Situation.CROSSING_GIVE_WAY)
    assert (encounter.gives_way, encounter.rule) == (True, 15)
    assert (encounter.tcpa_s, encounter.dcpa_m) == (348.4, 21.6)
    assert encounter.position == (60.1334087, 24.9357753)
    (future,) = other.prediction.hypotheses
    assert (future.probability, future.intent, future.step_s) == (1, api.Intent.STAND_ON, 60)
    assert (future.lat[-1], future.lon[-1], future.radius_m[-1]) == (60.1422783, 24.936, 309.8)
    assert future.heading_rad == pytest.approx([math.pi / 2] * 11)
    assert future.speed_mps == pytest.approx([7.5 * 1852 / 3600] * 11)


@each_later_release
def test_its_traffic_memory_opens(release):
    points = store.points_since(api.read_history(release / "traffic.memory"), 0)[1]
    columns = [store.TIME, store.LAT, store.LON, store.LENGTH, store.BACK]
    assert points[:, columns].round(5).tolist() == [
        [START + 40, 60, 25, 80, 0],
        [START + 70, 60.00139, 25, 80, 1],
        [START + 100, 60.00278, 25, 80, 1],
    ]


@each_later_release
def test_its_bags_open(release):
    reports = read_bag(release / "reports", Tally())
    assert [(one.mmsi, one.time, *one.position) for one in reports] == [
        (230000001, START + 40, 60, 25),
        (230000001, START + 70, 60.00139, 25),
        (230000001, START + 100, 60.00278, 25),
    ]
    _, (_, message) = sound_messages(release / "predictions.mcap", PREDICTIONS)
    (vessel,) = api.cycle_from_message(message).predictions
    assert (vessel.mmsi, vessel.method) == (230000001, api.Method.ROUTE)
    assert vessel.hypotheses[0].lat[0] == pytest.approx(60.00278, abs=1e-5)


def test_the_second_releases_predictions_file_opens():
    own, other = (line.prediction for line in read_predictions(SECOND / "predictions.jsonl"))
    assert [(one.intent, round(one.probability, 3)) for one in own.hypotheses] == [
        (api.Intent.GIVE_WAY, 0.396),
        (api.Intent.AVOID, 0.396),
        (api.Intent.NOT_GIVE_WAY, 0.209),
    ]
    assert other.encounters[0].situation == api.Situation.CROSSING_STAND_ON
    slow = other.hypotheses[1]
    assert (slow.intent, slow.lat[-1], slow.radius_m[-1]) == (
        api.Intent.SLOW_DOWN,
        60.1270056,
        932.8,
    )


def test_the_second_releases_chart_opens():
    chart = api.read_chart(SECOND / "land.geojson")
    assert tuple(chart.bounds) == pytest.approx((24.902001, 60.125956, 24.937999, 60.144044))
    land = chart.within(chart.bounds).land
    on_island, at_sea = (shapely.contains_xy(land, 24.915, lat).any() for lat in (60.14, 60.127))
    assert (on_island, at_sea) == (True, False)


def test_the_third_releases_predictions_file_opens():
    own, other = (line.prediction for line in read_predictions(THIRD / "predictions.jsonl"))
    assert own.encounters[0].situation == api.Situation.CROSSING_GIVE_WAY
    assert [
        (one.intent, round(one.probability, 3), one.lat[-1], one.radius_m[-1])
        for one in other.hypotheses
    ] == [
        (api.Intent.STAND_ON, 0.865, 60.1422783, 1337.2),
        (api.Intent.STOP, 0.135, 60.1267089, 663.2),
    ]


def test_the_third_releases_duties_open():
    ((_, predictions),) = sound_messages(THIRD / "duties.mcap", PREDICTIONS)
    ((_, duties),) = sound_messages(THIRD / "duties.mcap", DUTIES)
    cycle = api.cycle_from_message(predictions, duties)
    (duty,) = cycle.duties
    assert (cycle.time, cycle.own.id, duty.other) == (START, "1", "2")
    assert (duty.situation, duty.gives_way, duty.rule) == (
        api.Situation.CROSSING_GIVE_WAY,
        True,
        15,
    )
    assert (duty.side, duty.not_to_port, duty.not_to_starboard) == (1, False, False)
    assert (duty.course_rad, duty.act_in_s) == pytest.approx((math.radians(8), 0), abs=1e-5)
    assert duty.tcpa_s == pytest.approx(349.878)
