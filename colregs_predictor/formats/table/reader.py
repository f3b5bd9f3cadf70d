"""Going through a table: finding its header, and counting the rows that cannot be used."""

import logging
import pickle
import re
from collections.abc import Iterable, Iterator
from tempfile import SpooledTemporaryFile

from colregs_predictor.core.errors import InputError
from colregs_predictor.core.report import Report
from colregs_predictor.formats.comments import is_comment
from colregs_predictor.formats.ordering import no_scratch_space
from colregs_predictor.formats.table.clock import TableError
from colregs_predictor.formats.table.header import Header, header_of
from colregs_predictor.formats.table.rows import (
    NOT_A_VESSEL,
    SWAPPED,
    BadRowError,
    Row,
    Rows,
    report_of,
)
from colregs_predictor.formats.table.speeds import in_knots
from colregs_predictor.formats.tally import Tally
from colregs_predictor.formats.times import AmbiguousDateError

_LOG = logging.getLogger(__name__)
_TITLE_LINES = 100
"""The header is among this many first lines, not counting comments and empty lines."""
_MOST_LINES_ABOVE = 100_000
"""With the comments, the header is among this many first lines."""
_LONGEST_HEADER = 10_000
"""A line of more characters is not a header."""
_HELD_IN_MEMORY_BYTES = 1 << 24
"""Rows that wait for the order of day and month go to a temporary file beyond this size."""
_SWAPPED_SHARE = 0.1
"""More positions than this that fit only the other way round are no stray faults."""
_EMPTY = re.compile(r'[\s,;|"\x1a\ufeff]*')
"""A line with no values, as spreadsheets write an empty row."""

Line = tuple[int, str]


def looks_like_table(head: Iterable[bytes]) -> bool:
    """Whether these first lines of a file hold a header with the required columns."""
    lines = enumerate(line.decode("latin-1") for line in head)
    return any(_complete_header(line) for _, line in _top_lines(lines))


def read_table(lines: Iterable[bytes], source: str, tally: Tally) -> Iterator[Report]:
    """A table's reports in the file's order. The last step may still refuse the whole file."""
    table = Table(source, tally)
    return table.reports(table.rows_of_lines(lines))


def _top_lines(lines: Iterable[Line]) -> Iterator[Line]:
    """Yield the first lines, one of which must be the header. It may be written as a comment."""
    titles = 0
    for number, line in lines:
        yield number, line
        titles += not (is_comment(line.encode()) or _EMPTY.fullmatch(line))
        if titles >= _TITLE_LINES or number >= _MOST_LINES_ABOVE:
            return


def _complete_header(line: str) -> Header | None:
    if len(line) > _LONGEST_HEADER or "lat" not in line.lower() or '":' in line:
        return None
    header = header_of(line)
    return header if header.complete else None


class Table:
    """Counts and warns of the rows that cannot be used, from text or from any other source."""

    def __init__(self, source: str, tally: Tally) -> None:
        self._source = source
        self._tally = tally
        self._rows: Rows
        self._warned: set[str] = set()
        self._first_faults: dict[str, str] = {}
        self._positions = 0

    def reports(self, rows: Iterable[Row]) -> Iterator[Report]:
        """Yield the reports of rows. The last step may still refuse them all."""
        for row in in_knots(rows, self.warn):
            report = report_of(row)
            self._positions += report.position is not None
            yield report
        swapped = self._tally.skipped[SWAPPED]
        if swapped > max(_SWAPPED_SHARE * self._positions, min(self._positions, 1)):
            where = self._first_faults[SWAPPED]
            raise InputError(f"{self._source}: {where}; are latitude and longitude swapped?")
        if not self._positions:
            no_position = f"no row has a vessel's position; {self._tally.summary()}"
            cause = next(iter(self._first_faults.values()), no_position)
            raise InputError(f"{self._source}: holds no reports: {cause}")
        for fault in self._first_faults.values():
            self.warn(f"{fault}; such rows are skipped")

    def rows_of_lines(self, raw: Iterable[bytes]) -> Iterator[Row]:
        """Yield the usable rows of a text table."""
        lines = self._filled(raw)
        self._find_header(lines)
        for line in lines:
            try:
                yield from self._row(*line)
            except AmbiguousDateError as error:  # noqa: PERF203
                yield from self._when_dates_are_known(line, lines, str(error))

    def skip(self, where: str, error: BadRowError) -> None:
        """Count a row that cannot be used."""
        self._tally.read += 1
        if error.reason == NOT_A_VESSEL:
            self._tally.passed_over[str(error)] += 1
        else:
            self._tally.skipped[error.reason] += 1
            self._first_faults.setdefault(error.reason, f"{where}: {error}")

    def _filled(self, raw: Iterable[bytes]) -> Iterator[Line]:
        for number, line in enumerate(raw, 1):
            try:
                text = line.decode()
            except UnicodeDecodeError:
                text = line.decode("cp1252", "replace")
                self.warn("some lines are not UTF-8, and are read as Windows-1252")
            if not _EMPTY.fullmatch(text):
                yield number, text

    def _find_header(self, lines: Iterator[Line]) -> None:
        titles: list[Line] = []
        comments: list[Line] = []
        for number, line in _top_lines(lines):
            if header := _complete_header(line):
                self._begin(number, header)
                return
            (comments if is_comment(line.encode()) else titles).append((number, line))
        if not titles and not comments:
            raise InputError(f"{self._source}: holds no reports: it is empty")
        likely = sorted(titles + comments[-_TITLE_LINES:])
        headers = [(number, header_of(line[:_LONGEST_HEADER])) for number, line in likely]
        number, nearest = max(headers, key=lambda title: len(title[1].columns))
        if not titles and not nearest.columns:
            raise InputError(f"{self._source}: holds no reports: it has only comments")
        raise InputError(
            f"{self._source}: line {number}: {nearest.fault or 'is too long'}; a recording is an"
            " NMEA log, a bag, JSON, or a table with a header that names time, mmsi, lat and lon"
        )

    def _begin(self, number: int, header: Header) -> None:
        if header.fault:
            raise InputError(f"{self._source}: line {number}: {header.fault}")
        self._rows = Rows(header, self.warn)

    def _row(self, number: int, line: str) -> Iterator[Row]:
        try:
            row = self._rows.row(line)
        except TableError as error:
            raise InputError(f"{self._source}: line {number}: {error}") from None
        except BadRowError as error:
            if header := _complete_header(line):  # files joined end to end
                if header != self._rows.header:
                    self._begin(number, header)
                return
            self.skip(f"line {number}", error)
        else:
            self._tally.read += 1
            yield row

    def _when_dates_are_known(
        self, first: Line, lines: Iterator[Line], doubt: str
    ) -> Iterator[Row]:
        """Hold rows back until a date shows whether the day or the month comes first."""
        try:
            with SpooledTemporaryFile(_HELD_IN_MEMORY_BYTES) as held:
                count = 0
                for count, line in enumerate(lines, 1):  # noqa: B007
                    pickle.dump(line, held)
                    header = _complete_header(line[1])
                    if header not in (None, self._rows.header) or self._rows.settles(line[1]):
                        break
                if self._rows.clock.day_first is None:
                    raise InputError(f"{self._source}: line {first[0]}: {doubt}")
                held.seek(0)
                yield from self._row(*first)
                for _ in range(count):
                    yield from self._row(*pickle.load(held))
        except OSError as error:
            raise no_scratch_space(error) from error

    def warn(self, message: str) -> None:
        """Log a warning about this source, once."""
        if message not in self._warned:
            self._warned.add(message)
            _LOG.warning("%s: %s", self._source, message)
