"""`replay`: a recording, cycle by cycle."""

import argparse
import logging
from collections import Counter

from colregs_predictor.cli import options

_LOG = logging.getLogger(__name__)
_MIN_EVERY_S, _MAX_EVERY_S = 0.01, 86_400


def add_to(commands: options.Commands) -> None:
    """Declare the command."""
    parser = options.add_predicting_command(
        commands, "replay", "Predict through a recording, using only what was known at each time."
    )
    parser.add_argument("recording", metavar="RECORDING", help="AIS reports as CSV, gzipped or not")
    parser.add_argument(
        "--every",
        metavar="SECONDS",
        type=_interval,
        default=60.0,
        help="run a cycle at each whole multiple of this in Unix time (default: 60)",
    )
    parser.set_defaults(run=_run)


def _interval(text: str) -> float:
    refusal = f"must be from {_MIN_EVERY_S} to {_MAX_EVERY_S} seconds, not {text!r}"
    try:
        seconds = float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(refusal) from None
    if not _MIN_EVERY_S <= seconds <= _MAX_EVERY_S:
        raise argparse.ArgumentTypeError(refusal)
    return seconds


def _run(args: argparse.Namespace) -> None:
    from tqdm import tqdm

    from colregs_predictor.evaluation.replay import replay
    from colregs_predictor.formats.parameters import read_settings
    from colregs_predictor.formats.ports import read_ports
    from colregs_predictor.formats.predictions import write_cycle
    from colregs_predictor.formats.recording import read_recording
    from colregs_predictor.predictor import Predictor

    options.refuse_overwriting([args.recording, args.chart, args.config], [args.out])
    settings = read_settings(args.config, args.set)
    reports = list(read_recording(args.recording))
    predictor = Predictor(settings, options.load_chart(args.chart), read_ports())

    rejected: Counter[str] = Counter()
    methods: Counter[str] = Counter()
    cycles = 0
    with (
        options.predictions_stream(args.out) as stream,
        tqdm(reports, unit=" reports", delay=options.PROGRESS_DELAY_S) as progress,
    ):
        for cycle in replay(predictor, progress, args.every, rejected):
            write_cycle(stream, cycle, args.recording)
            methods.update(p.method.value for p in (cycle.own, *cycle.predictions) if p)
            cycles += 1
    _LOG.info(
        "read %d reports and skipped %s; %d cycles gave %s",
        len(reports),
        _tally(rejected, ""),
        cycles,
        _tally(methods, " predictions"),
    )
    if not cycles:
        _LOG.warning("the recording spans no multiple of %g s; try a smaller --every", args.every)


def _tally(counts: Counter[str], noun: str) -> str:
    parts = ", ".join(f"{name}: {count}" for name, count in counts.most_common())
    return f"{counts.total()}{noun}" + (f" ({parts})" if parts else "")
