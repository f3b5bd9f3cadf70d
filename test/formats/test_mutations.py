"""Whatever is done to a sound file, its reader gives a result or an InputError."""

import gzip
import os
import random
import re
from pathlib import Path

import pytest

from colregs_predictor.core.errors import InputError
from colregs_predictor.formats.memory import read_history
from colregs_predictor.formats.parameters import read_parameters
from colregs_predictor.formats.ports import read_places
from colregs_predictor.formats.recording import read_recording
from colregs_predictor.formats.scenarios import read_scenario

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "200"))
CHECKOUT = Path(__file__).parents[2]
SAMPLES = {
    read_recording: b"time,mmsi,lat,lon,sog,cog,ship type,status,length,name\n"
    b'01/02/2020 10:00:00,230000001,60 30 N,24.5,8,90,Cargo,0,30,"A, B"\n'
    b"13/02/2020 10:00:00+01:00,230000002,60.5,24.5,8,90,70,Moored,30,C\n"
    b"1581588000,230000002,60.5,24.5,8,90,70,5,30,C\n",
    read_scenario: (CHECKOUT / "examples/situations/pihlajasaari_give_way.json").read_bytes(),
    read_parameters: b'/**:\n  ros__parameters:\n    horizon_s: 300\n    chart: "a"',
    read_places: b"name,lat,lon,other_names\nQuay,60.1,24.9,A;B\nPier,60.2,24.8,\n",
    read_history: (CHECKOUT / "test/data/release_26a03ff/traffic.memory").read_bytes(),
}
TOKENS = [
    *b"1e999 -1e999 NaN Infinity null true [] {} [[1]] 0 -1 91 181 00 99 1e308 ,;|".split(),
    *b'" \' : &a *a <<: ? !!x \\ud800 "\\ud800" "\\UFFFFFFFF"'.split(),
    *b"\xff \xff\xfe \xc2\xb2 \xd9\xa3".split(),
    *(b"", b"\0", b"\r", b"\n", b" ", b"9" * 400, b"9" * 5000, b"[" * 500),
]


def mutated(sample, chance):
    pieces = re.split(rb'("\w*"|[\w.]+)', sample)
    for _ in range(chance.randint(1, 3)):
        at, other = chance.randrange(len(pieces)), chance.choice(pieces)
        token = chance.choice([*chance.sample(TOKENS, 3), other, chance.randbytes(2)])
        pieces[at] = chance.choice([token, token, pieces[at] + token])
    content = chance.choice([bytes, bytes, bytes, gzip.compress])(b"".join(pieces))
    return content[: chance.randrange(len(content) + 1)] if chance.random() < 0.1 else content


@pytest.mark.parametrize("reader", SAMPLES, ids=lambda reader: reader.__name__)
def test_a_damaged_file_is_read_or_refused_by_name(write, reader):
    reader(write(SAMPLES[reader]))
    chance, refusals = random.Random(0), []
    for _ in range(ROUNDS):
        path = write(mutated(SAMPLES[reader], chance))
        try:
            reader(path)
        except InputError as error:
            refusals.append(str(error))
    assert refusals
    assert [refusal for refusal in refusals if not refusal.startswith(str(path))] == []
