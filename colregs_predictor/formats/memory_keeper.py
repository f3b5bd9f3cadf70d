"""Carrying a running predictor's traffic memory over a restart."""

from collections.abc import Callable
from itertools import count
from pathlib import Path
from threading import Thread

from colregs_predictor.core.errors import InputError
from colregs_predictor.formats.memory import (
    UnusableMemoryError,
    read_history,
    read_memory,
    write_memory,
)
from colregs_predictor.history.store import TrafficMemory, memory_of, points_since

SAVE_EVERY_S = 300.0
"""What a power cut can lose, set against the wear of writing up to 22 MB."""


class MemoryKeeper:
    """Holds `memory`: that of `memory_file`, or else of `history`. Either name may be empty.

    It is saved at once, so that a place that cannot be written raises InputError at the start.
    """

    def __init__(self, memory_file: str, history: str, warn: Callable[[str], object]) -> None:
        self._file, self._warn = memory_file, warn
        self._due: float | None = None
        self._saving: Thread | None = None
        kept = self._kept()
        self.source = history if kept is None else memory_file
        if kept is None:
            kept = read_history(history) if history else TrafficMemory()
        self.memory = kept
        if memory_file:
            write_memory(memory_file, self.memory)

    def save_if_due(self, clock_s: float) -> None:
        """Call this often, with the time on a clock that never goes back.

        A thread writes a copy, so that a slow disk delays nobody.
        """
        if self._due is None:
            self._due = clock_s + SAVE_EVERY_S
        elif self._file and clock_s >= self._due and not (self._saving and self._saving.is_alive()):
            self._due = clock_s + SAVE_EVERY_S
            copy = memory_of(points_since(self.memory, 0)[1])
            self._saving = Thread(target=self._write, args=(copy,))
            self._saving.start()

    def wait(self) -> None:
        """Let a save that has begun finish."""
        if self._saving:
            self._saving.join()

    def save(self) -> None:
        """Save now."""
        self.wait()
        if self._file:
            self._write(self.memory)

    def _write(self, memory: TrafficMemory) -> None:
        """A failure is only a warning: a full disk must not stop the predictions."""
        try:
            write_memory(self._file, memory)
        except InputError as error:
            self._warn(f"The traffic memory was not saved: {error}")

    def _kept(self) -> TrafficMemory | None:
        try:
            if not self._file or not Path(self._file).exists():
                return None
            if not Path(self._file).is_file():
                raise InputError(f"{self._file}: memory_file must be a plain file")
            try:
                return read_memory(self._file)
            except UnusableMemoryError as error:
                self._warn(f"{error}. It is set aside as {_set_aside(Path(self._file))}.")
                return None
        except OSError as error:
            raise InputError(f"{self._file}: cannot be used: {error.strerror}") from error


def _set_aside(path: Path) -> Path:
    path = path.resolve()
    names = (path.with_name(f"{path.name}.unusable-{number}") for number in count(1))
    return path.rename(next(name for name in names if not name.exists()))
