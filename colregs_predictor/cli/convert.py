"""`convert`: a recording as a bag of the node's input topics."""

import argparse
import logging
from collections import Counter

from colregs_predictor.cli import options, playback
from colregs_predictor.core.errors import InputError
from colregs_predictor.formats.tally import itemised

_LOG = logging.getLogger(__name__)


def add_to(commands: options.Commands) -> None:
    """Declare the command."""
    summary = "Turn a recording into a bag of the node's input topics, for ros2 bag play."
    parser = commands.add_parser("convert", help=summary, description=summary)
    parser.add_argument("recording", metavar="RECORDING", help=playback.RECORDING_HELP)
    parser.add_argument("bag", metavar="BAG", help="a folder, or a file whose name ends in .mcap")
    options.add_settings(parser, "datum, map_frame, own_mmsi or own_source")
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    from colregs_predictor.formats.bags import map_frame_of
    from colregs_predictor.formats.bags.inputs import InputWriter, frame_at_first_track
    from colregs_predictor.formats.bags.writer import refuse_overlap, write_bag
    from colregs_predictor.formats.recording import reports_of

    options.refuse_overwriting([args.recording, args.config], [args.bag])
    refuse_overlap(args.recording, args.bag)
    settings, _ = options.configuration(args)
    node, _ = options.map_configuration(args)
    rejected: Counter[str] = Counter()
    with write_bag(args.bag) as write:
        inputs, tally = playback.read(args)
        reports = reports_of(inputs, settings, tally)
        frame = map_frame_of(args.recording, node) or frame_at_first_track(reports)
        bag = InputWriter(write, frame, node.map_frame)
        for report in options.progress(reports, "writing", unit=" reports"):
            try:
                bag.add(report)
            except InputError as error:  # noqa: PERF203
                rejected[str(error)] += 1
        if not bag.written:
            raise InputError(f"{args.recording}: nothing to write: {tally.summary(rejected)}")
    for what, count in bag.lost.items():
        _LOG.warning("the bag does not keep %s (reports: %d)", what, count)
    if bag.datum:
        _LOG.info("a node that hears the bag needs the datum '%.7f, %.7f'", *bag.datum)
    _LOG.info("%s; wrote %s", tally.summary(rejected), itemised(bag.written, " messages"))
