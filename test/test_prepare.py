import subprocess
import sys
from pathlib import Path

from colregs_predictor import api

UNCOMPILED = """
import gc, numba
from colregs_predictor.api import Predictor, read_chart, read_ports, read_recording
from colregs_predictor.evaluation.replay import replay

def signatures():
    found = (o for o in gc.get_objects() if isinstance(o, numba.core.dispatcher.Dispatcher))
    return {(f.__name__, s) for f in found if "colregs" in f.__module__ for s in f.signatures}

predictor = Predictor(chart=read_chart(sys.argv[1]), ports=read_ports())
predictor.prepare()
ready = signatures()
cycles = replay(predictor, read_recording(sys.argv[2]), 60)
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
