import gzip
import math
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest

from colregs_predictor.api import InputError, TrafficMemory, read_history, write_memory
from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.formats.memory_keeper import SAVE_EVERY_S, MemoryKeeper
from colregs_predictor.history import store as ring

# Never write this file again: it stands for the memories that users have saved.
VERSION_1 = Path(__file__).parents[1] / "data/release_26a03ff/traffic.memory"
STORED = VERSION_1.read_bytes()


def points(memory):
    return ring.points_since(memory, 0)[1]


def with_value(field, value):
    body = bytearray(STORED[28:])
    struct.pack_into("<d", body, 56 + 8 * field, value)
    return STORED[:24] + struct.pack("<I", zlib.crc32(body)) + body


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_version_1_opens(write, pack):
    columns = [ring.TIME, ring.LAT, ring.LON, ring.VESSEL, ring.LENGTH, ring.BACK, ring.STOP]
    assert points(read_history(write(pack(STORED), "named.csv")))[:, columns].tolist() == [
        [1.7e9, 60, 25, 12345, 80, 0, 0],
        [1.7e9 + 30, 60.001, 25, 12345, 80, 1, 0],
        [1.7e9 + 90, 60.001, 25, 12345, 80, 1, 1],
    ]


def test_what_a_recording_teaches_comes_back_exactly(examples, tmp_path):
    learnt = read_history(examples.parent / "demo/tracks.csv.gz")
    assert len(learnt) > 100
    for memory in learnt, TrafficMemory():
        write_memory(tmp_path / "saved", memory)
        assert np.array_equal(points(read_history(tmp_path / "saved")), points(memory))


def test_a_file_cut_anywhere_is_refused(write):
    for size in range(1, len(STORED)):
        with pytest.raises(InputError, match="input: cut short"):
            read_history(write(STORED[:size]))


def test_a_change_to_any_byte_is_refused(write):
    for at, byte in enumerate(STORED):
        with pytest.raises(InputError, match="input: "):
            read_history(write(STORED[:at] + bytes([byte ^ 1]) + STORED[at + 1 :]))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (STORED[:16] + b"\2" + STORED[17:], "version 2, from a newer release"),
        ("1700000000 !AIVDM,1,1,,A,H3KF5P@400000000000000000000,0*41", "nothing to learn"),
        (STORED + b"\0", "damaged"),
        (with_value(0, math.inf), "point 2: time cannot be inf"),
        (with_value(1, math.nan), "point 2: lat cannot be nan"),
        (with_value(2, 181), "point 2: lon cannot be 181"),
        (with_value(4, -1), "point 2: length_m cannot be -1"),
        (with_value(5, 0.5), "point 2: back cannot be 0.5"),
        (with_value(6, 2), "point 2: stop cannot be 2"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_content_is_named(write, content, message):
    with pytest.raises(InputError, match=message):
        read_history(write(content))


def test_the_keeper_saves_periodically_and_then_prefers_its_file(sea, tmp_path):
    file = str(tmp_path / "new/memory")
    keeper = MemoryKeeper(file, str(VERSION_1), pytest.fail)
    keeper.memory.learn(sea.report("a", 0))
    for clock_s, saved in (7, 3), (6 + SAVE_EVERY_S, 3), (7 + SAVE_EVERY_S, 4):
        keeper.save_if_due(clock_s)
        keeper.wait()
        assert len(read_history(file)) == saved
    assert len(MemoryKeeper(file, str(VERSION_1), pytest.fail).memory) == 4


def test_every_unusable_file_is_kept(write):
    contents, warnings = [b"", STORED[:-1], STORED[:16] + b"\2" + STORED[17:], b"notes"], []
    for content in contents:
        file = write(content)
        assert len(MemoryKeeper(str(file), str(VERSION_1), warnings.append).memory) == 3
    for number, (content, warning) in enumerate(zip(contents, warnings, strict=True), 1):
        assert Path(f"{file}.unusable-{number}").read_bytes() == content
        assert f"set aside as {file}.unusable-{number}" in warning


def test_a_bad_place_stops_the_start_but_later_only_warns(write, tmp_path):
    for place in tmp_path, write("a file") / "below":
        with pytest.raises(InputError, match=place.name):
            MemoryKeeper(str(place), "", pytest.fail)
    file, warnings = tmp_path / "memory", []
    keeper = MemoryKeeper(str(file), "", warnings.append)
    file.unlink()
    file.mkdir()
    keeper.save()
    assert "was not saved" in warnings[0]


def test_an_input_cannot_be_the_memory_file():
    with pytest.raises(InputError, match="cannot be the history file"):
        NodeSettings(history="./week", memory_file="week")
