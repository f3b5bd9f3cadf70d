"""The start of `picture_node`."""

import argparse
import gc
import os
from contextlib import ExitStack

from colregs_predictor.picture import address
from colregs_predictor.ros.start import start

_TEND_EVERY_S = 0.05  # A cycle that waits is drawn within this, and a signal is seen.


def main() -> int:
    """Run `picture_node`."""
    return start(_spin)


def _arguments() -> argparse.Namespace:
    from rclpy.utilities import remove_ros_args

    summary = "Publishes each of the predictor's cycles as GeoJSON, and serves the live page."
    parser = argparse.ArgumentParser(prog="picture_node", description=summary)
    parser.add_argument(
        "--page", metavar="ADDRESS", nargs="?", const="true", help=f"serve it at {address.HELP}"
    )
    parser.add_argument("--chart", metavar="FILE", help="the land to show; overrides --config")
    parser.add_argument("--config", metavar="FILE", help="the node's parameter file, for its chart")
    return parser.parse_args(remove_ros_args()[1:])


def _spin() -> None:
    import rclpy

    from colregs_predictor.formats.charts import read_chart
    from colregs_predictor.formats.parameters import read_parameters
    from colregs_predictor.picture.board import NICENESS, Board
    from colregs_predictor.picture.server import serving
    from colregs_predictor.ros.picture_node import PictureNode

    arguments = _arguments()
    board = Board() if arguments.page else None
    node = PictureNode(board)
    # On Linux this is for this thread and later ones, so DDS still answers the predictor promptly.
    os.nice(NICENESS)
    with ExitStack() as stack:
        if board:
            wanted = address.parse_address(arguments.page)
            named = arguments.chart or read_parameters(arguments.config)[1].get("chart")
            file = named and os.path.expanduser(named)  # noqa: PTH111 (it may be several paths)
            chart = read_chart(file) if file else None
            url = stack.enter_context(serving(board, wanted, chart, file))
            node.get_logger().info(f"The live page is at {url}")
        gc.freeze()  # Or a full collection over all that is imported would delay a picture.
        while True:
            rclpy.spin_once(node, timeout_sec=_TEND_EVERY_S)
            node.tend()
