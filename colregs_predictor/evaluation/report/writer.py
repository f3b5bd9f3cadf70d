"""Gathering a run's cycles on disk, and choosing those that the page has room for."""

import logging
import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, TextIO

import numpy as np

from colregs_predictor.chart.chart import Chart
from colregs_predictor.core.prediction import Cycle
from colregs_predictor.core.report import Report
from colregs_predictor.evaluation.cases import Case
from colregs_predictor.evaluation.evaluate import Evaluation
from colregs_predictor.evaluation.figures import Row
from colregs_predictor.evaluation.report.land import credit, surroundings
from colregs_predictor.evaluation.report.moments import in_hindsight, predicted
from colregs_predictor.evaluation.report.packing import pack, unpack
from colregs_predictor.evaluation.report.page import write_page
from colregs_predictor.evaluation.report.wakes import Wakes
from colregs_predictor.formats.output import atomic_output

_LOG = logging.getLogger(__name__)
_STEP_S = 15.0
_MOST_PACKED_BYTES = 15_000_000
"""Of predictions. Hindsight and base 64 then about double it."""


class ReportWriter:
    """Collects a run's reports and cycles, and then writes the HTML page."""

    def __init__(self, stream: TextIO, spool: IO[bytes], horizon_s: float) -> None:
        self._stream, self._spool = stream, spool
        self._ahead_s = _STEP_S * np.arange(horizon_s // _STEP_S + 1, dtype=np.float64)
        self._wakes = Wakes()
        self._spooled: dict[float, tuple[int, int]] = {}

    def record(self, report: Report) -> None:
        """Add a report to its vessel's track for the page."""
        self._wakes.tell(report)

    def add(self, cycle: Cycle) -> None:
        """Keep a cycle."""
        packed = pack(predicted(cycle, self._ahead_s))
        self._spooled[cycle.time] = self._spool.tell(), len(packed)
        self._spool.write(packed)

    def write(
        self,
        title: str,
        evaluation: Evaluation,
        figures: Row,
        chart: Chart | None,
        chart_file: str | None,
    ) -> None:
        """Write the page, once the run is over."""
        from colregs_predictor.evaluation.report.error_plot import error_plot  # slow to import

        cases: dict[float, list[Case]] = defaultdict(list)
        for case in evaluation.cases:
            cases[case.time].append(case)
        worst = [
            row | {"name": case.particulars.name or case.id}
            for row in figures["worst"]
            for case in cases[row["time"]]
            if case.id == row["id"]
        ]
        stride = math.ceil(self._spool.tell() / _MOST_PACKED_BYTES)
        times = sorted({*list(self._spooled)[::stride], *(row["time"] for row in worst)})
        if len(times) < len(self._spooled):
            _LOG.info("the report has room for %d of %d cycles", len(times), len(self._spooled))
        summary = {
            "title": title,
            "times": times,
            "cycles": len(self._spooled),
            "ahead_s": self._ahead_s.tolist(),
            "totals": figures["totals"],
            "by_horizon": figures["by_horizon"],
            "passing": figures["passing"],
            "worst": worst,
            "chart": surroundings(chart, self._wakes.positions()) | {"credit": credit(chart_file)},
        }
        moments = ((f"moment-{k}", self._moment(t, cases[t])) for k, t in enumerate(times))
        blocks = chain([("summary", pack(summary))], moments)
        write_page(self._stream, blocks, error_plot(figures["by_horizon"]))

    def _moment(self, time: float, cases: list[Case]) -> bytes:
        start, size = self._spooled[time]
        self._spool.seek(start)
        vessels = unpack(self._spool.read(size))
        return pack(in_hindsight(vessels, cases, self._wakes, time + self._ahead_s))


@contextmanager
def open_report(path: str | Path, horizon_s: float) -> Iterator[ReportWriter]:
    """A report that replaces `path` only when the block ends without an error."""
    with (
        atomic_output(path) as draft,
        draft.open("w", encoding="utf-8") as stream,
        TemporaryFile() as spool,
    ):
        yield ReportWriter(stream, spool, horizon_s)
