import json
from pathlib import Path

import pytest
from rosbags.highlevel import AnyReader

from colregs_predictor.cli.main import main
from colregs_predictor.formats.bags.bag import sound_messages
from colregs_predictor.formats.bags.writer import write_bag
from colregs_predictor.formats.messages.input_types import TRACKS
from colregs_predictor.formats.messages.predictions import cycle_from_message

TABLE = """t,mmsi,lat,lon,sog_kn,cog_deg
1700000040,230000001,60.0,20.0,10,0
1700000100,230000001,60.0028,20.0,10,0
"""


@pytest.mark.parametrize(("bag", "out"), [("in", "out/"), ("in.mcap", "out.mcap")])
def test_a_converted_recording_replays_to_a_bag_of_the_same_predictions(
    write, tmp_path, capsys, bag, out
):
    table, bag, out = str(write(TABLE)), f"{tmp_path}/{bag}", f"{tmp_path}/{out}"
    assert main(["convert", table, bag]) == 0
    assert "read 2 records and skipped 0; wrote 2 messages (/ais: 2)" in capsys.readouterr().err
    assert main(["replay", table]) == 0
    lines = capsys.readouterr().out
    assert main(["replay", bag]) == 0
    assert capsys.readouterr().out == lines.replace(table, bag)
    assert len([json.loads(line) for line in lines.splitlines()]) == 2

    assert main(["replay", bag, "--out", out]) == 0
    with AnyReader([tmp_path / out]) as reader:
        messages = [reader.deserialize(data, one.msgtype) for one, _, data in reader.messages()]
    cycles = [cycle_from_message(message) for message in messages]
    assert [cycle.time for cycle in cycles] == [1700000040, 1700000100]
    starts = [cycle.predictions[0].hypotheses[0].lat[0] for cycle in cycles]
    assert starts == pytest.approx([60.0, 60.0028], abs=1e-5)


def test_the_datum_and_the_frame_come_from_the_settings(write, tmp_path, capsys):
    stored = Path(__file__).parents[1] / "data/release_26a03ff/bag.mcap"
    with write_bag(tmp_path / "in") as put:
        put(*next(sound_messages(stored, TRACKS.type_name)))
    command = ["convert", str(tmp_path / "in"), str(tmp_path / "out")]
    assert main(command) == 2
    assert "set datum" in capsys.readouterr().err
    config = write("/**:\n  ros__parameters: {map_frame: radar}\n")
    assert main([*command, "--config", str(config), "--set", "datum=10, 5"]) == 0
    assert "datum '10.0000000, 5.0000000'" in capsys.readouterr().err
    ((_, message),) = sound_messages(tmp_path / "out", TRACKS.type_name)
    assert (message.header.frame_id, message.vessels[0].position.x) == ("radar", pytest.approx(100))


def test_a_failed_conversion_leaves_the_bag(write, tmp_path, capsys):
    bag = tmp_path / "bag"
    assert main(["convert", str(write(TABLE)), str(bag)]) == 0
    before = (bag / "bag.mcap").read_bytes()
    after_2038 = write(TABLE.replace("\n17", "\n27"))
    for source, target in (after_2038, bag), (bag, bag), (bag / "bag.mcap", bag), (bag, bag / "x"):
        assert main(["convert", str(source), str(target)]) == 2
    assert (bag / "bag.mcap").read_bytes() == before
    assert "outside 1970 to 2038" in capsys.readouterr().err
