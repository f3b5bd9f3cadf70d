"""rosbag2 recordings, without ROS. `rosbags` is slow to import, so that waits until it is used."""

from collections.abc import Iterator
from pathlib import Path

from colregs_predictor.core.measurements import Input
from colregs_predictor.core.node_settings import NodeSettings
from colregs_predictor.formats.bags.files import looks_like_bag
from colregs_predictor.formats.tally import Tally
from colregs_predictor.geo.map_frame import MapFrame

__all__ = ["looks_like_bag", "map_frame_of", "read_bag"]


def read_bag(
    path: str | Path, tally: Tally, node: NodeSettings | None = None, own_mmsi: int = 0
) -> Iterator[Input]:
    """What is on the node's input topics, in the order in which they were recorded.

    `node` gives the datum and the name of the map frame.
    """
    from colregs_predictor.formats.bags.reports import read_reports

    return read_reports(Path(path), tally, node or NodeSettings(), own_mmsi)


def map_frame_of(recording: str | Path, node: NodeSettings) -> MapFrame | None:
    """The frame at the datum that is set, or else at the one in a bag's own predictions."""
    datum = node.datum_position()
    if datum is None and looks_like_bag(recording):
        from colregs_predictor.formats.bags.bag import recorded_datum

        datum = recorded_datum(Path(recording))
    return MapFrame(datum) if datum else None
