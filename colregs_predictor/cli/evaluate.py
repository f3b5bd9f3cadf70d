"""`evaluate`: how well a recording is predicted, beside constant velocity."""

from __future__ import annotations

import argparse
import json
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from colregs_predictor.cli import options, playback, scoring
from colregs_predictor.cli.tables import as_text
from colregs_predictor.core.errors import InputError

if TYPE_CHECKING:
    from colregs_predictor.core.prediction import Cycle
    from colregs_predictor.evaluation.evaluate import Evaluation
    from colregs_predictor.evaluation.report.writer import ReportWriter


def add_to(commands: options.Commands) -> None:
    """Declare the command."""
    parser = playback.add_command(
        commands,
        "evaluate",
        "Score the predictions through a recording, beside constant velocity.",
        out_help="keep the predictions too: JSON lines, or a bag if it ends in .mcap or /",
    )
    parser.add_argument(
        "--predictions",
        metavar="FILE",
        help=f"score these, at their own period, and predict nothing: {scoring.PREDICTIONS_HELP}",
    )
    parser.add_argument("--json", action="store_true", help="print the figures as JSON")
    parser.add_argument(
        "--report", metavar="FILE", help="write one HTML page, to explore in a browser offline"
    )
    parser.set_defaults(run=_run)


@playback.seldom_collecting()
def _run(args: argparse.Namespace) -> None:
    from colregs_predictor.evaluation.figures import figures
    from colregs_predictor.evaluation.report import open_report
    from colregs_predictor.evaluation.stored import refuse_strangers

    options.refuse_standard_output(out=args.out, report=args.report)
    if args.predictions and (args.out or args.history or args.places):
        raise InputError(
            "--predictions predicts nothing, so it takes no --out, --history or --places"
        )
    options.refuse_overwriting([args.predictions], [args.report])
    given = playback.load(args, outputs=[args.out, args.report], predicts=not args.predictions)
    stored = scoring.opened(args, given, [args.predictions]) if args.predictions else None
    horizon_s = stored.horizon_s if stored else given.settings.horizon_s
    with ExitStack() as stack:  # An error within it leaves existing files as they are.
        report = stack.enter_context(open_report(args.report, horizon_s)) if args.report else None
        if stored:
            (run,) = scoring.scored(stored, given, report)
            refuse_strangers(run)
            evaluation = run.evaluation
        else:
            evaluation = _predicted(args, given, report, stack)
        scoring.summarise(args.recording, given, evaluation)
        found = figures(evaluation)
        if report:
            title = Path(args.recording).name
            report.write(title, evaluation, found, given.chart, given.chart_file)
    print(json.dumps(found, indent=2, allow_nan=False) if args.json else as_text(found))


def _predicted(
    args: argparse.Namespace,
    given: playback.Playback,
    report: ReportWriter | None,
    stack: ExitStack,
) -> Evaluation:
    from colregs_predictor.evaluation.evaluate import evaluate

    write = stack.enter_context(playback.predictions_output(args)) if args.out else None

    def keep(cycle: Cycle) -> None:
        if write:
            write(cycle)
        if report:
            report.add(cycle)

    with options.progress(given.reports, unit=" reports") as progress:
        return evaluate(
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
