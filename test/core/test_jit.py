import os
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


def test_with_nowhere_else_to_write_it_caches_in_a_temporary_folder_and_says_it_compiles(tmp_path):
    core = tmp_path / "colregs_predictor/core"
    shutil.copytree(Path(jit.__file__).parent, core, ignore=shutil.ignore_patterns("__pycache__"))
    (core.parent / "__init__.py").touch()
    (core / "__pycache__").touch()  # A file in a folder's place stops root too.
    (tmp_path / "temporary").mkdir()
    nowhere = dict.fromkeys(["HOME", "XDG_CACHE_HOME"], str(core / "__pycache__"))
    environment = os.environ | nowhere | {"TMPDIR": str(tmp_path / "temporary")}
    environment.pop("NUMBA_CACHE_DIR", None)
    code = (
        "import logging; logging.basicConfig(level='INFO');"
        "from colregs_predictor.core.geometry import norm; print(norm(3 + 4j))"
    )
    for compiles in True, False:
        run = subprocess.run(
            [sys.executable, "-B", "-c", code],
            cwd=tmp_path,
            env=environment,
            text=True,
            capture_output=True,
            check=True,
        )
        assert (run.stdout, "compiling" in run.stderr) == ("5.0\n", compiles)
