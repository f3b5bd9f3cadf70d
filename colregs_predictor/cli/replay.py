"""`replay`: a recording, cycle by cycle."""

import argparse
import logging
from collections import Counter
from contextlib import nullcontext

from colregs_predictor.cli import options, playback
from colregs_predictor.formats.output import atomic_output

_LOG = logging.getLogger(__name__)


def add_to(commands: options.Commands) -> None:
    """Declare the command."""
    parser = playback.add_command(
        commands, "replay", "Predict through a recording, using only what was known at each time."
    )
    parser.add_argument(
        "--save-memory", metavar="FILE", help="keep what was learnt, for a later --history"
    )
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    from colregs_predictor.formats.memory import write_memory

    given = playback.load(args, outputs=[args.out, args.save_memory])
    # Begun first, so that a place that cannot be written is refused before the work and not after.
    with atomic_output(args.save_memory) if args.save_memory else nullcontext() as draft:
        _predict(args, given)
        if draft:
            write_memory(draft, given.memory)


def _predict(args: argparse.Namespace, given: playback.Playback) -> None:
    from tqdm import tqdm

    from colregs_predictor.evaluation.replay import replay
    from colregs_predictor.formats.predictions import write_cycle
    from colregs_predictor.predictor import Predictor

    predictor = Predictor(given.settings, given.chart, given.ports, given.memory)
    rejected: Counter[str] = Counter()
    methods: Counter[str] = Counter()
    cycles = 0
    with (
        options.predictions_stream(args.out) as stream,
        tqdm(given.reports, unit=" reports", delay=options.PROGRESS_DELAY_S) as progress,
    ):
        for cycle in replay(predictor, progress, args.every, rejected):
            write_cycle(stream, cycle, args.recording)
            methods.update(p.method.value for p in (cycle.own, *cycle.predictions) if p)
            cycles += 1
    _LOG.info(
        "read %d reports and skipped %s; %d cycles gave %s",
        len(given.reports),
        playback.tally(rejected),
        cycles,
        playback.tally(methods, " predictions"),
    )
    if not cycles:
        _LOG.warning("the recording spans no multiple of %g s; try a smaller --every", args.every)
