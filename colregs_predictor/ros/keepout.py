"""The mask for Nav2's keepout filter."""

import array

from geometry_msgs.msg import Pose
from nav_msgs.msg import MapMetaData, OccupancyGrid
from std_msgs.msg import Header

from colregs_predictor.formats.messages.common import point_message
from colregs_predictor.risk.mask import Mask
from colregs_predictor.ros.make_message import make_message


def mask_message(mask: Mask, header: Header) -> OccupancyGrid:
    """Convert a mask to a grid along the map's axes, as the filter ignores a rotated origin."""
    rows, columns = mask.costs.shape
    info = MapMetaData(
        map_load_time=header.stamp,
        resolution=float(mask.cell_m),
        width=columns,
        height=rows,
        origin=Pose(position=point_message(make_message, mask.corner)),
    )
    return OccupancyGrid(header=header, info=info, data=array.array("b", mask.costs.tobytes()))
