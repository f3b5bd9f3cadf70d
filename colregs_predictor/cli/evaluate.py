"""`evaluate`: how well a recording is predicted, beside constant velocity."""

import argparse
import json
import logging
from contextlib import nullcontext
from functools import partial

from colregs_predictor.cli import options, playback
from colregs_predictor.cli.tables import as_text
from colregs_predictor.model.errors import InputError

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
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    from tqdm import tqdm

    from colregs_predictor.evaluation.evaluate import evaluate
    from colregs_predictor.evaluation.figures import figures
    from colregs_predictor.formats.predictions import write_cycle

    if args.out in options.STANDARD_OUTPUT:
        raise InputError("--out must name a file, since the figures go to standard output")
    given = playback.load(args, outputs=[args.out])
    with (
        options.predictions_stream(args.out) if args.out else nullcontext() as stream,
        tqdm(given.reports, unit=" reports", delay=options.PROGRESS_DELAY_S) as progress,
    ):
        evaluation = evaluate(
            progress,
            given.settings,
            given.chart,
            given.ports,
            given.memory,
            every_s=args.every,
            on_cycle=partial(write_cycle, stream, source=args.recording) if stream else None,
        )
        _LOG.info("%s", given.tally.summary(evaluation.rejected))
        if not evaluation.cases:  # inside the block, so that an existing --out is left as it is
            raise InputError(
                f"{args.recording}: nothing to score: no vessel reports a course and over 2 kn,"
                f" and is then followed for {evaluation.ahead_s[-1]:g} s; try a smaller horizon_s"
                " or --every"
            )
    found = figures(evaluation)
    print(json.dumps(found, indent=2, allow_nan=False) if args.json else as_text(found))
