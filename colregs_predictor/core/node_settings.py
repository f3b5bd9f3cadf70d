"""The settings of the ROS node. The command line uses only INPUT_FILES and MAP."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from os.path import expanduser, lexists, realpath

from colregs_predictor.core.declarations import check, path_setting, setting
from colregs_predictor.core.errors import InputError
from colregs_predictor.core.report import Position

ROS_PARAMETERS = ("use_sim_time", "qos_overrides", "start_type_description_service")
"""Parameters, or groups of them, that every ROS 2 node has."""

INPUT_FILES = ("chart", "history", "places")
"""The parameters that name a file that is only ever read."""

MAP = ("datum", "map_frame")
"""The parameters that place a bag's tracks and odometry."""

_MOST_KEEPOUT_CELLS = 2000


@dataclass(frozen=True, kw_only=True)
class NodeSettings:
    """How the node meets the rest of the ship. A bad value raises InputError, which names it."""

    chart: str = path_setting(
        "GeoJSON, Shapefile, GeoPackage or S-57, or several as a list or joined by ':'; "
        "empty for open water."
    )
    history: str = path_setting(
        "Earlier traffic to learn from, as a recording or a saved memory; it is never written."
    )
    memory_file: str = path_setting(
        "File that keeps the traffic memory over a restart, and is read instead of history once "
        "it exists; empty keeps nothing.",
    )
    places: str = path_setting("Table of local names and berths that vessels give as destinations.")
    datum: str = setting(
        "",
        "Origin of the map frame as 'latitude, longitude' in degrees, or as a list; "
        "empty takes the chart's centre or the first position.",
    )
    map_frame: str = setting("map", "Name of the frame that is east-north at the datum.")
    rate_hz: float = setting(1.0, "Predictions per second of ROS time.", (0.01, 20))
    worker_timeout_s: float = setting(
        10.0, "A worker that does not answer for this long is replaced.", (1, 600)
    )
    max_reports_per_s: int = setting(
        5000,
        "Reports taken per second of wall time; beyond it, those near own ship come first.",
        (1, 1_000_000),
    )
    nmea_type: str = setting(
        "auto",
        "Type of the nmea topic. sentence: nmea_msgs/Sentence. string: std_msgs/String. "
        "auto: the first where it is installed.",
        choices=("auto", "sentence", "string"),
    )
    autostart: bool = setting(
        True, "Configure and activate at once; false leaves that to a lifecycle manager."
    )
    keepout_size_m: float = setting(
        4000.0,
        f"Side of the keepout grid, which is {_MOST_KEEPOUT_CELLS} cells at most.",
        (10, 100_000),
    )
    keepout_resolution_m: float = setting(10.0, "Side of a cell of the keepout grid.", (0.1, 1000))
    keepout_speed_mps: float = setting(
        0.0,
        "Speed at which own ship could get to any cell of the keepout grid; "
        "0 takes her present speed.",
        (0, 50),
    )
    keepout_margin_m: float = setting(
        100.0,
        "Water that the keepout grid keeps between own ship's hull and one under way.",
        (0, 5000),
    )
    keepout_duties: bool = setting(
        True, "Whether the keepout grid holds own ship to the side that the rules give her."
    )

    def __post_init__(self) -> None:
        object.__setattr__(self, "datum", datum_text(self.datum))
        object.__setattr__(self, "chart", chart_text(self.chart))
        check(self)
        if not self.map_frame:
            raise InputError("map_frame must not be empty")
        if not 1 <= self.keepout_size_m / self.keepout_resolution_m <= _MOST_KEEPOUT_CELLS:
            raise InputError(
                f"keepout_size_m must be from 1 to {_MOST_KEEPOUT_CELLS} times keepout_resolution_m"
            )
        self.datum_position()
        for name in INPUT_FILES if self.memory_file else ():
            if realpath(self.memory_file) in map(realpath, chart_paths(getattr(self, name))):
                raise InputError(f"memory_file is written to, so it cannot be the {name} file too")

    def datum_position(self) -> Position | None:
        """The datum, or None if it is left to the node."""
        if not self.datum.strip():
            return None
        refusal = InputError(f"datum must be 'latitude, longitude' in degrees, not {self.datum!r}")
        try:
            lat, lon = map(float, self.datum.split(","))
        except ValueError:
            raise refusal from None
        if not Position(lat, lon).on_earth():
            raise refusal
        return Position(lat, lon)


def datum_text(datum: object) -> object:
    """Return a datum that is a list as text. `robot_localization`'s has a heading too."""
    if isinstance(datum, str) or not isinstance(datum, Sequence):
        return datum
    if len(datum) == 3 and str(datum[2]).strip("-0."):
        raise InputError(f"the map frame is east-north, so datum's heading must be 0: {datum[2]}")
    return ", ".join(map(str, datum[:2] if len(datum) == 3 else datum))


def chart_text(chart: object) -> object:
    """Return a list of charts as the text that `chart_paths` takes."""
    is_list = isinstance(chart, list | tuple) and all(isinstance(one, str) for one in chart)
    return os.pathsep.join(chart) if is_list else chart  # type: ignore[arg-type]


def chart_paths(text: str) -> list[str]:
    """Return the paths in the `chart` setting. One that exists is never taken apart."""
    if lexists(text) or not text.strip(os.pathsep):
        return [text]
    return [expanduser(path) for path in text.split(os.pathsep) if path]  # noqa: PTH111
