import shutil
import subprocess
import sys
from pathlib import Path

from colregs_predictor.core import jit

HEAD = "from colregs_predictor.core.jit import compiled\n"


def test_a_change_in_a_called_function_is_not_hidden_by_the_cache(tmp_path):
    model = tmp_path / "colregs_predictor/core"
    shutil.copytree(Path(jit.__file__).parent, model, ignore=shutil.ignore_patterns("__pycache__"))
    (model.parent / "__init__.py").touch()
    caller = (
        "from colregs_predictor.core.inner import inner\n@compiled\ndef outer(): return inner()\n"
    )
    (model / "outer.py").write_text(HEAD + caller)
    command = [
        sys.executable,
        "-B",
        "-c",
        "from colregs_predictor.core.outer import *; print(outer())",
    ]
    for answer in "12":
        (model / "inner.py").write_text(f"{HEAD}@compiled\ndef inner(): return {answer}\n")
        assert subprocess.check_output(command, cwd=tmp_path, text=True).strip() == answer
