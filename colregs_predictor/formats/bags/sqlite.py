"""SQLite files, row by row. `rosbags` refuses a cut one, and overlooks the write-ahead log."""

import os
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from colregs_predictor.formats.bags.files import start_of
from colregs_predictor.formats.bags.record import DamageError, Record

_JOURNALS = "-wal", "-journal"  # Endings of the files that hold writes not yet merged.


def sqlite_records(path: Path) -> Iterator[Record]:
    """Yield every readable message of a SQLite bag, without writing to the file."""
    page = int.from_bytes(start_of(path)[16:18], "big")
    page = page if page > 1 else 2**16
    size = path.stat().st_size
    journals = [
        journal
        for ending in _JOURNALS
        if (journal := Path(f"{path}{ending}")).is_file() and journal.stat().st_size
    ]
    if not journals and not size % page:
        yield from _rows(f"{path.resolve().as_uri()}?immutable=1")
        return
    with TemporaryDirectory() as scratch:
        for file in path, *journals:
            shutil.copyfile(file, Path(scratch, file.name))
        copy = Path(scratch, path.name)
        os.truncate(copy, size - size % page)  # or the rest of a cut page would read as zeros
        yield from _rows(copy.as_uri())
    raise DamageError


def _definitions(database: sqlite3.Connection) -> dict[str, str]:
    """Return the `.msg` texts by type. A bag from before ROS 2 Iron has no table of them."""
    try:
        rows = database.execute(
            "SELECT topic_type, encoded_message_definition FROM message_definitions"
            " WHERE encoding = 'ros2msg'"
        )
        return {str(name): str(text) for name, text in rows}
    except (sqlite3.Error, UnicodeError):
        return {}


def _rows(uri: str) -> Iterator[Record]:
    damaged = False
    try:
        with closing(sqlite3.connect(uri, uri=True)) as database:
            # Lets SQLite open a file that is shorter than its header says.
            database.execute("PRAGMA writable_schema = ON")
            definitions = _definitions(database)
            rows = database.execute("SELECT id, name, type FROM topics")
            topics = {key: (str(name), str(kind)) for key, name, kind in rows}
            rows = database.execute("SELECT topic_id, timestamp, data FROM messages ORDER BY id")
            for key, received_ns, data in rows:
                if key in topics and isinstance(received_ns, int) and isinstance(data, bytes):
                    topic, type_name = topics[key]
                    definition = definitions.get(type_name, "")
                    yield Record(topic, type_name, received_ns / 1e9, data, definition)
                else:
                    damaged = True
    except (sqlite3.Error, UnicodeError) as error:
        raise DamageError from error
    if damaged:
        raise DamageError
