"""`replay`: a recording, cycle by cycle."""

import argparse
import logging
from collections import Counter
from contextlib import nullcontext

from colregs_predictor.cli import options, playback, showing
from colregs_predictor.core.errors import InputError
from colregs_predictor.core.measurements import RadarTarget, Received
from colregs_predictor.core.report import Report
from colregs_predictor.formats.output import atomic_output
from colregs_predictor.formats.tally import itemised

_LOG = logging.getLogger(__name__)


def add_to(commands: options.Commands) -> None:
    """Declare the command."""
    parser = playback.add_command(
        commands,
        "replay",
        "Predict through a recording, using only what was known at each time.",
        "predictions: JSON lines, or a bag if it ends in .mcap or / (default: standard output)",
    )
    parser.add_argument(
        "--save-memory", metavar="FILE", help="keep what was learnt, for a later --history"
    )
    showing.add_options(parser)
    parser.set_defaults(run=_run)


@playback.seldom_collecting()
def _run(args: argparse.Namespace) -> None:
    from colregs_predictor.formats.memory import write_memory

    given = playback.load(args, outputs=[args.out, args.save_memory])
    # Begun first, so that a place that cannot be written is refused before the work and not after.
    with atomic_output(args.save_memory) if args.save_memory else nullcontext() as draft:
        _predict(args, given)
        if draft:
            write_memory(draft, given.memory)


def _predict(args: argparse.Namespace, given: playback.Playback) -> None:
    from colregs_predictor.evaluation.replay import replay
    from colregs_predictor.predictor import Predictor, lookout_of

    predictor = Predictor(given.settings, given.chart, given.ports, given.memory)
    lookout = lookout_of(predictor)
    lookout.intake.preview(given.reports)
    rejected: Counter[str] = Counter()
    methods: Counter[str] = Counter()
    counts: Counter[str] = Counter()
    cycles = 0
    with (
        playback.predictions_output(args) as write,
        showing.shown(args, given) as show,
        options.progress(given.reports, unit=" reports") as progress,
    ):
        for cycle in replay(predictor, progress, args.every, rejected):
            show(cycle)
            if args.out or not args.page:
                write(cycle)
            methods.update(p.method.value for p in (cycle.own, *cycle.predictions) if p)
            counts.update(cycle.counts)
            cycles += 1
        summary = given.tally.summary(rejected)
        if not methods:  # Inside the block, so that an existing file is left as it is.
            why = _why_nothing(args.every, given, rejected)
            raise InputError(f"{args.recording}: nothing was predicted: {why}; {summary}")
    playback.log_sources(lookout.sources)
    options.warn_of_chart(counts)
    _LOG.info("%s; %d cycles gave %s", summary, cycles, itemised(methods, " predictions"))


def _why_nothing(every_s: float, given: playback.Playback, rejected: Counter[str]) -> str:
    inputs = (one.observation if isinstance(one, Received) else one for one in given.reports)
    vessels = [one for one in inputs if isinstance(one, Report | RadarTarget)]
    if rejected.total() >= len(vessels):
        return "no report can be used"
    if not any(isinstance(one, RadarTarget) or one.position for one in vessels):
        return "no report has a position"
    return f"no vessel was heard shortly before a multiple of {every_s:g} s; try a smaller --every"
