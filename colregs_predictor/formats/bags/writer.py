"""Writing a bag so that a failed run leaves what was there untouched."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from typing import Any, Protocol

from rosbags.interfaces import Connection
from rosbags.rosbag2 import StoragePlugin, Writer

from colregs_predictor.core.errors import InputError
from colregs_predictor.formats.bags.types import typestore
from colregs_predictor.formats.output import atomic_output


class Write(Protocol):
    """Adds a message to a topic of a bag."""

    def __call__(self, topic: str, message: Any, header: Any = None) -> None:
        """Add it at the time in `header`, or else in its own."""


@contextmanager
def write_bag(path: str | Path) -> Iterator[Write]:
    """Open a bag, and yield a function that writes a message to a topic.

    The bag is one MCAP file if the name ends in `.mcap`, and otherwise a folder with one in it.
    """
    target = Path(path)
    if target.suffix.lower() != ".mcap":
        with _atomic_folder(target) as folder, _writing(folder) as write:
            yield write
        return
    with atomic_output(target) as draft, TemporaryDirectory(dir=draft.parent) as scratch:
        with _writing(Path(scratch, "bag")) as write:
            yield write
        if draft.exists():
            raise InputError(f"{path}: cannot be written: a bag needs a plain file")
        Path(scratch, "bag", "bag.mcap").replace(draft)


def refuse_overlap(recording: str | Path, output: str | Path) -> None:
    """Raise InputError if the output is inside the recording, or the recording inside it."""
    source, target = Path(recording).resolve(), Path(output).resolve()
    if source in target.parents or target in source.parents:
        raise InputError(f"{output}: writing there would change {recording}")


@contextmanager
def _writing(folder: Path) -> Iterator[Write]:
    store = typestore()
    connections: dict[str, Connection] = {}
    # Version 8 gives QoS as text, which releases before Jazzy expect and later ones still take.
    with Writer(folder, version=8, storage_plugin=StoragePlugin.MCAP) as writer:

        def write(topic: str, message: Any, header: Any = None) -> None:
            kind, stamp = message.__msgtype__, (header or message.header).stamp
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, kind, typestore=store)
            data = store.serialize_cdr(message, kind)
            writer.write(connections[topic], stamp.sec * 10**9 + stamp.nanosec, data)

        yield write


@contextmanager
def _atomic_folder(path: Path) -> Iterator[Path]:
    try:
        target = path.resolve()
        _refuse_unless_bag(path)
        target.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=".partial-", dir=target.parent) as scratch:
            draft = Path(scratch, target.name)
            yield draft
            _refuse_unless_bag(path)
            if target.exists():
                _swap(draft, target)
            else:
                draft.rename(target)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from error


def _swap(draft: Path, target: Path) -> None:
    """Folders cannot be exchanged in one step, so the old is deleted only once the new is in."""
    aside = Path(mkdtemp(prefix=f"{target.name}.old-", dir=target.parent))
    try:
        target.replace(aside)
        draft.rename(target)
    except BaseException:
        if target.exists():
            aside.rmdir()
        else:
            aside.rename(target)
        raise
    aside.rename(draft)


def _refuse_unless_bag(path: Path) -> None:
    """Only a bag like those written here is replaced: never a recorder's, nor a folder of bags."""
    if not path.exists():
        return
    if not path.is_dir():
        raise InputError(f"{path}: is a file, and a bag is a folder unless its name ends in .mcap")
    names = {entry.name for entry in path.iterdir()}
    if names and names != {"metadata.yaml", f"{path.resolve().name}.mcap"}:
        raise InputError(f"{path}: holds other files, which a new bag would destroy")
