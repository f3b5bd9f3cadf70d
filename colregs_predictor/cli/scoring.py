"""What the commands that score predictions share."""

from __future__ import annotations

import argparse
import logging
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from colregs_predictor.cli import options, playback
from colregs_predictor.core.errors import InputError
from colregs_predictor.core.settings import Settings

if TYPE_CHECKING:
    from colregs_predictor.evaluation.evaluate import Evaluation
    from colregs_predictor.evaluation.report.writer import ReportWriter
    from colregs_predictor.evaluation.stored import Moment, Run, StoredScoring

PREDICTIONS_HELP = "a predictions file, or a bag with predictions"

_LOG = logging.getLogger(__name__)


def opened(
    args: argparse.Namespace, given: playback.Playback, paths: Sequence[str]
) -> StoredScoring:
    """Read through the files. Their own period and horizon are used, unless others are given."""
    from colregs_predictor.evaluation.stored import StoredScoring
    from colregs_predictor.formats.bags import map_frame_of

    horizon_s = given.settings.horizon_s
    is_set = any(one.partition("=")[0].strip() == "horizon_s" for one in args.set)
    frame = map_frame_of(args.recording, options.map_configuration(args)[0])
    scoring = StoredScoring(
        given.reports,
        paths,
        frame.datum if frame else None,
        float(args.every) if isinstance(args.every, playback.GivenSeconds) else None,
        horizon_s if is_set or horizon_s != Settings.horizon_s else None,
    )
    _LOG.info("scoring a cycle every %g s, to %g s ahead", scoring.every_s, scoring.horizon_s)
    return scoring


def scored(
    scoring: StoredScoring, given: playback.Playback, report: ReportWriter | None
) -> list[Run]:
    """Return a run for each file. The report shows the last, with any other as the earlier."""
    with options.progress(given.reports, unit=" reports") as progress:
        return scoring.score(
            progress,
            given.settings,
            given.chart,
            on_moment=partial(_add_moment, report, len(scoring.files) - 1) if report else None,
            on_report=report.record if report else None,
            preview=given.reports,
        )


def _add_moment(report: ReportWriter, last_file: int, moment: Moment) -> None:
    report.add(moment.cycle, moment.due, earlier=moment.file < last_file)


def summarise(recording: str, given: playback.Playback, evaluation: Evaluation) -> None:
    """Say what was read, and raise InputError if it gave no case."""
    _LOG.info("%s", given.tally.summary(evaluation.rejected))
    playback.log_sources(evaluation.sources)
    options.warn_of_chart(evaluation.counts)
    if not evaluation.cases:
        raise InputError(
            f"{recording}: nothing to score: no vessel makes over 2 kn and is then"
            f" followed for {evaluation.ahead_s[-1]:g} s; try a smaller horizon_s or --every."
            " Without a course and speed, only a tracker's reports are scored"
        )
