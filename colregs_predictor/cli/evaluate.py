"""`evaluate`: how well a recording is predicted, beside constant velocity."""

import argparse
import json
import logging
from contextlib import ExitStack
from pathlib import Path

from colregs_predictor.cli import options, playback
from colregs_predictor.cli.tables import as_text
from colregs_predictor.core.errors import InputError

_LOG = logging.getLogger(__name__)


def add_to(commands: options.Commands) -> None:
    """Declare the command."""
    parser = playback.add_command(
        commands,
        "evaluate",
        "Score the predictions through a recording, beside constant velocity.",
        out_help="keep the predictions too",
    )
    parser.add_argument("--json", action="store_true", help="print the figures as JSON")
    parser.add_argument(
        "--report", metavar="FILE", help="write one HTML page, to explore in a browser offline"
    )
    parser.set_defaults(run=_run)


@playback.seldom_collecting()
def _run(args: argparse.Namespace) -> None:
    from colregs_predictor.core.prediction import Cycle
    from colregs_predictor.evaluation.evaluate import evaluate
    from colregs_predictor.evaluation.figures import figures
    from colregs_predictor.evaluation.report import open_report
    from colregs_predictor.formats.predictions import write_cycle

    for flag, path in ("--out", args.out), ("--report", args.report):
        if path in options.STANDARD_OUTPUT:
            raise InputError(f"{flag} must name a file, since the figures go to standard output")
    given = playback.load(args, outputs=[args.out, args.report])
    with ExitStack() as stack:
        stream = stack.enter_context(options.predictions_stream(args.out)) if args.out else None
        report = (
            stack.enter_context(open_report(args.report, given.settings.horizon_s))
            if args.report
            else None
        )
        progress = stack.enter_context(options.progress(given.reports, unit=" reports"))

        def keep(cycle: Cycle) -> None:
            if stream:
                write_cycle(stream, cycle, source=args.recording)
            if report:
                report.add(cycle)

        evaluation = evaluate(
            progress,
            given.settings,
            given.chart,
            given.ports,
            given.memory,
            every_s=args.every,
            on_cycle=keep,
            on_report=report.record if report else None,
            preview=given.reports,
        )
        _LOG.info("%s", given.tally.summary(evaluation.rejected))
        playback.log_sources(evaluation.sources)
        options.warn_of_chart(evaluation.counts)
        if not evaluation.cases:  # inside the block, so that existing files are left as they are
            raise InputError(
                f"{args.recording}: nothing to score: no vessel makes over 2 kn and is then"
                f" followed for {evaluation.ahead_s[-1]:g} s; try a smaller horizon_s or --every."
                " Without a course and speed, only a tracker's reports are scored"
            )
        found = figures(evaluation)
        if report:
            chart_file = options.configuration(args)[1].chart
            report.write(Path(args.recording).name, evaluation, found, given.chart, chart_file)
    print(json.dumps(found, indent=2, allow_nan=False) if args.json else as_text(found))
