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
        "A chart in GeoJSON, Shapefile, GeoPackage or S-57 format. For several charts, give a "
        "list or join the paths with ':'. If empty, everything is open water."
    )
    history: str = path_setting(
        "Earlier traffic to learn from: a recording or a saved memory. The file is never changed."
    )
    memory_file: str = path_setting(
        "The file that keeps the traffic memory across restarts. Once it exists, it is read "
        "instead of `history`. If empty, the memory is not saved.",
    )
    places: str = path_setting(
        "A CSV file of local place names and berths that vessels give as AIS destinations."
    )
    datum: str = setting(
        "",
        "The origin of the map frame in degrees, as 'latitude, longitude' or as a list. If "
        "empty, the chart's centre or the first received position is used.",
    )
    map_frame: str = setting(
        "map", "The name of the map frame. At the datum, its x points east and its y north."
    )
    rate_hz: float = setting(
        1.0, "How many times per second of ROS time the predictions are published.", (0.01, 20)
    )
    worker_timeout_s: float = setting(
        10.0, "The worker process is restarted if it does not respond for this long.", (1, 600)
    )
    max_reports_per_s: int = setting(
        5000,
        "The maximum number of reports accepted per second of wall time. If more arrive, reports "
        "from near own ship have priority.",
        (1, 1_000_000),
    )
    nmea_type: str = setting(
        "auto",
        "The message type of the nmea topic. 'sentence' is nmea_msgs/Sentence, and 'string' is "
        "std_msgs/String. 'auto' uses nmea_msgs/Sentence if it is installed.",
        choices=("auto", "sentence", "string"),
    )
    autostart: bool = setting(
        True,
        "If true, the node configures and activates itself. Set it to false to use a lifecycle "
        "manager.",
    )
    keepout_size_m: float = setting(
        4000.0,
        f"The side length of the keepout mask. It may be at most {_MOST_KEEPOUT_CELLS} cells.",
        (10, 100_000),
    )
    keepout_resolution_m: float = setting(
        10.0, "The side length of one cell of the keepout mask.", (0.1, 1000)
    )
    keepout_speed_mps: float = setting(
        0.0,
        "The speed that the keepout mask assumes for own ship, to estimate when it reaches each "
        "cell. If 0, own ship's current speed is used.",
        (0, 50),
    )
    keepout_margin_m: float = setting(
        100.0,
        "Use `margin_m` instead. Any value but 100 takes its place, in the keepout mask alone.",
        (0, 5000),
    )
    keepout_duties: bool = setting(
        True, "If true, the keepout mask makes own ship pass on the side that the COLREGs require."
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
