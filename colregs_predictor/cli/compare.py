"""`compare`: whether one run's predictions are worse than another's."""

import argparse
import json
from contextlib import ExitStack
from pathlib import Path

from colregs_predictor.cli import options, playback, scoring
from colregs_predictor.cli.tables import comparison_text
from colregs_predictor.core.declarations import declarations
from colregs_predictor.evaluation.comparison.tolerances import Tolerances, tolerances_of
from colregs_predictor.formats.output import atomic_output

_WORSE = 1  # The exit status.


def add_to(commands: options.Commands) -> None:
    """Declare the command."""
    summary = "Say whether predictions got worse. Exits with 0 if not, 1 if so, 2 for bad input."
    defaults = (f"{t.name}={t.default:g}: {t.meaning}" for t in declarations(Tolerances).values())
    parser = commands.add_parser(
        "compare",
        help=summary,
        description=summary,
        epilog="\n  ".join(["tolerances:", *defaults]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("recording", metavar="RECORDING", help=playback.RECORDING_HELP)
    parser.add_argument("before", metavar="BEFORE", help=scoring.PREDICTIONS_HELP)
    parser.add_argument("after", metavar="AFTER", help="the same, from the run that is judged")
    options.add_chart(parser)
    options.add_settings(parser, "horizon_s, or a setting that the recording is read with")
    parser.add_argument(
        "--every",
        metavar="SECONDS",
        type=playback.interval,
        help="score a cycle this often (default: each one of a replay, and every 10 s of a node)",
    )
    parser.add_argument(
        "--tolerance",
        metavar="NAME=VALUE",
        action="append",
        default=[],
        help="change one of those below; may be repeated",
    )
    parser.add_argument(
        "--json",
        metavar="FILE",
        nargs="?",
        const="-",
        help="write the result as JSON; without FILE, print that in place of the tables",
    )
    parser.add_argument("--junit", metavar="FILE", help="write the checks as JUnit XML")
    parser.add_argument(
        "--report", metavar="FILE", help="write one HTML page, with both predictions on one chart"
    )
    parser.set_defaults(run=_run)


@playback.seldom_collecting()
def _run(args: argparse.Namespace) -> int:
    from colregs_predictor.evaluation.comparison.verdict import as_document, as_junit, compare
    from colregs_predictor.evaluation.report import open_report

    tolerances, prints_json = tolerances_of(args.tolerance), args.json in options.STANDARD_OUTPUT
    options.refuse_standard_output(junit=args.junit, report=args.report)
    files = None if prints_json else args.json, args.junit
    options.refuse_overwriting([args.before, args.after], [*files, args.report])
    given = playback.load(args, outputs=[*files, args.report], predicts=False)
    stored = scoring.opened(args, given, [args.before, args.after])
    title = Path(args.recording).name
    with ExitStack() as stack:  # An error within it leaves existing files as they are.
        document, junit = (path and stack.enter_context(atomic_output(path)) for path in files)
        report = args.report and stack.enter_context(open_report(args.report, stored.horizon_s))
        before, after = scoring.scored(stored, given, report)
        scoring.summarise(args.recording, given, before.evaluation)
        comparison = compare(stored, before, after, tolerances)
        found = as_document(comparison)
        as_json = json.dumps(found, indent=2, allow_nan=False)
        text = comparison_text(comparison, found)
        if document:
            document.write_text(as_json + "\n", encoding="utf-8")
        if junit:
            junit.write_bytes(as_junit(comparison, title, text))
        if report:
            report.write_comparison(title, comparison, found, given.chart, given.chart_file)
    print(as_json if prints_json else text)
    return _WORSE if comparison.failed else 0
