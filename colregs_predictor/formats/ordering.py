"""Putting any number of reports in time order, in bounded memory."""

import heapq
import io
import math
import pickle
import tempfile
import weakref
import zlib
from collections.abc import Iterable, Iterator
from operator import attrgetter
from typing import IO, Generic, TypeVar

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.measurements import Input

_RUN = 100_000
"""Reports sorted at a time: about 60 MB."""
_BLOCK = 100
"""Reports of each run that are in memory during the merge."""
_TIME = attrgetter("time")
_Item = TypeVar("_Item", bound=Input)


class OrderedReports(Generic[_Item]):
    """Reports or other inputs by time, and otherwise as given, to go through any number of times.

    All but the last of the sorted runs wait in a nameless temporary file.
    """

    def __init__(self, reports: Iterable[_Item], run: int = _RUN) -> None:
        self.start, self.end = math.inf, -math.inf
        self._count = 0
        self._file: IO[bytes] | None = None
        self._spilt: list[tuple[int, int]] = []
        self._last: list[_Item] = []
        for report in reports:
            if len(self._last) == run:
                self._spill()
            self._last.append(report)
            self._count += 1
            self.start, self.end = min(self.start, report.time), max(self.end, report.time)
        self._last.sort(key=_TIME)

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[_Item]:
        return iter(heapq.merge(*(self._run(*at) for at in self._spilt), self._last, key=_TIME))

    def _spill(self) -> None:
        self._last.sort(key=_TIME)
        try:
            if self._file is None:
                self._file = tempfile.TemporaryFile()  # noqa: SIM115
                weakref.finalize(self, self._file.close)
            start = self._file.seek(0, io.SEEK_END)
            for first in range(0, len(self._last), _BLOCK):
                block = pickle.dumps(self._last[first : first + _BLOCK])
                pickle.dump(zlib.compress(block, 1), self._file)
            self._file.flush()
        except OSError as error:
            raise no_scratch_space(error) from error
        self._spilt.append((start, self._file.tell()))
        self._last = []

    def _run(self, offset: int, end: int) -> Iterator[_Item]:
        assert self._file is not None
        while offset < end:
            self._file.seek(offset)
            block = pickle.load(self._file)
            offset = self._file.tell()
            yield from pickle.loads(zlib.decompress(block))


def no_scratch_space(error: OSError) -> InputError:
    """The error for a temporary file that cannot be written."""
    return InputError(
        f"a temporary file cannot be written: {error.strerror or error}; "
        "set TMPDIR to a folder with room"
    )
