"""Compiled code on disk. These tests fail if numba's private hooks stop working."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from colregs_predictor.core import jit

HEAD = "from colregs_predictor.core.jit import compiled\n"
LOGGING = "import logging; logging.basicConfig(level='INFO')\n"
NORM = "from colregs_predictor.core.geometry import norm; print(norm(3 + 4j))"


@pytest.fixture
def core(tmp_path):
    """A copy of the package's core, with nothing compiled."""
    core = tmp_path / "colregs_predictor/core"
    shutil.copytree(Path(jit.__file__).parent, core, ignore=shutil.ignore_patterns("__pycache__"))
    (core.parent / "__init__.py").touch()
    return core


def run(core, code, **variables):
    """What a new process prints, and whether it compiled."""
    environment = {name: value for name, value in os.environ.items() if "NUMBA" not in name}
    done = subprocess.run(
        [sys.executable, "-B", "-c", LOGGING + code],
        cwd=core.parents[1],
        env=environment | variables,
        text=True,
        capture_output=True,
        check=True,
    )
    return done.stdout.strip(), "compiling" in done.stderr


def test_a_change_in_a_called_function_is_not_hidden_by_the_cache(core):
    caller = (
        "from colregs_predictor.core.inner import inner\n@compiled\ndef outer(): return inner()"
    )
    (core / "outer.py").write_text(HEAD + caller)
    for answer in "12":
        (core / "inner.py").write_text(f"{HEAD}@compiled\ndef inner(): return {answer}\n")
        assert run(core, "from colregs_predictor.core.outer import *; print(outer())")[0] == answer


def test_code_that_was_compiled_for_another_numpy_is_not_used_and_not_lost(core):
    other = f"import numba, numpy; numpy.__version__ += '+other'\n{NORM}"
    assert [run(core, code)[1] for code in (NORM, other, NORM)] == [True, True, False]


@pytest.mark.parametrize("damage", [lambda b: b[:100], lambda b: b[:-500] + bytes(500)])
def test_a_damaged_file_is_compiled_again(core, damage):
    run(core, NORM)
    (file,) = core.glob("__pycache__/*.nbc")
    file.write_bytes(damage(file.read_bytes()))
    assert [run(core, NORM), run(core, NORM)] == [("5.0", True), ("5.0", False)]


def test_a_file_that_cannot_be_written_only_costs_time(core):
    run(core, NORM)
    (file,) = core.glob("__pycache__/*.nbc")
    file.unlink()
    file.mkdir()
    assert run(core, NORM) == ("5.0", True)
    assert list(file.parent.iterdir()) == [file]


def test_with_nowhere_else_to_write_it_caches_in_a_temporary_folder(core, tmp_path):
    (core / "__pycache__").touch()  # A file in a folder's place stops root too.
    (tmp_path / "temporary").mkdir()
    variables = dict.fromkeys(["HOME", "XDG_CACHE_HOME"], str(core / "__pycache__"))
    variables["TMPDIR"] = str(tmp_path / "temporary")
    assert [run(core, NORM, **variables) for _ in "12"] == [("5.0", True), ("5.0", False)]


def test_nothing_compiles_while_interpreting_and_all_does_afterwards(core):
    code = f"from colregs_predictor.core.jit import *; INTERPRETING.set()\n{NORM}\n"
    assert run(core, code) == ("5.0", False)
    assert run(core, f"{code}INTERPRETING.clear(); norm(1j)") == ("5.0", True)
