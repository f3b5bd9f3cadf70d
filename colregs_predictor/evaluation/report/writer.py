"""Gathering a run's cycles on disk, and choosing those that the page has room for."""

import logging
import math
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, NamedTuple, TextIO

import numpy as np

from colregs_predictor.chart.chart import Chart
from colregs_predictor.core.prediction import Cycle
from colregs_predictor.core.report import Report
from colregs_predictor.evaluation.cases import Case
from colregs_predictor.evaluation.comparison.verdict import Comparison
from colregs_predictor.evaluation.evaluate import Evaluation
from colregs_predictor.evaluation.figures import Row
from colregs_predictor.evaluation.report.moments import in_hindsight, predicted, with_earlier
from colregs_predictor.evaluation.report.page import write_page
from colregs_predictor.evaluation.report.wakes import Wakes
from colregs_predictor.formats.output import atomic_output
from colregs_predictor.picture.land import credit, surroundings
from colregs_predictor.picture.packing import pack, unpack

_LOG = logging.getLogger(__name__)
_STEP_S = 15.0
_MOST_PACKED_BYTES = 15_000_000
"""Of predictions. Hindsight and base 64 then about double it."""


class _Spooled(NamedTuple):
    """A cycle's time, and where its packed rows are in the temporary file."""

    time: float
    start: int
    size: int


class ReportWriter:
    """Collects a run's reports and cycles, and then writes the HTML page.

    In a comparison, the cycles of the earlier run are drawn beside those that were due with them.
    """

    def __init__(self, stream: TextIO, spool: IO[bytes], horizon_s: float) -> None:
        self._stream, self._spool = stream, spool
        self._ahead_s = _STEP_S * np.arange(horizon_s // _STEP_S + 1, dtype=np.float64)
        self._wakes = Wakes()
        self._cycles: dict[float, _Spooled] = {}
        self._earlier: dict[float, _Spooled] = {}

    def record(self, report: Report) -> None:
        """Add a report to its vessel's track for the page."""
        self._wakes.tell(report)

    def add(self, cycle: Cycle, due: float | None = None, *, earlier: bool = False) -> None:
        """Keep a cycle. `due` is the time that it stands for, if that is not its own."""
        packed = pack(predicted(cycle, self._ahead_s))
        kept = self._earlier if earlier else self._cycles
        start = self._spool.seek(0, os.SEEK_END)
        kept[cycle.time if due is None else due] = _Spooled(cycle.time, start, len(packed))
        self._spool.write(packed)

    def write(
        self,
        title: str,
        evaluation: Evaluation,
        figures: Row,
        chart: Chart | None,
        file: str | None,
    ) -> None:
        """Write the page of an evaluation, once the run is over. `file` is the chart's."""
        due = {one.time: due for due, one in self._cycles.items()}
        names = {case.id: case.particulars.name or case.id for case in evaluation.cases}
        worst = [
            row | {"time": due[row["time"]], "name": names[row["id"]]} for row in figures["worst"]
        ]
        summary = figures | {"title": f"Evaluation of {title}", "worst": worst}
        plot = _plot(figures["by_horizon"])
        self._write(summary, [evaluation], plot, self._land(chart, file))

    def write_comparison(
        self, title: str, comparison: Comparison, found: Row, chart: Chart | None, file: str | None
    ) -> None:
        """Write the page of a comparison. `found` is that as a document."""
        checks = [
            {"name": one.name, "cells": one.cells(), "worse": one.worse, "detail": one.detail}
            for one in comparison.checks
        ]
        summary = {"title": f"Comparison on {title}", "verdict": comparison.headline()}
        summary |= {"worse": found["worse"], "worst": found["most_worse"]}
        runs = [comparison.after.evaluation, comparison.before.evaluation]
        plot = _plot(found["after"]["by_horizon"], found["before"]["by_horizon"])
        self._write({**summary, "checks": checks}, runs, plot, self._land(chart, file))

    def _land(self, chart: Chart | None, file: str | None) -> Row:
        return surroundings(chart, self._wakes.positions()) | {"credit": credit(file)}

    def _write(self, summary: Row, runs: Sequence[Evaluation], plot: bytes, land: Row) -> None:
        stride = math.ceil(self._spool.seek(0, os.SEEK_END) / _MOST_PACKED_BYTES)
        times = sorted({*list(self._cycles)[::stride], *(row["time"] for row in summary["worst"])})
        if len(times) < len(self._cycles):
            _LOG.info("the report has room for %d of %d cycles", len(times), len(self._cycles))
        summary |= {"times": times, "cycles": len(self._cycles), "chart": land}
        summary["ahead_s"] = self._ahead_s.tolist()
        write_page(self._stream, self._blocks(summary, runs), plot)

    def _blocks(self, summary: Row, runs: Sequence[Evaluation]) -> Iterator[tuple[str, bytes]]:
        """Yield each moment, and then the summary with an index of where each vessel is found."""
        cases = [{t: list(g) for t, g in groupby(run.cases, lambda c: c.time)} for run in runs]
        index: dict[str, Row] = {}
        for number, due in enumerate(summary["times"]):
            vessels = self._vessels(self._cycles[due], cases[0])
            if due in self._earlier:
                vessels = with_earlier(vessels, self._vessels(self._earlier[due], cases[1]))
            for vessel in vessels:
                entry = index.setdefault(vessel["id"], {"id": vessel["id"], "moments": []})
                entry["moments"].append(number)
                if vessel["name"] != vessel["id"] or "name" not in entry:
                    entry["name"] = vessel["name"]
            yield f"moment-{number}", pack(vessels)
        yield "summary", pack(summary | {"vessels": list(index.values())})

    def _vessels(self, cycle: _Spooled, cases: dict[float, list[Case]]) -> list[Row]:
        self._spool.seek(cycle.start)
        vessels, times = unpack(self._spool.read(cycle.size)), cycle.time + self._ahead_s
        return in_hindsight(vessels, cases.get(cycle.time, []), self._wakes, times)


def _plot(by_horizon: Sequence[Row], before: Sequence[Row] = ()) -> bytes:
    from colregs_predictor.evaluation.report.error_plot import error_plot  # slow to import

    return error_plot(by_horizon, before)


@contextmanager
def open_report(path: str | Path, horizon_s: float) -> Iterator[ReportWriter]:
    """A report that replaces `path` only when the block ends without an error."""
    with (
        atomic_output(path) as draft,
        draft.open("w", encoding="utf-8") as stream,
        TemporaryFile() as spool,
    ):
        yield ReportWriter(stream, spool, horizon_s)
