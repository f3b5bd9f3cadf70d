import json
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
import shapely
from rosbags.highlevel import AnyReader

from colregs_predictor.api import Cycle, Plan
from colregs_predictor.cli.main import main
from colregs_predictor.geo.geodesy import GEOD
from colregs_predictor.picture.geojson import cycle_geojson
from colregs_predictor.picture.words import duty_sentence, with_names

MARKUP = "<img src=x onerror=alert(1)>"


def by_kind(text):
    found = defaultdict(list)
    for feature in json.loads(text)["features"]:
        shape = shapely.geometry.shape(feature["geometry"])
        found[feature["properties"]["kind"]].append(feature["properties"] | {"shape": shape})
    return found


@pytest.mark.parametrize("lon", [10, 179.995])
def test_each_feature_lies_where_the_cycle_says(meeting, lon):
    cycle = meeting(lon=lon)
    plan = Plan([57.99, 58.0], [lon, lon])
    found = by_kind(cycle_geojson(cycle, plan, "Why."))
    assert [(one["id"], one["own"], one["moving"]) for one in found["vessel"]] == [
        ("230000001", False, True),
        ("230000002", False, False),
        ("own", True, True),
    ]
    future = cycle.predictions[0].hypotheses[0]
    path, disc = found["hypothesis"][0], found["disc"][0]
    east, north = np.array(path["shape"].coords).T
    assert GEOD.inv(east, north, future.lon, future.lat)[2].max() < 1
    assert path["shape"].length < 0.1  # in degrees, so it does not go round the world
    assert path["radius_m"] == pytest.approx(future.radius_m, abs=0.5)
    east, north = np.array(disc["shape"].exterior.coords).T
    centre = (np.full_like(east, axis[12]) for axis in (future.lon, future.lat))
    assert GEOD.inv(east, north, *centre)[2] == pytest.approx(future.radius_m[12], abs=1.5)
    assert (disc["ahead_s"], disc["shape"].is_valid, disc["shape"].exterior.is_ccw) == (120, 1, 1)
    (duty,), (drawn,) = found["duty"], found["plan"]
    assert (duty["other"], duty["gives_way"], duty["rule"]) == ("230000001", True, 15)
    assert (drawn["says"], drawn["shape"].bounds) == ("Why.", (lon, 57.99, lon, 58.0))


def test_a_map_panel_gets_no_markup_in_a_name(meeting):
    found = by_kind(cycle_geojson(meeting(), Plan([58, 58.1], [10, 10]), MARKUP))
    assert found["vessel"][0]["vessel_name"] == MARKUP
    assert not [one for kind in found.values() for one in kind if {"<", ">"} & set(one["name"])]


def test_an_empty_sea_is_an_empty_collection():
    drawn = json.loads(cycle_geojson(Cycle(time=5.0, predictions=())))
    assert (drawn["type"], drawn["time"], drawn["features"]) == ("FeatureCollection", 5, [])


@pytest.mark.parametrize(
    ("gives_way", "act_in_s", "words"),
    [
        (
            True,
            0,
            "Own ship gives way to X (crossing, Rule 15); leave her to port; no turn to port",
        ),
        (False, 40, "X is to give way (crossing, Rule 15); stand on for 40 s; no turn to port"),
        (False, 0, "X is to give way (crossing, Rule 15); own ship must keep clear now; leave her"),
    ],
)
def test_a_duty_says_who_gives_way(meeting, gives_way, act_in_s, words):
    changes = {"gives_way": gives_way, "act_in_s": act_in_s, "side": 1, "not_to_port": True}
    assert duty_sentence(replace(meeting().duties[0], **changes), "X").startswith(words)


@pytest.mark.parametrize(
    "reason",
    [
        "Giving way to {} (Rule 15): 15 m to port.",
        "Standing on for {} (Rule 17). Unless she acts, in 15 s: stop.",
        "Keeping clear of {}, who has not given way (Rule 17): stop.",
        "Keeping clear of {}: in 15 s: stop.",
        "Keeping off the shore: 15 m to port.",
    ],
)
def test_only_the_id_in_a_reason_becomes_a_name(reason):
    assert with_names(reason.format(15), {"1": "ONE", "15": "ALMA"}) == reason.format("ALMA")


def test_a_bag_has_it_on_request(write, tmp_path, capsys):
    table = str(write("t,mmsi,lat,lon,sog_kn,cog_deg\n60,1,60,20,10,0\n120,1,60.0028,20,10,0\n"))
    assert main(["replay", table, "--geojson", f"--out={tmp_path}/a.jsonl"]) == 2
    assert "--geojson needs --out to name a bag" in capsys.readouterr().err
    assert main(["replay", table, "--geojson", f"--out={tmp_path}/a/"]) == 0
    with AnyReader([tmp_path / "a"]) as reader:
        (topic,) = reader.topics["/colregs_predictor/geojson"].connections
        assert topic.msgtype == "foxglove_msgs/msg/GeoJSON"
        drawn = {
            time / 1e9: by_kind(reader.deserialize(data, topic.msgtype).geojson)["vessel"][0]
            for _, time, data in reader.messages([topic])
        }
    latitudes = {time: vessel["shape"].y for time, vessel in drawn.items()}
    assert latitudes == pytest.approx({60: 60.0, 120: 60.0028}, abs=2e-5)
