"""Writing a file so that a failed run leaves what was there untouched."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from colregs_predictor.core.errors import InputError


@contextmanager
def atomic_output(path: str | Path) -> Iterator[Path]:
    """A path to write to, which replaces `path` only when the block ends without an error.

    Missing folders are made. A device or a pipe cannot be replaced, so it is written directly.
    """
    target = Path(path)
    try:
        if target.is_dir():
            raise InputError(f"{path}: cannot be written: it is a folder")
        if target.exists() and not target.is_file():
            yield target
            return
        target = target.resolve()  # keep a symbolic link, and replace what it points to
        target.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".partial-", dir=target.parent) as folder:
            draft = Path(folder, target.name)
            yield draft
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from error
