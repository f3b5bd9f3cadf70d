"""`replay --page`: showing a replay on the live page, at a pace that people can follow."""

from __future__ import annotations

import argparse
import logging
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from colregs_predictor.core.errors import InputError
from colregs_predictor.picture import address

if TYPE_CHECKING:
    from colregs_predictor.cli.playback import Playback
    from colregs_predictor.core.prediction import Cycle

_LOG = logging.getLogger(__name__)


def add_options(parser: argparse.ArgumentParser) -> None:
    """Declare --page and --rate."""
    parser.add_argument(
        "--page",
        metavar="ADDRESS",
        nargs="?",
        const="true",
        help=f"show the replay on the live page, and print no predictions: {address.HELP}",
    )
    parser.add_argument(
        "--rate",
        metavar="TIMES",
        type=float,
        help="show it at this many times real time (default: a cycle each second)",
    )


@contextmanager
def shown(args: argparse.Namespace, given: Playback) -> Iterator[Callable[[Cycle], None]]:
    """Yield a function that shows a cycle when it is due. Without --page it does nothing."""
    if args.rate is not None and not (args.page and 0 < args.rate < math.inf):
        raise InputError("--rate must be a number above 0, and goes with --page")
    if not args.page:
        yield lambda _: None
        return
    from colregs_predictor.picture.board import Board
    from colregs_predictor.picture.geojson import cycle_geojson
    from colregs_predictor.picture.server import serving

    period_s, shown_at = args.every / (args.rate or args.every), -math.inf
    board = Board(period_s)
    board.notice = "REPLAY"

    def wait() -> None:
        time.sleep(max(shown_at + period_s - time.monotonic(), 0.0))

    def show(cycle: Cycle) -> None:
        nonlocal shown_at
        geojson = cycle_geojson(cycle)
        wait()
        board.follow(cycle)
        board.show(geojson, shown_at := time.monotonic())

    with serving(board, address.parse_address(args.page), given.chart, given.chart_file) as url:
        _LOG.info("the live page is at %s", url)
        yield show
        wait()
