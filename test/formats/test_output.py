import os

import pytest

from colregs_predictor.core.errors import InputError
from colregs_predictor.formats.output import atomic_output


def put(path, text, failure=None):
    with atomic_output(path) as draft:
        draft.write_text(text)
        if failure:
            raise failure


def test_a_failed_run_leaves_the_old_file_and_nothing_else(write, tmp_path):
    path = write("old")
    with pytest.raises(KeyboardInterrupt):
        put(path, "new", KeyboardInterrupt)
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_links_and_permissions_survive(write, tmp_path):
    path, link = write("old"), tmp_path / "link"
    path.chmod(0o640)
    link.symlink_to(path)
    put(link, "new")
    assert (link.is_symlink(), path.read_text(), path.stat().st_mode & 0o777) == (
        True,
        "new",
        0o640,
    )


def test_missing_folders_are_made(tmp_path):
    put(tmp_path / "a/b/c", "new")
    assert (tmp_path / "a/b/c").read_text() == "new"


def test_a_pipe_is_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with atomic_output(tmp_path / "pipe") as draft:
        assert draft.is_fifo()


def test_an_impossible_place_is_refused(write, tmp_path):
    for path in tmp_path, write("a file") / "below":
        with pytest.raises(InputError, match="cannot be written"):
            put(path, "new")
