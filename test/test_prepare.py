import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from colregs_predictor import api
from colregs_predictor.cli.main import main

UNCOMPILED = """
import gc, numba
from dataclasses import replace
from colregs_predictor.api import Predictor, read_chart, read_ports, read_recording
from colregs_predictor.cli.main import main
from colregs_predictor.evaluation.replay import replay

def signatures():
    found = (o for o in gc.get_objects() if isinstance(o, numba.core.dispatcher.Dispatcher))
    return {(f.__name__, s) for f in found if "colregs" in f.__module__ for s in f.signatures}

predictor = Predictor(chart=read_chart(sys.argv[1]), ports=read_ports())
assert main(["prepare"]) == 0
ready = signatures()
assert {"guide", "predicted"} <= {name for name, _ in ready}  # The planner and the tracker.
reports = list(read_recording(sys.argv[2]))
goals = {report.id: report.position for report in reports if report.id[-1] in "123"}
reports = [replace(r, goal=goals.get(r.id), goal_is_certain=r.id[-1] == "1") for r in reports]
cycles = replay(predictor, reports, 60)
assert sum(len(next(cycles).predictions) for _ in range(6)) > 100
print(sorted(name for name, _ in signatures() - ready))
"""


def test_no_cycle_compiles_after_prepare(examples):
    demo = examples.parent / "demo"
    files = [next(demo.glob(pattern)) for pattern in ("*.geojson*", "*.csv*")]
    run = subprocess.run(
        [sys.executable, "-c", "import sys" + UNCOMPILED, *files],
        capture_output=True,
        text=True,
        check=True,
        cwd=Path(api.__file__).parents[1],  # The package under test, whose code is compiled.
    )
    assert run.stdout.strip() == "[]", run.stdout


def test_without_the_compiler_the_predictions_are_the_same(cases, tmp_path):
    command = ["replay", str(cases / "two_sailing_cross.nmea"), "--out"]
    assert main([*command, str(tmp_path / "compiled")]) == 0
    subprocess.run(
        [sys.executable, "-m", "colregs_predictor.cli", *command, tmp_path / "plain"],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        check=True,
        cwd=Path(api.__file__).parents[1],
    )
    compiled, plain = (
        [json.loads(line) for line in (tmp_path / name).read_text().splitlines()]
        for name in ("compiled", "plain")
    )
    assert "optimised" in {line["method"] for line in plain}
    for ours, theirs in zip(compiled, plain, strict=True):
        expected = pytest.approx(ours["hypotheses"][0]["lat"], abs=1e-6)
        assert theirs["hypotheses"][0]["lat"] == expected
