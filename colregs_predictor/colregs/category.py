"""What kind of vessel one is under Rules 3 and 18, and whether she can steer."""

import math
from enum import Enum

import numpy as np

from colregs_predictor.core.floats import DRIFTING_MPS
from colregs_predictor.core.past import PAST
from colregs_predictor.core.report import MADE_FAST
from colregs_predictor.core.units import KNOT_MPS
from colregs_predictor.core.vessel import LocalVessel


class Category(Enum):
    """Rule 18: a vessel keeps out of the way of those with a higher value."""

    POWER = 0
    SAILING = 1
    FISHING = 2
    CONSTRAINED = 3  # By her draught.
    RESTRICTED = 4  # In her ability to manoeuvre.
    ADRIFT = 5  # By her motion alone. She may yet have an engine.
    UNABLE = 6  # Not under command, dragging her anchor, a beacon or a buoy.


# The category that each AIS navigational status stands for.
_CATEGORY_OF_STATUS = {
    0: Category.POWER,
    2: Category.UNABLE,
    3: Category.RESTRICTED,
    4: Category.CONSTRAINED,
    7: Category.FISHING,
}
_UNDER_SAIL = 8  # The AIS status "under way sailing".
_FISHING = 30  # The AIS ship type of a fishing vessel.
_SAILING = 36  # The AIS ship type of a sailing vessel.
_UNDERWATER_WORK = (33, 34)  # The AIS ship types for dredging and diving.
_MAY_HAVE_SAILS = (None, 0, 37)  # The AIS ship types for unknown vessels and pleasure craft.
_LONGEST_YACHT_M = 50.0  # A longer vessel sails only if her type says so.
_WORKING_MPS = 5 * KNOT_MPS  # With no status, a faster fishing vessel or dredger is on passage.
_STEERAGE_MPS = 1 * KNOT_MPS  # A slower vessel does not answer her helm.
_ADRIFT_LEEWAY_RAD = math.radians(50.0)  # A slow vessel this far off her heading is adrift.


def category_of(vessel: LocalVessel) -> Category:
    """Return a vessel's category by her status. Class B sends none, so there her type has to do."""
    known, speed_mps = vessel.particulars, vessel.motion.speed_mps
    status, ship_type = known.nav_status, known.ship_type
    stated = None if status is None else _CATEGORY_OF_STATUS.get(status)
    dragging = status in MADE_FAST and speed_mps < DRIFTING_MPS
    if stated is Category.UNABLE or dragging or vessel.only_drifts:
        return Category.UNABLE
    if speed_mps < DRIFTING_MPS and not vessel.own and _seems_adrift(vessel):
        return Category.ADRIFT  # A guess must never relieve own ship of a duty.
    if stated:
        return stated
    # Crews often choose "under way sailing" to say only that they are on a voyage.
    small = (known.length_m or 0.0) <= _LONGEST_YACHT_M
    if ship_type == _SAILING or (status == _UNDER_SAIL and small and ship_type in _MAY_HAVE_SAILS):
        return Category.SAILING
    if speed_mps < _WORKING_MPS and ship_type == _FISHING:
        return Category.FISHING
    if speed_mps < _WORKING_MPS and ship_type in _UNDERWATER_WORK:
        return Category.RESTRICTED
    return Category.POWER


def can_steer(category: Category) -> bool:
    """Return whether a vessel of this category can be asked to keep out of another's way."""
    return category is not Category.ADRIFT and category is not Category.UNABLE


def _seems_adrift(vessel: LocalVessel) -> bool:
    leeway_rad = abs(np.frombuffer(vessel.past, PAST)["last_heading_rad"][0])  # NaN if unknown.
    return bool(vessel.motion.speed_mps < _STEERAGE_MPS or leeway_rad > _ADRIFT_LEEWAY_RAD)
